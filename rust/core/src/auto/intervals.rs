//! How large the errors of a forecast will be, from those of its rolling forecasts.
//!
//! The mean absolute error h steps ahead is modelled as c h^g. Far steps have few errors, which
//! overlap, so a line through all steps in logarithms is steadier than each step's own mean.

use super::history::History;

/// The growth of a random walk's errors, and how many errors it counts for beside those seen.
const USUAL_GROWTH: f64 = 0.5;
const GROWTH_DOUBT: f64 = 10.0;
/// The spread is the mean error times this plus the next over the number of errors. The weights
/// were fitted to those very errors, which matters most when they are few.
const CALIBRATION: f64 = 0.87;
const WIDENING_FOR_FEW: f64 = 10.0;
/// The mean magnitude of a normal variable over the squared mean of its root.
const NORMAL_ROOT_MEAN: f64 = 1.1803;
/// Rolling errors are not independent, so their likelihood counts only in part.
const LIKELIHOOD_SHARE: f64 = 0.5;
/// Keeps the logarithm of an error finite.
const NEGLIGIBLE: f64 = 1e-17;
/// Below this share of the recent level, errors stop shrinking.
const LOWEST_LEVEL: f64 = 0.1;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Spread {
    /// The expected absolute error one step ahead, at the level `reference`.
    pub first: f64,
    /// The exponent g of its growth with the step.
    pub growth: f64,
    /// Errors scale with the level to this power: 0 if additive, 1 if proportional.
    pub elasticity: f64,
    pub reference: f64,
}

/// The ensemble's forecasts from one origin, and what they count.
pub struct Trial {
    pub length: usize,
    pub weight: f64,
    pub path: Vec<f64>,
}

impl Spread {
    /// The expected absolute error of a forecast `mean`, `step` ahead.
    pub fn at(&self, step: usize, mean: f64) -> f64 {
        self.first * (step as f64).powf(self.growth) * self.level_factor(mean)
    }

    fn level_factor(&self, level: f64) -> f64 {
        if self.elasticity == 0.0 {
            return 1.0;
        }
        (level / self.reference).max(LOWEST_LEVEL).powf(self.elasticity)
    }

    pub fn estimate(history: &History, trials: &[Trial]) -> Self {
        let recent = &history.values[history.length().saturating_sub(history.unit())..];
        let reference = recent.iter().sum::<f64>() / recent.len() as f64;
        let mut spread = Self { first: 0.0, growth: 0.0, elasticity: 0.0, reference };
        if history.is_positive() {
            spread.elasticity = spread.likely_elasticity(history, trials);
        }
        // (log step, log mean error, weight) of each step that has errors.
        let points: Vec<[f64; 3]> = (1..=history.scored_steps())
            .map(|step| (step as f64, spread.mean_error(history, trials, step)))
            .filter(|(_, (_, weight))| *weight > 0.0)
            .map(|(step, (error, weight))| [step.ln(), (error + NEGLIGIBLE).ln(), weight / step])
            .collect();
        let total: f64 = points.iter().map(|point| point[2]).sum();
        let mean = |term: &dyn Fn(f64, f64) -> f64| {
            points.iter().map(|&[x, y, weight]| weight * term(x, y)).sum::<f64>() / total
        };
        let (step, error) = (mean(&|x, _| x), mean(&|_, y| y));
        let variance = mean(&|x, _| (x - step).powi(2));
        let covariance = mean(&|x, y| (x - step) * (y - error));
        let count = (trials.iter().filter(|trial| history.importance[trial.length] > 0.0)).count();
        let doubt = GROWTH_DOUBT / count as f64;
        let growth = ((covariance + doubt * USUAL_GROWTH) / (variance + doubt)).clamp(0.0, 1.0);
        let first = ((error - growth * step).exp() - 2.0 * NEGLIGIBLE).max(0.0);
        spread.first = first * (CALIBRATION + WIDENING_FOR_FEW / count as f64);
        spread.growth = growth;
        spread
    }

    /// Weighs additive against proportional one-step errors by their Laplace likelihoods.
    fn likely_elasticity(&self, history: &History, trials: &[Trial]) -> f64 {
        let proportional = Self { elasticity: 1.0, ..*self };
        let (additive_error, total) = self.mean_error(history, trials, 1);
        let (proportional_error, _) = proportional.mean_error(history, trials, 1);
        let stretch: f64 = (trials.iter().filter(|trial| history.importance[trial.length] > 0.0))
            .map(|trial| trial.weight * proportional.level_factor(trial.path[0]).ln())
            .sum();
        let odds = total * ((additive_error + NEGLIGIBLE) / (proportional_error + NEGLIGIBLE)).ln()
            - stretch;
        1.0 / (1.0 + (-LIKELIHOOD_SHARE * odds).exp())
    }

    /// The mean absolute error `step` ahead at the reference level, and the weight behind it. It is
    /// estimated from the errors' roots, so that one past slump does not widen every interval.
    fn mean_error(&self, history: &History, trials: &[Trial], step: usize) -> (f64, f64) {
        let (mut sum, mut total) = (0.0, 0.0);
        for trial in trials {
            let (target, forecast) = (trial.length + step - 1, trial.path[step - 1]);
            if history.importance.get(target).is_some_and(|&importance| importance > 0.0) {
                let error = (history.values[target] - forecast).abs();
                sum += trial.weight * (error / self.level_factor(forecast)).sqrt();
                total += trial.weight;
            }
        }
        ((sum / total).powi(2) * NORMAL_ROOT_MEAN, total)
    }
}
