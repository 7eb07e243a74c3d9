//! Passes over a basis of long vectors. They are bound by memory, so each serves P vectors at once
//! and reads four basis vectors side by side, one slab of rows at a time.

use std::ops::Deref;

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatRef, Par};

use crate::kernels::buffer::Buffer;
use crate::kernels::simd::{Isa, dot, kernel, with_isa};
use crate::runtime::{Job, parallel};

const SLAB: usize = 4096;

pub trait Vector: Deref<Target = [f64]> + Sync {}
impl<T: Deref<Target = [f64]> + Sync> Vector for T {}

/// The kernels take plain slices, so that they are compiled once for all kinds of `Vector`.
fn slices(basis: &[impl Vector]) -> Vec<&[f64]> {
    basis.iter().map(|vector| &vector[..]).collect()
}

/// Runs a kernel on the basis vectors four at a time, and then on those that are left.
macro_rules! in_groups {
    ($basis:ident, $kernel:ident($($argument:expr),*)) => {
        with_isa!(isa => kernel!(isa, {
            for first in (0..$basis.len()).step_by(4) {
                match $basis.len() - first {
                    1 => $kernel::<_, P, 1>(isa, $basis, first, $($argument),*),
                    2 => $kernel::<_, P, 2>(isa, $basis, first, $($argument),*),
                    3 => $kernel::<_, P, 3>(isa, $basis, first, $($argument),*),
                    _ => $kernel::<_, P, 4>(isa, $basis, first, $($argument),*),
                }
            }
        }))
    };
}

/// The product of each basis vector with each of `vectors`.
pub fn dots<const P: usize>(
    basis: &[impl Vector],
    vectors: [&[f64]; P],
    job: &Job,
) -> Vec<[f64; P]> {
    dots_of_slices(&slices(basis), vectors, job)
}

fn dots_of_slices<const P: usize>(
    basis: &[&[f64]],
    vectors: [&[f64]; P],
    job: &Job,
) -> Vec<[f64; P]> {
    let length = vectors[0].len();
    if basis.is_empty() {
        return Vec::new();
    }
    let mut sums = vec![[0.0; P]; basis.len() * length.div_ceil(SLAB)];
    let mut slabs: Vec<_> = (0..length).step_by(SLAB).zip(sums.chunks_mut(basis.len())).collect();
    parallel::for_each(job, &mut slabs, &|(start, sums)| {
        let vectors = vectors.map(|vector| &vector[*start..length.min(*start + SLAB)]);
        in_groups!(basis, dots_of_group(*start, vectors, sums));
    });
    let (totals, rest) = sums.split_at_mut(basis.len());
    for slab in rest.chunks(basis.len()) {
        totals.as_flattened_mut().iter_mut().zip(slab.as_flattened()).for_each(|(a, b)| *a += b);
    }
    sums.truncate(basis.len());
    sums
}

/// Takes `weights[i][p] * basis[i]` from each `vectors[p]`, and returns their Gram matrix.
pub fn subtract<const P: usize>(
    basis: &[impl Vector],
    weights: &[[f64; P]],
    vectors: [&mut [f64]; P],
    job: &Job,
) -> [[f64; P]; P] {
    subtract_slices(&slices(basis), weights, vectors, job)
}

fn subtract_slices<const P: usize>(
    basis: &[&[f64]],
    weights: &[[f64; P]],
    vectors: [&mut [f64]; P],
    job: &Job,
) -> [[f64; P]; P] {
    let mut slabs: Vec<_> = slabs(vectors).map(|slab| (slab, [[0.0; P]; P])).collect();
    // Backwards: it starts on what `dots` left in the cache, and ends where the next `dots` starts.
    slabs.reverse();
    parallel::for_each(job, &mut slabs, &|((start, vectors), gram)| {
        in_groups!(basis, subtract_group(*start, weights, vectors));
        for p in 0..P {
            for q in 0..=p {
                gram[p][q] = dot(vectors[p], vectors[q]);
                gram[q][p] = gram[p][q];
            }
        }
    });
    let total = |p: usize, q: usize| slabs.iter().map(|(_, gram)| gram[p][q]).sum();
    std::array::from_fn(|p| std::array::from_fn(|q| total(p, q)))
}

/// Multiplies a pair of vectors by the inverse of an upper triangular factor.
pub fn divide(pair: [&mut [f64]; 2], factor: [[f64; 2]; 2], job: &Job) {
    let (first, second) = (factor[0][0].recip(), factor[1][1].recip());
    parallel::for_each(job, &mut slabs(pair).collect::<Vec<_>>(), &|(_, [a, b])| {
        with_isa!(isa => kernel!(isa, {
            for (a, b) in a.iter_mut().zip(b.iter_mut()) {
                *a *= first;
                *b = (*b - factor[0][1] * *a) * second;
            }
        }));
    });
}

