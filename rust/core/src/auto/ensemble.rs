//! Weighs the families against each other, and turns the survivors into a model.

use super::family::{self, Entry, Family};
use super::history::History;
use super::intervals::{Spread, Trial};
use super::model::{Member, Model, Stable};
use super::scoring::Targets;
use super::source::{Cell, Input};
use super::unit_root::{self, Blend};
use super::{Options, plan, weights};
use crate::runtime::{Error, Job, Result};
use crate::search::Method;

/// A lighter cell is not worth the decomposition that its forecast costs.
const LEAST_WEIGHT: f64 = 0.002;
/// For a blend of unit-root cells, then for the grid on each input.
const FAMILY_PRIORS: [f64; 4] = [0.0, -2.0, -1.3, 0.0];
const FAMILY_SHARPNESS: [f64; 4] = [1.0, 3.0, 1.0, 10.0];
const SHORT_WINDOW_PRIOR: f64 = -6.0;
/// Choosing among cells on the same errors buys a small gain. Beyond this one, the gain is real.
const DECISIVE_EVIDENCE: f64 = 0.3;
const DECISIVE_SHARPNESS: f64 = 10.0;

/// One part of the forecast, for the summary.
#[derive(Debug, Clone, PartialEq)]
pub struct Choice {
    pub log: bool,
    pub input: Input,
    /// None for a blend of unit-root cells, whose window is its heaviest one for the level.
    pub method: Option<Method>,
    pub window: usize,
    pub rank: usize,
    pub weight: f64,
    /// The weighted mean absolute rolling error, in the data's units.
    pub loss: f64,
}

#[derive(Debug, Clone)]
pub struct Fit {
    pub model: Model,
    /// Heaviest first.
    pub choices: Vec<Choice>,
    pub fallbacks: Vec<String>,
    /// The origins at which the cells of the grid were scored, and the steps at each.
    pub origins: usize,
    pub steps: usize,
    pub cells_tried: usize,
    pub cells_dropped: usize,
    /// The rolling one-step forecast of each point of `Model::series`, or NaN; then its spread.
    pub one_step: [Vec<f64>; 2],
}

pub fn fit(history: &History, options: &Options, job: &Job) -> Result<Fit> {
    let views = &history.views;
    let blends = job.map(views.len(), || (), |(), i| unit_root::fit(history, &views[i], job))?;
    let targets = Targets::new(history, &history.values, &history.importance);
    let (mut families, anchors): (Vec<_>, Vec<_>) =
        (0..views.len()).map(|i| family::unit_root(history, i, &blends[i], &targets)).unzip();
    let favourite = usize::from(anchors.last().is_some_and(|log| log.loss < anchors[0].loss));
    let mut fallbacks = history.fallbacks.clone();
    let tasks = plan::tasks(history, favourite, options, &mut fallbacks);
    plan::require_affordable(history, &tasks, job.threads())?;
    let (grid, counts) = family::grid(history, &anchors, &tasks, &targets, job)?;
    let has_grid = !grid.is_empty();
    if !has_grid && !tasks.is_empty() {
        fallbacks.push("unit-root cells only: no cell of the grid has a stable forecast".into());
    }
    families.extend(grid);

    let entries = weigh(history, families, anchors[favourite].loss, &targets);
    let mut entries = if options.best_only && has_grid { best_cell(entries) } else { entries };
    entries.retain(|entry| entry.weight >= LEAST_WEIGHT);
    let total: f64 = entries.iter().map(|entry| entry.weight).sum();
    if entries.is_empty() {
        return Err(Error::Invalid(
            "the series spans too many orders of magnitude to forecast: pass its logarithm".into(),
        ));
    }
    entries.iter_mut().for_each(|entry| entry.weight /= total);
    entries.sort_by(|a, b| b.weight.total_cmp(&a.weight));

    let trials = trials(history, &entries);
    let model = model(history, &blends, &entries, Spread::estimate(history, &trials));
    let mut one_step = [(); 2].map(|()| vec![f64::NAN; model.series.len()]);
    for trial in &trials {
        one_step[0][trial.length] = trial.path[0] * history.scale;
        one_step[1][trial.length] = model.spread.at(1, trial.path[0]) * history.scale;
    }
    Ok(Fit {
        model,
        choices: entries.iter().map(|entry| choice(history, &blends, entry)).collect(),
        fallbacks,
        origins: history.length() - history.first_grid_origin(),
        steps: history.scored_steps(),
        cells_tried: counts.tried,
        cells_dropped: counts.dropped,
        one_step,
    })
}

