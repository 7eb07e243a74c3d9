//! One sweep for each window, spread over threads.

use super::loss::Loss;
use super::rolling::{Method, Panel, Sweep};
use super::table::{Table, WindowLosses};
use crate::kernels::scale::power_of_two;
use crate::runtime::budget::{require_memory, require_time};
use crate::runtime::{Error, Job, Result, require_range};

const FEWEST_TRAINING_POINTS: usize = 3;
/// The default windows of a longer series take many hours even at a low rank, and are seldom meant.
const MOST_WINDOWS: usize = 10_000;
const SHRINK: &str = "pass fewer or shorter `windows`, such as `windows=range(2, 100)`, \
                      or a smaller `max_rank` or `test_size`";

/// 2 up to half of the shortest series at the first origin.
pub fn default_windows(panel: &Panel, test_size: usize) -> Vec<usize> {
    let shortest = panel.shortest(panel.usable_length().saturating_sub(test_size));
    (2..=(shortest / 2).max(2)).collect()
}

/// A search over every rank of some windows. A window and a rank make a cell.
#[derive(Debug, Clone, Copy)]
pub struct Search<'a> {
    /// The series.
    pub panel: Panel<'a>,
    /// Each from 2 to one less than the points at the first origin; see [`default_windows`].
    pub windows: &'a [usize],
    /// `usize::MAX` for every rank.
    pub max_rank: usize,
    /// How many of the last points are forecast, which is the number of origins.
    pub test_size: usize,
    /// The steps ahead that are scored, each from 1 to `test_size`.
    pub horizons: &'a [usize],
    /// Each is scored on the same decompositions. None may be listed twice.
    pub methods: &'a [Method],
    /// How many of the series, from the first on, are scored. More than one needs a lead of 0.
    pub targets: usize,
    /// How the errors are summed up.
    pub loss: Loss,
}

