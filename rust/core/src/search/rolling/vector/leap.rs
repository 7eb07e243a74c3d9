//! The matrices that take the g of all the ranks of a strip through several steps at once: a *leap*.
//!
//! The subspaces are nested, so every rank's T = D'E is a leading corner of one matrix. All ranks of
//! a strip keep the components before it, the *base*, and differ only in the strip's own eight and
//! in a. Those are the *ports*. What passes from step to step through the base is the same for all
//! lanes, so it can be multiplied out beforehand, and within a leap only the ports need be found.
//!
//! The *terms* of a leap are g over the base at its start, and then the ports at each step. Every
//! matrix here has a row for each term. Above those it has a row for each leap of Horner's rule,
//! with what that leap's rows of U, its *inputs*, add.

use crate::kernels::simd::{Isa, LANES, Lanes, Matrix, Product, Transposed, dot_lanes, kernel};
use crate::search::rolling::origin::OriginFit;

pub struct Leap<S: Isa> {
    isa: S,
    /// The steps in a leap, and the ports at each.
    pub steps: usize,
    ports: usize,
    /// The row of the first term. The one before it stands for inputs of zero.
    pub top: usize,
    /// The first row of each block's inputs, and the end of the last one's.
    first_inputs: Vec<usize>,
    /// How many strips are loaded. All before the last are the base.
    loaded: usize,
    /// T, with a row for every component.
    shift: Matrix<S>,
    /// For each step, its row of U in every leap.
    inputs: Vec<Matrix<S>>,
    /// For each step, what gives the strip's own entries of g after it.
    pub to_own: Vec<Matrix<S>>,
    /// What gives all of g after the leap. Its part for the base grows from strip to strip.
    pub to_all: Matrix<S>,
    /// What the ports add to g one step later, two steps later, and so on.
    from_ports: Vec<Matrix<S>>,
    /// The factors of what passes through a strip as it joins the base.
    into_strip: Matrix<S>,
    out_of_strip: Matrix<S>,
}

/// A vector by which g is multiplied.
#[derive(Clone)]
pub struct Probe {
    pub entries: Vec<f64>,
    /// What each term adds to that product, after none of a leap's steps, one, and so on.
    by_term: Vec<Vec<f64>>,
}

impl<S: Isa> Leap<S> {
    pub fn new(isa: S, fit: &OriginFit<S>, strips: usize, steps: usize) -> Self {
        let (columns, ports) = (strips * LANES, LANES + fit.embedding.blocks.len());
        let mut first_inputs = vec![0];
        for (b, block) in fit.embedding.blocks.iter().enumerate() {
            first_inputs.push(first_inputs[b] + block.window().div_ceil(steps));
        }
        let top = (first_inputs[first_inputs.len() - 1] + 1).next_multiple_of(4);
        let rows = top + columns + steps * ports;
        let each = |rows, columns| (0..steps).map(|_| Matrix::zeros(isa, rows, columns)).collect();
        Self {
            isa,
            steps,
            ports,
            top,
            first_inputs,
            loaded: 0,
            shift: Matrix::zeros(isa, fit.components, columns),
            inputs: each(top, columns),
            to_own: each(rows, LANES),
            to_all: Matrix::zeros(isa, rows, columns),
            from_ports: each(ports, columns),
            into_strip: Matrix::zeros(isa, top + columns, steps * LANES),
            out_of_strip: Matrix::zeros(isa, steps * LANES, columns),
        }
    }

    pub fn probe(&self, fit: &OriginFit<S>) -> Probe {
        let entries = vec![0.0; fit.components.next_multiple_of(LANES)];
        Probe {
            by_term: vec![vec![0.0; entries.len() + self.steps * self.ports]; self.steps],
            entries,
        }
    }

    /// Where the ports start among the terms, after so many steps.
    #[inline(always)]
    pub fn ports_after(&self, steps: usize) -> usize {
        (self.loaded - 1) * LANES + steps * self.ports
    }

