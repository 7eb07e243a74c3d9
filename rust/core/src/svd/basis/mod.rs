//! The left half of an SVD, computed afresh or updated by a column.
//!
//! Both rest on one rank-one update (`update`, `secular`): a bidiagonal matrix without one of its
//! columns falls into two halves, so its SVD is theirs, updated by that column (`fresh`).

mod fresh;
mod growing;
mod secular;
mod update;

pub use fresh::left_svd;
pub use growing::GrowingSvd;
pub use update::{Basis, project};

#[cfg(test)]
mod tests {
    use faer::Mat;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::runtime::Error;

    /// Appends the columns to an empty basis, and to a fresh SVD of the first ones.
    fn check(size: usize, count: usize, mut entry: impl FnMut(usize, usize) -> f64) {
        let matrix = Mat::from_fn(size, count, &mut entry);
        for fresh in [0, count.min(size)] {
            let mut basis = Basis::of(pulp::Scalar, matrix.subcols(0, fresh));
            (fresh..count).for_each(|j| basis.append(matrix.col_as_slice(j)));
            assert_is_svd(&basis, &matrix);
        }
    }

    fn assert_is_svd(basis: &Basis<pulp::Scalar>, matrix: &Mat<f64>) {
        let (size, count) = matrix.shape();
        assert!(basis.values.is_sorted_by(|a, b| a >= b));
        let tolerance = 20.0 * (size + count) as f64 * f64::EPSILON;
        for (a, b) in (0..size * size).map(|k| (k / size, k % size)) {
            let u = |i, j| basis.vectors.get(i, j);
            let overlap: f64 = (0..size).map(|i| u(i, a) * u(i, b)).sum();
            assert!((overlap - f64::from(a == b)).abs() <= tolerance);
            // U' X has orthogonal rows whose norms are the values, each to within rounding of X.
            let score = |c, j| (0..size).map(|i| u(i, c) * matrix[(i, j)]).sum::<f64>();
            let product: f64 = (0..count).map(|j| score(a, j) * score(b, j)).sum();
            let expected = f64::from(a == b) * basis.values[a].powi(2);
            let slop = tolerance * basis.values[0];
            assert!((product - expected).abs() <= slop * (basis.values[a.min(b)] + slop));
        }
    }

    #[test]
    fn a_matrix_that_is_not_finite_is_an_error() {
        let matrix = Mat::from_fn(3, 3, |_, _| f64::NAN);
        assert!(matches!(left_svd(matrix.as_ref()), Err(Error::NoConvergence { .. })));
    }

    #[test]
    fn fresh_and_updated_bases_are_true_svds() {
        let mut random = rand_pcg::Pcg64::seed_from_u64(0);
        let mut noise = || random.random_range(-1.0..1.0);
        for size in [1, 2, 3, 7, 8, 9, 17, 25, 33] {
            for count in [1, size / 2, 3 * size] {
                check(size, count, |_, _| noise());
                check(size, count, |_, _| 1e7 + noise());
                check(size, count, |i, _| noise() * 0.1f64.powi(i as i32));
                check(size, count, |_, j| noise() * 5f64.powi(j as i32));
                check(size, count, |i, j| f64::from(i == j % size));
                check(size, count, |i, j| f64::from(i == j % size) + 1e-15 * noise());
                check(size, count, |i, j| f64::from(i == j % size) + 1e-9 * noise());
                check(size, count, |i, j| ((i + j) as f64 * std::f64::consts::FRAC_PI_4).sin());
                check(size, count, |_, _| 0.0);
            }
        }
    }
}
