//! What every long or fallible routine needs: errors, threads, cancellation and a budget.

pub mod budget;
mod error;
mod job;
pub mod parallel;

pub use error::{Error, Result, require_range};
pub use job::{Job, Status};
