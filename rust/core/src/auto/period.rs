//! The length of the season, from the values alone.
//!
//! Trends, unit roots and short memory would all pass for long seasons, so the series is first
//! detrended and whitened by its own first autocorrelation. Each period is then judged by the
//! F test of its seasonal means.

use super::constants::*;
use crate::kernels::statistics::quantile;

/// The period whose seasonal means explain the series beyond chance, or 1. NaN marks a gap.
pub fn infer_period(values: &[f64]) -> usize {
    Whitened::new(values, PERIOD_POINTS).period()
}

/// The end of a series, made ready for the F tests.
pub struct Whitened {
    rest: Vec<f64>,
    /// How many of them are finite, and their sum of squares.
    count: usize,
    total: f64,
}

impl Whitened {
    /// Sees the last `points` of `values`.
    pub fn new(values: &[f64], points: usize) -> Self {
        let mut rest = whiten(&values[values.len().saturating_sub(points)..]);
        let count = rest.iter().filter(|value| value.is_finite()).count();
        let mean = sum_finite(rest.iter().copied()) / count as f64;
        rest.iter_mut().for_each(|value| *value -= mean);
        let total = sum_finite(rest.iter().map(|value| value * value));
        Self { rest, count, total }
    }

    fn is_testable(&self) -> bool {
        self.count >= FEWEST_PERIOD_POINTS && self.total >= NEGLIGIBLE_SQUARE * self.count as f64
    }

    /// The sum of squares that the seasonal means of `period` leave.
    fn unexplained(&self, period: usize) -> f64 {
        (self.total - explained(&self.rest, period)).max(LEAST_UNEXPLAINED * self.total)
    }

    /// The same for each degree of freedom, so that periods of any length compare.
    pub fn variance(&self, period: usize) -> f64 {
        self.unexplained(period) / self.count.saturating_sub(period) as f64
    }

    /// The evidence that period `to` explains more than its divisor `from`.
    pub fn evidence(&self, from: usize, to: usize) -> f64 {
        let (before, after) = (self.unexplained(from), self.unexplained(to));
        let free = self.count.saturating_sub(to);
        if self.is_testable() { evidence(before, after, to - from, free) } else { 0.0 }
    }

    /// As `infer_period`.
    pub fn period(&self) -> usize {
        let longest = ((self.rest.len() + 1) / FEWEST_REPEATS).min(LONGEST_PERIOD);
        if !self.is_testable() || longest < 2 {
            return 1;
        }
        let left: Vec<f64> = (1..=longest).map(|period| self.unexplained(period)).collect();
        let gain = |from: usize, to: usize| {
            evidence(left[from - 1], left[to - 1], to - from, self.count.saturating_sub(to))
        };
        let threshold = -(FALSE_ALARMS / (longest - 1) as f64).ln();
        let strongest = (2..=longest).rev().max_by(|&a, &b| gain(1, a).total_cmp(&gain(1, b)));
        let Some(mut best) = strongest.filter(|&period| gain(1, period) >= threshold) else {
            return 1;
        };
        // A strong harmonic can outscore the season that it belongs to.
        let first_longer = best + 1;
        for period in first_longer..=longest {
            if period.is_multiple_of(best)
                && left[period - 1] < (1.0 - WORTH_A_MULTIPLE) * left[best - 1]
                && gain(best, period) > threshold
            {
                best = period;
            }
        }
        best
    }

    /// The strongest season that repeats within `period`, if it explains much of that one.
    pub fn nested_period(&self, period: usize) -> Option<usize> {
        let divisors = (2..=period / SHORTEST_CYCLE).filter(|&inner| period.is_multiple_of(inner));
        let scored = divisors.map(|inner| (inner, self.evidence(1, inner)));
        let (inner, evidence) = scored.max_by(|a, b| a.1.total_cmp(&b.1))?;
        let gained = |period| self.total - self.unexplained(period);
        (evidence > -FALSE_ALARMS.ln() && gained(inner) > NESTED_SHARE * gained(period))
            .then_some(inner)
    }
}

fn sum_finite(values: impl Iterator<Item = f64>) -> f64 {
    values.filter(|value| value.is_finite()).sum()
}

/// The sum of squares that the mean of each phase accounts for.
fn explained(values: &[f64], period: usize) -> f64 {
    let by_phase = (0..period.min(values.len())).map(|phase| {
        let own = values[phase..].iter().step_by(period).filter(|value| value.is_finite());
        let (sum, count) = own.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
        sum * sum / f64::max(count, 1.0)
    });
    by_phase.sum()
}

fn whiten(values: &[f64]) -> Vec<f64> {
    let seen = || values.iter().filter(|value| value.is_finite());
    let largest = seen().fold(0.0_f64, |most, value| most.max(value.abs()));
    // A parabola needs three points.
    if seen().count() < 3 || largest == 0.0 {
        return Vec::new();
    }
    let scaled = values.iter().map(|v| if v.is_finite() { v / largest } else { f64::NAN });
    let rest = without_parabola(scaled.collect());
    let memory = sum_finite(rest.windows(2).map(|pair| pair[0] * pair[1]))
        / sum_finite(rest.iter().map(|value| value * value)).max(f64::MIN_POSITIVE);
    // Negative memory is left in: it is what a period of 2 looks like.
    let mut white: Vec<f64> =
        rest.windows(2).map(|pair| pair[1] - memory.max(0.0) * pair[0]).collect();
    let mut sizes: Vec<f64> = white.iter().copied().filter(|value| value.is_finite()).collect();
    if sizes.is_empty() {
        return sizes;
    }
    // One slump or outlier must not drown the season.
    let centre = quantile(&mut sizes, 0.5);
    sizes.iter_mut().for_each(|size| *size = (*size - centre).abs());
    let limit = PERIOD_CLIP * quantile(&mut sizes, ORDINARY_QUANTILE);
    if limit > NEGLIGIBLE_LIMIT {
        white.iter_mut().for_each(|value| *value = value.clamp(centre - limit, centre + limit));
    }
    white
}

/// Least squares on 1, t and t^2 over the observed points, by Gram-Schmidt.
fn without_parabola(mut values: Vec<f64>) -> Vec<f64> {
    let remove = |from: &mut [f64], along: &[f64]| {
        let share = sum_finite(from.iter().zip(along).map(|(a, b)| a * b))
            / sum_finite(along.iter().map(|b| b * b)).max(f64::MIN_POSITIVE);
        from.iter_mut().zip(along).for_each(|(a, b)| *a -= share * b);
    };
    let half = (values.len() - 1) as f64 / 2.0;
    let mut basis: Vec<Vec<f64>> = Vec::new();
    for power in 0..3 {
        let mut column: Vec<f64> = (values.iter().enumerate())
            .map(|(t, value)| if value.is_nan() { f64::NAN } else { t as f64 / half - 1.0 })
            .map(|time| if time.is_nan() { time } else { time.powi(power) })
            .collect();
        basis.iter().for_each(|earlier| remove(&mut column, earlier));
        remove(&mut values, &column);
        basis.push(column);
    }
    values
}

/// Minus the log of Chernoff's bound on the F test's p-value. It cannot underflow.
pub fn evidence(before: f64, after: f64, added: usize, free: usize) -> f64 {
    let (added, free) = (added as f64, free.max(1) as f64);
    let chance = added / (added + free);
    let explained = (1.0 - after / before).clamp(chance, 1.0 - f64::EPSILON);
    (added * (chance / explained).ln() + free * ((1.0 - chance) / (1.0 - explained)).ln()) / 2.0
}
