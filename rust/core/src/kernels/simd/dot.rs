//! Dot products: of two vectors, and of eight pairs of vectors at once.
//!
//! Each keeps several running sums, which hides the latency of the multiply-add.

use super::dispatch::{kernel, with_isa};
use super::lanes::{Isa, LANES, Lanes};

/// The sum of `a[i] * b[i]` over two slices of one length.
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    with_isa!(isa => kernel!(isa, dot_with(isa, a, b)))
}

/// `dot`, inside a kernel.
#[inline(always)]
pub fn dot_with<S: Isa>(isa: S, a: &[f64], b: &[f64]) -> f64 {
    assert_eq!(a.len(), b.len());
    let ((a, a_tail), (b, b_tail)) = (S::as_simd_f64s(a), S::as_simd_f64s(b));
    a_tail.iter().zip(b_tail).fold(dot_registers::<S, 4>(isa, a, b), |sum, (a, b)| sum + a * b)
}

/// `dot` of whole registers, in `SUMS` running sums: a power of two.
#[inline(always)]
pub fn dot_registers<S: Isa, const SUMS: usize>(isa: S, a: &[S::f64s], b: &[S::f64s]) -> f64 {
    let ((a_groups, a_rest), (b_groups, b_rest)) = (a.as_chunks::<SUMS>(), b.as_chunks::<SUMS>());
    let mut sums = [isa.splat_f64s(0.0); SUMS];
    let mut groups = a_groups.iter().zip(b_groups);
    // Short products are the common case, and adding the first terms to zero would slow them.
    if let Some((a, b)) = groups.next() {
        for k in 0..SUMS {
            sums[k] = isa.mul_f64s(a[k], b[k]);
        }
    }
    for (a, b) in groups {
        for k in 0..SUMS {
            sums[k] = isa.mul_add_e_f64s(a[k], b[k], sums[k]);
        }
    }
    for (a, b) in a_rest.iter().zip(b_rest) {
        sums[0] = isa.mul_add_e_f64s(*a, *b, sums[0]);
    }
    for level in (0..SUMS.ilog2()).rev() {
        for k in 0..1 << level {
            sums[k] = isa.add_f64s(sums[2 * k], sums[2 * k + 1]);
        }
    }
    isa.reduce_sum_f64s(sums[0])
}

/// An operand of `dot_lanes`: lanes, or one number that stands in every lane.
pub trait Operand<S: Isa>: Copy {
    fn spread(self, isa: S) -> Lanes<S>;
}

impl<S: Isa> Operand<S> for f64 {
    #[inline(always)]
    fn spread(self, isa: S) -> Lanes<S> {
        isa.splat(self)
    }
}

impl<S: Isa> Operand<S> for Lanes<S> {
    #[inline(always)]
    fn spread(self, _: S) -> Self {
        self
    }
}

/// The sum of `a[k] * b[k]` in each lane, over the length of `a`.
#[inline(always)]
pub fn dot_lanes<S: Isa>(isa: S, a: &[Lanes<S>], b: &[impl Operand<S>]) -> Lanes<S> {
    let ((a_fours, a_rest), (b_fours, b_rest)) =
        (a.as_chunks::<4>(), b[..a.len()].as_chunks::<4>());
    let mut sums = [isa.splat(0.0); 4];
    for (a, b) in a_rest.iter().zip(b_rest) {
        sums[0] = a.mul_add(b.spread(isa), sums[0]);
    }
    for (a, b) in a_fours.iter().zip(b_fours) {
        for k in 0..4 {
            sums[k] = a[k].mul_add(b[k].spread(isa), sums[k]);
        }
    }
    (sums[0] + sums[1]) + (sums[2] + sums[3])
}

/// How many sums `correlate_lanes` takes at once: half of what the registers hold, at most eight.
pub const fn shifts<S: Isa>() -> usize {
    if S::CAPACITY < 2 * LANES { S::CAPACITY / 2 } else { LANES }
}

/// Entry i, for each of the `shifts`, is the sum of `fixed[k] * sliding[i + k]` in each lane, over
/// the length of `fixed`. They share their loads, which are what limits `dot_lanes`.
#[inline(always)]
pub fn correlate_lanes<S: Isa>(
    isa: S,
    fixed: &[Lanes<S>],
    sliding: &[Lanes<S>],
) -> [Lanes<S>; LANES] {
    let mut sums = [isa.splat(0.0); LANES];
    let (pairs, last) = fixed.as_chunks::<2>();
    let sliding = &sliding[..fixed.len() + shifts::<S>() - 1];
    for (k, pair) in pairs.iter().enumerate() {
        let sliding = &sliding[2 * k..][..shifts::<S>() + 1];
        for i in 0..shifts::<S>() {
            sums[i] = sliding[i + 1].mul_add(pair[1], sliding[i].mul_add(pair[0], sums[i]));
        }
    }
    if let [last] = last {
        let sliding = &sliding[2 * pairs.len()..][..shifts::<S>()];
        for i in 0..shifts::<S>() {
            sums[i] = sliding[i].mul_add(*last, sums[i]);
        }
    }
    sums
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dot_covers_every_remainder() {
        for n in 0..70 {
            let a: Vec<f64> = (0..n).map(f64::from).collect();
            assert_eq!(dot(&a, &a), f64::from((n - 1) * n * (2 * n - 1) / 6));
        }
    }
}
