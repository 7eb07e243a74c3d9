//! What every long or fallible routine needs: errors, threads, cancellation and a budget.

pub mod budget;
mod choice;
mod error;
mod job;
mod memory;
pub mod parallel;

pub(crate) use choice::choice;
pub use error::{Error, Result, require_length, require_range};
pub use job::{Job, Status};
pub use memory::limit as memory_limit;
