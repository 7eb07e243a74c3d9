//! Fits and forecasts many series, one to a thread at a time.

use std::sync::Mutex;

use super::history::History;
use super::{Options, ensemble, infer_period};
use crate::runtime::budget::require_memory;
use crate::runtime::{Error, Job, Result};

/// Series `i` is `values[offsets[i]..offsets[i + 1]]`. A period of 0 is inferred from the values.
pub struct Batch {
    pub values: Vec<f64>,
    pub offsets: Vec<usize>,
    pub periods: Vec<usize>,
}

/// One row of `steps` values for each series; NaN where the series failed.
pub struct Forecasts {
    pub means: Vec<f64>,
    pub spreads: Vec<f64>,
    pub floors: Vec<f64>,
    /// The position of each series that failed, in order, with the cause.
    pub failures: Vec<(usize, String)>,
    /// The position and text of each fallback, in order.
    pub fallbacks: Vec<(usize, String)>,
}

/// Checks that the forecasts of `series` series, with a table made of them, can be held.
pub fn require_room(series: usize, steps: usize) -> Result<()> {
    require_memory(
        8.0 * series as f64 * steps as f64,
        || format!("forecasting {series} series for {steps} steps"),
        "ask for fewer steps, or pass fewer series at a time",
    )
}

/// Each row has the bits of `fit` and `forecast` on that series alone.
pub fn forecast_many(
    batch: &Batch,
    options: &Options,
    steps: usize,
    job: &Job,
) -> Result<Forecasts> {
    let count = batch.periods.len();
    require_room(count, steps)?;
    let all = Mutex::new(Forecasts {
        means: vec![f64::NAN; count * steps],
        spreads: vec![f64::NAN; count * steps],
        floors: vec![f64::NAN; count],
        failures: Vec::new(),
        fallbacks: Vec::new(),
    });
    job.announce(count as u64);
    let task = |own: &mut Job, index: usize| {
        let series = &batch.values[batch.offsets[index]..batch.offsets[index + 1]];
        let period = match batch.periods[index] {
            0 => infer_period(series),
            given => given,
        };
        let outcome = History::new(series, period).and_then(|history| {
            let fit = ensemble::fit(&history, options, own)?;
            Ok((fit.model.forecast_from(&history, steps, own)?, fit.fallbacks))
        });
        let mut all = all.lock().expect("a panic in another task ends the call");
        match outcome {
            Ok((forecast, fallbacks)) => {
                all.means[index * steps..][..steps].copy_from_slice(&forecast.mean);
                all.spreads[index * steps..][..steps].copy_from_slice(&forecast.spread);
                all.floors[index] = forecast.floor;
                all.fallbacks.extend(fallbacks.into_iter().map(|text| (index, text)));
            }
            Err(Error::Cancelled) => return Err(Error::Cancelled),
            Err(error) => all.failures.push((index, error.to_string())),
        }
        job.advance(1);
        Ok(())
    };
    job.map(count, || job.nested(), task)?;
    let mut all = all.into_inner().expect("a panic in a task ends the call");
    all.failures.sort_by_key(|(index, _)| *index);
    all.fallbacks.sort_by_key(|(index, _)| *index);
    Ok(all)
}
