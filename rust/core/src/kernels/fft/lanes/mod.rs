//! Products of real polynomials, one in each lane, by a Fourier transform that needs no shuffle.
//!
//! A real polynomial modulo x^2n + 1 is a complex one modulo x^n - i, whose imaginary parts are the
//! upper n coefficients. Each `pass` splits the moduli further, until only values are left. These
//! are taken on the unit circle, so conjugating them puts 1 / x in place of x. Of a product whose
//! powers lie between -n and 2n, those from 0 to n - 1 come back as the real parts.
//!
//! The first and the last pass have radix 4, and also do the copying and the multiplying.

mod pass;

use self::pass::Pass;
use super::complex::{Complex, mul, splat, vectors, vectors_mut};
use crate::kernels::buffer::Buffer;
use crate::kernels::simd::{Isa, LANES, Lanes, kernel, scalars, scalars_mut};

/// The radices of the inner passes, and the instructions that each takes for a point on AVX2.
const RADICES: [(usize, usize); 4] = [(4, 12), (5, 17), (3, 11), (2, 10)];
/// Likewise for the two outer passes together, which need a multiple of so many points.
const OUTER: (usize, usize) = (16, 26);

pub struct LaneFourier<S: Isa> {
    isa: S,
    size: usize,
    first: Pass,
    inner: Vec<Pass>,
    last: Pass,
}

/// The values of eight polynomials, in the order that the passes leave them in.
pub struct Spectrum(Buffer);

/// The values of one polynomial that serves all lanes.
#[derive(Clone, Default)]
pub struct Filter(Vec<[f64; 2]>);

/// The instructions and the inner radices of a transform, unless its size has another prime factor.
fn plan(size: usize) -> Option<(usize, Vec<usize>)> {
    let (mut rest, mut cost, mut radices) = (size / OUTER.0, OUTER.1, Vec::new());
    while rest > 1 {
        let (radix, own) = RADICES.into_iter().find(|(radix, _)| rest.is_multiple_of(*radix))?;
        (rest, cost) = (rest / radix, cost + own);
        radices.push(radix);
    }
    Some((size * cost, radices))
}

impl<S: Isa> LaneFourier<S> {
    /// How many vectors hold one point.
    const WIDTH: usize = LANES / S::F64_LANES;

    /// The quickest transform for polynomials of up to `length` coefficients.
    pub fn new(isa: S, length: usize) -> Self {
        let least = length.max(1).next_multiple_of(OUTER.0);
        let plans = (least..=least.next_power_of_two()).step_by(OUTER.0).filter_map(plan);
        let (_, radices) = plans.min().expect("a power of two has a plan");
        let mut angles = vec![0.25];
        let first = Pass::new(4, &mut angles);
        let inner = radices.into_iter().map(|radix| Pass::new(radix, &mut angles)).collect();
        let last = Pass::new(4, &mut angles);
        Self { isa, size: angles.len(), first, inner, last }
    }

    /// The number of points.
    pub fn size(&self) -> usize {
        self.size
    }

    pub fn spectrum(&self) -> Spectrum {
        Spectrum(Buffer::zeros(2 * LANES * self.size))
    }

    #[inline(never)]
    pub fn forward(&self, coefficients: &[Lanes<S>], spectrum: &mut Spectrum) {
        self.start(coefficients, spectrum);
        kernel!(self.isa, {
            let moduli = vectors_mut::<S>(&mut spectrum.0).chunks_exact_mut(4 * Self::WIDTH);
            for (modulus, points) in moduli.enumerate() {
                let butterfly = self.last.butterfly(self.isa, modulus);
                for i in 0..Self::WIDTH {
                    Self::scatter(butterfly.split(Self::gather(points, i)), points, i);
                }
            }
        });
    }

