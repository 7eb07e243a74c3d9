//! Cells whose subspace is fixed, with every root on the unit circle, so that none can explode.
//!
//! A cell is a seasonal pattern, a window for the level and a drift. The level is the end of the
//! unit-root smoother (rank-1 SSA with a constant vector) of the adjusted series, averaged over
//! the windows up to the cell's; the drift is the same smoother on the seasonal differences.

use super::history::{History, View};
use super::season::{self, Row, Tracker};
use super::{outliers, weights};
use crate::runtime::{Job, Result};

const LEVEL_WINDOWS: [usize; LEVELS] = [1, 2, 3, 5, 8, 14, 28, 80];
const LEVELS: usize = 8;
/// No drift, half and all of the long-run drift, then recent drifts, which fade.
const DRIFTS: usize = 6;
const LASTING_DRIFTS: usize = 3;
/// What is left of a recent drift after one cycle.
const DAMPING: f64 = 0.5;

/// The logarithm of each drift's weight before any error is seen.
const DRIFT_PRIORS: [f64; DRIFTS] = [0.0, 1.0, 0.5, 0.0, 0.0, 0.0];
/// Cells are judged one step ahead, and half a cycle ahead but no nearer than this.
const NEAREST_FAR_STEP: usize = 4;
const NEAR_SHARPNESS: f64 = 15.0;
const FAR_SHARPNESS: f64 = 2.0;

/// One value for each drift, level window and seasonal pattern.
type Cells = [[Row; LEVELS]; DRIFTS];

/// A forecast for any horizon, in the units of its view.
#[derive(Debug, Clone, PartialEq)]
pub struct Extrapolation {
    pub level: f64,
    pub drift: f64,
    pub fading_drift: f64,
    /// What is left of the fading drift after each step.
    pub damping: f64,
    /// The seasonal term of the last known point, then of each step, repeating.
    pub season: Vec<f64>,
}

impl Extrapolation {
    /// Step 0 is the smoothed value of the last known point.
    pub fn at(&self, step: usize) -> f64 {
        self.level
            + self.drift * step as f64
            + self.fading_drift * faded_steps(self.damping, step)
            + self.season[step % self.season.len()]
    }
}

fn faded_steps(damping: f64, step: usize) -> f64 {
    damping * (1.0 - damping.powi(step.min(1 << 30) as i32)) / (1.0 - damping)
}

/// The weighted mean of the cells of one view.
pub struct Blend {
    /// One for each training length from `History::first_origin` to the whole series. All but the
    /// last hold only for the scored steps.
    pub forecasts: Vec<Extrapolation>,
    /// The one-step error of each forecast but the last, with outliers clipped.
    pub remainder: Vec<f64>,
    /// The window for the level that has the most weight.
    pub heaviest_window: usize,
}

/// What every cell needs from one origin.
struct Estimates {
    levels: [Row; LEVELS],
    /// How many steps behind the last point each level is centred.
    lags: [f64; LEVELS],
    drifts: [f64; DRIFTS],
    /// Starts at the last known point.
    season: Vec<Row>,
}

pub fn fit(history: &History, view: &View, job: &Job) -> Result<Blend> {
    let damping = DAMPING.powf(1.0 / history.unit() as f64);
    let origins = estimate_origins(history, view, job)?;
    let weights = weigh(history, view, &origins, damping);
    let totals = Totals::new(&weights);
    let weight = |index: usize| totals.levels[index].iter().sum::<f64>();
    let heaviest = (0..LEVELS).max_by(|&a, &b| weight(a).total_cmp(&weight(b)));
    let forecasts: Vec<_> = origins.iter().map(|origin| totals.blend(origin, damping)).collect();
    let actual = &view.values[history.first_origin()..];
    let mut remainder: Vec<f64> = actual.iter().zip(&forecasts).map(|(y, f)| y - f.at(1)).collect();
    let limit = outliers::limit(&remainder);
    remainder.iter_mut().for_each(|error| *error = error.clamp(-limit, limit));
    Ok(Blend { forecasts, remainder, heaviest_window: LEVEL_WINDOWS[heaviest.unwrap_or(0)] })
}

