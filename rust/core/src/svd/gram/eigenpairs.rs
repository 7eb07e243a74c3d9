//! The leading eigenvectors of a positive semidefinite matrix, from its tridiagonal form T.
//!
//! Each lane follows one eigenvalue. Bisection on Sturm sequences finds it, the twisted
//! factorisation of T - value I gives its vector, and the residual is checked.

use faer::Mat;

use super::tridiagonal::Tridiagonal;
use crate::kernels::householder::reflect_all;
use crate::kernels::orthogonal::{self, columns_mut};
use crate::kernels::simd::{Isa, LANES, Lanes, dot_lanes, kernel};
use crate::runtime::Job;

/// Enough to narrow the range from 0 to 1 down to rounding.
const HALVINGS: usize = 54;
/// The Sturm sequence shrinks at every row, so it is rescaled after this many.
const RESCALE_EVERY: usize = 6;
const LARGEST_RESIDUAL: f64 = 64.0 * f64::EPSILON;
/// A vector this far from orthogonal to the others belongs to a tie, which needs a better solver.
const LEAST_INDEPENDENCE: f64 = 0.99;
/// Stands in for a zero that would be a divisor, or would stop the Sturm sequence for good.
const TINY: f64 = f64::EPSILON * f64::EPSILON / 16.0;

/// Orthonormal vectors, unless the last eigenvalue is below `least_ratio` times the trace, or two
/// are tied.
#[inline(never)]
pub(super) fn leading<S: Isa>(
    isa: S,
    matrix: &Tridiagonal,
    count: usize,
    least_ratio: f64,
    job: &Job,
) -> Option<Mat<f64>> {
    let (scaled, size) = (UnitTrace::of(matrix)?, matrix.diagonal.len());
    let mut vectors = Mat::zeros(size, count);
    let mut columns: Vec<&mut [f64]> = columns_mut(&mut vectors).collect();
    let mut lanes = isa.zeros(3 * size);
    let (strip, scratch) = lanes.split_at_mut(size);
    let mut found = Vec::with_capacity(count);
    for (index, column) in columns.iter_mut().enumerate() {
        if index % LANES == 0 {
            let (values, residuals) = kernel!(isa, {
                let values = scaled.bisect(isa, index);
                let residuals = scaled.twisted_solve(isa, values, strip, scratch);
                reflect_all(isa, strip, &matrix.reflections);
                (values.to_array(), residuals.to_array())
            });
            let sound = |k: usize| values[k] >= least_ratio && residuals[k] <= LARGEST_RESIDUAL;
            if !(0..LANES.min(count - index)).all(sound) {
                return None;
            }
        }
        column.iter_mut().zip(&*strip).for_each(|(to, row)| *to = row.to_array()[index % LANES]);
        if orthogonal::normalize(&found, column, 0.0, job) < LEAST_INDEPENDENCE {
            return None;
        }
        found.push(&**column);
    }
    Some(vectors)
}

/// T over its trace, so that the eigenvalues lie between 0 and 1.
struct UnitTrace {
    diagonal: Vec<f64>,
    beside: Vec<f64>,
    /// Minus the square of the entry that joins rows k - 1 and k.
    couplings: Vec<f64>,
}

impl UnitTrace {
    fn of(matrix: &Tridiagonal) -> Option<Self> {
        let trace: f64 = matrix.diagonal.iter().sum();
        let scaled = |values: &[f64]| values.iter().map(|value| value / trace).collect::<Vec<_>>();
        let (diagonal, beside) = (scaled(&matrix.diagonal), scaled(&matrix.beside));
        let couplings = [0.0].iter().chain(&beside).map(|b| -(b * b).max(TINY)).collect();
        (trace > 0.0).then_some(Self { diagonal, beside, couplings })
    }

