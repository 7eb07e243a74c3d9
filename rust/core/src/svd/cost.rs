//! Seconds on one thread, fitted to what `benches/studies/solver_choice.py` prints on a Zen 3 core.
//!
//! They are constants, so that the choice of solver, and with it every bit, is the same on each run.

use crate::trajectory::hankel;

/// One product of a pair of vectors with the trajectory matrix.
pub fn product(short: usize, long: usize) -> f64 {
    if hankel::is_small(short, long) {
        2e-7 + 1.5e-10 * short as f64 * long as f64
    } else {
        1.5e-8 * (short + long) as f64
    }
}

/// One Lanczos step with a basis of `size` vectors.
pub fn lanczos_step(short: usize, long: usize, size: usize) -> f64 {
    1e-6 + 2.0 * product(short, long) + 2e-9 * long as f64 + 1e-9 * short as f64 * (size + 4) as f64
}

/// The singular values and left vectors of a square matrix.
pub fn square_svd(size: usize) -> f64 {
    let size = size as f64;
    2e-6 + 3e-8 * size * size + 6.5e-10 * size * size * size
}

/// The dense route, up to the vectors on the short side.
pub fn dense(short: usize, long: usize) -> f64 {
    square_svd(short) + long as f64 * short as f64 * (1.7e-9 + 1.1e-10 * short as f64)
}

/// The Lanczos solver, if some of the `count` components lie in the noise.
pub fn lanczos(short: usize, long: usize, count: usize, capacity: usize) -> f64 {
    let steps = (1.5 * count as f64 + 2.0 * (short as f64).ln()).min(short as f64);
    let size = capacity.min(short).min(2 * steps as usize);
    let looks = 1.0 + (2.0 * steps - size as f64).max(0.0) / (capacity - count) as f64;
    steps * lanczos_step(short, long, size) + looks * square_svd(size)
}
