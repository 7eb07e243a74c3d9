//! Correlation and convolution by a Fourier transform that is never put in order.

mod branch;
mod complex;
mod fourier;
mod trunk;

pub use fourier::Fourier;
