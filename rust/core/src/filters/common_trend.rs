//! The one stochastic trend that several series share.
//!
//! In the limit, the leading vector of their stacked matrices is constant within each block, at the
//! series' loading. To project on it is to smooth one weighted sum of the series.

use super::smoother::{balanced_window, default_window, rescaled, scaled, smooth_trend};
use super::unit_root::loadings;
use crate::kernels::statistics::mean;
use crate::runtime::{Job, Result};
use crate::trajectory::{Layout, Trajectory};

/// A series as `unit * (centre + step * values)`.
struct Standardized {
    values: Vec<f64>,
    centre: f64,
    step: f64,
    unit: f64,
}

impl Standardized {
    /// The size of its steps frees a series of its units, and gives a noisy one less weight.
    fn of(series: &[f64], differences: usize) -> Result<Self> {
        let (scaled, unit) = scaled(series, differences)?;
        let shifted: Vec<f64> = scaled.iter().map(|value| value - scaled[0]).collect();
        let squares: Vec<f64> = shifted.windows(2).map(|two| (two[1] - two[0]).powi(2)).collect();
        let (shift, step) = (mean(&shifted), mean(&squares).sqrt());
        let divisor = if step > 0.0 { step } else { 1.0 };
        let values = shifted.iter().map(|value| (value - shift) / divisor).collect();
        Ok(Self { values, centre: scaled[0] + shift, step, unit })
    }
}

/// Each series' mean plus its multiple of the common trend. The series have one length. Without a
/// `window`, the trend takes its `balanced_window`.
pub fn smooth_common_trend(
    series: &[Vec<f64>],
    window: Option<usize>,
    differences: usize,
    job: &Job,
) -> Result<Vec<Vec<f64>>> {
    let parts =
        series.iter().map(|own| Standardized::of(own, differences)).collect::<Result<Vec<_>>>()?;
    let length = series.first().map_or(0, Vec::len);
    let weights = weights(&parts, default_window(length), job)?;
    let mut sum = vec![0.0; length];
    for (part, weight) in parts.iter().zip(&weights) {
        sum.iter_mut().zip(&part.values).for_each(|(sum, value)| *sum += weight * value);
    }
    let window = window.map_or_else(|| balanced_window(&sum, differences, job), Ok)?;
    let trend = smooth_trend(&sum, window, differences)?;
    let own_trend = |(part, weight): (&Standardized, &f64)| {
        rescaled(trend.iter().map(|t| part.centre + part.step * weight * t).collect(), part.unit)
    };
    parts.iter().zip(&weights).map(own_trend).collect()
}

/// The loadings, of unit length. They come from each series' own trend, since a strong season would
/// otherwise take the leading vector.
fn weights(parts: &[Standardized], window: usize, job: &Job) -> Result<Vec<f64>> {
    let trends =
        parts.iter().map(|own| smooth_trend(&own.values, window, 0)).collect::<Result<Vec<_>>>()?;
    let loadings = loadings(&Trajectory::new(&trends, window, Layout::Vertical)?, job)?;
    let norm = loadings.iter().map(|loading| loading * loading).sum::<f64>().sqrt();
    Ok(loadings.into_iter().map(|loading| if norm > 0.0 { loading / norm } else { 0.0 }).collect())
}
