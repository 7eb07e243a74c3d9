//! Exact rescaling, and the sizes below which a number is rounding error.
//!
//! Data near 1 neither overflows when squared nor upsets absolute thresholds.

/// The rounding error of a short computation on data near 1: a result this small counts as zero.
pub const ROUNDING: f64 = 64.0 * f64::EPSILON;
/// Components below this share of the largest may be the rounding that came with the data. A sine
/// of a large argument, for one, is noisier than `rounding_level` allows. It serves where taking
/// such a component for signal does more harm than missing a real one.
pub const DATA_ROUNDING: f64 = 1e-11;

/// The power of two that, as a divisor, brings the largest magnitude among `values` into [1, 2).
///
/// Dividing by it changes no mantissa. It is 1 when all values are zero.
pub fn power_of_two<'a>(values: impl IntoIterator<Item = &'a f64>) -> f64 {
    const EXPONENT_BITS: u64 = 0x7ff << 52;
    let largest = values.into_iter().fold(0.0_f64, |most, v| most.max(v.abs()));
    if largest == 0.0 || !largest.is_finite() {
        return 1.0;
    }
    f64::from_bits(largest.to_bits() & EXPONENT_BITS).max(f64::MIN_POSITIVE)
}

/// The size up to which a singular value of a matrix of this shape is the SVD's own rounding error.
pub fn rounding_level(largest_value: f64, rows: usize, columns: usize) -> f64 {
    // The usual bound grows with the size, which on long series would hide real components.
    let size = rows.max(columns) as f64;
    f64::EPSILON * largest_value * size.min(16.0 * size.sqrt())
}

/// How many of the descending singular `values` exceed `level`.
pub fn rank_above(values: &[f64], level: f64) -> usize {
    values.partition_point(|&value| value > level)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn brings_the_largest_value_between_one_and_two() {
        for value in [1e-300, -3.0, 1.0, 1e300, f64::MAX] {
            let scaled = value.abs() / power_of_two(&[0.0, value]);
            assert!((1.0..2.0).contains(&scaled), "{value} became {scaled}");
        }
        assert_eq!(power_of_two(&[0.0]), 1.0);
    }
}
