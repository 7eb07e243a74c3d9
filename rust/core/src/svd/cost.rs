//! Seconds on one thread, fitted to what `benches/studies/solver_choice.py` prints on a Zen 3 core.
//!
//! They are constants, so that the choice of solver, and with it every bit, is the same on each run.

use super::tracking;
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

/// One rank-one update of all the left vectors.
pub fn update(size: usize) -> f64 {
    1e-6 + updates(1.0, size as f64)
}

/// The arithmetic of so many updates, without the cost of a call.
fn updates(count: f64, size: f64) -> f64 {
    count * size * size * (5e-9 + 6e-11 * size)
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

/// The vectors in a tracker's span, for a noisy series and so many columns to come.
fn tracked_size(rows: usize, count: usize, added: usize) -> usize {
    (tracking::held_vectors(count) + 6 * added).min(rows)
}

/// A `Tracker` of `count` vectors, over `stages` that lie `stride` columns apart.
pub fn tracker(rows: usize, columns: usize, count: usize, [stages, stride]: [usize; 2]) -> f64 {
    let (short, long, added) = (rows.min(columns), rows.max(columns), (stages - 1) * stride);
    let held = if added == 0 { count } else { tracking::held_vectors(count).min(short) };
    // Most of these components lie deep in the noise, where the values crowd.
    let iterative = 1.5 * lanczos(short, long, held, super::lanczos::capacity(held));
    let first = iterative.min(dense(short, long));
    if added == 0 {
        return first;
    }
    let size = tracked_size(rows, count, added);
    let (m, d, added) = (rows as f64, size as f64, added as f64);
    let products = 16.0 * added * (product(short, long) + 1.5e-10 * m * held as f64);
    let span = 3e-10 * m * d * d + square_svd(size - held);
    let updates = updates(added, d) + stages as f64 * 1e-10 * m * d * count as f64;
    first + products + span + updates
}

/// The most numbers that it holds at once.
pub fn tracker_memory(rows: usize, columns: usize, count: usize, added: usize) -> f64 {
    let held = tracking::held_vectors(count) as f64;
    let size = tracked_size(rows, count, added) as f64;
    (rows + columns) as f64 * (2.0 * held + 14.0) + size * (4.0 * rows as f64 + 5.0 * size)
}
