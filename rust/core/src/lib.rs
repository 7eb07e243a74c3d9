//! Singular Spectrum Analysis (SSA) of one series or several: the numerics of the Python package
//! ssakit. This crate itself knows nothing of Python.
//!
//! SSA lays the overlapping windows of a series side by side as a matrix, and splits that into
//! components by its singular value decomposition. The leading components hold the trend and the
//! cycles, and obey a linear recurrence, which forecasts them.
//!
//! ```
//! use ssakit_core::decomposition::{Decomposition, Estimator, Request, Settings};
//! use ssakit_core::search::{Loss, Method, Panel, Search};
//! use ssakit_core::{Job, Layout};
//!
//! // A line and a yearly wave, which are two components each, and a little noise.
//! let signal = |t: f64| 0.1 * t + (std::f64::consts::TAU * t / 12.0).sin();
//! let y: Vec<f64> = (0..120).map(f64::from).map(|t| signal(t) + 0.05 * (t * t).sin()).collect();
//! let job = Job::new(2);
//!
//! // Decompose with a window of 36, and keep four components.
//! let fit = Decomposition::new(&[&y], Settings::leading(36, Layout::Horizontal, 4), &job)?;
//! let smooth = fit.reconstruct(&[0, 1, 2, 3], Estimator::LeastSquares, &job)?;
//! assert!((smooth[0][60] - signal(60.0)).abs() < 0.05);
//!
//! // Forecast a year from them.
//! let forecast = fit.forecast(&Request::new(fit.leading(4)?, 12), &job)?;
//! assert!((forecast.mean[0][11] - signal(131.0)).abs() < 0.1);
//!
//! // Or search for the window and rank that would have forecast the last two years best.
//! let search = Search {
//!     panel: Panel { series: &[&y], lead: 0, layout: Layout::Horizontal },
//!     windows: &[12, 24, 36, 48],
//!     max_rank: 8,
//!     test_size: 24,
//!     horizons: &[1, 12],
//!     methods: &[Method::Recurrent],
//!     targets: 1,
//!     loss: Loss::Rmse,
//! };
//! let best = search.run(&job)?[0].best(None).expect("some cell has a forecast");
//! assert!(best.cell.rank >= 4 && best.loss < 0.1);
//! # Ok::<(), ssakit_core::Error>(())
//! ```
//!
//! # Conventions
//!
//! - N is the length of a series, L the window, K = N - L + 1, X the L x K trajectory matrix and U
//!   its left singular vectors. Components count from 0, and rank r means the first r of them.
//! - A series is a slice of `f64`, oldest first, and must be finite unless a routine says that NaN
//!   marks a gap. Matrices are those of [`faer`].
//! - Long work takes a [`Job`], which gives it threads and lets another thread cancel it. Results
//!   have the same bits for any number of threads.
//! - Work that cannot fit in memory, or would take days, is refused with an [`Error`].

#![warn(missing_docs)]

// A layer imports only from those before it here; `tests/layers.rs` has the exact order.
mod runtime;

mod kernels;

mod trajectory;

mod svd;

pub mod decomposition;
pub mod search;

pub mod causality;
pub mod filters;
pub mod live;

pub mod auto;

pub use runtime::{Error, Job, Result, Status, memory_limit};
pub use trajectory::Layout;
