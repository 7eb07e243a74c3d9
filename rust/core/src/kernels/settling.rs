//! When an iteration on series has stopped moving.

use super::scale;
use super::statistics::Moments;

/// A reconstruction is exact to about these shares of the series' spread and of its largest value.
const SOLVER_NOISE: f64 = 1e-10;
const LEVEL_NOISE: f64 = 1e3 * f64::EPSILON;

pub struct Settling {
    tolerance: f64,
    spreads: Vec<f64>,
    noise: f64,
    /// The last round's largest move, as it is and in standard deviations.
    last: (f64, f64),
}

impl Settling {
    /// `tolerance` is a share of each series' standard deviation. Zero never settles.
    pub fn new(series: &[Vec<f64>], tolerance: f64) -> Self {
        let spreads: Vec<f64> = series.iter().map(|values| Moments::of(values).deviation).collect();
        let rounding = LEVEL_NOISE * scale::power_of_two(series.iter().flatten());
        let noise = rounding + SOLVER_NOISE * spreads.iter().fold(0.0, |a: f64, b| a.max(*b));
        let spreads = spreads.iter().map(|spread| spread.max(rounding)).collect();
        Self { tolerance, spreads, noise, last: (f64::INFINITY, 0.0) }
    }

    /// Whether a round's largest `moves`, one for each series, meet the tolerance, or are rounding
    /// error that has stopped shrinking.
    pub fn is_settled(&mut self, moves: impl Iterator<Item = f64>) -> bool {
        let before = self.last.0;
        self.last = moves.zip(&self.spreads).fold((0.0, 0.0), |(most, share), (moved, spread)| {
            (moved.max(most), (moved / spread).max(share))
        });
        let (largest, relative) = self.last;
        let stalled = largest <= self.noise && largest >= before;
        self.tolerance > 0.0 && (relative <= self.tolerance || stalled)
    }

    /// After the last round: its largest move in standard deviations, if there was a tolerance.
    pub fn shortfall(&self) -> Option<f64> {
        (self.tolerance > 0.0).then_some(self.last.1)
    }
}
