//! The left singular vectors and values of a matrix that grows by one column at a time.
//!
//! With z = U' x, [X x] [X x]' = U (S^2 + z z') U'. So the new U is the old one times the
//! eigenvectors of a diagonal plus rank-one matrix: one product, and no new factorisation.

use super::secular::Secular;
use crate::kernels::scale::power_of_two;
use crate::kernels::simd::{Isa, LANES, Matrix, Product, dot_lanes, kernel, strips};

pub struct Basis<S: Isa> {
    pub(super) isa: S,
    /// Square and orthogonal, whatever the rank.
    pub vectors: Matrix<S>,
    /// In descending order, one for each vector.
    pub values: Vec<f64>,
    z: Vec<f64>,
    /// The components that the new column changes.
    active: Vec<usize>,
    /// Each component's new value, its old place, and its place among the active ones.
    order: Vec<(f64, usize, Option<usize>)>,
    secular: Secular<S>,
    rotation: Matrix<S>,
    spare: Matrix<S>,
}

impl<S: Isa> Basis<S> {
    /// An empty basis with room for `size` vectors. Its size is always that of `values`.
    pub(super) fn with_capacity(isa: S, size: usize) -> Self {
        let square = || Matrix::zeros(isa, size, size);
        Self {
            isa,
            vectors: square(),
            values: Vec::with_capacity(size),
            z: vec![0.0; size.next_multiple_of(LANES)],
            active: Vec::with_capacity(size),
            order: Vec::with_capacity(size),
            secular: Secular::new(isa, size),
            rotation: square(),
            spare: square(),
        }
    }

    pub fn append(&mut self, column: &[f64]) {
        let size = self.values.len();
        let z = &mut self.z[..size.next_multiple_of(LANES)];
        project(self.isa, &self.vectors, column, z);
        let unit = power_of_two(z[..size].iter().chain(&self.values[..1]));
        let inverse = 1.0 / unit;
        z.iter_mut().for_each(|z| *z *= inverse);
        self.deflate(inverse);
        let Some(&last) = self.active.last() else { return };
        let terms = self.active.iter().map(|&i| ((self.values[i] * inverse).powi(2), self.z[i]));
        // Components after the last active one keep their vectors and their places.
        let changed = (last + 1).next_multiple_of(LANES).min(size);
        if self.active.len() == changed {
            self.secular.solve(terms, &mut self.rotation);
            for (j, value) in self.values[..changed].iter_mut().enumerate() {
                *value = self.secular.root(j).sqrt() * unit;
            }
        } else {
            self.secular.solve(terms, &mut self.spare);
            self.merge_deflated(changed, unit);
        }
        Product {
            left: self.vectors.corner(0, 0),
            right: self.rotation.corner(0, 0),
            rows: size,
            depth: changed,
            strips: strips(changed),
        }
        .write(self.isa, &mut self.spare, false);
        for strip in strips(changed)..strips(size) {
            self.spare.strip_mut(strip)[..size].copy_from_slice(&self.vectors.strip(strip)[..size]);
        }
        std::mem::swap(&mut self.vectors, &mut self.spare);
    }

    /// Sets aside the components that the column leaves as they are, to within rounding: those
    /// with a negligible z, and all but one of a tie, whose vectors may be rotated freely.
    fn deflate(&mut self, inverse_unit: f64) {
        self.active.clear();
        for i in 0..self.values.len() {
            if self.z[i].abs() <= f64::EPSILON {
                continue;
            }
            match self.active.last() {
                Some(&kept)
                    if (self.values[kept] - self.values[i]) * inverse_unit <= f64::EPSILON =>
                {
                    self.rotate_into(kept, i);
                }
                _ => self.active.push(i),
            }
        }
    }

    /// Turns two vectors so that the first takes up all of the column's part in their plane.
    fn rotate_into(&mut self, kept: usize, emptied: usize) {
        let length = (self.z[kept].powi(2) + self.z[emptied].powi(2)).sqrt();
        let (cos, sin) = (self.z[kept] / length, self.z[emptied] / length);
        self.z[kept] = length;
        for row in 0..self.values.len() {
            let (a, b) = (self.vectors.get(row, kept), self.vectors.get(row, emptied));
            self.vectors.set(row, kept, cos * a + sin * b);
            self.vectors.set(row, emptied, cos * b - sin * a);
        }
    }

    /// Sorts the new values in among the deflated ones, and spreads the eigenvectors, which
    /// `spare` holds for the active components alone, into a rotation of all `changed` ones.
    fn merge_deflated(&mut self, changed: usize, unit: f64) {
        self.order.clear();
        self.order.extend((0..changed).map(|i| (self.values[i], i, None)));
        for (j, &i) in self.active.iter().enumerate() {
            self.order[i] = (self.secular.root(j).sqrt() * unit, i, Some(j));
        }
        self.order.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        for strip in 0..strips(changed) {
            self.rotation.strip_mut(strip)[..changed].fill(self.isa.lanes([0.0; LANES]));
        }
        for (column, &(value, old, among_active)) in self.order.iter().enumerate() {
            self.values[column] = value;
            let Some(j) = among_active else {
                self.rotation.set(old, column, 1.0);
                continue;
            };
            for (k, &row) in self.active.iter().enumerate() {
                self.rotation.set(row, column, self.spare.get(k, j));
            }
        }
    }
}

/// The coordinates of `column` in `vectors`, in as many whole strips as `coordinates` holds.
#[inline(never)]
pub fn project<S: Isa>(isa: S, vectors: &Matrix<S>, column: &[f64], coordinates: &mut [f64]) {
    kernel!(isa, {
        for (strip, eight) in coordinates.as_chunks_mut().0.iter_mut().enumerate() {
            *eight = dot_lanes(isa, &vectors.strip(strip)[..column.len()], column).to_array();
        }
    });
}
