//! Linear filters that turn a series into its surprises.
//!
//! Each stage takes off a forecast from the values before: a smoothed mean of the same phase for
//! each season, a smoothed level, and an autoregression. Gains of 1 give seasonal and ordinary
//! differences. Gains of 0 give the running means, which suit a series that does not wander.

use super::shrinkage::{inverse_factor, solve};
use super::{masked, ordinary_size};
use crate::auto::constants::*;
use crate::kernels::simd::dot;
use crate::runtime::{Job, Result};

pub struct Filter {
    /// The period and the gain of each smoothed mean. The last is the level, of period 1.
    stages: Vec<(usize, f64)>,
    /// The autoregression's coefficients, from lag 1.
    lags: Vec<f64>,
}

impl Filter {
    pub fn differences() -> Self {
        Self { stages: vec![(1, 1.0)], lags: Vec::new() }
    }

    /// The filter with the least absolute errors on `values`, and those errors.
    ///
    /// It may leave the seasons out, as regressors can be all that there is to them.
    pub fn choose(values: &[f64], periods: &[usize], job: &Job) -> Result<(Self, Vec<f64>)> {
        let seasons = |gain| periods.iter().map(|&period| (period, gain)).collect::<Vec<_>>();
        let mut choices = vec![Vec::new()];
        choices.extend(SEASON_GAINS.map(seasons).into_iter().filter(|own| !own.is_empty()));
        // All are scored where the longest has errors.
        let order = MOST_LAGS.min(values.len() / POINTS_PER_LAG);
        let stages = [seasons(1.0), vec![(1, 1.0)]].concat();
        let scored = Self { stages, lags: vec![0.0; order] }.apply(values.to_vec());
        let mut best = (f64::INFINITY, Self::differences(), scored.clone());
        for seasons in choices {
            job.check()?;
            let mut adjusted = values.to_vec();
            seasons.iter().for_each(|&stage| subtract_mean(&mut adjusted, stage));
            for gain in LEVEL_GAINS {
                let mut errors = adjusted.clone();
                subtract_mean(&mut errors, (1, gain));
                let lags = autoregression(&errors, order);
                subtract_lags(&mut errors, &lags);
                let errors = masked(&errors, &scored);
                let loss: f64 = errors.iter().filter(|e| !e.is_nan()).map(|e| e.abs()).sum();
                if loss + NEGLIGIBLE_LOSS < best.0 {
                    let stages = [&seasons[..], &[(1, gain)]].concat();
                    best = (loss, Self { stages, lags }, errors);
                }
            }
        }
        Ok((best.1, best.2))
    }

    /// The surprises of a series; NaN where there is none.
    pub fn apply(&self, mut errors: Vec<f64>) -> Vec<f64> {
        self.stages.iter().for_each(|&stage| subtract_mean(&mut errors, stage));
        subtract_lags(&mut errors, &self.lags);
        errors
    }
}

/// Takes from each value the smoothed mean of the earlier ones of its phase. The first become NaN.
fn subtract_mean(values: &mut [f64], (period, gain): (usize, f64)) {
    let mut phases = vec![(0.0, 0.0); period];
    for cycle in values.chunks_mut(period) {
        for (value, (mean, count)) in cycle.iter_mut().zip(&mut phases).filter(|(v, _)| !v.is_nan())
        {
            let error = *value - *mean;
            *value = if *count == 0.0 { f64::NAN } else { error };
            *count += 1.0;
            *mean += error * if gain * *count < 1.0 { 1.0 / *count } else { gain };
        }
    }
}

/// A gap counts as 0, which is its mean. The first values, which lack some lags, become NaN.
fn subtract_lags(values: &mut [f64], lags: &[f64]) {
    for t in (0..values.len()).rev() {
        let terms = values[..t].iter().rev().zip(lags).filter(|(value, _)| !value.is_nan());
        values[t] -= terms.map(|(value, lag)| value * lag).sum::<f64>();
    }
    values.iter_mut().filter(|value| !value.is_nan()).take(lags.len()).for_each(|v| *v = f64::NAN);
}

/// Least squares on the last `order` values, with outliers clipped.
fn autoregression(errors: &[f64], order: usize) -> Vec<f64> {
    let limit = AUTOREGRESSION_CLIP * ordinary_size(errors.iter().copied());
    let clipped = errors.iter().filter(|error| !error.is_nan()).map(|e| e.clamp(-limit, limit));
    let clipped: Vec<f64> = clipped.collect();
    if clipped.len() <= 2 * order || limit <= NEGLIGIBLE_LOSS {
        return Vec::new();
    }
    let lagged = |lag: usize| &clipped[order - lag..clipped.len() - lag];
    let ridge = LEAST_RIDGE * dot(&clipped, &clipped);
    let factor = inverse_factor(order, |i, j| {
        dot(lagged(i + 1), lagged(j + 1)) + if i == j { ridge } else { 0.0 }
    });
    solve(&factor, &Vec::from_iter((1..=order).map(|lag| dot(lagged(lag), lagged(0)))))
}
