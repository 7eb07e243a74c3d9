//! Runs the stages of a fit, and weighs the anchors and the families against each other.
//!
//! An anchor competes as a family of one. A cell's weight in the forecast is its weight in its
//! family times the family's.

use super::anchor::Anchor;
use super::assemble::{Ensemble, Outcome};
use super::constants::*;
use super::far::{self, Trial, Winners};
use super::history::{Histories, History};
use super::plan::{self, Options};
use super::recurrences::Form;
use super::scoring::{Scored, Targets, confidence, normalise};
use super::seasons::Roles;
use super::summary::{CellSummary, Kind, Summary};
use super::transform::Input;
use super::{grid, intervals, long_window};
use crate::runtime::{Error, Job, Result};

/// Chooses and weighs the cells. The state has no effects, waves or bounds.
pub fn fit(histories: &Histories, roles: &Roles, options: &Options, job: &Job) -> Result<Outcome> {
    let (history, whole) = (&histories.recent, histories.whole());
    let targets = Targets::new(history, &history.values, &history.error_weights);
    let mut summary = Summary {
        period: history.period,
        fallbacks: history.fallbacks.clone(),
        test_size: history.length() - history.first_grid_origin,
        horizon: history.horizon,
        ..Summary::default()
    };
    let cycle = long_window::cycle(&whole.scales[0].values, whole.period);
    let trial =
        if options.best_only { Trial::default() } else { Trial::new(whole, history, cycle) };

    // The unit-root anchors. The better one picks the grid's scale, and sets the loss to beat.
    let anchors = Anchor::of_each_scale(history, &trial, job)?;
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

    // Their weights.
    let near = without_light_cells(if options.best_only && !grid.is_empty() {
        best_cell(grid)
    } else {
        families.extend(grid);
        weigh(families, |family| family_score(history, family, better.loss, &targets))
    })?;

    // The stationary anchors and the long window, unless those cells are exact.
    let loss = mean_loss(history, &near, &targets);
    let mut winners = Winners::default();
    if let Some(oldest) = trial.ages.first().filter(|_| loss > negligible_loss(history)) {
        let forms = Form::all(roles, cycle, whole.length() - oldest);
        let anchored = anchored_paths(&anchors, &near, histories.to_recent().recip());
        let (cells, gain) = ((&forms[..], better.transform.log), (better.loss / loss).ln());
        winners = far::weigh(whole, &trial, cells, (&anchored, gain), job)?;
    }

    let ensemble = Ensemble::new(histories, anchors, near, &winners.cells, &targets, job)?;
    let spread = intervals::estimate(histories, &ensemble, &winners.rolling);
    Ok(ensemble.outcome(histories, spread, summary))
}

/// The far paths of the unit-root anchors, each weighed by the cells on its scale, times `factor`.
fn anchored_paths(anchors: &[Anchor], cells: &[Scored], factor: f64) -> Vec<f64> {
    let mut mean = vec![0.0; anchors[0].far_paths.len()];
    for (anchor, log) in anchors.iter().zip([false, true]) {
        let own = cells.iter().filter(|scored| scored.cell.transform.log == log);
        let weight = factor * own.map(|scored| scored.cell.weight).sum::<f64>();
        if weight > 0.0 {
            mean.iter_mut().zip(&anchor.far_paths).for_each(|(sum, value)| *sum += weight * value);
        }
    }
    mean
}

/// The loss of the weighted mean of `cells`.
fn mean_loss(history: &History, cells: &[Scored], targets: &Targets) -> f64 {
    let origins = history.length() - history.first_grid_origin;
    let mut mean = vec![0.0; (origins + 1) * history.horizon];
    for scored in cells {
        let paths = &scored.paths[scored.paths.len() - mean.len()..];
        mean.iter_mut().zip(paths).for_each(|(sum, value)| *sum += scored.cell.weight * value);
    }
    targets.loss(&mean)
}

/// Losses below this differ only by rounding.
fn negligible_loss(history: &History) -> f64 {
    NEGLIGIBLE_LOSS * history.scales[0].scale.range + f64::EPSILON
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
    let (loss, negligible) = (mean_loss(history, family, targets), negligible_loss(history));
    let gain = ((anchor_loss + negligible) / (loss + negligible)).ln();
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
