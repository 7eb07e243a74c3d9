//! How large the errors of a forecast will be, from those of its rolling forecasts.
//!
//! The mean absolute error h steps ahead is modelled as c h^g. Far steps have few errors, which
//! overlap, so a line through all steps in logarithms is steadier than each step's own mean. Where
//! stationary cells have weight, the line may bend once, so that the errors can level off.

use super::assemble::Ensemble;
use super::constants::*;
use super::history::{Histories, History};
use super::scoring::Scored;
use super::state::{Recurrence, Spread};
use crate::kernels::statistics::{mean, quantile};

/// The weighted mean's forecast from one origin, and what its errors count.
pub struct Rolling {
    pub origin: usize,
    pub weight: f64,
    pub path: Vec<f64>,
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
    // Abnormal values at the end have forecasts too.
    let end = history.length() + usize::from(history.outcome(history.length()).is_some());
    (history.first_origin..end).filter_map(forecast).collect()
}

/// The one-step forecasts and their spreads in the data's units, from the first origin that has one
/// to the end of the series.
pub fn one_step(history: &History, rolling: &[Rolling], spread: &Spread) -> [Vec<f64>; 2] {
    let means = rolling.iter().map(|forecast| forecast.path[0]);
    let end = rolling.last().map_or(history.length(), |last| last.origin + 1);
    let means = means.chain(history.series[end..].iter().copied());
    let spreads = means.clone().map(|mean| if mean.is_nan() { mean } else { spread.at(1, mean) });
    [means.map(|v| v * history.unit).collect(), spreads.map(|v| v * history.unit).collect()]
}

/// The logarithms of a step and of its mean error, and what the pair counts.
type Point = [f64; 3];

/// `far` has the forecasts of the far trial, if there was one.
pub fn estimate(histories: &Histories, ensemble: &Ensemble, far: &[Rolling]) -> Spread {
    let (history, rolling) = (&histories.recent, &ensemble.rolling[..]);
    let reference = mean(&history.values[history.length().saturating_sub(history.cycle)..]);
    let mut spread = Spread { reference, lowest_level: LOWEST_LEVEL, ..Spread::default() };
    if history.scales.iter().any(|scaled| scaled.scale.log) {
        spread.elasticity = likely_elasticity(history, rolling, spread);
    }
    let mut points = errors_by_step(history, rolling, spread);
    let count = rolling.iter().filter(|forecast| history.is_observed(forecast.origin)).count();
    let doubt = GROWTH_DOUBT / count as f64;

    let weight = |cell: &Recurrence| cell.weight;
    let share: f64 = ensemble.recurrences.iter().map(weight).sum();
    let level: f64 = ensemble.recurrences.iter().filter(|c| c.difference == 0).map(weight).sum();
    // How far the errors are expected to keep growing. A small share of either kind of cell is a
    // hedge, and says little about the series.
    let wandering = 1.0 - level * level * (3.0 - 2.0 * level);

    let last = |points: &[Point]| points.last().map_or(0.0, |point| point[0]);
    let mut knees = Vec::new();
    if share >= SHARE_FOR_A_KNEE {
        let reference = reference / histories.to_recent();
        let far = errors_by_step(histories.whole(), far, Spread { reference, ..spread });
        extend(&mut points, &far, histories.to_recent().ln(), wandering);
        let tried = (2..).map(|index| f64::from(index) * KNEE_SPACING);
        knees.extend(tried.take_while(|knee| knee + KNEE_SPACING < last(&points)));
    }
    knees.push(last(&points));
    let fits = knees.into_iter().map(|knee| bent_line(&points, knee, doubt, wandering));
    let (_, [start, growth, knee, late_growth]) =
        fits.min_by(|a, b| a.0.total_cmp(&b.0)).expect("there is a knee");
    // Twice the guard comes off, so that rounding cannot leave an exact forecast any spread.
    let first = (start.exp() - 2.0 * NEGLIGIBLE_ERROR).max(0.0);
    let first = first * (CALIBRATION + WIDENING_FOR_FEW / count as f64);
    let spread = Spread { first, growth, knee: knee.exp(), late_growth, ..spread };
    Spread { first: first * correction(history, rolling, &spread, share, wandering), ..spread }
}

/// The factor on `spread` that the one-step errors call for, where there are many. `share` is the
/// weight of the recurrences.
fn correction(
    history: &History,
    rolling: &[Rolling],
    spread: &Spread,
    share: f64,
    wandering: f64,
) -> f64 {
    let size = |own: &Rolling| {
        let size = (history.outcome(own.origin)? - own.path[0]).abs() / spread.at(1, own.path[0]);
        size.is_finite().then_some(size)
    };
    let mut sizes: Vec<f64> = rolling.iter().rev().filter_map(size).collect();
    if sizes.len() < FEWEST_CORRECTED_ERRORS {
        return 1.0;
    }
    // Calm and rough spells last, but a stationary series soon forgets them.
    let roots = |memory: f64| {
        let weights = (0..sizes.len()).map(|age| (-(age as f64) / memory).exp());
        let sum: f64 = weights.clone().zip(&sizes).map(|(weight, size)| weight * size.sqrt()).sum();
        sum / weights.sum::<f64>() + NEGLIGIBLE_ERROR
    };
    let [short, usual] = [SPELL_CYCLES, MEMORY_CYCLES]
        .map(|cycles| roots((cycles * history.cycle as f64).max(SHORTEST_SPELL)));
    let spell = (short / usual).powf(2.0 * wandering);
    // The mean of roots hides large errors even where they are common, as around holidays. Errors
    // that level off leave less room for them than errors that grow.
    let levelling = (share / SHARE_FOR_A_KNEE - 1.0).clamp(0.0, 1.0);
    let usual = USUAL_TAILS.1 - levelling * (USUAL_TAILS.1 - USUAL_TAILS.0);
    let tails = (quantile(&mut sizes, TAIL_QUANTILE) / usual).max(1.0);
    (spell * tails).clamp(CORRECTIONS.0, CORRECTIONS.1)
}

