//! Correlation and convolution by a Fourier transform F that is never put in order.
//!
//! Two real vectors travel as one complex vector. Consecutive points lie across the SIMD lanes, and
//! F stops one step short, at polynomials of that many terms, so it needs no shuffle. A Hankel
//! product is then F' (g . F v) with g = conj(F y) / size, in one pass through the cache. A general
//! FFT library must order its output and finish one transform before the next starts. On a Zen 3
//! core, from 1e4 to 1e6 points, the same product took 1.5 to 1.8 times as long with the faster of
//! rustfft 6 and realfft 3, and it is half of the time of a long decomposition.

mod branch;
mod complex;
mod first_stage;
pub mod lanes;

use std::cell::RefCell;
use std::sync::Arc;

use self::branch::{Task, Tree};
use self::complex::turn;
use self::first_stage::{Factors, MOST_BRANCHES, Stretch, merge, split};
use super::buffer::Buffer;
use super::simd::{Isa, kernel, with_isa};
use crate::runtime::{Job, parallel};

/// Points of each period that one task splits or merges.
const STRETCH: usize = 4096;

/// A transform of `period` points for each branch.
pub struct Fourier {
    lanes: usize,
    period: usize,
    factors: Box<Factors>,
    /// One for each branch.
    trees: Arc<[Tree]>,
}

fn register_width<S: Isa>(_: S) -> usize {
    S::F64_LANES
}

/// The lanes of a vector, and the vectors of a branch, in a transform of at least `length` points.
fn branch_shape(length: usize) -> (usize, usize) {
    let lanes = with_isa!(isa => register_width(isa));
    let mut vectors = 4;
    while length > MOST_BRANCHES * vectors * lanes {
        vectors *= 2;
    }
    (lanes, vectors)
}

/// The trees of so many branches. They cost as much as a transform, and an iteration asks for the
/// same ones in each round, so a thread keeps its last. They take about 4 bytes for each point.
fn trees(branches: usize, vectors: usize) -> Arc<[Tree]> {
    thread_local!(static LAST: RefCell<(usize, Arc<[Tree]>)> = RefCell::default());
    LAST.with_borrow_mut(|last| {
        if (last.0, last.1.len()) != (vectors, branches) {
            let tree = |k| Tree::new(k as f64 / branches as f64, vectors);
            *last = (vectors, (0..branches).map(tree).collect());
        }
        Arc::clone(&last.1)
    })
}

impl Fourier {
    /// Near `length`, the sizes of transforms are the multiples of this.
    pub fn size_step(length: usize) -> usize {
        let (lanes, vectors) = branch_shape(length);
        lanes * vectors
    }

    /// The smallest transform of at least `length` points.
    pub fn new(length: usize) -> Self {
        let (lanes, vectors) = branch_shape(length);
        let branches = length.div_ceil(vectors * lanes);
        let roots: Vec<_> = (0..branches).map(|k| turn(k as f64 / branches as f64)).collect();
        let factors = std::array::from_fn(|q| std::array::from_fn(|r| roots[q * r % branches]));
        let trees = trees(branches, vectors);
        Self { lanes, period: vectors * lanes, factors: Box::new(factors), trees }
    }

    pub fn size(&self) -> usize {
        self.trees.len() * self.period
    }

    /// Room for one complex signal or spectrum.
    pub fn buffer(&self) -> Buffer {
        Buffer::zeros(2 * self.size())
    }

    /// What `correlate` needs to know of a series.
    pub fn spectrum(&self, series: &[f64], job: &Job) -> Buffer {
        let mut spectrum = self.buffer();
        self.forward([series, &[]], &mut spectrum, job);
        self.conjugate_and_normalize(&mut spectrum);
        spectrum
    }

    /// `output[p][i]` = the sum over j of `series[i + j] * input[p][j]`. The second input and output
    /// may be empty, and i + j wraps around at `size`. `work` holds at least one `buffer`.
    pub fn correlate(
        &self,
        spectrum: &[f64],
        input: [&[f64]; 2],
        output: [&mut [f64]; 2],
        work: &mut [f64],
        job: &Job,
    ) {
        let work = &mut work[..spectrum.len()];
        self.split(input, work, job);
        self.walk(work, spectrum.chunks(2 * self.period).map(Task::Correlate), job);
        self.merge(work, output, job);
    }

    pub fn forward(&self, input: [&[f64]; 2], spectrum: &mut [f64], job: &Job) {
        self.split(input, spectrum, job);
        self.walk(spectrum, std::iter::repeat_with(|| Task::Forward), job);
    }

    /// Adds to `sums` the spectrum of the convolution of `input` with the signal behind `factor`.
    pub fn add_convolution(
        &self,
        input: [&[f64]; 2],
        factor: &[f64],
        sums: &mut [f64],
        work: &mut [f64],
        job: &Job,
    ) {
        self.split(input, work, job);
        let pieces = factor.chunks(2 * self.period).zip(sums.chunks_mut(2 * self.period));
        self.walk(work, pieces.map(|(factor, sums)| Task::Convolve { factor, sums }), job);
    }

    /// The real part of the signal behind `spectrum`, which is overwritten.
    pub fn invert(&self, spectrum: &mut [f64], output: &mut [f64], job: &Job) {
        self.conjugate_and_normalize(spectrum);
        self.walk(spectrum, std::iter::repeat_with(|| Task::Back), job);
        self.merge(spectrum, [output, &mut []], job);
    }

    fn conjugate_and_normalize(&self, spectrum: &mut [f64]) {
        let factor = self.lanes as f64 / self.size() as f64;
        for (part, factor) in spectrum.chunks_mut(self.lanes).zip([factor, -factor].iter().cycle())
        {
            part.iter_mut().for_each(|value| *value *= factor);
        }
    }

    fn split(&self, input: [&[f64]; 2], data: &mut [f64], job: &Job) {
        let (factors, period) = (&*self.factors, self.period);
        let mut pieces = parallel::cut(data.chunks_mut(2 * period), 2 * STRETCH);
        parallel::for_each(job, &mut pieces, &|(offset, branches)| {
            let stretch = Stretch { factors, period, start: *offset / 2 };
            with_isa!(isa => kernel!(isa, split(isa, stretch, input, branches)));
        });
    }

    fn walk<'a>(&'a self, data: &'a mut [f64], tasks: impl Iterator<Item = Task<'a>>, job: &Job) {
        let branches = data.chunks_mut(2 * self.period).zip(self.trees.iter()).zip(tasks);
        parallel::for_each(job, &mut branches.collect::<Vec<_>>(), &|((data, tree), task)| {
            with_isa!(isa => kernel!(isa, branch::walk(isa, data, tree, task)));
        });
    }

    fn merge(&self, data: &[f64], output: [&mut [f64]; 2], job: &Job) {
        let (factors, period) = (&*self.factors, self.period);
        let [real, imaginary] = output.map(|part| parallel::cut(part.chunks_mut(period), STRETCH));
        let imaginary = imaginary.into_iter().chain(std::iter::repeat_with(Default::default));
        let mut pieces: Vec<_> = real.into_iter().zip(imaginary).collect();
        parallel::for_each(job, &mut pieces, &|((start, real), (_, imaginary))| {
            let stretch = Stretch { factors, period, start: *start };
            with_isa!(isa => kernel!(isa, merge(isa, stretch, data, [real, imaginary])));
        });
    }
}
