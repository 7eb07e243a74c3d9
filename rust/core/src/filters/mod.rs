//! Series in, series out: gap filling, low-rank approximation, smoothing and change points.

pub mod breaks;
pub mod changes;
pub mod low_rank;
pub mod smoother;
pub mod unit_root;
