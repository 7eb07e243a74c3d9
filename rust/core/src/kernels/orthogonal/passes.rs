//! Passes over a basis of long vectors. They are bound by memory, so each serves P vectors at once
//! and reads four basis vectors side by side, one slab of rows at a time.

use std::ops::Deref;

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatRef, Par};
use pulp::{Simd, WithSimd};

use crate::kernels::buffer::Buffer;
use crate::kernels::simd::{arch, dot};
use crate::runtime::{Job, parallel};

const SLAB: usize = 4096;

pub trait Vector: Deref<Target = [f64]> + Sync {}
impl<T: Deref<Target = [f64]> + Sync> Vector for T {}

/// The product of each basis vector with each of `vectors`.
pub fn dots<const P: usize>(
    basis: &[impl Vector],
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
        arch().dispatch(Dots { basis, start: *start, vectors, sums });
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
    let mut slabs: Vec<_> = slabs(vectors).map(|slab| (slab, [[0.0; P]; P])).collect();
    // Backwards: it starts on what `dots` left in the cache, and ends where the next `dots` starts.
    slabs.reverse();
    parallel::for_each(job, &mut slabs, &|((start, vectors), gram)| {
        arch().dispatch(Subtract { basis, start: *start, weights, vectors });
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
        arch().dispatch(
            #[inline(always)]
            || {
                for (a, b) in a.iter_mut().zip(b.iter_mut()) {
                    *a *= first;
                    *b = (*b - factor[0][1] * *a) * second;
                }
            },
        );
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

struct Dots<'a, B, const P: usize> {
    basis: &'a [B],
    start: usize,
    vectors: [&'a [f64]; P],
    sums: &'a mut [[f64; P]],
}

impl<B: Vector, const P: usize> WithSimd for Dots<'_, B, P> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let fours = self.basis.len() / 4 * 4;
        for first in (0..fours).step_by(4) {
            self.group::<S, 4>(simd, first);
        }
        match self.basis.len() - fours {
            0 => {}
            1 => self.group::<S, 1>(simd, fours),
            2 => self.group::<S, 2>(simd, fours),
            _ => self.group::<S, 3>(simd, fours),
        }
    }
}

/// G basis vectors from `first` on, cut to the slab, each as whole SIMD vectors and a remainder.
#[inline(always)]
fn columns<S: Simd, const G: usize>(
    basis: &[impl Vector],
    start: usize,
    length: usize,
) -> [(&[S::f64s], &[f64]); G] {
    let mut columns = [(&[][..], &[][..]); G];
    for g in 0..G {
        columns[g] = S::as_simd_f64s(&basis[g][start..start + length]);
    }
    columns
}

impl<B: Vector, const P: usize> Dots<'_, B, P> {
    #[inline(always)]
    fn group<S: Simd, const G: usize>(&mut self, simd: S, first: usize) {
        let length = self.vectors[0].len();
        let basis = columns::<S, G>(&self.basis[first..], self.start, length);
        let vectors = columns::<S, P>(&self.vectors, 0, length);
        let mut sums = [[simd.splat_f64s(0.0); P]; G];
        for i in 0..length / S::F64_LANES {
            for g in 0..G {
                for p in 0..P {
                    sums[g][p] = simd.mul_add_e_f64s(basis[g].0[i], vectors[p].0[i], sums[g][p]);
                }
            }
        }
        for g in 0..G {
            for p in 0..P {
                let (a, b) =
                    (simd.partial_load_f64s(basis[g].1), simd.partial_load_f64s(vectors[p].1));
                self.sums[first + g][p] =
                    simd.reduce_sum_f64s(simd.mul_add_e_f64s(a, b, sums[g][p]));
            }
        }
    }
}

struct Subtract<'a, 'b, B, const P: usize> {
    basis: &'a [B],
    start: usize,
    weights: &'a [[f64; P]],
    vectors: &'a mut [&'b mut [f64]; P],
}

impl<B: Vector, const P: usize> WithSimd for Subtract<'_, '_, B, P> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let fours = self.basis.len() / 4 * 4;
        for first in (0..fours).step_by(4) {
            self.group::<S, 4>(simd, first);
        }
        match self.basis.len() - fours {
            0 => {}
            1 => self.group::<S, 1>(simd, fours),
            2 => self.group::<S, 2>(simd, fours),
            _ => self.group::<S, 3>(simd, fours),
        }
    }
}

impl<B: Vector, const P: usize> Subtract<'_, '_, B, P> {
    #[inline(always)]
    fn group<S: Simd, const G: usize>(&mut self, simd: S, first: usize) {
        let length = self.vectors[0].len();
        let basis = columns::<S, G>(&self.basis[first..], self.start, length);
        let mut vectors = self.vectors.each_mut().map(|v| S::as_mut_simd_f64s(&mut v[..length]));
        let mut weights = [[simd.splat_f64s(0.0); P]; G];
        for (splats, weights) in weights.iter_mut().zip(&self.weights[first..first + G]) {
            for p in 0..P {
                splats[p] = simd.splat_f64s(-weights[p]);
            }
        }
        for i in 0..length / S::F64_LANES {
            for p in 0..P {
                let mut value = vectors[p].0[i];
                for g in 0..G {
                    value = simd.mul_add_e_f64s(weights[g][p], basis[g].0[i], value);
                }
                vectors[p].0[i] = value;
            }
        }
        if length.is_multiple_of(S::F64_LANES) {
            return;
        }
        for (p, (_, rest)) in vectors.iter_mut().enumerate() {
            let mut value = simd.partial_load_f64s(rest);
            for g in 0..G {
                value =
                    simd.mul_add_e_f64s(weights[g][p], simd.partial_load_f64s(basis[g].1), value);
            }
            simd.partial_store_f64s(rest, value);
        }
    }
}
