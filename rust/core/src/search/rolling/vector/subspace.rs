//! The route of the low ranks: g has one entry for each component that the rank keeps.
//!
//! ```text
//! g S = g T + a W T,    where T = D'E and a = (g W') (I - W W')^-1.
//! ```
//!
//! The last rows of U are orthogonal to the others, so over all components W T is zero. Near
//! verticality the sum over the kept ones cancels and that over the others does not, so W T is
//! taken as minus the latter. The strip's own components that a rank leaves out thus enter g as
//! -a W, and the later ones as a Q, where Q is minus their part of W T. So a step is the product of
//! (g, a) and a matrix that all lanes share, and several steps make one `leap`.

use super::leap::{Leap, Probe};
use super::{FLUSH_PERIOD, is_block_due};
use crate::kernels::simd::{
    Isa, LANES, Lanes, Matrix, Product, Transposed, dot_lanes, from_lane, kernel,
};
use crate::search::rolling::origin::{Forecasts, OriginFit};

pub struct InSubspace<S: Isa> {
    isa: S,
    /// How many strips of ranks, from the first on, take this route.
    pub strips: usize,
    leap: Leap<S>,
    /// The rows of W, and each stack's c.
    last_rows: Vec<Probe>,
    starts: Vec<Probe>,
    /// The terms of the leap under way, and the room in which a product is built.
    terms: Matrix<S>,
    product: Matrix<S>,
    /// -W over the strip's own components, with zeros for those that a rank keeps.
    left_out: Vec<[Lanes<S>; LANES]>,
    /// g W'.
    last_entries: Vec<Lanes<S>>,
}

impl<S: Isa> InSubspace<S> {
    pub fn new(
        isa: S,
        fit: &OriginFit<S>,
        strips: usize,
        leap_steps: usize,
        stacks: usize,
    ) -> Self {
        let (leap, blocks) = (Leap::new(isa, fit, strips, leap_steps), fit.embedding.blocks.len());
        let terms = || Matrix::zeros(isa, strips * LANES + leap_steps * (LANES + blocks), LANES);
        Self {
            isa,
            strips,
            last_rows: vec![leap.probe(fit); blocks],
            starts: vec![leap.probe(fit); stacks],
            leap,
            terms: terms(),
            product: terms(),
            left_out: vec![[isa.splat(0.0); LANES]; blocks],
            last_entries: isa.zeros(blocks),
        }
    }

    /// Computes what the first `due` strips of an origin share. `starts` holds each stack's c.
    pub fn prepare(&mut self, fit: &OriginFit<S>, due: usize, starts: &[Vec<f64>]) {
        self.leap.start(fit, self.strips.min(due));
        for (probe, block) in self.last_rows.iter_mut().zip(&fit.embedding.blocks) {
            fit.vectors.copy_row(block.last_row(), &mut probe.entries);
        }
        for (probe, start) in self.starts.iter_mut().zip(starts) {
            probe.entries[..start.len()].copy_from_slice(start);
        }
    }

    /// Forecasts the targets that are due with the ranks of one strip. Strips come in order.
    #[inline(never)]
    pub fn forecast(&mut self, fit: &OriginFit<S>, strip: usize, out: &mut Forecasts) {
        let isa = self.isa;
        self.leap.load(fit, strip, &self.last_rows);
        self.last_rows.iter_mut().chain(&mut self.starts).for_each(|probe| self.leap.aim(probe));
        kernel!(isa, {
            for (left_out, w) in self.left_out.iter_mut().zip(&self.last_rows) {
                for (k, (entry, w)) in
                    left_out.iter_mut().zip(&w.entries[strip * LANES..]).enumerate()
                {
                    *entry = (from_lane(isa, k) - isa.splat(1.0)) * isa.splat(*w);
                }
            }
            for (b, block) in fit.embedding.blocks.iter().enumerate() {
                if !is_block_due(fit, b, strip, out) {
                    continue;
                }
                self.terms.clear();
                let (share, mut leaps, mut taken) = (isa.splat(1.0 / block.window() as f64), 0, 0);
                // Horner's rule takes the block's rows, and the steps of the forecast follow.
                for time in 0..block.window() + out.steps {
                    let row = self.leap.input_row(b, leaps);
                    self.complete_ports(fit, strip, taken, row);
                    taken += 1;
                    if taken < self.leap.steps {
                        self.find_own(taken, row);
                    } else {
                        self.finish_leap(strip, row, leaps == 0);
                        (leaps, taken) = (leaps + 1, 0);
                    }
                    let Some(step) = time.checked_sub(block.window()) else { continue };
                    if taken == 0 && step % FLUSH_PERIOD >= FLUSH_PERIOD - self.leap.steps {
                        Lanes::flush(self.terms.strip_mut(0));
                    }
                    for (stack, start) in self.starts.iter().enumerate() {
                        let forecast =
                            self.leap.read(start, self.terms.strip(0), taken, row) * share;
                        out.set(isa, fit.embedding.series_index(stack, b), step, strip, forecast);
                    }
                }
            }
        });
    }

