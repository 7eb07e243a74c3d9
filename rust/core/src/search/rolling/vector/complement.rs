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

use super::{FLUSH_PERIOD, is_block_due};
use crate::kernels::simd::{
    Isa, LANES, Lanes, Matrix, Product, Transposed, dot_lanes, from_lane, kernel, running_sums,
};
use crate::search::rolling::origin::{Forecasts, OriginFit};
use crate::search::rolling::panel::Embedding;

pub struct ByComplement<S: Isa> {
    isa: S,
    /// One for each stack with a target.
    projections: Vec<Projection<S>>,
    /// Y, with a strip for each block: an entry for each component from the strip's first on, and a
    /// lane for each rank, which has zeros for those that it keeps.
    left_out_rows: Matrix<S>,
    /// g, from row `top` on. It moves down by moving `top` up.
    readout: Matrix<S>,
    top: usize,
    /// e: each block's last entry of g, once it is projected on the subspace.
    last_entries: Vec<Lanes<S>>,
    /// The coordinates in V of what is added to g.
    outside: Matrix<S>,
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
            left_out_rows: Matrix::zeros(isa, size, embedding.blocks.len() * LANES),
            readout: Matrix::zeros(isa, 2 * size + LANES, LANES),
            top: size,
            last_entries: isa.zeros(embedding.blocks.len()),
            outside: Matrix::zeros(isa, size, LANES),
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

    /// Forecasts the targets that are due with the ranks of the strip that was projected last.
    #[inline(never)]
    pub fn forecast(&mut self, fit: &OriginFit<S>, strip: usize, out: &mut Forecasts) {
        let (isa, blocks, size) = (self.isa, &fit.embedding.blocks, fit.embedding.rows);
        kernel!(isa, {
            for (b, block) in blocks.iter().enumerate() {
                let row = &mut self.left_out_rows.strip_mut(b)[..size - strip * LANES];
                for (k, entry) in row.iter_mut().enumerate() {
                    let last = fit.vectors.get(block.last_row(), strip * LANES + k);
                    *entry = isa.splat(last) * (isa.splat(1.0) - from_lane(isa, k));
                }
            }
            for (b, block) in blocks.iter().enumerate() {
                if !is_block_due(fit, b, strip, out) {
                    continue;
                }
                self.readout.clear();
                let share = isa.splat(1.0 / block.window() as f64);
                // Horner's rule takes the block's rows, and the steps follow.
                for time in 0..block.window() + out.steps {
                    if time > 0 {
                        self.advance(fit, strip);
                    }
                    let g = &mut self.readout.strip_mut(0)[self.top..][..size];
                    let Some(step) = time.checked_sub(block.window()) else {
                        g[block.rows.start + time] = g[block.rows.start + time] + isa.splat(1.0);
                        continue;
                    };
                    if (step + 1) % FLUSH_PERIOD == 0 {
                        Lanes::flush(g);
                    }
                    for (stack, Projection { by_rank, .. }) in self.projections.iter().enumerate() {
                        let target = fit.embedding.series_index(stack, b);
                        out.set(isa, target, step, strip, dot_lanes(isa, g, by_rank) * share);
                    }
                }
            }
        });
    }

    /// Multiplies the readout by S.
    #[inline(always)]
    fn advance(&mut self, fit: &OriginFit<S>, strip: usize) {
        let (isa, blocks, size) = (self.isa, &fit.embedding.blocks, fit.embedding.rows);
        let (left_out, count) = (fit.vectors.corner(0, strip), size - strip * LANES);
        if self.top == 0 {
            self.readout.strip_mut(0).copy_within(..size, size);
            self.top = size;
        }
        let (left, right) = (Transposed(left_out), self.readout.corner(self.top, 0));
        Product { left, right, rows: count, depth: size, strips: 1 }.write(
            isa,
            &mut self.outside,
            false,
        );
        let outside = &mut self.outside.strip_mut(0)[..count];
        // The sign changes, and the strip's own components that a rank keeps drop out.
        for (k, coordinate) in outside.iter_mut().enumerate() {
            *coordinate = *coordinate * (from_lane(isa, k) - isa.splat(1.0));
        }
        let g = &self.readout.strip(0)[self.top..];
        for (b, (entry, block)) in self.last_entries.iter_mut().zip(blocks).enumerate() {
            *entry = g[block.last_row()] + dot_lanes(isa, outside, self.left_out_rows.strip(b));
        }
        for b in 0..blocks.len() {
            let amount = isa.splat(0.0)
                - dot_lanes(isa, fit.slack.inverse_row(strip, b), &self.last_entries);
            for (coordinate, along) in outside.iter_mut().zip(self.left_out_rows.strip(b)) {
                *coordinate = along.mul_add(amount, *coordinate);
            }
        }
        let right = self.outside.corner(0, 0);
        Product { left: left_out, right, rows: size, depth: count, strips: 1 }.write_from(
            isa,
            &mut self.readout,
            self.top,
            true,
        );
        self.top -= 1;
        for block in blocks {
            self.readout.strip_mut(0)[self.top + block.rows.start] = isa.splat(0.0);
        }
    }
}
