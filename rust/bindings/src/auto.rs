//! `AutoSSA` and `forecast_many`. A state crosses the boundary as dicts, tuples and arrays.

use std::sync::Mutex;

use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString, PyTuple};
use pyo3::{IntoPyObjectExt, intern};
use ssakit_core::auto::state::*;
use ssakit_core::auto::{
    self, CellSummary, Fallback, Input, Kind, Options, Outcome, Summary, Transform,
};
use ssakit_core::search::Method;

use crate::arrays::{Vector, to_vec};
use crate::errors::to_python;
use crate::run;

/// A forecast of up to this many steps, from windows up to as long, takes milliseconds.
const BRIEF: usize = 128;
const PANIC: &str = "a panic in any task ends the call";

type Floats<'py> = Bound<'py, PyArray1<f64>>;
type Object<'py> = Bound<'py, PyAny>;
/// Whether to keep the best cell only, the windows and the highest rank.
type PlainOptions = (bool, Option<Vec<usize>>, Option<usize>);
/// The position of a series, and a text about it.
type Notes = Vec<(usize, String)>;

/// What goes to Python as plain contents.
trait Write {
    fn write<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>>;
}

/// What comes back from them. An error names `field`, or the field within it that is at fault.
trait Read: Sized {
    fn read(plain: &Object<'_>, field: &'static str) -> Result<Self, &'static str>;
}

/// Implements `Write` for each type by an expression, and `Read` by a second one.
macro_rules! plain {
    ($($type:ty),+: |$this:ident, $py:ident| $write:expr) => {$(
        impl Write for $type {
            fn write<'py>(&self, $py: Python<'py>) -> PyResult<Object<'py>> {
                let $this = self;
                $write.into_bound_py_any($py)
            }
        }
    )+};
    ($($type:ty),+: |$this:ident, $py:ident| $out:expr, |$plain:ident, $field:ident| $read:expr)
    => {$(
        plain!($type: |$this, $py| $out);
        impl Read for $type {
            fn read($plain: &Object<'_>, $field: &'static str) -> Result<Self, &'static str> {
                $read
            }
        }
    )+};
}

/// A struct is a dict with its fields' names; after `write`, it only goes out. A list that lacks a
/// field does not compile.
macro_rules! record {
    (write $type:ident: $($field:ident),+ $(; $($read:tt)+)?) => {
        plain!($type: |this, py| {
            let ($type { $($field),+ }, dict) = (this, PyDict::new(py));
            $(dict.set_item(intern!(py, stringify!($field)), $field.write(py)?)?;)+
            dict
        } $(, $($read)+)?);
    };
    ($type:ident: $($field:ident),+) => {
        record!(write $type: $($field),+; |plain, _field| Ok(Self {$($field: {
            let item = plain.get_item(intern!(plain.py(), stringify!($field)));
            Read::read(&item.or(Err(stringify!($field)))?, stringify!($field))?
        }),+}));
    };
}

fn tuple<'py>(py: Python<'py>, items: &[impl Write]) -> PyResult<Bound<'py, PyTuple>> {
    PyTuple::new(py, items.iter().map(|item| item.write(py)).collect::<PyResult<Vec<_>>>()?)
}

plain!(bool, usize, f64: |this, py| *this, |plain, field| plain.extract().or(Err(field)));
plain!(Vec<f64>: |this, py| PyArray1::from_slice(py, this), |plain, field| {
    plain.extract().map(|array| to_vec(&array)).or(Err(field))
});
plain!(Input, Method: |this, py| PyString::intern(py, this.name()), |plain, field| {
    plain.extract::<&str>().or(Err(field))?.parse().or(Err(field))
});
plain!(Vec<ScaleState>, Vec<Family>, Vec<GridCell>: |this, py| tuple(py, this)?, |plain, field| {
    let items = plain.extract::<Vec<Object<'_>>>().or(Err(field))?;
    items.iter().map(|item| Read::read(item, field)).collect()
});
plain!(Vec<CellSummary>, Vec<Fallback>: |this, py| tuple(py, this)?);
plain!(Transform, Kind, Fallback: |this, py| PyString::intern(py, &this.to_string()));

record!(State: series, period, unit, floor, scales, restraint, spread);
record!(ScaleState: scale, anchor, anchor_weight, families);
record!(Scale: log, low, range);
record!(Extrapolation: level, drift, fading_drift, damping, season);
record!(Family: series, cells);
record!(Transformed: input, offset, values);
record!(GridCell: method, window, rank, weight, tolerance);
record!(Restraint: horizon, growth, faded_at);
record!(Spread: first, growth, elasticity, reference, lowest_level);
record!(write Outcome: state, summary, one_step_mean, one_step_spread);
record!(write Summary: period, cells, fallbacks, test_size, horizon, cells_tried, cells_dropped);
record!(write CellSummary: transform, method, window, rank, weight, loss);

