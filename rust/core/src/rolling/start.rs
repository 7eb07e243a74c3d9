//! The one true SVD of a sweep, at its first origin.

use faer::Mat;

use super::basis::Basis;
use super::lanes::Isa;
use super::panel::Embedding;
use crate::dense::left_svd;
use crate::error::Result;
use crate::job::Job;
use crate::scale::power_of_two;

/// How many columns of X are held at once. A long series goes through in several batches.
pub fn batch_columns(rows: usize) -> usize {
    (4 * rows).max((1 << 20) / rows)
}

pub fn first_basis<S: Isa>(
    isa: S,
    embedding: &Embedding,
    length: usize,
    job: &Job,
) -> Result<Basis<S>> {
    let rows = embedding.rows;
    let mut remaining: usize = (0..embedding.stacks()).map(|s| embedding.columns(s, length)).sum();
    let mut places = (0..embedding.stacks())
        .flat_map(|stack| (0..embedding.columns(stack, length)).map(move |index| (stack, index)));
    // U S has the left vectors and the values of the columns so far, so it can stand for them.
    let (mut left, mut values) = (Mat::zeros(rows, 0), Vec::new());
    while remaining > 0 {
        job.check()?;
        let (kept, added) = (values.len(), remaining.min(batch_columns(rows)));
        let mut matrix =
            Mat::from_fn(
                rows,
                kept + added,
                |i, j| {
                    if j < kept { left[(i, j)] * values[j] } else { 0.0 }
                },
            );
        for (j, (stack, index)) in places.by_ref().take(added).enumerate() {
            embedding.copy_column(stack, index, matrix.col_as_slice_mut(kept + j));
        }
        // Later values may dwarf these, and must have no say in their scale.
        let unit = power_of_two((0..kept + added).flat_map(|j| matrix.col_as_slice(j)));
        matrix *= faer::Scale(1.0 / unit);
        let svd = left_svd(matrix.as_ref())?;
        (left, values) = (svd.left, svd.values.iter().map(|value| value * unit).collect());
        remaining -= added;
    }
    Ok(Basis::new(isa, left.as_ref(), values))
}
