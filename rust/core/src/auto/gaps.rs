//! Bridges missing values along the season, which needs no choice of window or rank.

use super::constants::BRIDGING_ROUNDS;
use super::season::cumulate;
use crate::kernels::statistics::seasonal_means;

/// Fills each NaN of `values`, whose first and last are observed, so that the series minus its
/// seasonal pattern is a straight line across the gap.
pub fn bridge(values: &mut [f64], period: usize) {
    let observed: Vec<usize> = (0..values.len()).filter(|&t| !values[t].is_nan()).collect();
    let mut pattern = vec![0.0; period];
    for _ in 0..if period > 1 { BRIDGING_ROUNDS } else { 1 } {
        for pair in observed.windows(2).filter(|pair| pair[1] > pair[0] + 1) {
            let [from, to] = [pair[0], pair[1]].map(|t| values[t] - pattern[t % period]);
            for t in pair[0] + 1..pair[1] {
                let share = (t - pair[0]) as f64 / (pair[1] - pair[0]) as f64;
                values[t] = from + share * (to - from) + pattern[t % period];
            }
        }
        let changes: Vec<f64> = values.windows(2).map(|pair| pair[1] - pair[0]).collect();
        pattern = seasonal_means(&changes, period);
        // The first change leads to phase 1.
        pattern.rotate_right(1);
        cumulate(&mut pattern);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn restores_a_line_plus_a_season() {
        let truth: Vec<f64> =
            (0..40).map(|t| 0.3 * t as f64 + [5.0, -1.0, 2.0, 0.0][t % 4]).collect();
        let mut values = truth.clone();
        for t in [3, 10, 11, 12, 13, 14, 38] {
            values[t] = f64::NAN;
        }
        bridge(&mut values, 4);
        assert!(values.iter().zip(truth).all(|(value, truth)| (value - truth).abs() < 1e-9));
    }
}
