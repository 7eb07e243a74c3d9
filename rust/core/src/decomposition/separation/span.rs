//! The sum of the chosen components as an SVD, Y = U S V', and its splits into parts.

use faer::linalg::solvers::DenseSolveCore;
use faer::{Mat, MatRef};

use super::matching::assign;
use crate::decomposition::estimate::{gather, orthonormalize};
use crate::decomposition::fit::Decomposition;
use crate::kernels::scale::rank_above;
use crate::runtime::{Error, Job, Result};
use crate::svd::left_svd;
use crate::trajectory::{PerSeries, averaging};

/// Roots whose terms drift apart by less than this share of a cycle over the whole series are one
/// repeated root, which rounding or noise has split. Their parts would be huge, and cancel.
const SAME_ROOT: f64 = 0.05;
/// Parts this many times larger than their sum cancel away half of the digits.
const MOST_OBLIQUE: f64 = 1e8;

pub struct Span<'a> {
    pub fit: &'a Decomposition,
    /// The chosen components, without those that are rounding error.
    pub members: Vec<usize>,
    /// Their left vectors, in the coordinates of U.
    pub loadings: Mat<f64>,
    pub left: Mat<f64>,
    pub values: Vec<f64>,
    pub right: Mat<f64>,
}

/// Y = (U left) (V right)'. Each part takes some columns of both, in turn.
pub struct Split {
    pub left: Mat<f64>,
    pub right: Mat<f64>,
}

impl<'a> Span<'a> {
    pub fn new(fit: &'a Decomposition, components: &[usize], job: &Job) -> Result<Self> {
        let members: Vec<usize> = components.iter().copied().filter(|&i| !fit.is_null(i)).collect();
        let terms: Vec<_> = members.iter().map(|&i| (i, fit.triples.values[i])).collect();
        let mut span = Self {
            fit,
            loadings: Mat::identity(members.len(), members.len()),
            members,
            left: gather(fit.left(), &terms),
            values: terms.iter().map(|term| term.1).collect(),
            right: gather(fit.right(), &terms),
        };
        if !fit.settings.is_svd() && span.rank() > 0 {
            span.make_orthogonal(job)?;
        }
        Ok(span)
    }

    pub fn rank(&self) -> usize {
        self.values.len()
    }

    /// The vectors of Toeplitz or centred SSA are not orthogonal, and may even be dependent.
    fn make_orthogonal(&mut self, job: &Job) -> Result<()> {
        let (left, right) =
            (orthonormalize(self.left.clone(), job)?, orthonormalize(self.right.clone(), job)?);
        let loadings = left.transpose() * &self.left;
        let core = self.weigh(loadings.as_ref()) * (self.right.transpose() * &right);
        let mut padded = Mat::zeros(core.nrows().max(core.ncols()), core.ncols());
        padded.subrows_mut(0, core.nrows()).copy_from(&core);
        let svd = left_svd(padded.as_ref())?;
        self.values = svd.values[..rank_above(&svd.values, self.fit.rounding)].to_vec();
        let turn = svd.vectors.submatrix(0, 0, core.nrows(), self.rank());
        let images = core.transpose() * turn;
        let unit = |i, j| images[(i, j)] / self.values[j];
        self.right = right * Mat::from_fn(core.ncols(), self.rank(), unit);
        (self.left, self.loadings) = (left * turn, turn.transpose() * loadings);
        Ok(())
    }

    /// `SAME_ROOT` in cycles a step.
    pub fn resolution(&self) -> f64 {
        SAME_ROOT / self.fit.longest() as f64
    }

    /// Whether two frequencies are the same, or both those of noise.
    pub fn is_one_part(&self, a: Option<f64>, b: Option<f64>) -> bool {
        a.zip(b).map_or(a == b, |(a, b)| (a - b).abs() <= self.resolution())
    }

    /// How much of an orthonormal basis, in the coordinates of U, lies along each member.
    pub fn shares(&self, basis: &Mat<f64>) -> Vec<f64> {
        let overlaps = basis.transpose() * &self.loadings;
        overlaps.col_iter().map(|column| column.squared_norm_l2() / basis.ncols() as f64).collect()
    }

    /// The members that come nearest to each part, given the parts' `shares` and ranks.
    pub fn nearest(&self, shares: &[Vec<f64>], ranks: Vec<usize>) -> Vec<Vec<usize>> {
        let mut nearest = vec![Vec::new(); ranks.len()];
        let owners = assign(&vec![1; self.members.len()], ranks, |i, part| shares[part][i]);
        owners.iter().zip(&self.members).for_each(|(&part, &index)| nearest[part].push(index));
        nearest.iter_mut().for_each(|components| components.sort_unstable());
        nearest
    }

    /// `matrix` times S.
    pub fn weigh(&self, matrix: MatRef<'_, f64>) -> Mat<f64> {
        Mat::from_fn(matrix.nrows(), matrix.ncols(), |i, j| matrix[(i, j)] * self.values[j])
    }

    /// The series of each part, where the parts have these `ranks`.
    pub fn series(&self, split: &Split, ranks: &[usize], job: &Job) -> Result<Vec<PerSeries>> {
        let (left, right) = (&self.left * &split.left, &self.right * &split.right);
        let mut columns = 0..;
        let part = |&rank: &usize| {
            let terms: Vec<_> = columns.by_ref().take(rank).map(|column| (column, 1.0)).collect();
            averaging::average(self.fit.trajectory.blocks(), &left, &right, &terms, job)
        };
        ranks.iter().map(part).collect()
    }
}

/// The inverse of a basis whose vectors have about unit length.
pub fn invert(basis: &Mat<f64>) -> Result<Mat<f64>> {
    let inverse = basis.partial_piv_lu().inverse();
    if inverse.is_all_finite() && inverse.norm_max() <= MOST_OBLIQUE {
        return Ok(inverse);
    }
    Err(Error::Invalid(
        "the parts lie too close to each other to come apart: choose fewer components or groups, \
         a longer `window`, or `method='derivative'`"
            .into(),
    ))
}
