//! The robust scale of the latest one-step errors.

use crate::kernels::statistics::quantile;

/// The errors that it is taken from. More would be steadier, and slower to follow a new variance.
pub(super) const KEPT_ERRORS: usize = 256;
/// With fewer errors there is no scale.
pub(super) const LEAST_ERRORS: usize = 16;
/// Normal errors lie beyond this many standard deviations once in a thousand times.
pub(super) const RARE: f64 = 3.290_526_731_491_926;

/// A quarter of normal errors lie within this many standard deviations.
const FIRST_QUARTILE: f64 = 0.318_639_363_964_375;
/// And three quarters within this many.
const THIRD_QUARTILE: f64 = 1.150_349_380_376_008;
/// Errors beyond this many first estimates are left out: 0.1% of the variance of normal ones.
const TRIM: f64 = 4.0;

/// The root mean square of the `errors` that are no outliers, widened so that a new normal error
/// exceeds `RARE` times it no more often for having few errors to go by.
pub(super) fn spread(errors: &[f64]) -> Option<f64> {
    if errors.len() < LEAST_ERRORS {
        return None;
    }
    let mut sizes = sizes(errors);
    let rough = quantile(&mut sizes, 0.75) / THIRD_QUARTILE;
    if rough < f64::MIN_POSITIVE {
        return Some(0.0);
    }
    let inverse = rough.recip();
    let usual = sizes.iter().map(|size| size * inverse).filter(|&size| size <= TRIM);
    let (count, squares) = usual.fold((0.0, 0.0), |(n, sum), size| (n + 1.0, sum + size * size));
    Some(rough * (squares / count).sqrt() * student_quantile(RARE, count) / RARE)
}

/// A standard deviation that rises only once three quarters of the `errors` have, as they do after a
/// lasting change and not after a passing fault.
pub(super) fn lasting_spread(errors: &[f64]) -> f64 {
    quantile(&mut sizes(errors), 0.25) / FIRST_QUARTILE
}

fn sizes(errors: &[f64]) -> Vec<f64> {
    errors.iter().map(|error| error.abs()).collect()
}

/// The quantile of Student's t that matches the normal quantile `z`, by Wallace's formula (1959).
fn student_quantile(z: f64, freedom: f64) -> f64 {
    let corrected = z * (8.0 * freedom + 3.0) / (8.0 * freedom + 1.0);
    (freedom * (corrected.powi(2) / freedom).exp_m1()).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn student_quantiles_are_those_of_the_tables() {
        for (freedom, tabled) in [(12.0, 4.318), (30.0, 3.646), (120.0, 3.373)] {
            assert!((student_quantile(RARE, freedom) / tabled - 1.0).abs() < 0.004);
        }
    }

    #[test]
    fn the_size_of_an_outlier_does_not_matter() {
        let with = |outlier| spread(&[&[1.0, -2.0].repeat(10)[..], &[outlier]].concat());
        assert_eq!(with(20.0), with(1e200));
        assert_eq!(spread(&[1.0; LEAST_ERRORS - 1]), None);
    }
}
