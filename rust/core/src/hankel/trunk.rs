//! The first step of the transform and its transpose: a plain DFT across R branches, for any R.
//!
//! It reads and writes the caller's vectors in place, and skips the zeros that pad them. Branches r
//! and R - r have conjugate factors, and share their multiplications.

use pulp::{Simd, WithSimd};

use super::complex::{
    add, add_and_sub_turned, add_scaled, load, splat, store, sub, vectors, vectors_mut,
};

pub const MOST_BRANCHES: usize = 16;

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
        let (count, zero) = (self.branches.len(), splat(simd, [0.0; 2]));
        let mut terms = [zero; MOST_BRANCHES];
        let terms = &mut terms[..self.input[0].len().div_ceil(self.period)];
        for index in 0..vectors::<S>(self.branches[0]).len() {
            let mut total = zero;
            for (q, term) in terms.iter_mut().enumerate() {
                let at = q * self.period + self.start + index * S::F64_LANES;
                *term = [load(simd, self.input[0], at), load(simd, self.input[1], at)];
                total = add(simd, total, *term);
            }
            vectors_mut::<S>(self.branches[0])[index] = total;
            for r in 1..=count / 2 {
                let (mut even, mut odd) = (terms[0], zero);
                for (term, [cos, sin]) in terms[1..].iter().zip(&self.factors[r][1..]) {
                    even = add_scaled(simd, even, *cos, *term);
                    odd = add_scaled(simd, odd, *sin, *term);
                }
                let [own, mirrored] = add_and_sub_turned(simd, even, odd);
                vectors_mut::<S>(self.branches[count - r])[index] = mirrored;
                vectors_mut::<S>(self.branches[r])[index] = own;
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
        let (data, zero) = (vectors::<S>(self.data), splat(simd, [0.0; 2]));
        let stride = self.period / S::F64_LANES;
        let count = data.len() / stride;
        let [real, imaginary] = self.output;
        let mut terms = [[zero; 2]; MOST_BRANCHES / 2];
        let terms = &mut terms[..count / 2];
        for at in (0..real[0].len()).step_by(S::F64_LANES) {
            let index = (self.start + at) / S::F64_LANES;
            for (r, term) in (1..).zip(terms.iter_mut()) {
                let own = data[r * stride + index];
                let mirrored =
                    if 2 * r == count { zero } else { data[(count - r) * stride + index] };
                *term = [add(simd, own, mirrored), sub(simd, own, mirrored)];
            }
            for (q, real) in real.iter_mut().enumerate() {
                let (mut even, mut odd) = (data[index], zero);
                for ([sum, difference], [cos, sin]) in terms.iter().zip(&self.factors[q][1..]) {
                    even = add_scaled(simd, even, *cos, *sum);
                    odd = add_scaled(simd, odd, *sin, *difference);
                }
                let value = add_and_sub_turned(simd, even, odd)[0];
                store(simd, real, at, value[0]);
                if let Some(imaginary) = imaginary.get_mut(q) {
                    store(simd, imaginary, at, value[1]);
                }
            }
        }
    }
}
