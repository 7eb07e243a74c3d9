//! The length of the season, from the values alone.
//!
//! Trends, unit roots and short memory would all pass for long seasons, so the series is first
//! detrended and whitened by its own first autocorrelation. Each period is then judged by the
//! F test of its seasonal means.

use super::constants::*;
use crate::kernels::statistics::quantile;

/// The period whose seasonal means explain the series beyond chance, or 1. NaN marks a gap.
pub fn infer_period(values: &[f64]) -> usize {
    let mut rest = whiten(&values[values.len().saturating_sub(PERIOD_POINTS)..]);
    let count = rest.iter().filter(|value| value.is_finite()).count();
    let longest = ((rest.len() + 1) / FEWEST_REPEATS).min(LONGEST_PERIOD);
    if count < FEWEST_PERIOD_POINTS || longest < 2 {
        return 1;
    }
    let mean = sum_finite(rest.iter().copied()) / count as f64;
    rest.iter_mut().for_each(|value| *value -= mean);
    let total = sum_finite(rest.iter().map(|value| value * value));
    if total < NEGLIGIBLE_SQUARE * count as f64 {
        return 1;
    }
    let unexplained = |period| (total - explained(&rest, period)).max(LEAST_UNEXPLAINED * total);
    let left: Vec<f64> = (1..=longest).map(unexplained).collect();
    let gain = |from: usize, to: usize| {
        evidence(left[from - 1], left[to - 1], to - from, count.saturating_sub(to))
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

fn sum_finite(values: impl Iterator<Item = f64>) -> f64 {
    values.filter(|value| value.is_finite()).sum()
}

/// The sum of squares that the mean of each phase accounts for.
fn explained(values: &[f64], period: usize) -> f64 {
    let by_phase = (0..period).map(|phase| {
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
fn evidence(before: f64, after: f64, added: usize, free: usize) -> f64 {
    let (added, free) = (added as f64, free.max(1) as f64);
    let chance = added / (added + free);
    let explained = (1.0 - after / before).clamp(chance, 1.0 - f64::EPSILON);
    (added * (chance / explained).ln() + free * ((1.0 - chance) / (1.0 - explained)).ln()) / 2.0
}
