//! The rolling loss by which cells and families are compared.

use super::history::History;

/// An error h steps ahead counts h^(-this): far errors are larger and overlap, so they say less.
const MYOPIA: f64 = 1.0;

/// The values that rolling forecasts aim at, laid out like their paths, with each error's weight.
pub struct Targets {
    actual: Vec<f64>,
    weights: Vec<f64>,
}

impl Targets {
    /// Covers the origins of the grid.
    pub fn new(history: &History, values: &[f64], importance: &[f64]) -> Self {
        let by_step: Vec<f64> =
            (1..=history.scored_steps()).map(|step| (step as f64).powf(-MYOPIA)).collect();
        let (mut actual, mut weights) = (Vec::new(), Vec::new());
        for length in history.first_grid_origin()..history.length() {
            let recency = history.origin_weight(length);
            for (target, share) in (length..).zip(&by_step) {
                actual.push(values.get(target).copied().unwrap_or(0.0));
                weights.push(importance.get(target).map_or(0.0, |own| own * share * recency));
            }
        }
        let total: f64 = weights.iter().sum();
        weights.iter_mut().for_each(|weight| *weight /= total);
        Self { actual, weights }
    }

    /// The weighted mean absolute error.
    pub fn loss(&self, paths: &[f64]) -> f64 {
        let terms = paths.iter().zip(&self.actual).zip(&self.weights);
        terms.map(|((forecast, actual), weight)| weight * (actual - forecast).abs()).sum()
    }
}
