//! SSA with eigenvectors known in advance: those that a unit root gives in the limit.
//!
//! For the levels that is one constant vector, which makes the reconstruction a triangular moving
//! average. For m-period differences they are those of the covariance m - |i - j|.

use faer::Mat;

use crate::kernels::scale::{ROUNDING, power_of_two};
use crate::kernels::statistics::mean;
use crate::runtime::{Error, Job, Result, budget, require_length, require_range};
use crate::svd;
use crate::trajectory::{Layout, Side, Trajectory, averaging, checked_blocks};

/// The window of the smoothers and of the unit-root estimates: floor(sqrt(N)), and at least 2.
pub fn default_window(length: usize) -> usize {
    length.isqrt().max(2)
}

/// The trend. Differences are smoothed and summed again, from the level that leaves the residuals a
/// zero mean, as the Hodrick-Prescott filter does.
pub fn smooth_trend(series: &[f64], window: usize, differences: usize) -> Result<Vec<f64>> {
    let (scaled, unit) = scaled(series, differences)?;
    let length = series.len();
    require_range("window", window, 2..=length - differences - 1, || match differences {
        0 => format!("for a series of {length} points"),
        _ => format!("for a series of {length} points with `differences={differences}`"),
    })?;
    rescaled(trend(&scaled, window, differences)?, unit)
}

/// The smallest window, up to the default, that best balances the signs of the residuals.
pub fn balanced_window(series: &[f64], differences: usize, job: &Job) -> Result<usize> {
    let (scaled, _) = scaled(series, differences)?;
    let windows: Vec<usize> = (2..=default_window(series.len())).collect();
    let imbalance = |(): &mut (), index: usize| {
        let trend = trend(&scaled, windows[index], differences)?;
        let sign = |(y, trend): (&f64, f64)| {
            i64::from(y - trend > ROUNDING) - i64::from(trend - y > ROUNDING)
        };
        Ok(scaled.iter().zip(trend).map(sign).sum::<i64>().abs())
    };
    let imbalances = job.map(windows.len(), || (), imbalance)?;
    Ok(imbalances.into_iter().zip(windows).min().map_or(2, |(_, window)| window))
}

/// y(t) - y(t - period), projected on limiting eigenvectors with the period as the window: the
/// given `components`, or else the leading `rank`. Their mean is the drift's, and goes whole with
/// component 0.
pub fn smooth_differences(
    series: &[f64],
    period: usize,
    rank: usize,
    components: Option<&[usize]>,
    job: &Job,
) -> Result<Vec<f64>> {
    let length = series.len();
    require_length(length, 5)?;
    require_range("period", period, 2..=(length - 1) / 2, || {
        format!("for a series of {length} points")
    })?;
    let context = || format!("for `period={period}`");
    let chosen = if let Some(components) = components {
        for &component in components {
            require_range("components", component, 0..=period - 1, context)?;
        }
        components.to_vec()
    } else {
        require_range("rank", rank, 1..=period, context)?;
        (0..rank).collect()
    };
    let rank = chosen.len();
    let values = 9.0 * (period as f64).powi(2) + (rank as f64 + 8.0) * length as f64;
    budget::require_memory(
        values,
        || format!("`period={period}` with `rank={rank}`"),
        "lower them",
    )?;
    let (scaled, unit) = scaled(series, 0)?;
    let mut changes = differences(&scaled, period);
    let drift = mean(&changes);
    changes.iter_mut().for_each(|change| *change -= drift);

    let covariance =
        Mat::from_fn(period, period, |i, j| 1.0 - i.abs_diff(j) as f64 / period as f64);
    let vectors = svd::left_svd(covariance.as_ref())?.vectors;
    let basis = Mat::from_fn(period, rank, |i, j| vectors[(i, chosen[j])]);
    let x = Trajectory::new(&[changes], period, Layout::Horizontal)?;
    let scores = svd::multiply(&x, Side::Right, &basis, job)?;
    let terms: Vec<_> = (0..rank).map(|index| (index, x.scale())).collect();
    let smooth = averaging::average(x.blocks(), &basis, &scores, &terms, job)?.concat();
    let level = if chosen.contains(&0) { drift } else { 0.0 };
    rescaled(smooth.into_iter().map(|value| value + level).collect(), unit)
}

pub(super) fn scaled(series: &[f64], differences: usize) -> Result<(Vec<f64>, f64)> {
    require_length(series.len(), differences + 3)?;
    let unit = power_of_two(series);
    Ok((series.iter().map(|value| value / unit).collect(), unit))
}

pub(super) fn rescaled(mut values: Vec<f64>, unit: f64) -> Result<Vec<f64>> {
    values.iter_mut().for_each(|value| *value *= unit);
    if values.iter().all(|value| value.is_finite()) {
        return Ok(values);
    }
    Err(Error::Invalid("the smoothed values overflow: divide the series by a constant".into()))
}

fn trend(series: &[f64], window: usize, order: usize) -> Result<Vec<f64>> {
    if order == 0 {
        let block = &checked_blocks(&[series.len()], window, Layout::Horizontal)?[0];
        let margin = vec![0.0; window - 1];
        let padded = [&margin[..], &window_sums(series, window), &margin].concat();
        let sums = window_sums(&padded, window).into_iter().zip(block.weights());
        return Ok(sums.map(|(sum, count)| sum / (count * window as f64)).collect());
    }
    let mut levels = vec![series[0]];
    let mut rise = 0.0;
    for step in trend(&differences(series, 1), window, order - 1)? {
        rise += step;
        levels.push(series[0] + rise);
    }
    let residuals: Vec<f64> = series.iter().zip(&levels).map(|(y, level)| y - level).collect();
    let shift = mean(&residuals);
    Ok(levels.into_iter().map(|level| level + shift).collect())
}

/// The sum of each run of `window` values, as the tail of one block plus the head of the next.
/// Unlike a running sum, it subtracts nothing, so a huge value leaves no trace once it has passed.
fn window_sums(values: &[f64], window: usize) -> Vec<f64> {
    let mut sums = values.to_vec();
    for (index, block) in sums.chunks_mut(window).enumerate() {
        for i in (1..block.len()).rev() {
            block[i - 1] += block[i];
        }
        let mut head = 0.0;
        for (sum, next) in block[1..].iter_mut().zip(values.iter().skip((index + 1) * window)) {
            head += next;
            *sum += head;
        }
    }
    sums.truncate(values.len() - window + 1);
    sums
}

fn differences(values: &[f64], lag: usize) -> Vec<f64> {
    values[lag..].iter().zip(values).map(|(later, earlier)| later - earlier).collect()
}
