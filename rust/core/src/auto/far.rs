//! Weighs the stationary anchors and the long window against the other cells, far ahead.
//!
//! What sets these cells apart shows only after many steps, so they are scored from a few origins
//! over a long horizon. The grid costs too much to follow so far: the unit-root anchors stand for
//! it, credited with what it gains near by.

use super::constants::*;
use super::history::History;
use super::intervals::Rolling;
use super::recurrences::{Candidate, Form};
use super::scoring::normalise;
use crate::kernels::statistics::{Moments, mean, without_pattern};
use crate::runtime::{Job, Result};

/// The origins and the horizon of the far errors.
#[derive(Debug, Clone, Default)]
pub struct Trial {
    /// How many points before the end each origin lies, oldest first. There may be none.
    pub ages: Vec<usize>,
    pub horizon: usize,
}

impl Trial {
    /// `recent` is the part of `whole` that the unit-root anchors see.
    pub fn new(whole: &History, recent: &History, cycle: Option<usize>) -> Self {
        let n = whole.length();
        let longest = (FAR_CYCLES * recent.cycle).max(cycle.unwrap_or(0)).min(LONGEST_FAR_HORIZON);
        let horizon = (n / POINTS_PER_FAR_STEP)
            .max(cycle.unwrap_or(0).min(n / 8))
            .min(longest)
            .max(recent.horizon);
        let settled = recent.first_origin.min(2 * recent.period + 1);
        let span = (FAR_SPAN * horizon)
            .min((FAR_SHARE * n as f64) as usize)
            .min(recent.length() - settled);
        // A bridged value that underflows or overflows leaves nothing to estimate.
        let finite = whole.scales.iter().all(|scaled| scaled.scale.range.is_finite());
        if n < FEWEST_FAR_POINTS || span < WANTED_ORIGINS || !finite {
            return Self::default();
        }
        // A stride that shares no factor with the period meets every phase.
        let coprime = |stride: &usize| {
            (2..=*stride).all(|d| !(stride.is_multiple_of(d) && recent.period.is_multiple_of(d)))
        };
        let stride = (span.div_ceil(FAR_ORIGINS)..).find(coprime).unwrap_or(1);
        let mut ages: Vec<usize> = (1..=span).rev().step_by(stride).collect();
        ages.retain(|&age| whole.is_observed(n - age - 1) || age == span);
        Self { ages, horizon: horizon.min(span) }
    }

    pub fn has(&self, age: usize) -> bool {
        self.ages.binary_search_by(|own| age.cmp(own)).is_ok()
    }

    /// The lengths at which `form` is estimated for these origins.
    fn lengths(&self, form: &Form, n: usize) -> Vec<usize> {
        let folds = if matches!(form, Form::LongWindow(..)) { LONG_WINDOW_FOLDS } else { FOLDS };
        self.ages.iter().step_by(self.ages.len().div_ceil(folds)).map(|age| n - age).collect()
    }

    /// The weighted sum of the absolute errors at each step.
    fn errors(&self, whole: &History, paths: &[f64]) -> Vec<f64> {
        let mut sums = vec![0.0; self.horizon];
        for (&age, path) in self.ages.iter().zip(paths.chunks(self.horizon)) {
            let origin = whole.length() - age;
            let recency = (-FAR_RECENCY * age as f64 / self.ages[0] as f64).exp();
            let targets = whole.values[origin..].iter().zip(&whole.error_weights[origin..]);
            for ((sum, forecast), (actual, weight)) in sums.iter_mut().zip(path).zip(targets) {
                *sum += recency * weight * (actual - forecast).abs();
            }
        }
        sums
    }
}

/// The cells that earned weight.
#[derive(Default)]
pub struct Winners<'a> {
    /// Each is estimated on the whole series too. What their weights leave is for the other cells.
    pub cells: Vec<(Candidate<'a>, f64)>,
    /// The far forecasts of the weighted mean of all.
    pub rolling: Vec<Rolling>,
}

