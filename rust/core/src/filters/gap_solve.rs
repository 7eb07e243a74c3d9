//! A round of automatic gap filling: the values that the reconstruction would leave in place, if
//! its subspace stayed as it is.
//!
//! Plain rounds take hundreds of steps towards them across a long gap. They solve a positive
//! definite system, so conjugate gradients take a few dozen. Each component is shrunk by its share
//! of noise, as in the minimum-variance estimator; without that, a high rank gives wild values.

use super::low_rank::Iteration;
use crate::kernels::scale::ROUNDING;
use crate::runtime::{Job, Result};
use crate::svd::{self, Options, Triples, gram};
use crate::trajectory::{PerSeries, Side, Trajectory, averaging};

/// The solver stops at this share of its first residual, or after this many steps. The subspace is
/// itself a guess, and the next round goes on from there.
const SOLVED: f64 = 1e-3;
const MOST_STEPS: usize = 100;

/// `series` with new values at its `gaps`.
pub fn solved(
    cell: &Iteration,
    series: &[Vec<f64>],
    gaps: &[Vec<usize>],
    job: &Job,
) -> Result<PerSeries> {
    let x = Trajectory::new(series, cell.window, cell.layout)?;
    // A search makes thousands of fits, so it trades a few digits for speed.
    let Triples { values, left, .. } = match gram::leading(&x, cell.rank, job)? {
        Some(triples) => triples,
        None => svd::decompose(&x, Options::leading(cell.rank), job)?,
    };
    let terms: Vec<(usize, f64)> = signal_shares(&x, &values).into_iter().enumerate().collect();
    let places = gaps.iter().enumerate().flat_map(|(i, gaps)| gaps.iter().map(move |&t| (i, t)));
    let places: Vec<(usize, usize)> = places.collect();
    // What the reconstruction leaves of some series at the gaps, in the units of those series.
    let missed = |series: &[Vec<f64>]| -> Result<Vec<f64>> {
        let own = Trajectory::new(series, cell.window, cell.layout)?;
        let right = svd::multiply(&own, Side::Right, &left, job)?;
        let fitted = averaging::average(own.blocks(), &left, &right, &terms, job)?;
        Ok(places.iter().map(|&(i, t)| series[i][t] - own.scale() * fitted[i][t]).collect())
    };
    // The system is symmetric if each time weighs as often as it occurs in X.
    let weights: PerSeries = x.blocks().iter().map(|block| block.weights().collect()).collect();
    let dot = |a: &[f64], b: &[f64]| -> f64 {
        places.iter().zip(a.iter().zip(b)).map(|(&(i, t), (a, b))| weights[i][t] * a * b).sum()
    };

    let mut filled = series.to_vec();
    let mut spread: PerSeries = series.iter().map(|values| vec![0.0; values.len()]).collect();
    let mut residual = missed(x.scaled_series())?;
    let (mut direction, first) = (residual.clone(), dot(&residual, &residual));
    let mut size = first;
    for _ in 0..MOST_STEPS {
        places.iter().zip(&direction).for_each(|(&(i, t), &value)| spread[i][t] = value);
        let image = missed(&spread)?;
        let curvature = dot(&direction, &image);
        // Along such a direction the observed values say nothing.
        if curvature <= ROUNDING.sqrt() * dot(&direction, &direction) {
            break;
        }
        let step = size / curvature;
        for (k, &(i, t)) in places.iter().enumerate() {
            filled[i][t] -= step * direction[k] * x.scale();
            residual[k] -= step * image[k];
        }
        let before = std::mem::replace(&mut size, dot(&residual, &residual));
        if size <= SOLVED * SOLVED * first {
            break;
        }
        direction.iter_mut().zip(&residual).for_each(|(d, r)| *d = r + size / before * *d);
    }
    Ok(filled)
}

/// The share of each leading component that exceeds the mean of the later ones.
fn signal_shares(x: &Trajectory, values: &[f64]) -> Vec<f64> {
    let powers: Vec<f64> = values.iter().map(|value| (value / x.scale()).powi(2)).collect();
    let total = x.scaled_norm().powi(2);
    let rest = (total - powers.iter().sum::<f64>()).max(0.0);
    let noise = rest / (x.rows().min(x.columns()) - powers.len()) as f64;
    powers.iter().map(|power| (1.0 - noise / power).max(0.0)).collect()
}
