//! One fit of SSA or MSSA, and all that is read from it: reconstructions, forecasts and groups.
//!
//! A fit works on its series divided by a power of two, after any standardising, so that nothing
//! overflows when squared. Public methods answer in the data's own units.

mod bootstrap;
mod choices;
mod estimate;
mod fit;
mod forecast;
mod grouping;
mod periodogram;
mod perturbation;
mod recurrence;
mod roots;
mod spectrum;
mod wcorr;
mod weighted;

pub use bootstrap::{Bands, Bootstrap};
pub use choices::{Base, Estimator, Grouping, Interval, Method, Noise};
pub use fit::{Decomposition, Embedding, Settings};
pub use forecast::{Forecast, Request, Weights};
pub use grouping::Groups;

pub use crate::trajectory::PerSeries;
