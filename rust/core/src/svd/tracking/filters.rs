//! A few polynomials in a whose sums give 1 / (e - a), for every a up to 1 and every e from a
//! `ratio` above 1 on.
//!
//! In Chebyshev polynomials of 2a - 1, that function has the coefficients 1/2, q, q^2, ... up to a
//! factor, where q falls to 0 as e grows. Such sequences are nearly dependent, and their leading
//! singular vectors are the filters.

use faer::Mat;

use crate::runtime::Result;
use crate::svd::basis::left_svd;

/// Beyond this degree, a Lanczos fit for each new column takes fewer products.
const MOST_DEGREE: f64 = 120.0;

/// A column for each filter but the constant, with its coefficients from degree 1 on. Its length is
/// the most that it can add to the function. `None` if the ratio is too near 1.
pub fn filters(ratio: f64, precision: f64) -> Result<Option<Mat<f64>>> {
    if precision >= 1.0 {
        return Ok(Some(Mat::new()));
    }
    let decay = (2.0 * ratio - 1.0).acosh();
    let degree = (-precision.ln() / decay).floor();
    if degree.is_nan() || degree > MOST_DEGREE {
        return Ok(None);
    }
    let degree = degree as usize;
    if degree == 0 {
        return Ok(Some(Mat::new()));
    }
    // The samples crowd towards the largest q, where the sequences differ most.
    let angle = std::f64::consts::FRAC_PI_2 / degree as f64;
    let q = |sample: usize| (-decay).exp() * (angle * sample as f64).cos();
    let powers = Mat::from_fn(degree, degree, |n, sample| q(sample).powi(n as i32 + 1));
    let spectrum = left_svd(powers.as_ref())?;
    let sizes = spectrum.values.iter().map(|value| value / (degree as f64).sqrt());
    let sizes: Vec<f64> = sizes.take_while(|&size| size > precision).collect();
    Ok(Some(Mat::from_fn(degree, sizes.len(), |n, k| spectrum.vectors[(n, k)] * sizes[k])))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_few_filters_give_every_resolvent() {
        for (ratio, precision) in [(1.02, 1e-6), (1.3, 1e-7), (5.0, 1e-12)] {
            let filters = filters(ratio, precision).unwrap().unwrap();
            assert!(filters.ncols() <= 10);
            for e in [ratio, 1.01 * ratio, 2.0 * ratio, 1e6] {
                let x = 2.0 * e - 1.0;
                let q = 1.0 / (x + (x * x - 1.0_f64).sqrt());
                let series = faer::Col::from_fn(filters.nrows(), |n| q.powi(n as i32 + 1));
                let mut fitted = faer::Col::<f64>::zeros(filters.nrows());
                for filter in filters.col_iter() {
                    fitted += filter * ((filter.transpose() * &series) / filter.squared_norm_l2());
                }
                for t in [-1.0, -0.3, 0.8, 1.0_f64] {
                    let terms =
                        fitted.iter().zip(1..).map(|(c, n)| c * (n as f64 * t.acos()).cos());
                    let exact = (x * x - 1.0).sqrt() / (2.0 * (x - t));
                    assert!((0.5 + terms.sum::<f64>() - exact).abs() < 20.0 * precision);
                }
            }
        }
    }

    #[test]
    fn a_tie_has_no_filters() {
        assert!(filters(1.0, 1e-6).unwrap().is_none());
        assert!(filters(f64::NAN, 1e-6).unwrap().is_none());
    }
}
