//! Scores every point of a series against its forecast from the points before it.
//!
//! A long window forecasts waves best, but needs a long past, and a short one suits a series that
//! wanders. So by default several run side by side, and each point takes the surest of them.

use super::predictor::Predictor;
use super::spread::{LEAST_ERRORS, RARE};
use super::track::{Expectation, Track, unscored};
use super::{require_affordable, require_headroom, require_rank};
use crate::kernels::statistics::quantile;
use crate::runtime::{Job, Result, require_length, require_range};
use crate::svd::GrowingSvd;

/// The default windows. They and the next two were set on `benches/studies/anomaly_rates.py`.
const WINDOWS: [usize; 4] = [16, 32, 64, 128];
/// A longer window is preferred unless the scale of its errors is this many times as large.
const MARGIN: f64 = 1.05;
/// A lower score may be the peak of a season that the window is too short for. Taking it out would
/// keep the longer ones from learning it, whereas so small a spike does them little harm.
const PLAIN_SPIKE: f64 = 8.0;
/// Judged: a value this many times as far from the median as any other is no part of a pattern.
const GROSS: f64 = 3.0;
/// A longer season gets a window of its own, up to this length: a week of half hours, or a year of
/// days. Beyond it the SVDs would take most of the time.
const LONGEST_SEASON: f64 = 366.0;
/// The lags that such a window has beyond its season.
const SEASON_MARGIN: usize = 12;
/// The model takes in its new lag vectors once they are this share of the old ones, or this many.
const REFRESH_SHARE: usize = 32;
const MOST_PENDING: usize = 256;

/// What was expected of each point. It is NaN where there was nothing to go by.
#[derive(Debug, Clone)]
pub struct Screening {
    /// The one-step forecasts.
    pub expected: Vec<f64>,
    /// The standard deviation of each one's error.
    pub scale: Vec<f64>,
    /// The windows that took part.
    pub windows: Vec<usize>,
}

/// Screens a series in which NaN marks a gap. Without a `window` it takes its own, which span the
/// `seasons`; without a `rank`, the one that has forecast best so far.
pub fn screen(
    series: &[f64],
    window: Option<usize>,
    rank: Option<usize>,
    seasons: &[f64],
    job: &Job,
) -> Result<Screening> {
    require_headroom(series)?;
    let start = series.iter().position(|value| !value.is_nan()).unwrap_or(series.len());
    let (series, length) = (&series[start..], series.len() - start);
    require_length(length, unscored(2) + 1)?;
    let windows = window.map_or_else(|| default_windows(length, rank, seasons), |one| vec![one]);
    require_range("window", windows[0], 2..=(length - LEAST_ERRORS) / 2, || {
        format!("for {length} points, as scores start after two windows and {LEAST_ERRORS} points")
    })?;
    require_rank(rank.unwrap_or(1), windows[0])?;
    require_affordable(windows[windows.len() - 1], length / REFRESH_SHARE)?;

    let series = &without_early_spike(series, unscored(windows[0]));
    job.announce((windows.len() * length) as u64);
    let (mut found, mut least) = (vec![Expectation::NONE; length], vec![f64::NAN; length]);
    let mut shorter = 0;
    for &window in &windows {
        // What the shorter windows took for spikes may be a season that only this one spans.
        let sees_more = seasons.iter().any(|s| (shorter as f64..window as f64).contains(s));
        let values = without_spikes(series, &found[..if sees_more { 0 } else { unscored(window) }]);
        for (t, own) in follow(&values, window, rank, job)?.into_iter().enumerate() {
            if own.scale <= MARGIN * least[t] || least[t].is_nan() {
                (found[t], least[t]) = (own, own.scale.min(least[t]));
            }
        }
        shorter = window;
    }
    let all = || std::iter::repeat_n(&Expectation::NONE, start).chain(&found);
    let (expected, scale) = all().map(|own| (own.value, own.scale)).unzip();
    Ok(Screening { expected, scale, windows })
}

/// Those that span the shortest season and hold twice the rank, as far as the series allows.
fn default_windows(length: usize, rank: Option<usize>, seasons: &[f64]) -> Vec<usize> {
    let seasons = seasons.iter().filter(|&&season| season <= LONGEST_SEASON);
    let seasons: Vec<usize> = seasons.map(|season| season.ceil() as usize).collect();
    let mut windows = WINDOWS.to_vec();
    let long = seasons.iter().filter(|&&season| season >= WINDOWS[WINDOWS.len() - 1]);
    windows.extend(long.map(|season| season + SEASON_MARGIN));
    let least = seasons.first().map_or(0, |season| season + 1).max(2 * rank.unwrap_or(0));
    let first = windows.iter().copied().find(|&window| window >= least).unwrap_or(least);
    // A short series gets a window that leaves some of it to score.
    let first = first.min((length - LEAST_ERRORS) / 3).max(2);
    windows.retain(|&window| window > first && unscored(window) < length);
    windows.insert(0, first);
    windows
}

/// The series without a lone gross value among its `first` points, which no window can score.
fn without_early_spike(series: &[f64], first: usize) -> Vec<f64> {
    let mut values = series.to_vec();
    let mut early: Vec<usize> = (0..first).filter(|&t| !series[t].is_nan()).collect();
    let median = quantile(&mut early.iter().map(|&t| series[t]).collect::<Vec<_>>(), 0.5);
    let distance = |t: usize| (series[t] - median).abs();
    early.sort_by(|&a, &b| distance(b).total_cmp(&distance(a)));
    if let [farthest, next, ..] = early[..]
        && distance(farthest) > GROSS * distance(next)
    {
        values[farthest] = f64::NAN;
    }
    values
}

/// The series without the spikes that were found `before` a window can find them itself.
fn without_spikes(series: &[f64], before: &[Expectation]) -> Vec<f64> {
    let mut values = series.to_vec();
    for (value, expected) in values.iter_mut().zip(before) {
        if expected.score(*value).abs() > PLAIN_SPIKE {
            *value = expected.value;
        }
    }
    values
}

/// What one window expects of each point.
fn follow(
    series: &[f64],
    window: usize,
    rank: Option<usize>,
    job: &Job,
) -> Result<Vec<Expectation>> {
    let (mut svd, mut track) = (GrowingSvd::new(window), Track::default());
    let (mut found, mut pending) = (Vec::with_capacity(series.len()), Vec::new());
    while found.len() < series.len() {
        let predictor = Predictor::new(&svd, rank);
        let due = match window.checked_sub(svd.columns()) {
            Some(lacking @ 1..) => lacking,
            _ => (svd.columns() / REFRESH_SHARE).clamp(1, MOST_PENDING),
        };
        for &value in &series[found.len()..] {
            job.check()?;
            job.advance(1);
            let expected = track.take(value, &predictor, true);
            found.push(expected);
            pending.extend(track.column(&predictor, Some(f64::INFINITY)).unwrap_or_default());
            // A rare value that was kept belongs to a change, which is best learnt at once.
            let changed = expected.score(value).abs() > RARE && track.values.last() == Some(&value);
            if changed || pending.len() >= due * window {
                break;
            }
        }
        svd.extend(&pending);
        pending.clear();
    }
    Ok(found)
}
