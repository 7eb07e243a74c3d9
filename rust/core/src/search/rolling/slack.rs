//! (I - W W')^-1 for every rank, where W holds each block's last row of the leading vectors.
//!
//! With one block this is 1 / (1 - v^2). The last rows of U are orthonormal, so I - W W' is summed
//! from the vectors that a rank leaves out, without cancellation. A vertical rank gets NaN, and
//! so do its forecasts.

use crate::kernels::simd::{Isa, Lanes, Matrix, kernel, strips};
use crate::trajectory::Block;
use crate::trajectory::slack::invert_slack;

pub struct Slack<S: Isa> {
    isa: S,
    blocks: usize,
    ranks: usize,
    /// Row a * blocks + b holds entry (a, b), and column r that of rank r + 1.
    inverse: Matrix<S>,
    scratch: Vec<Lanes<S>>,
}

impl<S: Isa> Slack<S> {
    pub fn new(isa: S, blocks: usize, ranks: usize) -> Self {
        let inverse = Matrix::zeros(isa, blocks * blocks, ranks);
        Self { isa, blocks, ranks, scratch: isa.zeros(blocks * blocks), inverse }
    }

    #[inline(never)]
    pub fn update(&mut self, vectors: &Matrix<S>, blocks: &[Block], size: usize) {
        let (isa, count) = (self.isa, self.blocks);
        self.inverse.clear();
        for entry in 0..count * count {
            let (a, b) = (blocks[entry / count].last_row(), blocks[entry % count].last_row());
            let mut left_out = 0.0;
            for component in (1..size).rev() {
                left_out += vectors.get(a, component) * vectors.get(b, component);
                if component <= self.ranks {
                    self.inverse.set(entry, component - 1, left_out);
                }
            }
        }
        kernel!(isa, {
            for strip in 0..strips(self.ranks) {
                let slack = &mut self.inverse.strip_mut(strip)[..count * count];
                invert_slack(slack, &mut self.scratch, count);
            }
        });
    }

    /// Row `block` of (I - W W')^-1, for the ranks of one strip.
    #[inline(always)]
    pub fn inverse_row(&self, strip: usize, block: usize) -> &[Lanes<S>] {
        &self.inverse.strip(strip)[block * self.blocks..][..self.blocks]
    }
}
