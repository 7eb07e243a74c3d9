//! The latest origins' recurrences, in a form to which any weights can be applied.
//!
//! A step of a recurrence is a sum over the reconstruction and over the steps before it. The first
//! part does not depend on the weights, and the second reads only the newest coefficients. So an
//! origin's *record* has about twice as many numbers as there are steps, whatever the window.

use crate::kernels::simd::{Isa, LANES, Lanes, dot_lanes, scalars_mut};

/// Where things are in a record: the reconstruction's part by step and block, and then each
/// block's coefficients by lag, oldest first, and by the block that they read.
#[derive(Clone, Copy)]
pub struct Shape {
    pub steps: usize,
    pub blocks: usize,
    pub lags: usize,
}

impl Shape {
    pub fn new(steps: usize, blocks: usize, longest_window: usize) -> Self {
        Self { steps, blocks, lags: steps.min(longest_window).saturating_sub(1) }
    }

    /// The values in a path of forecasts, which goes by step and block.
    #[inline(always)]
    pub fn path(self) -> usize {
        self.steps * self.blocks
    }

    #[inline(always)]
    pub fn record(self) -> usize {
        self.path() + self.lags * self.blocks * self.blocks
    }

    /// Writes the values of one step into a path that holds the earlier ones.
    #[inline(always)]
    pub fn advance<S: Isa>(self, isa: S, record: &[Lanes<S>], step: usize, path: &mut [Lanes<S>]) {
        let (earlier, next) = path.split_at_mut(step * self.blocks);
        let latest = &earlier[step.saturating_sub(self.lags) * self.blocks..];
        for (b, next) in next[..self.blocks].iter_mut().enumerate() {
            let coefficients = &record[..self.path() + (b + 1) * self.lags * self.blocks];
            let newest = &coefficients[coefficients.len() - latest.len()..];
            *next = record[earlier.len() + b] + dot_lanes(isa, latest, newest);
        }
    }
}

/// One stack's records: a ring of origins for each strip of ranks.
pub struct History<S: Isa> {
    record: usize,
    slots: usize,
    by_strip: Vec<Vec<Lanes<S>>>,
}

impl<S: Isa> History<S> {
    pub fn new(isa: S, shape: Shape, slots: usize, strips: usize) -> Self {
        let by_strip = (0..strips).map(|_| isa.zeros(slots * shape.record())).collect();
        Self { record: shape.record(), slots, by_strip }
    }

    /// The record of the origin at a training length.
    pub fn record_mut(&mut self, strip: usize, length: usize) -> &mut [Lanes<S>] {
        &mut self.by_strip[strip][length % self.slots * self.record..][..self.record]
    }

    /// The records from that origin back.
    pub fn back_from(&self, strip: usize, length: usize) -> impl Iterator<Item = &[Lanes<S>]> {
        let (newer, older) = self.by_strip[strip].split_at((length % self.slots + 1) * self.record);
        newer.rchunks_exact(self.record).chain(older.rchunks_exact(self.record))
    }

    /// Does for an origin's record what a single fit does. Ranks above the `numerical_rank` repeat
    /// it, or forecast zeros if it is 0. Ranks above the number of `columns` have no forecast.
    pub fn complete(&mut self, length: usize, numerical_rank: usize, columns: usize) {
        let mut highest = vec![0.0; self.record];
        for strip in numerical_rank.saturating_sub(1) / LANES..self.by_strip.len() {
            let entries = scalars_mut(self.record_mut(strip, length)).chunks_exact_mut(LANES);
            for (by_rank, highest) in entries.zip(&mut highest) {
                for (rank, value) in (strip * LANES + 1..).zip(by_rank) {
                    if rank > columns {
                        *value = f64::NAN;
                    } else if rank > numerical_rank {
                        *value = *highest;
                    } else {
                        *highest = *value;
                    }
                }
            }
        }
    }
}
