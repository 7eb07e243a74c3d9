//! `AutoSSA`. A state crosses the boundary as plain contents.

use numpy::IntoPyArray;
use pyo3::prelude::*;
use ssakit_core::auto::state::*;
use ssakit_core::auto::{
    self, CellSummary, Fallback, Input, Kind, Options, Outcome, Seasons, Series, Summary, Transform,
};
use ssakit_core::search::Method;

use crate::arrays::{Vector, to_vec};
use crate::errors::to_python;
use crate::plain::{Floats, Object, Read, Write, plain, record, text, tuple, tuples};
use crate::run;

/// A forecast of up to this many steps, from windows up to as long, takes milliseconds.
const BRIEF: usize = 128;

/// Whether to keep the best cell only, the windows, the highest rank and the bounds.
pub type PlainOptions = (bool, Option<Vec<usize>>, Option<usize>, Option<(f64, f64)>);
/// Whether the caller gave the periods, which the dates propose otherwise, and the periods.
pub type PlainSeasons = (bool, Vec<f64>);

text!(Transform, Kind);
plain!(Input, Method: |this, py| pyo3::types::PyString::intern(py, this.name()), |plain, field| {
    // The search's weighted method is no cell of AutoSSA.
    let word = plain.extract::<&str>().ok().filter(|word| *word != Method::Weighted.name());
    word.ok_or(field)?.parse().or(Err(field))
});
tuples!(Vec<ScaleState>, Vec<Family>, Vec<GridCell>, Vec<CellSummary>, Vec<Wave>, Vec<Recurrence>);
plain!(Fallback: |this, py| this.to_string());
// Fallbacks are text for people, so none comes back.
plain!(Vec<Fallback>: |this, py| tuple(py, this)?, |_plain, _field| Ok(Vec::new()));

record!(State: series, skipped, period, unit, floor, ceiling, bounds_given, effects, waves, scales,
    recurrences, restraint, spread);
record!(Wave: log, period, cosines, sines);
record!(Recurrence: weight, scale, recent, pattern, difference, rank, lags, coefficients, limit);
record!(Effects: log, coefficients, centres);
record!(ScaleState: scale, anchor, anchor_weight, families);
record!(Scale: log, low, range);
record!(Extrapolation: level, drift, fading_drift, damping, season);
record!(Family: series, cells);
record!(Transformed: input, offset, values);
record!(GridCell: method, window, rank, weight, tolerance);
record!(Restraint: horizon, growth, faded_at);
record!(Spread: first, growth, knee, late_growth, elasticity, reference, lowest_level);
record!(write Outcome: state, summary, one_step_mean, one_step_spread);
record!(Summary: period, periods, cells, fallbacks, test_size, horizon, cells_tried, cells_dropped);
record!(CellSummary: transform, method, window, rank, weight, loss);

pub fn options((best_only, windows, max_rank, bounds): PlainOptions) -> Options {
    Options { best_only, windows, max_rank, bounds }
}

pub fn seasons((given, periods): PlainSeasons) -> Seasons {
    if given { Seasons::Given(periods) } else { Seasons::Proposed(periods) }
}

pub fn columns(regressors: &[Vector<'_>]) -> Vec<Vec<f64>> {
    regressors.iter().map(to_vec).collect()
}

fn read<T: Read>(plain: &Object<'_>, field: &'static str) -> PyResult<T> {
    T::read(plain, field).map_err(|field| to_python(damaged(field)))
}

/// `series` has the values, the seasons, the regressors and the names of the first of those.
#[pyfunction]
pub fn auto_fit<'py>(
    py: Python<'py>,
    series: (Vector<'py>, PlainSeasons, Vec<Vector<'py>>, Vec<String>),
    settings: PlainOptions,
    threads: usize,
) -> PyResult<Object<'py>> {
    let (values, seasons) = (to_vec(&series.0), seasons(series.1));
    let (regressors, names) = (columns(&series.2), series.3);
    let outcome = run::long(py, threads, None, move |job| {
        let series = Series { values: &values, seasons, regressors: &regressors, names: &names };
        auto::fit(&series, &options(settings), job)
    })?;
    outcome.write(py)
}

#[pyfunction]
pub fn auto_update<'py>(
    state: Object<'py>,
    summary: Object<'py>,
    values: Vector<'py>,
    regressors: Vec<Vector<'py>>,
) -> PyResult<Object<'py>> {
    let (py, values, regressors) = (state.py(), to_vec(&values), columns(&regressors));
    let (state, summary): (State, Summary) = (read(&state, "state")?, read(&summary, "summary")?);
    run::long(py, 1, None, move |job| auto::update(&state, &summary, &values, &regressors, job))?
        .write(py)
}

#[pyfunction]
pub fn auto_validate(state: Object<'_>) -> PyResult<()> {
    read::<State>(&state, "state")?.validate().map_err(to_python)
}

/// The mean and the spread.
#[pyfunction]
pub fn auto_forecast<'py>(
    state: Object<'py>,
    steps: usize,
    regressors: Vec<Vector<'py>>,
) -> PyResult<(Floats<'py>, Floats<'py>)> {
    let (py, regressors) = (state.py(), columns(&regressors));
    let state: State = read(&state, "state")?;
    let windows = state.cells().map(|cell| cell.window);
    let forecast = if windows.chain([steps, state.series.len() / 4]).all(|size| size <= BRIEF) {
        run::brief(py, |job| state.forecast(steps, &regressors, job))?
    } else {
        run::long(py, 1, None, move |job| state.forecast(steps, &regressors, job))?
    };
    Ok((forecast.mean.into_pyarray(py), forecast.spread.into_pyarray(py)))
}

#[pyfunction]
pub fn infer_period(py: Python<'_>, values: Vector<'_>) -> PyResult<usize> {
    let values = to_vec(&values);
    run::brief(py, |_| Ok(auto::infer_period(&values)))
}
