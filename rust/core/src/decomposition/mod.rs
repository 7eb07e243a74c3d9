//! One fit of SSA or MSSA, and all that is read from it: reconstructions, forecasts and groups.
//!
//! A fit works on its series divided by a power of two, after any standardising, so that nothing
//! overflows when squared. Public methods answer in the data's own units.
//!
//! ```
//! use ssakit_core::decomposition::{Decomposition, Grouping, Method, Request, Settings};
//! use ssakit_core::{Job, Layout};
//!
//! // Two series that share a level and a wave of period 8.
//! let value = |t: i32| 5.0 + (std::f64::consts::TAU * f64::from(t) / 8.0).sin();
//! let series: [Vec<f64>; 2] = [(0..63).map(value).collect(), (2..65).map(value).collect()];
//! let job = Job::new(1);
//! let fit = Decomposition::new(&series, Settings::leading(16, Layout::Horizontal, 6), &job)?;
//! assert_eq!(fit.numerical_rank(), 3);
//!
//! let groups = fit.auto_groups(3, Grouping::Frequency, 16.0, None, &job)?;
//! let (period, components) = &groups.harmonics[0];
//! assert_eq!((period.round(), &components[..]), (8.0, &[1, 2][..]));
//!
//! let request = Request { method: Method::Vector, ..Request::new(fit.leading(3)?, 1) };
//! assert!((fit.forecast(&request, &job)?.mean[1][0] - value(65)).abs() < 1e-10);
//! # Ok::<(), ssakit_core::Error>(())
//! ```

mod bootstrap;
mod choices;
mod estimate;
mod fit;
mod forecast;
mod grouping;
pub(crate) mod periodogram;
mod perturbation;
pub(crate) mod recurrence;
mod roots;
mod separation;
mod significance;
mod spectrum;
mod wcorr;
mod weighted;

pub use bootstrap::{Bands, Bootstrap};
pub use choices::{
    Base, Color, Estimator, Grouping, Interval, Method, Noise, Regression, Separator,
};
pub use fit::{Decomposition, Embedding, Settings};
pub use forecast::{Forecast, Request, Weights};
pub use grouping::Groups;
pub use separation::{Mixture, Part, Separated, Separation};
pub use significance::{MonteCarlo, Significance, Verdict};

pub use crate::svd::{Center, Kind, Options, Solver, Triples};
pub use crate::trajectory::PerSeries;