/// All entries, each weighted by its share of its family and by that family's rolling loss.
fn weigh(history: &History, families: Vec<Family>, par: f64, targets: &Targets) -> Vec<Entry> {
    let (first, steps) = (history.first_grid_origin(), history.scored_steps());
    let origins = history.length() - first;
    let negligible = weights::NEGLIGIBLE_LOSS * history.views[0].range + f64::EPSILON;
    let score = |family: &Family| {
        let mut paths = vec![0.0; origins * steps];
        for entry in &family.entries {
            let own = entry.paths_from(first, steps);
            paths.iter_mut().zip(own).for_each(|(sum, value)| *sum += entry.weight * value);
        }
        let gain = ((par + negligible) / (targets.loss(&paths) + negligible)).ln();
        if gain.is_nan() {
            return f64::NEG_INFINITY;
        }
        family_score(family.input, gain, origins) + season_prior(family, history.period)
    };
    let mut shares: Vec<f64> = families.iter().map(score).collect();
    weights::normalise(&mut shares);
    let weighted = families.into_iter().zip(shares).flat_map(|(family, share)| {
        family.entries.into_iter().map(move |entry| Entry { weight: entry.weight * share, ..entry })
    });
    weighted.collect()
}

/// `gain` is the logarithm of the best unit-root loss over the family's.
fn family_score(input: Option<Input>, gain: f64, origins: usize) -> f64 {
    let evidence = gain * weights::confidence(origins as f64);
    let kind = input.map_or(0, |input| 1 + input as usize);
    let decisive = DECISIVE_SHARPNESS * (evidence - DECISIVE_EVIDENCE).max(0.0);
    FAMILY_PRIORS[kind] + FAMILY_SHARPNESS[kind] * evidence + decisive
}

/// A window shorter than the period cannot hold the season, which the scored steps may be too few
/// to show.
fn season_prior(family: &Family, period: usize) -> f64 {
    let mut members = family.entries.iter().map(|entry| entry.member.as_ref());
    let blind = |member: &Member| member.input != Input::Remainder && member.cell.window < period;
    if members.all(|member| member.is_some_and(blind)) { SHORT_WINDOW_PRIOR } else { 0.0 }
}

/// The cell of the grid with the least loss, left to run as it will.
fn best_cell(entries: Vec<Entry>) -> Vec<Entry> {
    let cells = entries.into_iter().filter(|entry| entry.member.is_some() && !entry.loss.is_nan());
    let best = cells.min_by(|a, b| a.loss.total_cmp(&b.loss)).map(|entry| {
        let member = entry.member.map(|member| Member { reach: f64::INFINITY, ..member });
        Entry { member, weight: 1.0, ..entry }
    });
    best.into_iter().collect()
}

/// The ensemble's rolling forecasts. Before the grid's first origin, the unit-root cells stand in
/// for it, and count only as much as their weight.
fn trials(history: &History, entries: &[Entry]) -> Vec<Trial> {
    let steps = history.scored_steps();
    let trial = |length: usize| {
        let present = || entries.iter().filter(move |entry| entry.first <= length);
        let share: f64 = present().map(|entry| entry.weight).sum();
        let mut path = vec![0.0; steps];
        for entry in present() {
            let own = entry.paths_from(length, steps);
            path.iter_mut().zip(own).for_each(|(sum, value)| *sum += entry.weight / share * value);
        }
        let weight = share * history.origin_weight(length);
        (share > 0.0).then_some(Trial { length, weight, path })
    };
    (history.first_origin()..history.length()).filter_map(trial).collect()
}

fn model(history: &History, blends: &[Blend], entries: &[Entry], spread: Spread) -> Model {
    let stable = blends.iter().enumerate().map(|(view, blend)| {
        let own = entries.iter().find(|entry| entry.member.is_none() && entry.view == view);
        Stable {
            weight: own.map_or(0.0, |entry| entry.weight),
            extrapolation: blend.forecasts[blend.forecasts.len() - 1].clone(),
            remainder: blend.remainder.clone(),
        }
    });
    let mut members: Vec<Member> = (entries.iter())
        .filter_map(|entry| Some(Member { weight: entry.weight, ..entry.member.clone()? }))
        .collect();
    members.sort_by_key(|m| (m.log, m.input, m.cell.window, m.cell.method == Method::Vector));
    Model {
        series: history.series(),
        period: history.period,
        stable: stable.collect(),
        members,
        spread,
    }
}

fn choice(history: &History, blends: &[Blend], entry: &Entry) -> Choice {
    let unit_root = Choice {
        log: history.views[entry.view].log,
        input: Input::Levels,
        method: None,
        window: blends[entry.view].heaviest_window,
        rank: 1,
        weight: entry.weight,
        loss: entry.loss * history.scale,
    };
    match entry.member {
        Some(Member { input, cell: Cell { method, window, rank }, .. }) => {
            Choice { input, method: Some(method), window, rank, ..unit_root }
        }
        None => unit_root,
    }
}
