//! Takes the cells of a fit, with their weights, to a longer series.
//!
//! Nothing is searched. Each cell estimates its level, season, subspace or coefficients again.

use super::anchor::Anchor;
use super::assemble::{Ensemble, Outcome};
use super::constants::*;
use super::far::Trial;
use super::history::{Histories, History, Scaled};
use super::recurrences::{Candidate, Form};
use super::scoring::{Scored, Targets};
use super::state::{Effects, Family, ScaleState, Spread, State};
use super::summary::{CellSummary, Kind, Summary};
use super::transform::Transform;
use crate::runtime::{Job, Result};

/// `histories` hold the series of `state` and `added` further points. None if the cells cannot
/// take them.
pub fn with_cells_of(
    state: &State,
    summary: &Summary,
    histories: &Histories,
    added: usize,
    job: &Job,
) -> Result<Option<Outcome>> {
    let (history, whole) = (&histories.recent, histories.whole());
    let targets = Targets::new(history, &history.values, &history.error_weights);
    let anchors = Anchor::of_each_scale(history, &Trial::default(), job)?;
    // The new points need one-step forecasts, and so do any that the old fit stepped over.
    let added = (added + state.skipped).saturating_sub(history.series.len() - history.length());

    let mut near = Vec::new();
    for own in &state.scales {
        let Some(anchor) = anchors.get(usize::from(own.scale.log)) else { return Ok(None) };
        let Some(cells) = near_cells(own, state.unit, history, anchor, added, job)? else {
            return Ok(None);
        };
        for mut scored in cells {
            scored.restore(history.scales[usize::from(own.scale.log)].scale, &targets);
            near.push(scored);
        }
    }
    let mut far = Vec::new();
    for cell in &state.recurrences {
        let Some(scaled) = whole.scales.get(usize::from(cell.scale.log)) else { return Ok(None) };
        let (form, n) = (Form::of(cell), whole.length());
        let lengths = [n.saturating_sub(added), n].into_iter().filter(|&own| form.suits(own));
        let lengths: Vec<usize> = lengths.collect();
        match Candidate::new(form, scaled, &lengths, job)?.filter(|_| !lengths.is_empty()) {
            Some(candidate) => far.push((candidate, cell.weight)),
            None => return Ok(None),
        }
    }

    let (old, ratio) = (state.spread, state.unit / history.unit);
    let spread = Spread { first: old.first * ratio, reference: old.reference * ratio, ..old };
    let anchored = |(anchor, scaled): (&Anchor, &Scaled)| {
        let path = anchor.forecasts[anchor.forecasts.len() - 1].path(CHECKED_STEPS);
        path.map(|value| scaled.scale.restore(value) * history.unit).collect()
    };
    let mut guides: Vec<Vec<f64>> = anchors.iter().zip(&history.scales).map(anchored).collect();
    guides.extend(forecast_of_cells(state, job)?);
    let ensemble = Ensemble::new(histories, anchors, near, &far, &targets, job)?;
    let mut outcome = ensemble.outcome(histories, spread, Summary::default());
    outcome.summary = Summary { fallbacks: history.fallbacks.clone(), ..summary.clone() };
    let path = forecast_of_cells(&outcome.state, job)?;
    Ok(path.is_some_and(|path| stays_near(&path, whole.actual, &guides)).then_some(outcome))
}

/// The forecast without effects, waves or bounds; None if the state is unsound or overflows.
fn forecast_of_cells(state: &State, job: &Job) -> Result<Option<Vec<f64>>> {
    let (floor, ceiling) = (f64::NEG_INFINITY, f64::INFINITY);
    let bare =
        State { effects: Effects::default(), waves: vec![], floor, ceiling, ..state.clone() };
    let forecast = bare.forecast(CHECKED_STEPS, &[], job);
    job.check().map(|()| forecast.ok().map(|own| own.mean))
}

/// Whether `path` keeps near the range of `known` and of the `guides` so far. One odd value can make
/// a cell explode whose tolerance was earned on a clean series.
fn stays_near(path: &[f64], known: &[f64], guides: &[Vec<f64>]) -> bool {
    let widen = |(low, high): (f64, f64), value: &f64| (low.min(*value), high.max(*value));
    let mut range = known.iter().fold((f64::NAN, f64::NAN), widen);
    path.iter().enumerate().all(|(step, value)| {
        range = guides.iter().map(|guide| &guide[step]).fold(range, widen);
        let margin = UPDATE_MARGIN * (range.1 - range.0) + NEGLIGIBLE_LOSS * range.1.abs();
        (range.0 - margin..=range.1 + margin).contains(value)
    })
}

/// The anchor and the grid cells of the `old` scale, with their paths on that scale of `history`.
/// `unit` is that of the old state.
fn near_cells(
    old: &ScaleState,
    unit: f64,
    history: &History,
    anchor: &Anchor,
    added: usize,
    job: &Job,
) -> Result<Option<Vec<Scored>>> {
    let (log, mut cells) = (old.scale.log, vec![anchor.scored.clone()]);
    let scaled = &history.scales[usize::from(log)];
    cells[0].cell.weight = old.anchor_weight;
    let stretch = old.scale.times(unit / history.unit).range / scaled.scale.range;
    let origins = 1 + added.min(history.length() - history.first_grid_origin);
    let rolling = &anchor.forecasts[anchor.forecasts.len() - origins..];
    for Family { series, cells: own } in &old.families {
        let transform = Transform { log, input: series.input };
        let series = anchor.transformed(series.input, scaled);
        for own in own.chunk_by(|a, b| (a.window, a.method) == (b.window, b.method)) {
            let (window, method) = (own[0].window, own[0].method);
            let max_rank = own.iter().map(|cell| cell.rank).max().unwrap_or(1);
            if window + max_rank + origins > series.values.len() + 2 || !stretch.is_finite() {
                return Ok(None);
            }
            let grid = (window, max_rank, &[method][..]);
            let (paths, _) = series.forecast(grid, rolling, history.horizon, job)?;
            for cell in own {
                let (method, rank, weight) = (Kind::Grid(method), cell.rank, cell.weight);
                cells.push(Scored {
                    cell: CellSummary { transform, method, window, rank, weight, loss: 0.0 },
                    tolerance: cell.tolerance * stretch,
                    paths: paths[rank - 1].clone(),
                });
            }
        }
    }
    Ok(Some(cells))
}
