//! Toeplitz SSA: the left vectors are the eigenvectors of the matrix C of mean lagged products,
//! c(k) = sum of y(t) y(t + k) / (N - k), and they are ordered by the length of X'u.

use faer::Mat;

use super::basis::left_svd;
use super::lanczos;
use super::operator::Operator;
use super::options::{Center, Solver};
use super::triples::Spectrum;
use crate::kernels::simd::dot;
use crate::kernels::statistics::mean;
use crate::runtime::{Job, Result, budget};
use crate::trajectory::hankel::Hankel;
use crate::trajectory::{Block, Layout, Side, Trajectory};

/// How many eigenvectors Lanczos computes at first, to choose `count` of them.
pub fn candidates(count: usize) -> usize {
    2 * count + 10
}

/// The `count` eigenvectors with the longest X'u, and those lengths.
///
/// Lanczos finds eigenvectors by the size of their eigenvalues, which is nearly the same order. It
/// goes on until all those chosen lie in the first half of those found.
pub fn leading(
    trajectory: &Trajectory,
    operator: &mut Operator,
    center: Center,
    solver: Solver,
    count: usize,
    job: &Job,
) -> Result<Spectrum> {
    let window = trajectory.rows();
    let lags = lagged_products(trajectory, center != Center::None, job);
    let mut found = candidates(count).min(window);
    loop {
        let vectors = if solver == Solver::Dense {
            eigenvectors(Mat::from_fn(window, window, |i, j| lags[i.abs_diff(j)]))?
        } else {
            largest_eigenvectors(&lags, found, job)?
        };
        let lengths = lengths(operator, &vectors, job)?;
        let mut order: Vec<usize> = (0..lengths.len()).collect();
        order.sort_by(|&a, &b| lengths[b].total_cmp(&lengths[a]));
        order.truncate(count);
        let settled = |&j: &usize| 2 * j < found || lengths[j] <= 1e3 * operator.floor;
        if lengths.len() == window || order.iter().all(settled) {
            return Ok(Spectrum {
                values: order.iter().map(|&j| lengths[j]).collect(),
                vectors: Mat::from_fn(window, count, |i, j| vectors[(i, order[j])]),
            });
        }
        found = (2 * found).min(window);
        let fix = "lower `n_components` or `window`";
        let held = 4.0 * found as f64 * window as f64;
        budget::require_memory(held, || format!("ordering {found} Toeplitz vectors"), fix)?;
    }
}

/// c(0), ..., c(L - 1), pooled over the series; each less its mean if `centred`.
fn lagged_products(trajectory: &Trajectory, centred: bool, job: &Job) -> Vec<f64> {
    let (window, series) = (trajectory.rows(), trajectory.scaled_series());
    let [mut lags, mut own, mut spare] = [(); 3].map(|()| vec![0.0; window]);
    for values in series {
        let length = values.len();
        let mean = if centred { mean(values) } else { 0.0 };
        let padded = [values.iter().map(|v| v - mean).chain(vec![0.0; window - 1]).collect()];
        let mut hankel =
            Hankel::new(&padded, &[Block { rows: 0..window, columns: 0..length }], job);
        hankel.multiply(Side::Left, [&padded[0][..length]; 2], [&mut own, &mut spare], job);
        lags.iter_mut().zip(&own).for_each(|(sum, own)| *sum += own);
    }
    let points: usize = series.iter().map(Vec::len).sum();
    lags.iter().enumerate().map(|(k, sum)| sum / (points - k * series.len()) as f64).collect()
}

/// The eigenvectors of a symmetric matrix, by falling magnitude of their eigenvalues. A shift makes
/// it definite, so that the SVD cannot mix the vectors of two opposite eigenvalues.
fn eigenvectors(symmetric: Mat<f64>) -> Result<Mat<f64>> {
    let (size, norm) = (symmetric.nrows(), symmetric.norm_l2().max(f64::MIN_POSITIVE));
    let shifted = Mat::from_fn(size, size, |i, j| symmetric[(i, j)] / norm + f64::from(i == j));
    let svd = left_svd(shifted.as_ref())?;
    let mut order: Vec<usize> = (0..size).collect();
    order.sort_by(|&a, &b| (svd.values[b] - 1.0).abs().total_cmp(&(svd.values[a] - 1.0).abs()));
    Ok(Mat::from_fn(size, size, |i, j| svd.vectors[(i, order[j])]))
}

/// C with its columns reversed is a Hankel matrix, and has the same left singular vectors.
fn largest_eigenvectors(lags: &[f64], count: usize, job: &Job) -> Result<Mat<f64>> {
    let mirrored: Vec<f64> = lags.iter().rev().chain(&lags[1..]).copied().collect();
    let reversed = Trajectory::new(&[mirrored], lags.len(), Layout::Horizontal)?;
    let mut operator = Operator::new(&reversed, Center::None, job);
    let basis = lanczos::leading(&mut operator, count, lanczos::MOST_STEPS, job)?.vectors;
    let products = operator.images(Side::Right, &basis, job)?;
    let projected = basis.transpose() * products.reverse_rows().to_owned();
    Ok(&basis * eigenvectors(&projected + projected.transpose())?)
}

/// The length of X'u for each column u, without keeping the products.
fn lengths(operator: &mut Operator, vectors: &Mat<f64>, job: &Job) -> Result<Vec<f64>> {
    let [mut first, mut second] = [(); 2].map(|()| vec![0.0; operator.length(Side::Right)]);
    let mut lengths = Vec::new();
    for j in (0..vectors.ncols()).step_by(2) {
        job.check()?;
        let pair = [j, (j + 1).min(vectors.ncols() - 1)].map(|j| vectors.col_as_slice(j));
        operator.multiply(Side::Right, pair, [&mut first, &mut second], job);
        lengths.extend([&first, &second].map(|image| dot(image, image).sqrt()));
    }
    lengths.truncate(vectors.ncols());
    Ok(lengths)
}
