//! Householder's reduction of a small symmetric matrix, A = Q T Q'.
//!
//! One pass over the matrix applies a reflection and multiplies by the next one's vector.

use crate::kernels::householder::householder;
use crate::kernels::simd::{Isa, LANES, Lanes, Matrix, dot_with, kernel, strips};

pub(super) struct Tridiagonal {
    pub diagonal: Vec<f64>,
    /// Entry k joins rows k and k + 1.
    pub beside: Vec<f64>,
    /// Q is the product of I - u u' over these rows u, of which row j starts with j + 1 zeros.
    pub reflections: Vec<f64>,
}

impl Tridiagonal {
    /// `rows` holds A, each row padded with zeros to whole strips.
    #[inline(never)]
    pub fn new<S: Isa>(isa: S, mut rows: Vec<f64>, size: usize) -> Self {
        let width = size.next_multiple_of(LANES);
        let mut a = Matrix::zeros(isa, size, size);
        let (mut diagonal, mut beside) = (vec![0.0; size], vec![0.0; size - 1]);
        // The reflection still to be applied adds v w' + w v'; the next one has u and p = A u.
        let [mut v, mut w, mut p] = [(); 3].map(|()| vec![0.0; width]);
        kernel!(isa, {
            for strip in 0..strips(size) {
                for (to, row) in a.strip_mut(strip).iter_mut().zip(rows.chunks_exact(width)) {
                    *to = isa.load(row, strip * LANES);
                }
            }
            for (j, u) in rows.chunks_exact_mut(width).enumerate() {
                for strip in j / LANES..strips(size) {
                    let across = [isa.load(&v, strip * LANES), isa.load(&w, strip * LANES)];
                    reflected(isa, a.strip(strip)[j], across, v[j], w[j]).store(u, strip * LANES);
                }
                diagonal[j] = u[j];
                u[..=j].fill(0.0);
                if j + 1 == size {
                    break;
                }
                beside[j] = householder(isa, &mut u[j + 1..size]);
                let later = (j + 1) / LANES..strips(size);
                for strip in later.clone() {
                    let across = [isa.load(&v, strip * LANES), isa.load(&w, strip * LANES)];
                    let down = v[j + 1..].iter().zip(&w[j + 1..]).zip(&u[j + 1..]);
                    let mut sums = [isa.splat(0.0); 2];
                    for (row, ((v, w), u)) in a.strip_mut(strip)[j + 1..size].iter_mut().zip(down) {
                        let new = reflected(isa, *row, across, *v, *w);
                        *row = new;
                        // Two sums take turns, which hides the latency of the multiply-add.
                        sums = [sums[1], new.mul_add(isa.splat(*u), sums[0])];
                    }
                    (sums[0] + sums[1]).store(&mut p, strip * LANES);
                }
                let first = later.start * LANES;
                let half = isa.splat(0.5 * dot_with(isa, &u[first..], &p[first..]));
                for strip in later {
                    let u = isa.load(u, strip * LANES);
                    u.store(&mut v, strip * LANES);
                    (half * u - isa.load(&p, strip * LANES)).store(&mut w, strip * LANES);
                }
            }
        });
        Self { diagonal, beside, reflections: rows }
    }
}

/// A piece of a row of A + v w' + w v', from the pieces of v and w and their entries in that row.
#[inline(always)]
fn reflected<S: Isa>(isa: S, row: Lanes<S>, pieces: [Lanes<S>; 2], v: f64, w: f64) -> Lanes<S> {
    pieces[1].mul_add(isa.splat(v), pieces[0].mul_add(isa.splat(w), row))
}
