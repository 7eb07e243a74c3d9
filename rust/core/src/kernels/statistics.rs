//! Means, moments and quantiles of a sample.

use super::scale::power_of_two;

/// The plain mean, for data whose sum cannot overflow; NaN if there is none.
pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The sums of the first 0, 1, 2, ... terms.
pub fn running_sums(terms: impl Iterator<Item = f64>) -> Vec<f64> {
    let sums = terms.scan(0.0, |sum, term| {
        *sum += term;
        Some(*sum)
    });
    std::iter::once(0.0).chain(sums).collect()
}

/// The mean of each season, where point t belongs to season `t % period`. Needs a whole period.
pub fn seasonal_means(values: &[f64], period: usize) -> Vec<f64> {
    let mean = |season: usize| {
        let members = values[season..].iter().step_by(period);
        members.clone().sum::<f64>() / members.count() as f64
    };
    (0..period).map(mean).collect()
}

/// `values` less their `seasonal_means`.
pub fn without_pattern(values: &[f64], period: usize) -> Vec<f64> {
    let pattern = seasonal_means(values, period);
    values.iter().zip(pattern.iter().cycle()).map(|(value, term)| value - term).collect()
}

/// The mean and the standard deviation (over n, not n - 1) of data of any scale.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Moments {
    pub mean: f64,
    pub deviation: f64,
}

impl Moments {
    /// Leaves a series as it is.
    pub const NEUTRAL: Self = Self { mean: 0.0, deviation: 1.0 };

    pub fn of(values: &[f64]) -> Self {
        let (unit, count) = (power_of_two(values), values.len() as f64);
        // Measured from the first value, so that a constant series has no spread at all.
        let first = values.first().map_or(0.0, |value| value / unit);
        let mean = first + values.iter().map(|v| v / unit - first).sum::<f64>() / count;
        let variance = values.iter().map(|v| (v / unit - mean).powi(2)).sum::<f64>() / count;
        Self { mean: mean * unit, deviation: variance.sqrt() * unit }
    }

    /// A constant series becomes zero.
    pub fn standardize(self, value: f64) -> f64 {
        if self.deviation == 0.0 { 0.0 } else { (value - self.mean) / self.deviation }
    }
}

/// The `share` quantile of at least one value, as NumPy defines it by default. Reorders `values`.
pub fn quantile(values: &mut [f64], share: f64) -> f64 {
    order_statistic(values, share * (values.len() - 1) as f64)
}

/// The value below which one more draw falls with probability `share`. Reorders `values`.
pub fn predictive_quantile(values: &mut [f64], share: f64) -> f64 {
    order_statistic(values, share * (values.len() + 1) as f64 - 1.0)
}

/// The value at `place`, from 0, among the sorted `values`: interpolated linearly between two
/// places, and the least or the greatest beyond them. Reorders `values`.
pub fn order_statistic(values: &mut [f64], place: f64) -> f64 {
    let place = place.clamp(0.0, (values.len() - 1) as f64);
    let (_, &mut low, above) = values.select_nth_unstable_by(place as usize, f64::total_cmp);
    match above.iter().copied().min_by(f64::total_cmp) {
        Some(high) if place.fract() > 0.0 => low + place.fract() * (high - low),
        _ => low,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn moments_work_at_any_scale_and_on_constants() {
        for unit in [1e-200, 1.0, 1e200] {
            let moments = Moments::of(&[unit, 3.0 * unit]);
            assert!((moments.standardize(3.0 * unit) - 1.0).abs() < 1e-15);
        }
        assert_eq!(Moments::of(&[0.1; 7]), Moments { mean: 0.1, deviation: 0.0 });
    }

    #[test]
    fn quantiles_run_from_the_least_value_to_the_greatest() {
        let found = [0.0, 0.25, 0.5, 1.0].map(|share| quantile(&mut [7.0, 1.0, 2.0], share));
        assert_eq!(found, [1.0, 1.5, 2.0, 7.0]);
    }

    #[test]
    fn predictive_quantiles_interpolate_and_stay_inside_the_sample() {
        let mut values = [3.0, 1.0, 2.0];
        let found = [0.01, 0.375, 0.5, 0.99].map(|share| predictive_quantile(&mut values, share));
        assert_eq!(found, [1.0, 1.5, 2.0, 3.0]);
    }

    #[test]
    fn a_last_cycle_that_is_cut_short_counts_for_its_seasons() {
        assert_eq!(seasonal_means(&[1.0, 10.0, 2.0, 20.0, 6.0], 2), [3.0, 15.0]);
    }
}
