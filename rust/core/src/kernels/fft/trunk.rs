//! The first step of the transform and its transpose: a plain DFT across R branches, for any R.
//!
//! It reads and writes the caller's vectors in place, and skips the zeros that pad them. Branches r
//! and R - r have conjugate factors, and share their multiplications.

use pulp::{Simd, WithSimd};

use super::complex::{
    Complex, add, add_and_sub_turned, add_scaled, load, splat, store, sub, vectors, vectors_mut,
};

/// Each is a stream through memory, and with 16 of them a long transform took a third longer.
pub const MOST_BRANCHES: usize = 8;
/// Vectors that go through together, so that eight sums hide the latency of the multiply-add.
const WIDE: usize = 2;

type Group<S> = [Complex<S>; WIDE];

/// exp(2 pi i q r / R), at `[q][r]`.
pub type Factors = [[[f64; 2]; MOST_BRANCHES]; MOST_BRANCHES];

/// Fills a stretch of every branch. A branch stands for `period` consecutive points.
pub struct Split<'a, 'b> {
    pub factors: &'a Factors,
    pub period: usize,
    pub start: usize,
    pub input: [&'a [f64]; 2],
    pub branches: &'a mut [&'b mut [f64]],
}

impl WithSimd for Split<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (count, zero) = (self.branches.len(), [splat(simd, [0.0; 2]); WIDE]);
        let mut terms = [zero; MOST_BRANCHES];
        let terms = &mut terms[..self.input[0].len().div_ceil(self.period)];
        for index in 0..groups::<S>(self.branches[0]).len() {
            let mut total = zero;
            for (q, term) in terms.iter_mut().enumerate() {
                for k in 0..WIDE {
                    let at = q * self.period + self.start + (WIDE * index + k) * S::F64_LANES;
                    term[k] = [load(simd, self.input[0], at), load(simd, self.input[1], at)];
                    total[k] = add(simd, total[k], term[k]);
                }
            }
            groups_mut::<S>(self.branches[0])[index] = total;
            for r in 1..=count / 2 {
                let rest = terms[1..].iter().map(|term| [term, term]);
                let [own, mirrored] = combine(simd, terms[0], rest, &self.factors[r][1..]);
                groups_mut::<S>(self.branches[count - r])[index] = mirrored;
                groups_mut::<S>(self.branches[r])[index] = own;
            }
        }
    }
}

/// Writes the stretch from `start` of every period of the output, real and imaginary part.
pub struct Merge<'a, 'b> {
    pub factors: &'a Factors,
    pub period: usize,
    pub start: usize,
    pub data: &'a [f64],
    pub output: [&'a mut [&'b mut [f64]]; 2],
}

impl WithSimd for Merge<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (data, zero) = (groups::<S>(self.data), [splat(simd, [0.0; 2]); WIDE]);
        let points = WIDE * S::F64_LANES;
        let stride = self.period / points;
        let count = data.len() / stride;
        let [real, imaginary] = self.output;
        let mut terms = [[zero; 2]; MOST_BRANCHES / 2];
        let terms = &mut terms[..count / 2];
        for at in (0..real[0].len()).step_by(points) {
            let index = (self.start + at) / points;
            for (r, [sum, difference]) in (1..).zip(terms.iter_mut()) {
                let own = data[r * stride + index];
                let mirrored =
                    if 2 * r == count { zero } else { data[(count - r) * stride + index] };
                for k in 0..WIDE {
                    sum[k] = add(simd, own[k], mirrored[k]);
                    difference[k] = sub(simd, own[k], mirrored[k]);
                }
            }
            for (q, real) in real.iter_mut().enumerate() {
                let rest = terms.iter().map(<[_; 2]>::each_ref);
                let [values, _] = combine(simd, data[index], rest, &self.factors[q][1..]);
                for (k, value) in values.iter().enumerate() {
                    store(simd, real, at + k * S::F64_LANES, value[0]);
                    if let Some(imaginary) = imaginary.get_mut(q) {
                        store(simd, imaginary, at + k * S::F64_LANES, value[1]);
                    }
                }
            }
        }
    }
}

/// `first` plus the sum of cos * a + i sin * b over the terms (a, b), and the same with -i.
#[inline(always)]
fn combine<'a, S: Simd>(
    simd: S,
    first: Group<S>,
    terms: impl Iterator<Item = [&'a Group<S>; 2]>,
    factors: &[[f64; 2]],
) -> [Group<S>; 2] {
    let (mut even, mut odd) = (first, [splat(simd, [0.0; 2]); WIDE]);
    for ([a, b], [cos, sin]) in terms.zip(factors) {
        for k in 0..WIDE {
            even[k] = add_scaled(simd, even[k], *cos, a[k]);
            odd[k] = add_scaled(simd, odd[k], *sin, b[k]);
        }
    }
    for k in 0..WIDE {
        [even[k], odd[k]] = add_and_sub_turned(simd, even[k], odd[k]);
    }
    [even, odd]
}

#[inline(always)]
fn groups<S: Simd>(values: &[f64]) -> &[Group<S>] {
    vectors::<S>(values).as_chunks().0
}

#[inline(always)]
fn groups_mut<S: Simd>(values: &mut [f64]) -> &mut [Group<S>] {
    vectors_mut::<S>(values).as_chunks_mut().0
}