fn estimate_origins(history: &History, view: &View, job: &Job) -> Result<Vec<Estimates>> {
    let (n, period, first) = (history.length(), history.period, history.first_origin());
    // A long season barely moves from one point to the next.
    let stride = (period / 16).max(1);
    let mut tracker = Tracker::new(&view.changes, period);
    let mut growth = vec![0.0; n];
    let mut sum = 0.0;
    for (t, mean) in growth.iter_mut().enumerate().skip(1) {
        sum += view.changes[t] - if t > period { view.changes[t - period] } else { 0.0 };
        *mean = sum / period as f64;
    }
    let mut origins = Vec::with_capacity(n + 1 - first);
    for length in period + 1..=n {
        let due = (n - length).is_multiple_of(stride);
        if due {
            job.check()?;
            tracker.observe(length, stride);
        }
        if length < first {
            continue;
        }
        if due || length == first {
            tracker.estimate(length);
        }
        let patterns = tracker.patterns();
        let (levels, lags) = smooth_levels(&view.values[..length], patterns);
        let kept = if length == n { period } else { period.min(history.scored_steps() + 1) };
        origins.push(Estimates {
            levels,
            lags,
            drifts: smooth_drifts(&growth[period..length], history.unit()),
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
fn smooth_drifts(growth: &[f64], unit: usize) -> [f64; DRIFTS] {
    let recent = |window: usize| {
        let terms = growth.iter().rev().zip((1..window + 1).rev());
        let (sum, total) = terms.fold((0.0, 0.0), |(sum, total), (value, weight)| {
            (sum + weight as f64 * value, total + weight as f64)
        });
        sum / total
    };
    let long_run = growth.iter().sum::<f64>() / growth.len() as f64;
    [0.0, long_run / 2.0, long_run, recent(unit / 2), recent(2 * unit), recent(6 * unit)]
}

fn weigh(history: &History, view: &View, origins: &[Estimates], damping: f64) -> Box<Cells> {
    let mut scores = Box::new(DRIFT_PRIORS.map(|prior| [[prior; season::COUNT]; LEVELS]));
    let far = (history.unit() / 2).max(NEAREST_FAR_STEP).min(history.scored_steps());
    for (step, sharpness) in [(1, NEAR_SHARPNESS), (far, FAR_SHARPNESS)] {
        let (losses, evidence) = rolling_losses(history, view, origins, step, damping);
        let losses = losses.as_flattened().as_flattened();
        for (score, &loss) in scores.as_flattened_mut().as_flattened_mut().iter_mut().zip(losses) {
            *score += weights::score(loss, sharpness * weights::confidence(evidence));
        }
    }
    weights::normalise(scores.as_flattened_mut().as_flattened_mut());
    scores
}

/// Each cell's mean absolute error `step` ahead, and the effective number of errors behind it.
fn rolling_losses(
    history: &History,
    view: &View,
    origins: &[Estimates],
    step: usize,
    damping: f64,
) -> (Box<Cells>, f64) {
    let mut losses = Box::new(Cells::default());
    let (mut evidence, mut total) = (0.0, f64::MIN_POSITIVE);
    let faded = faded_steps(damping, step);
    for (length, origin) in (history.first_origin()..=history.length() - step).zip(origins) {
        let (target, recency) = (length - 1 + step, history.origin_weight(length));
        let weight = recency * view.importance[target];
        total += weight;
        evidence += if weight > 0.0 { recency } else { 0.0 };
        let season = &origin.season[step % origin.season.len()];
        for (d, by_level) in losses.iter_mut().enumerate() {
            let ahead = if d < LASTING_DRIFTS { step as f64 } else { faded };
            for ((row, levels), lag) in by_level.iter_mut().zip(&origin.levels).zip(origin.lags) {
                let rest = view.values[target] - origin.drifts[d] * (lag + ahead);
                for s in 0..season::COUNT {
                    row[s] += weight * (rest - levels[s] - season[s]).abs();
                }
            }
        }
    }
    losses.as_flattened_mut().as_flattened_mut().iter_mut().for_each(|loss| *loss /= total);
    (losses, evidence)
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

    fn blend(&self, origin: &Estimates, damping: f64) -> Extrapolation {
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let mut level = dot(self.levels.as_flattened(), origin.levels.as_flattened());
        let mut drifts = origin.drifts;
        for (drift, by_level) in drifts.iter_mut().zip(&self.drifts) {
            level += *drift * dot(by_level, &origin.lags);
            *drift *= by_level.iter().sum::<f64>();
        }
        Extrapolation {
            level,
            drift: drifts[..LASTING_DRIFTS].iter().sum(),
            fading_drift: drifts[LASTING_DRIFTS..].iter().sum(),
            damping,
            season: origin.season.iter().map(|row| dot(row, &self.patterns)).collect(),
        }
    }
}
