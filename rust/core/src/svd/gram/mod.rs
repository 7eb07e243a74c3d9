//! A quick route to the leading triples of a small matrix, through X X'.
//!
//! Squaring costs digits: the vectors err by about epsilon (first value / last value)^2. That is
//! allowed only where thousands of fits are made, and only while it stays small. Anything else
//! goes to the ordinary solvers.

mod eigenpairs;
mod tridiagonal;

use faer::Mat;

use self::tridiagonal::Tridiagonal;
use super::operator::multiply;
use super::triples::Triples;
use crate::kernels::direct;
use crate::kernels::orthogonal::{self, columns_mut};
use crate::kernels::simd::{self, LANES, with_isa};
use crate::runtime::{Job, Result};
use crate::trajectory::{Side, Trajectory};

/// For a bootstrap replicate, whose vectors then err by about 1e-8, far below the sampling error.
const LEAST_RATIO: f64 = 1e-8;
/// Up to this size the matrix stays in the cache, and its reduction beats the Lanczos solver.
const LARGEST_SIZE: usize = 200;

/// The leading `count` vectors of the shorter side, unless this route is too slow for them, or the
/// last has less than `least_ratio` of the squared norm.
pub fn vectors(x: &Trajectory, count: usize, least_ratio: f64, job: &Job) -> Option<Mat<f64>> {
    let size = x.rows().min(x.columns());
    if size > LARGEST_SIZE || count > size {
        return None;
    }
    with_isa!(isa => {
        let reduced = Tridiagonal::new(isa, gram(x, short_side(x), size), size);
        eigenpairs::leading(isa, &reduced, count, least_ratio, job)
    })
}

fn short_side(x: &Trajectory) -> Side {
    if x.rows() <= x.columns() { Side::Left } else { Side::Right }
}

/// The triples of those `vectors`.
pub fn leading(x: &Trajectory, count: usize, job: &Job) -> Result<Option<Triples>> {
    let Some(vectors) = vectors(x, count, LEAST_RATIO, job) else { return Ok(None) };
    let short = short_side(x);
    let mut images = multiply(x, short.other(), &vectors, job)?;
    let unit = |image: &mut [f64]| {
        x.scale() * orthogonal::normalize(&[] as &[&mut [f64]], image, 0.0, job)
    };
    let values = columns_mut(&mut images).map(unit).collect();
    let (left, right) = if short == Side::Left { (vectors, images) } else { (images, vectors) };
    Ok(Some(Triples { values, left, right }))
}

/// The rows of X X' or X' X, padded to whole strips.
///
/// A step down a diagonal drops one product from the sum and adds another.
fn gram(x: &Trajectory, short: Side, size: usize) -> Vec<f64> {
    let width = size.next_multiple_of(LANES);
    let mut gram = vec![0.0; size * width];
    let pieces = || x.blocks().iter().zip(x.scaled_series());
    for ((first, a), (second, b)) in pieces().flat_map(|p| pieces().map(move |q| (p, q))) {
        let long = short.other().of(first);
        if long != short.other().of(second) {
            continue;
        }
        let (rows, terms) = (short.of(first), long.len());
        let (mut column, mut next) = (vec![0.0; rows.len()], vec![0.0; rows.len()]);
        direct::correlate(a, [&b[..terms]], [&mut column]);
        for (j, place) in short.of(second).enumerate() {
            if j > 0 {
                let (dropped, added) = (b[j - 1], b[j - 1 + terms]);
                next[0] = simd::dot(&a[..terms], &b[j..j + terms]);
                let above = column.iter().zip(a.iter().zip(&a[terms..]));
                for (entry, (above, (old, new))) in next[1..].iter_mut().zip(above) {
                    *entry = above + (new * added - old * dropped);
                }
                std::mem::swap(&mut column, &mut next);
            }
            let sums = &mut gram[place * width..][rows.clone()];
            sums.iter_mut().zip(&column).for_each(|(sum, entry)| *sum += entry);
        }
    }
    gram
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::svd::{self, Options};
    use crate::trajectory::Layout;

    fn product(triples: &Triples) -> Mat<f64> {
        let Triples { values, left, right } = triples;
        Mat::from_fn(left.nrows(), values.len(), |i, j| left[(i, j)] * values[j])
            * right.transpose()
    }

    #[test]
    fn agrees_with_the_svd_in_every_layout_and_shape() {
        let (job, mut random) = (Job::new(1), rand_pcg::Pcg64Mcg::seed_from_u64(0));
        for case in 0..400 {
            let (length, level) = (random.random_range(3..90), [0.0, 3.0, 100.0][case % 3]);
            let series: Vec<Vec<f64>> = (0..random.random_range(1..4))
                .map(|extra| (0..length + extra).map(|_| level + random.random::<f64>()).collect())
                .collect();
            let layout = [Layout::Horizontal, Layout::Vertical][case % 2];
            let x = Trajectory::new(&series, random.random_range(2..length), layout).unwrap();
            let count = random.random_range(1..=x.rows().min(x.columns()).div_ceil(2));
            let exact = svd::decompose(&x, Options::leading(count), &job).unwrap();
            let quick = leading(&x, count, &job).unwrap().expect("the case is well conditioned");
            let error = (product(&quick) - product(&exact)).norm_max();
            assert!(error < 1e-7, "case {case} is off by {error:e}");
        }
    }

    #[test]
    fn declines_what_squaring_would_spoil() {
        let wave = |t: i32| (f64::from(t) * std::f64::consts::TAU / 6.0).sin();
        for (level, amplitude, count) in
            [(1e7, 1.0, 3), (0.0, 0.0, 1), (1.0, 0.0, 2), (0.0, 1.0, 3)]
        {
            let series: Vec<f64> = (0..47).map(|t| level + amplitude * wave(t)).collect();
            let x = Trajectory::new(&[series], 12, Layout::Horizontal).unwrap();
            assert!(leading(&x, count, &Job::new(1)).unwrap().is_none());
        }
    }
}
