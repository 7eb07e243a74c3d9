//! A SIMD vector of complex numbers, stored as all the real parts and then all the imaginary ones.

use std::f64::consts::TAU;

use pulp::Simd;

pub type Complex<S> = [<S as Simd>::f64s; 2];

/// exp(2 pi i fraction).
pub fn turn(fraction: f64) -> [f64; 2] {
    let (sin, cos) = (TAU * (fraction - fraction.round())).sin_cos();
    [cos, sin]
}

#[inline(always)]
pub fn vectors<S: Simd>(values: &[f64]) -> &[Complex<S>] {
    S::as_simd_f64s(values).0.as_chunks().0
}

#[inline(always)]
pub fn vectors_mut<S: Simd>(values: &mut [f64]) -> &mut [Complex<S>] {
    S::as_mut_simd_f64s(values).0.as_chunks_mut().0
}

#[inline(always)]
pub fn splat<S: Simd>(simd: S, [re, im]: [f64; 2]) -> Complex<S> {
    [simd.splat_f64s(re), simd.splat_f64s(im)]
}

#[inline(always)]
pub fn add<S: Simd>(simd: S, a: Complex<S>, b: Complex<S>) -> Complex<S> {
    [simd.add_f64s(a[0], b[0]), simd.add_f64s(a[1], b[1])]
}

#[inline(always)]
pub fn sub<S: Simd>(simd: S, a: Complex<S>, b: Complex<S>) -> Complex<S> {
    [simd.sub_f64s(a[0], b[0]), simd.sub_f64s(a[1], b[1])]
}

/// a + ib and a - ib.
#[inline(always)]
pub fn add_and_sub_turned<S: Simd>(simd: S, a: Complex<S>, b: Complex<S>) -> [Complex<S>; 2] {
    [
        [simd.sub_f64s(a[0], b[1]), simd.add_f64s(a[1], b[0])],
        [simd.add_f64s(a[0], b[1]), simd.sub_f64s(a[1], b[0])],
    ]
}

#[inline(always)]
pub fn mul<S: Simd>(simd: S, a: Complex<S>, b: Complex<S>) -> Complex<S> {
    [
        simd.negate_mul_add_e_f64s(a[1], b[1], simd.mul_f64s(a[0], b[0])),
        simd.mul_add_e_f64s(a[1], b[0], simd.mul_f64s(a[0], b[1])),
    ]
}

/// sum + factor * a, for a real factor.
#[inline(always)]
pub fn add_scaled<S: Simd>(simd: S, sum: Complex<S>, factor: f64, a: Complex<S>) -> Complex<S> {
    let factor = simd.splat_f64s(factor);
    [simd.mul_add_e_f64s(factor, a[0], sum[0]), simd.mul_add_e_f64s(factor, a[1], sum[1])]
}

/// The vector that starts at `start`, with zeros past the end.
#[inline(always)]
pub fn load<S: Simd>(simd: S, values: &[f64], start: usize) -> S::f64s {
    match values.get(start..start + S::F64_LANES) {
        Some(whole) => S::as_simd_f64s(whole).0[0],
        None if start < values.len() => simd.partial_load_f64s(&values[start..]),
        None => simd.splat_f64s(0.0),
    }
}

/// Writes as much of the vector as fits from `start` on.
#[inline(always)]
pub fn store<S: Simd>(simd: S, values: &mut [f64], start: usize, vector: S::f64s) {
    if let Some(whole) = values.get_mut(start..start + S::F64_LANES) {
        S::as_mut_simd_f64s(whole).0[0] = vector;
    } else if start < values.len() {
        simd.partial_store_f64s(&mut values[start..], vector);
    }
}
