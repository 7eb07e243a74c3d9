//! The part of a series that a fit uses, made ready: trimmed, bridged and put on each scale.

use super::constants::*;
use super::state::Scale;
use super::summary::Fallback;
use super::{gaps, outliers};
use crate::kernels::scale::power_of_two;
use crate::runtime::{Error, Result};

pub struct History<'a> {
    /// The recent part of the series, from an observed point on, with its gaps.
    pub series: &'a [f64],
    /// The same with its abnormal episodes, which are gaps there.
    pub actual: &'a [f64],
    /// The same up to its last observed point, divided by `unit`, and with its gaps bridged.
    pub values: Vec<f64>,
    pub unit: f64,
    /// What an error in each point counts: 0 for a bridged one, and for positive data one over the
    /// local level.
    pub error_weights: Vec<f64>,
    /// The series itself, then its logarithm if it is positive.
    pub scales: Vec<Scaled>,
    /// The period in use: 1 if the series is too short for the one given.
    pub period: usize,
    pub cycle: usize,
    /// The first origin of the anchors.
    pub first_origin: usize,
    /// The first origin of the grid, from which on all are compared.
    pub first_grid_origin: usize,
    pub horizon: usize,
    pub fallbacks: Vec<Fallback>,
}

/// The series on one scale.
pub struct Scaled {
    pub scale: Scale,
    pub values: Vec<f64>,
    /// `changes[t]` leads from point t - 1 to point t, with outliers clipped.
    pub changes: Vec<f64>,
    pub error_weights: Vec<f64>,
}

/// The recent part of a series, for the unit-root anchors and the grid, and the whole of it.
pub struct Histories<'a> {
    pub recent: History<'a>,
    /// None if there is no more than the recent part.
    longer: Option<History<'a>>,
}

impl<'a> Histories<'a> {
    /// `series` holds the values with NaN in their abnormal episodes, and then with them.
    pub fn new(series: [&'a [f64]; 2], period: usize) -> Result<Self> {
        let mut recent = History::new(series, period, NEAR_POINTS)?;
        let is_cut = |fallback: &Fallback| matches!(fallback, Fallback::LongSeries(_));
        let mut longer = None;
        if recent.fallbacks.iter().any(is_cut) {
            let whole = History::new(series, recent.period, MOST_POINTS)?;
            recent.fallbacks.retain(|fallback| !is_cut(fallback));
            recent.fallbacks.splice(..0, whole.fallbacks.iter().filter(|own| is_cut(own)).cloned());
            longer = Some(whole);
        }
        Ok(Self { recent, longer })
    }

    pub fn whole(&self) -> &History<'a> {
        self.longer.as_ref().unwrap_or(&self.recent)
    }

    /// What takes a value of the whole to the unit of the recent part.
    pub fn to_recent(&self) -> f64 {
        self.whole().unit / self.recent.unit
    }
}

/// The observed points that a season with a term for each phase needs.
pub fn points_for_season(period: usize) -> usize {
    period.saturating_add((period / 2).max(SEASON_MARGIN))
}

