//! Recurrent forecasts of every rank at once.
//!
//! The next values are (I - W W')^-1 W D' z, where D is U without the rows W and z holds each
//! series' last L - 1 reconstructed values. Both W D' and z are running sums over the components,
//! and z needs only the last L - 1 columns of X.

use std::ops::Range;

use super::origin::{Forecasts, OriginFit};
use super::panel::Embedding;
use super::tails::Tails;
use crate::kernels::simd::{
    Isa, LANES, Lanes, correlate_lanes, dot_lanes, kernel, running_sums, shifts,
};
use crate::runtime::{Job, Result};

pub struct Recurrent<S: Isa> {
    isa: S,
    tails: Tails<S>,
    /// How many strips each stack with a target needs at this origin.
    due_strips: Vec<usize>,
    /// Row a of W D' for one strip of ranks, a block after another, and its totals so far.
    coefficients: Vec<Lanes<S>>,
    coefficient_carry: Vec<f64>,
    /// From entry 1 on, each block's reconstructed tail, followed by its forecasts.
    paths: Vec<Vec<Lanes<S>>>,
    path_carry: Vec<f64>,
    /// One over the number of entries that each value of a block's tail averages.
    shares: Vec<f64>,
    /// W D' z at each step of a batch, one block after another.
    unscaled: Vec<Lanes<S>>,
}

impl<S: Isa> Recurrent<S> {
    pub fn new(isa: S, embedding: &Embedding, forecasts: &Forecasts) -> Self {
        let (blocks, rows) = (&embedding.blocks, embedding.rows);
        let stacks = forecasts.targets.div_ceil(blocks.len());
        let tails = Tails::new(isa, embedding, stacks);
        let path = |window: usize| isa.zeros(tails.room().max(window + forecasts.steps + LANES));
        Self {
            isa,
            due_strips: vec![0; stacks],
            coefficients: isa.zeros(blocks.len() * rows),
            coefficient_carry: vec![0.0; blocks.len() * rows],
            paths: blocks.iter().map(|block| path(block.window())).collect(),
            path_carry: vec![0.0; stacks * rows],
            shares: (0..rows).map(|count| 1.0 / count as f64).collect(),
            unscaled: isa.zeros(shifts::<S>() * blocks.len()),
            tails,
        }
    }

    pub fn forecast(
        &mut self,
        fit: &OriginFit<S>,
        forecasts: &mut Forecasts,
        job: &Job,
    ) -> Result<()> {
        self.each_strip(fit, forecasts, job, |this, stack, strip, out| {
            this.extend_paths(fit, stack, strip, out);
        })
    }

