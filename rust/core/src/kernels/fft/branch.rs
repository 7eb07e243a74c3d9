//! The radix-4 part of the transform, on one branch of 4^d vectors, or on its two halves of 4^d.
//!
//! A node holds a polynomial modulo x^n - w^4, and its children the remainders modulo
//! x^(n/4) - w i^k. The tree is walked depth first, so each piece is transformed, multiplied and
//! transformed back while it is in the cache, and nothing is ever reordered.

use super::complex::{
    Complex, add, add_and_sub_turned, add_scaled, load, mul, splat, sub, turn, vectors, vectors_mut,
};
use crate::kernels::buffer::prefetch;
use crate::kernels::simd::Isa;

/// w, w^2 and w^3. The children of node j are 4j + 1 to 4j + 4.
type Node = [[f64; 2]; 3];

/// Vectors that are taken through the lowest levels together.
const TILE: usize = 64;
const MOST_LANES: usize = 8;

/// The factors of one branch.
pub struct Tree {
    /// If the branch is halved first: the halves are the remainders modulo x^(n/2) - s and + s.
    halving: Option<[f64; 2]>,
    /// Those of each half in turn.
    nodes: Vec<Node>,
}

impl Tree {
    /// For a polynomial of n = `length` vectors, modulo x^n - exp(2 pi i fraction).
    pub fn new(fraction: f64, length: usize) -> Self {
        let parts = 1 + length.ilog2() as usize % 2;
        let mut nodes = Vec::with_capacity(length / 3);
        for part in 0..parts {
            let mut turns = vec![(fraction + part as f64) / (4 * parts) as f64];
            for node in 1..length / parts / 3 {
                turns.push((turns[(node - 1) / 4] + ((node - 1) % 4) as f64 / 4.0) / 4.0);
            }
            nodes.extend(turns.iter().map(|w| [turn(*w), turn(2.0 * w), turn(3.0 * w)]));
        }
        Self { halving: (parts == 2).then(|| turn(fraction / 2.0)), nodes }
    }
}

pub enum Task<'a> {
    Forward,
    /// The transpose of the forward transform.
    Back,
    /// Forward, a Hankel product with this spectrum at each leaf, and back.
    Correlate(&'a [f64]),
    /// Forward, then adds the product with `factor` to `sums`.
    Convolve {
        factor: &'a [f64],
        sums: &'a mut [f64],
    },
}

/// Walks the tree over the branch in `data`.
#[inline(always)]
pub fn walk<S: Isa>(isa: S, data: &mut [f64], tree: &Tree, task: &mut Task) {
    let data = vectors_mut::<S>(data);
    let levels = data.len().ilog2() / 2;
    let part = 1 << (2 * levels);
    let tile = TILE.min(part);
    let forward = !matches!(task, Task::Back);
    if let (Some(factor), true) = (tree.halving, forward) {
        halves::<S, true>(isa, data, factor);
    }
    for start in (0..data.len()).step_by(tile) {
        let end = start + tile;
        // Those of a level, from the one that holds `start`.
        let nodes = |level: u32| {
            let (first, shift) = (start / part * (part / 3), 2 * (levels - level));
            &tree.nodes[first + (1 << (2 * level)) / 3 + ((start % part) >> shift)..]
        };
        for level in 0..if forward { levels } else { 0 } {
            let shift = 2 * (levels - level);
            if start.trailing_zeros() >= shift {
                let span = &mut data[start..start + tile.max(1 << shift)];
                butterflies::<S, true>(isa, span, 1 << shift, nodes(level));
            }
        }
        let parents = nodes(levels - 1);
        let own = &mut data[start..end];
        match task {
            Task::Forward => continue,
            Task::Back => {}
            Task::Correlate(spectrum) => {
                multiply::<S, true>(isa, own, &vectors::<S>(spectrum)[start..end], parents);
            }
            Task::Convolve { factor, sums } => {
                multiply::<S, false>(isa, own, &vectors::<S>(factor)[start..end], parents);
                for (sum, product) in vectors_mut::<S>(sums)[start..end].iter_mut().zip(own) {
                    *sum = add(isa, *sum, *product);
                }
                continue;
            }
        }
        for level in (0..levels).rev() {
            let shift = 2 * (levels - level);
            if end.trailing_zeros() >= shift {
                let span = &mut data[end - tile.max(1 << shift)..end];
                butterflies::<S, false>(isa, span, 1 << shift, nodes(level));
            }
        }
    }
    if let (Some(factor), Task::Back | Task::Correlate(_)) = (tree.halving, task) {
        halves::<S, false>(isa, data, factor);
    }
}

