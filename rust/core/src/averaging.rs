//! Diagonal averaging: the series whose trajectory matrix is nearest to a sum of rank-one terms.

use faer::MatRef;

use crate::error::Result;
use crate::job::Job;
use crate::trajectory::Block;

/// How many entries of the block hold each time: min(t, L, K, N - t + 1), with t from 1.
pub fn weights(block: &Block) -> impl Iterator<Item = f64> + use<> {
    let (length, most) = (block.length(), block.rows.len().min(block.columns.len()));
    (0..length).map(move |t| (t + 1).min(most).min(length - t) as f64)
}

/// One series per block, from the sum of `weight * left[:, i] * right[:, i]'` over `(i, weight)`.
pub fn average(
    blocks: &[Block],
    left: MatRef<'_, f64>,
    right: MatRef<'_, f64>,
    terms: &[(usize, f64)],
    job: &Job,
) -> Result<Vec<Vec<f64>>> {
    let average_block = |block: &Block| {
        let mut sums = vec![0.0; block.length()];
        for &(index, weight) in terms {
            job.check()?;
            let v: Vec<f64> = block.columns.clone().map(|j| right[(j, index)]).collect();
            for (shift, i) in block.rows.clone().enumerate() {
                let factor = weight * left[(i, index)];
                sums[shift..].iter_mut().zip(&v).for_each(|(sum, v)| *sum += factor * v);
            }
        }
        sums.iter_mut().zip(weights(block)).for_each(|(sum, count)| *sum /= count);
        Ok(sums)
    };
    blocks.iter().map(average_block).collect()
}
