//! The stored form of a season that is a sum of harmonics.

use std::f64::consts::TAU;

use realfft::num_complex::Complex64;

/// A season of any length. Time 0 is the first step after the state's series.
#[derive(Debug, Clone, PartialEq)]
pub struct Wave {
    /// Whether it is added to the logarithm of the series, and not to the series.
    pub log: bool,
    /// Its length, in observations.
    pub period: f64,
    /// The amplitude of the cosine of each harmonic, from the first.
    pub cosines: Vec<f64>,
    /// Likewise of its sine.
    pub sines: Vec<f64>,
}

impl Wave {
    pub(super) fn is_sound(&self) -> bool {
        let mut numbers = self.cosines.iter().chain(&self.sines).chain([&self.period]);
        numbers.all(|v| v.is_finite())
            && self.period > 0.0
            && self.cosines.len() == self.sines.len()
    }

    fn at(&self, time: f64) -> f64 {
        let turn = Complex64::cis(TAU * (time % self.period) / self.period);
        let terms = self.cosines.iter().zip(&self.sines).rev();
        terms.fold(Complex64::ZERO, |sum, (&a, &b)| (sum + Complex64::new(a, -b)) * turn).re
    }

    /// The same season, where time 0 comes `steps` later.
    pub(crate) fn later(&self, steps: usize) -> Self {
        let angle = TAU * (steps as f64 % self.period) / self.period;
        let turned = (self.cosines.iter().zip(&self.sines).zip(1..))
            .map(|((&a, &b), k)| Complex64::new(a, -b) * Complex64::cis(f64::from(k) * angle));
        let (cosines, sines) = turned.map(|own| (own.re, -own.im)).unzip();
        Self { cosines, sines, ..*self }
    }

    /// Takes it out of `series`, which ends just before time 0.
    pub(crate) fn remove(&self, series: &mut [f64]) {
        for (value, age) in series.iter_mut().rev().zip(1..) {
            let term = self.at(-f64::from(age));
            *value = if self.log { *value / term.exp() } else { *value - term };
        }
    }

    /// Puts it back into a forecast and its spread.
    pub(crate) fn restore(&self, (mean, spread): (f64, f64), time: f64) -> (f64, f64) {
        let term = self.at(time);
        if self.log { (mean * term.exp(), spread * term.exp()) } else { (mean + term, spread) }
    }
}
