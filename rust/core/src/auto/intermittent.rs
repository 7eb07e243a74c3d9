//! Forecasts intermittent demand, whose sales come at unforeseeable times, by its mean rate.
//!
//! The rest of AutoSSA minimises absolute errors. On such a series that favours either zero or the
//! latest sale, and neither adds up to the demand of a year. So the rate is a weighted mean of the
//! past, and its memory is chosen by squared errors.

use realfft::RealFftPlanner;

use super::constants::*;
use super::scoring::normalise;
use crate::kernels::scale::power_of_two;
use crate::kernels::statistics::{mean, predictive_quantile};

/// The forecast of an intermittent series, in its own units.
#[derive(Debug, Clone, PartialEq)]
pub struct Rate {
    /// The mean of a point, without its season.
    pub level: f64,
    /// The seasonal term of the last observed point, then of each step, repeating.
    pub season: Vec<f64>,
    /// Each point's forecast from those before it, NaN up to the first observed one. The seasonal
    /// factors and the weights of the memories come from the whole series.
    pub one_step: Vec<f64>,
    /// The spread at every step. It puts 0 inside the 80% interval.
    pub spread: f64,
}

/// The rate of `series` if it is intermittent: never negative, often zero since its launch, and
/// with neither its zeros nor its values foretold by earlier ones. NaN marks a missing value.
pub fn rate(series: &[f64], period: usize) -> Option<Rate> {
    let launch = series.iter().position(|&value| value > 0.0)?;
    let since =
        if series.len() - launch < FEWEST_SINCE_LAUNCH { series } else { &series[launch..] };
    let is_zero = |&value: &f64| if value.is_nan() { value } else { f64::from(value == 0.0) };
    let zeros: Vec<f64> = since.iter().map(is_zero).collect();
    let intermittent = mean(&observed(recent(&zeros, period))) > OFTEN_ZERO
        && !series.iter().any(|&value| value < 0.0 || value.is_infinite())
        && !is_predictable(&zeros, period)
        && !is_predictable(since, period);
    intermittent.then(|| steady(series, period))
}

/// The rate of any series with an observed value.
pub fn steady(series: &[f64], period: usize) -> Rate {
    let unit = power_of_two(series);
    let values: Vec<f64> = series.iter().map(|value| value / unit).collect();
    let factors = seasonal_factors(&values, period);
    let factor = |t: usize| factors[t % factors.len()];
    let levels = levels(&values, &factors);
    let one_step: Vec<f64> = (0..values.len()).map(|t| levels[t] * factor(t)).collect();

    let (level, end) = (levels[values.len()], values.iter().rposition(|value| !value.is_nan()));
    let end = end.map_or(0, |last| last + 1);
    let term = |step: usize| level * (factor(end + factors.len() + step - 1) - 1.0) * unit;
    let peak = level * factors.iter().copied().fold(1.0, f64::max);
    let spread = spread(&values[..end], &one_step[..end], period, level, peak);
    Rate {
        level: level * unit,
        season: (0..factors.len()).map(term).collect(),
        one_step: one_step.iter().map(|value| value * unit).collect(),
        spread: spread * unit,
    }
}

fn observed(values: &[f64]) -> Vec<f64> {
    values.iter().copied().filter(|value| !value.is_nan()).collect()
}

/// The latest values, of which enough are observed to say how the series behaves.
fn recent(values: &[f64], period: usize) -> &[f64] {
    let wanted = period.saturating_mul(RECENT_PERIODS).max(RECENT_POINTS);
    let mut latest = (0..values.len()).rev().filter(|&t| !values[t].is_nan());
    &values[latest.nth(wanted - 1).unwrap_or(0)..]
}

/// Whether the autocorrelation is high at a short lag or at the period.
fn is_predictable(values: &[f64], period: usize) -> bool {
    let unit = power_of_two(values);
    let mut centred: Vec<f64> = values.iter().map(|value| value / unit).collect();
    let known = observed(&centred);
    let (centre, share) = (mean(&known), known.len() as f64 / values.len() as f64);
    centred
        .iter_mut()
        .for_each(|value| *value = if value.is_nan() { 0.0 } else { *value - centre });
    let products = |lag: usize| -> f64 {
        centred.iter().zip(centred.iter().skip(lag)).map(|(old, new)| old * new).sum()
    };
    // A product needs two observed points, and a square only one.
    let limit = PREDICTABLE_CORRELATION * share * products(0);
    // A season may have come round only in part.
    let overlap = values.len().saturating_sub(period).max(values.len() / 3) as f64;
    (1..=LONGEST_SHORT_LAG).any(|lag| products(lag) > limit)
        || products(period.max(1)) > limit * overlap / values.len() as f64
}

