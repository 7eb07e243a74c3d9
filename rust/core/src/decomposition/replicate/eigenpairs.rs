//! The leading eigenvectors of a positive semidefinite tridiagonal matrix T.
//!
//! Bisection on Sturm sequences finds several eigenvalues side by side. Each vector then comes from
//! the twisted factorisation of T - value I, and its residual is checked.

use faer::Mat;
use pulp::{Simd, WithSimd};

use super::tridiagonal::Tridiagonal;
use crate::orthogonal::{self, columns_mut};
use crate::{Job, simd};

const LANES: usize = 8;
/// Enough to narrow the range from 0 to 1 down to rounding.
const HALVINGS: usize = 54;
/// The Sturm sequence shrinks at every row, so it is rescaled after this many.
const RESCALE_EVERY: usize = 6;
const LARGEST_RESIDUAL: f64 = 64.0 * f64::EPSILON;
/// A vector this far from orthogonal to the others belongs to a tie, which needs a better solver.
const LEAST_INDEPENDENCE: f64 = 0.99;

/// Orthonormal vectors, unless the last eigenvalue is below `least_ratio` times the first, or two
/// are tied.
pub(super) fn leading(
    matrix: &Tridiagonal,
    count: usize,
    least_ratio: f64,
    job: &Job,
) -> Option<Mat<f64>> {
    let trace: f64 = matrix.diagonal.iter().sum();
    if trace <= 0.0 {
        return None;
    }
    let scaled = |values: &[f64]| values.iter().map(|value| value / trace).collect::<Vec<_>>();
    let (diagonal, beside) = (scaled(&matrix.diagonal), scaled(&matrix.beside));
    // A zero would stop the Sturm sequence for good.
    let squares = beside.iter().map(|entry| (entry * entry).max(f64::EPSILON.powi(2) / 16.0));
    let squares: Vec<f64> = [0.0].into_iter().chain(squares).collect();
    let bisect =
        |first| simd::arch().dispatch(Bisect { diagonal: &diagonal, squares: &squares, first });
    let values: Vec<f64> = (0..count).step_by(LANES).flat_map(bisect).take(count).collect();
    if values[count - 1] < least_ratio * values[0] {
        return None;
    }
    let mut vectors = Mat::zeros(diagonal.len(), count);
    let mut found = Vec::with_capacity(count);
    for (vector, &value) in columns_mut(&mut vectors).zip(&values) {
        let residual = twisted_solve(&diagonal, &beside, value, vector);
        let length = simd::dot(vector, vector).sqrt();
        let sound = length.is_finite()
            && residual <= LARGEST_RESIDUAL * length
            && orthogonal::normalize(&found, vector, 0.0, job) >= LEAST_INDEPENDENCE * length;
        if !sound {
            return None;
        }
        found.push(vector);
    }
    Some(vectors)
}

/// The eigenvalues from the `first` largest on. They lie between 0 and 1.
struct Bisect<'a> {
    diagonal: &'a [f64],
    /// Entry k joins rows k - 1 and k.
    squares: &'a [f64],
    first: usize,
}

impl WithSimd for Bisect<'_> {
    type Output = [f64; LANES];

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> [f64; LANES] {
        let (mut middle, mut step) = ([0.5; LANES], 0.25);
        for _ in 0..HALVINGS {
            let mut below = [0_u64; LANES];
            for (x, below) in
                S::as_simd_f64s(&middle).0.iter().zip(S::as_mut_simd_u64s(&mut below).0)
            {
                *below = self.count_below(simd, *x);
            }
            for lane in 0..LANES {
                let above = self.diagonal.len() - below[lane] as usize;
                middle[lane] += if above > self.first + lane { step } else { -step };
            }
            step /= 2.0;
        }
        middle
    }
}

impl Bisect<'_> {
    /// The leading minors of T - x I change sign once for each eigenvalue below x.
    #[inline(always)]
    fn count_below<S: Simd>(&self, simd: S, x: S::f64s) -> S::u64s {
        let (zero, one) = (simd.splat_f64s(0.0), simd.splat_f64s(1.0));
        let (mut minor, mut previous, mut changes) = (one, zero, simd.splat_u64s(0));
        let rows = self.diagonal.chunks(RESCALE_EVERY).zip(self.squares.chunks(RESCALE_EVERY));
        for (diagonal, squares) in rows {
            let size = simd.add_f64s(simd.abs_f64s(minor), simd.abs_f64s(previous));
            for (&entry, &square) in diagonal.iter().zip(squares) {
                let shifted = simd.sub_f64s(simd.splat_f64s(entry), x);
                let older = simd.mul_f64s(simd.splat_f64s(-square), previous);
                (previous, minor) = (minor, simd.mul_add_e_f64s(shifted, minor, older));
                let changed = simd.xor_m64s(
                    simd.less_than_f64s(minor, zero),
                    simd.less_than_f64s(previous, zero),
                );
                changes =
                    simd.select_u64s(changed, simd.add_u64s(changes, simd.splat_u64s(1)), changes);
            }
            // The size from before these rows is good enough, and its division overlaps with them.
            let factor = simd.div_f64s(one, size);
            (minor, previous) = (simd.mul_f64s(minor, factor), simd.mul_f64s(previous, factor));
        }
        changes
    }
}

/// Solves (T - value I) z = g e(k) with z(k) = 1, at the k where |g| is least, and returns |g|.
fn twisted_solve(diagonal: &[f64], beside: &[f64], value: f64, z: &mut [f64]) -> f64 {
    let size = diagonal.len();
    let pivot = |row: usize, taken: f64| {
        let pivot = diagonal[row] - value - taken;
        if pivot == 0.0 { f64::EPSILON.powi(2) } else { pivot }
    };
    // What elimination from the top, and from the bottom, takes from each diagonal entry.
    let (mut taken, mut ratios) = (vec![[0.0; 2]; size], vec![[0.0; 2]; size]);
    for (top, bottom) in (0..size - 1).zip((1..size).rev()) {
        ratios[top][0] = beside[top] / pivot(top, taken[top][0]);
        taken[top + 1][0] = ratios[top][0] * beside[top];
        ratios[bottom][1] = beside[bottom - 1] / pivot(bottom, taken[bottom][1]);
        taken[bottom - 1][1] = ratios[bottom][1] * beside[bottom - 1];
    }
    let residuals = (0..size).map(|k| (k, (diagonal[k] - value - taken[k][0] - taken[k][1]).abs()));
    let (twist, residual) = residuals.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
    z[twist] = 1.0;
    (0..twist).rev().for_each(|k| z[k] = -ratios[k][0] * z[k + 1]);
    (twist + 1..size).for_each(|k| z[k] = -ratios[k][1] * z[k - 1]);
    residual
}
