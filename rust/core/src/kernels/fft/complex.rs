//! A SIMD vector of complex numbers, stored as all the real parts and then all the imaginary ones.

use std::f64::consts::TAU;

use crate::kernels::simd::Isa;

pub type Complex<S> = [<S as pulp::Simd>::f64s; 2];

/// exp(2 pi i fraction).
pub fn turn(fraction: f64) -> [f64; 2] {
    let (sin, cos) = (TAU * (fraction - fraction.round())).sin_cos();
    [cos, sin]
}

#[inline(always)]
pub fn vectors<S: Isa>(values: &[f64]) -> &[Complex<S>] {
    S::as_simd_f64s(values).0.as_chunks().0
}

#[inline(always)]
pub fn vectors_mut<S: Isa>(values: &mut [f64]) -> &mut [Complex<S>] {
    S::as_mut_simd_f64s(values).0.as_chunks_mut().0
}

#[inline(always)]
pub fn splat<S: Isa>(isa: S, [re, im]: [f64; 2]) -> Complex<S> {
    [isa.splat_f64s(re), isa.splat_f64s(im)]
}

#[inline(always)]
pub fn add<S: Isa>(isa: S, a: Complex<S>, b: Complex<S>) -> Complex<S> {
    [isa.add_f64s(a[0], b[0]), isa.add_f64s(a[1], b[1])]
}

#[inline(always)]
pub fn sub<S: Isa>(isa: S, a: Complex<S>, b: Complex<S>) -> Complex<S> {
    [isa.sub_f64s(a[0], b[0]), isa.sub_f64s(a[1], b[1])]
}

/// a + ib and a - ib.
#[inline(always)]
pub fn add_and_sub_turned<S: Isa>(isa: S, a: Complex<S>, b: Complex<S>) -> [Complex<S>; 2] {
    [
        [isa.sub_f64s(a[0], b[1]), isa.add_f64s(a[1], b[0])],
        [isa.add_f64s(a[0], b[1]), isa.sub_f64s(a[1], b[0])],
    ]
}

#[inline(always)]
pub fn mul<S: Isa>(isa: S, a: Complex<S>, b: Complex<S>) -> Complex<S> {
    [
        isa.negate_mul_add_e_f64s(a[1], b[1], isa.mul_f64s(a[0], b[0])),
        isa.mul_add_e_f64s(a[1], b[0], isa.mul_f64s(a[0], b[1])),
    ]
}

/// sum + factor * a, for a real factor.
#[inline(always)]
pub fn add_scaled<S: Isa>(isa: S, sum: Complex<S>, factor: f64, a: Complex<S>) -> Complex<S> {
    let factor = isa.splat_f64s(factor);
    [isa.mul_add_e_f64s(factor, a[0], sum[0]), isa.mul_add_e_f64s(factor, a[1], sum[1])]
}

/// The vector that starts at `start`, with zeros past the end.
#[inline(always)]
pub fn load<S: Isa>(isa: S, values: &[f64], start: usize) -> S::f64s {
    match values.get(start..start + S::F64_LANES) {
        Some(whole) => S::as_simd_f64s(whole).0[0],
        None if start < values.len() => isa.partial_load_f64s(&values[start..]),
        None => isa.splat_f64s(0.0),
    }
}

/// Writes as much of the vector as fits from `start` on.
#[inline(always)]
pub fn store<S: Isa>(isa: S, values: &mut [f64], start: usize, vector: S::f64s) {
    if let Some(whole) = values.get_mut(start..start + S::F64_LANES) {
        S::as_mut_simd_f64s(whole).0[0] = vector;
    } else if start < values.len() {
        isa.partial_store_f64s(&mut values[start..], vector);
    }
}
