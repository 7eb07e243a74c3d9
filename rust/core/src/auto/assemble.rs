//! From weighed cells to what a fit gives: its state, its summary and its one-step forecasts.

use super::anchor::Anchor;
use super::constants::*;
use super::history::Histories;
use super::intervals::{self, Rolling};
use super::recurrences::Candidate;
use super::scoring::{Scored, Targets};
use super::state::{Effects, Family, GridCell, Recurrence, Restraint, ScaleState, Spread, State};
use super::summary::{CellSummary, Kind, Summary};
use super::transform::{Input, Transform};
use crate::runtime::{Job, Result};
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

/// All the cells that have weight.
pub struct Ensemble {
    anchors: Vec<Anchor>,
    /// Heaviest first. The weights sum to 1.
    cells: Vec<Scored>,
    /// The stored form of those that are recurrences.
    pub recurrences: Vec<Recurrence>,
    /// The near forecasts of the weighted mean.
    pub rolling: Vec<Rolling>,
}

impl Ensemble {
    /// The `near` cells, which are unit-root anchors and cells of the grid, share the weight that
    /// the `far` ones leave.
    pub fn new(
        histories: &Histories,
        anchors: Vec<Anchor>,
        near: Vec<Scored>,
        far: &[(Candidate, f64)],
        targets: &Targets,
        job: &Job,
    ) -> Result<Self> {
        let (history, factor) = (&histories.recent, histories.to_recent());
        let (mut cells, mut recurrences) = (near, Vec::new());
        let left = 1.0 - far.iter().map(|(_, weight)| weight).sum::<f64>();
        let total: f64 = cells.iter().map(|scored| scored.cell.weight).sum();
        cells.iter_mut().for_each(|scored| scored.cell.weight *= left.max(0.0) / total);
        for (candidate, weight) in far {
            let ages = (0..=history.length() - history.first_origin).rev();
            let mut paths = candidate.paths(ages, history.horizon, job)?;
            paths.iter_mut().for_each(|value| *value *= factor);
            let cell = candidate.summary(*weight, targets.loss(&paths));
            cells.push(Scored { cell, tolerance: 0.0, paths });
            let stored = candidate.stored(*weight);
            recurrences.push(Recurrence { scale: stored.scale.times(factor), ..stored });
        }
        cells.retain(|scored| scored.cell.weight > 0.0);
        cells.sort_by(|a, b| b.cell.weight.total_cmp(&a.cell.weight));
        let rolling = intervals::rolling_forecasts(history, &cells);
        Ok(Self { anchors, cells, recurrences, rolling })
    }

    /// Copies all that the forecasts need, constants included.
    pub fn outcome(self, histories: &Histories, spread: Spread, summary: Summary) -> Outcome {
        let history = &histories.recent;
        let scales = self.scales(histories);
        let state =
            State { scales, recurrences: self.recurrences, ..bare_state(histories, spread) };
        let in_data_units = |s: &Scored| CellSummary { loss: s.cell.loss * history.unit, ..s.cell };
        let summary = Summary { cells: self.cells.iter().map(in_data_units).collect(), ..summary };
        let [one_step_mean, one_step_spread] = intervals::one_step(history, &self.rolling, &spread);
        Outcome { state, summary, one_step_mean, one_step_spread }
    }

    fn scales(&self, histories: &Histories) -> Vec<ScaleState> {
        let mut scales = Vec::new();
        for (scaled, anchor) in histories.recent.scales.iter().zip(&self.anchors) {
            let log = scaled.scale.log;
            let family = |input| {
                let cells = grid_cells(&self.cells, Transform { log, input });
                let series = || anchor.transformed(input, scaled);
                (!cells.is_empty()).then(|| Family { series: series(), cells })
            };
            let inputs = [Input::Levels, Input::Differences, Input::Remainder];
            let families: Vec<_> = inputs.into_iter().filter_map(family).collect();
            let mut cells = self.cells.iter().map(|scored| scored.cell);
            let own = cells.find(|cell| cell.transform.log == log && cell.method == Kind::Anchor);
            scales.extend((own.is_some() || !families.is_empty()).then(|| ScaleState {
                scale: scaled.scale,
                anchor: anchor.forecasts[anchor.forecasts.len() - 1].clone(),
                anchor_weight: own.map_or(0.0, |cell| cell.weight),
                families,
            }));
        }
        scales
    }
}

/// A state that has no cells, effects, waves or bounds yet.
pub fn bare_state(histories: &Histories, spread: Spread) -> State {
    let history = &histories.recent;
    State {
        series: histories.whole().actual.to_vec(),
        skipped: history.series.len() - history.length(),
        period: history.period,
        unit: history.unit,
        floor: f64::NEG_INFINITY,
        ceiling: f64::INFINITY,
        bounds_given: false,
        effects: Effects::default(),
        waves: Vec::new(),
        scales: Vec::new(),
        recurrences: Vec::new(),
        restraint: Restraint {
            horizon: history.horizon,
            growth: TOLERANCE_GROWTH,
            faded_at: FADED_AT,
        },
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
