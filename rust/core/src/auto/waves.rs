//! A season as a sum of harmonics, for those that have no term for each phase: a year of 365.25
//! days, or one that has been seen little more than once.
//!
//! The harmonics are estimated from the changes of the series, which trends and unit roots cannot
//! disturb. Each gets its minimum-variance weight, as in `season`, and the noise behind that weight
//! is how much the harmonic differs from one period to the next.

use std::f64::consts::TAU;

use realfft::num_complex::Complex64;

use super::constants::*;
use super::period::evidence;
use super::state::Wave;
use super::{gaps, outliers};
use crate::kernels::scale::power_of_two;
use crate::kernels::statistics::{mean, running_sums, without_pattern};
use crate::runtime::{Job, Result};

/// The season of length `period` in `series`, if the series shows one. Over two periods or more,
/// a `trusted` one needs no proof. `whole` has the seasons with a term for each phase, which need no wave. NaN marks a gap.
pub fn estimate(
    series: &[f64],
    period: f64,
    whole: &[usize],
    trusted: bool,
    job: &Job,
) -> Result<Option<Wave>> {
    let observed = |value: &f64| !value.is_nan();
    let end = series.iter().rposition(observed).map_or(0, |last| last + 1);
    let cut = end.saturating_sub((WAVE_PERIODS as f64 * period) as usize);
    let start = cut + series[cut..end].iter().position(observed).unwrap_or(0);
    let known = &series[start..end];
    let count = known.iter().filter(|value| observed(value)).count();
    if period <= 2.0 || count < points_for(period) {
        return Ok(None);
    }
    let shorter = || whole.iter().copied().filter(|&inner| (inner as f64) < period.round());
    let inner = shorter().next_back().unwrap_or(1);
    // Means over a day carry a year as well as its hours do, at a fraction of the cost.
    let block = shorter().rfind(|&own| own * 2 * WAVE_HARMONICS <= period as usize).unwrap_or(1);
    // Weekly figures follow either the year or a calendar of 52 weeks.
    let rounded = (inner == 1 && period.fract() != 0.0).then(|| period.round());
    let (unit, positive) = (power_of_two(known), !known.iter().any(|&value| value <= 0.0));

    let mut fits = Vec::new();
    for log in [false, true].into_iter().filter(|&log| positive || !log) {
        let on_scale = |value: &f64| if log { (value / unit).ln() } else { value / unit };
        let mut values: Vec<f64> = known.iter().map(on_scale).collect();
        if count < known.len() {
            gaps::bridge(&mut values, inner);
        }
        let means: Vec<f64> = values.rchunks_exact(block).rev().map(mean).collect();
        for period in rounded.into_iter().chain([period]) {
            job.check()?;
            let mut found = Harmonics::new(&means, period / block as f64, inner / block, trusted);
            // A change in the logarithm is a share of the level, and must win by more than chance.
            let chance = (means.len() as f64 - period / block as f64).sqrt().recip();
            found.misfit *= if log { mean(&values).exp() * (1.0 + chance) } else { 1.0 };
            fits.extend(found.misfit.is_finite().then_some((found, log, period)));
        }
    }
    let best = fits.into_iter().min_by(|a, b| a.0.misfit.total_cmp(&b.0.misfit));
    let needed = |period: f64| !whole.iter().any(|&own| own as f64 == period);
    let best = best.filter(|(found, _, period)| found.is_season && needed(*period));
    Ok(best.map(|(found, log, period)| {
        // The time of the last block's centre, where time 0 follows the series.
        let last = -((series.len() - end) as f64) - (block + 1) as f64 / 2.0;
        let size = if log { 1.0 } else { unit };
        let turned = (found.amplitudes.iter().zip(1..))
            .map(|(own, k)| own * Complex64::from_polar(size, -TAU * k as f64 * last / period));
        let (cosines, sines) = turned.map(|own| (own.re, -own.im)).unzip();
        Wave { log, period, cosines, sines }
    }))
}

/// The observed points that a wave needs.
fn points_for(period: f64) -> usize {
    (FEWEST_WAVE_PERIODS * period).max(period + SEASON_MARGIN as f64).ceil() as usize
}

/// The season of one scale.
struct Harmonics {
    /// That of each harmonic, from the first, with its phase at the last point.
    amplitudes: Vec<Complex64>,
    /// The mean magnitude of the changes that they leave.
    misfit: f64,
    /// Whether they are a season, and not chance.
    is_season: bool,
}

