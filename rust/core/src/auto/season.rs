//! The seasonal pattern of a series, by circulant SSA of its differences.
//!
//! A season's lag matrix is circulant, so its eigenvectors are known: the harmonics of the period.
//! Each harmonic is estimated over the last few cycles and given its minimum-variance weight
//! 1 - v / s^2, where s^2 is its power and v the power that noise alone would give it.

use std::sync::Arc;

use realfft::num_complex::Complex64;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

/// How many cycles the estimate of the noise remembers.
const NOISE_CYCLES: f64 = 6.0;
/// How far each harmonic's power is drawn towards the mean of all, for periods up to 12.
const POOLING: f64 = 0.5;

/// How many cycles each pattern remembers, and whether its harmonics get minimum-variance weights.
/// The first pattern is no season at all.
pub const PATTERNS: [(usize, bool); COUNT] =
    [(0, false), (2, true), (4, true), (7, true), (14, true), (2, false), (4, false), (10, false)];
pub const COUNT: usize = 8;

/// One value for each pattern.
pub type Row = [f64; COUNT];

/// Follows a series through its origins, using nothing after the current one.
pub struct Tracker<'a> {
    /// `changes[t]` leads from point t - 1 to point t; the first is unused.
    changes: &'a [f64],
    period: usize,
    forward: Arc<dyn RealToComplex<f64>>,
    inverse: Arc<dyn ComplexToReal<f64>>,
    /// Each harmonic's power in the change from one cycle to the next, and the cycles summed.
    noise: Vec<f64>,
    noise_cycles: f64,
    cycle: Vec<f64>,
    spectrum: Vec<Complex64>,
    ratios: Vec<f64>,
    /// By phase: row t % period belongs to point t.
    patterns: Vec<Row>,
}

impl<'a> Tracker<'a> {
    pub fn new(changes: &'a [f64], period: usize) -> Self {
        let mut planner = RealFftPlanner::new();
        let harmonics = period / 2 + 1;
        Self {
            changes,
            period,
            forward: planner.plan_fft_forward(period),
            inverse: planner.plan_fft_inverse(period),
            noise: vec![0.0; harmonics],
            noise_cycles: 0.0,
            cycle: vec![0.0; period],
            spectrum: vec![Complex64::ZERO; harmonics],
            ratios: vec![0.0; harmonics],
            patterns: vec![[0.0; COUNT]; period],
        }
    }

    pub fn patterns(&self) -> &[Row] {
        &self.patterns
    }

    /// Adds the last cycle of the first `length` points to the noise estimate. `elapsed` points
    /// have passed since the previous call.
    pub fn observe(&mut self, length: usize, elapsed: usize) {
        let period = self.period;
        let start = length.saturating_sub(period).max(period + 1);
        if period < 2 || start >= length {
            return;
        }
        self.cycle.fill(0.0);
        for (slot, t) in self.cycle.iter_mut().zip(start..length) {
            *slot = self.changes[t] - self.changes[t - period];
        }
        self.transform();
        let memory = (-(elapsed as f64) / (NOISE_CYCLES * period as f64)).exp();
        for (noise, value) in self.noise.iter_mut().zip(&self.spectrum) {
            *noise = memory * *noise + value.norm_sqr() / 2.0;
        }
        self.noise_cycles = memory * self.noise_cycles + (length - start) as f64 / period as f64;
    }

    /// Estimates every pattern from the first `length` points, which must exceed the period.
    pub fn estimate(&mut self, length: usize) {
        if self.period < 2 {
            return;
        }
        for (index, &(cycles, weighted)) in PATTERNS.iter().enumerate().skip(1) {
            let variance = self.average_cycles(length, cycles);
            if weighted {
                self.weigh_harmonics(variance);
            }
            // The mean change is the drift, which is no part of the season.
            let drift = self.cycle.iter().sum::<f64>() / self.period as f64;
            let mut level = 0.0;
            for (row, change) in self.patterns.iter_mut().zip(&self.cycle) {
                level += change - drift;
                row[index] = level;
            }
        }
    }

    /// Averages each phase's changes with weights that fall linearly to zero over `cycles`.
    /// Returns the variance of that average relative to one change's.
    fn average_cycles(&mut self, length: usize, cycles: usize) -> f64 {
        let period = self.period;
        let mut variance = 0.0;
        let mut phase = length % period;
        for latest in length - period..length {
            let (mut sum, mut total, mut squares) = (0.0, 0.0, 0.0);
            let (mut t, mut weight) = (latest, cycles as f64);
            while t >= 1 && weight > 0.0 {
                sum += weight * self.changes[t];
                total += weight;
                squares += weight * weight;
                t = t.saturating_sub(period);
                weight -= 1.0;
            }
            self.cycle[phase] = sum / total;
            variance += squares / (total * total);
            phase = if phase + 1 == period { 0 } else { phase + 1 };
        }
        variance / period as f64
    }

    fn weigh_harmonics(&mut self, variance: f64) {
        if self.noise_cycles == 0.0 {
            return;
        }
        self.transform();
        let harmonics = self.noise.len();
        // A long period has many harmonics and few cycles, so neighbours pool their evidence.
        for j in 1..harmonics {
            let reach = (j / 4).min(self.period / 24).min(16);
            let near = j - reach..(j + reach + 1).min(harmonics);
            let power: f64 = self.spectrum[near.clone()].iter().map(Complex64::norm_sqr).sum();
            let noise = self.noise[near].iter().sum::<f64>() * variance / self.noise_cycles;
            self.ratios[j] = power / (noise + 1e-100);
        }
        let pooled = self.ratios.iter().sum::<f64>() / (harmonics - 1) as f64;
        let share = POOLING * (12.0 / self.period as f64).min(1.0);
        self.spectrum[0] = Complex64::ZERO;
        for (value, ratio) in self.spectrum.iter_mut().zip(&self.ratios).skip(1) {
            let ratio = (1.0 - share) * ratio + share * pooled;
            *value *= (1.0 - 1.0 / ratio).max(0.0) / self.period as f64;
        }
        if self.period.is_multiple_of(2) {
            self.spectrum[harmonics - 1].im = 0.0;
        }
        self.inverse
            .process(&mut self.spectrum, &mut self.cycle)
            .expect("the buffers fit the plan, and the spectrum's ends are real");
    }

    fn transform(&mut self) {
        self.forward
            .process(&mut self.cycle, &mut self.spectrum)
            .expect("the buffers fit the plan");
    }
}
