//! The effects of regressors on a series.
//!
//! Least squares on the series itself would credit a regressor with any trend, drift or season that
//! it happens to share. So both pass through the filter that whitens what the regressors leave
//! (`whitening`), and only the surprises are regressed (`shrinkage`). Filter and coefficients are
//! found in turn. That is done on the series and, if it is positive, on its logarithm; the scale
//! with the likelier errors is kept. `closures` first sets aside the zeros of closed times.

mod closures;
mod design;
mod shrinkage;
mod whitening;

use std::ops::Range;

use design::Design;
use shrinkage::Normal;
use whitening::Filter;

use crate::auto::constants::*;
use crate::auto::fit::Series;
use crate::auto::state::Effects;
use crate::auto::summary::Fallback;
use crate::kernels::scale::power_of_two;
use crate::kernels::simd::dot;
use crate::kernels::statistics::{mean, quantile};
use crate::runtime::budget::{require_memory, require_time};
use crate::runtime::{Error, Job, Result};

/// `periods` are the seasons of the series, shortest first.
pub fn estimate(series: &Series, periods: &[f64], job: &Job) -> Result<(Effects, Vec<Fallback>)> {
    let count = series.regressors.len();
    let zeros = vec![0.0; count];
    let mut effects = Effects { log: false, coefficients: zeros.clone(), centres: zeros };
    let Some(rows) = usable_rows(series.values).filter(|_| count > 0) else {
        return Ok((effects, Vec::new()));
    };
    let mut values = series.values[rows.clone()].to_vec();
    let regressors: Vec<&[f64]> = series.regressors.iter().map(|x| &x[rows.clone()]).collect();
    let (n, k) = (values.len() as f64, count as f64);
    let what = || format!("estimating the effects of {count} regressors");
    require_memory(3.0 * k * (n + k), what, "pass fewer")?;
    require_time(k * k * (20.0 * n + 200.0 * k), 1, what, "pass fewer")?;

    let (open_values, closed) = closures::by_regressors(&mut values, &regressors);
    let mut fallbacks = Vec::from_iter((closed > 0).then_some(Fallback::ClosedTimes(closed)));
    let design = Design::new(&values, &regressors, series.names.len(), periods);
    let best = on_the_better_scale(values, &design, job)?;

    let first = design.columns.len() - count;
    for (j, &(centre, width)) in design.standards.iter().enumerate() {
        let coefficient = best.coefficients[first + j] * best.unit / width;
        if !coefficient.is_finite() {
            let cause = "a regressor and the series differ too much in size: rescale one";
            return Err(Error::Invalid(cause.into()));
        }
        (effects.coefficients[j], effects.centres[j]) =
            open_values[j].map_or((coefficient, centre), |open| (Effects::CLOSED, open));
        if let Some(name) = series.names.get(j).filter(|_| open_values[j].is_none()) {
            if design.columns[first + j].iter().all(|&value| value == 0.0) {
                fallbacks.push(Fallback::ConstantRegressor(name.clone()));
            } else if best.redundant[first + j] {
                fallbacks.push(Fallback::CollinearRegressor(name.clone()));
            }
        }
    }
    effects.log = best.log;
    Ok((effects, fallbacks))
}

fn on_the_better_scale(mut values: Vec<f64>, design: &Design, job: &Job) -> Result<Regression> {
    let closed = closures::by_season(&values, &design.periods);
    closed.iter().for_each(|&t| values[t] = f64::NAN);
    // Where regressors act at closed times too, only a factor leaves those at 0.
    let regressors = &design.columns[design.columns.len() - design.standards.len()..];
    let must_multiply = regressors.iter().any(|column| closed.iter().any(|&t| column[t] != 0.0));
    let mut best = Regression::new(&values, must_multiply, design, job)?;
    if !best.log && best.loss > EXACT_LOSS && !values.iter().any(|&value| value <= 0.0) {
        let log = Regression::new(&values, true, design, job)?;
        let observed = values.iter().filter(|value| !value.is_nan()).count() as f64;
        let gain = observed * ((best.loss / log.loss).ln() - log.stretch);
        if gain > LOG_EFFECTS_EVIDENCE {
            best = log;
        }
    }
    best.regress(design, REWEIGHTS, job)?;
    Ok(best)
}

/// The latest rows, from an observed one to the last. None if there are too few to fit at all.
fn usable_rows(values: &[f64]) -> Option<Range<usize>> {
    let end = values.iter().rposition(|value| !value.is_nan())? + 1;
    let start = (end.saturating_sub(MOST_REGRESSION_POINTS)..end).find(|&t| !values[t].is_nan())?;
    let observed = values[start..end].iter().filter(|value| !value.is_nan()).count();
    let sound = observed >= FEWEST_POINTS && !values.iter().any(|value| value.is_infinite());
    sound.then_some(start..end)
}

/// The regression on one scale.
struct Regression {
    log: bool,
    /// What the series, or its logarithm, was divided by.
    unit: f64,
    values: Vec<f64>,
    /// The same, with NaN for spikes.
    kept: Vec<f64>,
    filter: Filter,
    coefficients: Vec<f64>,
    /// Whether each column follows from the filter and the columns before it.
    redundant: Vec<bool>,
    /// The mean absolute error that the filter leaves.
    loss: f64,
    /// For a logarithm, its mean. That turns the loss into one of the series, of size 1.
    stretch: f64,
}

