//! The anchor of a scale: the weighted mean of cells whose subspace is fixed, with every root on
//! the unit circle, so that none can explode.
//!
//! A cell is a seasonal pattern, a window for the level and a drift. The level is the end of the
//! unit-root smoother (rank-1 SSA with a constant vector) of the adjusted series, averaged over
//! the windows up to the cell's; the drift is the same smoother on the seasonal differences.

use super::constants::*;
use super::far::Trial;
use super::history::{History, Scaled};
use super::outliers;
use super::scoring::{Scored, Targets, confidence, normalise, score};
use super::season::{Row, Tracker};
use super::state::{Extrapolation, Transformed, faded_steps};
use super::summary::{CellSummary, Kind};
use super::transform::{Input, Transform};
use crate::kernels::statistics::mean;
use crate::runtime::{Job, Result};

const LEVELS: usize = LEVEL_WINDOWS.len();
const DRIFTS: usize = LASTING_DRIFTS.len() + FADING_DRIFTS.len();

/// One value for each drift, level window and seasonal pattern.
type Cells = [[Row; LEVELS]; DRIFTS];

/// An anchor's rolling forecasts and errors, all on its scale.
pub struct Anchor {
    /// One for each origin from the first to the whole series. All but the last hold only up to
    /// the horizon.
    pub forecasts: Vec<Extrapolation>,
    /// The one-step error of each forecast but the last, with outliers clipped.
    pub remainder: Vec<f64>,
    pub scored: Scored,
    /// What it is scored against, and the grid cells on its scale too.
    pub targets: Targets,
    pub worst_error: f64,
    /// Its paths from the origins of the far trial, taken back from its scale.
    pub far_paths: Vec<f64>,
}

/// What every cell needs from one origin.
struct Estimates {
    length: usize,
    levels: [Row; LEVELS],
    /// How many steps behind the last point each level is centred.
    lags: [f64; LEVELS],
    /// The lasting ones, then the fading ones.
    drifts: [f64; DRIFTS],
    /// Starts at the last known point.
    season: Vec<Row>,
}

impl Anchor {
    pub fn of_each_scale(history: &History, trial: &Trial, job: &Job) -> Result<Vec<Self>> {
        let anchor =
            |_: &mut (), index: usize| Self::new(history, &history.scales[index], trial, job);
        job.map(history.scales.len(), || (), anchor)
    }

    fn new(history: &History, scaled: &Scaled, trial: &Trial, job: &Job) -> Result<Self> {
        let origins = estimate_origins(history, scaled, trial, job)?;
        let near = origins.partition_point(|origin| origin.length < history.first_origin);
        let totals = Totals::new(&weigh(history, scaled, &origins[near..]));
        let damping = damping(history);
        let mut forecasts: Vec<_> = origins.iter().map(|own| totals.mean(own, damping)).collect();
        let mut far_paths = Vec::with_capacity(trial.ages.len() * trial.horizon);
        for (origin, forecast) in origins.iter().zip(&forecasts) {
            if trial.has(history.length() - origin.length) {
                far_paths.extend(forecast.path(trial.horizon).map(|v| scaled.scale.restore(v)));
            }
        }
        forecasts.drain(..near);

        let mut paths = Vec::with_capacity(forecasts.len() * history.horizon);
        let (mut remainder, mut worst_error) = (Vec::new(), NEGLIGIBLE_LOSS);
        for (origin, forecast) in (history.first_origin..).zip(&forecasts) {
            paths.extend(forecast.path(history.horizon));
            let path = &paths[paths.len() - history.horizon..];
            let errors = scaled.values[origin..].iter().zip(path).map(|(y, value)| y - value);
            remainder.extend(errors.clone().next());
            worst_error = errors.fold(worst_error, |worst, error| worst.max(error.abs()));
        }
        let limit = outliers::limit(&remainder);
        remainder.iter_mut().for_each(|error| *error = error.clamp(-limit, limit));

        let targets = Targets::new(history, &scaled.values, &scaled.error_weights);
        let weight = |index: usize| totals.levels[index].iter().sum::<f64>();
        let heaviest = (0..LEVELS).max_by(|&a, &b| weight(a).total_cmp(&weight(b)));
        let (window, loss) = (LEVEL_WINDOWS[heaviest.unwrap_or(0)], targets.loss(&paths));
        let transform = Transform { log: scaled.scale.log, input: Input::Levels };
        let cell =
            CellSummary { transform, method: Kind::Anchor, window, rank: 1, weight: 1.0, loss };
        let scored = Scored { cell, tolerance: 0.0, paths };
        Ok(Self { forecasts, remainder, scored, targets, worst_error, far_paths })
    }

