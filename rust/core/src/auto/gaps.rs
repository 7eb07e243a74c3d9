//! Bridges missing values along the season, which needs no choice of window or rank.

const SWEEPS: usize = 30;

/// Fills each NaN of `values`, whose first and last are observed, so that the series minus its
/// seasonal pattern is a straight line across the gap.
pub fn bridge(values: &mut [f64], period: usize) {
    let n = values.len();
    let observed: Vec<usize> = (0..n).filter(|&t| !values[t].is_nan()).collect();
    if observed.len() == n {
        return;
    }
    let mut pattern = vec![0.0; period];
    for _ in 0..if period > 1 { SWEEPS } else { 1 } {
        for pair in observed.windows(2).filter(|pair| pair[1] > pair[0] + 1) {
            let [from, to] = [pair[0], pair[1]].map(|t| values[t] - pattern[t % period]);
            for t in pair[0] + 1..pair[1] {
                let share = (t - pair[0]) as f64 / (pair[1] - pair[0]) as f64;
                values[t] = from + share * (to - from) + pattern[t % period];
            }
        }
        pattern = seasonal_pattern(values, period);
    }
}

/// The cumulated mean change of each phase, without the drift.
fn seasonal_pattern(values: &[f64], period: usize) -> Vec<f64> {
    let mean_change = |phase| {
        let times = (if phase == 0 { period } else { phase }..values.len()).step_by(period);
        times.clone().map(|t| values[t] - values[t - 1]).sum::<f64>() / times.len() as f64
    };
    let mut pattern: Vec<f64> = (0..period).map(mean_change).collect();
    let drift = pattern.iter().sum::<f64>() / period as f64;
    let mut level = 0.0;
    for value in &mut pattern {
        level += *value - drift;
        *value = level;
    }
    pattern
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