    /// Makes `filter` the sum of `scale * series[t] x^(constant - t)`, where neither side of the constant
    /// term is longer than `length` allows.
    pub fn filter(
        &self,
        series: &[f64],
        constant: usize,
        scale: f64,
        work: &mut Spectrum,
        filter: &mut Filter,
    ) {
        // Lane 0 takes the powers from 0 up, and lane 1 those below with their signs changed.
        let mut sides = self.isa.zeros((constant + 1).max(series.len() - constant));
        let lanes = scalars_mut(&mut sides).as_chunks_mut::<LANES>().0;
        for (t, value) in series.iter().enumerate() {
            lanes[constant.abs_diff(t)][usize::from(t > constant)] = value * scale;
        }
        self.forward(&sides, work);
        let (second, imaginary) = (if S::F64_LANES == 1 { 2 } else { 1 }, S::F64_LANES);
        let join = |z: &[f64]| [z[0] + z[second], z[imaginary] - z[imaginary + second]];
        filter.0.clear();
        filter.0.extend(work.0.chunks_exact(2 * LANES).map(join));
    }

    /// Writes the coefficients of a(x) filter(x) from the constant one on, times the size. `sums`
    /// needs room for that many.
    #[inline(never)]
    pub fn convolve(
        &self,
        a: &Spectrum,
        filter: &Filter,
        work: &mut Spectrum,
        sums: &mut [Lanes<S>],
    ) {
        let isa = self.isa;
        kernel!(isa, {
            let products = vectors_mut::<S>(&mut work.0).chunks_exact_mut(4 * Self::WIDTH);
            let factors =
                vectors::<S>(&a.0).chunks_exact(4 * Self::WIDTH).zip(filter.0.as_chunks::<4>().0);
            for (modulus, (products, (a, filter))) in products.zip(factors).enumerate() {
                let butterfly = self.last.butterfly(isa, modulus);
                for i in 0..Self::WIDTH {
                    let mut values = Self::gather(a, i);
                    for (value, factor) in values.iter_mut().zip(filter) {
                        *value = mul(isa, *value, splat(isa, *factor));
                    }
                    Self::scatter(butterfly.merge(values), products, i);
                }
            }
        });
        self.finish(work, sums);
    }

    /// Likewise for a(x) b(1 / x).
    #[inline(never)]
    pub fn correlate(
        &self,
        a: &Spectrum,
        b: &[Lanes<S>],
        work: &mut Spectrum,
        sums: &mut [Lanes<S>],
    ) {
        let isa = self.isa;
        self.start(b, work);
        kernel!(isa, {
            let products = vectors_mut::<S>(&mut work.0).chunks_exact_mut(4 * Self::WIDTH);
            let factors = vectors::<S>(&a.0).chunks_exact(4 * Self::WIDTH);
            for (modulus, (b, a)) in products.zip(factors).enumerate() {
                let butterfly = self.last.butterfly(isa, modulus);
                for i in 0..Self::WIDTH {
                    let mut values = butterfly.split(Self::gather(b, i));
                    for (b, a) in values.iter_mut().zip(Self::gather(a, i)) {
                        *b = mul(isa, a, [b[0], isa.neg_f64s(b[1])]);
                    }
                    Self::scatter(butterfly.merge(values), b, i);
                }
            }
        });
        self.finish(work, sums);
    }

    /// All passes of the transform but the last.
    #[inline(never)]
    fn start(&self, coefficients: &[Lanes<S>], spectrum: &mut Spectrum) {
        assert!(coefficients.len() <= self.size);
        let (isa, data) = (self.isa, vectors_mut::<S>(&mut spectrum.0));
        kernel!(isa, {
            let (real, zero) = (S::as_simd_f64s(scalars(coefficients)).0, isa.splat_f64s(0.0));
            let (butterfly, span) = (self.first.butterfly(isa, 0), data.len() / 4);
            let [a, b, c, d] = quarters(data);
            let points = a.iter_mut().zip(b).zip(c).zip(d);
            if let Some((whole, rest)) = real.split_at_checked(3 * span) {
                // The usual case, in which only the last quarter runs out.
                let [p, q, r] = [&whole[..span], &whole[span..][..span], &whole[2 * span..]];
                for (i, ((((a, b), c), d), ((p, q), r))) in
                    points.zip(p.iter().zip(q).zip(r)).enumerate()
                {
                    [*a, *b, *c, *d] =
                        butterfly.split_real([*p, *q, *r, *rest.get(i).unwrap_or(&zero)]);
                }
            } else {
                for (i, (((a, b), c), d)) in points.enumerate() {
                    let at = |j: usize| *real.get(j * span + i).unwrap_or(&zero);
                    [*a, *b, *c, *d] = butterfly.split_real([at(0), at(1), at(2), zero]);
                }
            }
            for pass in &self.inner {
                pass.apply::<S, true>(isa, data);
            }
        });
    }