    /// The row of a block's inputs in one of its leaps. After its last row of U they are zeros.
    #[inline(always)]
    pub fn input_row(&self, block: usize, leap: usize) -> usize {
        let row = self.first_inputs[block] + leap;
        if row < self.first_inputs[block + 1] { row } else { self.top - 1 }
    }

    /// Starts an origin, at which so many strips will be loaded.
    pub fn start(&mut self, fit: &OriginFit<S>, strips: usize) {
        self.loaded = 0;
        for (b, block) in fit.embedding.blocks.iter().enumerate() {
            let left = Transposed(fit.vectors.corner(block.rows.start, 0));
            let right = fit.vectors.corner(block.rows.start + 1, 0);
            Product { left, right, rows: fit.components, depth: block.window() - 1, strips }.write(
                self.isa,
                &mut self.shift,
                b > 0,
            );
            for strip in 0..strips {
                for (step, inputs) in self.inputs.iter_mut().enumerate() {
                    let rows = fit.vectors.strip(strip)[block.rows.clone()].iter().skip(step);
                    let places = &mut inputs.strip_mut(strip)[self.first_inputs[b]..];
                    places
                        .iter_mut()
                        .zip(rows.step_by(self.steps))
                        .for_each(|(to, from)| *to = *from);
                }
            }
        }
    }

    /// Moves on to a later strip, by way of all those between. `last_rows` is W.
    pub fn load(&mut self, fit: &OriginFit<S>, strip: usize, last_rows: &[Probe]) {
        while self.loaded <= strip {
            if self.loaded > 0 {
                self.join_base();
            }
            self.loaded += 1;
            self.follow_ports(fit, last_rows);
            self.fill_matrices();
        }
    }

    /// Finds `from_ports`. The rows for a are Q: minus W T over the components after the strip.
    fn follow_ports(&mut self, fit: &OriginFit<S>, last_rows: &[Probe]) {
        let (isa, base, strips) = (self.isa, self.ports_after(0), self.loaded);
        let later = (base + LANES).min(fit.components)..fit.components;
        kernel!(isa, {
            for strip in 0..strips {
                let (shift, rows) = (self.shift.strip(strip), self.from_ports[0].strip_mut(strip));
                rows[..LANES].copy_from_slice(&shift[base..][..LANES]);
                for (q, w) in rows[LANES..].iter_mut().zip(last_rows) {
                    *q = isa.splat(0.0)
                        - dot_lanes(isa, &shift[later.clone()], &w.entries[later.clone()]);
                }
            }
        });
        for step in 1..self.steps {
            let (earlier, rest) = self.from_ports.split_at_mut(step);
            let (left, right) = (earlier[step - 1].corner(0, 0), self.shift.corner(0, 0));
            Product { left, right, rows: self.ports, depth: base, strips }.write(
                isa,
                &mut rest[0],
                false,
            );
        }
    }

    /// Finds `to_own`, and the rows and columns of `to_all` that belong to the strip.
    fn fill_matrices(&mut self) {
        let (isa, top, ports) = (self.isa, self.top, self.ports);
        let (base, own) = (self.ports_after(0), self.loaded - 1);
        for step in 0..self.steps {
            let (earlier, rest) = self.to_own.split_at_mut(step);
            let to_own = &mut rest[0];
            to_own.strip_mut(0)[..top].copy_from_slice(&self.inputs[step].strip(own)[..top]);
            for (inputs, onward) in self.inputs.iter().zip(earlier.iter().rev()) {
                let (left, right) = (inputs.corner(0, 0), onward.corner(top, 0));
                Product { left, right, rows: top, depth: base, strips: 1 }.write(isa, to_own, true);
            }
            if let Some(last) = earlier.last() {
                let (left, right) = (self.shift.corner(0, 0), last.corner(top, 0));
                Product { left, right, rows: base, depth: base, strips: 1 }
                    .write_from(isa, to_own, top, false);
            } else {
                to_own.strip_mut(0)[top..][..base].copy_from_slice(&self.shift.strip(own)[..base]);
            }
            stack(&self.from_ports[..=step], own, ports, &mut to_own.strip_mut(0)[top + base..]);
        }
        let after_leap = &self.to_own[self.steps - 1].strip(0)[..top + base];
        self.to_all.strip_mut(own)[..top + base].copy_from_slice(after_leap);
        for strip in 0..=own {
            stack(&self.from_ports, strip, ports, &mut self.to_all.strip_mut(strip)[top + base..]);
        }
    }

