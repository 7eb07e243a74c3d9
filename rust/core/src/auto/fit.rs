//! The outer stage of a fit: finds the seasons, takes the regressors' effects out of the series,
//! has the rest fitted, and gives the state the effects and the bounds.

use super::assemble::Outcome;
use super::plan::Options;
use super::seasons::{self, Seasons};
use super::state::{Effects, State};
use super::summary::{Kind, Summary};
use super::{intermittent, rate, regression, stages};
use crate::runtime::{Error, Job, Result};

/// One series, with what is known about it.
#[derive(Debug, Clone)]
pub struct Series<'a> {
    /// NaN marks a missing value.
    pub values: &'a [f64],
    /// The seasons that it has, or may have.
    pub seasons: Seasons,
    /// Each is as long as `values`, and finite wherever they are observed.
    pub regressors: &'a [Vec<f64>],
    /// The names of the first regressors, for fallbacks. Those without one come from a calendar,
    /// whose columns overlap by design.
    pub names: &'a [String],
}

impl<'a> Series<'a> {
    /// A series without regressors.
    pub fn new(values: &'a [f64], seasons: Seasons) -> Self {
        Self { values, seasons, regressors: &[], names: &[] }
    }
}

/// Chooses and weighs the cells for one series.
pub fn fit(series: &Series, options: &Options, job: &Job) -> Result<Outcome> {
    let &Series { values, regressors, .. } = series;
    let (floor, ceiling) = options.bounds.unwrap_or((natural_floor(values), f64::INFINITY));
    require_within(values, floor, ceiling)?;
    require_regressors(values, regressors)?;
    let mut roles = seasons::decide(values, &series.seasons);
    let (mut effects, mut fallbacks) = regression::estimate(series, &roles.all(), job)?;
    if !regressors.is_empty() {
        // A large effect can hide a season.
        let before = roles.all();
        roles = seasons::decide(&effects.remove(values, regressors), &series.seasons);
        if roles.all() != before {
            (effects, fallbacks) = regression::estimate(series, &roles.all(), job)?;
        }
    }
    let adjusted = effects.remove(values, regressors);
    let mut outcome =
        if options.is_automatic() && intermittent::rate(values, roles.for_a_rate()).is_some() {
            rate::fit(&adjusted, roles.for_a_rate(), &roles)?
        } else {
            stages::fit(&adjusted, &roles, options, job)?
        };
    outcome.summary.fallbacks.extend(fallbacks);
    let bounds_given = options.bounds.is_some();
    outcome.state = State { floor, ceiling, bounds_given, effects, ..outcome.state };
    Ok(with_one_step_restored(outcome, values.len(), regressors))
}

/// The fit after further `values`, with their `regressors`. The effects stay as they are. The
/// one-step forecasts of the outcome are those of the new values alone.
pub fn update(
    state: &State,
    summary: &Summary,
    values: &[f64],
    regressors: &[Vec<f64>],
    job: &Job,
) -> Result<Outcome> {
    state.validate()?;
    let &State { ceiling, bounds_given, .. } = state;
    let lifted = !bounds_given && natural_floor(values) < 0.0;
    let floor = if lifted { f64::NEG_INFINITY } else { state.floor };
    require_within(values, floor, ceiling)?;
    require_regressors(values, regressors)?;
    state.effects.require(regressors, values.len())?;
    let effects = state.effects.clone();
    let open = |&t: &usize| effects.at(regressors, t) == Effects::CLOSED && values[t].abs() > 0.0;
    if let Some(t) = (0..values.len()).find(open) {
        return Err(Error::Invalid(format!(
            "new value {t} is {:?} under a regressor that has always made the series 0: correct \
             it, or fit the whole series again",
            values[t]
        )));
    }
    let adjusted = [&state.series[..], &effects.remove(values, regressors)].concat();
    let mut outcome = match summary.cells.first() {
        Some(cell) if cell.method == Kind::Rate => rate::update(&adjusted, state, summary)?,
        _ => stages::update(&adjusted, state, summary, job)?,
    };
    outcome.state = State { floor, ceiling, bounds_given, effects, ..outcome.state };
    for column in [&mut outcome.one_step_mean, &mut outcome.one_step_spread] {
        let known = &column[column.len().saturating_sub(values.len())..];
        *column = [&vec![f64::NAN; values.len() - known.len()], known].concat();
    }
    Ok(with_one_step_restored(outcome, values.len(), regressors))
}

/// A series that is never negative is never forecast to be.
fn natural_floor(values: &[f64]) -> f64 {
    if values.iter().any(|&value| value < 0.0) { f64::NEG_INFINITY } else { 0.0 }
}

fn require_within(values: &[f64], floor: f64, ceiling: f64) -> Result<()> {
    match values.iter().position(|&value| value < floor || value > ceiling) {
        Some(t) => Err(Error::Invalid(format!(
            "the series is {:?} at position {t}, outside the bounds {floor:?} to {ceiling:?}: \
             correct the value, or widen `bounds`",
            values[t]
        ))),
        None => Ok(()),
    }
}

fn require_regressors(values: &[f64], regressors: &[Vec<f64>]) -> Result<()> {
    let covers = |column: &Vec<f64>| {
        column.len() == values.len()
            && column.iter().zip(values).all(|(x, y)| x.is_finite() || y.is_nan())
    };
    match regressors.iter().position(|column| !covers(column)) {
        Some(index) => Err(Error::Invalid(format!(
            "regressor {index} lacks a value: pass a finite one for each observed point"
        ))),
        None => Ok(()),
    }
}

/// Takes the one-step forecasts of the last of `length` points from the adjusted series to the data.
fn with_one_step_restored(mut outcome: Outcome, length: usize, regressors: &[Vec<f64>]) -> Outcome {
    let Outcome { state, one_step_mean, one_step_spread, .. } = &mut outcome;
    let first = length - one_step_mean.len();
    for ((mean, spread), t) in one_step_mean.iter_mut().zip(one_step_spread).zip(first..) {
        let adjusted = state.with_waves((*mean, *spread), t as f64 - length as f64);
        (*mean, *spread) = state.restore(adjusted.0, adjusted.1, state.effects.at(regressors, t));
    }
    outcome
}

impl Effects {
    /// The adjusted series: `values` as they would have been with each regressor at its centre.
    fn remove(&self, values: &[f64], regressors: &[Vec<f64>]) -> Vec<f64> {
        let adjusted = |(t, value): (usize, &f64)| match self.at(regressors, t) {
            Self::CLOSED => f64::NAN,
            effect if self.log => value / effect.exp(),
            effect => value - effect,
        };
        values.iter().enumerate().map(adjusted).collect()
    }
}
