//! The numerics of Singular Spectrum Analysis. This crate knows nothing of Python.
//!
//! Throughout, N is the length of a series, L the window, K = N - L + 1, X the L x K trajectory
//! matrix and U its left singular vectors. Components count from 0.

pub mod auto;
pub mod causality;
pub mod decomposition;
pub mod filters;
mod kernels;
mod runtime;
pub mod search;
pub mod svd;
pub mod trajectory;

pub use runtime::{Error, Job, Result, Status};
pub use trajectory::Layout;
