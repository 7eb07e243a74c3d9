//! The exhaustive search over windows and ranks, by rolling forecasts.

mod grid;
mod rolling;

pub use grid::{Cell, Choice, Loss, Search, Table, WindowLosses, default_windows};
pub use rolling::{Method, Panel};
pub(crate) use rolling::{Origin, Sweep};
