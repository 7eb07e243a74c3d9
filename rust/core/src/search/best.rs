//! The best cell without the rest of the table.
//!
//! A cell's loss only grows from origin to origin, in floating point too: no term is negative, and
//! rounding keeps the order of sums, quotients and roots. So a cell whose errors so far already
//! put it above another cell's loss can neither win nor tie, and needs no more forecasts. The order
//! of the windows, and the timing of the threads, change only how much work that saves.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use super::grid::Search;
use super::table::Choice;
use crate::runtime::{Job, Result};

/// The best cell that any thread has found, in one search or in several that compete.
#[derive(Debug)]
pub struct Leader {
    /// The number of its search, and the cell.
    best: Mutex<Option<(usize, Choice)>>,
    /// The bits of its loss, which every origin reads.
    bound: AtomicU64,
}

impl Default for Leader {
    fn default() -> Self {
        Self { best: Mutex::default(), bound: AtomicU64::new(f64::MAX.to_bits()) }
    }
}

impl Leader {
    /// The cell, if it is one of this search.
    pub fn choice_of(&self, search: usize) -> Option<Choice> {
        let best = *self.best.lock().unwrap_or_else(PoisonError::into_inner);
        best.and_then(|(owner, choice)| (owner == search).then_some(choice))
    }

    /// Whether this loss would win or tie. One that is not finite never does.
    fn admits(&self, loss: f64) -> bool {
        loss <= f64::from_bits(self.bound.load(Relaxed))
    }

    /// A tie goes to the earlier search, and then to the smaller cell, as in a table.
    fn offer(&self, search: usize, choice: Choice) {
        let mut best = self.best.lock().unwrap_or_else(PoisonError::into_inner);
        let key = |(search, choice): (usize, Choice)| (choice.loss, search, choice.cell);
        if best.is_none_or(|best| key((search, choice)) < key(best)) {
            *best = Some((search, choice));
            self.bound.store(choice.loss.to_bits(), Relaxed);
        }
    }
}

impl Search<'_> {
    /// Sets one window's ranks from `least_rank` on against `leaders`, which go by the tables of
    /// `run` and then by horizon. `number` tells this search from others with the same leaders.
    pub(crate) fn challenge(
        &self,
        leaders: &[Leader],
        number: usize,
        window: usize,
        least_rank: usize,
        job: &Job,
    ) -> Result<()> {
        let horizons = self.horizons.len();
        let may_win = |table: usize, horizon: usize, rank: usize, loss: f64| {
            rank >= least_rank && leaders[table * horizons + horizon].admits(loss)
        };
        let tables = self.window_losses(window, may_win, job)?;
        for (index, leader) in leaders.iter().enumerate() {
            // A dropped cell has no true loss, but what it has is above the leader's.
            if let Some(best) =
                tables[index / horizons].best_from(least_rank, Some(index % horizons))
            {
                leader.offer(number, best);
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::{Cell, Loss, Method, Panel};
    use crate::trajectory::Layout;

    #[test]
    fn a_beaten_window_ends_early_and_completes_its_progress() {
        let y: Vec<f64> = (0..80).map(|t| f64::from(t * t).sin()).collect();
        let search = Search {
            panel: Panel { series: &[&y], lead: 0, layout: Layout::Horizontal },
            windows: &[20],
            max_rank: usize::MAX,
            test_size: 16,
            horizons: &[1],
            methods: &[Method::Recurrent],
            targets: 1,
            loss: Loss::Rmse,
        };
        let whole = search.run(&Job::new(1)).unwrap()[0].best(Some(0)).unwrap();
        let (leader, job) = (Leader::default(), Job::new(1));
        leader.offer(0, Choice { cell: Cell { window: 2, rank: 1 }, loss: whole.loss / 2.0 });
        job.announce(search.operations() as u64);
        let cut = search.window_losses(20, |_, _, _, loss| leader.admits(loss), &job).unwrap();
        // Only a sum that lacks some errors can be below the least of the table.
        let partial = cut[0].best(Some(0)).unwrap().loss;
        assert!(whole.loss / 2.0 < partial && partial < whole.loss);
        assert!(job.status().fraction() > 0.9999);
    }
}
