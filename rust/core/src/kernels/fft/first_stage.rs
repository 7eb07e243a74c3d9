//! The first step of the transform and its transpose: a plain DFT across R branches, for any R.
//!
//! It reads and writes the caller's vectors in place, and skips the zeros that pad them. Branches r
//! and R - r have conjugate factors, and share their multiplications.

use super::complex::{
    Complex, add, add_and_sub_turned, add_scaled, load, splat, store, sub, vectors, vectors_mut,
};
use crate::kernels::simd::Isa;

/// Each is a stream through memory, and with 16 of them a long transform took a third longer.
pub const MOST_BRANCHES: usize = 8;
/// Vectors that go through together, so that eight sums hide the latency of the multiply-add.
const WIDE: usize = 2;

type Group<S> = [Complex<S>; WIDE];

/// exp(2 pi i q r / R), at `[q][r]`.
pub type Factors = [[[f64; 2]; MOST_BRANCHES]; MOST_BRANCHES];

/// One task's share: the same places, from `start` on, in every run of `period` consecutive points.
/// There are as many runs as branches.
pub struct Stretch<'a> {
    pub factors: &'a Factors,
    pub period: usize,
    pub start: usize,
}

/// Fills a stretch of every branch.
#[inline(always)]
pub fn split<S: Isa>(isa: S, stretch: Stretch, input: [&[f64]; 2], branches: &mut [&mut [f64]]) {
    let Stretch { factors, period, start } = stretch;
    let (count, zero) = (branches.len(), [splat(isa, [0.0; 2]); WIDE]);
    let mut terms = [zero; MOST_BRANCHES];
    let terms = &mut terms[..input[0].len().div_ceil(period)];
    for index in 0..groups::<S>(branches[0]).len() {
        let mut total = zero;
        for (q, term) in terms.iter_mut().enumerate() {
            for k in 0..WIDE {
                let at = q * period + start + (WIDE * index + k) * S::F64_LANES;
                term[k] = [load(isa, input[0], at), load(isa, input[1], at)];
                total[k] = add(isa, total[k], term[k]);
            }
        }
        groups_mut::<S>(branches[0])[index] = total;
        for r in 1..=count / 2 {
            let rest = terms[1..].iter().map(|term| [term, term]);
            let [own, mirrored] = combine(isa, terms[0], rest, &factors[r][1..]);
            groups_mut::<S>(branches[count - r])[index] = mirrored;
            groups_mut::<S>(branches[r])[index] = own;
        }
    }
}

/// Writes a stretch of every period of the output, real and imaginary part.
#[inline(always)]
pub fn merge<S: Isa>(isa: S, stretch: Stretch, data: &[f64], output: [&mut [&mut [f64]]; 2]) {
    let Stretch { factors, period, start } = stretch;
    let (data, zero) = (groups::<S>(data), [splat(isa, [0.0; 2]); WIDE]);
    let points = WIDE * S::F64_LANES;
    let stride = period / points;
    let count = data.len() / stride;
    let [real, imaginary] = output;
    let mut terms = [[zero; 2]; MOST_BRANCHES / 2];
    let terms = &mut terms[..count / 2];
    for at in (0..real[0].len()).step_by(points) {
        let index = (start + at) / points;
        for (r, [sum, difference]) in (1..).zip(terms.iter_mut()) {
            let own = data[r * stride + index];
            let mirrored = if 2 * r == count { zero } else { data[(count - r) * stride + index] };
            for k in 0..WIDE {
                sum[k] = add(isa, own[k], mirrored[k]);
                difference[k] = sub(isa, own[k], mirrored[k]);
            }
        }
        for (q, real) in real.iter_mut().enumerate() {
            let rest = terms.iter().map(<[_; 2]>::each_ref);
            let [values, _] = combine(isa, data[index], rest, &factors[q][1..]);
            for (k, value) in values.iter().enumerate() {
                store(isa, real, at + k * S::F64_LANES, value[0]);
                if let Some(imaginary) = imaginary.get_mut(q) {
                    store(isa, imaginary, at + k * S::F64_LANES, value[1]);
                }
            }
        }
    }
}

/// `first` plus the sum of cos * a + i sin * b over the terms (a, b), and the same with -i.
#[inline(always)]
fn combine<'a, S: Isa>(
    isa: S,
    first: Group<S>,
    terms: impl Iterator<Item = [&'a Group<S>; 2]>,
    factors: &[[f64; 2]],
) -> [Group<S>; 2] {
    let (mut even, mut odd) = (first, [splat(isa, [0.0; 2]); WIDE]);
    for ([a, b], [cos, sin]) in terms.zip(factors) {
        for k in 0..WIDE {
            even[k] = add_scaled(isa, even[k], *cos, a[k]);
            odd[k] = add_scaled(isa, odd[k], *sin, b[k]);
        }
    }
    for k in 0..WIDE {
        [even[k], odd[k]] = add_and_sub_turned(isa, even[k], odd[k]);
    }
    [even, odd]
}

#[inline(always)]
fn groups<S: Isa>(values: &[f64]) -> &[Group<S>] {
    vectors::<S>(values).as_chunks().0
}

#[inline(always)]
fn groups_mut<S: Isa>(values: &mut [f64]) -> &mut [Group<S>] {
    vectors_mut::<S>(values).as_chunks_mut().0
}
