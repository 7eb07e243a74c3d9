//! Dense factorisations, on one thread. Inputs must be finite and scaled to about 1.

mod jacobi;
pub mod triangle;

use faer::diag::Diag;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::svd::{self, ComputeSvdVectors, SvdParams};
use faer::{Auto, Mat, MatRef, Par};

use super::basis;
use crate::runtime::{Error, Result};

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
    bidiagonal(matrix, ComputeSvdVectors::Thin, ComputeSvdVectors::Thin)
        .map_or_else(|| fallback(matrix), Ok)
}

/// The singular values and a square, complete basis of left vectors.
pub fn left_svd(matrix: MatRef<'_, f64>) -> Result<Svd> {
    let (rows, columns) = matrix.shape();
    if columns > rows {
        let mut factor = Mat::zeros(rows, rows);
        triangle::absorb(&mut factor, matrix.transpose());
        return left_svd(factor.as_ref());
    }
    if rows == 0 || !matrix.is_all_finite() {
        return fallback(matrix);
    }
    let (mut values, left) = basis::left_svd(matrix);
    values.truncate(columns);
    Ok(Svd { values, left, right: Mat::zeros(columns, 0) })
}

fn fallback(matrix: MatRef<'_, f64>) -> Result<Svd> {
    let (rows, columns) = matrix.shape();
    let svd = if !matrix.is_all_finite() {
        None
    } else if rows >= columns {
        jacobi::svd(matrix)
    } else {
        jacobi::svd(matrix.transpose()).map(|t| Svd { left: t.right, right: t.left, ..t })
    };
    svd.ok_or_else(|| Error::NoConvergence {
        what: format!("the SVD of a {rows} x {columns} matrix"),
        fix: "try another window",
    })
}

fn bidiagonal(
    matrix: MatRef<'_, f64>,
    want_left: ComputeSvdVectors,
    want_right: ComputeSvdVectors,
) -> Option<Svd> {
    let (rows, columns) = matrix.shape();
    let size = rows.min(columns);
    let storage = |length, want| match want {
        ComputeSvdVectors::No => Mat::zeros(length, 0),
        ComputeSvdVectors::Thin => Mat::zeros(length, size),
        ComputeSvdVectors::Full => Mat::zeros(length, length),
    };
    let (mut left, mut right) = (storage(rows, want_left), storage(columns, want_right));
    let mut values = Diag::zeros(size);
    // faer's preliminary QR drops what is below 16 * rows * epsilon of a column, so it is skipped.
    let params = SvdParams { qr_ratio_threshold: f64::INFINITY, ..Auto::<f64>::auto() };
    let scratch =
        svd::svd_scratch::<f64>(rows, columns, want_left, want_right, Par::Seq, params.into());
    svd::svd(
        matrix,
        values.as_mut(),
        Some(left.as_mut()),
        (want_right != ComputeSvdVectors::No).then_some(right.as_mut()),
        Par::Seq,
        MemStack::new(&mut MemBuffer::new(scratch)),
        params.into(),
    )
    .ok()?;
    Some(Svd { values: values.column_vector().iter().copied().collect(), left, right })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fallback_factors_tied_deficient_and_graded_matrices() {
        let entries: [fn(usize, usize) -> f64; 5] = [
            |_, _| 0.0,
            |i, j| f64::from(i + j == 9),
            |i, j| ((i + j) as f64).sin(),
            |i, j| 1.0 / (1 + i + j) as f64,
            |i, j| 1.0 + 1e-9 * ((i * i + 7 * j * i) as f64).cos(),
        ];
        for (entry, (rows, columns)) in entries.iter().flat_map(|f| [(f, (30, 12)), (f, (17, 25))])
        {
            let matrix = Mat::from_fn(rows, columns, entry);
            let Svd { values, left, right } = fallback(matrix.as_ref()).unwrap();
            let identity = Mat::<f64>::identity(values.len(), values.len());
            assert!(values.is_sorted_by(|a, b| a >= b));
            assert!((left.transpose() * &left - &identity).norm_max() < 1e-14);
            assert!((right.transpose() * &right - &identity).norm_max() < 1e-14);
            let scaled = Mat::from_fn(rows, values.len(), |i, j| left[(i, j)] * values[j]);
            assert!((scaled * right.transpose() - &matrix).norm_l2() <= 1e-14 * matrix.norm_l2());
        }
    }

    #[test]
    fn a_matrix_that_is_not_finite_is_an_error() {
        let matrix = Mat::from_fn(3, 3, |_, _| f64::NAN);
        assert!(matches!(thin_svd(matrix.as_ref()), Err(Error::NoConvergence { .. })));
    }
}
