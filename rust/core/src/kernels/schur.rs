//! The complex Schur form A = Q T Q* of a small real matrix, and its invariant subspaces.
//!
//! The eigenvectors of a repeated eigenvalue all point one way, but the subspace that belongs to it
//! is well defined. faer keeps its own Schur form private.

use faer::{Mat, MatRef, c64};

use crate::runtime::{Error, Job, Result};

/// QR steps for one eigenvalue. Two or three are usual; this is LAPACK's least limit.
const MOST_STEPS: usize = 300;
/// Every so many steps an arbitrary shift breaks a cycle, as a permutation matrix causes.
const STEPS_TO_A_KICK: usize = 10;

#[derive(Clone)]
pub struct Schur {
    t: Mat<c64>,
    q: Mat<c64>,
}

impl Schur {
    pub fn new(matrix: MatRef<'_, f64>, job: &Job) -> Result<Self> {
        let size = matrix.nrows();
        let t = Mat::from_fn(size, size, |i, j| c64::from(matrix[(i, j)]));
        let mut schur = Self { t, q: Mat::from_fn(size, size, |i, j| f64::from(i == j).into()) };
        for column in 0..size {
            job.check()?;
            (column + 2..size).rev().for_each(|row| schur.annihilate(row, column));
        }
        let negligible = f64::EPSILON * matrix.norm_l2();
        for last in (1..size).rev() {
            for step in 1.. {
                job.check()?;
                let split = (1..=last).rfind(|&k| schur.t[(k, k - 1)].norm() <= negligible);
                if let Some(k) = split {
                    schur.t[(k, k - 1)] = c64::ZERO;
                }
                if split == Some(last) {
                    break;
                }
                if step > MOST_STEPS {
                    let what = format!("the search for {size} roots");
                    return Err(Error::NoConvergence { what, fix: "try another window or rank" });
                }
                schur.qr_step(split.unwrap_or(0), last, step % STEPS_TO_A_KICK == 0);
            }
        }
        Ok(schur)
    }

    pub fn eigenvalues(&self) -> Vec<c64> {
        (0..self.t.nrows()).map(|k| self.t[(k, k)]).collect()
    }

    /// The real and imaginary parts of an orthonormal basis of the subspace that belongs to the
    /// `eigenvalues` at these places, side by side.
    pub fn subspace(&self, places: &[usize]) -> Mat<f64> {
        let (mut sorted, mut places) = (self.clone(), places.to_vec());
        places.sort_unstable();
        for (front, &place) in places.iter().enumerate() {
            for k in (front..place).rev() {
                let t = &sorted.t;
                // The eigenvector of the lower one turns onto the upper axis.
                sorted.rotate(k, t[(k, k + 1)], t[(k + 1, k + 1)] - t[(k, k)]);
                sorted.t[(k + 1, k)] = c64::ZERO;
            }
        }
        Mat::from_fn(self.q.nrows(), 2 * places.len(), |i, j| {
            let entry = sorted.q[(i, j / 2)];
            if j % 2 == 0 { entry.re } else { entry.im }
        })
    }

    /// One implicit step on the rows from `first` to `last`, with Wilkinson's shift.
    fn qr_step(&mut self, first: usize, last: usize, kick: bool) {
        let t = &self.t;
        let (corner, below) = (t[(last, last)], t[(last, last - 1)]);
        let half = (t[(last - 1, last - 1)] - corner) * 0.5;
        let root = (half * half + t[(last - 1, last)] * below).sqrt();
        let nearer = if (half * root.conj()).re > 0.0 { half - root } else { half + root };
        let shift = corner + if kick { c64::new(0.75, 0.5) * below.norm() } else { nearer };
        self.rotate(first, t[(first, first)] - shift, t[(first + 1, first)]);
        (first + 2..=last).for_each(|row| self.annihilate(row, row - 2));
    }

    /// Makes an entry zero against the one above it.
    fn annihilate(&mut self, row: usize, column: usize) {
        self.rotate(row - 1, self.t[(row - 1, column)], self.t[(row, column)]);
        self.t[(row, column)] = c64::ZERO;
    }

    /// Turns axes k and k + 1 so that the vector (a, b) lies on the first.
    fn rotate(&mut self, k: usize, a: c64, b: c64) {
        let length = a.norm().hypot(b.norm());
        if length == 0.0 {
            return;
        }
        let (c, s) = (a / length, b / length);
        for j in 0..self.t.ncols() {
            let (x, y) = (self.t[(k, j)], self.t[(k + 1, j)]);
            (self.t[(k, j)], self.t[(k + 1, j)]) = (c.conj() * x + s.conj() * y, c * y - s * x);
        }
        for matrix in [&mut self.t, &mut self.q] {
            for i in 0..matrix.nrows() {
                let (x, y) = (matrix[(i, k)], matrix[(i, k + 1)]);
                (matrix[(i, k)], matrix[(i, k + 1)]) = (c * x + s * y, c.conj() * y - s.conj() * x);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    /// The real eigenvalues, and those on the right, are each closed under conjugation.
    fn check(matrix: &Mat<f64>) {
        let schur = Schur::new(matrix.as_ref(), &Job::new(1)).unwrap();
        let roots = schur.eigenvalues();
        let right: Vec<usize> = (0..roots.len()).filter(|&k| roots[k].re > 0.3).collect();
        let parts = schur.subspace(&right);
        let projector = &parts * parts.transpose();
        let image = matrix * &projector;
        assert!((&projector * &projector - &projector).norm_max() < 1e-10);
        assert!((&projector * &image - &image).norm_max() < 1e-10);
        let trace: f64 = (0..roots.len()).map(|k| image[(k, k)]).sum();
        assert!((trace - right.iter().map(|&k| roots[k].re).sum::<f64>()).abs() < 1e-10);
    }

    #[test]
    fn subspaces_are_real_and_invariant() {
        let mut random = rand_pcg::Pcg64Mcg::seed_from_u64(0);
        for size in 1..25 {
            check(&Mat::from_fn(size, size, |_, _| random.random_range(-1.0..1.0)));
            check(&Mat::from_fn(size, size, |i, j| f64::from((i + 1) % size == j)));
            check(&Mat::zeros(size, size));
        }
    }

    #[test]
    fn a_repeated_eigenvalue_keeps_its_subspace() {
        // The recurrence of a parabola plus a wave of period 4: (z - 1)^3 (z^2 + 1).
        let last = [1.0, -3.0, 4.0, -4.0, 3.0];
        check(&Mat::from_fn(5, 5, |i, j| if i == 4 { last[j] } else { f64::from(j == i + 1) }));
    }
}
