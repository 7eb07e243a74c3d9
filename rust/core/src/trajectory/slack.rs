//! The inverse of the slack I - W W', on which every forecast rests.
//!
//! W holds each block's last row of the chosen left vectors. With one block the slack is 1 - v^2,
//! where v^2 is the verticality coefficient. Where it is singular the subspace is vertical: it
//! holds a vector that is zero but for those last entries, so earlier values do not determine them.

use crate::kernels::simd::Real;

/// No forecast exists when the slack's least eigenvalue is below this.
pub const VERTICALITY_TOLERANCE: f64 = 1e-8;

/// Inverts a `size` x `size` slack in place, or turns it to NaN throughout if the subspace is
/// vertical. With `Lanes`, each lane is a matrix of its own. `scratch` is as long as `slack`.
#[inline(always)]
pub fn invert_slack<T: Real>(slack: &mut [T], scratch: &mut [T], size: usize) {
    // The least eigenvalue exceeds the tolerance if this stays positive definite.
    scratch.copy_from_slice(slack);
    for k in 0..size {
        scratch[k * size + k] = slack[k * size + k] - slack[0].constant(VERTICALITY_TOLERANCE);
    }
    gauss_jordan(scratch, size);
    gauss_jordan(slack, size);
    let zero_or_nan = scratch[0] * scratch[0].constant(0.0);
    for entry in slack {
        *entry = *entry + zero_or_nan;
    }
}

/// Inverts a positive definite matrix, which needs no pivoting. Any other turns to NaN throughout.
#[inline(always)]
fn gauss_jordan<T: Real>(matrix: &mut [T], size: usize) {
    let (zero, one) = (matrix[0].constant(0.0), matrix[0].constant(1.0));
    for k in 0..size {
        let (above, rest) = matrix.split_at_mut(k * size);
        let (own, below) = rest.split_at_mut(size);
        let scale = std::mem::replace(&mut own[k], one).reciprocal_if_positive();
        for entry in own.iter_mut() {
            *entry = *entry * scale;
        }
        for row in above.chunks_mut(size).chain(below.chunks_mut(size)) {
            let factor = std::mem::replace(&mut row[k], zero);
            for (entry, own) in row.iter_mut().zip(&*own) {
                *entry = *entry - factor * *own;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_eigenvalue_decides_and_not_the_diagonal() {
        // The eigenvalues are 1 and `least`, along (1, 1) and (1, -1).
        let inverse = |least: f64| {
            let mut slack = [least, -least, -least, least].map(|part| (1.0 + part) / 2.0);
            invert_slack(&mut slack, &mut [0.0; 4], 2);
            slack
        };
        let [a, b, c, d] = inverse(1.1e-8);
        assert!(((a - b - c + d) / 2.0 * 1.1e-8 - 1.0).abs() < 1e-7);
        assert!(((a + b + c + d) / 2.0 - 1.0).abs() < 1e-7);
        assert!(inverse(0.9e-8).iter().all(|entry| entry.is_nan()));
    }
}
