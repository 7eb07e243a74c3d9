//! What is known at one origin: the fit that the forecasters read, and the forecasts they write.

use super::panel::Embedding;
use super::slack::Slack;
use crate::kernels::simd::{Isa, LANES, Lanes, Matrix};

/// The decomposition at one origin, for all ranks.
pub struct OriginFit<'a, S: Isa> {
    pub embedding: &'a Embedding,
    /// The training length.
    pub length: usize,
    /// The complete, square U.
    pub vectors: &'a Matrix<S>,
    pub slack: &'a Slack<S>,
}

/// One method's forecasts, by target, step and rank, in the units of the data.
pub struct Forecasts {
    values: Vec<f64>,
    unit: f64,
    pub targets: usize,
    pub steps: usize,
    pub ranks: usize,
}

impl Forecasts {
    pub fn new(targets: usize, steps: usize, ranks: usize, unit: f64) -> Self {
        let values = vec![0.0; targets * steps * ranks.next_multiple_of(LANES)];
        Self { values, unit, targets, steps, ranks }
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

    /// Gives every higher rank the forecasts of `rank`; those of rank 0 are zeros.
    pub fn repeat_above(&mut self, rank: usize) {
        if rank < self.ranks {
            for by_rank in self.values.chunks_mut(self.ranks.next_multiple_of(LANES)) {
                let (kept, higher) = by_rank.split_at_mut(rank);
                higher.fill(kept.last().copied().unwrap_or(0.0));
            }
        }
    }
}

/// The forecasts of every rank at one origin, and the decomposition behind them.
pub struct Origin<'a> {
    /// How many points of the target the forecasts rest on.
    pub length: usize,
    pub(super) by_method: &'a [Forecasts],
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

    pub fn singular_values(&self) -> &[f64] {
        self.singular_values
    }
}
