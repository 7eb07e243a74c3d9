//! The dense route: the SVD of the triangular factor of X, which is built from a few lagged vectors
//! at a time. X X' is never formed, and X is never held.

use std::ops::Range;

use faer::Mat;

use super::basis::{Basis, left_svd};
use super::operator::Means;
use super::triangle;
use super::triples::Spectrum;
use crate::kernels::simd::Isa;
use crate::runtime::{Job, Result};
use crate::trajectory::{Side, Trajectory};

/// Lagged vectors that are copied out at a time.
const BATCH: usize = 256;
/// The long side is shared among threads in this many parts at most, whatever their number is.
const MOST_PARTS: usize = 8;

/// The leading `count` singular values, with their vectors on the `short` side.
pub fn leading(
    trajectory: &Trajectory,
    means: &Means,
    short: Side,
    count: usize,
    job: &Job,
) -> Result<Spectrum> {
    let (rows, columns) = (trajectory.rows(), trajectory.columns());
    let (size, length) = (rows.min(columns), rows.max(columns));
    let parts = (length / (16 * size).max(4 * BATCH)).clamp(1, MOST_PARTS);
    let factor_part = |(): &mut (), part: usize| {
        let mut factor = Mat::zeros(size, size);
        let places = length * part / parts..length * (part + 1) / parts;
        absorb_lagged(&mut factor, trajectory, means, short, places, job)?;
        Ok(factor)
    };
    let mut factors = job.map(parts, || (), factor_part)?;
    let mut factor = factors.swap_remove(0);
    for other in factors {
        job.check()?;
        triangle::absorb(&mut factor, other.transpose());
    }
    let Spectrum { mut values, mut vectors } = left_svd(factor.as_ref())?;
    values.truncate(count);
    if count < size {
        vectors = vectors.subcols(0, count).to_owned();
    }
    Ok(Spectrum { values, vectors })
}

/// The complete left half of the SVD of X, in the data's units, to be updated by later columns.
pub fn left_basis<S: Isa>(isa: S, x: &Trajectory, job: &Job) -> Result<Basis<S>> {
    let mut factor = Mat::zeros(x.rows(), x.rows());
    for columns in x.stretches(Side::Right) {
        absorb_lagged(&mut factor, x, &Means::default(), Side::Left, columns, job)?;
    }
    let mut basis = Basis::of(isa, factor.as_ref());
    basis.values.iter_mut().for_each(|value| *value *= x.scale());
    Ok(basis)
}

/// Folds the `lagged_vectors` at these places into a triangular factor.
fn absorb_lagged(
    factor: &mut Mat<f64>,
    trajectory: &Trajectory,
    means: &Means,
    side: Side,
    places: Range<usize>,
    job: &Job,
) -> Result<()> {
    for start in places.clone().step_by(BATCH) {
        job.check()?;
        let batch = start..places.end.min(start + BATCH);
        let lagged = lagged_vectors(trajectory, means, side, factor.nrows(), batch);
        triangle::absorb(factor, lagged.as_ref());
    }
    Ok(())
}

/// The centred lagged vectors of one side, from these places along the other, one a row.
fn lagged_vectors(
    trajectory: &Trajectory,
    means: &Means,
    side: Side,
    size: usize,
    places: Range<usize>,
) -> Mat<f64> {
    let mut matrix = Mat::zeros(places.len(), size);
    for (block, series) in trajectory.blocks().iter().zip(trajectory.scaled_series()) {
        let own = side.other().of(block);
        let (from, to) = (own.start.max(places.start), own.end.min(places.end));
        if from < to {
            for (j, lagged) in side.of(block).zip(series[from - own.start..].windows(to - from)) {
                matrix.col_as_slice_mut(j)[from - places.start..to - places.start]
                    .copy_from_slice(lagged);
            }
        }
    }
    if !means.rows.is_empty() {
        let at = |means: &[f64], index: usize| means.get(index).copied().unwrap_or(0.0);
        for j in 0..size {
            for (value, i) in matrix.col_as_slice_mut(j).iter_mut().zip(places.clone()) {
                let (row, column) = if side == Side::Left { (j, i) } else { (i, j) };
                *value = *value - means.rows[row] - at(&means.columns, column);
            }
        }
    }
    matrix
}
