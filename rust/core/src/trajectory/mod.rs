//! From series to the trajectory matrix and back, without ever forming it.

pub mod averaging;
pub mod hankel;
mod layout;
mod matrix;

pub use layout::Layout;
pub use matrix::{Block, Trajectory, blocks};
