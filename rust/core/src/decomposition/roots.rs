//! The roots of the signal: a component c * z^t has the root z.

use faer::diag::Diag;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::{self, ComputeEigenvectors};
use faer::{Mat, MatRef, Par, c64};

use super::choices::Estimator;
use super::fit::Decomposition;
use crate::runtime::{Error, Job, Result, budget};

impl Decomposition {
    /// The eigenvalues of the least-squares shift within the subspace, largest first.
    pub fn esprit(&self, components: &[usize], job: &Job) -> Result<Vec<c64>> {
        let (signal, recurrence) = self.recurrence(components, Estimator::LeastSquares, job)?;
        eigenvalues(recurrence.shift(signal.basis()).as_ref())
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
