//! The triangular factor of a matrix that arrives a few rows at a time: A'A = T T', T lower.
//!
//! Householder reflections fold each batch of rows into T, so A'A is never formed, A is never held,
//! and no column is dropped for being small.

use faer::{Mat, MatRef};

use crate::kernels::buffer::Buffer;
use crate::kernels::householder::reflected_length;
use crate::kernels::simd::{Isa, dot_registers, kernel, with_isa};

/// SIMD vectors in a column of a batch: a reflector and one column fit in the registers.
const DEPTH: usize = 8;

/// Folds `rows` into the square lower triangular `factor`, which starts as zeros.
pub fn absorb(factor: &mut Mat<f64>, rows: MatRef<'_, f64>) {
    with_isa!(isa => kernel!(isa, absorb_with(isa, factor, rows)));
}

#[inline(always)]
fn absorb_with<S: Isa>(isa: S, factor: &mut Mat<f64>, rows: MatRef<'_, f64>) {
    let height = DEPTH * S::F64_LANES;
    let mut batch = Buffer::zeros(height * rows.ncols());
    for start in (0..rows.nrows()).step_by(height) {
        let rows = rows.subrows(start, height.min(rows.nrows() - start));
        for (to, from) in batch.chunks_exact_mut(height).zip(rows.col_iter()) {
            let (used, padding) = to.split_at_mut(rows.nrows());
            match from.try_as_col_major() {
                Some(from) => used.copy_from_slice(from.as_slice()),
                None => used.iter_mut().zip(from.iter()).for_each(|(to, from)| *to = *from),
            }
            padding.fill(0.0);
        }
        let mut rest = S::as_mut_simd_f64s(&mut batch).0.as_chunks_mut::<DEPTH>().0;
        for j in 0..rows.ncols() {
            let (own, later) = rest.split_at_mut(1);
            reflect(isa, own[0], later, &mut factor.col_as_slice_mut(j)[j..]);
            rest = later;
        }
    }
}

/// Turns (`heads[0]`, `tail`) into (length, 0), and applies that reflection to the later columns.
#[inline(always)]
fn reflect<S: Isa>(
    isa: S,
    tail: [S::f64s; DEPTH],
    later: &mut [[S::f64s; DEPTH]],
    heads: &mut [f64],
) {
    let square = dot_registers::<S, 2>(isa, &tail, &tail);
    let Some(length) = reflected_length(heads[0], square) else { return };
    let pivot = heads[0] - length;
    let strength = (length * pivot).recip();
    heads[0] = length;
    for (column, head) in later.iter_mut().zip(&mut heads[1..]) {
        let step = strength * (pivot * *head + dot_registers::<S, 2>(isa, &tail, column));
        *head += step * pivot;
        let step = isa.splat_f64s(step);
        for k in 0..DEPTH {
            column[k] = isa.mul_add_e_f64s(step, tail[k], column[k]);
        }
    }
}