impl Search<'_> {
    /// One table for each method and target, at index `method * targets + target`.
    pub fn run(&self, job: &Job) -> Result<Vec<Table>> {
        self.validate(job.threads())?;
        job.announce(self.operations() as u64);
        // Largest first, so that the threads finish together.
        let mut order: Vec<usize> = (0..self.windows.len()).collect();
        order.sort_by_key(|&index| std::cmp::Reverse(self.windows[index]));
        let task = |_: &mut (), k: usize| {
            self.window_losses(self.windows[order[k]], |_, _, _, _| true, job)
        };
        let mut done: Vec<_> = order.iter().zip(job.map(order.len(), || (), task)?).collect();
        done.sort_by_key(|(index, _)| **index);
        let mut tables = vec![Table::default(); self.tables()];
        for (_, losses) in done {
            tables.iter_mut().zip(losses).for_each(|(table, losses)| table.windows.push(losses));
        }
        Ok(tables)
    }

    /// One window's part of `run`, on this thread. It advances the job by its `operations`.
    ///
    /// `wanted` is asked about a table, a horizon's index, a rank, and the least loss that the cell
    /// can still end with. Once it declines, that cell may end with any greater loss, or NaN.
    pub(super) fn window_losses(
        &self,
        window: usize,
        wanted: impl Fn(usize, usize, usize, f64) -> bool,
        job: &Job,
    ) -> Result<Vec<WindowLosses>> {
        self.validate_span()?;
        let sweep = self.sweep(window, self.max_rank);
        sweep.validate()?;
        let (ranks, end) = (sweep.ranks(), sweep.origins.end);
        let units: Vec<f64> =
            self.panel.series[..self.targets].iter().map(|y| power_of_two(&y[..end])).collect();
        let blank = WindowLosses { window, ranks, losses: vec![0.0; self.horizons.len() * ranks] };
        let mut tables = vec![blank; self.tables()];
        let share =
            ((sweep.operations() - sweep.early_operations()) / self.test_size as f64) as u64;
        let finish = |sum, horizon, unit| self.loss.finish(sum, self.test_size - horizon + 1, unit);
        let mut origins_left = self.test_size as u64;
        sweep.run(job, &mut |origin| {
            for (index, table) in tables.iter_mut().enumerate() {
                let (method, target) = (index / self.targets, index % self.targets);
                let ahead = &self.panel.series[target][origin.length..end];
                for (horizon, sums) in self.horizons.iter().zip(table.losses.chunks_mut(ranks)) {
                    if let Some(&actual) = ahead.get(horizon - 1) {
                        let forecasts = origin.forecasts(method, target, horizon - 1);
                        self.loss.add(actual, forecasts, units[target], sums);
                    }
                }
                origin.retain(method, target, |entry| {
                    self.horizons.iter().enumerate().any(|(h, &horizon)| {
                        let least = finish(table.losses[h * ranks + entry], horizon, units[target]);
                        horizon < ahead.len() && wanted(index, h, entry + 1, least)
                    })
                });
            }
            origins_left -= 1;
            job.advance(share);
        })?;
        job.advance(origins_left * share);
        for (table, unit) in tables.iter_mut().zip(units.iter().cycle()) {
            for (&horizon, sums) in self.horizons.iter().zip(table.losses.chunks_mut(ranks)) {
                sums.iter_mut().for_each(|sum| *sum = finish(*sum, horizon, *unit));
            }
        }
        Ok(tables)
    }

    /// The forecasts of some of a window's ranks, by origin, horizon and rank, indexed like the
    /// tables of `run`. A rank that has no forecast gets NaN.
    pub fn forecasts(
        &self,
        window: usize,
        ranks: std::ops::RangeInclusive<usize>,
        job: &Job,
    ) -> Result<Vec<Vec<f64>>> {
        self.validate_span()?;
        require_range("rank", *ranks.start(), 1..=*ranks.end(), String::new)?;
        let count = [self.tables(), self.test_size, self.horizons.len(), ranks.clone().count()];
        let what = || format!("keeping the forecasts of window {window}");
        require_memory(count.iter().map(|&n| n as f64).product(), what, SHRINK)?;
        let mut kept = vec![Vec::new(); self.tables()];
        self.sweep(window, *ranks.end()).run(job, &mut |origin| {
            for (index, kept) in kept.iter_mut().enumerate() {
                for horizon in self.horizons {
                    let all =
                        origin.forecasts(index / self.targets, index % self.targets, horizon - 1);
                    kept.extend(ranks.clone().map(|r| all.get(r - 1).copied().unwrap_or(f64::NAN)));
                }
            }
        })?;
        Ok(kept)
    }

    /// The highest rank of any window.
    pub fn ranks(&self) -> usize {
        let longest = self.windows.iter().copied().fold(2, usize::max);
        self.max_rank.min(self.panel.most_ranks(longest))
    }

    /// An estimate of the floating-point operations of `run`.
    pub(crate) fn operations(&self) -> f64 {
        self.windows.iter().map(|&window| self.sweep(window, self.max_rank).operations()).sum()
    }

    /// Checks the ranges, and that the search fits in memory and does not take days.
    pub fn validate(&self, threads: usize) -> Result<()> {
        self.validate_span()?;
        let (Some(&shortest), Some(&longest)) =
            (self.windows.iter().min(), self.windows.iter().max())
        else {
            return Err(Error::Invalid("`windows` is empty: pass at least one".into()));
        };
        self.sweep(shortest, self.max_rank).validate()?;
        let largest = self.sweep(longest, self.max_rank);
        largest.validate()?;
        let what = || {
            let (count, ranks) = (self.windows.len(), self.ranks());
            format!("a search over {count} windows (up to {longest}) and {ranks} ranks")
        };
        if self.windows.len() > MOST_WINDOWS {
            return Err(Error::TooManyWindows { what: what(), most: MOST_WINDOWS });
        }
        let cells = [self.tables(), self.windows.len(), self.ranks(), self.horizons.len()];
        let tables = 2.0 * cells.iter().map(|&count| count as f64).product::<f64>();
        let workers = threads.min(self.windows.len());
        require_memory(tables + workers as f64 * largest.memory(), what, SHRINK)?;
        require_time(self.operations(), workers, what, SHRINK)
    }

    fn validate_span(&self) -> Result<()> {
        let usable = self.panel.usable_length();
        let shortest = self.panel.shortest(usable);
        if shortest <= FEWEST_TRAINING_POINTS {
            return Err(Error::Invalid(format!(
                "a search needs at least {} points of every series, and only {shortest} can be \
                 used: pass longer series, or a smaller `lead` or `holdout`",
                FEWEST_TRAINING_POINTS + 1
            )));
        }
        require_range("test_size", self.test_size, 1..=shortest - FEWEST_TRAINING_POINTS, || {
            format!("when the search sees {shortest} points")
        })?;
        for &horizon in self.horizons {
            require_range("horizon", horizon, 1..=self.test_size, || {
                "to leave an error to score: raise `test_size` or drop that horizon".into()
            })?;
        }
        if (1..self.methods.len()).any(|i| self.methods[..i].contains(&self.methods[i])) {
            return Err(Error::Invalid("a method is listed twice: pass each once".into()));
        }
        if self.targets > 1 && self.panel.lead != 0 {
            return Err(Error::Invalid("only the target is scored unless `lead=0`".into()));
        }
        Ok(())
    }

    fn tables(&self) -> usize {
        self.methods.len() * self.targets
    }

    fn sweep(&self, window: usize, max_rank: usize) -> Sweep<'_> {
        let end = self.panel.usable_length();
        Sweep {
            panel: self.panel,
            window,
            max_rank,
            origins: end.saturating_sub(self.test_size)..end,
            steps: self.horizons.iter().copied().fold(0, usize::max),
            methods: self.methods,
            targets: self.targets,
            complete: false,
        }
    }
}
