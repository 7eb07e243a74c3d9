//! The part of a series that a fit uses, made ready: trimmed, bridged and brought to unit size.

use super::{gaps, outliers};
use crate::kernels::scale::power_of_two;
use crate::runtime::{Error, Result};

pub const FEWEST_POINTS: usize = 4;
/// Older points no longer move any estimate, unless the period is long.
const MOST_POINTS: usize = 1500;
const MOST_CYCLES: usize = 15;
const MOST_SCORED_STEPS: usize = 36;
/// The origins of the unit-root cells: more than usual only for a long period.
const USUAL_ORIGINS: usize = 240;
const MOST_ORIGINS: usize = 750;
/// The origins of the grid, which cost far more.
const GRID_CYCLES: usize = 3;
const FEWEST_GRID_ORIGINS: usize = 24;
const MOST_GRID_ORIGINS: usize = 48;
/// An error this many cycles old counts 1/e.
const MEMORY_CYCLES: f64 = 6.0;

/// The series, or its logarithm, shifted and stretched to run from 0 to 1.
pub struct View {
    pub log: bool,
    pub values: Vec<f64>,
    /// `changes[t]` leads from point t - 1 to point t, with outliers clipped.
    pub changes: Vec<f64>,
    /// What an error in each point counts; 0 for a bridged one.
    pub importance: Vec<f64>,
    low: f64,
    pub range: f64,
}

impl View {
    fn new(history: &History, log: bool) -> Self {
        let mut values: Vec<f64> =
            history.values.iter().map(|&value| if log { value.ln() } else { value }).collect();
        let low = values.iter().copied().fold(f64::INFINITY, f64::min);
        let range = values.iter().fold(0.0_f64, |most, value| most.max(value - low));
        for value in &mut values {
            *value = if range > 0.0 { (*value - low) / range } else { 0.0 };
        }
        let importance = history.importance.iter();
        Self {
            log,
            changes: outliers::clipped_changes(&values, history.period),
            importance: importance.map(|&own| if log && own > 0.0 { 1.0 } else { own }).collect(),
            values,
            low,
            range,
        }
    }

    /// A value of this view on the scale of `History::values`.
    pub fn restore(&self, value: f64) -> f64 {
        let value = self.low + self.range * value;
        if self.log { value.exp() } else { value }
    }
}

pub struct History {
    /// Divided by `scale`, with gaps bridged.
    pub values: Vec<f64>,
    pub scale: f64,
    /// The period in use: 1 if the series is too short for the one given.
    pub period: usize,
    /// Missing values after the last observed one, which a forecast steps over.
    pub trailing: usize,
    /// What an error in each point counts: for positive data, one over the local level.
    pub importance: Vec<f64>,
    /// The series itself, then its logarithm if it is positive.
    pub views: Vec<View>,
    pub fallbacks: Vec<String>,
}

impl History {
    /// NaN marks a missing value.
    pub fn new(series: &[f64], period: usize) -> Result<Self> {
        let mut fallbacks = Vec::new();
        let (used, trailing) = usable_part(series, period, &mut fallbacks)?;
        let observed = used.iter().filter(|value| !value.is_nan()).count();
        let needed = period + (period / 2).max(4);
        if period > 1 && observed < needed {
            let mut history = Self::new(series, 1)?;
            history.fallbacks.push(format!(
                "no season: period {period} needs {needed} observed points, not {observed}"
            ));
            return Ok(history);
        }

        let scale = power_of_two(used);
        let mut values: Vec<f64> = used.iter().map(|value| value / scale).collect();
        let positive = !values.iter().any(|&value| value <= 0.0);
        if !positive {
            fallbacks.push("no logarithm: the series has zeros or negative values".into());
        }
        if observed < used.len() {
            let missing = used.len() - observed;
            fallbacks.push(format!("gaps: {missing} missing inside, bridged and not scored"));
            bridge(&mut values, period, positive);
        }

        let mut history = Self {
            values,
            scale,
            period,
            trailing,
            importance: Vec::new(),
            views: Vec::new(),
            fallbacks,
        };
        history.importance = if positive {
            inverse_local_level(&history.values, history.unit())
        } else {
            vec![1.0; used.len()]
        };
        for (importance, _) in history.importance.iter_mut().zip(used).filter(|(_, v)| v.is_nan()) {
            *importance = 0.0;
        }
        let logs = if positive { &[false, true][..] } else { &[false] };
        history.views = logs.iter().map(|&log| View::new(&history, log)).collect();
        Ok(history)
    }

    /// What the fit used, in the data's units and with its gaps. It gives this same history.
    pub fn series(&self) -> Vec<f64> {
        let known = self.values.iter().zip(&self.importance);
        let known =
            known.map(|(value, &own)| if own > 0.0 { value * self.scale } else { f64::NAN });
        known.chain(std::iter::repeat_n(f64::NAN, self.trailing)).collect()
    }

