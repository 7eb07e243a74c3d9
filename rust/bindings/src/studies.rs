//! Searches over pairs of series and their placebos, and the dating of breaks.

use std::sync::Arc;

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use ssakit_core::causality::pairs::{Model, Study, Trial};
use ssakit_core::filters::breaks;
use ssakit_core::search::Cell;

use crate::arrays::{Vector, to_vec, to_vecs};
use crate::errors::to_python;
use crate::run;

type Values<'py> = Bound<'py, PyArray1<f64>>;
/// One row for each trial: target, length, partner (negative for none), lead, offset and mutual.
type Trials<'py> = PyReadonlyArray2<'py, i64>;

fn to_trials(rows: &Trials<'_>) -> Vec<Trial> {
    let rows = rows.as_array();
    let trials = rows.outer_iter().map(|row| Trial {
        target: row[0] as usize,
        length: row[1] as usize,
        partner: usize::try_from(row[2]).ok(),
        lead: row[3] as isize,
        offset: row[4] as usize,
        mutual: row[5] != 0,
    });
    trials.collect()
}

#[pyclass(frozen, module = "ssakit._core")]
struct PairStudy(Arc<Study>);

#[pymethods]
impl PairStudy {
    #[new]
    #[pyo3(signature = (
        series, *, layout, windows, max_rank, test_size, horizons, methods, period, standardize
    ))]
    #[expect(clippy::too_many_arguments, reason = "Python passes them by keyword")]
    fn new(
        series: Vec<Vector<'_>>,
        layout: &str,
        windows: Option<Vec<usize>>,
        max_rank: Option<usize>,
        test_size: usize,
        horizons: Vec<usize>,
        methods: Vec<String>,
        period: usize,
        standardize: bool,
    ) -> PyResult<Self> {
        let methods = methods.iter().map(|name| name.parse()).collect::<Result<_, _>>();
        Ok(Self(Arc::new(Study {
            series: to_vecs(&series),
            layout: layout.parse().map_err(to_python)?,
            windows,
            max_rank: max_rank.unwrap_or(usize::MAX),
            test_size,
            horizons,
            methods: methods.map_err(to_python)?,
            period,
            standardize,
        })))
    }

    /// The best (RMSE, window, rank), flat, by trial, series scored, method and horizon. A mutual
    /// trial scores two series. The RMSE is infinite where no cell has a forecast.
    fn tune<'py>(
        &self,
        py: Python<'py>,
        trials: Trials<'py>,
        threads: usize,
        progress: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<Values<'py>> {
        let (study, trials) = (Arc::clone(&self.0), to_trials(&trials));
        let numbers = run::long(py, threads, progress, move |job| {
            let choices = study.tune(&trials, job)?.into_iter().flatten();
            let numbers = choices.flat_map(|choice| match choice {
                Some(best) => [best.loss, best.cell.window as f64, best.cell.rank as f64],
                None => [f64::INFINITY, 0.0, 0.0],
            });
            Ok(numbers.collect::<Vec<f64>>())
        })?;
        Ok(numbers.into_pyarray(py))
    }

    /// For each trial and its (window, rank, method, horizon), the forecast from every origin.
    fn forecasts<'py>(
        &self,
        py: Python<'py>,
        trials: Trials<'py>,
        cells: Vec<(usize, usize, String, usize)>,
        holdout: usize,
        threads: usize,
    ) -> PyResult<Vec<Values<'py>>> {
        let model = |(trial, (window, rank, method, horizon)): (_, (_, _, String, _))| {
            Ok(Model { trial, cell: Cell { window, rank }, method: method.parse()?, horizon })
        };
        let models: Result<Vec<_>, _> =
            to_trials(&trials).into_iter().zip(cells).map(model).collect();
        let (study, models) = (Arc::clone(&self.0), models.map_err(to_python)?);
        let forecasts =
            run::long(py, threads, None, move |job| study.forecasts(&models, holdout, job))?;
        Ok(forecasts.into_iter().map(|values| values.into_pyarray(py)).collect())
    }
}

/// For 0 to `most_breaks` breaks in the mean: the least squared error, and where they fall.
#[pyfunction]
fn mean_breaks(
    py: Python<'_>,
    y: Vector<'_>,
    shortest: usize,
    most_breaks: usize,
) -> PyResult<(Vec<f64>, Vec<Vec<usize>>)> {
    let y = to_vec(&y);
    let partitions =
        run::long(py, 1, None, move |job| breaks::best_partitions(&y, shortest, most_breaks, job))?;
    Ok(partitions.into_iter().map(|partition| (partition.squared_error, partition.ends)).unzip())
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<PairStudy>()?;
    module.add_function(wrap_pyfunction!(mean_breaks, module)?)
}
