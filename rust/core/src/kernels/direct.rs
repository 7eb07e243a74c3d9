//! The product of a small Hankel matrix with vectors, term by term.

use super::simd::{Isa, dot_with, kernel, with_isa};

/// `outputs[p][i]` = the sum over j of `series[i + j] * inputs[p][j]`.
pub fn correlate<const P: usize>(series: &[f64], inputs: [&[f64]; P], outputs: [&mut [f64]; P]) {
    with_isa!(isa => kernel!(isa, correlate_with(isa, series, inputs, outputs)));
}

#[inline(always)]
fn correlate_with<S: Isa, const P: usize>(
    isa: S,
    series: &[f64],
    inputs: [&[f64]; P],
    mut outputs: [&mut [f64]; P],
) {
    let (length, lanes) = (outputs[0].len(), S::F64_LANES);
    if length < lanes {
        for (input, output) in inputs.iter().zip(outputs) {
            for (sum, lagged) in output.iter_mut().zip(series.windows(input.len())) {
                *sum = dot_with(isa, lagged, input);
            }
        }
        return;
    }
    // A last group that would overrun is moved back, and recomputes a few sums.
    let mut done = 0;
    while done < length {
        let vectors = (length - done).div_ceil(lanes).min(4).min(length / lanes);
        let start = done.min(length - vectors * lanes);
        match vectors {
            1 => group::<S, P, 1>(isa, series, inputs, &mut outputs, start),
            2 => group::<S, P, 2>(isa, series, inputs, &mut outputs, start),
            3 => group::<S, P, 3>(isa, series, inputs, &mut outputs, start),
            _ => group::<S, P, 4>(isa, series, inputs, &mut outputs, start),
        }
        done = start + vectors * lanes;
    }
}

/// V vectors of sums for each input, held in registers.
#[inline(always)]
fn group<S: Isa, const P: usize, const V: usize>(
    isa: S,
    series: &[f64],
    inputs: [&[f64]; P],
    outputs: &mut [&mut [f64]; P],
    start: usize,
) {
    let (terms, width) = (inputs[0].len(), V * S::F64_LANES);
    let mut sums = [[isa.splat_f64s(0.0); V]; P];
    // Cut to their exact lengths, so that the loop needs no check of bounds.
    let inputs = inputs.map(|input| &input[..terms]);
    for (j, lagged) in series[start..][..terms + width - 1].windows(width).enumerate() {
        let lagged = S::as_simd_f64s(lagged).0;
        for (sums, input) in sums.iter_mut().zip(inputs) {
            let factor = isa.splat_f64s(input[j]);
            for v in 0..V {
                sums[v] = isa.mul_add_e_f64s(lagged[v], factor, sums[v]);
            }
        }
    }
    for (sums, output) in sums.iter().zip(outputs) {
        S::as_mut_simd_f64s(&mut output[start..start + width]).0.copy_from_slice(sums);
    }
}