    pub fn is_positive(&self) -> bool {
        self.views.len() > 1
    }

    /// Zero for a series that keeps returning to it and never goes below, such as a count.
    pub fn floor(&self) -> f64 {
        let known = || self.values.iter().zip(&self.importance).filter(|(_, own)| **own > 0.0);
        let rests = known().filter(|(value, _)| **value == 0.0).count() >= 2;
        if rests && known().all(|(value, _)| *value >= 0.0) { 0.0 } else { f64::NEG_INFINITY }
    }

    pub fn length(&self) -> usize {
        self.values.len()
    }

    /// The stretch of time that windows and memories are multiples of: the period, if it is long
    /// enough to be one.
    pub fn unit(&self) -> usize {
        if self.period < 4 { 6 } else { self.period }
    }

    /// The first training length at which the cells of the grid are scored.
    pub fn first_grid_origin(&self) -> usize {
        let n = self.length();
        let origins =
            (n / 3).min((GRID_CYCLES * self.unit()).clamp(FEWEST_GRID_ORIGINS, MOST_GRID_ORIGINS));
        (n - origins).max(self.first_origin())
    }

    /// The first training length at which the unit-root cells are scored.
    pub fn first_origin(&self) -> usize {
        let n = self.length();
        let settled = (2 * self.period + 1).min(n.saturating_sub(8)).max(self.period + 1);
        settled.max(n.saturating_sub((3 * self.period).clamp(USUAL_ORIGINS, MOST_ORIGINS)))
    }

    /// How far ahead the rolling forecasts reach.
    pub fn scored_steps(&self) -> usize {
        (3 * self.unit() / 2).clamp(8, MOST_SCORED_STEPS).min(self.length() - self.first_origin())
    }

    /// What the errors of the forecast from the first `length` points count. Recent origins count
    /// more, and one that ends on a bridged point next to nothing, since it has seen the next value.
    pub fn origin_weight(&self, length: usize) -> f64 {
        let age = (self.length() - length) as f64 / self.unit() as f64;
        (-age / MEMORY_CYCLES).exp() * if self.importance[length - 1] > 0.0 { 1.0 } else { 1e-3 }
    }
}

/// The recent values from one observed point to the last, and how many are missing after that.
fn usable_part<'a>(
    series: &'a [f64],
    period: usize,
    fallbacks: &mut Vec<String>,
) -> Result<(&'a [f64], usize)> {
    if let Some(position) = series.iter().position(|value| value.is_infinite()) {
        return Err(Error::Invalid(format!(
            "the series is infinite at position {position}: correct the value, or make it NaN"
        )));
    }
    let observed = |value: &f64| !value.is_nan();
    let end = series.iter().rposition(observed).map_or(0, |last| last + 1);
    let cut = end.saturating_sub(MOST_POINTS.max(period.saturating_mul(MOST_CYCLES)));
    let recent = &series[cut..end];
    let used = &recent[recent.iter().position(observed).unwrap_or(0)..];
    let count = used.iter().filter(|value| observed(value)).count();
    if count < FEWEST_POINTS {
        let place =
            if cut > 0 { format!(" among its last {}", recent.len()) } else { String::new() };
        return Err(Error::Invalid(format!(
            "the series is too short: it has {count} observed points{place}, and AutoSSA needs at \
             least {FEWEST_POINTS}"
        )));
    }
    if series[..cut].iter().any(observed) {
        fallbacks.push(format!("long series: only the last {} points are used", used.len()));
    } else if used.len() < end {
        fallbacks.push(format!("gaps: {} missing at the start, left out", end - used.len()));
    }
    let trailing = series.len() - end;
    if trailing > 0 {
        fallbacks.push(format!("gaps: {trailing} missing at the end, forecast and stepped over"));
    }
    Ok((used, trailing))
}

/// Positive data is bridged in logarithms, so that it stays positive.
fn bridge(values: &mut [f64], period: usize, positive: bool) {
    let mut bridged: Vec<f64> = values.iter().map(|&v| if positive { v.ln() } else { v }).collect();
    gaps::bridge(&mut bridged, period);
    for (value, bridged) in values.iter_mut().zip(bridged).filter(|(value, _)| value.is_nan()) {
        *value = if positive { bridged.exp() } else { bridged };
    }
}

fn inverse_local_level(values: &[f64], reach: usize) -> Vec<f64> {
    let mut sums = vec![0.0];
    for value in values {
        sums.push(sums[sums.len() - 1] + value);
    }
    let level = |t: usize| {
        let (from, to) = (t.saturating_sub(reach), (t + reach + 1).min(values.len()));
        (sums[to] - sums[from]) / (to - from) as f64
    };
    // The floor keeps a stretch near zero from outweighing all the rest.
    (0..values.len()).map(|t| 1.0 / level(t).max(1e-3)).collect()
}
