//! Householder's reduction of a small symmetric matrix, A = Q T Q', from the last column back.
//!
//! One pass over the matrix applies a reflection and multiplies by the next one's vector.

use bytemuck::{cast_slice, cast_slice_mut};
use faer::Mat;
use pulp::{Simd, WithSimd};

use crate::orthogonal::columns_mut;
use crate::simd::{arch, dot_with};

/// A column this short is zero: its square would underflow.
const NEGLIGIBLE: f64 = 1e-140;

pub(super) struct Tridiagonal {
    pub diagonal: Vec<f64>,
    /// Entry k joins rows k and k + 1.
    pub beside: Vec<f64>,
    /// Column k holds, above its diagonal, the u of the reflection I - u u'.
    reflections: Mat<f64>,
}

impl Tridiagonal {
    pub fn new(matrix: &Mat<f64>) -> Self {
        arch().dispatch(Reduce(matrix))
    }

    /// Turns eigenvectors of T into those of A.
    pub fn transform_back(&self, vectors: &mut Mat<f64>) {
        arch().dispatch(Reflect(&self.reflections, vectors));
    }
}

struct Reduce<'a>(&'a Mat<f64>);

impl WithSimd for Reduce<'_> {
    type Output = Tridiagonal;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Tridiagonal {
        let (size, lanes) = (self.0.nrows(), size_of::<S::f64s>() / size_of::<f64>());
        let (strips, zero) = (size.div_ceil(lanes), simd.splat_f64s(0.0));
        // Each strip of `lanes` rows is contiguous, one register a column.
        let mut matrix = vec![zero; strips * size];
        // The reflection still to be applied is A - v w' - w v'; the next one has u and p = A u.
        let (mut u, mut p) = (vec![zero; strips], vec![zero; strips]);
        let (mut v, mut w) = (u.clone(), p.clone());
        for j in 0..size {
            cast_slice_mut(&mut u)[..size].copy_from_slice(self.0.col_as_slice(j));
            for (strip, &entries) in u.iter().enumerate() {
                matrix[strip * size + j] = entries;
            }
        }
        let (mut diagonal, mut beside) = (vec![0.0; size], vec![0.0; size - 1]);
        let mut reflections = Mat::zeros(size, size);
        for k in (0..size).rev() {
            let (v_at, w_at): (&[f64], &[f64]) = (cast_slice(&v), cast_slice(&w));
            for s in 0..=k / lanes {
                u[s] = reflected(simd, matrix[s * size + k], v[s], w[s], v_at[k], w_at[k]);
            }
            let u_at: &mut [f64] = &mut cast_slice_mut(&mut u)[..(k / lanes + 1) * lanes];
            diagonal[k] = u_at[k];
            if k == 0 {
                break;
            }
            u_at[k..].fill(0.0);
            let length = dot_with(simd, u_at, u_at).sqrt();
            let mut factor = 0.0;
            if length > NEGLIGIBLE {
                beside[k - 1] = -length.copysign(u_at[k - 1]);
                u_at[k - 1] -= beside[k - 1];
                factor = (length * u_at[k - 1].abs()).sqrt().recip();
            }
            for entry in u_at.iter_mut() {
                *entry *= factor;
            }
            let u_at = &u_at[..k];
            reflections.col_as_slice_mut(k)[..k].copy_from_slice(u_at);
            let active = k.div_ceil(lanes);
            for s in 0..active {
                let (strip, mut sums) = (&mut matrix[s * size..][..k], [zero; 2]);
                let (vs, ws) = (v[s], w[s]);
                for (entry, ((&vj, &wj), &uj)) in
                    strip.iter_mut().zip(v_at.iter().zip(w_at).zip(u_at))
                {
                    *entry = reflected(simd, *entry, vs, ws, vj, wj);
                    // Two sums take turns, which hides the latency of the multiply-add.
                    sums = [sums[1], simd.mul_add_e_f64s(*entry, simd.splat_f64s(uj), sums[0])];
                }
                p[s] = simd.add_f64s(sums[0], sums[1]);
            }
            let half = -0.5 * dot_with(simd, cast_slice(&u[..active]), cast_slice(&p[..active]));
            for s in 0..active {
                (v[s], w[s]) = (u[s], simd.mul_add_e_f64s(u[s], simd.splat_f64s(half), p[s]));
            }
        }
        Tridiagonal { diagonal, beside, reflections }
    }
}

#[inline(always)]
fn reflected<S: Simd>(
    simd: S,
    entry: S::f64s,
    v: S::f64s,
    w: S::f64s,
    vj: f64,
    wj: f64,
) -> S::f64s {
    let first = simd.mul_add_e_f64s(simd.neg_f64s(v), simd.splat_f64s(wj), entry);
    simd.mul_add_e_f64s(simd.neg_f64s(w), simd.splat_f64s(vj), first)
}

struct Reflect<'a>(&'a Mat<f64>, &'a mut Mat<f64>);

impl WithSimd for Reflect<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let mut vectors: Vec<&mut [f64]> = columns_mut(self.1).collect();
        let size = self.0.ncols();
        for k in 1..size {
            // The zeros below the diagonal round the length up to whole registers.
            let u = &self.0.col_as_slice(k)[..k.next_multiple_of(8).min(size)];
            for vector in &mut vectors {
                let along = dot_with(simd, u, &vector[..u.len()]);
                for (entry, u) in vector.iter_mut().zip(u) {
                    *entry -= along * u;
                }
            }
        }
    }
}
