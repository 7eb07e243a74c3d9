//! The roots of the signal: a component c * z^t has the root z.

use std::ops::Range;

use faer::diag::Diag;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::{self, ComputeEigenvectors};
use faer::linalg::solvers::Solve;
use faer::{Mat, MatRef, Par, c64};

use super::choices::{Estimator, Regression};
use super::fit::Decomposition;
use crate::runtime::{Error, Job, Result, budget};
use crate::svd::left_svd;
use crate::trajectory::Side;

/// The products of D and E, which are some vectors without the last or the first row of each
/// stretch.
pub(super) struct Shifted {
    older: Mat<f64>,
    cross: Mat<f64>,
    newer: Mat<f64>,
}

impl Shifted {
    pub fn new(vectors: MatRef<'_, f64>, stretches: impl Iterator<Item = Range<usize>>) -> Self {
        let zeros = || Mat::zeros(vectors.ncols(), vectors.ncols());
        let mut sums = Self { older: zeros(), cross: zeros(), newer: zeros() };
        for rows in stretches {
            let [d, e] = [0, 1].map(|skip| vectors.subrows(rows.start + skip, rows.len() - 1));
            sums.older += d.transpose() * d;
            sums.cross += d.transpose() * e;
            sums.newer += e.transpose() * e;
        }
        sums
    }

    /// (E - D)' (E - D).
    pub fn differences(&self) -> Mat<f64> {
        (&self.older - &self.cross) + (&self.newer - self.cross.transpose())
    }

    /// The M that makes E = D M with the least change to both. The leading right vectors of
    /// [D E] then span [I M]'. Squaring is safe: for a basis those values are near 2, the rest near 0.
    fn total_least_squares(&self) -> Result<Mat<f64>> {
        let rank = self.older.nrows();
        let gram = Mat::from_fn(2 * rank, 2 * rank, |i, j| match (i < rank, j < rank) {
            (true, true) => self.older[(i, j)],
            (true, false) => self.cross[(i, j - rank)],
            (false, true) => self.cross[(j, i - rank)],
            (false, false) => self.newer[(i - rank, j - rank)],
        });
        let vectors = left_svd(gram.as_ref())?.vectors;
        let (top, bottom) = vectors.subcols(0, rank).split_at_row(rank);
        Ok(top.transpose().partial_piv_lu().solve(bottom.transpose()))
    }
}

impl Decomposition {
    /// The eigenvalues of the shift within the subspace, largest first.
    pub fn esprit(&self, components: &[usize], method: Regression, job: &Job) -> Result<Vec<c64>> {
        let (signal, recurrence) = self.recurrence(components, Estimator::LeastSquares, job)?;
        let basis = signal.basis();
        if method == Regression::LeastSquares || basis.ncols() == 0 {
            return eigenvalues(recurrence.shift(basis).as_ref());
        }
        let stretches = self.trajectory.stretches(Side::Left);
        eigenvalues(Shifted::new(basis, stretches).total_least_squares()?.as_ref())
    }

    /// The eigenvalues of the recurrence's companion matrix, largest first: the signal's roots
    /// and the extraneous ones.
    pub fn lrr_roots(&self, components: &[usize], job: &Job) -> Result<Vec<c64>> {
        let blocks = self.trajectory.stack();
        let order = self.trajectory.rows() - blocks.len();
        let what = || format!("finding the {order} roots of the recurrence");
        let fix = "use esprit, which finds the signal's roots alone";
        budget::require_memory(4.0 * (order as f64).powi(2), what, fix)?;
        budget::require_time(20.0 * (order as f64).powi(3), 1, what, fix)?;
        let coefficients = self.lrr(components, job)?;
        let mut companion = Mat::from_fn(order, order, |i, j| f64::from(j == i + 1));
        for (b, block) in blocks.iter().enumerate() {
            companion.row_mut(block.last_row() - b - 1).copy_from(coefficients.row(b));
        }
        eigenvalues(companion.as_ref())
    }
}

fn eigenvalues(matrix: MatRef<'_, f64>) -> Result<Vec<c64>> {
    let size = matrix.nrows();
    if size == 0 {
        return Ok(Vec::new());
    }
    let (mut real, mut imaginary) = (Diag::zeros(size), Diag::zeros(size));
    let none = ComputeEigenvectors::No;
    let scratch = evd::evd_scratch::<f64>(size, none, none, Par::Seq, Default::default());
    let outcome = evd::evd_real(
        matrix,
        real.as_mut(),
        imaginary.as_mut(),
        None,
        None,
        Par::Seq,
        MemStack::new(&mut MemBuffer::new(scratch)),
        Default::default(),
    );
    let mut roots: Vec<c64> = (0..size).map(|i| c64::new(real[i], imaginary[i])).collect();
    if outcome.is_err() || roots.iter().any(|root| !root.is_finite()) {
        return Err(Error::NoConvergence {
            what: format!("the search for {size} roots"),
            fix: "try another window or rank",
        });
    }
    roots.sort_by(|a, b| b.norm().total_cmp(&a.norm()).then(b.im.total_cmp(&a.im)));
    Ok(roots)
}
