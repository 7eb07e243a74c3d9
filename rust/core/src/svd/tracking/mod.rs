//! The leading left singular vectors of a trajectory matrix that grows by a few known columns.
//!
//! Let A = X X', and let P hold its leading eigenvectors and some spare ones. Once columns c have
//! been added, an eigenvector with a large eigenvalue e is made of P and of the vectors
//! (e - A)^-1 c, taken outside P. There A is smaller than every e of interest, so a few polynomials
//! in A give all those vectors (`filters`). They and P `span` a small space that serves every stage
//! of the growth, and within it the SVD is updated as a complete one would be.
//!
//! The space is built from later columns too, but that changes no result beyond the tolerance: each
//! stage's vectors are checked against that stage's own matrix.

mod filters;
mod span;

use faer::{Mat, MatRef};

use self::span::Span;
use super::basis::Basis;
use super::operator::Operator;
use super::options::{Center, Options};
use super::solve::decompose;
use super::triples::Spectrum;
use crate::kernels::orthogonal::{self, Directions};
use crate::kernels::scale::rank_above;
use crate::kernels::simd::{Isa, dot};
use crate::runtime::{Job, Result};
use crate::trajectory::Trajectory;

/// The share of its value that a vector's residual may have. Losses then agree with those of a
/// complete SVD to about as much.
const TOLERANCE: f64 = 1e-8;
/// The check sums over the vectors and over the added columns, each of which may use the tolerance.
const CHECK_SLACK: f64 = 10.0;
/// Each run that fell short, a setback, asks the polynomials for this much more precision.
const CAUTION: f64 = 100.0;
/// After so many setbacks the columns are not tracked at all.
const MOST_SETBACKS: usize = 3;
/// Columns so much larger than the data could overflow when squared on its scale.
const MOST_GROWTH: f64 = 1e100;

/// The vectors of P. More of them cost Lanczos steps, and widen the gap that the polynomials need.
/// On daily series with 30 ranks, the time hardly changes from 16 to 50 spare ones.
pub fn held_vectors(count: usize) -> usize {
    count + (count / 2).max(32)
}

pub struct Tracker<'a, S: Isa> {
    operator: Operator<'a>,
    /// The columns to come, on the scale of the operator, and how many of them have been added.
    columns: Mat<f64>,
    added: usize,
    scale: f64,
    count: usize,
    /// Orthonormal, and absent if no small space serves the columns.
    span: Option<(Mat<f64>, Basis<S>)>,
    /// Those of X itself.
    first: Spectrum,
}

impl<'a, S: Isa> Tracker<'a, S> {
    /// Prepares to follow the leading `count` vectors of `x` as it gains `columns`.
    pub fn new(
        isa: S,
        x: &'a Trajectory,
        columns: MatRef<'_, f64>,
        count: usize,
        setbacks: usize,
        job: &Job,
    ) -> Result<Self> {
        let (scale, most) = (x.scale(), x.rows().min(x.columns()));
        let tracks = columns.ncols() > 0
            && setbacks < MOST_SETBACKS
            && columns.norm_max() <= MOST_GROWTH * scale;
        let held = if tracks { held_vectors(count).min(most) } else { count };
        let triples = decompose(x, Options::leading(held), job)?;
        let values = triples.values.iter().map(|value| value / scale).collect();
        let first = Spectrum { values, vectors: triples.left };
        let columns =
            Mat::from_fn(columns.nrows(), columns.ncols(), |i, j| columns[(i, j)] / scale);
        let mut operator = Operator::new(x, Center::None, job);
        let mut span = None;
        if tracks {
            let rest = if held < most { first.values[held - 1] } else { 0.0 };
            let tolerance = TOLERANCE / CAUTION.powi(setbacks as i32);
            let request = Span { held: &first, count, rest, tolerance };
            span = request
                .build(&mut operator, columns.as_ref(), job)?
                .map(|(vectors, spectrum)| (vectors, Basis::from_spectrum(isa, &spectrum)));
        }
        Ok(Self { operator, columns, added: 0, scale, count, span, first })
    }

    /// The values and vectors once the first `added` columns are in, which may not be fewer than in
    /// the last call. `None` if they miss the tolerance; that never happens with no column.
    pub fn leading(&mut self, added: usize, job: &Job) -> Option<Spectrum> {
        let mut spectrum = if added == 0 {
            let Spectrum { values, vectors } = &self.first;
            let vectors = vectors.subcols(0, self.count).to_owned();
            Spectrum { values: values[..self.count].to_vec(), vectors }
        } else {
            let (span, basis) = self.span.as_mut()?;
            for column in self.columns.subcols(self.added, added - self.added).col_iter() {
                let coordinates = span.transpose() * column;
                basis.append(&Vec::from_iter(coordinates.iter().copied()));
            }
            self.added = added;
            let coordinates =
                Mat::from_fn(span.ncols(), self.count, |i, j| basis.vectors.get(i, j));
            Spectrum { values: basis.values[..self.count].to_vec(), vectors: &*span * coordinates }
        };
        let sound = added == 0 || self.residual(&spectrum, job) <= CHECK_SLACK;
        spectrum.values.iter_mut().for_each(|value| *value *= self.scale);
        sound.then_some(spectrum)
    }

