//! Householder reflections, which turn a vector x into (length, 0, ..., 0).
//!
//! A reflection is I - u u', where u has the squared length 2, or is zero to leave x as it is.

use super::simd::{Isa, LANES, Lanes, dot_lanes, dot_with};

/// The first entry of the reflected x, from its own first entry and the sum of its other squares.
/// The sign is the one for which `head - length` does not cancel. `None` if x needs no reflection.
#[inline(always)]
pub fn reflected_length(head: f64, tail_square: f64) -> Option<f64> {
    // Far below the rounding of data near 1; going on would only breed subnormal numbers.
    if tail_square < 1e-120 {
        None
    } else {
        Some(-(head * head + tail_square).sqrt().copysign(head))
    }
}

/// Turns x into the u of its reflection, and returns the first entry of the reflected x.
#[inline(always)]
pub fn householder<S: Isa>(isa: S, x: &mut [f64]) -> f64 {
    let head = x[0];
    let Some(length) = reflected_length(head, dot_with(isa, &x[1..], &x[1..])) else {
        x.fill(0.0);
        return head;
    };
    x[0] = head - length;
    let scale = (-length * x[0]).sqrt().recip();
    for value in x {
        *value *= scale;
    }
    length
}

/// Multiplies a strip by I - u u'.
#[inline(always)]
pub fn reflect<S: Isa>(isa: S, strip: &mut [Lanes<S>], u: &[f64]) {
    let along = isa.splat(0.0) - dot_lanes(isa, strip, u);
    for (row, u) in strip.iter_mut().zip(u) {
        *row = isa.splat(*u).mul_add(along, *row);
    }
}

/// Multiplies a strip by the product of the reflections that reduced a matrix. Row j of
/// `reflections` is a u that starts with j + 1 zeros, padded to whole strips.
#[inline(always)]
pub fn reflect_all<S: Isa>(isa: S, strip: &mut [Lanes<S>], reflections: &[f64]) {
    for (j, u) in reflections.chunks_exact(strip.len().next_multiple_of(LANES)).enumerate().rev() {
        reflect(isa, &mut strip[j + 1..], &u[j + 1..]);
    }
}