impl<'a> History<'a> {
    /// Takes the last `most` points of `masked`, or more for a long period. NaN marks a missing value,
    /// and there an abnormal one too, which `actual` has.
    fn new([masked, actual]: [&'a [f64]; 2], period: usize, most: usize) -> Result<Self> {
        let mut fallbacks = Vec::new();
        let points = most.max(period.saturating_mul(MOST_PERIODS));
        let (series, n, observed) = recent_part([masked, actual], points, &mut fallbacks)?;
        let needed = points_for_season(period);
        if period > 1 && observed < needed {
            let mut history = Self::new([masked, actual], 1, most)?;
            history.fallbacks.push(Fallback::NoSeason { period, needed, observed });
            return Ok(history);
        }

        let unit = power_of_two(series);
        let mut values: Vec<f64> = series[..n].iter().map(|value| value / unit).collect();
        let positive = !values.iter().any(|&value| value <= 0.0);
        fallbacks.extend((!positive).then_some(Fallback::NoLogarithm));
        let actual = &actual[actual.len() - series.len()..];
        let missing = actual[..n].iter().filter(|value| value.is_nan()).count();
        fallbacks.extend((missing > 0).then_some(Fallback::GapsInside(missing)));
        if observed < n {
            bridge(&mut values, period, positive);
        }

        let cycle = if period < SHORTEST_CYCLE { DEFAULT_CYCLE } else { period };
        let known: Vec<f64> = series[..n].iter().map(|value| f64::from(!value.is_nan())).collect();
        let error_weights =
            if positive { over_local_level(&known, &values, cycle) } else { known.clone() };
        let mut scales = vec![Scaled::new(false, &values, error_weights.clone(), period)];
        scales.extend(positive.then(|| Scaled::new(true, &values, known, period)));

        let within = |value: usize, (least, most)| value.clamp(least, most);
        let settled = (2 * period + 1).min(n.saturating_sub(WANTED_ORIGINS)).max(period + 1);
        let origins = within(ORIGIN_CYCLES * period, ANCHOR_ORIGINS);
        let first_origin = settled.max(n.saturating_sub(origins));
        let origins = within(ORIGIN_CYCLES * cycle, GRID_ORIGINS).min(n / POINTS_PER_GRID_ORIGIN);
        let horizon = within((HORIZON_CYCLES * cycle as f64) as usize, HORIZONS);
        Ok(Self {
            series,
            actual,
            values,
            unit,
            error_weights,
            scales,
            period,
            cycle,
            first_origin,
            first_grid_origin: first_origin.max(n - origins),
            horizon: horizon.min(n - first_origin),
            fallbacks,
        })
    }

    pub fn length(&self) -> usize {
        self.values.len()
    }

    pub fn is_observed(&self, t: usize) -> bool {
        self.series.get(t).is_some_and(|value| !value.is_nan())
    }

    /// The value that a forecast of point `t` was to meet, abnormal or not, in the unit of `values`.
    pub fn outcome(&self, t: usize) -> Option<f64> {
        self.actual.get(t).filter(|value| !value.is_nan()).map(|value| value / self.unit)
    }

    /// What the errors of the forecast from `origin` count. Recent origins count more.
    pub fn origin_weight(&self, origin: usize) -> f64 {
        let age = (self.length() - origin) as f64 / self.cycle as f64;
        let share = if self.is_observed(origin - 1) { 1.0 } else { BRIDGED_ORIGIN_WEIGHT };
        (-age / MEMORY_CYCLES).exp() * share
    }
}

impl Scaled {
    fn new(log: bool, values: &[f64], error_weights: Vec<f64>, period: usize) -> Self {
        let mut values: Vec<f64> = values.iter().map(|&v| if log { v.ln() } else { v }).collect();
        let low = values.iter().copied().fold(f64::INFINITY, f64::min);
        let range = values.iter().fold(0.0_f64, |most, value| most.max(value - low));
        values.iter_mut().for_each(|v| *v = if range > 0.0 { (*v - low) / range } else { 0.0 });
        let changes = outliers::clipped_changes(&values, period);
        Self { scale: Scale { log, low, range }, values, changes, error_weights }
    }
}

/// The recent values from an observed one on, their number up to the last observed one, and how
/// many are observed.
fn recent_part<'a>(
    [series, actual]: [&'a [f64]; 2],
    points: usize,
    fallbacks: &mut Vec<Fallback>,
) -> Result<(&'a [f64], usize, usize)> {
    if let Some(position) = series.iter().position(|value| value.is_infinite()) {
        return Err(Error::Invalid(format!(
            "the series is infinite at position {position}: correct the value, or make it NaN"
        )));
    }
    let observed = |value: &f64| !value.is_nan();
    let end = series.iter().rposition(observed).map_or(0, |last| last + 1);
    let cut = end.saturating_sub(points);
    let start = cut + series[cut..end].iter().position(observed).unwrap_or(0);
    let count = series[start..].iter().filter(|value| observed(value)).count();
    if count < FEWEST_POINTS {
        let place = if cut > 0 { format!(" among its last {}", end - cut) } else { String::new() };
        return Err(Error::Invalid(format!(
            "the series is too short: it has {count} observed points{place}, and AutoSSA needs at \
             least {FEWEST_POINTS}"
        )));
    }
    if series[..cut].iter().any(observed) {
        fallbacks.push(Fallback::LongSeries(end - start));
    } else if start > 0 {
        fallbacks.push(Fallback::GapsAtStart(start));
    }
    let missing = actual.iter().rev().take_while(|value| value.is_nan()).count();
    fallbacks.extend((missing > 0).then_some(Fallback::GapsAtEnd(missing)));
    Ok((&series[start..], end - start, count))
}

/// Positive data is bridged in logarithms, so that it stays positive.
fn bridge(values: &mut [f64], period: usize, positive: bool) {
    let mut bridged: Vec<f64> = values.iter().map(|&v| if positive { v.ln() } else { v }).collect();
    gaps::bridge(&mut bridged, period);
    for (value, bridged) in values.iter_mut().zip(bridged).filter(|(value, _)| value.is_nan()) {
        *value = if positive { bridged.exp() } else { bridged };
    }
}

/// Each of `weights` over the mean of the `values` within a cycle of it.
fn over_local_level(weights: &[f64], values: &[f64], cycle: usize) -> Vec<f64> {
    let mut sums = vec![0.0];
    values.iter().for_each(|value| sums.push(sums[sums.len() - 1] + value));
    let level = |t: usize| {
        let (from, to) = (t.saturating_sub(cycle), (t + cycle + 1).min(values.len()));
        (sums[to] - sums[from]) / (to - from) as f64
    };
    (0..values.len()).map(|t| weights[t] / level(t).max(LOWEST_LOCAL_LEVEL)).collect()
}
