//! The exhaustive search: the loss of every window, rank and horizon over rolling origins.
//!
//! With `test_size` n, forecasts are made from the first t points for t = N - n, ..., N - 1, so
//! horizon h has n - h + 1 errors. Each window takes one SVD, which is updated from origin to
//! origin and serves all the ranks.
//!
//! ```
//! use ssakit_core::search::{Cell, Loss, Method, Panel, Search, default_windows};
//! use ssakit_core::{Job, Layout};
//!
//! // A wave has rank 2, and a window must exceed the rank.
//! let y: Vec<f64> = (0..60).map(|t| f64::from(t).sin()).collect();
//! let panel = Panel { series: &[&y], lead: 0, layout: Layout::Horizontal };
//! let search = Search {
//!     panel,
//!     windows: &default_windows(&panel, 10),
//!     max_rank: 2,
//!     test_size: 10,
//!     horizons: &[1, 3],
//!     methods: &[Method::Vector],
//!     targets: 1,
//!     loss: Loss::Mae,
//! };
//! let table = &search.run(&Job::new(2))?[0];
//! let three_ahead = table.best(Some(1)).expect("some cell has a forecast");
//! assert!(matches!(three_ahead.cell, Cell { window: 3.., rank: 2 }));
//! assert!(three_ahead.loss < 1e-12);
//! # Ok::<(), ssakit_core::Error>(())
//! ```

mod best;
mod cost;
mod grid;
mod loss;
mod rolling;
mod table;

pub(crate) use best::Leader;
pub use grid::{Search, default_windows};
pub use loss::Loss;
pub(crate) use rolling::Sweep;
pub use rolling::{Method, Panel};
pub use table::{Cell, Choice, Table, WindowLosses};
