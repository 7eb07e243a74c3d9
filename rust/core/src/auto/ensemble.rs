//! Runs the stages of a fit, and weighs the anchors and the families against each other.
//!
//! An anchor competes as a family of one. A cell's weight in the forecast is its weight in its
//! family times the family's.

use super::anchor::Anchor;
use super::constants::*;
use super::history::History;
use super::plan::{self, Options};
use super::scoring::{Scored, Targets, confidence, normalise};
use super::state::{Effects, Family, GridCell, Restraint, ScaleState, Spread, State};
use super::summary::{CellSummary, Kind, Summary};
use super::transform::{Input, Transform};
use super::{grid, intervals};
use crate::runtime::{Error, Job, Result};
use crate::search::Method;

/// What a fit gives.
#[derive(Debug, Clone)]
pub struct Outcome {
    /// What forecasts.
    pub state: State,
    /// What was chosen.
    pub summary: Summary,
    /// The rolling one-step forecasts of the last points of the series; NaN where there is none.
    pub one_step_mean: Vec<f64>,
    /// Their expected absolute errors.
    pub one_step_spread: Vec<f64>,
}

/// Chooses and weighs the cells for an adjusted series, in which NaN marks a missing value. A
/// `period` of 1 means no season. The state has neither effects nor bounds.
pub fn fit(series: &[f64], period: usize, options: &Options, job: &Job) -> Result<Outcome> {
    let history = &History::new(series, period.max(1))?;
    let targets = Targets::new(history, &history.values, &history.error_weights);
    let mut summary = Summary {
        period: history.period,
        periods: Vec::from_iter((history.period > 1).then_some(history.period as f64)),
        fallbacks: history.fallbacks.clone(),
        test_size: history.length() - history.first_grid_origin,
        horizon: history.horizon,
        ..Summary::default()
    };

    // The anchors. The better one picks the grid's scale, and sets the loss to beat.
    let anchor = |_: &mut (), index: usize| Anchor::new(history, &history.scales[index], job);
    let anchors = job.map(history.scales.len(), || (), anchor)?;
    let mut families: Vec<_> = anchors.iter().map(|anchor| vec![anchor.scored.clone()]).collect();
    for (family, scaled) in families.iter_mut().zip(&history.scales) {
        family[0].restore(scaled.scale, &targets);
    }
    let (plain, last) = (families[0][0].cell, families[families.len() - 1][0].cell);
    let better = if last.loss < plain.loss { last } else { plain };

    // The families of the grid.
    let tasks = plan::tasks(history, better.transform.log, options, &mut summary.fallbacks);
    plan::require_affordable(history, &tasks, job.threads())?;
    let grid = grid::families(history, &anchors, &tasks, &targets, &mut summary, job)?;

    // The weights.
    let cells = without_light_cells(if options.best_only && !grid.is_empty() {
        best_cell(grid)
    } else {
        families.extend(grid);
        weigh(families, |family| family_score(history, family, better.loss, &targets))
    })?;
    let in_data_units = |s: &Scored| CellSummary { loss: s.cell.loss * history.unit, ..s.cell };
    summary.cells = cells.iter().map(in_data_units).collect();

    // The spread, from the rolling errors of the weighted mean.
    let rolling = intervals::rolling_forecasts(history, &cells);
    let spread = intervals::estimate(history, &rolling);
    let [one_step_mean, one_step_spread] = intervals::one_step(history, &rolling, &spread);
    let state = state(history, &anchors, &cells, spread);
    Ok(Outcome { state, summary, one_step_mean, one_step_spread })
}

/// The fit of `series`, which is that of `state` and further adjusted values.
pub fn update(state: &State, _summary: &Summary, series: &[f64], job: &Job) -> Result<Outcome> {
    fit(series, state.period, &Options::default(), job)
}

/// The cells of all families, with their weights in the forecast.
fn weigh(families: Vec<Vec<Scored>>, score: impl Fn(&Vec<Scored>) -> f64) -> Vec<Scored> {
    let mut weights: Vec<f64> = families.iter().map(score).collect();
    normalise(&mut weights);
    let mut cells = Vec::new();
    for (mut family, weight) in families.into_iter().zip(weights) {
        family.iter_mut().for_each(|scored| scored.cell.weight *= weight);
        cells.extend(family);
    }
    cells
}