impl Harmonics {
    fn new(values: &[f64], period: f64, inner: usize, trusted: bool) -> Self {
        let changes = changes_by_age(values, inner);
        let (weights, lost) = weights_by_age(changes.len(), period);
        let repeats = changes.len() as f64 / period - 1.0;
        let detail = FEWEST_WAVE_HARMONICS + (HARMONICS_PER_REPEAT * (repeats - 1.0)) as usize;
        let count = ((period / 2.0) as usize).min(detail).min(WAVE_HARMONICS);
        let turns: Vec<Complex64> =
            (1..=count).map(|k| Complex64::cis(TAU * k as f64 / period)).collect();

        // The weights make the harmonics nearly orthogonal, and backfitting does the rest.
        let (mut rest, mut amplitudes) = (changes, vec![Complex64::ZERO; count]);
        let project = |rest: &[f64]| {
            let own = without_others(rest, inner, period);
            let misfit = own.iter().map(|value| value.abs()).sum::<f64>() / own.len() as f64;
            (by_period(&own, &weights, &turns, period), misfit)
        };
        let (mut by_period, mut misfit) = project(&rest);
        for round in 0..WAVE_ROUNDS.1 {
            let mut terms: Vec<Complex64> =
                (0..count).map(|k| by_period.iter().map(|own| own[k]).sum()).collect();
            amplitudes.iter_mut().zip(&terms).for_each(|(sum, term)| *sum += term);
            for value in &mut rest {
                *value -= terms.iter().map(|term| term.re).sum::<f64>();
                terms.iter_mut().zip(&turns).for_each(|(term, turn)| *term *= turn.conj());
            }
            let before = misfit;
            (by_period, misfit) = project(&rest);
            if round + 1 >= WAVE_ROUNDS.0 && misfit >= WAVE_PROGRESS * before {
                break;
            }
        }

        let power: Vec<f64> = amplitudes.iter().map(Complex64::norm_sqr).collect();
        let noise = |k: usize| by_period.iter().map(|own| own[k].norm_sqr()).sum::<f64>() * lost;
        let side = (NOISE_REPEATS / repeats).ceil() as usize;
        let noise = pooled(&(0..count).map(noise).collect::<Vec<_>>(), side);
        let ratios: Vec<f64> =
            power.iter().zip(noise).map(|(p, noise)| p / (noise + NEGLIGIBLE_SQUARE)).collect();
        // Before a second repeat, the lowest harmonics have only the noise of far higher ones.
        let unjudged = if repeats < 1.0 { side } else { 0 };
        for (k, ratio) in pooled(&ratios, 0).into_iter().enumerate() {
            let kept = if k < unjudged { 1.0 } else { (1.0 - WAVE_SHRINKAGE / ratio).max(0.0) };
            // The division takes a harmonic of the changes to that of the values.
            amplitudes[k] *= kept / (1.0 - turns[k].conj());
        }
        let is_season = match repeats < 1.0 {
            true => repeats_closely(values, period.round() as usize, repeats),
            false => trusted || beyond_chance(&ratios, repeats, side),
        };
        Self { amplitudes, misfit, is_season }
    }
}

/// The changes of `values`, latest first, without their pattern of period `inner` or their outliers.
fn changes_by_age(values: &[f64], inner: usize) -> Vec<f64> {
    let changes: Vec<f64> = values.windows(2).rev().map(|pair| pair[1] - pair[0]).collect();
    let changes = without_pattern(&changes, inner);
    let limit = WAVE_CLIP * outliers::limit(&changes);
    changes.iter().map(|change| change.clamp(-limit, limit)).collect()
}

/// Takes away the trend and the season of period `inner`. If that is far the shorter, each of its
/// phases has a trend of its own, since a pattern that grows would pass for a longer season.
fn without_others(changes: &[f64], inner: usize, period: f64) -> Vec<f64> {
    let mut rest = without_pattern(changes, inner);
    let phases = if period >= (FEWEST_PERIOD_POINTS * inner) as f64 { inner } else { 1 };
    for phase in 0..phases {
        let own = rest[phase..].iter().step_by(phases).copied().collect();
        let own = without_trend(own, (period / phases as f64).round() as usize);
        rest[phase..].iter_mut().step_by(phases).zip(own).for_each(|(slot, value)| *slot = value);
    }
    rest
}

/// Takes away the moving mean over `period`, which goes on as a line at each end. The changes of a
/// curved trend would otherwise pass for a season in the shape of a saw.
fn without_trend(mut values: Vec<f64>, period: usize) -> Vec<f64> {
    let sums = running_sums(values.iter().copied());
    let last = values.len() - period;
    let level = |start: usize| (sums[start + period] - sums[start]) / period as f64;
    let reach = last.min(period);
    let slope = |from: usize| (level(from + reach) - level(from)) / reach.max(1) as f64;
    let (early, late) = (slope(0), slope(last - reach));
    for (t, value) in values.iter_mut().enumerate() {
        let start = t.saturating_sub(period / 2).min(last);
        let off_centre = (t - start) as f64 - (period - 1) as f64 / 2.0;
        *value -= level(start) + off_centre * if 2 * start < last { early } else { late };
    }
    values
}

