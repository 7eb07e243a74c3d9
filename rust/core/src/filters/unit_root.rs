//! Estimates from the leading triple, which a stochastic trend dominates.

use crate::kernels::scale;
use crate::kernels::statistics::mean;
use crate::runtime::{Error, Job, Result};
use crate::svd::{self, Options};
use crate::trajectory::{Layout, Side, Trajectory};

/// Below this share of its largest possible size, a block's sum says that it has no common trend.
const LEAST_LOADING: f64 = 1e-13;

/// The drift of a random walk, sqrt(3 s^2 / (L N^3)), with the sign of the trend.
/// The formula is for a walk from zero, so the first value is taken off.
pub fn drift(series: &[f64], window: usize, job: &Job) -> Result<f64> {
    let unit = scale::power_of_two(series);
    let walk: Vec<f64> = series.iter().map(|value| value / unit - series[0] / unit).collect();
    let x = Trajectory::new(&[&walk], window, Layout::Horizontal)?;
    let value = svd::decompose(&x, Options::leading(1), job)?.values[0];
    let size = value * (3.0 / (window as f64 * (walk.len() as f64).powi(3))).sqrt();
    let direction: f64 = walk.iter().enumerate().map(|(t, value)| t as f64 * value).sum();
    Ok((size * unit).copysign(direction))
}

/// b in y = a + b x + stationary noise: the ratio of the two blocks' sums in the leading vector of
/// the stacked matrices. Without `intercept`, a is zero.
pub fn cointegration(
    y: &[f64],
    x: &[f64],
    window: usize,
    intercept: bool,
    job: &Job,
) -> Result<f64> {
    let unit = scale::power_of_two(y.iter().chain(x));
    let pair = [y, x].map(|series| {
        let origin = if intercept { series.first().map_or(0.0, |first| first / unit) } else { 0.0 };
        let shifted: Vec<f64> = series.iter().map(|value| value / unit - origin).collect();
        let centre = if intercept { mean(&shifted) } else { 0.0 };
        shifted.into_iter().map(|value| value - centre).collect::<Vec<_>>()
    });
    let stacked = Trajectory::new(&pair, window, Layout::Vertical)?;
    let loadings = loadings(&stacked, job)?;
    let ratio = loadings[0] / loadings[1];
    let largest =
        scale::power_of_two(&stacked.scaled_series()[1]) * (stacked.columns() as f64).sqrt();
    if loadings[1].abs() <= LEAST_LOADING * largest || !ratio.is_finite() {
        return Err(Error::Invalid(
            "`x` has no part in the leading trend, so no coefficient exists: pass two series that \
             share a stochastic trend"
                .into(),
        ));
    }
    Ok(ratio)
}

/// The mean of each series' block in the leading vector of stacked matrices, up to a common factor.
pub(super) fn loadings(stacked: &Trajectory, job: &Job) -> Result<Vec<f64>> {
    let triples = svd::decompose(stacked, Options::leading(1), job)?;
    // The left vector again, as X v: a block far smaller than another keeps its own precision.
    let left = svd::multiply(stacked, Side::Left, &triples.right, job)?;
    Ok(stacked.blocks().iter().map(|own| mean(&left.col_as_slice(0)[own.rows.clone()])).collect())
}
