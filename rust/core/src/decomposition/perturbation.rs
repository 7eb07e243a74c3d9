//! The perturbation estimator: the rank-r part of T = U S V' + D, to second order in D.
//!
//! T is the trajectory matrix of the least-squares reconstruction, that is X without the estimated
//! noise. With P = I - U U' and Q = I - V V', let A = U' D V, B = Q T' U and C = P T V. Then
//!
//! ```text
//! estimate = U (T' U + Q T' C / S)' + (C + P T B / S) V' + (C / S) B'
//! subspace = span of U + (C + P T B / S - (C / S) A) / S
//! ```
//!
//! where `/ S` divides each column by its singular value. Only products with T are needed.

use std::borrow::Cow;

use faer::Mat;

use super::estimate::{Estimate, gather, orthonormalize};
use super::fit::Decomposition;
use crate::runtime::{Error, Job, Result, budget};
use crate::svd;
use crate::trajectory::{Side, Trajectory};

impl Decomposition {
    pub(super) fn perturb<'a>(&self, plain: Estimate<'a>, job: &Job) -> Result<Estimate<'a>> {
        if !self.settings.is_svd() {
            return Err(Error::Invalid(
                "`estimator='perturbation'` expands a singular value decomposition: \
                 use `kind='basic'` and `center=None`, or another estimator"
                    .into(),
            ));
        }
        let rank = plain.terms.len();
        if rank == 0 {
            return Ok(plain);
        }
        budget::require_memory(
            9.0 * rank as f64 * (self.trajectory.rows() + self.trajectory.columns()) as f64,
            || format!("the perturbation estimator at rank {rank}"),
            "lower the rank or use another estimator",
        )?;
        let smooth = plain.series(self.trajectory.blocks(), job)?;
        let t = Trajectory::new(&smooth, self.settings.window, self.settings.layout)?;
        let product =
            |onto, vectors: &Mat<f64>| Ok(svd::multiply(&t, onto, vectors, job)? * t.scale());
        let times = |vectors: &Mat<f64>| product(Side::Left, vectors);
        let transposed_times = |vectors: &Mat<f64>| product(Side::Right, vectors);
        let over_s =
            |m: &Mat<f64>| Mat::from_fn(m.nrows(), rank, |i, j| m[(i, j)] / plain.terms[j].1);
        let (u, v) = (gather(self.left(), &plain.terms), gather(self.right(), &plain.terms));

        let (tv, tu) = (times(&v)?, transposed_times(&u)?);
        let mut a = u.transpose() * &tv;
        (0..rank).for_each(|i| a[(i, i)] -= plain.terms[i].1);
        let (b, c) = (outside(&v, tu.clone()), outside(&u, tv));
        let with_u = tu + over_s(&outside(&v, transposed_times(&c)?));
        let with_v = &c + over_s(&outside(&u, times(&b)?));
        let with_b = over_s(&c);
        let basis = orthonormalize(&u + over_s(&(&with_v - &with_b * a)), job)?;
        Ok(Estimate {
            left: Cow::Owned(side_by_side([u, with_v, with_b])),
            right: Cow::Owned(side_by_side([with_u, v, b])),
            terms: (0..3 * rank).map(|index| (index, 1.0)).collect(),
            basis: Some(basis),
        })
    }
}

/// The part of `vectors` that is orthogonal to `basis`.
fn outside(basis: &Mat<f64>, mut vectors: Mat<f64>) -> Mat<f64> {
    vectors -= basis * (basis.transpose() * &vectors);
    vectors
}

fn side_by_side(parts: [Mat<f64>; 3]) -> Mat<f64> {
    let (rows, width) = parts[0].shape();
    Mat::from_fn(rows, 3 * width, |i, j| parts[j / width][(i, j % width)])
}
