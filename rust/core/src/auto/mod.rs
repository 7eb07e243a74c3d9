//! A forecaster that needs no tuning: a weighted mean of SSA cells, judged by their rolling errors.
//!
//! There are two kinds of cell. Those of `unit_root` have a fixed subspace, so little data can
//! estimate them and none can make them explode. Those of the grid (`plan`, `source`) are the usual
//! windows and ranks, on levels, on differences and on what the first kind leaves over.

mod ensemble;
mod family;
mod gaps;
mod history;
mod intervals;
mod many;
mod model;
mod outliers;
mod period;
mod plan;
mod scoring;
mod season;
mod source;
mod unit_root;
mod weights;

pub use ensemble::{Choice, Fit};
pub use intervals::Spread;
pub use many::{Batch, Forecasts, forecast_many, require_room};
pub use model::{Forecast, Member, Model, Stable};
pub use period::infer_period;
pub use source::{Cell, Input};
pub use unit_root::Extrapolation;

use crate::runtime::{Job, Result};

#[derive(Debug, Clone, Default)]
pub struct Options {
    /// Forecast with the single best cell of the grid instead of a weighted mean.
    pub best_only: bool,
    /// The windows of the grid; by default a few multiples of the period.
    pub windows: Option<Vec<usize>>,
    pub max_rank: Option<usize>,
}

/// Chooses and weighs the cells for one series, in which NaN marks a missing value.
pub fn fit(series: &[f64], period: usize, options: &Options, job: &Job) -> Result<Fit> {
    ensemble::fit(&history::History::new(series, period)?, options, job)
}
