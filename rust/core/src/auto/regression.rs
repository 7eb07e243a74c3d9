//! The effects of regressors on a series, by least squares on the changes of both.

use super::fit::Series;
use super::state::Effects;
use super::summary::Fallback;
use crate::kernels::statistics::quantile;
use crate::runtime::{Job, Result};

/// `periods` are the seasons of the series, which the effects must not be confused with.
pub fn estimate(series: &Series, periods: &[f64], job: &Job) -> Result<(Effects, Vec<Fallback>)> {
    if series.regressors.is_empty() {
        return Ok(Default::default());
    }
    let lag = periods.first().map_or(1, |period| period.round() as usize).max(1);
    let y = series.values;
    let times: Vec<usize> = (lag..y.len()).filter(|&t| (y[t] - y[t - lag]).is_finite()).collect();
    let changes = |of: &[f64]| times.iter().map(|&t| of[t] - of[t - lag]).collect::<Vec<f64>>();
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let (mut rest, mut effects, mut fallbacks) = (changes(y), Effects::default(), Vec::new());
    for (index, column) in series.regressors.iter().enumerate() {
        job.check()?;
        let own = changes(column);
        let coefficient = dot(&own, &rest) / dot(&own, &own);
        if !coefficient.is_finite() {
            fallbacks.extend(series.names.get(index).cloned().map(Fallback::ConstantRegressor));
            effects.coefficients.push(0.0);
            effects.centres.push(0.0);
            continue;
        }
        rest.iter_mut().zip(&own).for_each(|(rest, x)| *rest -= coefficient * x);
        effects.coefficients.push(coefficient);
        effects.centres.push(quantile(&mut Vec::from_iter(times.iter().map(|&t| column[t])), 0.5));
    }
    Ok((effects, fallbacks))
}
