//! Folds for scoring a way to fill gaps. Each hides a tenth of the observed values, in runs as long
//! as the real gaps.

use rand::seq::SliceRandom;

use super::low_rank::{gaps_of, interpolate};
use crate::kernels::random;
use crate::kernels::statistics::Moments;
use crate::runtime::{Error, Result};
use crate::trajectory::PerSeries;

pub const FOLDS: usize = 10;
/// Folds are used until they hide this many values: five of them on 30 years of months.
const HIDDEN: usize = 150;

/// The series with some more values hidden.
pub struct Fold {
    /// With the first guess in place of each missing value.
    pub start: PerSeries,
    /// The real gaps and the hidden values.
    pub gaps: Vec<Vec<usize>>,
    /// The series, the time, the true value, and that series' standard deviation.
    pub hidden: Vec<(usize, usize, f64, f64)>,
}

/// The lengths of the runs of consecutive times.
pub fn runs(times: &[usize]) -> impl Iterator<Item = usize> {
    times.chunk_by(|a, b| a + 1 == *b).map(<[usize]>::len)
}

/// The first folds, which together hide `count` values if all of them do.
pub fn enough(folds: &[Fold], count: usize) -> &[Fold] {
    let hidden = |used: &usize| folds[..*used].iter().map(|f| f.hidden.len()).sum::<usize>();
    &folds[..(1..folds.len()).find(|used| hidden(used) >= count).unwrap_or(folds.len())]
}

/// Hides values of the series that have `gaps`, among about the last `stretch` points of each.
pub fn folds(series: &[Vec<f64>], gaps: &[Vec<usize>], stretch: usize) -> Result<Vec<Fold>> {
    let shortest = series.iter().map(Vec::len).min().unwrap_or(0);
    let mut first = shortest.saturating_sub(stretch);
    if gaps.iter().any(|gaps| 2 * gaps.iter().filter(|&&t| t >= first).count() > stretch) {
        first = 0;
    }
    let start: PerSeries = series.iter().map(|values| values[first..].to_vec()).collect();
    let empty = || Fold { start: start.clone(), gaps: Vec::new(), hidden: Vec::new() };
    let mut folds: Vec<Fold> = (0..FOLDS).map(|_| empty()).collect();
    for (i, values) in start.iter().enumerate().filter(|(i, _)| !gaps[*i].is_empty()) {
        let observed: Vec<usize> = (0..values.len()).filter(|&t| !values[t].is_nan()).collect();
        if observed.len() < FOLDS {
            return Err(Error::Invalid(format!(
                "series {i} has {} observed values of {}, too few to choose from: it needs \
                 {FOLDS}, or else pass `window` and `rank`",
                observed.len(),
                values.len()
            )));
        }
        let unit = Moments::of(&observed.iter().map(|&t| values[t]).collect::<Vec<_>>()).deviation;
        let unit = if unit > 0.0 { unit } else { 1.0 };
        // One stream for all, so that series with gaps at the same times lose the same values.
        let (mut random, mut lengths) = (random::stream(0, 0), Vec::from_iter(runs(&gaps[i])));
        lengths.shuffle(&mut random);
        let (mut rest, mut order) = (&observed[..], Vec::from_iter(0..FOLDS));
        for (run, &length) in lengths.iter().cycle().enumerate() {
            if rest.is_empty() {
                break;
            }
            if run % FOLDS == 0 {
                order.shuffle(&mut random);
            }
            let (times, later) = rest.split_at(length.min(observed.len() / FOLDS).min(rest.len()));
            let fold = &mut folds[order[run % FOLDS]];
            fold.hidden.extend(times.iter().map(|&t| (i, t, values[t], unit)));
            times.iter().for_each(|&t| fold.start[i][t] = f64::NAN);
            rest = later;
        }
    }
    folds.truncate(enough(&folds, HIDDEN).len());
    for fold in &mut folds {
        fold.gaps = gaps_of(&fold.start);
        fold.start.iter_mut().for_each(|values| interpolate(values));
    }
    Ok(folds)
}