    /// The residuals in units of what they are allowed, from two random sums of them.
    fn residual(&mut self, spectrum: &Spectrum, job: &Job) -> f64 {
        let added: Vec<_> = (0..self.added).map(|j| self.columns.col_as_slice(j)).collect();
        let growth = added.iter().map(|column| dot(column, column)).sum::<f64>().sqrt();
        let floor = self.operator.floor.hypot(f64::EPSILON * growth);
        let count = rank_above(&spectrum.values, floor);
        let mut weights = vec![[0.0; 2]; count];
        Directions::default().fill(weights.as_flattened_mut());
        for (weights, value) in weights.iter_mut().zip(&spectrum.values) {
            *weights = weights.map(|weight| weight / value / (TOLERANCE * value + floor));
        }
        let vectors: Vec<_> = (0..self.count).map(|j| spectrum.vectors.col_as_slice(j)).collect();
        let [mut a, mut b, mut c, mut d] = [(); 4].map(|()| vec![0.0; vectors[0].len()]);
        orthogonal::subtract(&vectors[..count], &weights, [&mut a, &mut b], job);
        self.operator.gram([&a, &b], [&mut c, &mut d], job);
        let along = orthogonal::dots(&added, [&a, &b], job);
        let negated: Vec<_> = along.iter().map(|pair| pair.map(|part| -part)).collect();
        orthogonal::subtract(&added, &negated, [&mut c, &mut d], job);
        let inside = orthogonal::dots(&vectors, [&c, &d], job);
        let gram = orthogonal::subtract(&vectors, &inside, [&mut c, &mut d], job);
        (gram[0][0] + gram[1][1]).sqrt()
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::kernels::simd::with_isa;
    use crate::svd::Solver;
    use crate::svd::solve::tests::{cases, hard_series};
    use crate::trajectory::Layout;

    /// Whether the tracker served the last stage. Whatever it serves must be right.
    fn check(seed: u64) -> bool {
        let (rng, job) = (&mut rand_pcg::Pcg64Mcg::seed_from_u64(seed), Job::new(1));
        let [rows, first] = [(); 2].map(|()| rng.random_range(2..12) * 12);
        let (added, count) = (rng.random_range(1..9), rng.random_range(1..12));
        let mut y = hard_series(rng, rows + first + added - 1);
        // A jump among the new columns, which can make a leading component of its own.
        let jump = [0.0, 0.0, 1e-6, 3.0, 1e9][rng.random_range(0..5)];
        y[rows + first - 1 + rng.random_range(0..added)] += jump;
        let stage =
            |added| Trajectory::new(&[&y[..rows + first + added - 1]], rows, Layout::Horizontal);
        let columns = Mat::from_fn(rows, added, |i, j| y[first + i + j]);
        let x = stage(0).unwrap();
        with_isa!(isa => {
            let mut tracker = Tracker::new(isa, &x, columns.as_ref(), count, 0, &job).unwrap();
            [0, added / 2, added].into_iter().all(|added| {
                let found = tracker.leading(added, &job);
                assert!(found.is_some() || added > 0);
                found.map(|found| assert_is_leading(&found, &stage(added).unwrap(), seed)).is_some()
            })
        })
    }

    fn assert_is_leading(found: &Spectrum, x: &Trajectory, seed: u64) {
        let (u, matrix) = (&found.vectors, x.to_dense());
        let options = Options { solver: Solver::Dense, ..Options::leading(u.ncols()) };
        let expected = decompose(x, options, &Job::new(1)).unwrap().values;
        let overlaps = u.transpose() * u - Mat::<f64>::identity(u.ncols(), u.ncols());
        assert!(overlaps.norm_max() < 1e-10, "case {seed}");
        let images = &matrix * (matrix.transpose() * u);
        let residuals = &images - u * (u.transpose() * &images);
        for (j, (found, expected)) in found.values.iter().zip(expected).enumerate() {
            let (found, expected) = (found / x.scale(), expected / x.scale());
            let floor = 100.0 * f64::EPSILON * x.scaled_norm();
            assert!((found - expected).abs() <= TOLERANCE * expected + floor, "case {seed}");
            // A vector of a value that is rounding error is arbitrary.
            let allowed = (100.0 * TOLERANCE * expected + floor) * expected;
            assert!(expected <= floor || residuals.col(j).norm_l2() <= allowed, "case {seed}");
        }
    }

    #[test]
    fn tracked_vectors_are_those_of_a_dense_svd() {
        let served = (0..cases()).filter(|&seed| check(seed)).count() as u64;
        assert!(served > cases() * 3 / 4, "only {served} cases were tracked to their end");
    }
}
