//! Scores the cells of the grid, drops the explosive ones, and makes families of the best.

use super::anchor::Anchor;
use super::constants::*;
use super::history::History;
use super::plan::Task;
use super::scoring::{Scored, Targets, normalise, score};
use super::summary::{CellSummary, Fallback, Kind, Summary};
use crate::kernels::scale::rank_above;
use crate::runtime::{Job, Result};

/// The family of each transform among `tasks` that has a cell which does not explode. The weights
/// of a family sum to 1. The cells are counted in `summary`.
pub fn families(
    history: &History,
    anchors: &[Anchor],
    tasks: &[Task],
    targets: &Targets,
    summary: &mut Summary,
    job: &Job,
) -> Result<Vec<Vec<Scored>>> {
    let run = |_: &mut (), index: usize| search(history, anchors, &tasks[index], job);
    let mut searches = job.map(tasks.len(), || (), run)?.into_iter();
    let mut families = Vec::new();
    for group in tasks.chunk_by(|a, b| a.transform == b.transform) {
        let mut family = Vec::new();
        for (best, tried, dropped) in searches.by_ref().take(group.len()) {
            summary.cells_tried += tried;
            summary.cells_dropped += dropped;
            family.extend(best);
        }
        keep_best(&mut family);
        let mut weights: Vec<_> =
            family.iter().map(|s| score(s.cell.loss, CELL_SHARPNESS)).collect();
        normalise(&mut weights);
        for (scored, weight) in family.iter_mut().zip(weights) {
            scored.cell.weight = weight;
            scored.restore(history.scales[usize::from(scored.cell.transform.log)].scale, targets);
        }
        families.extend((!family.is_empty()).then_some(family));
    }
    if families.is_empty() && !tasks.is_empty() {
        summary.fallbacks.push(Fallback::GridExplodes);
    }
    Ok(families)
}

/// The best cells of one window, on their scale, and how many were tried and dropped.
///
/// A cell is dropped if it lacks a recurrence at some origin, or if it is explosive: its forecast
/// from the whole series leaves its anchor's by more than the anchor's worst error. A cell that has
/// been more accurate than its anchor may go further.
fn search(
    history: &History,
    anchors: &[Anchor],
    task: &Task,
    job: &Job,
) -> Result<(Vec<Scored>, usize, usize)> {
    let &Task { transform, window, max_rank, methods } = task;
    let (scale, steps) = (usize::from(transform.log), history.horizon);
    let (series, anchor) = (&history.scales[scale], &anchors[scale]);
    // A bridged value that underflows or overflows leaves nothing to decompose.
    if !series.scale.range.is_finite() {
        return Ok(Default::default());
    }
    let rolling = &anchor.forecasts[history.first_grid_origin - history.first_origin..];
    let series = anchor.transformed(transform.input, series);
    let (paths, values) = series.forecast((window, max_rank, methods), rolling, steps, job)?;
    let ranks = paths.len() / methods.len();
    let real_ranks = ranks.min(rank_above(&values, NEGLIGIBLE_COMPONENT * values[0]));
    let cells = methods.iter().flat_map(|&method| (1..=ranks).map(move |rank| (method, rank)));
    let anchored = &anchor.scored.paths[anchor.scored.paths.len() - steps..];
    let mut kept = Vec::new();
    for ((method, rank), paths) in cells.zip(paths).filter(|((_, rank), _)| *rank <= real_ranks) {
        let loss = anchor.targets.loss(&paths);
        let advantage = (anchor.scored.cell.loss / (loss + f64::EPSILON)).powi(TOLERANCE_POWER);
        let limit = anchor.worst_error * advantage.max(1.0);
        let mut last = paths[paths.len() - steps..].iter().zip(anchored);
        if loss.is_finite() && last.all(|(value, anchored)| (value - anchored).abs() <= limit) {
            let method = Kind::Grid(method);
            let cell = CellSummary { transform, method, window, rank, weight: 0.0, loss };
            let tolerance = TOLERANCE * anchor.worst_error * advantage;
            kept.push(Scored { cell, tolerance, paths });
        }
    }
    let tried = methods.len() * real_ranks;
    let dropped = tried - kept.len();
    keep_best(&mut kept);
    Ok((kept, tried, dropped))
}

/// Keeps the cells with the least loss, in order; among equals, the earlier ones.
fn keep_best(cells: &mut Vec<Scored>) {
    let loss = |scored: &Scored| scored.cell.loss.max(NEGLIGIBLE_LOSS);
    cells.sort_by(|a, b| loss(a).total_cmp(&loss(b)));
    cells.truncate(FAMILY_SIZE);
}
