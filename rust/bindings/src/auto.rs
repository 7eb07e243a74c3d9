//! `AutoSSA` and `forecast_many`. A model crosses the boundary as plain tuples and arrays.

use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use ssakit_core::auto::{self, Batch, Cell, Extrapolation, Member, Model, Options, Spread, Stable};
use ssakit_core::search::Method;

use crate::arrays::{Vector, to_vec};
use crate::errors::to_python;
use crate::run;

/// A forecast of up to this many steps, from windows up to as long, takes milliseconds.
const BRIEF: usize = 128;

type Floats<'py> = Bound<'py, PyArray1<f64>>;
/// Whether to keep the best cell only, the windows and the highest rank.
type PlainOptions = (bool, Option<Vec<usize>>, Option<usize>);
/// Weight, level, drift, fading drift, damping, season and remainder.
type PlainStable<Values> = (f64, f64, f64, f64, f64, Values, Values);
/// Log, input, method, window, rank, weight and reach.
type PlainMember<Text> = (bool, Text, Text, usize, usize, f64, f64);
/// Series, period, stable forecasts, members, and the spread's four numbers.
type PlainModel<'py> =
    (Vector<'py>, usize, Vec<PlainStable<Vector<'py>>>, Vec<PlainMember<String>>, [f64; 4]);

fn options((best_only, windows, max_rank): PlainOptions) -> Options {
    Options { best_only, windows, max_rank }
}

fn method_name(method: Option<Method>) -> &'static str {
    match method {
        Some(Method::Recurrent) => "recurrent",
        Some(Method::Vector) => "vector",
        None => "unit-root",
    }
}

fn to_plain(py: Python<'_>, model: Model) -> impl IntoPyObject<'_, Error = PyErr> {
    let stable = model.stable.into_iter().map(|Stable { weight, extrapolation: e, remainder }| {
        let [season, remainder] = [e.season, remainder].map(|values| values.into_pyarray(py));
        (weight, e.level, e.drift, e.fading_drift, e.damping, season, remainder)
    });
    let members = model.members.into_iter().map(|m| {
        let Cell { method, window, rank } = m.cell;
        (m.log, m.input.name(), method_name(Some(method)), window, rank, m.weight, m.reach)
    });
    let Spread { first, growth, elasticity, reference } = model.spread;
    (
        model.series.into_pyarray(py),
        model.period,
        stable.collect::<Vec<PlainStable<_>>>(),
        members.collect::<Vec<PlainMember<_>>>(),
        (first, growth, elasticity, reference),
    )
}

fn from_plain((series, period, stable, members, spread): PlainModel<'_>) -> PyResult<Model> {
    let stable =
        stable.into_iter().map(|(weight, level, drift, fading_drift, damping, season, rest)| {
            let season = to_vec(&season);
            Stable {
                weight,
                extrapolation: Extrapolation { level, drift, fading_drift, damping, season },
                remainder: to_vec(&rest),
            }
        });
    let members = members.into_iter().map(|(log, input, method, window, rank, weight, reach)| {
        let cell = Cell { method: method.parse().map_err(to_python)?, window, rank };
        Ok(Member { log, input: input.parse().map_err(to_python)?, cell, weight, reach })
    });
    let [first, growth, elasticity, reference] = spread;
    Ok(Model {
        series: to_vec(&series),
        period,
        stable: stable.collect(),
        members: members.collect::<PyResult<_>>()?,
        spread: Spread { first, growth, elasticity, reference },
    })
}

#[pyfunction]
fn auto_fit<'py>(
    py: Python<'py>,
    series: Vector<'py>,
    period: usize,
    settings: PlainOptions,
    threads: usize,
) -> PyResult<Bound<'py, PyDict>> {
    let (series, options) = (to_vec(&series), options(settings));
    let fit = run::long(py, threads, None, move |job| auto::fit(&series, period, &options, job))?;
    let choices = fit.choices.iter().map(|c| {
        (c.log, c.input.name(), method_name(c.method), c.window, c.rank, c.weight, c.loss)
    });
    let result = PyDict::new(py);
    result.set_item("model", to_plain(py, fit.model))?;
    result.set_item("choices", choices.collect::<Vec<_>>())?;
    result.set_item("fallbacks", fit.fallbacks)?;
    result.set_item("counts", (fit.origins, fit.steps, fit.cells_tried, fit.cells_dropped))?;
    let [means, spreads] = fit.one_step.map(|values| values.into_pyarray(py));
    result.set_item("one_step", (means, spreads))?;
    Ok(result)
}

/// The mean, the spread and the floor.
#[pyfunction]
fn auto_forecast<'py>(
    py: Python<'py>,
    model: PlainModel<'py>,
    steps: usize,
) -> PyResult<(Floats<'py>, Floats<'py>, f64)> {
    let model = from_plain(model)?;
    let windows = model.members.iter().map(|member| member.cell.window);
    let forecast = if windows.chain([steps, model.series.len() / 4]).all(|size| size <= BRIEF) {
        run::brief(py, |job| model.forecast(steps, job))?
    } else {
        run::long(py, 1, None, move |job| model.forecast(steps, job))?
    };
    Ok((forecast.mean.into_pyarray(py), forecast.spread.into_pyarray(py), forecast.floor))
}

/// Means and spreads (series after series), floors, failures and fallbacks.
type PlainForecasts<'py> =
    (Floats<'py>, Floats<'py>, Floats<'py>, Vec<(usize, String)>, Vec<(usize, String)>);

#[pyfunction]
fn auto_forecast_many<'py>(
    py: Python<'py>,
    batch: (Vector<'py>, Vec<usize>, Vec<usize>),
    settings: PlainOptions,
    steps: usize,
    threads: usize,
    progress: Option<&Bound<'py, PyAny>>,
) -> PyResult<PlainForecasts<'py>> {
    let (values, offsets, periods) = batch;
    let (batch, options) = (Batch { values: to_vec(&values), offsets, periods }, options(settings));
    let all = run::long(py, threads, progress, move |job| {
        auto::forecast_many(&batch, &options, steps, job)
    })?;
    let [means, spreads, floors] = [all.means, all.spreads, all.floors].map(|v| v.into_pyarray(py));
    Ok((means, spreads, floors, all.failures, all.fallbacks))
}

#[pyfunction]
fn auto_require_room(series: usize, steps: usize) -> PyResult<()> {
    auto::require_room(series, steps).map_err(to_python)
}

#[pyfunction]
fn infer_period(py: Python<'_>, values: Vector<'_>) -> PyResult<usize> {
    let values = to_vec(&values);
    run::brief(py, |_| Ok(auto::infer_period(&values)))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(auto_fit, module)?)?;
    module.add_function(wrap_pyfunction!(auto_forecast, module)?)?;
    module.add_function(wrap_pyfunction!(auto_forecast_many, module)?)?;
    module.add_function(wrap_pyfunction!(auto_require_room, module)?)?;
    module.add_function(wrap_pyfunction!(infer_period, module)?)
}
