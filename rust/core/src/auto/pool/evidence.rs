//! Learns a pool: its windows, their subspaces, and by holdouts the odds of each class.
//!
//! At each of a few origins the subspaces are learnt afresh from what precedes it. Some donors are
//! then forecast both by them and by their own fits. For a class of short series, longer donors
//! lose their start, so that it has evidence even if its members have nothing to hold out.

use super::subspace::{Bridged, Subspace};
use super::{Pool, Pooled, class, used};
use crate::auto::constants::*;
use crate::auto::{Options, Seasons, Series, fit, infer_period};
use crate::kernels::statistics::{Moments, mean};
use crate::runtime::{Job, Result};

/// A series that a pool learns from. It has no value after the pool's last date.
#[derive(Debug, Clone)]
pub struct Donor<'a> {
    /// Its values, seasons and regressors.
    pub series: Series<'a>,
    /// How many steps before that date it ends.
    pub age: usize,
}

/// Both forecasts of some held-out values. Errors are divided by the sum of the two expected ones.
struct Case {
    pooled: Pooled,
    /// At each observed step: the own forecast's error, and how far the pool would move it.
    errors: Vec<(f64, f64)>,
}

/// Learns a pool that forecasts `steps` ahead, or as far as the donors' lengths allow.
///
/// `members` has the number of observed values of each series that it will forecast. They only say
/// which classes need odds, and change no forecast.
pub fn learn(
    donors: &[Donor],
    members: &[usize],
    options: &Options,
    steps: usize,
    job: &Job,
) -> Result<Pool> {
    let adjust = |own: &mut Job, index: usize| Ok(adjusted(&donors[index].series, options, own));
    let adjusted = job.map(donors.len(), || job.nested(), adjust)?;
    let length = typical_length(&adjusted);
    let steps = steps.min(length / POOL_POINTS_A_STEP).clamp(1, POOL_STEPS);
    let period = period(donors);

    // The subspaces of some windows, from the values that are at least `age` steps old.
    let learn = |age: usize, windows: &[usize]| -> Result<Vec<Subspace>> {
        let past = |(donor, values): (&Donor, &Vec<f64>)| {
            let end = values.len().checked_sub(age.saturating_sub(donor.age))?;
            Bridged::new(&values[..end], period)
        };
        let past: Vec<Bridged> = donors.iter().zip(&adjusted).filter_map(past).collect();
        let one = |_: &mut (), i: usize| Subspace::learn(&past, (windows[i], period, steps), job);
        Ok(job.map(windows.len(), || (), one)?.into_iter().flatten().collect())
    };
    let subspaces = learn(0, &windows(period))?;
    let windows: Vec<usize> = subspaces.iter().map(|subspace| subspace.window).collect();
    let mut classes: Vec<usize> = members.iter().filter_map(|&n| class(&subspaces, n)).collect();
    classes.sort_unstable();
    classes.dedup();

    // Half of the donors reach the end of the latest holdout.
    let mut ages: Vec<usize> = donors.iter().map(|donor| donor.age).collect();
    ages.sort_unstable();
    let latest = ages.get(ages.len() / 2).map_or(0, |age| age + steps);
    let stride = (length / (POOL_POINTS_A_STRIDE * POOL_ORIGINS)).clamp(1, steps);
    let mut cases: Vec<Vec<Vec<Case>>> = windows.iter().map(|_| Vec::new()).collect();
    let mut needed =
        Vec::from_iter(classes.iter().flat_map(|&class| &windows[used(class)]).copied());
    needed.sort_unstable();
    needed.dedup();
    job.announce(POOL_ORIGINS as u64);
    for age in (0..POOL_ORIGINS).map(|origin| latest + origin * stride) {
        let earlier = learn(age, &needed)?;
        for &class in &classes {
            let lengths = (windows[class], windows.get(class + 1).copied());
            let spans = spans(donors, lengths, age, steps);
            let mut usable = earlier.clone();
            usable.retain(|subspace| windows[used(class)].contains(&subspace.window));
            let case = |own: &mut Job, index: usize| {
                let (series, span) = spans[index];
                let case = Case::new(series, span, steps, &usable, options, own);
                job.check().map(|()| case)
            };
            let found = job.map(spans.len(), || job.nested(), case)?;
            cases[class].push(found.into_iter().flatten().collect());
        }
        job.advance(1);
    }
    Ok(Pool { subspaces, odds: cases.iter().map(|cases| weigh(cases)).collect() })
}

/// The latest values without the regressors' effects; none if those cannot be estimated.
fn adjusted(series: &Series, options: &Options, job: &Job) -> Vec<f64> {
    if series.regressors.is_empty() {
        return series.values[series.values.len().saturating_sub(POOL_POINTS)..].to_vec();
    }
    fit(series, options, job).map(|outcome| outcome.state.series).unwrap_or_default()
}

/// Half of all values lie in series of at least this length.
fn typical_length(series: &[Vec<f64>]) -> usize {
    let mut lengths: Vec<usize> = series.iter().map(Vec::len).collect();
    lengths.sort_unstable();
    let (total, mut sum) = (lengths.iter().sum::<usize>(), 0);
    let half_reached = |length: &usize| {
        sum += length;
        2 * sum >= total
    };
    lengths.into_iter().find(half_reached).unwrap_or(0)
}

