//! What is known at one origin: the fit that the forecasters read, and the forecasts they write.

use std::cmp::Ordering;
use std::ops::Range;

use super::panel::Embedding;
use super::slack::Slack;
use crate::kernels::simd::{Isa, LANES, Lanes, Matrix, strips};

/// The decomposition at one origin, for all ranks.
pub struct OriginFit<'a, S: Isa> {
    pub embedding: &'a Embedding,
    /// The training length.
    pub length: usize,
    /// U, with orthonormal columns. They span the unit vector of each block's last row, so those
    /// rows have length 1 and are orthogonal to all the others, even where U is not square.
    pub vectors: &'a Matrix<S>,
    /// The columns of U: the leading components, and then any others.
    pub components: usize,
    pub slack: &'a Slack<S>,
}

/// One method's forecasts, by target, step and rank, in the units of the data.
pub struct Forecasts {
    values: Vec<f64>,
    unit: f64,
    pub targets: usize,
    pub steps: usize,
    pub ranks: usize,
    /// By target and strip: whether the visitor still reads some rank of it.
    wanted: Vec<bool>,
    /// The numerical rank of this origin. Higher ranks repeat its forecasts.
    numerical_rank: usize,
}

impl Forecasts {
    pub fn new(targets: usize, steps: usize, ranks: usize, unit: f64) -> Self {
        let values = vec![0.0; targets * steps * ranks.next_multiple_of(LANES)];
        let wanted = vec![true; targets * strips(ranks)];
        Self { values, unit, targets, steps, ranks, wanted, numerical_rank: ranks }
    }

    /// Whether a forecaster must fill this strip of ranks. Its values may not depend on which
    /// others it fills.
    #[inline(always)]
    pub fn is_due(&self, target: usize, strip: usize) -> bool {
        let wanted = &self.wanted[target * strips(self.ranks)..][..strips(self.ranks)];
        match (strip + 1).cmp(&strips(self.numerical_rank)) {
            Ordering::Less => wanted[strip],
            Ordering::Equal => wanted[strip..].contains(&true),
            Ordering::Greater => false,
        }
    }

    /// The strips up to the last one that is due for any of these targets.
    pub fn due_strips(&self, targets: Range<usize>) -> usize {
        let due = |&strip: &usize| targets.clone().any(|target| self.is_due(target, strip));
        (0..strips(self.ranks)).rfind(due).map_or(0, |last| last + 1)
    }

    pub fn is_wanted(&self) -> bool {
        self.wanted.contains(&true)
    }

    #[inline(always)]
    fn start(&self, target: usize, step: usize) -> usize {
        (target * self.steps + step) * self.ranks.next_multiple_of(LANES)
    }

    #[inline(always)]
    pub fn set<S: Isa>(&mut self, isa: S, target: usize, step: usize, strip: usize, y: Lanes<S>) {
        let first = self.start(target, step) + strip * LANES;
        (y * isa.splat(self.unit)).store(&mut self.values, first);
    }

    pub fn set_rank(&mut self, target: usize, step: usize, rank: usize, y: f64) {
        let first = self.start(target, step);
        self.values[first + rank - 1] = y * self.unit;
    }

    /// Runs a forecaster, and gives the ranks above `numerical_rank` its forecasts. Those of rank 0
    /// are zeros.
    pub fn fill<T>(&mut self, numerical_rank: usize, forecast: impl FnOnce(&mut Self) -> T) -> T {
        self.numerical_rank = numerical_rank.min(self.ranks);
        let outcome = forecast(self);
        if numerical_rank < self.ranks {
            for by_rank in self.values.chunks_mut(self.ranks.next_multiple_of(LANES)) {
                let (kept, higher) = by_rank.split_at_mut(numerical_rank);
                higher.fill(kept.last().copied().unwrap_or(0.0));
            }
        }
        outcome
    }
}

/// The forecasts of every rank at one origin, and the decomposition behind them.
pub struct Origin<'a> {
    /// How many points of the target the forecasts rest on.
    pub length: usize,
    pub(super) by_method: &'a mut [Forecasts],
    pub(super) singular_values: &'a [f64],
}

impl Origin<'_> {
    /// Entry r is the forecast of rank r + 1, or NaN where that rank has no recurrence.
    /// Components that are rounding error count for nothing, as in a single fit.
    ///
    /// `method` indexes the sweep's methods, and `step` counts from 0.
    pub fn forecasts(&self, method: usize, target: usize, step: usize) -> &[f64] {
        let forecasts = &self.by_method[method];
        &forecasts.values[forecasts.start(target, step)..][..forecasts.ranks]
    }

    /// Gives up, for all later origins, the ranks whose entry `keep` rejects. Their forecasts then
    /// mean nothing, and the sweep ends once no rank is left.
    pub fn retain(&mut self, method: usize, target: usize, keep: impl Fn(usize) -> bool) {
        let Forecasts { wanted, ranks, .. } = &mut self.by_method[method];
        let own = &mut wanted[target * strips(*ranks)..];
        for (first, wanted) in (0..*ranks).step_by(LANES).zip(own) {
            *wanted = *wanted && (first..(first + LANES).min(*ranks)).any(&keep);
        }
    }

    /// All of them if the sweep is `complete`, and otherwise at least those of its ranks.
    pub fn singular_values(&self) -> &[f64] {
        self.singular_values
    }
}
