//! Splits the trajectory matrix into rank-one terms: X = sum of `value * left * right'`.
//!
//! `plan` chooses between the dense solver and `lanczos` by a model of their `cost`, and `solve`
//! runs it. `basis` updates an SVD by a column, `tracking` does so for the leading vectors alone,
//! `subspace` follows a matrix that changes a little, and `gram` is a shortcut for many small fits.

mod basis;
pub(crate) mod cost;
mod dense;
pub(crate) mod gram;
mod lanczos;
mod operator;
mod options;
mod plan;
mod solve;
mod subspace;
mod toeplitz;
mod tracking;
mod triangle;
mod triples;

pub use basis::{GrowingSvd, left_svd, project};
pub use dense::left_basis;
pub use operator::multiply;
pub use options::{Center, Kind, Options, Solver};
pub use plan::{most_components, plan};
pub use solve::{decompose, left_vectors, solve};
pub use subspace::Subspaces;
pub use tracking::Tracker;
pub use triples::Triples;
