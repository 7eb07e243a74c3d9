//! One pass of the transform: it splits each modulus x^(R m) - w^R into R of the form x^m - w'.

use crate::kernels::fft::complex::{
    Complex, add, add_and_sub_turned, add_scaled, mul, splat, sub, turn,
};
use crate::kernels::simd::Isa;

pub struct Pass {
    radix: usize,
    /// The `radix`-th roots of 1.
    roots: Vec<[f64; 2]>,
    /// For each modulus that is split, 1 to w^(radix - 1).
    twiddles: Vec<[f64; 2]>,
}

/// What splits one modulus, or merges its factors.
pub struct Butterfly<S: Isa, const R: usize> {
    isa: S,
    roots: [[f64; 2]; R],
    twiddles: [Complex<S>; R],
}

impl Pass {
    /// `angles` has the constant term of each modulus as a fraction of a turn, before and after.
    pub fn new(radix: usize, angles: &mut Vec<f64>) -> Self {
        let part = |angle: f64| angle / radix as f64;
        let powers = |&angle: &f64| (0..radix).map(move |j| turn(part(angle * j as f64)));
        let twiddles = angles.iter().flat_map(powers).collect();
        let factors = |&angle: &f64| (0..radix).map(move |k| part(angle + k as f64));
        *angles = angles.iter().flat_map(factors).collect();
        Self { radix, roots: (0..radix).map(|k| turn(part(k as f64))).collect(), twiddles }
    }

    #[inline(always)]
    pub fn butterfly<S: Isa, const R: usize>(&self, isa: S, modulus: usize) -> Butterfly<S, R> {
        let mut twiddles = [splat(isa, [0.0; 2]); R];
        for (twiddle, w) in twiddles.iter_mut().zip(self.twiddles.as_chunks::<R>().0[modulus]) {
            *twiddle = splat(isa, w);
        }
        Butterfly { isa, roots: self.roots.as_chunks().0[0], twiddles }
    }

    /// Splits every modulus in place, or merges its factors.
    #[inline(always)]
    pub fn apply<S: Isa, const SPLIT: bool>(&self, isa: S, data: &mut [Complex<S>]) {
        match self.radix {
            2 => self.apply_radix::<S, 2, SPLIT>(isa, data),
            3 => self.apply_radix::<S, 3, SPLIT>(isa, data),
            4 => self.apply_radix::<S, 4, SPLIT>(isa, data),
            _ => self.apply_radix::<S, 5, SPLIT>(isa, data),
        }
    }

    #[inline(always)]
    fn apply_radix<S: Isa, const R: usize, const SPLIT: bool>(
        &self,
        isa: S,
        data: &mut [Complex<S>],
    ) {
        let span = data.len() / self.twiddles.len();
        for (modulus, terms) in data.chunks_exact_mut(R * span).enumerate() {
            let butterfly = self.butterfly::<S, R>(isa, modulus);
            // Indexing, even unchecked, doubles the instructions of this loop.
            let terms = terms.as_mut_ptr();
            for i in 0..span {
                let mut x = butterfly.twiddles;
                for (j, x) in x.iter_mut().enumerate() {
                    // SAFETY: there are R * span terms.
                    *x = unsafe { *terms.add(j * span).add(i) };
                }
                let y = if SPLIT { butterfly.split(x) } else { butterfly.merge(x) };
                for (j, y) in y.iter().enumerate() {
                    // SAFETY: as above.
                    unsafe { *terms.add(j * span).add(i) = *y };
                }
            }
        }
    }
}

impl<S: Isa, const R: usize> Butterfly<S, R> {
    #[inline(always)]
    pub fn split(&self, x: [Complex<S>; R]) -> [Complex<S>; R] {
        small_transform(self.isa, self.twist(x), &self.roots)
    }

    #[inline(always)]
    pub fn split_real(&self, x: [S::f64s; R]) -> [Complex<S>; R] {
        let mut twisted = self.twiddles;
        twisted[0] = [x[0], self.isa.splat_f64s(0.0)];
        for j in 1..R {
            twisted[j] = scaled(self.isa, x[j], twisted[j]);
        }
        small_transform(self.isa, twisted, &self.roots)
    }

    /// R times the inverse of `split`. Swapping the real and imaginary parts before and after a
    /// product conjugates its other factor, so both take the same constants.
    #[inline(always)]
    pub fn merge(&self, y: [Complex<S>; R]) -> [Complex<S>; R] {
        swapped(self.twist(small_transform(self.isa, swapped(y), &self.roots)))
    }

    #[inline(always)]
    fn twist(&self, mut x: [Complex<S>; R]) -> [Complex<S>; R] {
        for (x, w) in x[1..].iter_mut().zip(&self.twiddles[1..]) {
            *x = mul(self.isa, *x, *w);
        }
        x
    }
}

#[inline(always)]
fn swapped<T: Copy, const R: usize>(mut x: [[T; 2]; R]) -> [[T; 2]; R] {
    for x in &mut x {
        *x = [x[1], x[0]];
    }
    x
}

#[inline(always)]
fn scaled<S: Isa>(isa: S, factor: S::f64s, [re, im]: Complex<S>) -> Complex<S> {
    [isa.mul_f64s(factor, re), isa.mul_f64s(factor, im)]
}

/// y(k) = the sum over j of x(j) roots(j k), where R is 2, 4 or odd.
#[inline(always)]
fn small_transform<S: Isa, const R: usize>(
    isa: S,
    x: [Complex<S>; R],
    roots: &[[f64; 2]; R],
) -> [Complex<S>; R] {
    let mut y = x;
    if R == 2 {
        (y[0], y[1]) = (add(isa, x[0], x[1]), sub(isa, x[0], x[1]));
    } else if R == 4 {
        let (even, odd) = (add(isa, x[0], x[2]), add(isa, x[1], x[3]));
        (y[0], y[2]) = (add(isa, even, odd), sub(isa, even, odd));
        [y[1], y[3]] = add_and_sub_turned(isa, sub(isa, x[0], x[2]), sub(isa, x[1], x[3]));
    } else {
        // Terms j and R - j share a cosine and have opposite sines, as do the results.
        let (mut sums, mut differences) = (x, x);
        for j in 1..R.div_ceil(2) {
            (sums[j], differences[j]) = (add(isa, x[j], x[R - j]), sub(isa, x[j], x[R - j]));
            y[0] = add(isa, y[0], sums[j]);
        }
        for k in 1..R.div_ceil(2) {
            let [cos, sin] = roots[k];
            let mut even = add_scaled(isa, x[0], cos, sums[1]);
            let mut odd = scaled(isa, isa.splat_f64s(sin), differences[1]);
            for j in 2..R.div_ceil(2) {
                let [cos, sin] = roots[j * k % R];
                even = add_scaled(isa, even, cos, sums[j]);
                odd = add_scaled(isa, odd, sin, differences[j]);
            }
            [y[k], y[R - k]] = add_and_sub_turned(isa, even, odd);
        }
    }
    y
}
