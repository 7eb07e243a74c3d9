//! Least squares in which each coefficient has a normal prior, whose variance the data decide.
//!
//! The variances follow MacKay's fixed point for the evidence, made stricter by a factor c. Among
//! orthogonal columns, that multiplies a coefficient by 1 - c / t^2, where t is its t-statistic, or
//! by 0 if that is less. So a useless column mostly gets no effect, and an exact one all of its own.

use super::design::Role;
use crate::auto::constants::*;
use crate::kernels::simd::dot;
use crate::kernels::statistics::quantile;
use crate::runtime::{Job, Result};

/// Cost: the rows of all columns that stay in the cache together.
const BLOCK: usize = 512;

/// The weighted normal equations, with each column of length 1 or 0.
pub struct Normal {
    /// The lower triangle, by rows.
    gram: Vec<Vec<f64>>,
    products: Vec<f64>,
    lengths: Vec<f64>,
    square: f64,
    /// The effective number of rows.
    rows: f64,
}

impl Normal {
    pub fn new(
        columns: &[Vec<f64>],
        target: &[f64],
        weights: &[f64],
        rows: f64,
        job: &Job,
    ) -> Result<Self> {
        let all: Vec<&[f64]> = columns.iter().map(Vec::as_slice).chain([target]).collect();
        let mut gram: Vec<Vec<f64>> = (1..=all.len()).map(|size| vec![0.0; size]).collect();
        let mut weighted = Vec::new();
        for (start, weights) in (0..).step_by(BLOCK).zip(weights.chunks(BLOCK)) {
            for (row, column) in gram.iter_mut().zip(&all) {
                job.check()?;
                weighted.clear();
                weighted.extend(column[start..].iter().zip(weights).map(|(x, weight)| x * weight));
                for (sum, other) in row.iter_mut().zip(&all) {
                    *sum += dot(&weighted, &other[start..start + weights.len()]);
                }
            }
        }
        let mut products = gram.pop().unwrap_or_default();
        let square = products.pop().unwrap_or_default();
        let length = |row: &Vec<f64>| row[row.len() - 1].sqrt().max(NEGLIGIBLE_NOISE);
        let lengths: Vec<f64> = gram.iter().map(length).collect();
        for ((row, product), own) in gram.iter_mut().zip(&mut products).zip(&lengths) {
            row.iter_mut().zip(&lengths).for_each(|(value, other)| *value /= own * other);
            *product /= own;
        }
        Ok(Self { gram, products, lengths, square, rows })
    }

    /// Whether each column is zero, or is the caller's and follows from the line and those before.
    pub fn redundant(&self, roles: &[Role]) -> Vec<bool> {
        let mut redundant: Vec<bool> =
            self.gram.iter().map(|row| row[row.len() - 1] < 0.5).collect();
        let own: Vec<usize> =
            (0..roles.len()).filter(|&j| matches!(roles[j], Role::Line | Role::Given)).collect();
        let factor = inverse_factor(own.len(), |i, j| {
            self.gram[own[i]][own[j]] + if i == j { LEAST_RIDGE } else { 0.0 }
        });
        for (i, &j) in own.iter().enumerate() {
            redundant[j] |= factor[i][i].powi(-2) < LEAST_OWN_SHARE;
        }
        redundant
    }

    /// The coefficients, which are 0 for the `redundant` columns.
    pub fn solve(&self, roles: &[Role], redundant: &[bool], job: &Job) -> Result<Vec<f64>> {
        let mut active: Vec<usize> = (0..roles.len()).filter(|&j| !redundant[j]).collect();
        let given = active.iter().filter(|&&j| roles[j] == Role::Given).count();
        let calendar: Vec<usize> =
            active.iter().copied().filter(|&j| roles[j] == Role::Calendar).collect();
        let crowding = (ROWS_PER_CALENDAR_COLUMN * calendar.len() as f64 / self.rows).powi(2);
        let mut ridges = vec![FIRST_RIDGE; roles.len()];
        let mut coefficients = vec![0.0; roles.len()];
        for _ in 0..SHRINKAGE_ROUNDS {
            job.check()?;
            let factor = inverse_factor(active.len(), |i, j| {
                self.gram[active[i]][active[j]] + if i == j { ridges[active[i]] } else { 0.0 }
            });
            let solution =
                solve(&factor, &Vec::from_iter(active.iter().map(|&j| self.products[j])));
            // Each coefficient's share of a degree of freedom: 1 if the data alone decide it.
            let mut freedoms = vec![0.0; roles.len()];
            let mut unexplained = self.square;
            coefficients.fill(0.0);
            for (i, (&j, value)) in active.iter().zip(solution).enumerate() {
                let variance: f64 = factor[i..].iter().map(|row| row[i] * row[i]).sum();
                freedoms[j] = (1.0 - ridges[j] * variance).max(f64::EPSILON);
                unexplained -= value * (self.products[j] + ridges[j] * value);
                coefficients[j] = value / self.lengths[j];
            }
            let free = self.rows - RESERVED_FREEDOMS - freedoms.iter().sum::<f64>();
            let noise = unexplained.max(f64::EPSILON * self.square) / free.max(LEAST_FREEDOM);
            let variance = |&j: &usize| coefficients[j].powi(2) / freedoms[j].max(f64::EPSILON);
            let mut others: Vec<f64> = calendar.iter().map(variance).collect();
            let usual =
                if others.is_empty() { 0.0 } else { quantile(&mut others, POOLED_QUANTILE) };
            let pooled = (CALENDAR_POOLING, CALENDAR_POOLING * usual);
            for &j in &active {
                let (strictness, (freedom, square)) = match roles[j] {
                    Role::Line => (0.0, (0.0, 1.0)),
                    Role::Harmonic => (1.0, (0.0, 0.0)),
                    // The more are tried, the larger the best looks by chance.
                    Role::Given => (1.0 + (1.0 + given as f64).ln(), (0.0, 0.0)),
                    Role::Calendar => (1.0 + crowding, pooled),
                };
                let prior = (coefficients[j].powi(2) + square) / (freedoms[j] + freedom);
                ridges[j] = LEAST_RIDGE + strictness * noise / (prior * self.lengths[j].powi(2));
            }
            active.retain(|&j| ridges[j] < MOST_RIDGE);
        }
        Ok(coefficients)
    }
}

/// The inverse of the Cholesky factor of a positive definite matrix, as the rows of its triangle.
/// `entry` is asked only for the lower triangle.
pub fn inverse_factor(size: usize, entry: impl Fn(usize, usize) -> f64) -> Vec<Vec<f64>> {
    let mut rows: Vec<Vec<f64>> = Vec::with_capacity(size);
    for i in 0..size {
        let column: Vec<f64> = (0..i).map(|j| entry(i, j)).collect();
        let (mut row, mut pivot) = (vec![0.0; i + 1], entry(i, i));
        let least = f64::EPSILON * pivot;
        row[i] = 1.0;
        for earlier in &rows {
            let share = dot(earlier, &column[..earlier.len()]);
            pivot -= share * share;
            row.iter_mut().zip(earlier).for_each(|(value, along)| *value -= share * along);
        }
        let length = pivot.max(least).sqrt();
        rows.push(row.into_iter().map(|value| value / length).collect());
    }
    rows
}

/// Solves the system whose `inverse_factor` is given.
pub fn solve(factor: &[Vec<f64>], right: &[f64]) -> Vec<f64> {
    let mut solution = vec![0.0; right.len()];
    for row in factor {
        let share = dot(row, &right[..row.len()]);
        solution.iter_mut().zip(row).for_each(|(value, along)| *value += share * along);
    }
    solution
}
