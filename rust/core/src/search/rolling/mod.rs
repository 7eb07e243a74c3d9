//! Forecasts of every rank at each of a run of origins, for one window.
//!
//! A plain loop decomposes once for each rank and origin. A sweep takes one SVD at the first
//! origin and updates it (`route`); and since the subspaces are nested, it serves all
//! ranks at once, eight to a vector register (`recurrent`, `vector`, `weighted`).

mod cost;
mod forecasters;
mod origin;
mod panel;
mod recurrent;
mod route;
mod slack;
mod sweep;
mod tails;
mod vector;
mod weighted;

pub use panel::Panel;
pub use sweep::{Method, Sweep};
