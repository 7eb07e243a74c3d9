//! Recurrent forecasts of every rank at once.
//!
//! The next values are (I - W W')^-1 W D' z, where D is U without the rows W and z holds each
//! series' last L - 1 reconstructed values. Both W D' and z are running sums over the components,
//! and z needs only the last L - 1 columns of X.

use super::origin::{Forecasts, OriginFit};
use super::panel::Embedding;
use crate::kernels::simd::{
    Hankel, Isa, LANES, Lanes, Matrix, Product, RunningSums, dot_lanes, kernel,
};
use crate::runtime::{Job, Result};
use crate::trajectory::Block;

pub struct Recurrent<S: Isa> {
    isa: S,
    /// For each stack with a target, X' U over its last columns.
    scores: Vec<Matrix<S>>,
    /// How many strips each of those stacks needs at this origin.
    due_strips: Vec<usize>,
    /// Row a of W D' for one strip of ranks, a block after another, and its totals so far.
    coefficients: Vec<Lanes<S>>,
    coefficient_carry: Vec<f64>,
    /// Each block's reconstructed tail, followed by its forecasts.
    paths: Vec<Vec<Lanes<S>>>,
    path_carry: Vec<f64>,
    /// One over the number of entries that each value of a block's tail averages.
    shares: Vec<f64>,
    averaging: Averaging<S>,
    unscaled_next: Vec<Lanes<S>>,
}

impl<S: Isa> Recurrent<S> {
    pub fn new(isa: S, embedding: &Embedding, forecasts: &Forecasts) -> Self {
        let (blocks, rows) = (&embedding.blocks, embedding.rows);
        let longest = blocks.iter().map(Block::window).fold(0, usize::max);
        let stacks = forecasts.targets.div_ceil(blocks.len());
        let padded = || isa.zeros(longest + 2 * LANES);
        Self {
            isa,
            scores: (0..stacks).map(|_| Matrix::zeros(isa, longest, forecasts.ranks)).collect(),
            due_strips: vec![0; stacks],
            coefficients: isa.zeros(blocks.len() * rows),
            coefficient_carry: vec![0.0; blocks.len() * rows],
            paths: blocks.iter().map(|block| isa.zeros(block.window() + forecasts.steps)).collect(),
            path_carry: vec![0.0; stacks * rows],
            shares: (0..longest).map(|count| 1.0 / count as f64).collect(),
            averaging: Averaging { vectors: padded(), scores: padded(), sums: padded() },
            unscaled_next: isa.zeros(blocks.len()),
        }
    }

    #[inline(never)]
    pub fn forecast(
        &mut self,
        fit: &OriginFit<S>,
        forecasts: &mut Forecasts,
        job: &Job,
    ) -> Result<()> {
        let size = fit.embedding.blocks.len();
        for (stack, due) in self.due_strips.iter_mut().enumerate() {
            *due = forecasts.due_strips(stack * size..forecasts.targets.min((stack + 1) * size));
        }
        for stack in 0..self.scores.len() {
            job.check()?;
            self.score(fit, stack);
        }
        self.coefficient_carry.fill(0.0);
        self.path_carry.fill(0.0);
        kernel!(self.isa, {
            for strip in 0..self.due_strips.iter().copied().fold(0, usize::max) {
                self.sum_coefficients(fit, strip);
                for stack in 0..self.scores.len() {
                    if strip < self.due_strips[stack] {
                        self.reconstruct_tails(fit, stack, strip);
                        self.extend_paths(fit, stack, strip, forecasts);
                    }
                }
            }
        });
        Ok(())
    }

    #[inline(always)]
    fn scored_columns(&self, fit: &OriginFit<S>, stack: usize) -> usize {
        fit.embedding.columns(stack, fit.length).min(self.shares.len() - 1)
    }

    fn score(&mut self, fit: &OriginFit<S>, stack: usize) {
        let rows = self.scored_columns(fit, stack);
        let first = fit.embedding.columns(stack, fit.length) - rows;
        for (b, block) in fit.embedding.blocks.iter().enumerate() {
            Product {
                left: Hankel(&fit.embedding.series(stack, b)[first..]),
                right: fit.vectors.corner(block.rows.start, 0),
                rows,
                depth: block.window(),
                strips: self.due_strips[stack],
            }
            .write(self.isa, &mut self.scores[stack], b > 0);
        }
    }

