//! Which seasons a series has.

use super::period::infer_period;

/// The lengths of the seasons, in observations. They may be fractional.
#[derive(Debug, Clone, PartialEq)]
pub enum Seasons {
    /// By the caller, shortest first. A single 1 means no season.
    Given(Vec<f64>),
    /// By the dates, shortest first, for the values to decide. Empty if there are no dates.
    Proposed(Vec<f64>),
}

/// The period of `values`, in which NaN marks a gap; 1 if there is no season.
pub fn decide(values: &[f64], seasons: &Seasons) -> usize {
    let (Seasons::Given(periods) | Seasons::Proposed(periods)) = seasons;
    periods.first().map_or_else(|| infer_period(values), |period| period.round() as usize)
}
