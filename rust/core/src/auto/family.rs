//! The cells of one kind on one transform, weighed among themselves.

use super::history::History;
use super::model::Member;
use super::plan::Task;
use super::scoring::Targets;
use super::source::{Cell, Input, Source, Span};
use super::unit_root::Blend;
use super::weights;
use crate::runtime::{Job, Result};

/// The most cells of one family that take part in a forecast.
pub const KEPT_CELLS: usize = 8;
const CELL_SHARPNESS: f64 = 5.0;
/// A cell is explosive if it leaves its anchor by more than the anchor's worst error. Beyond this
/// share of that error it starts to fade into the anchor. A more accurate cell may stray further.
const REACH: f64 = 0.3;

/// A cell of the grid, or a blend of unit-root cells, with its rolling forecasts.
pub struct Entry {
    /// The position of its view in the history.
    pub view: usize,
    /// None for a blend of unit-root cells.
    pub member: Option<Member>,
    pub weight: f64,
    /// The weighted mean absolute error over the grid's origins, on the history's scale.
    pub loss: f64,
    /// The training length of its first forecast.
    pub first: usize,
    /// `History::scored_steps` values for each origin, on the history's scale.
    pub paths: Vec<f64>,
}

impl Entry {
    pub fn paths_from(&self, length: usize, steps: usize) -> &[f64] {
        &self.paths[(length - self.first) * steps..]
    }
}

/// Entries whose weights sum to 1.
pub struct Family {
    /// None for a blend of unit-root cells.
    pub input: Option<Input>,
    pub entries: Vec<Entry>,
}

/// A blend of unit-root cells, as the yardstick of the grid's cells on its view.
pub struct Anchor<'a> {
    pub blend: &'a Blend,
    pub loss: f64,
    /// The same loss, and its worst error, in the units of its view.
    view_loss: f64,
    worst_error: f64,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Counts {
    pub tried: usize,
    pub dropped: usize,
}

/// A cell with its rolling forecasts, in the units of its view.
struct Candidate {
    cell: Cell,
    loss: f64,
    reach: f64,
    paths: Vec<f64>,
}

pub fn unit_root<'a>(
    history: &History,
    index: usize,
    blend: &'a Blend,
    targets: &Targets,
) -> (Family, Anchor<'a>) {
    let (view, first, steps) =
        (&history.views[index], history.first_origin(), history.scored_steps());
    let mut paths = Vec::with_capacity(blend.forecasts.len() * steps);
    let mut worst_error = weights::NEGLIGIBLE_LOSS;
    for (length, forecast) in (first..).zip(&blend.forecasts) {
        for step in 1..=steps {
            let value = forecast.at(step);
            if let Some(actual) = view.values.get(length + step - 1) {
                worst_error = worst_error.max((actual - value).abs());
            }
            paths.push(value);
        }
    }
    let scored = (history.first_grid_origin() - first) * steps;
    let view_loss = Targets::new(history, &view.values, &view.importance).loss(&paths[scored..]);
    paths.iter_mut().for_each(|value| *value = view.restore(*value));
    let loss = targets.loss(&paths[scored..]);
    let entry = Entry { view: index, member: None, weight: 1.0, loss, first, paths };
    (Family { input: None, entries: vec![entry] }, Anchor { blend, loss, view_loss, worst_error })
}

/// One family for each transform among `tasks` that has a cell which does not explode.
pub fn grid(
    history: &History,
    anchors: &[Anchor<'_>],
    tasks: &[Task],
    targets: &Targets,
    job: &Job,
) -> Result<(Vec<Family>, Counts)> {
    let run = |_: &mut (), i: usize| search(history, &anchors[tasks[i].view], &tasks[i], job);
    let mut searches = job.map(tasks.len(), || (), run)?.into_iter();
    let (mut families, mut counts) = (Vec::new(), Counts::default());
    for group in tasks.chunk_by(|a, b| (a.view, a.input) == (b.view, b.input)) {
        let mut candidates = Vec::new();
        for (best, own) in searches.by_ref().take(group.len()) {
            counts.tried += own.tried;
            counts.dropped += own.dropped;
            candidates.extend(best);
        }
        keep_best(&mut candidates);
        let Task { view: index, input, .. } = group[0];
        let view = &history.views[index];
        let mut shares: Vec<f64> = candidates
            .iter()
            .map(|candidate| weights::score(candidate.loss, CELL_SHARPNESS))
            .collect();
        weights::normalise(&mut shares);
        let entry = |(Candidate { cell, reach, mut paths, .. }, weight)| {
            paths.iter_mut().for_each(|value| *value = view.restore(*value));
            let loss = targets.loss(&paths);
            let member = Some(Member { log: view.log, input, cell, weight, reach });
            Entry { view: index, member, weight, loss, first: history.first_grid_origin(), paths }
        };
        let entries: Vec<Entry> = candidates.into_iter().zip(shares).map(entry).collect();
        if !entries.is_empty() {
            families.push(Family { input: Some(input), entries });
        }
    }
    Ok((families, counts))
}

/// The best cells of one window. Those whose forecast from the whole series is explosive, or
/// that lack a recurrence at some origin, are dropped.
fn search(
    history: &History,
    anchor: &Anchor<'_>,
    task: &Task,
    job: &Job,
) -> Result<(Vec<Candidate>, Counts)> {
    let (view, steps) = (&history.views[task.view], history.scored_steps());
    let &Task { window, max_rank, methods, .. } = task;
    let span = Span { window, max_rank, methods, first: history.first_grid_origin(), steps };
    let stable = |length: usize| &anchor.blend.forecasts[length - history.first_origin()];
    let cells =
        Source::new(task.input, view, &anchor.blend.remainder).forecast(&span, stable, job)?;
    let centre: Vec<f64> = (1..=steps).map(|step| stable(history.length()).at(step)).collect();
    let targets = Targets::new(history, &view.values, &view.importance);
    let judge = |(cell, paths): (Cell, Vec<f64>)| {
        let loss = targets.loss(&paths);
        let allowance = (anchor.view_loss / (loss + f64::EPSILON)).powi(2);
        let limit = anchor.worst_error * allowance.max(1.0);
        let mut last = paths[paths.len() - steps..].iter().zip(&centre);
        let stable = last.all(|(value, centre)| (value - centre).abs() <= limit);
        let reach = REACH * anchor.worst_error * allowance;
        (stable && loss.is_finite()).then_some(Candidate { cell, loss, reach, paths })
    };
    let tried = cells.len();
    let mut candidates: Vec<Candidate> = cells.into_iter().filter_map(judge).collect();
    let counts = Counts { tried, dropped: tried - candidates.len() };
    keep_best(&mut candidates);
    Ok((candidates, counts))
}

/// Keeps the candidates with the least loss, in order; among equals, the earlier ones.
fn keep_best(candidates: &mut Vec<Candidate>) {
    let loss = |candidate: &Candidate| candidate.loss.max(weights::NEGLIGIBLE_LOSS);
    candidates.sort_by(|a, b| loss(a).total_cmp(&loss(b)));
    candidates.truncate(KEPT_CELLS);
}