/// A point for each step that has errors. Far steps count less, since their errors overlap.
fn errors_by_step(history: &History, rolling: &[Rolling], spread: Spread) -> Vec<Point> {
    (1..=rolling.first().map_or(0, |forecast| forecast.path.len()))
        .map(|step| (step as f64, mean_error(history, rolling, spread, step)))
        .filter(|(_, (_, weight))| *weight > 0.0)
        .map(|(step, (error, weight))| [step.ln(), error.ln(), weight / step])
        .collect()
}

/// Continues `near` by the later of the `far` points, which `shift` takes to the same unit. As far
/// as the series is `wandering`, they give only the shape, and are moved to meet the near ones.
fn extend(near: &mut Vec<Point>, far: &[Point], shift: f64, wandering: f64) {
    let shared = near.len().min(far.len());
    let pairs = || near.iter().zip(far).skip(shared / 2);
    let gap = mean(&pairs().map(|(near, far)| near[1] - far[1]).collect::<Vec<_>>());
    let worth = mean(&pairs().map(|(near, far)| near[2] / far[2]).collect::<Vec<_>>());
    let shift = shift + wandering * (gap - shift);
    near.extend(far[shared..].iter().map(|&[x, y, weight]| [x, y + shift, weight * worth]));
}

/// The misfit of a line through `points` that bends at `knee`; and its value at step 1, its first
/// slope, the knee and its second slope. Both slopes are drawn towards 0 unless it is `wandering`.
fn bent_line(points: &[Point], knee: f64, doubt: f64, wandering: f64) -> (f64, [f64; 4]) {
    let (early, late) = points.split_at(points.partition_point(|point| point[0] <= knee));
    let sum = |points: &[Point], term: &dyn Fn(f64, f64) -> f64| {
        points.iter().map(|&[x, y, weight]| weight * term(x, y)).sum::<f64>()
    };
    let total = sum(early, &|_, _| 1.0);
    let (step, error) = (sum(early, &|x, _| x) / total, sum(early, &|_, y| y) / total);
    let variance = sum(early, &|x, _| (x - step).powi(2)) / total;
    let covariance = sum(early, &|x, y| (x - step) * (y - error)) / total;
    let growth = (covariance + doubt * USUAL_GROWTH * wandering) / (variance + doubt);
    let growth = growth.clamp(GROWTHS.0, GROWTHS.1);
    let at_knee = error + growth * (knee - step);

    let expected = growth * wandering;
    let doubt = LATE_DOUBT * sum(points, &|_, _| 1.0);
    let rise = sum(late, &|x, y| (x - knee) * (y - at_knee)) + doubt * expected;
    let late_growth = rise / (sum(late, &|x, _| (x - knee).powi(2)) + doubt);
    let late_growth = late_growth.clamp(GROWTHS.0, GROWTHS.1);
    let line = |x: f64| at_knee + (x - knee) * if x <= knee { growth } else { late_growth };
    let misfit =
        sum(points, &|x, y| (y - line(x)).powi(2)) + doubt * (late_growth - expected).powi(2);
    (misfit, [line(0.0), growth, knee, late_growth])
}

/// Weighs additive against proportional one-step errors by their Laplace likelihoods.
fn likely_elasticity(history: &History, rolling: &[Rolling], additive: Spread) -> f64 {
    let proportional = Spread { elasticity: 1.0, ..additive };
    let (additive_error, total) = mean_error(history, rolling, additive, 1);
    let (proportional_error, _) = mean_error(history, rolling, proportional, 1);
    let stretch: f64 = (rolling.iter().filter(|own| history.outcome(own.origin).is_some()))
        .map(|forecast| forecast.weight * proportional.level_factor(forecast.path[0]).ln())
        .sum();
    let odds = total * (additive_error / proportional_error).ln() - stretch;
    1.0 / (1.0 + (-LIKELIHOOD_SHARE * odds).exp())
}

/// The mean absolute error `step` ahead at the reference level, above zero, and the weight behind
/// it. It comes from the errors' roots, so that one past slump does not widen every interval.
fn mean_error(history: &History, rolling: &[Rolling], spread: Spread, step: usize) -> (f64, f64) {
    let (mut sum, mut total) = (0.0, 0.0);
    for forecast in rolling {
        let Some(actual) = history.outcome(forecast.origin + step - 1) else { continue };
        let value = forecast.path[step - 1];
        let error = (actual - value).abs();
        sum += forecast.weight * (error / spread.level_factor(value)).sqrt();
        total += forecast.weight;
    }
    ((sum / total).powi(2) * NORMAL_ROOT_MEAN + NEGLIGIBLE_ERROR, total)
}
