//! Zeros that mean "closed". They say nothing of the series' level, and no finite effect gives them.

use crate::auto::constants::*;

/// Finds the regressors of two values at one of which the series is always 0, beyond chance, and
/// makes those points of `values` NaN. Gives the other value of each such regressor, and the number
/// of those points.
pub fn by_regressors(values: &mut [f64], regressors: &[&[f64]]) -> (Vec<Option<f64>>, usize) {
    let observed: Vec<usize> = (0..values.len()).filter(|&t| !values[t].is_nan()).collect();
    let zeros = observed.iter().filter(|&&t| values[t] == 0.0).count();
    let first = observed.iter().find(|&&t| values[t] != 0.0);
    let Some(&first) = first.filter(|_| observed.len() - zeros >= FEWEST_OPEN_POINTS) else {
        return (vec![None; regressors.len()], 0);
    };
    let open_value = |column: &&[f64]| {
        let others = || observed.iter().copied().filter(|&t| column[t] != column[first]);
        let closed = column[others().next()?];
        if !others().all(|t| values[t] == 0.0 && column[t] == closed) {
            return None;
        }
        let count = others().count();
        let share = (zeros - count + 1) as f64 / (observed.len() - count + 2) as f64;
        let chance = regressors.len() as f64 * share.powf(count as f64);
        (chance < CLOSURE_CHANCE).then_some(column[first])
    };
    let found: Vec<Option<f64>> = regressors.iter().map(open_value).collect();
    for (column, open) in regressors.iter().zip(&found).filter_map(|(x, open)| Some((x, (*open)?)))
    {
        observed.iter().filter(|&&t| column[t] != open).for_each(|&t| values[t] = f64::NAN);
    }
    (found, observed.iter().filter(|&&t| values[t].is_nan()).count())
}

/// The points at the phases of `periods` that are always 0, if all other `values` are positive.
pub fn by_season(values: &[f64], periods: &[usize]) -> Vec<usize> {
    let zeros: Vec<usize> = (0..values.len()).filter(|&t| values[t] <= 0.0).collect();
    let closed = |period: usize| {
        let always =
            |phase| !values.iter().skip(phase).step_by(period).any(|v: &f64| v.abs() > 0.0);
        let phases: Vec<bool> = (0..period).map(always).collect();
        zeros.iter().all(|t| phases[t % period])
    };
    let open = values.iter().filter(|&&value| value > 0.0).count() >= FEWEST_OPEN_POINTS;
    if open && periods.iter().any(|&period| closed(period)) { zeros } else { Vec::new() }
}