impl Regression {
    fn new(data: &[f64], log: bool, design: &Design, job: &Job) -> Result<Self> {
        let size = power_of_two(data);
        let scaled = |value: f64| if log { value.ln() - size.ln() } else { value / size };
        // Without their level, the values lose no digits to it in the filter.
        let level = data.iter().find(|value| !value.is_nan()).map_or(0.0, |&value| scaled(value));
        let values: Vec<f64> = data.iter().map(|&value| scaled(value) - level).collect();
        let mut this = Self {
            log,
            unit: if log { 1.0 } else { size },
            kept: values.clone(),
            values,
            // In differences an outlier harms only its neighbours, so they make a safe start.
            filter: Filter::differences(),
            coefficients: vec![0.0; design.columns.len()],
            redundant: Vec::new(),
            loss: f64::INFINITY,
            stretch: 0.0,
        };
        for round in 0..MOST_FILTERS {
            this.regress(design, if round == 0 { STARTING_REWEIGHTS } else { REWEIGHTS }, job)?;
            let before = this.loss;
            this.choose_filter(design, level, job)?;
            if this.loss > WORTH_A_FILTER * before {
                break;
            }
        }
        Ok(this)
    }

    /// Finds the spikes and the filter for what the present coefficients leave.
    fn choose_filter(&mut self, design: &Design, level: f64, job: &Job) -> Result<()> {
        let rest = without_spikes(residuals(&self.values, &design.columns, &self.coefficients));
        self.kept = masked(&self.values, &rest);
        let errors;
        (self.filter, errors) = Filter::choose(&rest, &design.periods, job)?;
        let (sizes, values): (Vec<f64>, Vec<f64>) = (errors.iter().zip(&self.values))
            .filter_map(|(error, value)| (!error.is_nan()).then_some((error.abs(), value)))
            .unzip();
        (self.loss, self.stretch) = (mean(&sizes) + f64::EPSILON, level + mean(&values));
        Ok(())
    }

    /// Iteratively reweighted least squares on the filtered values and columns.
    fn regress(&mut self, design: &Design, rounds: usize, job: &Job) -> Result<()> {
        let filtered = self.filter.apply(self.kept.clone());
        let rows: Vec<usize> = (0..filtered.len()).filter(|&t| !filtered[t].is_nan()).collect();
        let at_rows = |all: &[f64]| rows.iter().map(|&t| all[t]).collect::<Vec<f64>>();
        let (target, recency, mut columns) = (at_rows(&filtered), at_rows(&design.recency), vec![]);
        for column in &design.columns {
            job.check()?;
            let mut own = at_rows(&self.filter.apply(masked(column, &self.kept)));
            if dot(&own, &own) <= NEGLIGIBLE_SQUARE * dot(column, column) {
                own.fill(0.0);
            }
            columns.push(own);
        }
        let effective_rows = recency.iter().sum::<f64>().powi(2) / dot(&recency, &recency);
        for _ in 0..rounds {
            let mut weights = recency.clone();
            // With no estimate yet, a rare and large effect would pass for outliers.
            if !self.redundant.is_empty() {
                discount_outliers(&mut weights, &residuals(&target, &columns, &self.coefficients));
            }
            let normal = Normal::new(&columns, &target, &weights, effective_rows, job)?;
            self.redundant = normal.redundant(&design.roles);
            self.coefficients = normal.solve(&design.roles, &self.redundant, job)?;
        }
        Ok(())
    }
}

/// `values` with NaN where `mask` has it.
fn masked(values: &[f64], mask: &[f64]) -> Vec<f64> {
    values
        .iter()
        .zip(mask)
        .map(|(&value, own)| if own.is_nan() { f64::NAN } else { value })
        .collect()
}

fn residuals(values: &[f64], columns: &[Vec<f64>], coefficients: &[f64]) -> Vec<f64> {
    let mut rest = values.to_vec();
    for (column, coefficient) in columns.iter().zip(coefficients).filter(|(_, c)| **c != 0.0) {
        rest.iter_mut().zip(column).for_each(|(rest, x)| *rest -= coefficient * x);
    }
    rest
}

/// The magnitude that is large but ordinary among those of `values` that are not NaN.
fn ordinary_size(values: impl Iterator<Item = f64>) -> f64 {
    let mut sizes: Vec<f64> = values.filter(|value| !value.is_nan()).map(f64::abs).collect();
    if sizes.is_empty() { 0.0 } else { quantile(&mut sizes, ORDINARY_ERROR_QUANTILE) }
}

/// Applies the weights of Student's t, under which the pull of an error fades as it grows.
fn discount_outliers(weights: &mut [f64], errors: &[f64]) {
    let half = HALF_WEIGHT_ERROR * ordinary_size(errors.iter().copied()) + NEGLIGIBLE_LOSS;
    weights.iter_mut().zip(errors).for_each(|(weight, e)| *weight /= 1.0 + (e / half).powi(2));
}

/// `values` with NaN for each that lies far from most of its neighbours. A filter with a long memory
/// would echo it.
fn without_spikes(mut values: Vec<f64>) -> Vec<f64> {
    let times: Vec<usize> = (0..values.len()).filter(|&t| !values[t].is_nan()).collect();
    let seen: Vec<f64> = times.iter().map(|&t| values[t]).collect();
    let limit = SPIKE_SIZE * ordinary_size(seen.windows(2).map(|pair| pair[1] - pair[0]));
    // Where most values repeat exactly, as in sparse counts, the rest are the signal.
    if limit > NEGLIGIBLE_LOSS && seen.len() >= FEWEST_CLIPPED_POINTS {
        for (i, &t) in times.iter().enumerate() {
            let start = i.saturating_sub(2).min(seen.len() - 5);
            let mut near: [f64; 5] = std::array::from_fn(|j| seen[start + j]);
            if (seen[i] - quantile(&mut near, 0.5)).abs() > limit {
                values[t] = f64::NAN;
            }
        }
    }
    values
}
