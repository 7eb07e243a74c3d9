//! How large the errors of a forecast will be, from those of its rolling forecasts.
//!
//! The mean absolute error h steps ahead is modelled as c h^g. Far steps have few errors, which
//! overlap, so a line through all steps in logarithms is steadier than each step's own mean.

use super::constants::*;
use super::history::History;
use super::scoring::Scored;
use super::state::Spread;
use crate::kernels::statistics::mean;

/// The weighted mean's forecast from one origin, and what its errors count.
pub struct Rolling {
    origin: usize,
    weight: f64,
    path: Vec<f64>,
}

/// Before the grid's first origin, the anchors stand in for the weighted mean, and count only as
/// much as their weight.
pub fn rolling_forecasts(history: &History, cells: &[Scored]) -> Vec<Rolling> {
    let forecast = |origin: usize| {
        let own = |scored| Some((Scored::paths_from(scored, origin, history)?, scored.cell.weight));
        let share: f64 = cells.iter().filter_map(own).map(|(_, weight)| weight).sum();
        let mut path = vec![0.0; history.horizon];
        for (own, weight) in cells.iter().filter_map(own) {
            path.iter_mut().zip(own).for_each(|(sum, value)| *sum += weight / share * value);
        }
        let weight = share * history.origin_weight(origin);
        (share > 0.0).then_some(Rolling { origin, weight, path })
    };
    (history.first_origin..history.length()).filter_map(forecast).collect()
}

/// The one-step forecasts and their spreads in the data's units, from the first origin that has one
/// to the end of the series.
pub fn one_step(history: &History, rolling: &[Rolling], spread: &Spread) -> [Vec<f64>; 2] {
    let means = rolling.iter().map(|forecast| forecast.path[0]);
    let means = means.chain(history.series[history.length()..].iter().copied());
    let spreads = means.clone().map(|mean| if mean.is_nan() { mean } else { spread.at(1, mean) });
    [means.map(|v| v * history.unit).collect(), spreads.map(|v| v * history.unit).collect()]
}

pub fn estimate(history: &History, rolling: &[Rolling]) -> Spread {
    let reference = mean(&history.values[history.length().saturating_sub(history.cycle)..]);
    let mut spread = Spread { reference, lowest_level: LOWEST_LEVEL, ..Spread::default() };
    if history.scales.iter().any(|scaled| scaled.scale.log) {
        spread.elasticity = likely_elasticity(history, rolling, spread);
    }
    // The logarithms of the step and of its mean error, and its weight, where there are errors.
    let points: Vec<[f64; 3]> = (1..=history.horizon)
        .map(|step| (step as f64, mean_error(history, rolling, spread, step)))
        .filter(|(_, (_, weight))| *weight > 0.0)
        .map(|(step, (error, weight))| [step.ln(), error.ln(), weight / step])
        .collect();
    let total: f64 = points.iter().map(|point| point[2]).sum();
    let average = |term: &dyn Fn(f64, f64) -> f64| {
        points.iter().map(|&[x, y, weight]| weight * term(x, y)).sum::<f64>() / total
    };
    let (step, error) = (average(&|x, _| x), average(&|_, y| y));
    let variance = average(&|x, _| (x - step).powi(2));
    let covariance = average(&|x, y| (x - step) * (y - error));
    let count = rolling.iter().filter(|forecast| history.is_observed(forecast.origin)).count();
    let doubt = GROWTH_DOUBT / count as f64;
    let growth = (covariance + doubt * USUAL_GROWTH) / (variance + doubt);
    let growth = growth.clamp(GROWTHS.0, GROWTHS.1);
    // Twice the guard comes off, so that rounding cannot leave an exact forecast any spread.
    let first = ((error - growth * step).exp() - 2.0 * NEGLIGIBLE_ERROR).max(0.0);
    Spread { first: first * (CALIBRATION + WIDENING_FOR_FEW / count as f64), growth, ..spread }
}

/// Weighs additive against proportional one-step errors by their Laplace likelihoods.
fn likely_elasticity(history: &History, rolling: &[Rolling], additive: Spread) -> f64 {
    let proportional = Spread { elasticity: 1.0, ..additive };
    let (additive_error, total) = mean_error(history, rolling, additive, 1);
    let (proportional_error, _) = mean_error(history, rolling, proportional, 1);
    let stretch: f64 = (rolling.iter().filter(|forecast| history.is_observed(forecast.origin)))
        .map(|forecast| forecast.weight * proportional.level_factor(forecast.path[0]).ln())
        .sum();
    let odds = total * (additive_error / proportional_error).ln() - stretch;
    1.0 / (1.0 + (-LIKELIHOOD_SHARE * odds).exp())
}

/// The mean absolute error `step` ahead at the reference level, above zero, and the weight behind
/// it. It comes from the errors' roots, so that one past slump does not widen every interval.
fn mean_error(history: &History, rolling: &[Rolling], spread: Spread, step: usize) -> (f64, f64) {
    let (mut sum, mut total) = (0.0, 0.0);
    for forecast in rolling.iter().filter(|own| history.is_observed(own.origin + step - 1)) {
        let value = forecast.path[step - 1];
        let error = (history.values[forecast.origin + step - 1] - value).abs();
        sum += forecast.weight * (error / spread.level_factor(value)).sqrt();
        total += forecast.weight;
    }
    ((sum / total).powi(2) * NORMAL_ROOT_MEAN + NEGLIGIBLE_ERROR, total)
}