/// The mean of each phase over the mean of all, keeping only the harmonics that stand out from the
/// noise. It is a single 1 without a season.
fn seasonal_factors(values: &[f64], period: usize) -> Vec<f64> {
    let known = observed(values);
    let overall = mean(&known);
    if period < 2 || known.len() / 2 < period || overall <= 0.0 {
        return vec![1.0];
    }
    let (mut factors, mut squares) = (vec![1.0; period], 0.0);
    for (phase, factor) in factors.iter_mut().enumerate() {
        let own = || values[phase..].iter().step_by(period).filter(|value| !value.is_nan());
        if own().next().is_some() {
            *factor = own().sum::<f64>() / own().count() as f64 / overall;
            squares += own().map(|value| (value / overall - *factor).powi(2)).sum::<f64>();
        }
    }
    let variance = squares / (known.len() - period) as f64;
    let noise = variance * (period as f64).powi(2) / known.len() as f64;
    // The largest of k powers of pure noise is about ln k times their mean.
    let threshold = noise * (HARMONIC_MARGIN + ((period / 2) as f64).ln());

    let mut planner = RealFftPlanner::new();
    let (forward, inverse) = (planner.plan_fft_forward(period), planner.plan_fft_inverse(period));
    let mut spectrum = forward.make_output_vec();
    forward.process(&mut factors, &mut spectrum).expect("the buffers fit the plan");
    if spectrum[1..].iter().all(|value| value.norm_sqr() <= threshold) {
        return vec![1.0];
    }
    for value in &mut spectrum[1..] {
        *value *= (1.0 - threshold / value.norm_sqr()).max(0.0);
    }
    inverse.process(&mut spectrum, &mut factors).expect("the ends of the spectrum are real");
    let total: f64 = factors.iter().map(|factor| factor.max(0.0)).sum();
    factors.iter().map(|factor| factor.max(0.0) * period as f64 / total).collect()
}

/// The level after 0, 1, 2, ... points: a mean over the memories, by their priors and their losses.
fn levels(values: &[f64], factors: &[f64]) -> Vec<f64> {
    let count = observed(values).len() as f64;
    let scored = RATE_MEMORIES.map(|(memory, prior)| {
        let levels = smooth(values, factors, memory);
        let forecasts = levels.iter().zip(factors.iter().cycle()).map(|(level, f)| level * f);
        let squares = forecasts.zip(values).map(|(forecast, value)| (value - forecast).powi(2));
        let loss: f64 = squares.filter(|square| !square.is_nan()).sum();
        (prior - RATE_SHARPNESS * count * (loss + NEGLIGIBLE_SQUARE).ln(), levels)
    });
    let mut weights: Vec<f64> = scored.iter().map(|(score, _)| *score).collect();
    normalise(&mut weights);
    let level = |t: usize| scored.iter().zip(&weights).map(|((_, own), w)| w * own[t]).sum();
    (0..=values.len()).map(level).collect()
}

/// The level after 0, 1, 2, ... points: the smoothed values over the smoothed factors. Smoothing
/// twice keeps the latest point from counting most, so one sale does not make the level jump.
fn smooth(values: &[f64], factors: &[f64], memory: f64) -> Vec<f64> {
    let discount = 1.0 - 1.0 / memory;
    let (mut once, mut twice, mut level) = ([0.0; 2], [0.0; 2], f64::NAN);
    let mut levels = vec![level];
    for (&value, &factor) in values.iter().zip(factors.iter().cycle()) {
        if !value.is_nan() {
            // A sale in a phase that is otherwise closed must not make the level infinite.
            for (i, new) in [value, factor.max(LEAST_FACTOR)].into_iter().enumerate() {
                once[i] = discount * once[i] + new;
                twice[i] = discount * twice[i] + once[i];
            }
            level = twice[0] / twice[1];
        }
        levels.push(level);
    }
    levels
}

