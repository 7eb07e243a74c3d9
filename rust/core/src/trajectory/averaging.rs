//! Diagonal averaging: the series whose trajectory matrix is nearest to a sum of rank-one terms.
//!
//! The sums along the antidiagonals of u v' are the convolution of u with v.

use faer::Mat;

use super::hankel;
use super::layout::Block;
use crate::kernels::fft::Fourier;
use crate::kernels::{direct, scale};
use crate::runtime::{Job, Result, parallel};

/// A weight, and a block's part of the two vectors, the shorter first.
type Term<'a> = (f64, [&'a [f64]; 2]);

/// One series per block, from the sum of `weight * left[:, i] * right[:, i]'` over `(i, weight)`.
pub fn average(
    blocks: &[Block],
    left: &Mat<f64>,
    right: &Mat<f64>,
    terms: &[(usize, f64)],
    job: &Job,
) -> Result<Vec<Vec<f64>>> {
    // Sums of N terms would overflow or underflow before the averages do.
    let scale = scale::power_of_two(terms.iter().map(|(_, weight)| weight));
    let average_block = |block: &Block| {
        let term = |&(i, weight): &(usize, f64)| {
            let u = &left.col_as_slice(i)[block.rows.clone()];
            let v = &right.col_as_slice(i)[block.columns.clone()];
            (weight / scale, if u.len() <= v.len() { [u, v] } else { [v, u] })
        };
        let (terms, length): (Vec<Term>, _) = (terms.iter().map(term).collect(), block.length());
        let mut sums = if hankel::is_small(block.rows.len(), block.columns.len()) {
            direct_sums(&terms, length, job)?
        } else if length < parallel::WORTH_THREADS {
            fourier_sums(&terms, length, &job.nested())?
        } else {
            job.install(|| fourier_sums(&terms, length, job))?
        };
        sums.iter_mut().zip(block.weights()).for_each(|(sum, count)| *sum = *sum / count * scale);
        Ok(sums)
    };
    blocks.iter().map(average_block).collect()
}

/// The series whose lag vectors are, on average, those of `series` projected on orthonormal `basis`.
pub fn project(series: &[f64], basis: &Mat<f64>, job: &Job) -> Result<Vec<f64>> {
    let block = Block { rows: 0..basis.nrows(), columns: 0..series.len() + 1 - basis.nrows() };
    let mut coordinates = Mat::zeros(block.columns.len(), basis.ncols());
    for j in 0..basis.ncols() {
        direct::correlate(series, [basis.col_as_slice(j)], [coordinates.col_as_slice_mut(j)]);
    }
    let terms: Vec<_> = (0..basis.ncols()).map(|j| (j, 1.0)).collect();
    Ok(average(&[block], basis, &coordinates, &terms, job)?.swap_remove(0))
}

fn direct_sums(terms: &[Term], length: usize, job: &Job) -> Result<Vec<f64>> {
    let margin = terms.first().map_or(0, |(_, [short, _])| short.len() - 1);
    let mut sums = vec![0.0; length];
    let (mut term, mut padded) = (sums.clone(), vec![0.0; length + margin]);
    let mut reversed = Vec::with_capacity(margin + 1);
    for (weight, [short, long]) in terms {
        job.check()?;
        padded[margin..length].copy_from_slice(long);
        reversed.clear();
        reversed.extend(short.iter().rev().map(|value| weight * value));
        direct::correlate(&padded, [&reversed], [&mut term]);
        sums.iter_mut().zip(&term).for_each(|(sum, value)| *sum += value);
    }
    Ok(sums)
}

/// Two terms at a time, as the real part of (u1 - i u2) * (v1 + i v2); the sum is inverted once.
fn fourier_sums(terms: &[Term], length: usize, job: &Job) -> Result<Vec<f64>> {
    let (mut sums, fourier) = (vec![0.0; length], Fourier::new(length));
    let [mut factor, mut total, mut work] = [(); 3].map(|()| fourier.buffer());
    let mut weighted = [Vec::new(), Vec::new()];
    for pair in terms.chunks(2) {
        job.check()?;
        let mut plain: [&[f64]; 2] = [&[], &[]];
        weighted.iter_mut().for_each(Vec::clear);
        for (part, (&(weight, [short, long]), sign)) in pair.iter().zip([1.0, -1.0]).enumerate() {
            weighted[part].extend(short.iter().map(|u| sign * weight * u));
            plain[part] = long;
        }
        fourier.forward([&weighted[0], &weighted[1]], &mut factor, job);
        fourier.add_convolution(plain, &factor, &mut total, &mut work, job);
    }
    fourier.invert(&mut total, &mut sums, job);
    Ok(sums)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_routes_sum_the_antidiagonals() {
        let terms = [(2, 1.5), (0, -0.25), (1, 3.0)];
        for (rows, columns) in [(2, 2), (3, 40), (37, 100), (300, 411)] {
            let [u, v] =
                [rows, columns].map(|n| Mat::from_fn(n, 3, |i, j| ((i * i + n * j) as f64).cos()));
            let mut expected = vec![0.0; rows + columns - 1];
            for (i, j) in (0..rows).flat_map(|i| (0..columns).map(move |j| (i, j))) {
                expected[i + j] +=
                    terms.iter().map(|&(k, w)| w * u[(i, k)] * v[(j, k)]).sum::<f64>();
            }
            let terms = terms.map(|(k, weight)| (weight, [u.col_as_slice(k), v.col_as_slice(k)]));
            for route in [direct_sums, fourier_sums] {
                let sums = route(&terms, expected.len(), &Job::new(1)).unwrap();
                assert!(sums.iter().zip(&expected).all(|(a, b)| (a - b).abs() < 1e-11));
            }
        }
    }
}
