//! The estimate of the signal's trajectory matrix from chosen components, and its series.

use std::borrow::Cow;

use faer::{Col, Mat, MatRef};

use super::choices::Estimator;
use super::fit::Decomposition;
use crate::kernels::orthogonal;
use crate::runtime::{Job, Result, budget};
use crate::svd::Center;
use crate::trajectory::{Block, PerSeries, averaging};

/// A unit vector this close to the span of others adds nothing to it but rounding error.
const DEPENDENT: f64 = 1e-10;

/// The sum of `weight * left[:, i] * right[:, i]'` over the terms `(i, weight)`.
pub(super) struct Estimate<'a> {
    pub left: Cow<'a, Mat<f64>>,
    pub right: Cow<'a, Mat<f64>>,
    pub terms: Vec<(usize, f64)>,
    /// An orthonormal basis of the signal's subspace, unless the terms' left vectors are one.
    pub basis: Option<Mat<f64>>,
}

impl Estimate<'_> {
    pub fn series(&self, blocks: &[Block], job: &Job) -> Result<PerSeries> {
        averaging::average(blocks, &self.left, &self.right, &self.terms, job)
    }

    /// `series` from its last L - 1 columns alone, which is right in its last L - 1 values.
    pub fn last_values(&self, blocks: &[Block], job: &Job) -> Result<PerSeries> {
        let cut = |Block { rows, columns }: &Block| {
            let first = columns.end - columns.len().min(rows.len() - 1);
            Block { rows: rows.clone(), columns: first..columns.end }
        };
        self.series(&blocks.iter().map(cut).collect::<Vec<_>>(), job)
    }

    pub fn column(&self, index: usize) -> Col<f64> {
        let mut coordinates = Col::zeros(self.left.ncols());
        for &(term, weight) in &self.terms {
            coordinates[term] = weight * self.right[(index, term)];
        }
        &*self.left * coordinates
    }

    /// Copies the left vectors only if they are not the leading ones.
    fn gather_basis(&mut self) {
        let leading = self.terms.iter().enumerate().all(|(place, term)| place == term.0);
        if self.basis.is_none() && !leading {
            self.basis = Some(gather(self.left.as_dyn(), &self.terms));
        }
    }

    pub fn basis(&self) -> MatRef<'_, f64> {
        self.basis.as_ref().map_or_else(|| self.left.subcols(0, self.terms.len()), Mat::as_dyn)
    }
}

impl Decomposition {
    /// The diagonal averages of the chosen components, one series per block.
    pub fn reconstruct(
        &self,
        components: &[usize],
        estimator: Estimator,
        job: &Job,
    ) -> Result<PerSeries> {
        Ok(self.to_data_units(self.scaled_reconstruction(components, estimator, job)?, components))
    }

    /// The least-squares reconstruction of each group.
    pub fn reconstruct_groups(&self, groups: &[Vec<usize>], job: &Job) -> Result<Vec<PerSeries>> {
        budget::require_memory(
            2.0 * groups.len() as f64 * self.points() as f64,
            || format!("reconstructing {} groups", groups.len()),
            "pass fewer groups",
        )?;
        groups.iter().map(|group| self.reconstruct(group, Estimator::LeastSquares, job)).collect()
    }

    pub(super) fn scaled_reconstruction(
        &self,
        components: &[usize],
        estimator: Estimator,
        job: &Job,
    ) -> Result<PerSeries> {
        self.estimate(components, estimator, job)?.series(self.trajectory.blocks(), job)
    }

    /// The estimate together with a basis of its subspace, as forecasts need it.
    pub(super) fn signal(
        &self,
        components: &[usize],
        estimator: Estimator,
        job: &Job,
    ) -> Result<Estimate<'_>> {
        let mut estimate = self.estimate(components, estimator, job)?;
        // The vectors of the longer side come from products, and are orthogonal only to 1e-12.
        // A forecast would multiply that error by the level of the series.
        let derived = self.trajectory.rows() > self.trajectory.columns();
        if estimate.basis.is_none() && (derived || self.settings.options.center != Center::None) {
            let vectors = gather(self.left(), &estimate.terms);
            estimate.basis = Some(orthonormalize(vectors, job)?);
        }
        estimate.gather_basis();
        Ok(estimate)
    }

    /// Components at the level of rounding error are left out: they add nothing to a
    /// reconstruction, and their arbitrary vectors would steer a forecast.
    fn estimate(
        &self,
        components: &[usize],
        estimator: Estimator,
        job: &Job,
    ) -> Result<Estimate<'_>> {
        self.require(components)?;
        let real = components.iter().filter(|&&index| !self.is_null(index));
        let mut estimate = Estimate {
            left: Cow::Borrowed(&self.triples.left),
            right: Cow::Borrowed(&self.triples.right),
            terms: real.map(|&index| (index, self.triples.values[index])).collect(),
            basis: None,
        };
        match estimator {
            Estimator::LeastSquares => {}
            Estimator::MinimumVariance => {
                // A stronger component that was passed over is other signal, not noise.
                let noise = self.noise_beyond(components.iter().max().map_or(0, |last| last + 1));
                for (_, value) in &mut estimate.terms {
                    *value *= (1.0 - noise / value.powi(2)).max(0.0);
                }
            }
            Estimator::Perturbation => return self.perturb(estimate, job),
        }
        Ok(estimate)
    }
}

/// The columns of `vectors` that the terms name.
pub(super) fn gather(vectors: MatRef<'_, f64>, terms: &[(usize, f64)]) -> Mat<f64> {
    Mat::from_fn(vectors.nrows(), terms.len(), |i, j| vectors[(i, terms[j].0)])
}

/// An orthonormal basis of the span of columns of about unit length, without the dependent ones.
pub(super) fn orthonormalize(mut vectors: Mat<f64>, job: &Job) -> Result<Mat<f64>> {
    let (mut basis, mut kept) = (Vec::new(), Vec::new());
    for (index, vector) in orthogonal::columns_mut(&mut vectors).enumerate() {
        job.check()?;
        if orthogonal::normalize(&basis, vector, DEPENDENT, job) > 0.0 {
            basis.push(vector);
            kept.push((index, 1.0));
        }
    }
    Ok(gather(vectors.as_ref(), &kept))
}
