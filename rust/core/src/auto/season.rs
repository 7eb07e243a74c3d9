//! The seasonal pattern of a series, by circulant SSA of its differences.
//!
//! A season's lag matrix is circulant, so its eigenvectors are known: the harmonics of the period.
//! Each harmonic is estimated over the last few periods and given its minimum-variance weight
//! 1 - v / s^2, where s^2 is its power and v the power that noise alone would give it.

use std::sync::Arc;

use realfft::num_complex::Complex64;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use super::constants::*;
use crate::kernels::statistics::mean;

/// One value for each pattern.
pub type Row = [f64; PATTERNS.len()];

/// Turns the change into each phase into a pattern. The mean change is the drift, and stays out.
pub fn cumulate(changes: &mut [f64]) {
    let (drift, mut level) = (mean(changes), 0.0);
    for change in changes {
        level += *change - drift;
        *change = level;
    }
}

/// Follows a series through its origins, using nothing after the current one.
pub struct Tracker<'a> {
    /// `changes[t]` leads from point t - 1 to point t; the first is unused.
    changes: &'a [f64],
    period: usize,
    forward: Arc<dyn RealToComplex<f64>>,
    inverse: Arc<dyn ComplexToReal<f64>>,
    /// Each harmonic's power in the change from one period to the next, and the periods summed.
    noise: Vec<f64>,
    noise_periods: f64,
    by_phase: Vec<f64>,
    spectrum: Vec<Complex64>,
    ratios: Vec<f64>,
    /// By phase: row t % period belongs to point t.
    pub patterns: Vec<Row>,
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
            noise_periods: 0.0,
            by_phase: vec![0.0; period],
            spectrum: vec![Complex64::ZERO; harmonics],
            ratios: vec![0.0; harmonics],
            patterns: vec![Row::default(); period],
        }
    }

    /// Adds the last period of the first `length` points to the noise estimate. `elapsed` points
    /// have passed since the previous call.
    pub fn observe(&mut self, length: usize, elapsed: usize) {
        let period = self.period;
        let start = length.saturating_sub(period).max(period + 1);
        if period < 2 || start >= length {
            return;
        }
        self.by_phase.fill(0.0);
        for (slot, t) in self.by_phase.iter_mut().zip(start..length) {
            *slot = self.changes[t] - self.changes[t - period];
        }
        self.transform();
        let memory = (-(elapsed as f64) / (NOISE_PERIODS * period as f64)).exp();
        for (noise, value) in self.noise.iter_mut().zip(&self.spectrum) {
            *noise = memory * *noise + value.norm_sqr() / 2.0;
        }
        self.noise_periods = memory * self.noise_periods + (length - start) as f64 / period as f64;
    }

    /// Estimates every pattern from the first `length` points, which must exceed the period.
    pub fn estimate(&mut self, length: usize) {
        if self.period < 2 {
            return;
        }
        for (index, &(periods, weighted)) in PATTERNS.iter().enumerate().skip(1) {
            let variance = self.average_periods(length, periods);
            if weighted {
                self.weigh_harmonics(variance);
            }
            cumulate(&mut self.by_phase);
            self.patterns.iter_mut().zip(&self.by_phase).for_each(|(row, term)| row[index] = *term);
        }
    }

    /// Averages each phase's changes with weights that fall linearly to zero over `periods` of them.
    /// Returns the variance of that average relative to one change's.
    fn average_periods(&mut self, length: usize, periods: usize) -> f64 {
        let period = self.period;
        let mut variance = 0.0;
        let mut phase = length % period;
        for latest in length - period..length {
            let (mut sum, mut total, mut squares) = (0.0, 0.0, 0.0);
            let (mut t, mut weight) = (latest, periods as f64);
            while t >= 1 && weight > 0.0 {
                sum += weight * self.changes[t];
                total += weight;
                squares += weight * weight;
                t = t.saturating_sub(period);
                weight -= 1.0;
            }
            self.by_phase[phase] = sum / total;
            variance += squares / (total * total);
            phase = if phase + 1 == period { 0 } else { phase + 1 };
        }
        variance / period as f64
    }

    fn weigh_harmonics(&mut self, variance: f64) {
        if self.noise_periods == 0.0 {
            return;
        }
        self.transform();
        let harmonics = self.noise.len();
        // A long period has many harmonics and few repeats, so neighbours pool their evidence.
        let most_neighbours = (self.period / POINTS_PER_NEIGHBOUR).min(MOST_NEIGHBOURS);
        for j in 1..harmonics {
            let side = (j / HARMONICS_PER_NEIGHBOUR).min(most_neighbours);
            let near = j - side..(j + side + 1).min(harmonics);
            let power: f64 = self.spectrum[near.clone()].iter().map(Complex64::norm_sqr).sum();
            let noise = self.noise[near].iter().sum::<f64>() * variance / self.noise_periods;
            self.ratios[j] = power / (noise + NEGLIGIBLE_NOISE);
        }
        let pooled = mean(&self.ratios[1..]);
        let share = POOLING * (LONGEST_POOLED_PERIOD / self.period as f64).min(1.0);
        self.spectrum[0] = Complex64::ZERO;
        for (value, ratio) in self.spectrum.iter_mut().zip(&self.ratios).skip(1) {
            let ratio = (1.0 - share) * ratio + share * pooled;
            *value *= (1.0 - 1.0 / ratio).max(0.0) / self.period as f64;
        }
        if self.period.is_multiple_of(2) {
            self.spectrum[harmonics - 1].im = 0.0;
        }
        self.inverse
            .process(&mut self.spectrum, &mut self.by_phase)
            .expect("the buffers fit the plan, and the spectrum's ends are real");
    }

    fn transform(&mut self) {
        self.forward
            .process(&mut self.by_phase, &mut self.spectrum)
            .expect("the buffers fit the plan");
    }
}
