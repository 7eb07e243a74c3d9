//! The term W' (I - W W')^-1 W that turns a projection into the least-squares continuation.

use super::origin::Model;
use crate::kernels::simd::{Isa, LANES, Lanes, dot_lanes, from_lane};

pub struct Ends<S: Isa> {
    /// Each block's last row of U over `count` components, zero where a lane leaves one out.
    pub rows: Vec<Lanes<S>>,
    count: usize,
    /// Each block's last entry of the projected g.
    pub excess: Vec<Lanes<S>>,
}

impl<S: Isa> Ends<S> {
    pub fn new(isa: S, blocks: usize, size: usize) -> Self {
        Self { rows: isa.zeros(blocks * size), count: 0, excess: isa.zeros(blocks) }
    }

    #[inline(always)]
    pub fn load(
        &mut self,
        isa: S,
        model: &Model<S>,
        components: std::ops::Range<usize>,
        strip: usize,
        complement: bool,
    ) {
        self.count = components.len();
        for (block, row) in model.embedding.blocks.iter().zip(self.rows.chunks_mut(self.count)) {
            for (entry, c) in row.iter_mut().zip(components.clone()) {
                let kept = from_lane(isa, c.saturating_sub(strip * LANES));
                let used = if complement { isa.splat(1.0) - kept } else { kept };
                *entry = isa.splat(model.vectors.get(block.last_row(), c)) * used;
            }
        }
    }

    #[inline(always)]
    pub fn measure(&mut self, isa: S, coordinates: &[Lanes<S>]) {
        for (b, excess) in self.excess.iter_mut().enumerate() {
            *excess = dot_lanes(isa, coordinates, &self.rows[b * self.count..]);
        }
    }

    /// Adds each block's direction, weighted by (I - W W')^-1 times the excess.
    #[inline(always)]
    pub fn correct(
        &self,
        isa: S,
        model: &Model<S>,
        strip: usize,
        directions: &[Lanes<S>],
        coordinates: &mut [Lanes<S>],
    ) {
        for b in 0..self.excess.len() {
            let amount = dot_lanes(isa, model.slack.inverse_row(strip, b), &self.excess);
            for (coordinate, along) in coordinates.iter_mut().zip(&directions[b * self.count..]) {
                *coordinate = along.mul_add(amount, *coordinate);
            }
        }
    }
}
