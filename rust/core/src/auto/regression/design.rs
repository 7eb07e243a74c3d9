//! What a series is regressed on.

use std::f64::consts::TAU;

use crate::auto::constants::*;
use crate::kernels::scale::power_of_two;
use crate::kernels::statistics::quantile;

/// What a column stands for.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// The trend, which is not shrunk.
    Line,
    /// A part of a season.
    Harmonic,
    /// A regressor of the caller's.
    Given,
    /// One of a calendar's. They are effects of one kind, so each says how large the others may be.
    Calendar,
}

pub struct Design {
    /// A line, the harmonics of each season that no filter takes out, then the regressors. All are
    /// of size 1.
    pub columns: Vec<Vec<f64>>,
    pub roles: Vec<Role>,
    /// The centre and the width of each regressor.
    pub standards: Vec<(f64, f64)>,
    /// The seasons for the filter: whole ones that repeat often enough, less those within another.
    pub periods: Vec<usize>,
    /// What each point counts.
    pub recency: Vec<f64>,
}

impl Design {
    /// The first `given` of the `regressors` are the caller's, and the rest a calendar's.
    pub fn new(values: &[f64], regressors: &[&[f64]], given: usize, periods: &[f64]) -> Self {
        let n = values.len();
        let mut columns = vec![(0..n).map(|t| t as f64 / n as f64).collect::<Vec<f64>>()];
        let mut whole: Vec<usize> = Vec::new();
        for &period in periods.iter().filter(|&&period| period >= 2.0) {
            if period.fract() == 0.0 && FILTERED_REPEATS * period <= n as f64 {
                whole.retain(|&shorter| !(period as usize).is_multiple_of(shorter));
                whole.push(period as usize);
            } else if period < n as f64 {
                let most = MOST_HARMONICS.min(n / POINTS_PER_HARMONIC).min(period as usize / 2);
                for (j, shift) in (1..=most).flat_map(|j| [(j as f64, 0.125), (j as f64, 0.375)]) {
                    let wave = |t: usize| (TAU * (j * t as f64 / period + shift)).sin();
                    columns.push((0..n).map(wave).collect());
                }
            }
        }
        let mut roles = vec![Role::Harmonic; columns.len()];
        roles[0] = Role::Line;
        let mut standards = Vec::new();
        for (j, column) in regressors.iter().enumerate() {
            let own = || column.iter().zip(values).map(|(&x, y)| (!y.is_nan()).then_some(x));
            // The median leaves ordinary points as they are. A calendar's columns share their unit.
            let (mut centre, mut width) = (0.0, 1.0);
            if j < given {
                let mut seen: Vec<f64> = own().flatten().collect();
                centre = quantile(&mut seen, 0.5);
                seen.iter_mut().for_each(|x| *x -= centre);
                width = power_of_two(&seen);
            }
            columns.push(own().map(|x| x.map_or(0.0, |x| (x - centre) / width)).collect());
            roles.push(if j < given { Role::Given } else { Role::Calendar });
            standards.push((centre, width));
        }
        let memory = memory(regressors, given);
        let recency = (0..n).map(|t| (-((n - t) as f64) / memory).exp()).collect();
        Self { columns, roles, standards, periods: whole, recency }
    }
}

/// The age at which a point counts 1/e. Customs change over the years, so with a calendar it is a
/// few times the stretch in which most of its columns recur, and each of the caller's.
fn memory(regressors: &[&[f64]], given: usize) -> f64 {
    let recurrence = |column: &&[f64]| {
        let changes = column.windows(2).filter(|pair| pair[0] != pair[1]).count();
        2.0 * column.len() as f64 / changes.max(1) as f64
    };
    let mut stretches: Vec<f64> = regressors.iter().map(recurrence).collect();
    let (own, calendar) = stretches.split_at_mut(given.min(regressors.len()));
    if calendar.is_empty() {
        return f64::INFINITY;
    }
    let usual = quantile(calendar, RECURRENCE_QUANTILE);
    MEMORY_RECURRENCES * own.iter().copied().fold(usual, f64::max)
}
