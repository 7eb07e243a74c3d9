//! Prepares an adjusted series for its cells: takes out its waves, and masks its abnormal episodes.

use super::assemble::Outcome;
use super::history::{Histories, points_for_season};
use super::plan::Options;
use super::seasons::{self, Roles, Seasons};
use super::state::{State, Wave};
use super::summary::{Fallback, Summary};
use super::update::with_cells_of;
use super::{ensemble, episodes, waves};
use crate::runtime::{Job, Result};

/// The state has neither effects nor bounds.
pub fn fit(adjusted: &[f64], roles: &Roles, options: &Options, job: &Job) -> Result<Outcome> {
    let (mut rest, mut found) = (adjusted.to_vec(), Vec::new());
    for &period in &roles.smooth {
        if let Some(wave) = waves::estimate(&rest, period, &roles.whole, roles.given, job)? {
            wave.remove(&mut rest);
            found.push(wave);
        }
    }
    let cells = |histories: &Histories| ensemble::fit(histories, roles, options, job);
    let mut outcome = with_cells(adjusted, &rest, found, roles.main, cells)?;
    // Where a wave has been seen only once it absorbs the noise, which the rolling errors then lack.
    let State { series, waves, spread, .. } = &mut outcome.state;
    let once = |wave: &Wave| (2.0 - series.len() as f64 / wave.period).max(0.0);
    spread.first *= 1.0 + waves.iter().map(once).sum::<f64>();
    report_seasons(&mut outcome, roles);
    Ok(outcome)
}

/// `adjusted` is the series of `state` and further values. The waves stay as they are.
pub fn update(adjusted: &[f64], state: &State, summary: &Summary, job: &Job) -> Result<Outcome> {
    let added = adjusted.len() - state.series.len();
    let waves: Vec<Wave> = state.waves.iter().map(|wave| wave.later(added)).collect();
    let mut rest = adjusted.to_vec();
    waves.iter().for_each(|wave| wave.remove(&mut rest));
    let cells = |histories: &Histories| {
        if let Some(kept) = with_cells_of(state, summary, histories, added, job)? {
            return Ok(kept);
        }
        let roles = seasons::decide(&rest, &Seasons::Given(vec![state.period as f64]));
        let mut outcome = ensemble::fit(histories, &roles, &Options::default(), job)?;
        outcome.summary.period = summary.period;
        outcome.summary.periods.clone_from(&summary.periods);
        outcome.summary.fallbacks.push(Fallback::FittedAgain);
        Ok(outcome)
    };
    with_cells(adjusted, &rest, waves, state.period, cells)
}

/// What `cells` make of `rest`, which the `waves` leave of the `adjusted` series, once its abnormal
/// episodes are gaps.
fn with_cells(
    adjusted: &[f64],
    rest: &[f64],
    waves: Vec<Wave>,
    period: usize,
    cells: impl FnOnce(&Histories) -> Result<Outcome>,
) -> Result<Outcome> {
    let (mut masked, episodes) = (rest.to_vec(), episodes::find(rest, period));
    episodes.iter().for_each(|episode| masked[episode.clone()].fill(f64::NAN));
    let mut outcome = cells(&Histories::new([&masked, rest], period)?)?;
    // It is no fallback if only the removal of a wave took the series below zero.
    let positive = !adjusted.iter().any(|&value| value <= 0.0);
    outcome.summary.fallbacks.retain(|own| !(positive && *own == Fallback::NoLogarithm));
    outcome.summary.fallbacks.extend(episodes.last().map(|last| Fallback::Outliers {
        count: episodes.iter().map(ExactSizeIterator::len).sum(),
        age: rest.len() - last.end,
    }));
    outcome.state.series = adjusted[adjusted.len() - outcome.state.series.len()..].to_vec();
    outcome.state.waves = waves;
    Ok(outcome)
}

/// Names the seasons in use in the summary.
fn report_seasons(Outcome { state, summary, .. }: &mut Outcome, roles: &Roles) {
    let smooth = state.waves.iter().map(|wave| wave.period);
    let whole = roles.confirmed.iter().copied().filter(|_| state.period > 1);
    summary.periods = whole.chain(smooth.clone()).collect();
    summary.periods.sort_by(f64::total_cmp);
    summary.periods.dedup_by_key(|period| period.round());
    let in_use = |period: f64| summary.periods.iter().any(|own| own.round() == period.round());
    if state.period > 1 || in_use(roles.period as f64) {
        summary.period = roles.period;
        summary.fallbacks.retain(|fallback| !matches!(fallback, Fallback::NoSeason { .. }));
    }
    let observed = state.series.iter().filter(|value| !value.is_nan()).count();
    for &length in roles.smooth.iter().filter(|&&own| roles.given && !in_use(own)) {
        let (period, twice) = (length.round() as usize, (2.0 * length).ceil() as usize + 1);
        let needed = if roles.is_in_step(length) { points_for_season(period) } else { twice };
        let missed = Fallback::NoSeason { period, needed, observed };
        summary.fallbacks.extend((period != roles.period).then_some(missed));
    }
}
