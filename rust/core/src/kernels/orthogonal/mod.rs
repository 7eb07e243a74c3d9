//! Gram-Schmidt against an orthonormal basis, repeated wherever a pass cancels much of a vector.

mod passes;

use rand::RngExt;
use rand_pcg::Pcg64Mcg;

pub use self::passes::{Vector, dots, rotate, subtract};
use super::simd::dot;
use crate::runtime::Job;

/// Upper triangular: old vector b is the sum over a of `factor[a][b]` times new vector a.
pub type Factor = [[f64; 2]; 2];

/// A pair is normalised from its Gram matrix while the squared sine of its angle is above this.
const LEAST_SQUARED_SINE: f64 = 0.05;

/// The same random directions in every call, so that results repeat.
pub struct Directions(Pcg64Mcg);

impl Default for Directions {
    fn default() -> Self {
        Self(Pcg64Mcg::new(0xcafe_f00d_d15e_a5e5))
    }
}

impl Directions {
    pub fn fill(&mut self, vector: &mut [f64]) {
        vector.fill_with(|| self.0.random::<f64>() - 0.5);
    }

    /// A unit vector orthogonal to `basis`, or zeros if that spans the whole space.
    pub fn extend(&mut self, basis: &[impl Vector], vector: &mut [f64], job: &Job) {
        if basis.len() >= vector.len() {
            return vector.fill(0.0);
        }
        // A draw fails only if it lies in the span, or if the basis is not finite.
        for _ in 0..8 {
            self.fill(vector);
            if normalize(basis, vector, 1e-8, job) > 0.0 {
                return;
            }
        }
    }
}

/// Makes `vector` a unit vector orthogonal to `basis`, and returns the length of its part outside.
/// If that is `floor` or less, the vector and the result are zero.
pub fn normalize(basis: &[impl Vector], vector: &mut [f64], floor: f64, job: &Job) -> f64 {
    if basis.len() < vector.len() {
        for _ in 0..4 {
            let weights = dots(basis, [vector], job);
            let [[square]] = subtract(basis, &weights, [vector], job);
            let length = square.sqrt();
            if length <= floor.max(f64::MIN_POSITIVE.sqrt()) {
                break;
            }
            if weights.iter().map(|[w]| w * w).sum::<f64>() <= 0.25 * square {
                let inverse = length.recip();
                vector.iter_mut().for_each(|value| *value *= inverse);
                return length;
            }
        }
    }
    vector.fill(0.0);
    0.0
}

/// Orthonormalises two vectors whose Gram matrix is known. One that is `floor` or less outside the
/// other becomes zero.
pub fn normalize_pair(pair: [&mut [f64]; 2], gram: Factor, floor: f64, job: &Job) -> Factor {
    if let Some(factor) = cholesky(gram, floor) {
        passes::divide(pair, factor, job);
        return factor;
    }
    let [first, second] = pair;
    let length = normalize(&[] as &[&[f64]], first, floor, job);
    let shared = dot(first, second);
    [[length, shared], [0.0, normalize(&[&*first], second, floor, job)]]
}

/// Makes two vectors orthonormal and orthogonal to `basis`. One that has nothing above `floor`
/// outside gets a zero on the factor's diagonal, and gives way to a new direction.
pub fn extend_pair(
    basis: &[impl Vector],
    [first, second]: [&mut [f64]; 2],
    floor: f64,
    directions: &mut Directions,
    job: &Job,
) -> Factor {
    for _ in 0..2 {
        let weights = dots(basis, [first, second], job);
        let gram = subtract(basis, &weights, [first, second], job);
        let Some(factor) = cholesky(gram, floor) else { break };
        let removed = |p: usize| weights.iter().map(|w| w[p] * w[p]).sum::<f64>().sqrt();
        if (0..2).all(|p| removed(p) <= 0.25 * factor[p][p]) {
            passes::divide([first, second], factor, job);
            return factor;
        }
    }
    let mut add = |basis: &[&[f64]], vector: &mut [f64]| {
        let length = normalize(basis, vector, floor, job);
        if length == 0.0 {
            directions.extend(basis, vector, job);
        }
        length
    };
    let mut basis: Vec<&[f64]> = basis.iter().map(|vector| &vector[..]).collect();
    let length = add(&basis, first);
    let shared = dot(first, second);
    basis.push(first);
    [[length, shared], [0.0, add(&basis, second)]]
}

/// The factor of a Gram matrix, unless the vectors are too short or too nearly parallel for it.
fn cholesky(gram: Factor, floor: f64) -> Option<Factor> {
    let first = gram[0][0].sqrt();
    let shared = gram[0][1] / first;
    let rest = gram[1][1] - shared * shared;
    let sound = first > floor && rest > (floor * floor).max(LEAST_SQUARED_SINE * gram[1][1]);
    sound.then(|| [[first, shared], [0.0, rest.sqrt()]])
}

/// Makes the columns of `matrix` from `first` on orthonormal, each against all those before it.
/// A column with nothing above `floor` outside them gives way to a new direction.
pub fn complete(matrix: &mut faer::Mat<f64>, first: usize, floor: f64, job: &Job) {
    let mut directions = Directions::default();
    let mut basis: Vec<&[f64]> = Vec::new();
    for (index, column) in columns_mut(matrix).enumerate().take_while(|_| job.check().is_ok()) {
        if index >= first && normalize(&basis, column, floor, job) == 0.0 {
            directions.extend(&basis, column, job);
        }
        basis.push(column);
    }
}

pub fn columns_mut(matrix: &mut faer::Mat<f64>) -> impl Iterator<Item = &mut [f64]> {
    matrix.col_iter_mut().flat_map(|column| column.try_as_col_major_mut()).map(|c| c.as_slice_mut())
}
