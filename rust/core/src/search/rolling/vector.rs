//! Vector forecasts of every rank at once.
//!
//! Lag vectors advance by x <- A x, with A = P Z, where Z shifts each block up and P maps back
//! into the subspace. The forecast at step h averages an antidiagonal of the L vectors from h on:
//! the sum over i of e(L - 1 - i)' A^(h + i) x / L. Horner's rule on the transpose collects that
//! into one row vector g, so no lag vector is ever formed, and every series that shares the
//! subspace then costs one dot product: its forecast is g x / L.
//!
//! g advances in the r coordinates of the subspace, at r^2 a step. For high ranks it is cheaper
//! to keep all M rows and project out the complement, at 2 M (M - r).

use super::ends::Ends;
use super::origin::{Forecasts, Model};
use super::panel::Embedding;
use crate::kernels::simd::{
    Isa, LANES, Lanes, Matrix, Product, RunningSums, Transposed, dot_lanes, from_lane, kernel,
    strips,
};
use crate::runtime::{Job, Result};
use crate::svd::project;

pub struct Vector<S: Isa> {
    isa: S,
    /// The strips of ranks that advance in the subspace; the rest use the complement.
    low_strips: usize,
    /// D' times U without each block's first row. Rank r uses its leading r x r part.
    shift: Matrix<S>,
    /// W times `shift`, a block after another, for the ranks of one strip.
    pulls: Vec<Lanes<S>>,
    /// U row by row, over the low ranks.
    rows: Vec<f64>,
    column: Vec<f64>,
    /// For each stack with a target, the coordinates of its last column.
    coordinates: Vec<Vec<f64>>,
    /// For each of those, the column's projection on each rank of a strip, and its totals so far.
    projections: Vec<(Vec<Lanes<S>>, Vec<f64>)>,
    g: Matrix<S>,
    next: Matrix<S>,
    complement: Matrix<S>,
    ends: Ends<S>,
}

impl<S: Isa> Vector<S> {
    pub fn new(isa: S, embedding: &Embedding, forecasts: &Forecasts) -> Self {
        let (size, blocks) = (embedding.rows, embedding.blocks.len());
        let is_low = |strip: &usize| {
            let ranks = ((strip + 1) * LANES).min(forecasts.ranks);
            ranks * ranks <= 2 * size * (size - strip * LANES)
        };
        let low_strips = (0..strips(forecasts.ranks)).take_while(is_low).count();
        let stacks = forecasts.targets.div_ceil(blocks);
        Self {
            isa,
            low_strips,
            shift: Matrix::zeros(isa, size, low_strips * LANES),
            pulls: isa.zeros(blocks * size),
            rows: vec![0.0; size * low_strips * LANES],
            column: vec![0.0; size],
            coordinates: vec![vec![0.0; strips(forecasts.ranks) * LANES]; stacks],
            projections: vec![(isa.zeros(size), vec![0.0; size]); stacks],
            g: Matrix::zeros(isa, size, LANES),
            next: Matrix::zeros(isa, size, LANES),
            complement: Matrix::zeros(isa, size, LANES),
            ends: Ends::new(isa, blocks, size),
        }
    }