fn read_state(plain: &Object<'_>) -> PyResult<State> {
    State::read(plain, "state").map_err(|field| to_python(damaged(field)))
}

#[pyfunction]
pub fn auto_fit<'py>(
    py: Python<'py>,
    series: Vector<'py>,
    period: usize,
    settings: PlainOptions,
    threads: usize,
) -> PyResult<Object<'py>> {
    let (best_only, windows, max_rank) = settings;
    let (series, options) = (to_vec(&series), Options { best_only, windows, max_rank });
    run::long(py, threads, None, move |job| auto::fit(&series, period, &options, job))?.write(py)
}

#[pyfunction]
pub fn auto_validate(state: Object<'_>) -> PyResult<()> {
    read_state(&state)?.validate().map_err(to_python)
}

/// The mean, the spread and the floor.
#[pyfunction]
pub fn auto_forecast(state: Object<'_>, steps: usize) -> PyResult<(Floats<'_>, Floats<'_>, f64)> {
    let (py, state) = (state.py(), read_state(&state)?);
    let windows = state.cells().map(|cell| cell.window);
    let forecast = if windows.chain([steps, state.series.len() / 4]).all(|size| size <= BRIEF) {
        run::brief(py, |job| state.forecast(steps, job))?
    } else {
        run::long(py, 1, None, move |job| state.forecast(steps, job))?
    };
    Ok((forecast.mean.into_pyarray(py), forecast.spread.into_pyarray(py), forecast.floor))
}

/// Series `i` is `values[offsets[i]..offsets[i + 1]]`, and a period of 0 is inferred.
///
/// Gives the means and spreads (series after series) and the floors, all NaN for a series that
/// failed; then the failures and the fallbacks.
#[pyfunction]
pub fn auto_forecast_many<'py>(
    py: Python<'py>,
    batch: (Vector<'py>, Vec<usize>, Vec<usize>),
    settings: PlainOptions,
    steps: usize,
    threads: usize,
    progress: Option<&Object<'py>>,
) -> PyResult<(Floats<'py>, Floats<'py>, Floats<'py>, Notes, Notes)> {
    let ((values, offsets, periods), (best_only, windows, max_rank)) = (batch, settings);
    let (values, options) = (to_vec(&values), Options { best_only, windows, max_rank });
    let (buffers, mut failures, mut fallbacks) = run::long(py, threads, progress, move |job| {
        let series = offsets.windows(2).map(|ends| &values[ends[0]..ends[1]]);
        let batch: Vec<_> = series.zip(periods.iter().map(|&p| (p > 0).then_some(p))).collect();
        auto::require_room(batch.len(), steps)?;
        let buffers = [steps, steps, 1].map(|each| vec![f64::NAN; batch.len() * each]);
        let all = Mutex::new((buffers, Notes::new(), Notes::new()));
        auto::forecast_many(&batch, &options, steps, job, |index, result| {
            let ([means, spreads, floors], failures, fallbacks) = &mut *all.lock().expect(PANIC);
            match result {
                Ok((forecast, taken)) => {
                    means[index * steps..][..steps].copy_from_slice(&forecast.mean);
                    spreads[index * steps..][..steps].copy_from_slice(&forecast.spread);
                    floors[index] = forecast.floor;
                    fallbacks.extend(taken.iter().map(|fallback| (index, fallback.to_string())));
                }
                Err(error) => failures.push((index, error.to_string())),
            }
        })?;
        Ok(all.into_inner().expect(PANIC))
    })?;
    failures.sort_by_key(|(index, _)| *index);
    fallbacks.sort_by_key(|(index, _)| *index);
    let [means, spreads, floors] = buffers.map(|v| v.into_pyarray(py));
    Ok((means, spreads, floors, failures, fallbacks))
}

#[pyfunction]
pub fn auto_require_room(series: usize, steps: usize) -> PyResult<()> {
    auto::require_room(series, steps).map_err(to_python)
}

#[pyfunction]
pub fn infer_period(py: Python<'_>, values: Vector<'_>) -> PyResult<usize> {
    let values = to_vec(&values);
    run::brief(py, |_| Ok(auto::infer_period(&values)))
}
