//! The leading subspaces of a matrix that has changed a little, by subspace iteration.
//!
//! A step gains the square of the gap after the last value. On a matrix of nearly that rank one or
//! two steps do, where the Lanczos solver would start from nothing.

use faer::Mat;

use super::basis::left_svd;
use super::operator::Operator;
use super::options::{Center, Options};
use super::solve::decompose;
use super::triples::Triples;
use crate::kernels::orthogonal;
use crate::runtime::{Job, Result};
use crate::trajectory::{Side, Trajectory};

/// A step that turns the subspace by less than this is the last, and leaves far less. The rest goes
/// as the matrix stops changing.
const SETTLED: f64 = 1e-4;
/// A fresh decomposition costs about ten steps.
const MOST_STEPS: usize = 5;

/// Orthonormal bases of the leading left and right subspaces, whose vectors need not pair up.
pub struct Subspaces {
    /// The singular values, descending.
    pub values: Vec<f64>,
    pub left: Mat<f64>,
    pub right: Mat<f64>,
}

impl Subspaces {
    /// Those of this `rank`, starting from the `previous` ones where that is quick.
    pub fn new(x: &Trajectory, rank: usize, previous: Option<Self>, job: &Job) -> Result<Self> {
        if let Some(found) = previous.map_or(Ok(None), |near| Self::follow(x, near.left, job))? {
            return Ok(found);
        }
        let Triples { values, left, right } = decompose(x, Options::leading(rank), job)?;
        Ok(Self { values, left, right })
    }

    fn follow(x: &Trajectory, mut left: Mat<f64>, job: &Job) -> Result<Option<Self>> {
        let mut operator = Operator::new(x, Center::None, job);
        for _ in 0..MOST_STEPS {
            let mut right = operator.images(Side::Right, &left, job)?;
            orthogonal::complete(&mut right, 0, operator.floor, job);
            let mut images = operator.images(Side::Left, &right, job)?;
            let core = left.transpose() * &images;
            let outside = (&images - &left * &core).norm_l2();
            let values = left_svd(core.as_ref())?.values;
            orthogonal::complete(&mut images, 0, operator.floor, job);
            left = images;
            if outside <= SETTLED * values[values.len() - 1] {
                let values = values.iter().map(|value| value * x.scale()).collect();
                return Ok(Some(Self { values, left, right }));
            }
        }
        Ok(None)
    }
}
