//! Diagonal averaging: the series whose trajectory matrix is nearest to a sum of rank-one terms.
//!
//! The sums along the antidiagonals of u v' are the convolution of u with v.

use std::borrow::Cow;

use faer::{ColRef, MatRef};

use super::hankel;
use super::layout::Block;
use crate::kernels::fft::Fourier;
use crate::kernels::{direct, scale};
use crate::runtime::{Job, Result, parallel};

/// One series per block, from the sum of `weight * left[:, i] * right[:, i]'` over `(i, weight)`.
pub fn average(
    blocks: &[Block],
    left: MatRef<'_, f64>,
    right: MatRef<'_, f64>,
    terms: &[(usize, f64)],
    job: &Job,
) -> Result<Vec<Vec<f64>>> {
    // Sums of N terms would overflow or underflow before the averages do.
    let scale = scale::power_of_two(terms.iter().map(|(_, weight)| weight));
    let terms: Vec<_> = terms.iter().map(|&(index, weight)| (index, weight / scale)).collect();
    let average_block = |block: &Block| {
        let (left, right) =
            (left.get(block.rows.clone(), ..), right.get(block.columns.clone(), ..));
        let (short, long) =
            if left.nrows() <= right.nrows() { (left, right) } else { (right, left) };
        let mut sums = if hankel::is_small(short.nrows(), long.nrows()) {
            direct_sums(short, long, &terms, job)?
        } else if block.length() < parallel::WORTH_THREADS {
            fourier_sums(short, long, &terms, &job.nested())?
        } else {
            job.install(|| fourier_sums(short, long, &terms, job))?
        };
        sums.iter_mut().zip(block.weights()).for_each(|(sum, count)| *sum = *sum / count * scale);
        Ok(sums)
    };
    blocks.iter().map(average_block).collect()
}

fn contiguous(column: ColRef<'_, f64>) -> Cow<'_, [f64]> {
    match column.try_as_col_major() {
        Some(column) => Cow::Borrowed(column.as_slice()),
        None => column.iter().copied().collect(),
    }
}

fn direct_sums(
    short: MatRef<'_, f64>,
    long: MatRef<'_, f64>,
    terms: &[(usize, f64)],
    job: &Job,
) -> Result<Vec<f64>> {
    let margin = short.nrows() - 1;
    let mut sums = vec![0.0; long.nrows() + margin];
    let (mut term, mut padded) = (sums.clone(), vec![0.0; sums.len() + margin]);
    let mut reversed = Vec::with_capacity(short.nrows());
    for &(index, weight) in terms {
        job.check()?;
        padded[margin..sums.len()].copy_from_slice(&contiguous(long.col(index)));
        reversed.clear();
        reversed.extend(short.col(index).iter().rev().map(|value| weight * value));
        direct::correlate(&padded, [&reversed], [&mut term]);
        sums.iter_mut().zip(&term).for_each(|(sum, value)| *sum += value);
    }
    Ok(sums)
}

/// Two terms at a time, as the real part of (u1 - i u2) * (v1 + i v2); the sum is inverted once.
fn fourier_sums(
    short: MatRef<'_, f64>,
    long: MatRef<'_, f64>,
    terms: &[(usize, f64)],
    job: &Job,
) -> Result<Vec<f64>> {
    let mut sums = vec![0.0; short.nrows() + long.nrows() - 1];
    let fourier = Fourier::new(sums.len());
    let [mut factor, mut total, mut work] = [(); 3].map(|()| fourier.buffer());
    let mut weighted = [Vec::new(), Vec::new()];
    for pair in terms.chunks(2) {
        job.check()?;
        let mut plain = [Cow::default(), Cow::default()];
        weighted.iter_mut().for_each(Vec::clear);
        for (part, (&(index, weight), sign)) in pair.iter().zip([1.0, -1.0]).enumerate() {
            weighted[part].extend(contiguous(short.col(index)).iter().map(|u| sign * weight * u));
            plain[part] = contiguous(long.col(index));
        }
        fourier.forward([&weighted[0], &weighted[1]], &mut factor, job);
        fourier.add_convolution([&plain[0], &plain[1]], &factor, &mut total, &mut work, job);
    }
    fourier.invert(&mut total, &mut sums, job);
    Ok(sums)
}

#[cfg(test)]
mod tests {
    use faer::Mat;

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
            for route in [direct_sums, fourier_sums] {
                let sums = route(u.as_ref(), v.as_ref(), &terms, &Job::new(1)).unwrap();
                assert!(sums.iter().zip(&expected).all(|(a, b)| (a - b).abs() < 1e-11));
            }
        }
    }
}