/// The errors are skewed and the intervals are not. So the spread is the widest that any of these
/// needs: the recent errors, 0 from the season's `peak`, and the recent quantiles from the `level`.
fn spread(values: &[f64], one_step: &[f64], period: usize, level: f64, peak: f64) -> f64 {
    let latest = recent(values, period);
    let pairs = latest.iter().rev().zip(one_step.iter().rev());
    let squares: Vec<f64> = pairs.map(|(value, forecast)| (value - forecast).powi(2)).collect();
    let mut spread = (RATE_SPREAD * mean(&observed(&squares)).sqrt()).max(peak / HALF_WIDTHS[0].1);
    let mut known = observed(latest);
    for (share, half_width) in HALF_WIDTHS.into_iter().take(known.len()) {
        spread = spread.max((predictive_quantile(&mut known, share) - level) / half_width);
    }
    spread
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use rand::RngExt;

    use super::*;
    use crate::kernels::random::stream;

    /// Sales of 1 to 3 units, and so of 2 on average, with the `chance` of each point.
    fn sales(count: usize, chance: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut random = stream(1, 0);
        let mut sale =
            |t| f64::from(random.random_bool(chance(t))) * random.random_range(1..=3) as f64;
        (0..count).map(&mut sale).collect()
    }

    #[test]
    fn one_sale_barely_moves_the_rate_at_any_scale() {
        for unit in [1e-150, 1.0, 1e150] {
            let mut series = [0.0; 36];
            for (t, sale) in [(3, 5.0), (14, 7.0), (21, 4.0), (34, 6.0)] {
                series[t] = sale * unit;
            }
            for (count, period) in [(34, 1), (35, 1), (36, 1), (34, 12), (35, 12), (36, 12)] {
                let Rate { level, season, spread, .. } = rate(&series[..count], period).unwrap();
                assert!((4.0..8.0).contains(&(12.0 * level / unit)));
                assert!(season == [0.0] && level <= 1.53 * spread);
            }
        }
    }

    #[test]
    fn the_rate_is_the_mean_and_follows_a_change() {
        let steady = rate(&sales(1000, |_| 0.2), 7).unwrap();
        assert!((steady.level - 0.4).abs() < 0.08);
        let risen = rate(&sales(300, |t| if t < 240 { 0.05 } else { 0.5 }), 1).unwrap();
        assert!((risen.level - 1.0).abs() < 0.3);
    }

    #[test]
    fn the_seasonal_terms_start_at_the_last_observed_point() {
        let mut series = sales(703, |t| if t % 7 == 5 { 0.8 } else { 0.1 });
        series[701..].fill(f64::NAN);
        let Rate { level, season, one_step, spread } = rate(&series, 7).unwrap();
        for (step, term) in season.iter().enumerate() {
            assert!((level + term - if step == 5 { 1.6 } else { 0.2 }).abs() < 0.3);
            assert!(level + term <= 1.53 * spread * (1.0 + 1e-12));
        }
        assert!(one_step[0].is_nan() && (one_step[701] - level - season[1]).abs() < 1e-12);
    }

    #[test]
    fn a_wet_season_is_smooth() {
        let chance = |t: usize| 0.3 + 0.25 * (TAU * t as f64 / 365.0).cos();
        let Rate { level, season, .. } = rate(&sales(4 * 365 + 1, chance), 365).unwrap();
        assert!(
            season.iter().zip(0..).all(|(term, t)| (level + term - 2.0 * chance(t)).abs() < 0.2)
        );
    }

    #[test]
    fn zeros_with_a_cause_are_not_intermittent() {
        let closed_at_night = sales(500, |t| f64::from((8..18).contains(&(t % 24))));
        let closed_at_weekends = sales(100, |t| f64::from(t % 7 < 5));
        let cycle: Vec<f64> = (0..300).map(|t| (f64::from(t) / 20.0).sin().max(0.0)).collect();
        let launched = sales(40, |t| f64::from(t > 35));
        let mut with_returns = sales(40, |_| 0.3);
        with_returns[7] = -1.0;
        for series in [closed_at_night, closed_at_weekends, cycle, launched, with_returns] {
            assert_eq!(rate(&series, 1), None);
        }
        assert_eq!(rate(&[0.0; 40], 12), None);
    }

    #[test]
    fn any_series_has_a_steady_rate() {
        for period in [0, 1, 2, 3, usize::MAX] {
            for value in [0.0, 3.0, -3.0] {
                for series in [&[value][..], &[value; 30], &[f64::NAN, value, f64::NAN]] {
                    let Rate { level, spread, .. } = steady(series, period);
                    assert!((level - value).abs() < 1e-12 && spread.is_finite());
                }
            }
        }
    }
}
