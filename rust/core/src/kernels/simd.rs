//! Run-time choice of the instruction set, and the vector kernels that every module needs.

use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use pulp::{Arch, Simd, WithSimd};

/// The instruction set for this crate's own kernels. faer and realfft choose theirs themselves.
///
/// `SSAKIT_SIMD=avx2` or `portable` caps it, so that one machine can test the narrower paths.
pub fn arch() -> Arch {
    const UNREAD: u8 = 0;
    const PORTABLE: u8 = 1;
    const AVX2: u8 = 2;
    const WIDEST: u8 = 3;
    // Not a lock: a fork while another thread held one would leave it held in the child.
    static CAP: AtomicU8 = AtomicU8::new(UNREAD);
    if CAP.load(Relaxed) == UNREAD {
        let cap = match std::env::var("SSAKIT_SIMD").as_deref() {
            Ok("portable") => PORTABLE,
            Ok("avx2") => AVX2,
            _ => WIDEST,
        };
        CAP.store(cap, Relaxed);
    }
    match CAP.load(Relaxed) {
        PORTABLE => Arch::Scalar,
        #[cfg(target_arch = "x86_64")]
        AVX2 => pulp::x86::V3::try_new().map_or(Arch::Scalar, Arch::V3),
        _ => Arch::new(),
    }
}

/// The sum of `a[i] * b[i]` over two slices of one length.
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    struct Dot<'a>(&'a [f64], &'a [f64]);
    impl WithSimd for Dot<'_> {
        type Output = f64;

        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) -> f64 {
            dot_with(simd, self.0, self.1)
        }
    }
    arch().dispatch(Dot(a, b))
}

/// `dot`, for a kernel that has already chosen its instruction set.
#[inline(always)]
pub fn dot_with<S: Simd>(simd: S, a: &[f64], b: &[f64]) -> f64 {
    assert_eq!(a.len(), b.len());
    let ((a, a_tail), (b, b_tail)) = (S::as_simd_f64s(a), S::as_simd_f64s(b));
    let ((a_fours, a_rest), (b_fours, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    // Four sums hide the latency of the multiply-add.
    let mut sums = [simd.splat_f64s(0.0); 4];
    for (a, b) in a_fours.iter().zip(b_fours) {
        for k in 0..4 {
            sums[k] = simd.mul_add_e_f64s(a[k], b[k], sums[k]);
        }
    }
    for (a, b) in a_rest.iter().zip(b_rest) {
        sums[0] = simd.mul_add_e_f64s(*a, *b, sums[0]);
    }
    let total = simd.add_f64s(simd.add_f64s(sums[0], sums[1]), simd.add_f64s(sums[2], sums[3]));
    a_tail.iter().zip(b_tail).fold(simd.reduce_sum_f64s(total), |sum, (a, b)| sum + a * b)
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
