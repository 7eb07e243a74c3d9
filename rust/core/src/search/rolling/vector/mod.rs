//! Vector forecasts of every rank at once.
//!
//! For one rank, U holds the leading left vectors. W is the last row of each of its blocks, D is U
//! without those rows, and E is U without each block's first row. The next lag vector is the one in
//! the subspace whose earlier entries best match the later entries of this one. So its coordinates
//! in U advance by c <- S c, where
//!
//! ```text
//! S = pinv(D) E = (I + W' (I - W W')^-1 W) D'E.
//! ```
//!
//! Let c be the coordinates of the last column of X, and u(0) to u(L - 1) a block's rows of U. The
//! forecast of step h + 1 is the mean of an antidiagonal of L such lag vectors:
//!
//! ```text
//! g S^h c / L,    where the readout g = u(0) S^L + u(1) S^(L - 1) + ... + u(L - 1) S.
//! ```
//!
//! So no lag vector is formed. It is the row vector g that advances, in two stages:
//!
//! 1. Horner's rule builds it: L times, add the block's next row and multiply by S.
//! 2. Each step is read off by one dot product for each series, and g is multiplied by S again.
//!
//! Each lane holds the g of one rank, so a strip serves eight ranks. With rank r and M rows, one
//! multiplication costs r^2 in the coordinates of the `subspace`, where a `leap` shares it among
//! several steps, or 2 M (M - r) by way of its `complement`. Each strip takes the cheaper route.
//! Neither is stable at the `top_rank`.

mod complement;
mod leap;
mod subspace;
mod top_rank;

use self::complement::ByComplement;
use self::subspace::InSubspace;
use super::origin::{Forecasts, OriginFit};
use crate::kernels::simd::{Isa, LANES, strips};
use crate::runtime::{Job, Result};
use crate::svd::project;

/// A readout that dies away is flushed once in so many steps.
const FLUSH_PERIOD: usize = 32;

pub struct Vector<S: Isa> {
    isa: S,
    /// A stack's last column of X, on its way to `coordinates`.
    column: Vec<f64>,
    /// c over all the ranks, for each stack with a target. Rank r reads the first r entries.
    coordinates: Vec<Vec<f64>>,
    low_ranks: InSubspace<S>,
    /// Absent if the subspace is the cheaper route for every rank, or if U is not square.
    high_ranks: Option<ByComplement<S>>,
}

impl<S: Isa> Vector<S> {
    pub fn new(isa: S, fit: &OriginFit<S>, forecasts: &Forecasts) -> Self {
        let embedding = fit.embedding;
        let (size, all_strips) = (embedding.rows, strips(forecasts.ranks));
        // Longer leaps save more in each step and take longer to prepare. These lengths, and the
        // small terms that stand for the work around the products, were timed on a Zen 3 core.
        let leap_steps = 1 + [16, 64, 112].partition_point(|&rows| rows <= size);
        let is_low = |strip: &usize| {
            let (kept, left_out) = ((strip + 1) * LANES, size - strip * LANES);
            fit.components < size
                || kept * (kept / leap_steps + 7 * leap_steps) <= 2 * size * (left_out + 2)
        };
        let low_strips = (0..all_strips).take_while(is_low).count();
        let stacks = forecasts.targets.div_ceil(embedding.blocks.len());
        Self {
            isa,
            column: vec![0.0; size],
            coordinates: vec![vec![0.0; all_strips * LANES]; stacks],
            low_ranks: InSubspace::new(isa, fit, low_strips, leap_steps, stacks),
            high_ranks: (low_strips < all_strips)
                .then(|| ByComplement::new(isa, embedding, stacks)),
        }
    }

    pub fn forecast(&mut self, fit: &OriginFit<S>, out: &mut Forecasts, job: &Job) -> Result<()> {
        for (stack, coordinates) in self.coordinates.iter_mut().enumerate() {
            fit.embedding.copy_last_column(stack, fit.length, &mut self.column);
            project(self.isa, fit.vectors, &self.column, coordinates);
        }
        let due_strips = out.due_strips(0..out.targets);
        self.low_ranks.prepare(fit, due_strips, &self.coordinates);
        let mut high_ranks =
            self.high_ranks.as_mut().filter(|_| due_strips > self.low_ranks.strips);
        for strip in 0..due_strips {
            job.check()?;
            let due = (0..out.targets).any(|target| out.is_due(target, strip));
            if let Some(high_ranks) = &mut high_ranks {
                high_ranks.extend_projections(fit, strip, &self.coordinates);
                if due && strip >= self.low_ranks.strips {
                    high_ranks.forecast(fit, strip, out);
                }
            }
            if due && strip < self.low_ranks.strips {
                self.low_ranks.forecast(fit, strip, out);
            }
        }
        top_rank::forecast(fit, out);
        Ok(())
    }
}

/// Whether a strip is due for the series of a block in any stack, which all share its readout.
#[inline(always)]
fn is_block_due<S: Isa>(fit: &OriginFit<S>, block: usize, strip: usize, out: &Forecasts) -> bool {
    (block..out.targets).step_by(fit.embedding.blocks.len()).any(|target| out.is_due(target, strip))
}
