//! Fits and forecasts many series, one to a thread at a time.

use super::pool::Pool;
use super::state::Forecast;
use super::{Options, Series, fit};
use crate::runtime::budget::require_memory;
use crate::runtime::{Job, Result};

/// One series of a batch, with what its forecast needs.
#[derive(Debug, Clone)]
pub struct Member<'a> {
    /// Its values, seasons and regressors.
    pub series: Series<'a>,
    /// How far to forecast.
    pub steps: usize,
    /// The next `steps` values of its regressors.
    pub future: &'a [Vec<f64>],
    /// The pool to blend in, with the number of observed values by which it knows the member.
    pub pool: Option<(&'a Pool, usize)>,
}

/// Checks that the forecasts of `series` series, with a table made of them, can be held.
pub fn require_room(series: usize, steps: usize) -> Result<()> {
    let what = || format!("forecasting {series} series for {steps} steps");
    let fix = "ask for fewer steps, or pass fewer series at a time";
    // Means and spreads, bounds, and the table's copies of them.
    require_memory(8.0 * series as f64 * steps as f64, what, fix)
}

/// Forecasts each member.
///
/// Without a pool, each gets the bits of `fit` and `forecast` on it alone, with the texts of its
/// fallbacks, or its own error.
/// They go to `keep` with the series' position, in any order. Copy them into buffers made
/// beforehand: small blocks that outlive a fit pin the heap around them, at about 10 KB a series.
pub fn forecast_many(
    batch: &[Member],
    options: &Options,
    job: &Job,
    keep: impl Fn(usize, Result<(Forecast, Vec<String>)>) + Sync,
) -> Result<()> {
    job.announce(batch.len() as u64);
    let task = |own: &mut Job, index: usize| {
        let result = forecast(&batch[index], options, own);
        job.check()?;
        keep(index, result);
        job.advance(1);
        Ok(())
    };
    job.map(batch.len(), || job.nested(), task).map(drop)
}

fn forecast(member: &Member, options: &Options, job: &Job) -> Result<(Forecast, Vec<String>)> {
    let fit = fit(&member.series, options, job)?;
    let mut forecast = fit.state.forecast(member.steps, member.future, job)?;
    let mut fallbacks = Vec::from_iter(fit.summary.fallbacks.iter().map(ToString::to_string));
    if let Some((pool, observed)) = member.pool {
        let blended = pool.blend(observed, &fit.state, member.future, &mut forecast);
        fallbacks.extend(blended.err().map(|cause| cause.to_string()));
    }
    Ok((forecast, fallbacks))
}
