//! The one-sided Jacobi SVD: slow, but it shares nothing with the bidiagonal one that it backs up.

use faer::{Mat, MatRef};

use super::Svd;
use crate::kernels::orthogonal;
use crate::kernels::simd::dot;
use crate::runtime::Job;

const MOST_SWEEPS: usize = 100;

/// The thin SVD of a matrix with no more columns than rows, if the rotations settle.
pub fn svd(tall: MatRef<'_, f64>) -> Option<Svd> {
    let (rows, size) = tall.shape();
    let (mut work, mut right) = (tall.to_owned(), Mat::identity(size, size));
    let floor = 0.01 * f64::EPSILON * tall.norm_l2();
    (0..MOST_SWEEPS).find(|_| !sweep(&mut work, &mut right, floor))?;
    let lengths: Vec<f64> = work.col_iter().map(|column| column.norm_l2()).collect();
    let mut order: Vec<usize> = (0..size).collect();
    order.sort_by(|&a, &b| lengths[b].total_cmp(&lengths[a]));
    let mut left = Mat::from_fn(rows, size, |i, j| work[(i, order[j])]);
    orthogonal::complete(&mut left, 0, floor, &Job::new(1));
    Some(Svd {
        values: order.iter().map(|&j| lengths[j]).collect(),
        left,
        right: Mat::from_fn(size, size, |i, j| right[(i, order[j])]),
    })
}

/// Makes each pair of columns orthogonal in turn, and says whether any needed it.
fn sweep(work: &mut Mat<f64>, right: &mut Mat<f64>, floor: f64) -> bool {
    let tolerance = f64::EPSILON * (work.nrows() as f64).sqrt().max(4.0);
    let mut rotated = false;
    for (p, q) in (0..right.ncols()).flat_map(|q| (0..q).map(move |p| (p, q))) {
        let (a, b) = (work.col_as_slice(p), work.col_as_slice(q));
        let (aa, ab, bb) = (dot(a, a), dot(a, b), dot(b, b));
        if aa.min(bb) <= floor * floor || ab.abs() <= tolerance * aa.sqrt() * bb.sqrt() {
            continue;
        }
        let cotangent = (bb - aa) / (2.0 * ab);
        let tangent = cotangent.signum() / (cotangent.abs() + cotangent.hypot(1.0));
        let cos = tangent.hypot(1.0).recip();
        for matrix in [&mut *work, &mut *right] {
            let (a, b) = matrix.two_cols_mut(p, q);
            for (a, b) in a.iter_mut().zip(b.iter_mut()) {
                (*a, *b) = (cos * (*a - tangent * *b), cos * (*b + tangent * *a));
            }
        }
        rotated = true;
    }
    rotated
}
