//! Which transforms, windows, methods and ranks the grid searches.

use super::Options;
use super::family::KEPT_CELLS;
use super::history::History;
use super::source::Input;
use crate::runtime::Result;
use crate::runtime::budget::{require_memory, require_time};
use crate::search::Method;

const FEWEST_ORIGINS: usize = 3;
const LONGEST_WINDOW: usize = 120;
const LONGEST_VECTOR_WINDOW: usize = 24;
/// Windows are these multiples of the whole periods that fit in one step.
const WINDOW_MULTIPLES: [usize; 2] = [2, 3];
const WINDOW_STEP: usize = 12;
/// The longest window, as a share of the points at the first origin.
const WINDOW_SHARE: f64 = 0.5;
/// Ranks beyond those of the season, for the trend and other cycles.
const EXTRA_RANKS: usize = 4;
const MOST_RANKS: usize = 24;
const SHORTEST_REMAINDER: usize = 60;
const LONGEST_REMAINDER_WINDOW: usize = 56;
const REMAINDER_RANKS: usize = 8;

/// One window on one transform.
pub struct Task {
    /// The position of its view in the history.
    pub view: usize,
    pub input: Input,
    pub window: usize,
    pub max_rank: usize,
    pub methods: &'static [Method],
}

/// The tasks, with those of one transform together. `favourite` is the view whose unit-root cells
/// did better.
pub fn tasks(
    history: &History,
    favourite: usize,
    options: &Options,
    fallbacks: &mut Vec<String>,
) -> Vec<Task> {
    let first = history.first_grid_origin();
    let transforms: Vec<(usize, Input)> = if options.best_only {
        let both = |view| [(view, Input::Levels), (view, Input::Differences)];
        (0..history.views.len()).flat_map(both).collect()
    } else {
        // Levels are there for series near finite rank, which a logarithm would spoil.
        vec![(0, Input::Levels), (favourite, Input::Differences), (favourite, Input::Remainder)]
    };
    let mut tasks = Vec::new();
    for (view, input) in transforms {
        let (training, ranks) = match input {
            Input::Remainder => (first - history.first_origin(), REMAINDER_RANKS),
            _ => (first - 1, (EXTRA_RANKS + history.period).min(MOST_RANKS)),
        };
        let windows = match &options.windows {
            Some(windows) => windows.clone(),
            None => default_windows(input, history.unit(), training, options.best_only),
        };
        for window in windows.into_iter().filter(|window| (2..training).contains(window)) {
            // On long windows the vector method costs far more, and adds nothing to a mean.
            let both = options.best_only || window <= LONGEST_VECTOR_WINDOW;
            let methods: &[Method] =
                if both { &[Method::Recurrent, Method::Vector] } else { &[Method::Recurrent] };
            let max_rank = options.max_rank.unwrap_or(ranks);
            tasks.push(Task { view, input, window, max_rank, methods });
        }
    }
    if tasks.is_empty() || history.length() - first < FEWEST_ORIGINS {
        tasks.clear();
        fallbacks.push(format!(
            "unit-root cells only: {} points are too few to score the grid's windows",
            history.length()
        ));
    } else if options.windows.iter().flatten().any(|&window| window >= first - 1) {
        fallbacks.push(format!("windows: those above {} are too long, and left out", first - 2));
    }
    tasks
}

/// `training` is the length of the input at the first origin.
fn default_windows(input: Input, unit: usize, training: usize, thorough: bool) -> Vec<usize> {
    if input == Input::Remainder {
        let window = (training / 2).min(LONGEST_REMAINDER_WINDOW);
        return if training < SHORTEST_REMAINDER { Vec::new() } else { vec![window] };
    }
    let longest = ((training as f64 * WINDOW_SHARE) as usize).min(LONGEST_WINDOW);
    // A period too long for any window is left to the unit-root cells.
    let base = if 2 * unit <= LONGEST_WINDOW { unit.max(WINDOW_STEP / unit * unit) } else { 14 };
    let multiples: &[usize] = if thorough { &[1, 2, 3, 4] } else { &WINDOW_MULTIPLES };
    let mut windows: Vec<usize> = multiples.iter().map(|k| (k * base).min(longest)).collect();
    windows.dedup();
    windows
}

/// Only windows or ranks that the caller chose can be too large.
pub fn require_affordable(history: &History, tasks: &[Task], threads: usize) -> Result<()> {
    let origins = (history.length() + 1 - history.first_grid_origin()) as f64;
    let longest = tasks.iter().map(|task| task.window).max().unwrap_or(0);
    let what = || format!("AutoSSA with windows up to {longest}");
    let fix = "pass fewer or shorter windows";
    let per_origin = |task: &Task| {
        let (window, ranks) = (task.window as f64, task.window.min(task.max_rank) as f64);
        2.0 * window.powi(3) + (task.methods.len() - 1) as f64 * window * ranks.powi(3)
    };
    require_time(origins * tasks.iter().map(per_origin).sum::<f64>(), threads, what, fix)?;
    let kept = tasks.len() as f64 * KEPT_CELLS as f64 * origins;
    require_memory(kept * history.scored_steps() as f64, what, fix)
}
