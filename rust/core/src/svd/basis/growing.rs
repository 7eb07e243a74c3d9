//! The left half of the SVD of a matrix that grows for ever, in memory that does not.
//!
//! It hides the instruction set of a `Basis`, so that it can be kept between calls.

use faer::{Mat, MatRef};

use super::update::{Basis, project};
use crate::kernels::scale::{power_of_two, rank_above, rounding_level};
use crate::kernels::simd::{Isa, LANES, with_isa};
use crate::svd::triples::Spectrum;
use crate::svd::{cost, solve, triangle};

/// Each update adds rounding error to U' U - I, so it is cleared after this many.
const POLISH_EVERY: usize = 1024;

trait AnyBasis: Send + Sync {
    fn append(&mut self, column: &[f64]);
    fn values(&self) -> &[f64];
    fn values_mut(&mut self) -> &mut [f64];
    fn project(&self, column: &[f64], coordinates: &mut [f64]);
    fn copy_row(&self, row: usize, entries: &mut [f64]);
    fn copy_column(&self, column: usize, entries: &mut [f64]);
}

impl<S: Isa> AnyBasis for Basis<S> {
    fn append(&mut self, column: &[f64]) {
        self.append(column);
    }

    fn values(&self) -> &[f64] {
        &self.values
    }

    fn values_mut(&mut self) -> &mut [f64] {
        &mut self.values
    }

    fn project(&self, column: &[f64], coordinates: &mut [f64]) {
        project(self.isa, &self.vectors, column, coordinates);
    }

    fn copy_row(&self, row: usize, entries: &mut [f64]) {
        self.vectors.copy_row(row, entries);
    }

    fn copy_column(&self, column: usize, entries: &mut [f64]) {
        self.vectors.copy_column(column, entries);
    }
}

pub struct GrowingSvd {
    basis: Box<dyn AnyBasis>,
    columns: usize,
}

impl GrowingSvd {
    /// That of a matrix with no columns yet.
    pub fn new(rows: usize) -> Self {
        Self::resume(vec![0.0; rows], Mat::identity(rows, rows), 0)
    }

    /// From the descending values and the square matrix of vectors after so many columns.
    pub fn resume(values: Vec<f64>, vectors: Mat<f64>, columns: usize) -> Self {
        let spectrum = Spectrum { values, vectors };
        Self { basis: with_isa!(isa => Box::new(Basis::from_spectrum(isa, &spectrum))), columns }
    }

    pub fn rows(&self) -> usize {
        self.values().len()
    }

    pub fn columns(&self) -> usize {
        self.columns
    }

    pub fn values(&self) -> &[f64] {
        self.basis.values()
    }

    /// How many of the values stand above rounding error.
    pub fn numerical_rank(&self) -> usize {
        let values = self.values();
        rank_above(values, rounding_level(values[0], self.rows(), self.columns))
    }

    /// The leading `count` vectors.
    pub fn vectors(&self, count: usize) -> Mat<f64> {
        let mut vectors = Mat::zeros(self.rows(), count);
        (0..count).for_each(|j| self.basis.copy_column(j, vectors.col_as_slice_mut(j)));
        vectors
    }

    /// `vectors`, each with the sign that a single fit gives it.
    pub fn signed_vectors(&self, count: usize) -> Mat<f64> {
        let vectors = self.vectors(count);
        let signs: Vec<f64> = (0..count).map(|j| solve::sign(vectors.col_as_slice(j))).collect();
        Mat::from_fn(self.rows(), count, |i, j| signs[j] * vectors[(i, j)])
    }

    /// The last entry of every vector.
    pub fn last_row(&self) -> Vec<f64> {
        self.whole_strips(|entries| self.basis.copy_row(self.rows() - 1, entries))
    }

    /// U' `column`.
    pub fn coordinates(&self, column: &[f64]) -> Vec<f64> {
        self.whole_strips(|coordinates| self.basis.project(column, coordinates))
    }

    fn whole_strips(&self, fill: impl FnOnce(&mut [f64])) -> Vec<f64> {
        let mut entries = vec![0.0; self.rows().next_multiple_of(LANES)];
        fill(&mut entries);
        entries.truncate(self.rows());
        entries
    }

    /// Multiplies all the columns so far by `factor`.
    pub fn scale(&mut self, factor: f64) {
        self.basis.values_mut().iter_mut().for_each(|value| *value *= factor);
    }

    pub fn append(&mut self, column: &[f64]) {
        self.basis.append(column);
        self.columns += 1;
        if self.columns.is_multiple_of(POLISH_EVERY) {
            // One step of the Newton-Schulz iteration, which squares the error.
            let (vectors, size) = (self.vectors(self.rows()), self.rows());
            let excess = vectors.transpose() * &vectors - Mat::<f64>::identity(size, size);
            let polished = &vectors - &vectors * excess * 0.5;
            *self = Self::resume(self.values().to_vec(), polished, self.columns);
        }
    }

    /// Appends columns that lie end to end, with a fresh SVD where that is cheaper than updates.
    pub fn extend(&mut self, columns: &[f64]) {
        let (size, count) = (self.rows(), columns.len() / self.rows());
        if count as f64 * cost::update(size) < cost::dense(size, size + count) {
            return columns.chunks(size).for_each(|column| self.append(column));
        }
        let (vectors, values) = (self.vectors(size), self.values());
        let added = MatRef::from_row_major_slice(columns, count, size);
        let unit = power_of_two(columns.iter().chain(&values[..1]));
        let transposed = Mat::from_fn(size + count, size, |i, j| match i.checked_sub(size) {
            None => vectors[(j, i)] * (values[i] / unit),
            Some(i) => added[(i, j)] / unit,
        });
        let mut factor = Mat::zeros(size, size);
        triangle::absorb(&mut factor, transposed.as_ref());
        self.basis = with_isa!(isa => Box::new(Basis::of(isa, factor.as_ref())));
        self.columns += count;
        self.scale(unit);
    }
}

impl Clone for GrowingSvd {
    fn clone(&self) -> Self {
        Self::resume(self.values().to_vec(), self.vectors(self.rows()), self.columns)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn updates_and_a_fresh_svd_give_the_same_spectrum() {
        let entries: Vec<f64> = (0..9 * 3000).map(|k| 1e90 * f64::from(k).powi(2).sin()).collect();
        let (mut one_by_one, mut in_bulk) = (GrowingSvd::new(9), GrowingSvd::new(9));
        entries.chunks(9).for_each(|column| one_by_one.append(column));
        entries.chunks(9 * 700).for_each(|columns| in_bulk.extend(columns));
        assert_eq!(one_by_one.columns(), in_bulk.columns());
        for (a, b) in one_by_one.values().iter().zip(in_bulk.values()) {
            assert!((a / b - 1.0).abs() < 1e-12);
        }
        assert!((one_by_one.signed_vectors(9) - in_bulk.signed_vectors(9)).norm_max() < 1e-9);
    }
}
