//! Dense factorisations, on one thread. Inputs must be finite and scaled to about 1.

use faer::diag::Diag;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::svd::{self, ComputeSvdVectors};
use faer::{Mat, MatRef, Par};

use crate::error::{Error, Result};

/// A = left * diag(values) * right', with the values in descending order.
#[derive(Debug, Clone)]
pub struct Svd {
    pub values: Vec<f64>,
    pub left: Mat<f64>,
    /// Has no columns unless the right vectors were asked for.
    pub right: Mat<f64>,
}

/// The thin SVD: min(rows, columns) triples.
pub fn thin_svd(matrix: MatRef<'_, f64>) -> Result<Svd> {
    factor(matrix, ComputeSvdVectors::Thin, ComputeSvdVectors::Thin)
}

/// The singular values and a square, complete basis of left vectors.
pub fn left_svd(matrix: MatRef<'_, f64>) -> Result<Svd> {
    factor(matrix, ComputeSvdVectors::Full, ComputeSvdVectors::No)
}

fn factor(
    matrix: MatRef<'_, f64>,
    want_left: ComputeSvdVectors,
    want_right: ComputeSvdVectors,
) -> Result<Svd> {
    let (rows, columns) = matrix.shape();
    let size = rows.min(columns);
    let storage = |length, want| match want {
        ComputeSvdVectors::No => Mat::zeros(length, 0),
        ComputeSvdVectors::Thin => Mat::zeros(length, size),
        ComputeSvdVectors::Full => Mat::zeros(length, length),
    };
    let (mut left, mut right) = (storage(rows, want_left), storage(columns, want_right));
    let mut values = Diag::zeros(size);
    let scratch =
        svd::svd_scratch::<f64>(rows, columns, want_left, want_right, Par::Seq, Default::default());
    svd::svd(
        matrix,
        values.as_mut(),
        Some(left.as_mut()),
        (want_right != ComputeSvdVectors::No).then_some(right.as_mut()),
        Par::Seq,
        MemStack::new(&mut MemBuffer::new(scratch)),
        Default::default(),
    )
    .map_err(|_| Error::NoConvergence {
        what: format!("the SVD of a {rows} x {columns} matrix"),
        fix: "try another window",
    })?;
    Ok(Svd { values: values.column_vector().iter().copied().collect(), left, right })
}