/// Weights that fall with each period of age and sum to 1 in each phase; and the factor that makes
/// up for the noise which the fit itself absorbs.
fn weights_by_age(count: usize, period: f64) -> (Vec<f64>, f64) {
    let raw = |periods: usize| (WAVE_PERIODS + 1).saturating_sub(periods) as f64;
    let sums = running_sums((0..=WAVE_PERIODS).map(raw));
    let squares = running_sums((0..=WAVE_PERIODS).map(|periods| raw(periods).powi(2)));
    let (mut all, mut left) = (0.0, f64::MIN_POSITIVE);
    let weight = |age: usize| {
        let before = (age as f64 / period) as usize;
        let seen =
            (before + 1 + ((count - 1 - age) as f64 / period) as usize).min(WAVE_PERIODS + 1);
        let weight = raw(before) / sums[seen];
        all += weight * weight;
        left += weight * weight * (1.0 - 2.0 * weight + squares[seen] / sums[seen].powi(2));
        weight
    };
    ((0..count).map(weight).collect(), all / left)
}

/// What each period adds to the amplitude of each harmonic.
fn by_period(
    rest: &[f64],
    weights: &[f64],
    turns: &[Complex64],
    period: f64,
) -> Vec<Vec<Complex64>> {
    let periods = (rest.len() as f64 / period) as usize + 1;
    let mut sums = vec![vec![Complex64::ZERO; turns.len()]; periods];
    let mut phases = vec![Complex64::ONE; turns.len()];
    for (age, (value, weight)) in rest.iter().zip(weights).enumerate() {
        let term = 2.0 / period * weight * value;
        let own = &mut sums[(age as f64 / period) as usize];
        for ((sum, phase), turn) in own.iter_mut().zip(&mut phases).zip(turns) {
            *sum += *phase * term;
            *phase *= turn;
        }
    }
    // A harmonic that turns half way each step is its own mirror image, and counted twice.
    if period < (2 * turns.len() + 1) as f64 {
        sums.iter_mut().for_each(|own| own[turns.len() - 1] /= 2.0);
    }
    sums
}

/// The mean of each harmonic's value and its neighbours', of which it has `least` a side or more.
fn pooled(values: &[f64], least: usize) -> Vec<f64> {
    let near = |k: usize| {
        let side = (k / HARMONICS_PER_NEIGHBOUR).max(least);
        mean(&values[k.saturating_sub(side)..(k + side + 1).min(values.len())])
    };
    (0..values.len()).map(near).collect()
}

/// F tests of the first 1, 4, 16, ... harmonics, from their `ratios` of power to noise.
fn beyond_chance(ratios: &[f64], repeats: f64, side: usize) -> bool {
    let counts = (0..).map(|power| 4_usize.pow(power)).take_while(|&c| c < 4 * ratios.len());
    counts.map(|count| count.min(ratios.len())).any(|count| {
        let free = (2.0 * (count + side).min(ratios.len()) as f64 * repeats) as usize;
        let explained = 2.0 * ratios[..count].iter().sum::<f64>();
        let free_sum = free.max(1) as f64;
        evidence(free_sum + explained, free_sum, 2 * count, free) > -WAVE_LEVEL.ln()
    })
}

/// Whether the part of `values` that has come round again after `lag` points is much as it was. The
/// F tests cannot tell: a shift or a surge in the rest would pass for a season.
fn repeats_closely(values: &[f64], lag: usize, repeats: f64) -> bool {
    let distance = |own: &[f64], centre: f64| {
        own.iter().map(|value| (value - centre).abs()).sum::<f64>() / own.len() as f64
    };
    let deviation = |own: &[f64]| distance(own, mean(own));
    let again = &values[lag..];
    let apart: Vec<f64> = again.iter().zip(values).map(|(now, before)| now - before).collect();
    let close = CLOSE_REPEAT * (1.0 + repeats);
    // If the level has moved, the repeated part must have a shape that the drift does not explain.
    let drift = mean(&apart) / lag as f64;
    let level: Vec<f64> = again.iter().zip(0..).map(|(v, t)| v - drift * f64::from(t)).collect();
    apart.len() >= FEWEST_PERIOD_POINTS
        && (distance(&apart, 0.0) < close * deviation(values)
            || deviation(&apart) < close * deviation(again).min(deviation(&level)))
}