/// The most common of the donors' shortest seasons.
fn period(donors: &[Donor]) -> usize {
    let shortest = |donor: &Donor| {
        let (Seasons::Given(periods) | Seasons::Proposed(periods)) = &donor.series.seasons;
        periods.first().map_or_else(|| infer_period(donor.series.values), |p| p.round() as usize)
    };
    let stride = donors.len().div_ceil(POOL_CASES).max(1);
    let mut all: Vec<usize> = donors.iter().step_by(stride).map(shortest).collect();
    all.sort_unstable();
    all.chunk_by(|a, b| a == b).max_by_key(|same| same.len()).map_or(1, |same| same[0].max(1))
}

/// The period, doubled and halved as often as the limits allow, each with one more value.
fn windows(period: usize) -> Vec<usize> {
    let window = |power: i32| (period as f64 * 2f64.powi(power)) as usize + 1;
    let allowed = |window: &usize| (POOL_WINDOWS.0..=POOL_WINDOWS.1).contains(window);
    (-64..10).map(window).filter(allowed).collect()
}

/// Donors with the start and the end of a past that ends `age` steps back and has `steps` values
/// after it. Its length is at least `shortest`, and under `limit`. The shortest donors serve first,
/// since they are the most like the class.
fn spans<'a>(
    donors: &'a [Donor<'a>],
    (shortest, limit): (usize, Option<usize>),
    age: usize,
    steps: usize,
) -> Vec<(&'a Series<'a>, (usize, usize))> {
    let span = |(index, donor): (usize, &'a Donor<'a>)| {
        let held_out = age.checked_sub(donor.age).filter(|&count| count >= steps)?;
        let end = donor.series.values.len().checked_sub(held_out)?;
        let start = match limit {
            Some(limit) if end >= limit => end - shortest - index % (limit - shortest),
            _ => 0,
        };
        let observed = donor.series.values[..end].iter().filter(|value| !value.is_nan()).count();
        (observed >= shortest).then_some((&donor.series, (start, end)))
    };
    let mut spans: Vec<_> =
        donors.iter().enumerate().filter_map(|d| Some((d.0, span(d)?))).collect();
    // Each origin takes equals in an order of its own, so that a large panel is sampled widely.
    let shuffled = |index: usize| ((index + 1) * (2 * age + 1)).wrapping_mul(0x9e37_79b9) as u32;
    let doublings = |start: usize, end: usize| if start > 0 { (end / shortest).ilog2() } else { 0 };
    spans.sort_by_key(|&(index, (_, (start, end)))| (doublings(start, end), shuffled(index)));
    spans.into_iter().take(POOL_CASES).map(|(_, span)| span).collect()
}

impl Case {
    /// Forecasts the `steps` values of `series` after those from `start` to `end`. None if either
    /// forecast fails, or nothing that follows is observed.
    fn new(
        series: &Series,
        (start, end): (usize, usize),
        steps: usize,
        subspaces: &[Subspace],
        options: &Options,
        job: &Job,
    ) -> Option<Self> {
        subspaces.first()?;
        let rows = |from: usize, to: usize| -> Vec<Vec<f64>> {
            series.regressors.iter().map(|column| column[from..to].to_vec()).collect()
        };
        let (regressors, future) = (&rows(start, end), &rows(end, end + steps));
        let past = Series { values: &series.values[start..end], regressors, ..series.clone() };
        let state = fit(&past, options, job).ok()?.state;
        let own = state.forecast(steps, future, job).ok()?;
        let pooled = Pooled::new(subspaces, &state, future, &own)?;
        let spread = mean(&own.spread[..pooled.mean.len()]);
        let size = spread * (1.0 + pooled.error_ratio);
        let errors: Vec<(f64, f64)> =
            (series.values[end..].iter().zip(&own.mean).zip(&pooled.mean))
                .map(|((actual, own), pooled)| ((actual - own) / size, (pooled - own) / size))
                .filter(|(error, shift)| error.is_finite() && shift.is_finite())
                .collect();
        (!errors.is_empty()).then_some(Self { pooled, errors })
    }

    /// The root mean squared error of the blend. Absolute errors would favour forecasts of zero
    /// for counts that are mostly zero.
    fn loss(&self, odds: f64) -> f64 {
        let share = self.pooled.share(odds);
        let squares = self.errors.iter().map(|(error, shift)| (error - share * shift).powi(2));
        (squares.sum::<f64>() / self.errors.len() as f64).sqrt()
    }
}

/// The odds with the greatest gain on the cases of all `origins`, less part of its standard error:
/// 0 unless some gain is likely.
fn weigh(origins: &[Vec<Case>]) -> Option<f64> {
    let standard_error = |of: &[f64]| Moments::of(of).deviation / (of.len() as f64).sqrt();
    let likely_gain = |odds: f64| {
        let toll = |case: &Case| POOL_TOLL * case.pooled.share(odds);
        let gain = |case: &Case| case.loss(0.0) - case.loss(odds) - toll(case);
        let each = origins.iter().filter(|cases| !cases.is_empty());
        let gains = Vec::from_iter(each.map(|cases| Vec::from_iter(cases.iter().map(gain))));
        // Series meet the same events, so origins can differ by more than their cases suggest.
        let (all, means) = (gains.concat(), Vec::from_iter(gains.iter().map(|own| mean(own))));
        mean(&all) - POOL_CAUTION * standard_error(&all).max(standard_error(&means))
    };
    if origins.iter().map(Vec::len).sum::<usize>() < POOL_FEWEST_CASES {
        return None;
    }
    let tried = POOL_ODDS.map(|odds| (odds, likely_gain(odds)));
    Some(tried.into_iter().fold((0.0, 0.0), |best, new| if new.1 > best.1 { new } else { best }).0)
}