    /// Adds to `to_all` what passes through the loaded strip, by the last step at which it is there.
    fn join_base(&mut self) {
        let (isa, strips, inner) = (self.isa, self.loaded, self.steps - 1);
        let rows = self.top + strips * LANES;
        for strip in 0..strips {
            stack(&self.from_ports[..inner], strip, LANES, self.out_of_strip.strip_mut(strip));
        }
        for (step, to_own) in self.to_own[..inner].iter_mut().enumerate() {
            let left = self.into_strip.corner(0, 0);
            let right = self.out_of_strip.corner((inner - step) * LANES, strips - 1);
            Product { left, right, rows, depth: step * LANES, strips: 1 }.write(isa, to_own, true);
            self.into_strip.strip_mut(step)[..rows].copy_from_slice(&to_own.strip(0)[..rows]);
        }
        let (left, right) = (self.into_strip.corner(0, 0), self.out_of_strip.corner(0, 0));
        Product { left, right, rows, depth: inner * LANES, strips }.write(
            isa,
            &mut self.to_all,
            true,
        );
    }

    /// Prepares a probe for the loaded strip.
    #[inline(never)]
    pub fn aim(&self, Probe { entries, by_term }: &mut Probe) {
        let (isa, base) = (self.isa, self.ports_after(0));
        by_term[0][..base + LANES].copy_from_slice(&entries[..base + LANES]);
        kernel!(isa, {
            for step in 1..self.steps {
                let (earlier, rest) = by_term.split_at_mut(step);
                let (last, (through_base, ports)) =
                    (&earlier[step - 1], rest[0].split_at_mut(base));
                for (row, total) in through_base.iter_mut().enumerate() {
                    *total = row_dot(isa, &self.shift, row, &last[..base]);
                }
                // The first ports are a step further back than any were, and the others move up.
                let (first, others) = ports.split_at_mut(self.ports);
                for (row, total) in first.iter_mut().enumerate() {
                    *total = row_dot(isa, &self.from_ports[0], row, &last[..base]);
                }
                let known = &last[base..self.ports_after(step - 1) + LANES];
                others[..known.len()].copy_from_slice(known);
            }
        });
    }

    /// The product of a probe and g, after so many steps of the leap whose inputs are in `row`.
    #[inline(always)]
    pub fn read(&self, probe: &Probe, terms: &[Lanes<S>], steps: usize, row: usize) -> Lanes<S> {
        let (isa, mut from_inputs) = (self.isa, 0.0);
        for (inputs, onward) in self.inputs.iter().zip(probe.by_term[..steps].iter().rev()) {
            from_inputs += row_dot(isa, inputs, row, &onward[..self.ports_after(0)]);
        }
        let terms = &terms[..self.ports_after(steps) + LANES];
        dot_lanes(isa, terms, &probe.by_term[steps]) + isa.splat(from_inputs)
    }
}

/// Copies the first `rows` rows of a strip of each matrix, from the last matrix to the first.
fn stack<S: Isa>(matrices: &[Matrix<S>], strip: usize, rows: usize, out: &mut [Lanes<S>]) {
    for (matrix, out) in matrices.iter().rev().zip(out.chunks_mut(rows)) {
        out.copy_from_slice(&matrix.strip(strip)[..rows]);
    }
}

/// The product of a row's leading strips and a vector.
#[inline(always)]
fn row_dot<S: Isa>(isa: S, matrix: &Matrix<S>, row: usize, vector: &[f64]) -> f64 {
    let mut sums = isa.splat(0.0);
    for (strip, eight) in vector.as_chunks().0.iter().enumerate() {
        sums = matrix.lanes_at(row, strip).mul_add(isa.lanes(*eight), sums);
    }
    sums.sum()
}