    #[inline(always)]
    fn sum_coefficients(&mut self, fit: &OriginFit<S>, strip: usize) {
        let rows = fit.embedding.rows;
        let vectors = &fit.vectors.strip(strip)[..rows];
        for (a, block) in fit.embedding.blocks.iter().enumerate() {
            RunningSums::weighted(self.isa, vectors[block.last_row()].to_array()).apply(
                vectors,
                &mut self.coefficient_carry[a * rows..],
                &mut self.coefficients[a * rows..],
            );
        }
    }

    #[inline(always)]
    fn reconstruct_tails(&mut self, fit: &OriginFit<S>, stack: usize, strip: usize) {
        let isa = self.isa;
        let columns = self.scored_columns(fit, stack);
        let scores = &self.scores[stack].strip(strip)[..columns];
        for (block, path) in fit.embedding.blocks.iter().zip(&mut self.paths) {
            let sums = self.averaging.last_diagonals(isa, fit.vectors.strip(strip), block, scores);
            for (back, sum) in sums.iter_mut().rev().enumerate() {
                *sum = *sum * isa.splat(self.shares[columns.min(back + 1)]);
            }
            let carry = &mut self.path_carry[stack * fit.embedding.rows + block.rows.start..];
            RunningSums::weighted(isa, [1.0; LANES]).apply(sums, carry, path);
        }
    }

    #[inline(always)]
    fn extend_paths(
        &mut self,
        fit: &OriginFit<S>,
        stack: usize,
        strip: usize,
        out: &mut Forecasts,
    ) {
        let (isa, embedding) = (self.isa, fit.embedding);
        for step in 0..out.steps {
            for (a, next) in self.unscaled_next.iter_mut().enumerate() {
                let coefficients = &self.coefficients[a * embedding.rows..];
                *next = isa.splat(0.0);
                for (block, path) in embedding.blocks.iter().zip(&self.paths) {
                    *next = *next + dot_lanes(isa, &coefficients[block.lags()], &path[step..]);
                }
            }
            for (b, (block, path)) in embedding.blocks.iter().zip(&mut self.paths).enumerate() {
                let next =
                    dot_lanes(isa, fit.slack.inverse_row(strip, b), &self.unscaled_next).flushed();
                path[block.window() - 1 + step] = next;
                let target = embedding.series_index(stack, b);
                if target < out.targets {
                    out.set(isa, target, step, strip, next);
                }
            }
        }
    }
}

/// Scratch for the sums along diagonals, padded with zeros so that every tile is whole.
struct Averaging<S: Isa> {
    vectors: Vec<Lanes<S>>,
    scores: Vec<Lanes<S>>,
    sums: Vec<Lanes<S>>,
}

impl<S: Isa> Averaging<S> {
    /// For each component, the sums along the last L - 1 antidiagonals of a block of u score'.
    #[inline(always)]
    fn last_diagonals(
        &mut self,
        isa: S,
        vectors: &[Lanes<S>],
        block: &Block,
        scores: &[Lanes<S>],
    ) -> &mut [Lanes<S>] {
        let count = block.window() - 1;
        self.vectors[..count].copy_from_slice(&vectors[block.rows.start + 1..][..count]);
        self.vectors[count..][..2 * LANES].fill(isa.splat(0.0));
        for (newest_first, score) in self.scores.iter_mut().zip(scores.iter().rev()) {
            *newest_first = *score;
        }
        self.scores[scores.len()..][..LANES].fill(isa.splat(0.0));
        match S::CAPACITY {
            32.. => self.correlate::<8, 4>(isa, count, scores.len()),
            8.. => self.correlate::<4, 2>(isa, count, scores.len()),
            _ => self.correlate::<2, 1>(isa, count, scores.len()),
        }
        &mut self.sums[..count]
    }

    /// sums(i) = the sum over k of vectors(i + k) scores(k), in tiles that reuse each load.
    #[inline(always)]
    fn correlate<const TALL: usize, const DEEP: usize>(
        &mut self,
        isa: S,
        count: usize,
        depth: usize,
    ) {
        for first in (0..count).step_by(TALL) {
            let mut sums = [isa.splat(0.0); TALL];
            let depth = depth.min(count - first).next_multiple_of(DEEP);
            for (k, scores) in self.scores[..depth].as_chunks::<DEEP>().0.iter().enumerate() {
                let vectors = &self.vectors[first + k * DEEP..][..TALL + DEEP - 1];
                for (j, score) in scores.iter().enumerate() {
                    for i in 0..TALL {
                        sums[i] = vectors[i + j].mul_add(*score, sums[i]);
                    }
                }
            }
            self.sums[first..][..TALL].copy_from_slice(&sums);
        }
    }
}
