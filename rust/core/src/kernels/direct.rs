//! The product of a small Hankel matrix with vectors, term by term.

use pulp::{Simd, WithSimd};

use super::simd::{arch, dot_with};

/// `outputs[p][i]` = the sum over j of `series[i + j] * inputs[p][j]`.
pub fn correlate<const P: usize>(series: &[f64], inputs: [&[f64]; P], outputs: [&mut [f64]; P]) {
    arch().dispatch(Correlate { series, inputs, outputs });
}

struct Correlate<'a, 'b, const P: usize> {
    series: &'a [f64],
    inputs: [&'a [f64]; P],
    outputs: [&'b mut [f64]; P],
}

impl<const P: usize> WithSimd for Correlate<'_, '_, P> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let (length, lanes) = (self.outputs[0].len(), S::F64_LANES);
        if length < lanes {
            for (input, output) in self.inputs.iter().zip(self.outputs) {
                for (sum, lagged) in output.iter_mut().zip(self.series.windows(input.len())) {
                    *sum = dot_with(simd, lagged, input);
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
                1 => self.group::<S, 1>(simd, start),
                2 => self.group::<S, 2>(simd, start),
                3 => self.group::<S, 3>(simd, start),
                _ => self.group::<S, 4>(simd, start),
            }
            done = start + vectors * lanes;
        }
    }
}

impl<const P: usize> Correlate<'_, '_, P> {
    /// V vectors of sums for each input, held in registers.
    #[inline(always)]
    fn group<S: Simd, const V: usize>(&mut self, simd: S, start: usize) {
        let (terms, width) = (self.inputs[0].len(), V * S::F64_LANES);
        let mut sums = [[simd.splat_f64s(0.0); V]; P];
        for (j, lagged) in self.series[start..].windows(width).take(terms).enumerate() {
            let lagged = S::as_simd_f64s(lagged).0;
            for (sums, input) in sums.iter_mut().zip(self.inputs) {
                let factor = simd.splat_f64s(input[j]);
                for v in 0..V {
                    sums[v] = simd.mul_add_e_f64s(lagged[v], factor, sums[v]);
                }
            }
        }
        for (sums, output) in sums.iter().zip(&mut self.outputs) {
            S::as_mut_simd_f64s(&mut output[start..start + width]).0.copy_from_slice(sums);
        }
    }
}
