//! The losses, as sums that grow one error at a time, so that no forecast need be kept.

use crate::kernels::scale::power_of_two;
use crate::runtime::choice;

choice! {
    /// What a search minimises.
    Loss, "loss", {
        /// The root mean squared error.
        Rmse = "rmse",
        /// The mean absolute error.
        Mae = "mae",
        /// The mean absolute error relative to the actual value, in percent.
        Mape = "mape",
    }
}

impl Loss {
    /// The loss of one run of forecasts.
    pub fn of(self, actual: &[f64], forecasts: &[f64]) -> f64 {
        let (unit, mut sum) = (power_of_two(actual.iter().chain(forecasts)), [0.0]);
        for (actual, forecast) in actual.iter().zip(forecasts) {
            self.add(*actual, &[*forecast], unit, &mut sum);
        }
        self.finish(sum[0], actual.len(), unit)
    }

    /// Adds each forecast's error to its sum. Errors count in `unit`s, or squares could overflow.
    pub(super) fn add(self, actual: f64, forecasts: &[f64], unit: f64, sums: &mut [f64]) {
        let scale = 1.0 / if self == Self::Mape { actual.abs() } else { unit };
        let errors = forecasts.iter().map(|forecast| (actual - forecast) * scale);
        match self {
            Self::Rmse => sums.iter_mut().zip(errors).for_each(|(sum, e)| *sum += e * e),
            Self::Mae | Self::Mape => {
                sums.iter_mut().zip(errors).for_each(|(sum, e)| *sum += e.abs())
            }
        }
    }

    pub(super) fn finish(self, sum: f64, count: usize, unit: f64) -> f64 {
        let mean = sum / count as f64;
        match self {
            Self::Rmse => mean.sqrt() * unit,
            Self::Mae => mean * unit,
            Self::Mape => mean * 100.0,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn losses_follow_their_definitions_at_any_scale() {
        for scale in [1.0, 2f64.powi(-900), 2f64.powi(900)] {
            let (actual, forecasts) = ([2.0 * scale, -4.0 * scale], [3.0 * scale, 3.0 * scale]);
            assert_eq!(Loss::Rmse.of(&actual, &forecasts), 5.0 * scale);
            assert_eq!(Loss::Mae.of(&actual, &forecasts), 4.0 * scale);
            assert_eq!(Loss::Mape.of(&actual, &forecasts), 112.5);
        }
    }
}