    /// Finds a after so many steps, and puts -a W in the strip's own entries that a rank leaves out.
    #[inline(always)]
    fn complete_ports(&mut self, fit: &OriginFit<S>, strip: usize, steps: usize, row: usize) {
        for (entry, w) in self.last_entries.iter_mut().zip(&self.last_rows) {
            *entry = self.leap.read(w, self.terms.strip(0), steps, row);
        }
        let (own, a) = self.terms.strip_mut(0)[self.leap.ports_after(steps)..].split_at_mut(LANES);
        for (b, (left_out, a)) in self.left_out.iter().zip(a).enumerate() {
            *a = dot_lanes(self.isa, fit.slack.inverse_row(strip, b), &self.last_entries);
            for k in 0..LANES {
                own[k] = a.mul_add(left_out[k], own[k]);
            }
        }
    }

    /// Finds the strip's own entries of g after so many steps. A lane keeps those up to its rank.
    #[inline(always)]
    fn find_own(&mut self, steps: usize, row: usize) {
        let (isa, to_own, depth) =
            (self.isa, &self.leap.to_own[steps - 1], self.leap.ports_after(steps));
        let (left, right) = (Transposed(to_own.corner(self.leap.top, 0)), self.terms.corner(0, 0));
        Product { left, right, rows: LANES, depth, strips: 1 }.write(isa, &mut self.product, false);
        let (found, inputs) = (&self.product.strip(0)[..LANES], to_own.lanes_at(row, 0).to_array());
        for (k, own) in self.terms.strip_mut(0)[depth..][..LANES].iter_mut().enumerate() {
            *own = (found[k] + isa.splat(inputs[k])) * from_lane(isa, k);
        }
    }

    /// Finds all of g after the leap's last step.
    #[inline(always)]
    fn finish_leap(&mut self, strip: usize, row: usize, is_first: bool) {
        let (isa, top, end) = (self.isa, self.leap.top, self.leap.ports_after(self.leap.steps));
        // The inputs come in by one more term, which is 1.
        self.terms.strip_mut(0)[end] = isa.splat(1.0);
        for strip in 0..=strip {
            let rows = self.leap.to_all.strip_mut(strip);
            rows[top + end] = rows[row];
        }
        // g starts as zeros, and only the last ports get anywhere without a base.
        let skipped = if strip == 0 { self.leap.steps - 1 } else { 1 };
        let first = if strip == 0 || is_first { self.leap.ports_after(skipped) } else { 0 };
        let (left, right) =
            (Transposed(self.leap.to_all.corner(top + first, 0)), self.terms.corner(first, 0));
        Product { left, right, rows: (strip + 1) * LANES, depth: end + 1 - first, strips: 1 }
            .write(isa, &mut self.product, false);
        std::mem::swap(&mut self.terms, &mut self.product);
        for (k, own) in self.terms.strip_mut(0)[strip * LANES..][..LANES].iter_mut().enumerate() {
            *own = *own * from_lane(isa, k);
        }
    }
}
