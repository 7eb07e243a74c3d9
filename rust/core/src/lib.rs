//! The numerics of Singular Spectrum Analysis. This crate knows nothing of Python.
//!
//! Throughout, N is the length of a series, L the window, K = N - L + 1, X the L x K trajectory
//! matrix and U its left singular vectors. Components count from 0.

pub mod auto;
pub mod averaging;
mod basis;
pub mod budget;
mod buffer;
pub mod decomposition;
pub mod dense;
pub mod error;
pub mod filters;
pub mod grid;
mod hankel;
pub mod job;
mod lanes;
pub mod layout;
mod orthogonal;
mod parallel;
pub mod rolling;
pub mod scale;
pub mod simd;
pub mod solver;
pub mod studies;
pub mod trajectory;

pub use error::{Error, Result};
pub use job::Job;
pub use layout::Layout;

/// No forecast exists when 1 - v^2, the slack of the subspace's last coordinate, is below this.
pub const VERTICALITY_TOLERANCE: f64 = 1e-8;
