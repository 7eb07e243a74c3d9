//! Fits and forecasts many series, one to a thread at a time.

use super::state::Forecast;
use super::{Fallback, Options, Series, fit};
use crate::runtime::budget::require_memory;
use crate::runtime::{Job, Result};

/// Checks that the forecasts of `series` series, with a table made of them, can be held.
pub fn require_room(series: usize, steps: usize) -> Result<()> {
    let what = || format!("forecasting {series} series for {steps} steps");
    let fix = "ask for fewer steps, or pass fewer series at a time";
    // Means and spreads, bounds, and the table's copies of them.
    require_memory(8.0 * series as f64 * steps as f64, what, fix)
}

/// Forecasts each series, which comes with the next `steps` values of its regressors.
///
/// Each gets the bits of `fit` and `forecast` on it alone, with its fallbacks, or its own error.
/// They go to `keep` with the series' position, in any order. Copy them into buffers made
/// beforehand: small blocks that outlive a fit pin the heap around them, at about 10 KB a series.
pub fn forecast_many(
    batch: &[(Series, &[Vec<f64>])],
    options: &Options,
    steps: usize,
    job: &Job,
    keep: impl Fn(usize, Result<(Forecast, Vec<Fallback>)>) + Sync,
) -> Result<()> {
    job.announce(batch.len() as u64);
    let task = |own: &mut Job, index: usize| {
        let (series, future) = &batch[index];
        let result = fit(series, options, own)
            .and_then(|fit| Ok((fit.state.forecast(steps, future, own)?, fit.summary.fallbacks)));
        job.check()?;
        keep(index, result);
        job.advance(1);
        Ok(())
    };
    job.map(batch.len(), || job.nested(), task).map(drop)
}
