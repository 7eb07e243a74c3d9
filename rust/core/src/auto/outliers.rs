//! Keeps spikes and sudden shifts out of the season, the drift and the subspaces of differences.

use super::constants::*;
use crate::kernels::statistics::{mean, quantile};

/// The changes of `values` (the first is 0), each pulled to within a few standard deviations of
/// the median change of its phase.
pub fn clipped_changes(values: &[f64], period: usize) -> Vec<f64> {
    let n = values.len();
    let mut changes: Vec<f64> = (0..n).map(|t| values[t] - values[t.saturating_sub(1)]).collect();
    if n < (FEWEST_CLIPPED_PERIODS * period).max(FEWEST_CLIPPED_POINTS) {
        return changes;
    }
    let mut near = Vec::new();
    let surprises: Vec<f64> = (1..n)
        .map(|t| {
            near.clear();
            for lag in (1..=OUTLIER_NEIGHBOURS).map(|periods| periods * period) {
                near.extend((t > lag).then(|| changes[t - lag]));
                near.extend(changes.get(t + lag));
            }
            changes[t] - quantile(&mut near, 0.5)
        })
        .collect();
    let limit = limit(&surprises);
    for (change, surprise) in changes[1..].iter_mut().zip(surprises) {
        *change -= surprise - surprise.clamp(-limit, limit);
    }
    changes
}

/// The magnitude beyond which one of `surprises` is an outlier.
pub fn limit(surprises: &[f64]) -> f64 {
    let mut sizes: Vec<f64> = surprises.iter().map(|surprise| surprise.abs()).collect();
    let limit = OUTLIER_DEVIATIONS * NORMAL_SPREAD * quantile(&mut sizes, 0.5);
    // Where most values are exactly as expected, as in sparse counts, the rest are the signal.
    if limit > NEGLIGIBLE_LIMIT * mean(&sizes) { limit } else { f64::INFINITY }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn clips_a_shift_and_leaves_the_other_changes() {
        let wobble = |t: usize| (t as f64 * 2.4).sin();
        let values: Vec<f64> =
            (0..60).map(|t| wobble(t) + if t < 30 { 0.0 } else { 500.0 }).collect();
        let changes = clipped_changes(&values, 1);
        assert!(changes[30] < 20.0);
        assert_eq!(changes[10], values[10] - values[9]);
    }
}
