//! Matrices with one row for each block, such as W, for the eight ranks of a strip.

use std::ops::Range;

use crate::kernels::simd::{Isa, LANES, Lanes, Matrix, dot_lanes, from_lane};
use crate::search::rolling::origin::OriginFit;
use crate::search::rolling::panel::Embedding;

/// Each block's row is stored down a single strip: an entry for each component, a lane for each
/// rank. So a product can read or write it in place.
pub struct BlockRows<S: Isa>(pub Vec<Matrix<S>>);

impl<S: Isa> BlockRows<S> {
    pub fn new(isa: S, embedding: &Embedding) -> Self {
        Self(embedding.blocks.iter().map(|_| Matrix::zeros(isa, embedding.rows, LANES)).collect())
    }

    /// Becomes W, over the first `count` components. A rank has zeros for those above it.
    #[inline(always)]
    pub fn load_kept(&mut self, isa: S, fit: &OriginFit<S>, strip: usize, count: usize) {
        self.load::<true>(isa, fit, strip, 0..count);
    }

    /// Becomes the last rows of the vectors that a rank leaves out, from the strip's first on.
    #[inline(always)]
    pub fn load_left_out(&mut self, isa: S, fit: &OriginFit<S>, strip: usize) {
        self.load::<false>(isa, fit, strip, strip * LANES..fit.components);
    }

    #[inline(always)]
    fn load<const KEPT: bool>(
        &mut self,
        isa: S,
        fit: &OriginFit<S>,
        strip: usize,
        components: Range<usize>,
    ) {
        for (block, row) in fit.embedding.blocks.iter().zip(&mut self.0) {
            for (entry, c) in row.strip_mut(0).iter_mut().zip(components.clone()) {
                let kept = from_lane(isa, c.saturating_sub(strip * LANES));
                let used = if KEPT { kept } else { isa.splat(1.0) - kept };
                *entry = isa.splat(fit.vectors.get(block.last_row(), c)) * used;
            }
        }
    }

    /// `products` = this matrix times `vector`.
    #[inline(always)]
    pub fn multiply(&self, isa: S, vector: &[Lanes<S>], products: &mut [Lanes<S>]) {
        for (product, row) in products.iter_mut().zip(&self.0) {
            *product = dot_lanes(isa, vector, row.strip(0));
        }
    }

    /// Adds `last_entries' (I - W W')^-1` times this matrix to `vector`. This is the term that
    /// turns a projection into the least-squares continuation.
    #[inline(always)]
    pub fn correct(
        &self,
        isa: S,
        fit: &OriginFit<S>,
        strip: usize,
        last_entries: &[Lanes<S>],
        vector: &mut [Lanes<S>],
    ) {
        for (b, row) in self.0.iter().enumerate() {
            let amount = dot_lanes(isa, fit.slack.inverse_row(strip, b), last_entries);
            for (entry, along) in vector.iter_mut().zip(row.strip(0)) {
                *entry = along.mul_add(amount, *entry);
            }
        }
    }
}