    /// Calls `visit` for each stack and strip that is due, with its coefficients and tails loaded.
    #[inline(always)]
    pub fn each_strip(
        &mut self,
        fit: &OriginFit<S>,
        forecasts: &mut Forecasts,
        job: &Job,
        mut visit: impl FnMut(&mut Self, usize, usize, &mut Forecasts),
    ) -> Result<()> {
        let (size, all) = (fit.embedding.blocks.len(), forecasts.targets);
        let targets = |stack: usize| -> Range<usize> { stack * size..all.min((stack + 1) * size) };
        for (stack, due) in self.due_strips.iter_mut().enumerate() {
            *due = forecasts.due_strips(targets(stack));
            if *due > 0 {
                self.tails.load_series(fit, stack);
            }
        }
        self.coefficient_carry.fill(0.0);
        self.path_carry.fill(0.0);
        for strip in 0..self.due_strips.iter().copied().fold(0, usize::max) {
            job.check()?;
            self.sum_coefficients(fit, strip);
            self.tails.load_strip(fit, strip);
            for stack in 0..self.due_strips.len() {
                // The sums run through a strip even if only a later one is due.
                if strip < self.due_strips[stack] {
                    self.reconstruct_tails(fit, stack, strip);
                }
                if targets(stack).any(|target| forecasts.is_due(target, strip)) {
                    visit(self, stack, strip, forecasts);
                }
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn sum_coefficients(&mut self, fit: &OriginFit<S>, strip: usize) {
        let (isa, rows) = (self.isa, fit.embedding.rows);
        let vectors = &fit.vectors.strip(strip)[..rows];
        kernel!(isa, {
            for (a, block) in fit.embedding.blocks.iter().enumerate() {
                let (last, carry) =
                    (vectors[block.last_row()], &mut self.coefficient_carry[a * rows..]);
                for ((sum, carry), row) in
                    self.coefficients[a * rows..].iter_mut().zip(carry).zip(vectors)
                {
                    *sum = running_sums(isa, *row * last, carry);
                }
            }
        });
    }

    #[inline(never)]
    fn reconstruct_tails(&mut self, fit: &OriginFit<S>, stack: usize, strip: usize) {
        let (isa, columns) = (self.isa, self.tails.columns(fit, stack));
        self.tails.sum(fit, stack, strip, &mut self.paths);
        kernel!(isa, {
            let shares = &self.shares[..=columns];
            for (block, path) in fit.embedding.blocks.iter().zip(&mut self.paths) {
                let carry = &mut self.path_carry[stack * fit.embedding.rows..][block.lags()];
                for (back, (sum, carry)) in path[1..].iter_mut().zip(carry).rev().enumerate() {
                    *sum =
                        running_sums(isa, *sum * isa.splat(shares[columns.min(back + 1)]), carry);
                }
            }
        });
    }

    /// Takes a batch of steps at a time: first all that the values before it add to each of its
    /// steps, and then step by step what its own values add.
    #[inline(never)]
    fn extend_paths(
        &mut self,
        fit: &OriginFit<S>,
        stack: usize,
        strip: usize,
        out: &mut Forecasts,
    ) {
        let (isa, embedding, blocks) = (self.isa, fit.embedding, &fit.embedding.blocks);
        kernel!(isa, {
            for first in (0..out.steps).step_by(shifts::<S>()) {
                self.start_batch(embedding, first);
                let steps = first..out.steps.min(first + shifts::<S>());
                for (step, unscaled) in steps.zip(self.unscaled.chunks_exact_mut(blocks.len())) {
                    for (a, sum) in unscaled.iter_mut().enumerate() {
                        for (block, path) in blocks.iter().zip(&self.paths) {
                            let coefficients =
                                &self.coefficients[a * embedding.rows..][block.lags()];
                            let latest = &path[1 + step..][..coefficients.len()];
                            for k in latest.len().saturating_sub(step - first)..latest.len() {
                                *sum = coefficients[k].mul_add(latest[k], *sum);
                            }
                        }
                    }
                    for (b, (block, path)) in blocks.iter().zip(&mut self.paths).enumerate() {
                        let next =
                            dot_lanes(isa, fit.slack.inverse_row(strip, b), unscaled).flushed();
                        path[block.window() + step] = next;
                        let target = embedding.series_index(stack, b);
                        if target < out.targets {
                            out.set(isa, target, step, strip, next);
                        }
                    }
                }
            }
        });
    }

    /// What the loaded tails add to each step's values, by step and block: the forecast if all the
    /// steps before it were zeros.
    #[inline(never)]
    pub fn tail_parts(&mut self, fit: &OriginFit<S>, strip: usize, parts: &mut [Lanes<S>]) {
        let (isa, blocks) = (self.isa, fit.embedding.blocks.len());
        kernel!(isa, {
            for (batch, parts) in parts.chunks_mut(shifts::<S>() * blocks).enumerate() {
                self.start_batch(fit.embedding, batch * shifts::<S>());
                for (parts, unscaled) in parts.chunks_mut(blocks).zip(self.unscaled.chunks(blocks))
                {
                    for (b, part) in parts.iter_mut().enumerate() {
                        *part = dot_lanes(isa, fit.slack.inverse_row(strip, b), unscaled);
                    }
                }
            }
        });
    }

    /// As many of the loaded recurrence's newest lags as fit: by the block that is forecast, by lag
    /// with the oldest first, and by the block that is read. Zero beyond that block's window.
    #[inline(never)]
    pub fn newest_coefficients(&self, fit: &OriginFit<S>, strip: usize, out: &mut [Lanes<S>]) {
        let (isa, blocks, rows) = (self.isa, &fit.embedding.blocks, fit.embedding.rows);
        let lags = out.len() / blocks.len().pow(2);
        kernel!(isa, {
            out.fill(isa.splat(0.0));
            for b in 0..blocks.len() {
                for (a, inverse) in fit.slack.inverse_row(strip, b).iter().enumerate() {
                    for (c, block) in blocks.iter().enumerate() {
                        let own = &self.coefficients[a * rows..][block.lags()];
                        for (lag, coefficient) in (0..lags).rev().zip(own.iter().rev()) {
                            let sum = &mut out[(b * lags + lag) * blocks.len() + c];
                            *sum = inverse.mul_add(*coefficient, *sum);
                        }
                    }
                }
            }
        });
    }

    /// Finds `unscaled` from step `first` on, with zeros for the values that are not yet known.
    #[inline(always)]
    fn start_batch(&mut self, embedding: &Embedding, first: usize) {
        let (isa, blocks) = (self.isa, &embedding.blocks);
        for (b, (block, path)) in blocks.iter().zip(&mut self.paths).enumerate() {
            path[block.window() + first..][..shifts::<S>()].fill(isa.splat(0.0));
            for a in 0..blocks.len() {
                let coefficients = &self.coefficients[a * embedding.rows..][block.lags()];
                let sums = correlate_lanes(isa, coefficients, &path[1 + first..]);
                for (step, sum) in sums.iter().enumerate().take(shifts::<S>()) {
                    let unscaled = &mut self.unscaled[step * blocks.len() + a];
                    *unscaled = if b == 0 { *sum } else { *unscaled + *sum };
                }
            }
        }
    }
}
