//! Vector arithmetic, written once for AVX-512, AVX2, NEON and plain scalars.
//!
//! A kernel is generic over its instruction set, an `Isa`. One that runs along a long vector uses
//! that set's own registers. One that serves many components or ranks at once uses `Lanes`, which
//! hold eight numbers on every processor.

mod dispatch;
mod dot;
mod lanes;
mod matrix;
mod product;

pub(crate) use dispatch::{arch, kernel, vectorize, with_isa};
pub use dot::{correlate_lanes, dot, dot_lanes, dot_registers, dot_with, shifts};
pub use lanes::{Isa, LANES, Lanes, Real, scalars, scalars_mut};
pub use matrix::{Matrix, from_lane, running_sums, strips};
pub use product::{Hankel, Product, Transposed};
