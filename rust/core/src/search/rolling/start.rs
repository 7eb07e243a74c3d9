//! The one true SVD of a sweep, at its first origin: that of the triangular factor of X.

use faer::Mat;

use super::panel::Embedding;
use crate::kernels::scale::power_of_two;
use crate::kernels::simd::Isa;
use crate::runtime::{Job, Result};
use crate::svd::Basis;
use crate::svd::triangle;

/// How many columns of X are held at once.
const BATCH: usize = 256;

pub fn first_basis<S: Isa>(
    isa: S,
    embedding: &Embedding,
    length: usize,
    job: &Job,
) -> Result<Basis<S>> {
    let (rows, stacks) = (embedding.rows, 0..embedding.stacks());
    // Later values may dwarf these, and must have no say in their scale.
    let unit = power_of_two(embedding.known(length).flatten());
    let mut factor = Mat::zeros(rows, rows);
    for stack in stacks {
        let columns = embedding.columns(stack, length);
        for first in (0..columns).step_by(BATCH) {
            job.check()?;
            let mut batch = Mat::zeros(BATCH.min(columns - first), rows);
            for (b, block) in embedding.blocks.iter().enumerate() {
                for lag in 0..block.window {
                    let values = &embedding.series(stack, b)[first + lag..];
                    let row = batch.col_as_slice_mut(block.first_row + lag);
                    row.iter_mut().zip(values).for_each(|(entry, y)| *entry = y * unit.recip());
                }
            }
            triangle::absorb(&mut factor, batch.as_ref());
        }
    }
    let mut basis = Basis::of(isa, factor.as_ref());
    basis.values.iter_mut().for_each(|value| *value *= unit);
    Ok(basis)
}
