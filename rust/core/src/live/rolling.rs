//! Components from the past alone.
//!
//! The last value of a reconstruction lies in one entry of the matrix only, so it is the last entry
//! of the newest lag vector's projection.

use super::{require_affordable, require_forget, require_headroom};
use crate::runtime::{Job, Result, require_range};
use crate::svd::GrowingSvd;
use crate::trajectory::{Layout, PerSeries, Trajectory};

/// At each time, the last value that these `components` of a fit to the points so far add up to.
///
/// It is NaN while no such fit exists. Several series start together and form a horizontal MSSA.
pub fn rolling_reconstruct(
    series: &[Vec<f64>],
    window: usize,
    components: &[usize],
    forget: f64,
    job: &Job,
) -> Result<PerSeries> {
    let all_columns = Trajectory::new(series, window, Layout::Horizontal)?.columns();
    let needed = components.iter().max().map_or(0, |last| last + 1);
    require_range("rank", needed, 1..=window.min(all_columns), || {
        format!("for a {window} x {all_columns} trajectory matrix")
    })?;
    require_forget(forget)?;
    series.iter().try_for_each(|values| require_headroom(values))?;
    require_affordable(window, all_columns)?;
    job.announce(all_columns as u64);

    let mut svd = GrowingSvd::new(window);
    let mut result: PerSeries = series.iter().map(|values| vec![f64::NAN; values.len()]).collect();
    for end in window..=series.iter().map(Vec::len).max().unwrap_or(0) {
        let newest = || series.iter().map(|values| values.get(end - window..end));
        svd.scale(forget.sqrt());
        for column in newest().flatten() {
            job.check()?;
            svd.append(column);
            job.advance(1);
        }
        if end == window || svd.columns() < needed {
            continue;
        }
        let (last_row, real) = (svd.last_row(), svd.numerical_rank());
        for (column, own) in newest().zip(&mut result) {
            let Some(coordinates) = column.map(|column| svd.coordinates(column)) else { continue };
            let terms = components.iter().filter(|&&i| i < real);
            own[end - 1] = terms.fold(0.0, |sum, &i| sum + last_row[i] * coordinates[i]);
        }
    }
    Ok(result)
}
