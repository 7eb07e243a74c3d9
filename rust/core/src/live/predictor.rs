//! One-step forecasts from the SVD, and how far to trust each.
//!
//! With p the last row of U and z = U' x, the last entry of a lag vector x misses its forecast by
//! the sum of w(i) p(i) z(i), divided by the slack, which is that of w(i) p(i)^2. The weight w is a
//! component's share of noise: 1 beyond the rank, and within it the mean squared value of those
//! beyond, over its own. That is the best linear forecast of a signal of this rank in white noise.
//! SSA's recurrence is its limit for a strong signal, and does worse on a series that wanders.

use faer::ColRef;

use crate::kernels::simd::dot;
use crate::kernels::statistics::{mean, running_sums};
use crate::svd::GrowingSvd;
use crate::trajectory::slack::VERTICALITY_TOLERANCE;

/// A chosen rank needs this many columns for each of its components.
const COLUMNS_PER_COMPONENT: usize = 2;
/// Judged: ordinary lag vectors seldom lie twice as far from the subspace as the average one.
const FARTHEST: f64 = 2.0;

pub(super) struct Prediction {
    pub value: f64,
    /// The variance that the estimated subspace adds, as a share of a usual error's.
    pub leverage: f64,
}

/// It holds until the SVD changes.
pub(super) struct Predictor<'a> {
    pub svd: &'a GrowingSvd,
    rank: usize,
    last_row: Vec<f64>,
    /// w(i) p(i).
    weighted: Vec<f64>,
    slack: f64,
}

impl<'a> Predictor<'a> {
    /// Without a `rank`, it takes the one that best predicts the columns so far.
    pub fn new(svd: &'a GrowingSvd, rank: Option<usize>) -> Self {
        let (last_row, values) = (svd.last_row(), svd.values());
        let squares: Vec<f64> = values.iter().map(|value| (value / values[0]).powi(2)).collect();
        let most = svd.numerical_rank();
        let rank = match rank {
            Some(rank) => rank.min(most),
            None => best_rank(&squares, &last_row, most, svd.columns()),
        };
        let (noise, mut weighted) = (mean(&squares[rank..]), last_row.clone());
        weighted.iter_mut().zip(&squares[..rank]).for_each(|(p, square)| *p *= noise / square);
        Self { svd, rank, slack: dot(&weighted, &last_row), last_row, weighted }
    }

    /// The value after these L - 1 `lags`, unless the subspace is vertical.
    pub fn predict(&self, lags: &[f64]) -> Option<Prediction> {
        if self.slack < VERTICALITY_TOLERANCE {
            return None;
        }
        // Correcting a near guess keeps the digits that a large level would cost.
        let guess = lags[lags.len() - 1];
        let z = self.svd.coordinates(&[lags, &[guess]].concat());
        let miss = dot(&self.weighted, &z) / self.slack;
        let share = |i: usize| ((z[i] - miss * self.last_row[i]) / self.svd.values()[i]).powi(2);
        Some(Prediction { value: guess - miss, leverage: (0..self.rank).map(share).sum() })
    }

    /// A factor of at most 1 for a new lag vector, which brings its distance from the subspace down
    /// to a few times that of the others, or that of white noise of a given `deviation`. `memory` is
    /// how many vectors the SVD still weighs.
    ///
    /// So a run of gross values cannot swamp the model for good, and a new pattern is still learnt:
    /// once the subspace holds it, its vectors count in full.
    pub fn damping(&self, column: &[f64], memory: f64, deviation: impl FnOnce() -> f64) -> f64 {
        let length = |entries: &[f64]| ColRef::from_slice(&entries[self.rank..]).norm_l2();
        let usual = length(self.svd.values()) / memory.min(self.svd.columns() as f64).sqrt();
        let excess = length(&self.svd.coordinates(column)) / FARTHEST;
        if excess <= usual {
            return 1.0;
        }
        let of_noise = deviation() * ((column.len() - self.rank) as f64).sqrt();
        (usual.max(of_noise) / excess).min(1.0)
    }

    /// The variance that a forecast gains, as a share of a usual error's, where some of the values
    /// before it are forecasts themselves. `guessed` has their distances from it, nearest first.
    pub fn carried_variance(&self, guessed: &[usize]) -> f64 {
        let Some(&farthest) = guessed.last() else { return 0.0 };
        let (vectors, last) = (self.svd.vectors(self.rank), self.svd.rows() - 1);
        let coefficient = |distance: usize| {
            let Some(row) = last.checked_sub(distance) else { return 0.0 };
            let term = |i: usize| vectors[(row, i)] * (self.last_row[i] - self.weighted[i]);
            (0..self.rank).map(term).sum::<f64>() / self.slack
        };
        let coefficients: Vec<f64> = (0..=farthest).map(coefficient).collect();
        // The error of each guess reaches the forecast directly, and through the later guesses.
        let mut effects: Vec<f64> = Vec::with_capacity(guessed.len());
        for &distance in guessed {
            let through =
                effects.iter().zip(guessed).map(|(e, at)| e * coefficients[distance - at]);
            effects.push(coefficients[distance] + through.sum::<f64>());
        }
        dot(&effects, &effects)
    }
}

/// By Schwarz's criterion, up to `most`. A rank's squared errors over all the columns follow from
/// the `squares` of the singular values.
fn best_rank(squares: &[f64], last_row: &[f64], most: usize, columns: usize) -> usize {
    let (size, count) = (squares.len(), columns as f64);
    // Sums from the small end, so that nothing cancels.
    let beyond = |term: &dyn Fn(usize) -> f64| running_sums((0..size).rev().map(term));
    let (energy, share) = (beyond(&|i| squares[i]), beyond(&|i| last_row[i].powi(2)));
    let missed = beyond(&|i| last_row[i].powi(2) * squares[i]);
    let (mut within, mut best) = (0.0, (f64::INFINITY, 0));
    for rank in 0..=most.min(size - 1).min(columns / COLUMNS_PER_COMPONENT) {
        let rest = size - rank;
        let noise = energy[rest] / rest as f64;
        let slack = noise * within + share[rest];
        let errors = (noise * noise * within + missed[rest]) / (slack * slack);
        let criterion = errors.ln() + count.ln() * rank as f64 / (count - rank as f64);
        if slack >= VERTICALITY_TOLERANCE && criterion < best.0 {
            best = (criterion, rank);
        }
        within += last_row[rank].powi(2) / squares[rank];
    }
    best.1
}
