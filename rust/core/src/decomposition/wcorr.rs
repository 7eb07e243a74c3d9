//! Weighted correlations between reconstructed components: near 0 where they separate.

use faer::Mat;

use super::choices::Estimator;
use super::fit::Decomposition;
use crate::runtime::{Job, Result, budget};
use crate::trajectory::Block;

impl Decomposition {
    /// Each time weighs as often as it occurs in X. A null component correlates with itself alone.
    pub fn wcorr(&self, components: &[usize], job: &Job) -> Result<Mat<f64>> {
        self.require(components)?;
        let count = components.len();
        budget::require_memory(
            count as f64 * (self.points() + 3 * count) as f64,
            || format!("the w-correlations of {count} components"),
            "lower `rank`",
        )?;
        let weights = self.trajectory.blocks().iter().flat_map(Block::weights);
        let roots: Vec<f64> = weights.map(f64::sqrt).collect();
        let mut parts = Mat::zeros(self.points(), count);
        for (column, &index) in components.iter().enumerate() {
            job.check()?;
            let series = self.scaled_reconstruction(&[index], Estimator::LeastSquares, job)?;
            let weighted = series.iter().flatten().zip(&roots).map(|(value, root)| value * root);
            parts.col_as_slice_mut(column).iter_mut().zip(weighted).for_each(|(to, v)| *to = v);
        }
        let products = parts.transpose() * &parts;
        let norms: Vec<f64> = (0..count).map(|i| products[(i, i)].sqrt()).collect();
        Ok(Mat::from_fn(count, count, |i, j| match norms[i] * norms[j] {
            _ if i == j => 1.0,
            0.0 => 0.0,
            norm => (products[(i.max(j), i.min(j))] / norm).clamp(-1.0, 1.0),
        }))
    }
}
