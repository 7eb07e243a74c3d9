//! `forecast_many` with AutoSSA.

use std::sync::Mutex;

use numpy::IntoPyArray;
use pyo3::prelude::*;
use ssakit_core::auto::{self, Series};

use crate::arrays::{Vector, to_vec};
use crate::auto::{PlainOptions, PlainSeasons, columns, options, seasons};
use crate::errors::to_python;
use crate::plain::{Floats, Object};
use crate::run;

const PANIC: &str = "a panic in any task ends the call";

/// The position of a series, and a text about it.
type Notes = Vec<(usize, String)>;
/// A series' regressors, the names of the first of them, and the future values of all.
type PlainRegressors<'py> = (Vec<Vector<'py>>, Vec<String>, Vec<Vector<'py>>);

/// Series `i` is `values[offsets[i]..offsets[i + 1]]`, with the `i`th seasons and regressors.
///
/// Gives the means, the spreads, and the floor and ceiling (series after series), all NaN for a
/// series that failed; then the failures and the fallbacks.
#[pyfunction]
pub fn auto_forecast_many<'py>(
    py: Python<'py>,
    batch: (Vector<'py>, Vec<usize>, Vec<PlainSeasons>, Vec<PlainRegressors<'py>>),
    settings: PlainOptions,
    steps: usize,
    threads: usize,
    progress: Option<&Object<'py>>,
) -> PyResult<(Floats<'py>, Floats<'py>, Floats<'py>, Notes, Notes)> {
    let (values, offsets, periods, regressors) = batch;
    let (values, options) = (to_vec(&values), options(settings));
    let regressors: Vec<_> = (regressors.into_iter())
        .map(|(past, names, future)| (columns(&past), names, columns(&future)))
        .collect();
    let (buffers, mut failures, mut fallbacks) = run::long(py, threads, progress, move |job| {
        let batch: Vec<_> = (offsets.windows(2).zip(periods).zip(&regressors))
            .map(|((ends, periods), (regressors, names, future))| {
                let (values, seasons) = (&values[ends[0]..ends[1]], seasons(periods));
                (Series { values, seasons, regressors, names }, &future[..])
            })
            .collect();
        auto::require_room(batch.len(), steps)?;
        let buffers = [steps, steps, 2].map(|each| vec![f64::NAN; batch.len() * each]);
        let all = Mutex::new((buffers, Notes::new(), Notes::new()));
        auto::forecast_many(&batch, &options, steps, job, |index, result| {
            let ([means, spreads, bounds], failures, fallbacks) = &mut *all.lock().expect(PANIC);
            match result {
                Ok((forecast, taken)) => {
                    means[index * steps..][..steps].copy_from_slice(&forecast.mean);
                    spreads[index * steps..][..steps].copy_from_slice(&forecast.spread);
                    bounds[2 * index..][..2].copy_from_slice(&[forecast.floor, forecast.ceiling]);
                    fallbacks.extend(taken.iter().map(|fallback| (index, fallback.to_string())));
                }
                Err(error) => failures.push((index, error.to_string())),
            }
        })?;
        Ok(all.into_inner().expect(PANIC))
    })?;
    failures.sort_by_key(|(index, _)| *index);
    fallbacks.sort_by_key(|(index, _)| *index);
    let [means, spreads, bounds] = buffers.map(|v| v.into_pyarray(py));
    Ok((means, spreads, bounds, failures, fallbacks))
}

#[pyfunction]
pub fn auto_require_room(series: usize, steps: usize) -> PyResult<()> {
    auto::require_room(series, steps).map_err(to_python)
}
