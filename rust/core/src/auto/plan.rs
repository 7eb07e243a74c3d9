//! Which transforms, windows, methods and ranks the grid searches.

use super::constants::*;
use super::history::History;
use super::summary::Fallback;
use super::transform::{Input, Transform};
use crate::runtime::Result;
use crate::runtime::budget::{require_memory, require_time};
use crate::search::Method;

/// The caller's say in a fit.
#[derive(Debug, Clone, Default)]
pub struct Options {
    /// Forecast with the single best cell of the grid instead of a weighted mean.
    pub best_only: bool,
    /// The windows of the grid; by default a few multiples of the period.
    pub windows: Option<Vec<usize>>,
    /// The highest rank of the grid; by default enough for a season and a trend.
    pub max_rank: Option<usize>,
    /// The floor and the ceiling, which may be infinite. By default a series that is never negative
    /// has the floor 0.
    pub bounds: Option<(f64, f64)>,
}

impl Options {
    /// Whether the caller leaves every choice of cells to the fit.
    pub(super) fn is_automatic(&self) -> bool {
        !self.best_only && self.windows.is_none() && self.max_rank.is_none()
    }
}

/// The cells of one window on one transform.
pub struct Task {
    pub transform: Transform,
    pub window: usize,
    pub max_rank: usize,
    pub methods: &'static [Method],
}

/// The tasks, with those of one transform together. `log` says which scale has the better anchor.
pub fn tasks(
    history: &History,
    log: bool,
    options: &Options,
    fallbacks: &mut Vec<Fallback>,
) -> Vec<Task> {
    let first = history.first_grid_origin;
    let transforms: Vec<(bool, Input)> = if options.best_only {
        let both = |log| [(log, Input::Levels), (log, Input::Differences)];
        history.scales.iter().flat_map(|scaled| both(scaled.scale.log)).collect()
    } else {
        // Levels are there for series near finite rank, which a logarithm would spoil.
        vec![(false, Input::Levels), (log, Input::Differences), (log, Input::Remainder)]
    };
    let mut tasks = Vec::new();
    for (log, input) in transforms {
        let (training, ranks) = match input {
            Input::Remainder => (first - history.first_origin, REMAINDER_RANKS),
            _ => (first - 1, (EXTRA_RANKS + history.period).min(MOST_RANKS)),
        };
        let windows = match &options.windows {
            Some(windows) => windows.clone(),
            None => default_windows(input, history.cycle, training, options.best_only),
        };
        for window in windows.into_iter().filter(|window| (2..training).contains(window)) {
            // On long windows the vector method costs far more, and a mean can do without it.
            let both = options.best_only || window <= LONGEST_VECTOR_WINDOW;
            let methods: &[Method] =
                if both { &[Method::Recurrent, Method::Vector] } else { &[Method::Recurrent] };
            let max_rank = options.max_rank.unwrap_or(ranks);
            tasks.push(Task { transform: Transform { log, input }, window, max_rank, methods });
        }
    }
    if tasks.is_empty() || history.length() - first < FEWEST_GRID_ORIGINS {
        tasks.clear();
        fallbacks.push(Fallback::TooShortForGrid(history.length()));
    } else if options.windows.iter().flatten().any(|&window| window >= first - 1) {
        fallbacks.push(Fallback::WindowsTooLong(first - 2));
    }
    tasks
}

/// `training` is the length of the input at the first origin.
fn default_windows(input: Input, cycle: usize, training: usize, best_only: bool) -> Vec<usize> {
    let longest = (training as f64 * WINDOW_SHARE) as usize;
    if input == Input::Remainder {
        let window = longest.min(LONGEST_REMAINDER_WINDOW);
        return if training < SHORTEST_REMAINDER { Vec::new() } else { vec![window] };
    }
    let (longest, whole) = (longest.min(LONGEST_WINDOW), cycle.max(WINDOW_BASE / cycle * cycle));
    let base = if 2 * cycle <= LONGEST_WINDOW { whole } else { LONG_CYCLE_WINDOW_BASE };
    let multiples = if best_only { BEST_WINDOW_MULTIPLES } else { WINDOW_MULTIPLES };
    let mut windows: Vec<usize> = multiples.iter().map(|k| (k * base).min(longest)).collect();
    windows.dedup();
    windows
}

/// Only windows or ranks that the caller chose can be too large.
pub fn require_affordable(history: &History, tasks: &[Task], threads: usize) -> Result<()> {
    let origins = (history.length() + 1 - history.first_grid_origin) as f64;
    let longest = tasks.iter().map(|task| task.window).max().unwrap_or(0);
    let what = || format!("AutoSSA with windows up to {longest}");
    let fix = "pass fewer or shorter `windows`";
    // The update of the decomposition, and the vector method where it is asked for.
    let per_origin = |task: &Task| {
        let (window, ranks) = (task.window as f64, task.window.min(task.max_rank) as f64);
        2.0 * window.powi(3) + (task.methods.len() - 1) as f64 * window * ranks.powi(3)
    };
    require_time(origins * tasks.iter().map(per_origin).sum::<f64>(), threads, what, fix)?;
    let kept = tasks.len() as f64 * FAMILY_SIZE as f64 * origins;
    require_memory(kept * history.horizon as f64, what, fix)
}
