//! The route of the low ranks: g has one entry for each component that the rank keeps.
//!
//! ```text
//! g S = g D'E + (g W') (I - W W')^-1 (W D'E)
//! ```
//!
//! The subspaces are nested, so every rank's D'E is a leading corner of one matrix.

use super::block_rows::BlockRows;
use crate::kernels::simd::{
    Isa, LANES, Lanes, Matrix, Product, Transposed, dot_lanes, from_lane, kernel, multiply_strip,
};
use crate::search::rolling::origin::{Forecasts, OriginFit};

pub struct InSubspace<S: Isa> {
    isa: S,
    /// How many strips of ranks, from the first on, take this route.
    pub strips: usize,
    /// D'E, with a row for every component and a column for those of the low ranks.
    shift: Matrix<S>,
    /// U row by row, over the components of the low ranks.
    rows: Vec<f64>,
    /// W, the same rows of the vectors that are left out, and W D'E.
    last_rows: BlockRows<S>,
    left_out_rows: BlockRows<S>,
    shifted_last_rows: BlockRows<S>,
    /// g, and the room in which its successor is built.
    readout: Matrix<S>,
    next_readout: Matrix<S>,
    /// g W'.
    last_entries: Vec<Lanes<S>>,
}

impl<S: Isa> InSubspace<S> {
    pub fn new(isa: S, fit: &OriginFit<S>, strips: usize) -> Self {
        let embedding = fit.embedding;
        Self {
            isa,
            strips,
            shift: Matrix::zeros(isa, fit.components, strips * LANES),
            rows: vec![0.0; embedding.rows * strips * LANES],
            last_rows: BlockRows::new(isa, embedding),
            left_out_rows: BlockRows::new(isa, embedding),
            shifted_last_rows: BlockRows::new(isa, embedding),
            readout: Matrix::zeros(isa, embedding.rows, LANES),
            next_readout: Matrix::zeros(isa, embedding.rows, LANES),
            last_entries: isa.zeros(embedding.blocks.len()),
        }
    }

    /// Computes what all the strips of an origin share.
    pub fn prepare(&mut self, fit: &OriginFit<S>) {
        for (b, block) in fit.embedding.blocks.iter().enumerate() {
            Product {
                left: Transposed(fit.vectors.corner(block.rows.start, 0)),
                right: fit.vectors.corner(block.rows.start + 1, 0),
                rows: fit.components,
                depth: block.window() - 1,
                strips: self.strips,
            }
            .write(self.isa, &mut self.shift, b > 0);
        }
        for (row, values) in self.rows.chunks_exact_mut(self.strips * LANES).enumerate() {
            fit.vectors.copy_row(row, values);
        }
    }

    /// Forecasts every target with the ranks of one strip. `starts` holds each stack's c.
    #[inline(never)]
    pub fn forecast(
        &mut self,
        fit: &OriginFit<S>,
        strip: usize,
        starts: &[Vec<f64>],
        out: &mut Forecasts,
    ) {
        let (isa, count) = (self.isa, ((strip + 1) * LANES).min(out.ranks));
        kernel!(isa, {
            self.load_last_rows(fit, strip, count);
            for (b, block) in fit.embedding.blocks.iter().enumerate().take(out.targets) {
                self.readout.strip_mut(0).fill(isa.splat(0.0));
                // Stage 1: Horner's rule.
                for row in block.rows.clone() {
                    let g = &mut self.readout.strip_mut(0)[..count];
                    for (g, u) in g.iter_mut().zip(&self.rows[row * self.strips * LANES..]) {
                        *g = *g + isa.splat(*u);
                    }
                    cut_to_ranks(isa, g, strip);
                    self.advance(fit, strip, count);
                }
                // Stage 2: the steps.
                let share = isa.splat(1.0 / block.window() as f64);
                for step in 0..out.steps {
                    let g = &mut self.readout.strip_mut(0)[..count];
                    Lanes::flush(g);
                    cut_to_ranks(isa, g, strip);
                    for (stack, start) in starts.iter().enumerate() {
                        let target = fit.embedding.series_index(stack, b);
                        out.set(isa, target, step, strip, dot_lanes(isa, g, start) * share);
                    }
                    self.advance(fit, strip, count);
                }
            }
        });
    }

    /// Finds W and W D'E. The last rows of U are orthogonal to the others, so over all components
    /// W D' is zero. Near verticality the sum over the kept ones cancels and that over the others
    /// does not, so W D'E is taken as minus the latter.
    #[inline(always)]
    fn load_last_rows(&mut self, fit: &OriginFit<S>, strip: usize, count: usize) {
        let (isa, first) = (self.isa, strip * LANES);
        self.last_rows.load_kept(isa, fit, strip, count);
        self.left_out_rows.load_left_out(isa, fit, strip);
        let shift = Transposed(self.shift.corner(first, 0));
        for (left_out, shifted) in self.left_out_rows.0.iter().zip(&mut self.shifted_last_rows.0) {
            multiply_strip(isa, shift, [count, fit.components - first], left_out, shifted);
            for entry in &mut shifted.strip_mut(0)[..count] {
                *entry = isa.splat(0.0) - *entry;
            }
        }
    }

    /// g <- g S, over `count` components.
    #[inline(always)]
    fn advance(&mut self, fit: &OriginFit<S>, strip: usize, count: usize) {
        let (isa, shift) = (self.isa, Transposed(self.shift.corner(0, 0)));
        self.last_rows.multiply(isa, &self.readout.strip(0)[..count], &mut self.last_entries);
        multiply_strip(isa, shift, [count, count], &self.readout, &mut self.next_readout);
        std::mem::swap(&mut self.readout, &mut self.next_readout);
        let g = &mut self.readout.strip_mut(0)[..count];
        self.shifted_last_rows.correct(isa, fit, strip, &self.last_entries, g);
    }
}

/// Zeroes the entries above each lane's rank, which the sums and products that all lanes share
/// have filled.
#[inline(always)]
fn cut_to_ranks<S: Isa>(isa: S, g: &mut [Lanes<S>], strip: usize) {
    for (k, g) in g[strip * LANES..].iter_mut().enumerate() {
        *g = *g * from_lane(isa, k);
    }
}
