//! (I - W W')^-1 for every rank, where W holds each block's last row of the leading vectors.
//!
//! With one block this is 1 / (1 - v^2). U is complete, so I - W W' is summed from the vectors
//! that a rank leaves out, without cancellation. A vertical rank gets NaN, and so do its forecasts.

use super::panel::Block;
use crate::kernels::simd::{Isa, Lanes, Matrix, kernel, strips};
use crate::trajectory::slack::VERTICALITY_TOLERANCE;

pub struct Slack<S: Isa> {
    isa: S,
    blocks: usize,
    ranks: usize,
    /// Row a * blocks + b holds entry (a, b), and column r that of rank r + 1.
    inverse: Matrix<S>,
    shifted: Vec<Lanes<S>>,
}

impl<S: Isa> Slack<S> {
    pub fn new(isa: S, blocks: usize, ranks: usize) -> Self {
        let inverse = Matrix::zeros(isa, blocks * blocks, ranks);
        Self { isa, blocks, ranks, shifted: inverse.strip(0).to_vec(), inverse }
    }

    #[inline(never)]
    pub fn update(&mut self, vectors: &Matrix<S>, blocks: &[Block], size: usize) {
        let (isa, count) = (self.isa, self.blocks);
        self.inverse.lanes_mut().fill(isa.lanes(Default::default()));
        for entry in 0..count * count {
            let (a, b) = (blocks[entry / count].last_row(), blocks[entry % count].last_row());
            let mut left_out = 0.0;
            for component in (1..size).rev() {
                left_out += vectors.get(a, component) * vectors.get(b, component);
                if component <= self.ranks {
                    self.inverse.set(entry, component - 1, left_out);
                }
            }
        }
        kernel!(isa, {
            for strip in 0..strips(self.ranks) {
                let matrix = self.inverse.strip_mut(strip);
                // The least eigenvalue exceeds the tolerance if this stays positive definite.
                self.shifted.copy_from_slice(matrix);
                for diagonal in self.shifted[..count * count].iter_mut().step_by(count + 1) {
                    *diagonal = *diagonal - isa.splat(VERTICALITY_TOLERANCE);
                }
                invert(isa, &mut self.shifted, count);
                invert(isa, matrix, count);
                for entry in matrix {
                    *entry = self.shifted[0].mul_add(isa.splat(0.0), *entry);
                }
            }
        });
    }

    /// Row `block` of (I - W W')^-1, for the ranks of one strip.
    #[inline(always)]
    pub fn inverse_row(&self, strip: usize, block: usize) -> &[Lanes<S>] {
        &self.inverse.strip(strip)[block * self.blocks..][..self.blocks]
    }
}

/// Gauss-Jordan in place. A lane whose matrix is not positive definite turns to NaN throughout.
#[inline(always)]
fn invert<S: Isa>(isa: S, matrix: &mut [Lanes<S>], size: usize) {
    let (zero, one) = (isa.splat(0.0), isa.splat(1.0));
    for k in 0..size {
        let pivot = std::mem::replace(&mut matrix[k * size + k], one);
        let scale = zero.if_below(pivot, one / pivot, isa.splat(f64::NAN));
        for entry in &mut matrix[k * size..][..size] {
            *entry = *entry * scale;
        }
        for i in (0..k).chain(k + 1..size) {
            let factor = std::mem::replace(&mut matrix[i * size + k], zero);
            for j in 0..size {
                matrix[i * size + j] = matrix[i * size + j] - factor * matrix[k * size + j];
            }
        }
    }
}