/// Splits a branch in two, or in the transpose merges it.
#[inline(always)]
fn halves<S: Isa, const FORWARD: bool>(isa: S, data: &mut [Complex<S>], factor: [f64; 2]) {
    let (factor, (low, high)) = (splat(isa, factor), data.split_at_mut(data.len() / 2));
    for (a, b) in low.iter_mut().zip(high) {
        let x = if FORWARD { mul(isa, *b, factor) } else { *b };
        let difference = sub(isa, *a, x);
        *a = add(isa, *a, x);
        *b = if FORWARD { difference } else { mul(isa, difference, factor) };
    }
}

/// Splits, or in the transpose merges, consecutive nodes of `size` vectors.
#[inline(always)]
fn butterflies<S: Isa, const FORWARD: bool>(
    isa: S,
    data: &mut [Complex<S>],
    size: usize,
    nodes: &[Node],
) {
    for (piece, node) in data.chunks_exact_mut(size).zip(nodes) {
        let w = [splat(isa, node[0]), splat(isa, node[1]), splat(isa, node[2])];
        let (low, high) = piece.split_at_mut(size / 2);
        let ((a, b), (c, d)) = (low.split_at_mut(size / 4), high.split_at_mut(size / 4));
        for (((a, b), c), d) in a.iter_mut().zip(b).zip(c).zip(d) {
            let x = if FORWARD { twist(isa, [*b, *c, *d], w) } else { [*b, *c, *d] };
            let (even, odd) = (add(isa, *a, x[1]), add(isa, x[0], x[2]));
            let turned = add_and_sub_turned(isa, sub(isa, *a, x[1]), sub(isa, x[0], x[2]));
            let y = [turned[0], sub(isa, even, odd), turned[1]];
            *a = add(isa, even, odd);
            [*b, *c, *d] = if FORWARD { y } else { twist(isa, y, w) };
        }
    }
}

#[inline(always)]
fn twist<S: Isa>(isa: S, x: [Complex<S>; 3], w: [Complex<S>; 3]) -> [Complex<S>; 3] {
    [mul(isa, x[0], w[0]), mul(isa, x[1], w[1]), mul(isa, x[2], w[2])]
}

/// A leaf is a polynomial across the W lanes, modulo z^W - root. Multiplying by g there is a
/// Toeplitz matrix made of (root g, g), and its transposed form a Hankel one made of (g, root g).
#[inline(always)]
fn multiply<S: Isa, const HANKEL: bool>(
    isa: S,
    data: &mut [Complex<S>],
    factors: &[Complex<S>],
    parents: &[Node],
) {
    // A batch is written out before any of it is read, since a load across two recent stores stalls.
    const BATCH: usize = 16;
    let (lanes, zero) = (S::F64_LANES, splat(isa, [0.0; 2]));
    const { assert!(S::F64_LANES <= MOST_LANES) };
    #[repr(align(64))]
    struct Extended([[[f64; 2 * MOST_LANES]; 2]; BATCH]);
    let extended = &mut Extended([[[0.0; 2 * MOST_LANES]; 2]; BATCH]).0;
    let batches = data.chunks_mut(BATCH).zip(factors.chunks(BATCH)).zip(parents.chunks(BATCH / 4));
    for ((data, factors), parents) in batches {
        for ((four, factors), parent) in
            extended.chunks_exact_mut(4).zip(factors.chunks_exact(4)).zip(parents)
        {
            let [re, im] = parent[0];
            let roots = [[re, im], [-im, re], [-re, -im], [im, -re]];
            for k in 0..4 {
                let wrapped = mul(isa, factors[k], splat(isa, roots[k]));
                for part in 0..2 {
                    let halves = S::as_mut_simd_f64s(&mut four[k][part]).0;
                    halves[usize::from(!HANKEL)] = factors[k][part];
                    halves[usize::from(HANKEL)] = wrapped[part];
                }
            }
        }
        for (index, (value, [re, im])) in data.iter_mut().zip(extended.iter()).enumerate() {
            // The processor does not foresee factors that are read in bursts of one tile.
            prefetch(factors, index + TILE);
            let scalars: &[f64] = bytemuck::cast_slice(&value[..]);
            let (mut by_real, mut by_imaginary) = (zero, zero);
            for j in 0..lanes {
                let start = if HANKEL { j } else { lanes - j };
                let column = [load(isa, re, start), load(isa, im, start)];
                by_real = add_scaled(isa, by_real, scalars[j], column);
                by_imaginary = add_scaled(isa, by_imaginary, scalars[lanes + j], column);
            }
            *value = add_and_sub_turned(isa, by_real, by_imaginary)[0];
        }
    }
}
