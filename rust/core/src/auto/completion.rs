//! The minimum-variance end of a lag vector whose start is known.
//!
//! Let P be the known rows of the leading left singular vectors and Q the rest, s the variances of
//! their signal and v that of the noise. The end that follows the start x is Q (P'P + v/s)^-1 P'x.
//! No step is fed back into the next, so the result cannot explode.

use faer::linalg::solvers::Solve;
use faer::{Mat, MatRef, Side};

/// Guard: the noise has at least this share of the total power, which keeps P'P + v/s invertible.
const LEAST_NOISE: f64 = 1e-13;

/// The map from the start of a lag vector to its end, averaged over some ranks.
#[derive(Debug, Clone)]
pub struct Completion {
    /// P, at the highest rank.
    start: Mat<f64>,
    /// The mean of Q (P'P + v/s)^-1, where a rank has zeros beyond its own columns.
    end: Mat<f64>,
}

impl Completion {
    /// `vectors` are orthonormal columns, of which the first `known` rows are the start. `powers`
    /// are their squared singular values, descending, and `total_power` is the sum of all of those,
    /// with the ones not computed. A rank counts as no more than the number of vectors.
    pub fn new(
        vectors: MatRef<'_, f64>,
        powers: &[f64],
        total_power: f64,
        known: usize,
        ranks: &[usize],
    ) -> Self {
        let most = ranks.iter().copied().max().unwrap_or(0).min(vectors.ncols());
        let (p, q) = vectors.subcols(0, most).split_at_row(known);
        let gram = p.transpose() * p;
        let mut end = Mat::zeros(q.nrows(), most);
        for rank in ranks.iter().map(|&rank| rank.min(most)) {
            let share = |power: f64| if total_power > 0.0 { power / total_power } else { 0.0 };
            let rest = share(total_power - powers[..rank].iter().sum::<f64>());
            let noise = (rest / (vectors.nrows() - rank).max(1) as f64).max(LEAST_NOISE);
            // A component that is no stronger than the noise has no signal.
            let rank = powers[..rank].partition_point(|&power| share(power) > noise);
            let mut system = gram.submatrix(0, 0, rank, rank).to_owned();
            (0..rank).for_each(|i| system[(i, i)] += noise / (share(powers[i]) - noise));
            // Only vectors that are not finite have no factor, and `start` passes those on.
            if let Ok(factor) = system.llt(Side::Lower) {
                let mut own = end.subcols_mut(0, rank);
                own +=
                    factor.solve(q.subcols(0, rank).transpose()).transpose() / ranks.len() as f64;
            }
        }
        Self { start: p.to_owned(), end }
    }

    /// What each known value counts in the value `step` of the end, from 0.
    pub fn weights(&self, step: usize) -> Vec<f64> {
        (&self.start * self.end.row(step).transpose()).iter().copied().collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::simd::dot;
    use crate::svd::left_svd;

    /// Completes 12 values of `series` by 4, from the lag vectors of its first 31.
    fn complete(series: impl Fn(usize) -> f64, ranks: &[usize]) -> Vec<f64> {
        let svd = left_svd(Mat::from_fn(16, 16, |i, j| series(i + j)).as_ref()).unwrap();
        let powers: Vec<f64> = svd.values.iter().map(|value| value * value).collect();
        let completion =
            Completion::new(svd.vectors.as_ref(), &powers, powers.iter().sum(), 12, ranks);
        let known: Vec<f64> = (40..52).map(series).collect();
        (0..4).map(|step| dot(&completion.weights(step), &known)).collect()
    }

    #[test]
    fn continues_a_series_of_finite_rank_at_any_higher_rank() {
        let wave = |t: usize| 0.02 * t as f64 + (0.7 * t as f64).sin();
        for series in [&wave as &dyn Fn(usize) -> f64, &|_| 1.5, &|_| 0.0] {
            let end = complete(series, &[4, 9, 16, 99]);
            assert!((0..4).all(|step| (end[step] - series(52 + step)).abs() < 1e-8), "{end:?}");
        }
    }

    #[test]
    fn shrinks_a_component_by_its_noise() {
        // One vector (0.6, 0.8) with a signal of 3 over a noise of 1: 0.8 * 0.6 / (0.36 + 1/3).
        let vector = Mat::from_fn(2, 1, |i, _| [0.6, 0.8][i]);
        let weights = Completion::new(vector.as_ref(), &[4.0], 5.0, 1, &[1]).weights(0);
        assert!((weights[0] - 0.48 / (0.36 + 1.0 / 3.0)).abs() < 1e-14);
    }
}
