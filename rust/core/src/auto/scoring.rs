//! From rolling forecasts to losses, and from losses to weights.

use super::constants::*;
use super::history::History;
use super::state::Scale;
use super::summary::CellSummary;

/// An anchor or a cell of the grid, with its rolling forecasts.
#[derive(Clone)]
pub struct Scored {
    /// Its loss is in the units of `paths`.
    pub cell: CellSummary,
    /// How far it may stray from its anchor, on its scale.
    pub tolerance: f64,
    /// One value for each step to the horizon, from each origin up to the whole series.
    pub paths: Vec<f64>,
}

impl Scored {
    /// Takes it from its scale to that of the history's values, where all are compared.
    pub fn restore(&mut self, scale: Scale, targets: &Targets) {
        self.paths.iter_mut().for_each(|value| *value = scale.restore(*value));
        self.cell.loss = targets.loss(&self.paths);
    }

    /// Its paths from `origin` on, unless it starts later.
    pub fn paths_from(&self, origin: usize, history: &History) -> Option<&[f64]> {
        let size = (history.length() + 1 - origin) * history.horizon;
        Some(&self.paths[self.paths.len().checked_sub(size)?..])
    }
}

/// What the forecasts from the grid's origins aim at, laid out like their paths.
pub struct Targets {
    /// Each value, and what an error in it counts.
    weighted: Vec<(f64, f64)>,
    horizon: usize,
}

impl Targets {
    pub fn new(history: &History, values: &[f64], error_weights: &[f64]) -> Self {
        let discount = |step: usize| (step as f64).powf(-STEP_DISCOUNT);
        let discounts: Vec<f64> = (1..=history.horizon).map(discount).collect();
        let mut weighted = Vec::new();
        for origin in history.first_grid_origin..history.length() {
            let recency = history.origin_weight(origin);
            for (t, discount) in (origin..).zip(&discounts) {
                let known = values.get(t).map(|&v| (v, error_weights[t] * discount * recency));
                weighted.push(known.unwrap_or_default());
            }
        }
        let total: f64 = weighted.iter().map(|(_, weight)| weight).sum();
        weighted.iter_mut().for_each(|(_, weight)| *weight /= total);
        Self { weighted, horizon: history.horizon }
    }

    /// The weighted mean absolute error of paths that end with the one from the whole series. They
    /// may start at a later origin than the grid's first.
    pub fn loss(&self, paths: &[f64]) -> f64 {
        let count = self.weighted.len().min(paths.len() - self.horizon);
        let (missed, targets) = self.weighted.split_at(self.weighted.len() - count);
        let terms = paths[paths.len() - self.horizon - count..].iter().zip(targets);
        let sum: f64 = terms.map(|(own, (actual, weight))| weight * (actual - own).abs()).sum();
        sum / (1.0 - missed.iter().map(|(_, weight)| weight).sum::<f64>())
    }
}

/// The logarithm of a weight, before its prior. A loss that is NaN gets no weight.
pub fn score(loss: f64, sharpness: f64) -> f64 {
    if loss.is_finite() { -sharpness * (loss + NEGLIGIBLE_LOSS).ln() } else { f64::NEG_INFINITY }
}

/// What a difference in loss counts when it rests on this many errors.
pub fn confidence(errors: f64) -> f64 {
    (errors / USUAL_ERRORS).sqrt()
}

/// Turns scores, of which one at least is finite, into weights that sum to 1.
pub fn normalise(scores: &mut [f64]) {
    let best = scores.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    scores.iter_mut().for_each(|score| *score = (*score - best).exp());
    let total: f64 = scores.iter().sum();
    scores.iter_mut().for_each(|weight| *weight /= total);
}