/// The logarithm of a family's weight, up to a constant: its prior, plus the evidence that its mean
/// forecast has a lower loss than `anchor_loss`.
fn family_score(history: &History, family: &[Scored], anchor_loss: f64, targets: &Targets) -> f64 {
    let origins = history.length() - history.first_grid_origin;
    let mut mean = vec![0.0; (origins + 1) * history.horizon];
    for scored in family {
        let paths = &scored.paths[scored.paths.len() - mean.len()..];
        mean.iter_mut().zip(paths).for_each(|(sum, value)| *sum += scored.cell.weight * value);
    }
    let negligible = NEGLIGIBLE_LOSS * history.scales[0].scale.range + f64::EPSILON;
    let gain = ((anchor_loss + negligible) / (targets.loss(&mean) + negligible)).ln();
    let evidence = gain * confidence(origins as f64);

    let (prior, must_hold_season) = match (family[0].cell.method, family[0].cell.transform.input) {
        (Kind::Anchor, _) => (ANCHOR_PRIOR, false),
        (_, Input::Levels) => (LEVELS_PRIOR, true),
        (_, Input::Differences) => (DIFFERENCES_PRIOR, true),
        (_, Input::Remainder) => (REMAINDER_PRIOR, false),
    };
    // A window shorter than the period forecasts no season, which a short horizon may not show.
    let too_short = must_hold_season && family.iter().all(|s| s.cell.window < history.period);
    let penalty = if too_short { SHORT_WINDOW_PRIOR } else { 0.0 };
    let decisive = DECISIVE_SHARPNESS * (evidence - DECISIVE_EVIDENCE).max(0.0);
    let score = prior.log_weight + prior.sharpness * evidence + decisive + penalty;
    if score.is_nan() { f64::NEG_INFINITY } else { score }
}

/// The cell of the grid with the least loss, alone and free of its anchor.
fn best_cell(families: Vec<Vec<Scored>>) -> Vec<Scored> {
    let cells = families.into_iter().flatten().filter(|scored| !scored.cell.loss.is_nan());
    let best = cells.min_by(|a, b| a.cell.loss.total_cmp(&b.cell.loss));
    Vec::from_iter(best.map(|Scored { cell, paths, .. }| Scored {
        cell: CellSummary { weight: 1.0, ..cell },
        tolerance: f64::INFINITY,
        paths,
    }))
}

/// The cells that are worth forecasting, heaviest first, with weights that sum to 1.
fn without_light_cells(mut cells: Vec<Scored>) -> Result<Vec<Scored>> {
    cells.retain(|scored| scored.cell.weight >= LEAST_WEIGHT);
    if cells.is_empty() {
        return Err(Error::Invalid(
            "the series spans too many orders of magnitude to forecast: pass its logarithm".into(),
        ));
    }
    let total: f64 = cells.iter().map(|scored| scored.cell.weight).sum();
    cells.iter_mut().for_each(|scored| scored.cell.weight /= total);
    cells.sort_by(|a, b| b.cell.weight.total_cmp(&a.cell.weight));
    Ok(cells)
}

/// Copies all that the forecasts of `cells` need, constants included.
fn state(history: &History, anchors: &[Anchor], cells: &[Scored], spread: Spread) -> State {
    let mut scales = Vec::new();
    for (scaled, anchor) in history.scales.iter().zip(anchors) {
        let log = scaled.scale.log;
        let family = |input| {
            let cells = grid_cells(cells, Transform { log, input });
            let series = || anchor.transformed(input, scaled);
            (!cells.is_empty()).then(|| Family { series: series(), cells })
        };
        let inputs = [Input::Levels, Input::Differences, Input::Remainder];
        let mut own = cells.iter().map(|s| s.cell).filter(|cell| cell.transform.log == log);
        scales.extend(own.clone().next().map(|_| ScaleState {
            scale: scaled.scale,
            anchor: anchor.forecasts[anchor.forecasts.len() - 1].clone(),
            anchor_weight: own.find(|c| c.method == Kind::Anchor).map_or(0.0, |c| c.weight),
            families: inputs.into_iter().filter_map(family).collect(),
        }));
    }
    let &History { period, unit, horizon, .. } = history;
    let restraint = Restraint { horizon, growth: TOLERANCE_GROWTH, faded_at: FADED_AT };
    State {
        series: history.series.to_vec(),
        period,
        unit,
        floor: f64::NEG_INFINITY,
        ceiling: f64::INFINITY,
        bounds_given: false,
        effects: Effects::default(),
        scales,
        restraint,
        spread,
    }
}

/// The grid cells on one transform, with those that share a decomposition together.
fn grid_cells(cells: &[Scored], transform: Transform) -> Vec<GridCell> {
    let mut found = Vec::new();
    for &Scored { cell, tolerance, .. } in cells.iter().filter(|s| s.cell.transform == transform) {
        if let CellSummary { method: Kind::Grid(method), window, rank, weight, .. } = cell {
            found.push(GridCell { method, window, rank, weight, tolerance });
        }
    }
    found.sort_by_key(|cell| (cell.window, cell.method == Method::Vector, cell.rank));
    found
}