    pub fn forecast(&mut self, model: &Model<S>, out: &mut Forecasts, job: &Job) -> Result<()> {
        let embedding = model.embedding;
        for (b, block) in embedding.blocks.iter().enumerate() {
            Product {
                left: Transposed(model.vectors.corner(block.rows.start, 0)),
                right: model.vectors.corner(block.rows.start + 1, 0),
                rows: embedding.rows,
                depth: block.window() - 1,
                strips: self.low_strips,
            }
            .write(self.isa, &mut self.shift, b > 0);
        }
        for (row, values) in self.rows.chunks_exact_mut(self.low_strips * LANES).enumerate() {
            model.vectors.copy_row(row, values);
        }
        for (stack, coordinates) in self.coordinates.iter_mut().enumerate() {
            embedding.copy_last_column(stack, model.length, &mut self.column);
            project(self.isa, model.vectors, &self.column, coordinates);
            self.projections[stack].1.fill(0.0);
        }
        for strip in 0..strips(out.ranks) {
            job.check()?;
            if self.low_strips < strips(out.ranks) {
                self.project_columns(model, strip);
            }
            for block in 0..embedding.blocks.len().min(out.targets) {
                if strip < self.low_strips {
                    self.in_subspace(model, strip, block, out);
                } else {
                    self.by_complement(model, strip, block, out);
                }
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn in_subspace(&mut self, model: &Model<S>, strip: usize, b: usize, out: &mut Forecasts) {
        let isa = self.isa;
        kernel!(isa, {
            let block = &model.embedding.blocks[b];
            let (first, count) = (strip * LANES, ((strip + 1) * LANES).min(out.ranks));
            let share = isa.splat(1.0 / block.window() as f64);
            self.find_pulls(model, strip, count);
            self.ends.load(isa, model, 0..count, strip, false);
            self.g.strip_mut(0).fill(isa.splat(0.0));
            for round in 0..block.window() + out.steps {
                let g = &mut self.g.strip_mut(0)[..count];
                if round < block.window() {
                    let row = &self.rows[(block.rows.start + round) * self.low_strips * LANES..];
                    for (g, u) in g.iter_mut().zip(row) {
                        *g = *g + isa.splat(*u);
                    }
                } else {
                    flush(g);
                }
                for (k, g) in g[first..].iter_mut().enumerate() {
                    *g = *g * from_lane(isa, k);
                }
                if let Some(step) = round.checked_sub(block.window()) {
                    for (stack, coordinates) in self.coordinates.iter().enumerate() {
                        let target = model.embedding.series_index(stack, b);
                        out.set(isa, target, step, strip, dot_lanes(isa, g, coordinates) * share);
                    }
                }
                self.ends.measure(isa, g);
                Product {
                    left: Transposed(self.shift.corner(0, 0)),
                    right: self.g.corner(0, 0),
                    rows: count,
                    depth: count,
                    strips: 1,
                }
                .write(isa, &mut self.next, false);
                std::mem::swap(&mut self.g, &mut self.next);
                let g = &mut self.g.strip_mut(0)[..count];
                self.ends.correct(isa, model, strip, &self.pulls, g);
            }
        });
    }

    /// Summed over all components, W D' is zero. Near verticality the sum over the kept ones
    /// cancels and that over the others does not, so it is taken from the others.
    #[inline(always)]
    fn find_pulls(&mut self, model: &Model<S>, strip: usize, count: usize) {
        let (isa, first, size) = (self.isa, strip * LANES, model.embedding.rows);
        self.ends.load(isa, model, first..size, strip, true);
        let left_out = self.ends.rows.chunks(size - first).take(model.embedding.blocks.len());
        for (end, pulls) in left_out.zip(self.pulls.chunks_mut(count)) {
            self.g.strip_mut(0)[..end.len()].copy_from_slice(end);
            let (left, right) = (Transposed(self.shift.corner(first, 0)), self.g.corner(0, 0));
            let product = Product { left, right, rows: count, depth: end.len(), strips: 1 };
            product.write(isa, &mut self.next, false);
            for (pull, sum) in pulls.iter_mut().zip(self.next.strip(0)) {
                *pull = isa.splat(0.0) - *sum;
            }
        }
    }

    #[inline(never)]
    fn project_columns(&mut self, model: &Model<S>, strip: usize) {
        kernel!(self.isa, {
            for ((sums, carry), all) in self.projections.iter_mut().zip(&self.coordinates) {
                let weights = all.as_chunks().0[strip];
                RunningSums::weighted(self.isa, weights).apply(
                    model.vectors.strip(strip),
                    carry,
                    sums,
                );
            }
        });
    }

    #[inline(never)]
    fn by_complement(&mut self, model: &Model<S>, strip: usize, b: usize, out: &mut Forecasts) {
        let isa = self.isa;
        kernel!(isa, {
            let (blocks, size) = (&model.embedding.blocks, model.embedding.rows);
            let (block, count) = (&blocks[b], size - strip * LANES);
            let (zero, one) = (isa.splat(0.0), isa.splat(1.0));
            let share = isa.splat(1.0 / block.window() as f64);
            let left_out = model.vectors.corner(0, strip);
            self.ends.load(isa, model, strip * LANES..size, strip, true);
            self.g.strip_mut(0).fill(zero);
            for round in 0..block.window() + out.steps {
                let g = &mut self.g.strip_mut(0)[..size];
                if let Some(step) = round.checked_sub(block.window()) {
                    flush(g);
                    for (stack, (projection, _)) in self.projections.iter().enumerate() {
                        let target = model.embedding.series_index(stack, b);
                        out.set(isa, target, step, strip, dot_lanes(isa, g, projection) * share);
                    }
                } else {
                    g[block.rows.start + round] = g[block.rows.start + round] + one;
                }
                let right = self.g.corner(0, 0);
                Product { left: Transposed(left_out), right, rows: count, depth: size, strips: 1 }
                    .write(isa, &mut self.complement, false);
                let complement = &mut self.complement.strip_mut(0)[..count];
                for (k, c) in complement.iter_mut().take(LANES).enumerate() {
                    *c = *c * (one - from_lane(isa, k));
                }
                self.ends.measure(isa, complement);
                let g = self.g.strip_mut(0);
                for (excess, block) in self.ends.excess.iter_mut().zip(blocks) {
                    *excess = g[block.last_row()] - *excess;
                }
                self.ends.correct(isa, model, strip, &self.ends.rows, complement);
                let right = self.complement.corner(0, 0);
                Product { left: left_out, right, rows: size, depth: count, strips: 1 }.write(
                    isa,
                    &mut self.next,
                    false,
                );
                let removed = self.next.strip(0);
                for block in blocks {
                    let (g, removed) = (&mut g[block.rows.start..], &removed[block.lags()]);
                    let mut moving = zero;
                    for (g, removed) in g.iter_mut().zip(removed) {
                        moving = std::mem::replace(g, moving) - *removed;
                    }
                    g[block.window() - 1] = moving;
                }
            }
        });
    }
}

#[inline(always)]
fn flush<S: Isa>(values: &mut [Lanes<S>]) {
    for value in values {
        *value = value.flushed();
    }
}
