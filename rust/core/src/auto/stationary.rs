//! The stationary anchors: a mean and a season, to which a short recurrence leads back.
//!
//! The recurrence has few lags: the latest points, and those about one season earlier, for each
//! season. On the differences from one season to the next it leads back to the latest season
//! instead.

use faer::linalg::solvers::Solve;
use faer::{Mat, Side};
use realfft::RealFftPlanner;
use realfft::num_complex::Complex64;

use super::constants::*;
use crate::kernels::simd::dot;
use crate::kernels::statistics::{mean, quantile, running_sums, without_pattern};

/// The lags for these seasons, most useful first. The `whole` ones are shortest first.
pub fn lags(whole: &[usize], smooth: &[f64]) -> Vec<usize> {
    let shortest = whole.first().copied().unwrap_or(1);
    let mut lags = vec![1, 2];
    lags.extend(whole.iter().flat_map(|&period| [period, period + 1, period - 1]));
    lags.extend([3, 2 * shortest, 2 * shortest + 1]);
    lags.extend((3..=MOST_SEASONAL_LAGS).map(|k| k * shortest).filter(|&l| l <= NEAR_LAGS));
    for period in smooth {
        // The same day of the week a year before, and a week to either side.
        let lag = (period / shortest as f64).round() as usize * shortest;
        lags.extend([lag, lag + 1, lag + shortest, lag.saturating_sub(shortest)]);
    }
    let first = |&(index, lag): &(usize, &usize)| *lag > 0 && !lags[..index].contains(lag);
    lags.iter().enumerate().filter(first).map(|(_, &lag)| lag).collect()
}

/// `values`, where those before an unmistakable shift of the level are moved to the new one.
pub fn at_latest_level(values: &[f64], period: usize) -> Vec<f64> {
    let rest = without_pattern(values, period);
    let (n, sums) = (rest.len(), running_sums(rest.iter().copied()));
    // The rest sums to 0, so the earlier sum gives both means.
    let jump = |start: usize| -sums[start] * n as f64 / (start * (n - start)) as f64;
    let explained = |start: usize| -jump(start) * sums[start];
    let best = (1..n).max_by(|&a, &b| explained(a).total_cmp(&explained(b))).unwrap_or(1);
    let variance = (dot(&rest, &rest) - explained(best)) / n as f64;
    let shift = if jump(best).powi(2) > CLEAR_SHIFT.powi(2) * variance { jump(best) } else { 0.0 };
    values
        .iter()
        .enumerate()
        .map(|(t, value)| if t < best { value + shift } else { *value })
        .collect()
}

/// The mean of `values` plus their season, where point t has the term `t % period`. Later periods
/// count more, and each harmonic has its minimum-variance weight.
pub fn pattern(values: &[f64], period: usize, planner: &mut RealFftPlanner<f64>) -> Vec<f64> {
    let mut pattern = vec![0.0; period];
    let periods = (values.len() / period).min(PATTERN_PERIODS);
    if period > 1 && periods > 1 {
        let (forward, inverse) =
            (planner.plan_fft_forward(period), planner.plan_fft_inverse(period));
        let (mut spectrum, mut power) = (forward.make_output_vec(), vec![0.0; period / 2 + 1]);
        let mut centre = spectrum.clone();
        let weight = |age: usize| (PATTERN_PERIODS - age) as f64;
        let total: f64 = (0..periods).map(weight).sum();
        let share: f64 = (0..periods).map(|age| (weight(age) / total).powi(2)).sum();
        for (age, own) in values.rchunks_exact(period).take(periods).enumerate() {
            pattern.copy_from_slice(own);
            forward.process(&mut pattern, &mut spectrum).expect("the buffers fit the plan");
            for ((centre, power), term) in centre.iter_mut().zip(&mut power).zip(&spectrum) {
                *centre += term * (weight(age) / total);
                *power += term.norm_sqr() * weight(age) / total;
            }
        }
        let spread: Vec<f64> = power.iter().zip(&centre).map(|(p, c)| p - c.norm_sqr()).collect();
        let side = (period / POINTS_PER_NEIGHBOUR).min(PATTERN_NEIGHBOURS);
        for j in 1..centre.len() {
            let near = &spread[j.saturating_sub(side).max(1)..(j + side + 1).min(spread.len())];
            let noise = mean(near) * share / (1.0 - share);
            let kept = 1.0 - noise / (centre[j].norm_sqr() + NEGLIGIBLE_NOISE);
            centre[j] *= kept.clamp(0.0, 1.0) / period as f64;
        }
        centre[0] = Complex64::ZERO;
        inverse.process(&mut centre, &mut pattern).expect("the spectrum's ends are real");
        pattern.rotate_right(values.len() % period);
    }
    let adjusted = values.iter().zip(pattern.iter().cycle()).map(|(value, term)| value - term);
    let sum: f64 = adjusted.zip(1..).map(|(value, weight)| f64::from(weight) * value).sum();
    let level = sum / (values.len() * (values.len() + 1) / 2) as f64;
    pattern.iter().map(|term| term + level).collect()
}

/// Those of `lags` that `rest` is long enough for, and their coefficients: by least squares, and
/// again with Huber's weights.
pub fn recurrence(rest: &[f64], lags: &[usize]) -> (Vec<usize>, Vec<f64>) {
    let reach = (LAG_SHARE * rest.len() as f64) as usize;
    let mut lags: Vec<usize> = lags.iter().copied().filter(|&lag| lag <= reach).collect();
    lags.truncate(rest.len() / POINTS_PER_COEFFICIENT);
    let longest = lags.iter().copied().max().unwrap_or(0);
    let start = longest.max(rest.len().saturating_sub(MOST_EQUATIONS));
    let lagged = |lag: usize| &rest[start - lag..rest.len() - lag];
    let (count, target) = (lags.len(), lagged(0));
    let (mut weights, mut coefficients) = (vec![1.0; target.len()], vec![0.0; count]);
    let mut errors = target.to_vec();
    for round in 0..2 {
        if count == 0 {
            break;
        }
        let (mut gram, mut moments) = (Mat::zeros(count, count), Mat::zeros(count, 1));
        for (i, &lag) in lags.iter().enumerate() {
            errors.iter_mut().zip(lagged(lag)).zip(&weights).for_each(|((e, x), w)| *e = x * w);
            moments[(i, 0)] = dot(&errors, target);
            (0..=i).for_each(|j| gram[(i, j)] = dot(&errors, lagged(lags[j])));
        }
        // The ridge is in proportion to the changes, so that it spares a slow series.
        let changes = target.iter().zip(lagged(1)).map(|(a, b)| (a - b).powi(2));
        let change = changes.zip(&weights).map(|(square, weight)| square * weight).sum::<f64>();
        let ridge = change * RIDGE;
        (0..count).for_each(|i| gram[(i, i)] += ridge + NEGLIGIBLE_SQUARE);
        let Ok(factor) = gram.llt(Side::Lower) else { break };
        coefficients = factor.solve(moments).col_as_slice(0).to_vec();
        if round == 0 {
            errors.copy_from_slice(target);
            for (&lag, coefficient) in lags.iter().zip(&coefficients) {
                errors.iter_mut().zip(lagged(lag)).for_each(|(e, x)| *e -= coefficient * x);
            }
            weights.iter_mut().zip(&errors).for_each(|(size, error)| *size = error.abs());
            let limit = HUBER_LIMIT * quantile(&mut weights, 0.5) + NEGLIGIBLE_LOSS;
            weights.iter_mut().zip(&errors).for_each(|(w, e)| *w = limit / e.abs().max(limit));
        }
    }
    (lags, coefficients)
}
