//! Splits the trajectory matrix into rank-one terms: X = sum of `value * left * right'`.
//!
//! `plan` chooses between the dense solver and `lanczos` by a model of their `cost`, and `solve`
//! runs it. `basis` updates an SVD by a column, and `gram` is a shortcut for the bootstrap.

pub(crate) mod basis;
mod cost;
pub mod dense;
mod full;
pub(crate) mod gram;
mod lanczos;
mod operator;
mod options;
mod plan;
mod solve;
mod toeplitz;
mod triples;

pub use operator::multiply;
pub use options::{Center, Kind, Options, Solver};
pub use plan::{Plan, most_components, plan};
pub use solve::decompose;
pub use triples::Triples;
