//! The fit of an intermittent series: one cell, which holds its steady rate.

use super::assemble::{Outcome, bare_state};
use super::history::Histories;
use super::intermittent;
use super::seasons::Roles;
use super::state::{Extrapolation, Scale, ScaleState, Spread, State};
use super::summary::{CellSummary, Kind, Summary};
use super::transform::{Input, Transform};
use crate::kernels::statistics::mean;
use crate::runtime::Result;

/// The rate follows a season of `period` if the series shows one.
pub fn fit(adjusted: &[f64], period: usize, roles: &Roles) -> Result<Outcome> {
    let mut outcome = estimate(adjusted, period)?;
    let named = roles.all().into_iter().filter(|own| own.round() as usize == period);
    let seasonal = outcome.state.scales[0].anchor.season.len() > 1;
    outcome.summary.periods = named.filter(|_| seasonal).collect();
    outcome.summary.period = roles.period;
    Ok(outcome)
}

/// `adjusted` is the series of `state` and further values.
pub fn update(adjusted: &[f64], state: &State, summary: &Summary) -> Result<Outcome> {
    let outcome = estimate(adjusted, state.period)?;
    let summary = Summary { fallbacks: outcome.summary.fallbacks, ..summary.clone() };
    Ok(Outcome { summary, ..outcome })
}

fn estimate(adjusted: &[f64], period: usize) -> Result<Outcome> {
    let histories = Histories::new([adjusted; 2], 1)?;
    let (series, unit) = (histories.whole().series, histories.recent.unit);
    let rate = intermittent::steady(series, period);
    let anchor = Extrapolation {
        level: rate.level / unit,
        drift: 0.0,
        fading_drift: 0.0,
        damping: 0.0,
        season: rate.season.iter().map(|term| term / unit).collect(),
    };
    let scale = Scale { log: false, low: 0.0, range: 1.0 };
    let spread = Spread { first: rate.spread / unit, knee: 1.0, ..Spread::default() };
    let state = State {
        period,
        scales: vec![ScaleState { scale, anchor, anchor_weight: 1.0, families: Vec::new() }],
        ..bare_state(&histories, spread)
    };

    let errors = series.iter().zip(&rate.one_step).map(|(y, own)| (y / unit - own / unit).abs());
    let errors: Vec<f64> = errors.filter(|error| !error.is_nan()).collect();
    let (transform, loss) = (Transform { log: false, input: Input::Levels }, mean(&errors) * unit);
    let cell = CellSummary { transform, method: Kind::Rate, window: 1, rank: 1, weight: 1.0, loss };
    let summary = Summary {
        cells: vec![cell],
        fallbacks: histories.recent.fallbacks.clone(),
        test_size: errors.len(),
        horizon: 1,
        ..Summary::default()
    };
    let spread = |own: &f64| if own.is_nan() { f64::NAN } else { rate.spread };
    let one_step_spread = rate.one_step.iter().map(spread).collect();
    Ok(Outcome { state, summary, one_step_mean: rate.one_step, one_step_spread })
}
