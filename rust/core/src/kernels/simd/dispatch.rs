//! The choice of the instruction set, at run time.
//!
//! `with_isa!` makes the choice and hands out its token. Inside `kernel!`, that token's operations
//! compile to its instructions.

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

/// Evaluates an expression with `$isa` bound to this processor's widest instruction set.
macro_rules! with_isa {
    ($isa:ident => $work:expr) => {
        match crate::kernels::simd::arch() {
            #[cfg(target_arch = "x86_64")]
            pulp::Arch::V4($isa) => $work,
            #[cfg(target_arch = "x86_64")]
            pulp::Arch::V3($isa) => $work,
            #[cfg(target_arch = "aarch64")]
            pulp::Arch::Neon($isa) => $work,
            // The compiler vectorises this path itself, as far as it can.
            _ => {
                let $isa = pulp::Scalar;
                $work
            }
        }
    };
}
pub(crate) use with_isa;

/// Compiles `$body` for the instruction set `$isa`. Whatever it calls with that token must be
/// `#[inline(always)]` or a kernel itself: elsewhere each operation becomes a function call.
macro_rules! kernel {
    ($isa:expr, $body:expr) => {
        crate::kernels::simd::vectorize(
            $isa,
            #[inline(always)]
            || $body,
        )
    };
}
pub(crate) use kernel;

/// The body of `kernel!`. The bound makes the closure an `FnOnce` and nothing more: any other is
/// called through a shim, which is compiled without the instruction set.
#[inline(always)]
pub fn vectorize<T>(isa: impl Simd, body: impl FnOnce() -> T) -> T {
    struct Kernel<F>(F);
    impl<T, F: FnOnce() -> T> WithSimd for Kernel<F> {
        type Output = T;

        #[inline(always)]
        fn with_simd<S: Simd>(self, _: S) -> T {
            // This aligns the frame. Otherwise spilled registers straddle cache lines in some runs
            // and not in others, which can double the time of a loop.
            #[repr(align(64))]
            struct Line(#[expect(dead_code)] u8);
            std::hint::black_box(&mut Line(0));
            (self.0)()
        }
    }
    isa.vectorize(Kernel(body))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::simd::Isa;

    #[test]
    fn every_path_but_the_portable_one_fuses_its_multiply_adds() {
        // The product is 1 - 2^-60, which rounds to 1 on its own.
        let tiny = std::hint::black_box(0.5_f64.powi(30));
        let result = with_isa!(isa => kernel!(isa, {
            isa.splat(1.0 + tiny).mul_add(isa.splat(1.0 - tiny), isa.splat(-1.0)).to_array()
        }));
        let portable = matches!(arch(), Arch::Scalar);
        assert_eq!(result, [if portable { 0.0 } else { -tiny * tiny }; 8]);
        // Every 64-bit ARM processor has NEON.
        let capped = std::env::var_os("SSAKIT_SIMD").is_some();
        assert!(!(cfg!(target_arch = "aarch64") && portable) || capped);
    }
}
