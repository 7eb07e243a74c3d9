//! The singular values and all the left vectors of a matrix with no more columns than rows.
//!
//! Householder reflections give A = P B Q' with B lower bidiagonal, and divide and conquer gives
//! the left vectors of B. Q is never formed, and no step can fail to converge.

use std::ops::Range;

use faer::{Mat, MatRef};

use super::update::Basis;
use crate::kernels::householder::{householder, reflect, reflect_all};
use crate::kernels::simd::{Isa, LANES, Matrix, kernel, strips, with_isa};
use crate::runtime::{Error, Result};
use crate::svd::triples::Spectrum;

/// The values in descending order, one for each row, and a square matrix of vectors.
///
/// The entries must be scaled to about 1.
pub fn left_svd(matrix: MatRef<'_, f64>) -> Result<Spectrum> {
    if !matrix.is_all_finite() {
        let what = format!("the SVD of a {} x {} matrix", matrix.nrows(), matrix.ncols());
        return Err(Error::NoConvergence { what, fix: "try another window" });
    }
    Ok(with_isa!(isa => Basis::of(isa, matrix).into_spectrum()))
}

impl<S: Isa> Basis<S> {
    pub fn of(isa: S, matrix: MatRef<'_, f64>) -> Self {
        let size = matrix.nrows();
        let bidiagonal = Bidiagonal::of(isa, matrix);
        let mut basis = Self::with_capacity(isa, size);
        let mut halves = Halves {
            vectors: Mat::identity(size, size),
            values: vec![0.0; size],
            column: vec![0.0; size],
        };
        // The last column has no entry below the diagonal, so it joins no two halves.
        halves.values[size - 1] = bidiagonal.diagonal[size - 1].abs();
        halves.solve(0..size, &bidiagonal, &mut basis);
        if size == 1 {
            basis.values.push(halves.values[0]);
            basis.vectors.set(0, 0, 1.0);
        }
        for strip in 0..strips(size) {
            let vectors = &mut basis.vectors.strip_mut(strip)[..size];
            kernel!(isa, reflect_all(isa, vectors, &bidiagonal.reflections));
        }
        basis
    }

    /// From the values and a square matrix of vectors.
    pub fn from_spectrum(isa: S, spectrum: &Spectrum) -> Self {
        let mut basis = Self::with_capacity(isa, spectrum.values.len());
        basis.values.extend(&spectrum.values);
        for j in 0..basis.values.len() {
            basis.vectors.set_column(j, spectrum.vectors.col_as_slice(j));
        }
        basis
    }

    fn into_spectrum(self) -> Spectrum {
        let size = self.values.len();
        let vectors = Mat::from_fn(size, size, |i, j| self.vectors.get(i, j));
        Spectrum { values: self.values, vectors }
    }
}

/// The SVDs of B's diagonal blocks, each in its own rows and columns.
struct Halves {
    vectors: Mat<f64>,
    values: Vec<f64>,
    column: Vec<f64>,
}

impl Halves {
    /// Leaves the SVD of a block of two or more rows both here and in `basis`.
    fn solve<S: Isa>(&mut self, rows: Range<usize>, b: &Bidiagonal, basis: &mut Basis<S>) {
        let (size, middle) = (rows.len(), rows.start + rows.len() / 2);
        if size < 2 {
            return;
        }
        self.solve(rows.start..middle, b, basis);
        self.solve(middle..rows.end, b, basis);
        basis.values.clear();
        let (mut upper, mut lower) = (rows.start, middle);
        for j in 0..size {
            let from_upper =
                lower == rows.end || (upper < middle && self.values[upper] >= self.values[lower]);
            let next = if from_upper { &mut upper } else { &mut lower };
            basis.values.push(self.values[*next]);
            basis.vectors.set_column(j, &self.vectors.col_as_slice(*next)[rows.clone()]);
            *next += 1;
        }
        let column = &mut self.column[..size];
        column.fill(0.0);
        (column[size / 2 - 1], column[size / 2]) = (b.diagonal[middle - 1], b.below[middle - 1]);
        basis.append(column);
        self.values[rows.clone()].copy_from_slice(&basis.values);
        for (j, place) in rows.clone().enumerate() {
            basis.vectors.copy_column(j, &mut self.vectors.col_as_slice_mut(place)[rows.clone()]);
        }
    }
}

struct Bidiagonal {
    diagonal: Vec<f64>,
    below: Vec<f64>,
    /// P is the product of I - u u' over these rows u, of which row j starts with j + 1 zeros.
    reflections: Vec<f64>,
}

impl Bidiagonal {
    /// Works on A', so that the lanes run along the rows of A.
    #[inline(never)]
    fn of<S: Isa>(isa: S, matrix: MatRef<'_, f64>) -> Self {
        let size = matrix.nrows();
        let width = size.next_multiple_of(LANES);
        let mut a = Matrix::zeros(isa, size, size);
        for (i, column) in matrix.col_iter().enumerate() {
            column.iter().enumerate().for_each(|(j, value)| a.set(i, j, *value));
        }
        let (mut diagonal, mut below) = (vec![0.0; size], vec![0.0; size]);
        let (mut reflections, mut v) = (vec![0.0; size * width], vec![0.0; size]);
        let mut sums = isa.zeros(size);
        kernel!(isa, {
            for (j, u) in reflections.chunks_exact_mut(width).enumerate() {
                a.copy_column(j, &mut v);
                diagonal[j] = householder(isa, &mut v[j..]);
                if j + 1 == size {
                    break;
                }
                let later = (j + 1) / LANES..strips(size);
                for strip in later.clone() {
                    reflect(isa, &mut a.strip_mut(strip)[j..size], &v[j..]);
                }
                a.copy_row(j, u);
                u[..=j].fill(0.0);
                below[j] = householder(isa, &mut u[j + 1..size]);
                let sums = &mut sums[j + 1..];
                sums.fill(isa.splat(0.0));
                for strip in later.clone() {
                    let u = isa.load(u, strip * LANES);
                    for (sum, row) in sums.iter_mut().zip(&a.strip(strip)[j + 1..]) {
                        *sum = row.mul_add(u, *sum);
                    }
                }
                for (total, sum) in v.iter_mut().zip(sums) {
                    *total = -sum.sum();
                }
                for strip in later {
                    let u = isa.load(u, strip * LANES);
                    for (row, total) in a.strip_mut(strip)[j + 1..size].iter_mut().zip(&v) {
                        *row = isa.splat(*total).mul_add(u, *row);
                    }
                }
            }
        });
        Self { diagonal, below, reflections }
    }
}
