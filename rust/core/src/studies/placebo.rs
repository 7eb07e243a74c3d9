//! Placebos: copies of a series that keep its drift and seasonal pattern but lose its timing.
//!
//! The changes of the series, less the mean change of each season, are rotated in a circle. That
//! keeps their autocorrelation, and moves every shock to another date.

use crate::scale::power_of_two;

/// The placebo whose shocks come `offset` points earlier than those of `y`.
pub fn rotated(y: &[f64], period: usize, offset: usize) -> Vec<f64> {
    if y.len() < 2 {
        return y.to_vec();
    }
    let (unit, period) = (power_of_two(y), period.clamp(1, y.len() - 1));
    let mut shocks: Vec<f64> = y.windows(2).map(|pair| pair[1] / unit - pair[0] / unit).collect();
    let pattern = remove_seasonal_means(&mut shocks, period);
    shocks.rotate_left(offset % (y.len() - 1));
    // The shocks that wrapped around fell into other seasons than the rest.
    remove_seasonal_means(&mut shocks, period);
    let changes = shocks.iter().zip(pattern.iter().cycle()).map(|(shock, mean)| shock + mean);
    let levels = changes.scan(y[0] / unit, |level, change| {
        *level += change;
        Some(*level * unit)
    });
    std::iter::once(y[0]).chain(levels).collect()
}

/// Subtracts the mean of each season, and returns those means.
fn remove_seasonal_means(values: &mut [f64], period: usize) -> Vec<f64> {
    let mean = |season: usize| {
        let members = values[season..].iter().step_by(period);
        members.clone().sum::<f64>() / members.count() as f64
    };
    let means: Vec<f64> = (0..period).map(mean).collect();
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
}
