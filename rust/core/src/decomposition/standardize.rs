//! Brings series of different units to mean 0 and standard deviation 1.

use crate::scale;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Moments {
    pub mean: f64,
    pub deviation: f64,
}

impl Moments {
    /// Leaves a series as it is.
    pub const NEUTRAL: Self = Self { mean: 0.0, deviation: 1.0 };

    pub fn of(values: &[f64]) -> Self {
        let (unit, count) = (scale::power_of_two(values), values.len() as f64);
        // Measured from the first value, so that a constant series has no spread at all.
        let first = values.first().map_or(0.0, |value| value / unit);
        let mean = first + values.iter().map(|v| v / unit - first).sum::<f64>() / count;
        let variance = values.iter().map(|v| (v / unit - mean).powi(2)).sum::<f64>() / count;
        Self { mean: mean * unit, deviation: variance.sqrt() * unit }
    }

    /// A constant series becomes zero.
    pub fn standardize(self, value: f64) -> f64 {
        if self.deviation == 0.0 { 0.0 } else { (value - self.mean) / self.deviation }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn works_at_any_scale_and_on_constants() {
        for unit in [1e-200, 1.0, 1e200] {
            let moments = Moments::of(&[unit, 3.0 * unit]);
            assert!((moments.standardize(3.0 * unit) - 1.0).abs() < 1e-15);
        }
        assert_eq!(Moments::of(&[0.1; 7]), Moments { mean: 0.1, deviation: 0.0 });
    }
}
