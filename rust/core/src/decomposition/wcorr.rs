//! Weighted correlations between reconstructed components: near 0 where they separate.

use faer::Mat;

use super::choices::Estimator;
use super::fit::Decomposition;
use crate::runtime::{Error, Job, Result, budget};
use crate::trajectory::{Block, PerSeries};

impl Decomposition {
    /// Each time weighs as often as it occurs in X. A null component correlates with itself alone.
    pub fn wcorr(&self, components: &[usize], job: &Job) -> Result<Mat<f64>> {
        self.require(components)?;
        self.correlate(components.len(), 0.0, job, |place| {
            self.scaled_reconstruction(&[components[place]], Estimator::LeastSquares, job)
        })
    }

    /// `wcorr` of any parts of the data, in its units. Each comes with whether it holds component 0,
    /// and so the means of standardised series.
    pub fn wcorr_of_parts(&self, parts: &[(PerSeries, bool)], job: &Job) -> Result<Mat<f64>> {
        let lengths = |series: &[Vec<f64>]| series.iter().map(Vec::len).collect::<Vec<_>>();
        if parts.iter().any(|(series, _)| lengths(series) != lengths(self.series())) {
            return Err(Error::Invalid(
                "the `groups` are those of other series: pass what this decomposition gave".into(),
            ));
        }
        // An exact signal leaves a residual of rounding errors, which follow the data.
        self.correlate(parts.len(), self.rounding, job, |place| {
            let (mut series, with_mean) = parts[place].clone();
            for (values, moments) in series.iter_mut().zip(&self.moments) {
                let unit = (self.trajectory.scale() * moments.deviation).max(f64::MIN_POSITIVE);
                let mean = if with_mean { moments.mean } else { 0.0 };
                values.iter_mut().for_each(|value| *value = (*value - mean) / unit);
            }
            Ok(series)
        })
    }

    /// Of `count` scaled parts. One whose norm is `null` or less correlates with itself alone.
    fn correlate(
        &self,
        count: usize,
        null: f64,
        job: &Job,
        part: impl Fn(usize) -> Result<PerSeries>,
    ) -> Result<Mat<f64>> {
        budget::require_memory(
            count as f64 * (self.points() + 3 * count) as f64,
            || format!("the w-correlations of {count} components"),
            "lower `rank`",
        )?;
        let weights = self.trajectory.blocks().iter().flat_map(Block::weights);
        let roots: Vec<f64> = weights.map(f64::sqrt).collect();
        let mut parts = Mat::zeros(self.points(), count);
        for column in 0..count {
            job.check()?;
            let series = part(column)?;
            let weighted = series.iter().flatten().zip(&roots).map(|(value, root)| value * root);
            parts.col_as_slice_mut(column).iter_mut().zip(weighted).for_each(|(to, v)| *to = v);
        }
        let products = parts.transpose() * &parts;
        let norm = |i| Some(f64::sqrt(products[(i, i)])).filter(|norm| *norm > null).unwrap_or(0.0);
        let norms: Vec<f64> = (0..count).map(norm).collect();
        Ok(Mat::from_fn(count, count, |i, j| match norms[i] * norms[j] {
            _ if i == j => 1.0,
            0.0 => 0.0,
            norm => (products[(i.max(j), i.min(j))] / norm).clamp(-1.0, 1.0),
        }))
    }
}