    /// What the grid's cells decompose for one input on this anchor's scale.
    pub fn transformed(&self, input: Input, scaled: &Scaled) -> Transformed {
        let (values, offset) = match input {
            Input::Levels => (&scaled.values[..], LEVELS_OFFSET),
            Input::Differences => (&scaled.changes[1..], 0.0),
            Input::Remainder => (&self.remainder[..], 0.0),
        };
        Transformed { input, offset, values: values.iter().map(|value| value + offset).collect() }
    }
}

/// What is left of a fading drift after each step.
fn damping(history: &History) -> f64 {
    DAMPING.powf(1.0 / history.cycle as f64)
}

/// The origins of the far trial that come before the first near one, and then each near one.
fn estimate_origins(
    history: &History,
    scaled: &Scaled,
    trial: &Trial,
    job: &Job,
) -> Result<Vec<Estimates>> {
    let (n, period, first) = (history.length(), history.period, history.first_origin);
    let stride = (period / ESTIMATES_PER_PERIOD).max(1);
    let mut tracker = Tracker::new(&scaled.changes, period);
    let mut growth = vec![0.0; n];
    let mut sum = 0.0;
    for (t, change) in growth.iter_mut().enumerate().skip(1) {
        sum += scaled.changes[t] - if t > period { scaled.changes[t - period] } else { 0.0 };
        *change = sum / period as f64;
    }
    let mut origins = Vec::with_capacity(n + 1 - first);
    for length in period + 1..=n {
        let due = (n - length).is_multiple_of(stride);
        if due {
            job.check()?;
            tracker.observe(length, stride);
        }
        let far = trial.has(n - length);
        if length < first && !far {
            continue;
        }
        if due || length <= first {
            tracker.estimate(length);
        }
        let patterns = &tracker.patterns;
        let (levels, lags) = smooth_levels(&scaled.values[..length], patterns);
        let horizon = if far { trial.horizon.max(history.horizon) } else { history.horizon };
        let kept = if length == n { period } else { period.min(horizon + 1) };
        origins.push(Estimates {
            length,
            levels,
            lags,
            drifts: smooth_drifts(&growth[period..length], history.cycle),
            season: (0..kept).map(|step| patterns[(length - 1 + step) % period]).collect(),
        });
    }
    Ok(origins)
}

/// Means of the last adjusted values, with weights that fall linearly to zero over each window.
fn smooth_levels(values: &[f64], patterns: &[Row]) -> ([Row; LEVELS], [f64; LEVELS]) {
    let (mut levels, mut lags) = ([Row::default(); LEVELS], [0.0; LEVELS]);
    let (mut sums, mut moments) = (Row::default(), Row::default());
    let mut phase = (values.len() - 1) % patterns.len();
    let mut used = 0;
    for (index, window) in LEVEL_WINDOWS.into_iter().enumerate() {
        while used < window.min(values.len()) {
            let value = values[values.len() - 1 - used];
            for ((sum, moment), term) in sums.iter_mut().zip(&mut moments).zip(&patterns[phase]) {
                *sum += value - term;
                *moment += used as f64 * (value - term);
            }
            phase = phase.checked_sub(1).unwrap_or(patterns.len() - 1);
            used += 1;
        }
        let (window, count) = (window as f64, used as f64);
        let ages = count * (count - 1.0) / 2.0;
        let total = window * count - ages;
        levels[index] = std::array::from_fn(|s| (window * sums[s] - moments[s]) / total);
        lags[index] = ages * (window - (2.0 * count - 1.0) / 3.0) / total;
    }
    (levels, lags)
}

