//! The long window: SSA of the whole history, at a window that holds its longest cycle.
//!
//! The leading components come from Lanczos, and the next value is the minimum-variance end of the
//! latest lag vector. Weak components are shrunk, so the forecast fades into the mean as the phase
//! of the cycle grows uncertain.

use super::completion::Completion;
use super::constants::*;
use crate::kernels::simd::dot;
use crate::kernels::statistics::{mean, without_pattern};
use crate::runtime::{Job, Result};
use crate::svd::{Options, decompose};
use crate::trajectory::{Layout, Trajectory};

/// The length of a cycle in what a line and the season of `period` leave of `values`: the highest
/// peak of the autocorrelations that follows a trough, if both are marked.
pub fn cycle(values: &[f64], period: usize) -> Option<usize> {
    let n = values.len();
    let centre = (n - 1) as f64 / 2.0;
    let moment: f64 = values.iter().zip(0..).map(|(v, t)| v * (f64::from(t) - centre)).sum();
    let slope = 12.0 * moment / (n as f64 * ((n * n) as f64 - 1.0));
    let level: Vec<f64> = values.iter().zip(0..).map(|(v, t)| v - slope * f64::from(t)).collect();
    let rest = without_pattern(&level, period);

    let total = dot(&rest, &rest) + NEGLIGIBLE_SQUARE * n as f64;
    let longest = (n / CYCLE_REPEATS).min(LONGEST_LONG_WINDOW);
    let correlations: Vec<f64> =
        (0..=longest).map(|lag| dot(&rest[lag..], &rest[..n - lag]) / total).collect();
    let marked = MARKED_CORRELATION.max(CHANCE_CORRELATION / (n as f64).sqrt());
    let trough = correlations.iter().position(|&own| own < -marked)?;
    let peak = (trough..=longest).max_by(|&a, &b| correlations[a].total_cmp(&correlations[b]))?;
    (peak < longest && correlations[peak] > marked).then_some(peak)
}

/// The mean of `values`, and the coefficients of the `lags` latest deviations from it, latest
/// first, averaged over ranks up to `rank`.
pub fn recurrence(values: &[f64], lags: usize, rank: usize, job: &Job) -> Result<(f64, Vec<f64>)> {
    let centre = mean(values);
    let centred: Vec<f64> = values.iter().map(|value| value - centre).collect();
    let trajectory = Trajectory::new(&[centred], lags + 1, Layout::Horizontal)?;
    let triples = decompose(&trajectory, Options::leading(rank), job)?;
    let powers: Vec<f64> = triples.values.iter().map(|value| value * value).collect();
    let total = (trajectory.scaled_norm() * trajectory.scale()).powi(2);
    let ranks = LONG_RANK_SHARES.map(|share| (share * rank as f64).ceil() as usize);
    let mut weights =
        Completion::new(triples.left.as_ref(), &powers, total, lags, &ranks).weights(0);
    weights.reverse();
    Ok((centre, weights))
}
