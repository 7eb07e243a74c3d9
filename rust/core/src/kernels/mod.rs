//! Arithmetic on plain slices and small matrices. Nothing here knows of SSA.

pub mod buffer;
pub mod direct;
pub mod fft;
pub mod householder;
pub mod orthogonal;
pub mod random;
pub mod scale;
pub mod schur;
pub mod settling;
pub mod simd;
pub mod statistics;
