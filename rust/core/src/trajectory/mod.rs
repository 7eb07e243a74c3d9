//! From series to the trajectory matrix and back, without ever forming it.

pub mod averaging;
pub mod hankel;
mod layout;
mod matrix;
pub mod slack;

pub use layout::{Block, Layout, Side, checked_blocks};
pub use matrix::{PerSeries, Trajectory};