/// Tries the `forms` on the logarithm if `log` is set and the whole series has one.
///
/// `anchored` has the far paths of the unit-root anchors. `gain` is the logarithm of their near
/// loss over that of the weighted mean which they stand for.
pub fn weigh<'a>(
    whole: &'a History,
    trial: &Trial,
    (forms, log): (&[Form], bool),
    (anchored, gain): (&[f64], f64),
    job: &Job,
) -> Result<Winners<'a>> {
    let (n, scaled) = (whole.length(), &whole.scales[usize::from(log && whole.scales.len() > 1)]);
    let run = |own: &mut Job, index: usize| {
        let form = &forms[index];
        let candidate = Candidate::new(form.clone(), scaled, &trial.lengths(form, n), own)?;
        let with_paths = |cell: Candidate<'a>| {
            Ok((cell.paths(trial.ages.iter().copied(), trial.horizon, own)?, cell))
        };
        candidate.map(with_paths).transpose()
    };
    let scored: Vec<_> =
        job.map(forms.len(), || job.nested(), run)?.into_iter().flatten().collect();

    let standard = trial.errors(whole, anchored);
    let credit = (gain - CHANCE_GAIN).max(0.0);
    let confidence = (trial.ages[0] as f64 / USUAL_SPAN).powf(SPAN_POWER);
    let shortness = SHORTNESS * (n as f64 / AMPLE_POINTS).min(1.0).ln();
    let steady = STEADINESS * (NEUTRAL_MOVEMENT - movement(&scaled.values, whole.period));
    let mut weights = vec![0.0];
    for (paths, cell) in &scored {
        let prior = match cell.form {
            Form::Levels(..) => {
                Prior { log_weight: STATIONARY_PRIOR.log_weight + steady, ..STATIONARY_PRIOR }
            }
            Form::Differences(..) => SEASONAL_DIFFERENCES_PRIOR,
            Form::LongWindow(..) => LONG_WINDOW_PRIOR,
        };
        let evidence = -relative_loss(&trial.errors(whole, paths), &standard).ln() - credit;
        let score = prior.log_weight + shortness + prior.sharpness * confidence * evidence;
        weights.push(if score.is_nan() { f64::NEG_INFINITY } else { score });
    }
    normalise(&mut weights);

    let (mut mixed, mut cells) = (anchored.to_vec(), Vec::new());
    for ((paths, cell), &weight) in scored.into_iter().zip(&weights[1..]) {
        if weight >= LEAST_FAR_WEIGHT
            && let Some(cell) = cell.extended(&[n], job)?
        {
            let moves = paths.iter().zip(anchored).map(|(own, anchored)| own - anchored);
            mixed.iter_mut().zip(moves).for_each(|(sum, own)| *sum += weight * own);
            cells.push((cell, weight));
        }
    }
    let rolling = (trial.ages.iter().zip(mixed.chunks(trial.horizon)))
        .map(|(&age, path)| Rolling { origin: n - age, weight: 1.0, path: path.to_vec() })
        .collect();
    Ok(Winners { cells, rolling })
}

/// The share of the variance about the season that lies between long stretches. The whole history
/// tells this better than a few far errors can.
fn movement(values: &[f64], period: usize) -> f64 {
    let rest = without_pattern(values, period);
    let means: Vec<f64> = rest.rchunks_exact(rest.len() / STRETCHES).map(mean).collect();
    (Moments::of(&means).deviation / Moments::of(&rest).deviation).powi(2)
}

/// The mean over the steps of `errors` as shares of the `standard` ones.
fn relative_loss(errors: &[f64], standard: &[f64]) -> f64 {
    let (mut sum, mut total) = (0.0, 0.0);
    for ((own, standard), step) in errors.iter().zip(standard).zip(1..) {
        if *standard > 0.0 {
            let discount = f64::from(step).powf(-FAR_DISCOUNT);
            (sum, total) = (sum + discount * own / standard, total + discount);
        }
    }
    sum / total + NEGLIGIBLE_LOSS
}