    /// All passes of the inverse but the one that undoes the last.
    #[inline(never)]
    fn finish(&self, spectrum: &mut Spectrum, sums: &mut [Lanes<S>]) {
        let (isa, data) = (self.isa, vectors_mut::<S>(&mut spectrum.0));
        kernel!(isa, {
            for pass in self.inner.iter().rev() {
                pass.apply::<S, false>(isa, data);
            }
            let sums = S::as_mut_simd_f64s(scalars_mut(&mut sums[..self.size])).0;
            let butterfly = self.first.butterfly(isa, 0);
            let ([a, b, c, d], [p, q, r, s]) = (quarters(data), quarters(sums));
            let sums = p.iter_mut().zip(q).zip(r).zip(s);
            for ((((a, b), c), d), (((p, q), r), s)) in a.iter().zip(b).zip(c).zip(d).zip(sums) {
                let x = butterfly.merge([*a, *b, *c, *d]);
                [*p, *q, *r, *s] = [x[0][0], x[1][0], x[2][0], x[3][0]];
            }
        });
    }

    /// Vector i of each of four points.
    #[inline(always)]
    fn gather(points: &[Complex<S>], i: usize) -> [Complex<S>; 4] {
        [
            points[i],
            points[Self::WIDTH + i],
            points[2 * Self::WIDTH + i],
            points[3 * Self::WIDTH + i],
        ]
    }

    #[inline(always)]
    fn scatter(values: [Complex<S>; 4], points: &mut [Complex<S>], i: usize) {
        for (j, value) in values.iter().enumerate() {
            points[j * Self::WIDTH + i] = *value;
        }
    }
}

#[inline(always)]
fn quarters<T>(values: &mut [T]) -> [&mut [T]; 4] {
    let span = values.len() / 4;
    let (low, high) = values.split_at_mut(2 * span);
    let ((a, b), (c, d)) = (low.split_at_mut(span), high.split_at_mut(span));
    [a, b, c, d]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::simd::with_isa;

    fn check<S: Isa>(isa: S, length: usize) {
        let wave = |t: usize| ((t * t) as f64).sin();
        let polynomials = |count: usize, seed: usize| -> Vec<_> {
            (0..count).map(|k| isa.lanes(std::array::from_fn(|l| wave(seed + 8 * k + l)))).collect()
        };
        let (a, b) = (polynomials(length, 0), polynomials(length - 1, 9999));
        let series: Vec<f64> = (0..2 * length - 1).map(wave).collect();
        let fourier = LaneFourier::new(isa, length);
        let (mut spectrum, mut work) = (fourier.spectrum(), fourier.spectrum());
        let (mut filter, size) = (Filter::default(), fourier.size());
        let (mut convolved, mut correlated) = (isa.zeros(size), isa.zeros(size));
        fourier.forward(&a, &mut spectrum);
        fourier.filter(&series, length - 1, 1.0, &mut work, &mut filter);
        fourier.convolve(&spectrum, &filter, &mut work, &mut convolved);
        fourier.correlate(&spectrum, &b, &mut work, &mut correlated);
        let (a, b) = (scalars(&a), scalars(&b));
        for index in 0..length * LANES {
            let (power, lane) = (index / LANES, index % LANES);
            let convolution = a[lane..].iter().step_by(LANES).zip(&series[length - 1 - power..]);
            let correlation = a[index..].iter().zip(&b[lane..]).step_by(LANES);
            let expected: [f64; 2] =
                [convolution.map(|(x, y)| x * y).sum(), correlation.map(|(x, y)| x * y).sum()];
            for (found, expected) in [&convolved, &correlated].into_iter().zip(expected) {
                let error = scalars(found)[index] / size as f64 - expected;
                assert!(error.abs() < 4e-15 * length as f64, "{length}, {index}");
            }
        }
    }

    #[test]
    fn products_are_the_direct_sums_with_every_radix() {
        for length in [2, 16, 17, 48, 63, 80, 96, 128, 129, 330] {
            check(pulp::Scalar, length);
            with_isa!(isa => check(isa, length));
        }
    }
}
