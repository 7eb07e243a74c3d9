//! `forecast_many` with AutoSSA. A pool crosses the boundary as plain contents.

use std::sync::Mutex;

use numpy::IntoPyArray;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use ssakit_core::auto::pool::{self, Donor, Pool, Subspace};
use ssakit_core::auto::{self, Member, Seasons, Series};

use crate::arrays::{Vector, to_vec};
use crate::auto::{PlainOptions, PlainSeasons, columns, options, seasons};
use crate::errors::to_python;
use crate::plain::{Floats, Object, Read, Write, plain, record, tuples};
use crate::run;

const PANIC: &str = "a panic in any task ends the call";

/// The position of a series, and a text about it.
type Notes = Vec<(usize, String)>;
/// The values, the seasons, the regressors and the names of the first of those.
type PlainSeries<'py> = (Vector<'py>, PlainSeasons, Vec<Vector<'py>>, Vec<String>);
/// A series; its future regressors; the point ahead that each step is, if not the same; and the
/// place of its pool with the number of its observed values.
type PlainMember<'py> =
    (PlainSeries<'py>, Vec<Vector<'py>>, Option<Vec<usize>>, Option<(usize, usize)>);

tuples!(Vec<Subspace>, Vec<Option<f64>>);
record!(Pool: subspaces, odds);
record!(Subspace: window, period, coefficients, error);

/// A copy of a series, which another thread can take.
struct Owned(Vec<f64>, Seasons, Vec<Vec<f64>>, Vec<String>);

impl Owned {
    fn new((values, periods, regressors, names): PlainSeries) -> Self {
        Self(to_vec(&values), seasons(periods), columns(&regressors), names)
    }

    fn series(&self) -> Series<'_> {
        let Self(values, seasons, regressors, names) = self;
        Series { values, seasons: seasons.clone(), regressors, names }
    }
}

/// `batch` has the members, and the pools that they refer to.
///
/// Gives the means, the spreads, and the floor and ceiling (series after series), all NaN for a
/// series that failed; then the failures and the fallbacks.
#[pyfunction]
pub fn auto_forecast_many<'py>(
    py: Python<'py>,
    batch: (Vec<PlainMember<'py>>, Vec<Object<'py>>),
    settings: PlainOptions,
    steps: usize,
    threads: usize,
    progress: Option<&Object<'py>>,
) -> PyResult<(Floats<'py>, Floats<'py>, Floats<'py>, Notes, Notes)> {
    let pools = batch.1.iter().map(|pool| Pool::read(pool, "pool").map_err(PyValueError::new_err));
    let pools = pools.collect::<PyResult<Vec<Pool>>>()?;
    let owned: Vec<_> = (batch.0.into_iter())
        .map(|(series, future, points, pool)| (Owned::new(series), columns(&future), points, pool))
        .collect();
    let (buffers, mut failures, mut fallbacks) = run::long(py, threads, progress, move |job| {
        let batch: Vec<Member> = (owned.iter())
            .map(|(series, future, points, pool)| Member {
                series: series.series(),
                steps: points.iter().flatten().max().map_or(steps, |last| last + 1),
                future,
                pool: pool.map(|(place, observed)| (&pools[place], observed)),
            })
            .collect();
        auto::require_room(batch.len(), steps)?;
        let buffers = [steps, steps, 2].map(|each| vec![f64::NAN; batch.len() * each]);
        let all = Mutex::new((buffers, Notes::new(), Notes::new()));
        auto::forecast_many(&batch, &options(settings), job, |index, result| {
            let ([means, spreads, bounds], failures, fallbacks) = &mut *all.lock().expect(PANIC);
            match result {
                Ok((forecast, taken)) => {
                    for step in 0..steps {
                        let point = owned[index].2.as_ref().map_or(step, |points| points[step]);
                        means[index * steps + step] = forecast.mean[point];
                        spreads[index * steps + step] = forecast.spread[point];
                    }
                    bounds[2 * index..][..2].copy_from_slice(&[forecast.floor, forecast.ceiling]);
                    fallbacks.extend(taken.into_iter().map(|fallback| (index, fallback)));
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

/// `panel` has each donor with its age, and the members' numbers of observed values.
#[pyfunction]
pub fn auto_learn_pool<'py>(
    py: Python<'py>,
    panel: (Vec<(PlainSeries<'py>, usize)>, Vec<usize>),
    settings: PlainOptions,
    steps: usize,
    threads: usize,
    progress: Option<&Object<'py>>,
) -> PyResult<Object<'py>> {
    let (donors, members) = panel;
    let owned: Vec<_> = donors.into_iter().map(|(series, age)| (Owned::new(series), age)).collect();
    let pool = run::long(py, threads, progress, move |job| {
        let donors = owned.iter().map(|(owned, age)| Donor { series: owned.series(), age: *age });
        pool::learn(&Vec::from_iter(donors), &members, &options(settings), steps, job)
    })?;
    pool.write(py)
}

#[pyfunction]
pub fn auto_require_room(series: usize, steps: usize) -> PyResult<()> {
    auto::require_room(series, steps).map_err(to_python)
}