    /// The eigenvalues from the `first` largest on.
    #[inline(always)]
    fn bisect<S: Isa>(&self, isa: S, first: usize) -> Lanes<S> {
        let places = isa.lanes(std::array::from_fn(|lane| (first + lane) as f64));
        let (mut middle, mut step) = (isa.splat(0.5), isa.splat(0.25));
        for _ in 0..HALVINGS {
            middle = places.if_below(self.count_above(isa, middle), middle + step, middle - step);
            step = step * isa.splat(0.5);
        }
        middle
    }

    /// The leading minors of T - x I keep their sign once for each eigenvalue above x.
    #[inline(always)]
    fn count_above<S: Isa>(&self, isa: S, x: Lanes<S>) -> Lanes<S> {
        let (zero, one) = (isa.splat(0.0), isa.splat(1.0));
        let (mut minor, mut previous, mut sign) = (one, zero, one);
        let mut balance = isa.splat(self.diagonal.len() as f64);
        let rows = self.diagonal.chunks(RESCALE_EVERY).zip(self.couplings.chunks(RESCALE_EVERY));
        for (diagonal, couplings) in rows {
            // The size from before these rows is good enough, and its division overlaps with them.
            let factor = one / (minor.abs() + previous.abs());
            for (&entry, &coupling) in diagonal.iter().zip(couplings) {
                let older = isa.splat(coupling) * previous;
                (previous, minor) = (minor, (isa.splat(entry) - x).mul_add(minor, older));
                let new_sign = minor.if_below(zero, isa.splat(-1.0), one);
                (sign, balance) = (new_sign, sign.mul_add(new_sign, balance));
            }
            (minor, previous) = (minor * factor, previous * factor);
        }
        balance * isa.splat(0.5)
    }

    /// Solves (T - value I) z = g e(k) for a unit vector z, at the k where |g| is least, and
    /// returns |g|.
    #[inline(always)]
    fn twisted_solve<S: Isa>(
        &self,
        isa: S,
        values: Lanes<S>,
        z: &mut [Lanes<S>],
        scratch: &mut [Lanes<S>],
    ) -> Lanes<S> {
        let (size, zero, one) = (z.len(), isa.splat(0.0), isa.splat(1.0));
        // The pivots of elimination from the top, and from the bottom.
        let (upper, lower) = scratch.split_at_mut(size);
        let mut taken = [zero; 2];
        for (top, bottom) in (0..size).zip((0..size).rev()) {
            upper[top] = nonzero(isa, isa.splat(self.diagonal[top]) - values + taken[0]);
            lower[bottom] = nonzero(isa, isa.splat(self.diagonal[bottom]) - values + taken[1]);
            taken[0] = isa.splat(self.couplings[(top + 1).min(size - 1)]) / upper[top];
            taken[1] = isa.splat(self.couplings[bottom]) / lower[bottom];
        }
        let (mut twist, mut least) = (zero, isa.splat(f64::INFINITY));
        for (k, &entry) in self.diagonal.iter().enumerate() {
            let g = (upper[k] + lower[k] - (isa.splat(entry) - values)).abs();
            twist = g.if_below(least, isa.splat(k as f64), twist);
            least = g.if_below(least, g, least);
        }
        z[size - 1] = one;
        for (k, &beside) in self.beside.iter().enumerate().rev() {
            let above = isa.splat(-beside) / upper[k] * z[k + 1];
            z[k] = isa.splat(k as f64).if_below(twist, above.flushed(), one);
        }
        for (k, &beside) in self.beside.iter().enumerate() {
            let below = isa.splat(-beside) / lower[k + 1] * z[k];
            z[k + 1] = isa.splat(k as f64).if_below(twist, z[k + 1], below.flushed());
        }
        let length = dot_lanes(isa, z, &*z).sqrt();
        let inverse = one / length;
        for entry in z {
            *entry = *entry * inverse;
        }
        // NaN if the vector overflowed.
        least * inverse + zero * length
    }
}

#[inline(always)]
fn nonzero<S: Isa>(isa: S, pivot: Lanes<S>) -> Lanes<S> {
    pivot.abs().if_below(isa.splat(TINY), isa.splat(TINY), pivot)
}
