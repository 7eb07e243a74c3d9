//! The triangular factor of a matrix that arrives a few rows at a time: A'A = T T', T lower.
//!
//! Householder reflections fold each batch of rows into T, so A'A is never formed, A is never held,
//! and no column is dropped for being small.

use faer::{Mat, MatRef};
use pulp::{Simd, WithSimd};

use crate::kernels::buffer::Buffer;
use crate::kernels::simd::arch;

/// SIMD vectors in a column of a batch: a reflector and one column fit in the registers.
const DEPTH: usize = 8;

/// Folds `rows` into the square lower triangular `factor`, which starts as zeros.
pub fn absorb(factor: &mut Mat<f64>, rows: MatRef<'_, f64>) {
    arch().dispatch(Absorb { factor, rows });
}

struct Absorb<'a> {
    factor: &'a mut Mat<f64>,
    rows: MatRef<'a, f64>,
}

impl WithSimd for Absorb<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let height = DEPTH * S::F64_LANES;
        let mut batch = Buffer::zeros(height * self.rows.ncols());
        for start in (0..self.rows.nrows()).step_by(height) {
            let rows = self.rows.subrows(start, height.min(self.rows.nrows() - start));
            for (to, from) in batch.chunks_exact_mut(height).zip(rows.col_iter()) {
                let (used, padding) = to.split_at_mut(rows.nrows());
                match from.try_as_col_major() {
                    Some(from) => used.copy_from_slice(from.as_slice()),
                    None => used.iter_mut().zip(from.iter()).for_each(|(to, from)| *to = *from),
                }
                padding.fill(0.0);
            }
            let mut rest = S::as_mut_simd_f64s(&mut batch).0.as_chunks_mut::<DEPTH>().0;
            for j in 0..self.rows.ncols() {
                let (own, later) = rest.split_at_mut(1);
                reflect(simd, own[0], later, &mut self.factor.col_as_slice_mut(j)[j..]);
                rest = later;
            }
        }
    }
}

/// Turns (`heads[0]`, `tail`) into (length, 0), and applies that reflection to the later columns.
#[inline(always)]
fn reflect<S: Simd>(
    simd: S,
    tail: [S::f64s; DEPTH],
    later: &mut [[S::f64s; DEPTH]],
    heads: &mut [f64],
) {
    let square = dot(simd, &tail, &tail);
    // Far below the rounding of data near 1; going on would only breed subnormal numbers.
    if square < 1e-120 {
        return;
    }
    let length = -(heads[0] * heads[0] + square).sqrt().copysign(heads[0]);
    let pivot = heads[0] - length;
    let strength = (length * pivot).recip();
    heads[0] = length;
    for (column, head) in later.iter_mut().zip(&mut heads[1..]) {
        let step = strength * (pivot * *head + dot(simd, &tail, column));
        *head += step * pivot;
        let step = simd.splat_f64s(step);
        for k in 0..DEPTH {
            column[k] = simd.mul_add_e_f64s(step, tail[k], column[k]);
        }
    }
}

#[inline(always)]
fn dot<S: Simd>(simd: S, a: &[S::f64s; DEPTH], b: &[S::f64s; DEPTH]) -> f64 {
    let mut sums = [simd.mul_f64s(a[0], b[0]), simd.mul_f64s(a[1], b[1])];
    for k in 2..DEPTH {
        sums[k % 2] = simd.mul_add_e_f64s(a[k], b[k], sums[k % 2]);
    }
    simd.reduce_sum_f64s(simd.add_f64s(sums[0], sums[1]))
}
