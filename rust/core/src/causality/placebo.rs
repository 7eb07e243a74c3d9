//! Placebos: copies of a series that keep its drift and seasonal pattern but lose its timing.
//!
//! The shocks of the series are rotated in a circle. That keeps their autocorrelation, and moves
//! every one to another date. The shocks of a series that wanders are its changes. Rotating the
//! changes of one that returns to its trend would leave a step where the ends meet, and placebos
//! with a step are too easy to beat; so its shocks are those of an autoregression.

use crate::kernels::scale::power_of_two;
use crate::kernels::simd::dot;
use crate::kernels::statistics::seasonal_means;

/// The 5% point of Dickey and Fuller's n (rho - 1) about a linear trend.
const UNIT_ROOT_BOUND: f64 = -21.7;

/// The placebo whose shocks come `offset` points earlier than those of `y`.
pub fn rotated(y: &[f64], period: usize, offset: usize) -> Vec<f64> {
    if y.len() < 2 {
        return y.to_vec();
    }
    let (unit, period) = (power_of_two(y), period.clamp(1, y.len() - 1));
    let y: Vec<f64> = y.iter().map(|value| value / unit).collect();
    let rest = without_trend_and_season(y.clone(), period);
    let (earlier, later) = (&rest[..y.len() - 1], &rest[1..]);
    let memory = dot(earlier, later) / dot(earlier, earlier);
    // NaN, from a series without shocks, fails this test.
    let placebo = if memory > -1.0 && y.len() as f64 * (memory - 1.0) < UNIT_ROOT_BOUND {
        let moved = without_trend_and_season(rotate_innovations(&rest, memory, offset), period);
        y.iter().zip(rest).zip(moved).map(|((y, old), new)| y - old + new).collect()
    } else {
        rotate_changes(&y, period, offset)
    };
    placebo.into_iter().map(|value| value * unit).collect()
}

fn rotate_changes(y: &[f64], period: usize, offset: usize) -> Vec<f64> {
    let mut shocks: Vec<f64> = y.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let pattern = remove_seasonal_means(&mut shocks, period);
    shocks.rotate_left(offset % (y.len() - 1));
    // The shocks that wrapped around fell into other seasons than the rest.
    remove_seasonal_means(&mut shocks, period);
    let changes = shocks.iter().zip(pattern.iter().cycle()).map(|(shock, mean)| shock + mean);
    accumulate(y[0], 1.0, changes)
}

fn rotate_innovations(rest: &[f64], memory: f64, offset: usize) -> Vec<f64> {
    // This brings the first value to the variance of an innovation.
    let first = (1.0 - memory * memory).sqrt();
    let later = rest.windows(2).map(|pair| pair[1] - memory * pair[0]);
    let mut shocks: Vec<f64> = std::iter::once(first * rest[0]).chain(later).collect();
    shocks.rotate_left(offset % rest.len());
    accumulate(shocks[0] / first, memory, shocks[1..].iter().copied())
}

/// `start`, and then `memory` times the value before plus the next shock.
fn accumulate(start: f64, memory: f64, shocks: impl Iterator<Item = f64>) -> Vec<f64> {
    let later = shocks.scan(start, |level, shock| {
        *level = memory * *level + shock;
        Some(*level)
    });
    std::iter::once(start).chain(later).collect()
}

/// The residuals of a regression on time and on the seasons.
fn without_trend_and_season(mut values: Vec<f64>, period: usize) -> Vec<f64> {
    let mut time: Vec<f64> = (0..values.len()).map(|t| t as f64).collect();
    remove_seasonal_means(&mut time, period);
    remove_seasonal_means(&mut values, period);
    let slope = dot(&time, &values) / dot(&time, &time);
    values.iter().zip(time).map(|(value, t)| value - slope * t).collect()
}

/// Subtracts the mean of each season, and returns those means.
fn remove_seasonal_means(values: &mut [f64], period: usize) -> Vec<f64> {
    let means = seasonal_means(values, period);
    values.iter_mut().zip(means.iter().cycle()).for_each(|(value, mean)| *value -= mean);
    means
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shock_moves_and_the_drift_and_season_stay() {
        let series = |spike: usize| -> Vec<f64> {
            (0..13).map(|t| (2 * t + 5 * (t % 3) + 8 * usize::from(t == spike)) as f64).collect()
        };
        assert_eq!(rotated(&series(10), 3, 6), series(4));
        assert_eq!(rotated(&series(99), 3, 5), series(99));
    }

    #[test]
    fn a_series_that_returns_to_its_trend_gets_no_step() {
        // Its ends lie far apart, which is the size of the step that rotated changes would leave.
        let mut y: Vec<f64> = (0..200).map(|t| f64::from(t * t % 7) / 7.0).collect();
        y[199] = 5.0;
        let placebo = rotated(&y, 1, 100);
        let mean = |part: &[f64]| part.iter().sum::<f64>() / part.len() as f64;
        assert!((mean(&placebo[105..125]) - mean(&placebo[75..95])).abs() < 0.2);
        assert!(placebo[99] > 4.0);
    }
}