/// Replaces the leading vectors of `basis` by the columns of `basis * rotation`, in place.
pub fn rotate(basis: &mut [Buffer], rotation: MatRef<'_, f64>, job: &Job) {
    const ROWS: usize = 512;
    let mut slabs = parallel::cut(basis.iter_mut().map(|vector| &mut vector[..]), 8 * SLAB);
    parallel::for_each(job, &mut slabs, &|(_, vectors)| {
        let length = vectors[0].len();
        let mut old = Mat::zeros(ROWS.min(length), rotation.nrows());
        let mut new = Mat::zeros(ROWS.min(length), rotation.ncols());
        for start in (0..length).step_by(ROWS).take_while(|_| job.check().is_ok()) {
            let rows = start..length.min(start + ROWS);
            for (j, vector) in vectors.iter().enumerate() {
                old.col_as_slice_mut(j)[..rows.len()].copy_from_slice(&vector[rows.clone()]);
            }
            matmul(&mut new, Accum::Replace, &old, rotation, 1.0, Par::Seq);
            for (j, vector) in vectors[..rotation.ncols()].iter_mut().enumerate() {
                vector[rows.clone()].copy_from_slice(&new.col_as_slice(j)[..rows.len()]);
            }
        }
    });
}

fn slabs<const P: usize>(
    vectors: [&mut [f64]; P],
) -> impl Iterator<Item = (usize, [&mut [f64]; P])> {
    let starts = (0..vectors[0].len()).step_by(SLAB);
    let mut chunks = vectors.map(|vector| vector.chunks_mut(SLAB));
    starts.map(move |start| (start, chunks.each_mut().map(|c| c.next().unwrap_or_default())))
}

/// G basis vectors from `first` on, cut to the slab, each as whole SIMD vectors and a remainder.
#[inline(always)]
fn columns<'a, S: Isa, const G: usize>(
    basis: &[&'a [f64]],
    start: usize,
    length: usize,
) -> [(&'a [S::f64s], &'a [f64]); G] {
    let mut columns = [(&[][..], &[][..]); G];
    for g in 0..G {
        columns[g] = S::as_simd_f64s(&basis[g][start..start + length]);
    }
    columns
}

/// `dots` for G basis vectors from `first` on, over the slab that begins at `start`.
#[inline(always)]
fn dots_of_group<S: Isa, const P: usize, const G: usize>(
    isa: S,
    basis: &[&[f64]],
    first: usize,
    start: usize,
    vectors: [&[f64]; P],
    totals: &mut [[f64; P]],
) {
    let length = vectors[0].len();
    let basis = columns::<S, G>(&basis[first..], start, length);
    let vectors = columns::<S, P>(&vectors, 0, length);
    let mut sums = [[isa.splat_f64s(0.0); P]; G];
    for i in 0..length / S::F64_LANES {
        for g in 0..G {
            for p in 0..P {
                sums[g][p] = isa.mul_add_e_f64s(basis[g].0[i], vectors[p].0[i], sums[g][p]);
            }
        }
    }
    for g in 0..G {
        for p in 0..P {
            let (a, b) = (isa.partial_load_f64s(basis[g].1), isa.partial_load_f64s(vectors[p].1));
            totals[first + g][p] = isa.reduce_sum_f64s(isa.mul_add_e_f64s(a, b, sums[g][p]));
        }
    }
}

/// `subtract` for G basis vectors from `first` on, over the slab that begins at `start`.
#[inline(always)]
fn subtract_group<S: Isa, const P: usize, const G: usize>(
    isa: S,
    basis: &[&[f64]],
    first: usize,
    start: usize,
    weights: &[[f64; P]],
    vectors: &mut [&mut [f64]; P],
) {
    let length = vectors[0].len();
    let basis = columns::<S, G>(&basis[first..], start, length);
    let mut vectors = vectors.each_mut().map(|v| S::as_mut_simd_f64s(&mut v[..length]));
    let mut factors = [[isa.splat_f64s(0.0); P]; G];
    for (factors, weights) in factors.iter_mut().zip(&weights[first..first + G]) {
        for p in 0..P {
            factors[p] = isa.splat_f64s(-weights[p]);
        }
    }
    for i in 0..length / S::F64_LANES {
        for p in 0..P {
            let mut value = vectors[p].0[i];
            for g in 0..G {
                value = isa.mul_add_e_f64s(factors[g][p], basis[g].0[i], value);
            }
            vectors[p].0[i] = value;
        }
    }
    if length.is_multiple_of(S::F64_LANES) {
        return;
    }
    for (p, (_, rest)) in vectors.iter_mut().enumerate() {
        let mut value = isa.partial_load_f64s(rest);
        for g in 0..G {
            value = isa.mul_add_e_f64s(factors[g][p], isa.partial_load_f64s(basis[g].1), value);
        }
        isa.partial_store_f64s(rest, value);
    }
}
