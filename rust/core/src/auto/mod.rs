//! AutoSSA, which forecasts with no window or rank to choose: a weighted mean of many SSA
//! forecasters, judged by their rolling errors.
//!
//! ```
//! use ssakit_core::Job;
//! use ssakit_core::auto::{Options, Seasons, Series, fit};
//!
//! // Ten years of quarterly sales: a season on a rising line.
//! let sales = |t: usize| 100.0 + t as f64 + [5.0, -3.0, 0.0, -2.0][t % 4];
//! let values: Vec<f64> = (0..40).map(sales).collect();
//! let series = Series::new(&values, Seasons::Given(vec![4.0]));
//! let job = Job::new(1);
//! let outcome = fit(&series, &Options::default(), &job)?;
//! assert!(outcome.summary.fallbacks.is_empty());
//! let forecast = outcome.state.forecast(8, &[], &job)?;
//! assert!((forecast.mean[7] - sales(47)).abs() < 1e-6);
//! # Ok::<(), ssakit_core::Error>(())
//! ```
//!
//! # Terms
//!
//! | term | meaning | for the sales |
//! |---|---|---|
//! | scale | the series itself, or its logarithm | both, since sales are positive |
//! | cell | one forecaster: a method, a window and a rank | recurrent, window 12, rank 3 |
//! | anchor | unless called stationary, the weighted mean of the unit-root cells on one scale | the latest level, plus a drift of 1, plus the season |
//! | transform | what a cell of the grid decomposes: the levels, the differences or the anchor's remainder on one scale | "log differences", the rates of growth |
//! | family | the best cells of the grid on one transform | up to eight on the log differences |
//! | wave | a season that is a sum of harmonics, taken out before any cell sees the series | none; for days, the year |
//! | recurrence | a `stationary` anchor or the `long_window`: a cell that learns from the whole history | none; 40 points are too few |
//! | cycle | the period, or a stand-in if that is very short; windows and memories are multiples of it | 4 quarters |
//!
//! Unit-root cells have a fixed subspace, so little data can estimate them and none can make them
//! explode. The cells of the grid estimate their subspace, and are held near their anchor.
//!
//! The other words are the field's. A cell forecasts from each *origin*, which is a training
//! length, up to the *horizon*. Its *loss* is the weighted mean magnitude of those errors, and its
//! weight is a prior times the loss to the power of minus a *sharpness*.
//!
//! # Stages
//!
//! 1. `fit` takes the seasons from `seasons` and the regressors' effects from `regression`. An
//!    `intermittent` series ends there, with a `rate`.
//! 2. `stages` takes out the `waves` and masks abnormal `episodes`.
//! 3. `history` trims the series, bridges its gaps and puts it on each scale.
//! 4. `anchor` makes the unit-root anchor of each scale.
//! 5. `plan` picks transforms and windows, and `grid` finds the family of each transform.
//! 6. `ensemble`, which runs stages 4 to 8, weighs the anchors and the families by their near errors.
//! 7. `far` weighs the `recurrences` against all those, by their far errors.
//! 8. `intervals` estimates the spread of the errors, and `assemble` gathers the outcome.
//!
//! `update` takes the place of stages 5 to 7 for further values, and `pool` follows them for a panel.
//!
//! The result is a [`state::State`], which forecasts from its own contents alone. `constants` has
//! every number that steers the stages.

mod anchor;
mod assemble;
mod completion;
mod constants;
mod ensemble;
mod episodes;
mod far;
mod fit;
mod gaps;
mod grid;
mod history;
mod intermittent;
mod intervals;
mod long_window;
mod many;
mod outliers;
mod period;
mod plan;
pub mod pool;
mod rate;
mod recurrences;
mod regression;
mod scoring;
mod season;
mod seasons;
mod stages;
pub mod state;
mod stationary;
mod summary;
mod transform;
mod update;
mod waves;

pub use assemble::Outcome;
pub use fit::{Series, fit, update};
pub use many::{Member, forecast_many, require_room};
pub use period::infer_period;
pub use plan::Options;
pub use seasons::Seasons;
pub use summary::{CellSummary, Fallback, Kind, Summary};
pub use transform::{Input, Transform};
