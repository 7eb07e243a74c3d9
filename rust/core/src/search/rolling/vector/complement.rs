//! The route of the high ranks: g is a column with one entry for each row of X.
//!
//! It stands for the readout g'U. So adding a row of U is adding 1 to one entry, and a forecast is
//! the product with U c, the last column of X projected on the subspace. Let V hold the few vectors
//! that the rank leaves out, and Y their last rows. Since U U' = I - V V', multiplying by S is
//!
//! ```text
//! e = (each block's last entry of g) - Y V'g
//! g <- g - V (V'g + Y' (I - W W')^-1 e),    and then each block moves down by a row.
//! ```

use super::block_rows::BlockRows;
use crate::kernels::simd::{
    Isa, LANES, Lanes, Matrix, Transposed, dot_lanes, from_lane, kernel, multiply_strip,
    running_sums,
};
use crate::search::rolling::origin::{Forecasts, OriginFit};
use crate::search::rolling::panel::Embedding;

pub struct ByComplement<S: Isa> {
    isa: S,
    /// One for each stack with a target.
    projections: Vec<Projection<S>>,
    /// Y.
    left_out_rows: BlockRows<S>,
    /// g.
    readout: Matrix<S>,
    /// e: each block's last entry of g, once it is projected on the subspace.
    last_entries: Vec<Lanes<S>>,
    /// The coordinates in V of what g loses, and that part itself.
    outside: Matrix<S>,
    removed: Matrix<S>,
}

/// U c, as a running sum over the components.
#[derive(Clone)]
struct Projection<S: Isa> {
    /// For the ranks of the latest strip.
    by_rank: Vec<Lanes<S>>,
    /// For the highest of them, from which the next strip goes on.
    carry: Vec<f64>,
}

impl<S: Isa> ByComplement<S> {
    pub fn new(isa: S, embedding: &Embedding, stacks: usize) -> Self {
        let size = embedding.rows;
        Self {
            isa,
            projections: vec![
                Projection { by_rank: isa.zeros(size), carry: vec![0.0; size] };
                stacks
            ],
            left_out_rows: BlockRows::new(isa, embedding),
            readout: Matrix::zeros(isa, size, LANES),
            last_entries: isa.zeros(embedding.blocks.len()),
            outside: Matrix::zeros(isa, size, LANES),
            removed: Matrix::zeros(isa, size, LANES),
        }
    }

    /// Adds one strip's components to U c, given each stack's c. It must see every strip of an
    /// origin in turn, also those of the low ranks.
    #[inline(never)]
    pub fn extend_projections(&mut self, fit: &OriginFit<S>, strip: usize, starts: &[Vec<f64>]) {
        kernel!(self.isa, {
            for (Projection { by_rank, carry }, start) in self.projections.iter_mut().zip(starts) {
                if strip == 0 {
                    carry.fill(0.0);
                }
                let (start, rows) = (self.isa.load(start, strip * LANES), fit.vectors.strip(strip));
                for ((sum, carry), row) in by_rank.iter_mut().zip(carry).zip(rows) {
                    *sum = running_sums(self.isa, *row * start, carry);
                }
            }
        });
    }

    /// Forecasts every target with the ranks of the strip that was projected last.
    #[inline(never)]
    pub fn forecast(&mut self, fit: &OriginFit<S>, strip: usize, out: &mut Forecasts) {
        let isa = self.isa;
        kernel!(isa, {
            self.left_out_rows.load_left_out(isa, fit, strip);
            for (b, block) in fit.embedding.blocks.iter().enumerate().take(out.targets) {
                self.readout.strip_mut(0).fill(isa.splat(0.0));
                // Stage 1: Horner's rule.
                for row in block.rows.clone() {
                    let entry = &mut self.readout.strip_mut(0)[row];
                    *entry = *entry + isa.splat(1.0);
                    self.advance(fit, strip);
                }
                // Stage 2: the steps.
                let share = isa.splat(1.0 / block.window() as f64);
                for step in 0..out.steps {
                    let g = &mut self.readout.strip_mut(0)[..fit.embedding.rows];
                    Lanes::flush(g);
                    for (stack, Projection { by_rank, .. }) in self.projections.iter().enumerate() {
                        let target = fit.embedding.series_index(stack, b);
                        out.set(isa, target, step, strip, dot_lanes(isa, g, by_rank) * share);
                    }
                    self.advance(fit, strip);
                }
            }
        });
    }

    /// Multiplies the readout by S.
    #[inline(always)]
    fn advance(&mut self, fit: &OriginFit<S>, strip: usize) {
        let (isa, blocks, size) = (self.isa, &fit.embedding.blocks, fit.embedding.rows);
        let (left_out, count) = (fit.vectors.corner(0, strip), size - strip * LANES);
        multiply_strip(isa, Transposed(left_out), [count, size], &self.readout, &mut self.outside);
        let (g, outside) = (self.readout.strip_mut(0), &mut self.outside.strip_mut(0)[..count]);
        // That product also covered the strip's own components, some of which each rank keeps.
        for (k, coordinate) in outside.iter_mut().take(LANES).enumerate() {
            *coordinate = *coordinate * (isa.splat(1.0) - from_lane(isa, k));
        }
        self.left_out_rows.multiply(isa, outside, &mut self.last_entries);
        for (entry, block) in self.last_entries.iter_mut().zip(blocks) {
            *entry = g[block.last_row()] - *entry;
        }
        self.left_out_rows.correct(isa, fit, strip, &self.last_entries, outside);
        multiply_strip(isa, left_out, [size, count], &self.outside, &mut self.removed);
        for block in blocks {
            let mut from_above = isa.splat(0.0);
            for (g, removed) in g[block.lags()].iter_mut().zip(&self.removed.strip(0)[block.lags()])
            {
                from_above = std::mem::replace(g, from_above) - *removed;
            }
            g[block.last_row()] = from_above;
        }
    }
}