/// `growth` holds the mean change per step over each stretch of one period.
fn smooth_drifts(growth: &[f64], cycle: usize) -> [f64; DRIFTS] {
    let recent = |cycles: f64| {
        let window = (cycles * cycle as f64) as usize;
        let terms = growth.iter().rev().zip((1..window + 1).rev());
        let (sum, total) = terms.fold((0.0, 0.0), |(sum, total), (value, weight)| {
            (sum + weight as f64 * value, total + weight as f64)
        });
        sum / total
    };
    let long_run = mean(growth);
    let fading = |d: usize| recent(FADING_DRIFTS[d - LASTING_DRIFTS.len()]);
    std::array::from_fn(|d| LASTING_DRIFTS.get(d).map_or_else(|| fading(d), |s| s * long_run))
}

/// The weight of each cell, from its errors one step and half a cycle ahead.
fn weigh(history: &History, scaled: &Scaled, origins: &[Estimates]) -> Cells {
    let mut scores = DRIFT_PRIORS.map(|prior| [[prior; PATTERNS.len()]; LEVELS]);
    let far = (history.cycle / 2).max(NEAREST_FAR_STEP).min(history.horizon);
    for (step, sharpness) in [(1, NEAR_SHARPNESS), (far, FAR_SHARPNESS)] {
        let (losses, errors) = losses(history, scaled, origins, step);
        let losses = losses.as_flattened().as_flattened();
        for (sum, &loss) in scores.as_flattened_mut().as_flattened_mut().iter_mut().zip(losses) {
            *sum += score(loss, sharpness * confidence(errors));
        }
    }
    normalise(scores.as_flattened_mut().as_flattened_mut());
    scores
}

/// Each cell's mean absolute error `step` ahead, and the effective number of errors behind it.
fn losses(history: &History, scaled: &Scaled, origins: &[Estimates], step: usize) -> (Cells, f64) {
    let mut losses = Cells::default();
    let (mut errors, mut total) = (0.0, f64::MIN_POSITIVE);
    let faded = faded_steps(damping(history), step);
    for (length, origin) in (history.first_origin..=history.length() - step).zip(origins) {
        let (target, recency) = (length - 1 + step, history.origin_weight(length));
        let weight = recency * scaled.error_weights[target];
        total += weight;
        errors += if weight > 0.0 { recency } else { 0.0 };
        let season = &origin.season[step % origin.season.len()];
        for (d, by_level) in losses.iter_mut().enumerate() {
            let ahead = if d < LASTING_DRIFTS.len() { step as f64 } else { faded };
            for ((row, levels), lag) in by_level.iter_mut().zip(&origin.levels).zip(origin.lags) {
                let rest = scaled.values[target] - origin.drifts[d] * (lag + ahead);
                for s in 0..PATTERNS.len() {
                    row[s] += weight * (rest - levels[s] - season[s]).abs();
                }
            }
        }
    }
    losses.as_flattened_mut().as_flattened_mut().iter_mut().for_each(|loss| *loss /= total);
    (losses, errors)
}

/// A forecast is a sum of parts, so the mean of all cells needs only these sums of weights.
#[derive(Default)]
struct Totals {
    levels: [Row; LEVELS],
    drifts: [[f64; LEVELS]; DRIFTS],
    patterns: Row,
}

impl Totals {
    fn new(weights: &Cells) -> Self {
        let mut totals = Self::default();
        for (d, by_level) in weights.iter().enumerate() {
            for (l, row) in by_level.iter().enumerate() {
                for (s, weight) in row.iter().enumerate() {
                    totals.levels[l][s] += weight;
                    totals.drifts[d][l] += weight;
                    totals.patterns[s] += weight;
                }
            }
        }
        totals
    }

    fn mean(&self, origin: &Estimates, damping: f64) -> Extrapolation {
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let mut level = dot(self.levels.as_flattened(), origin.levels.as_flattened());
        let mut drifts = origin.drifts;
        for (drift, by_level) in drifts.iter_mut().zip(&self.drifts) {
            level += *drift * dot(by_level, &origin.lags);
            *drift *= by_level.iter().sum::<f64>();
        }
        Extrapolation {
            level,
            drift: drifts[..LASTING_DRIFTS.len()].iter().sum(),
            fading_drift: drifts[LASTING_DRIFTS.len()..].iter().sum(),
            damping,
            season: origin.season.iter().map(|row| dot(row, &self.patterns)).collect(),
        }
    }
}
