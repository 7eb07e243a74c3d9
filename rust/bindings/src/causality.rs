//! Searches over pairs of series and their placebos.

use std::sync::Arc;

use numpy::{IntoPyArray, PyReadonlyArray2};
use pyo3::prelude::*;
use ssakit_core::causality::{PairSearch, Trial, TunedTrial};
use ssakit_core::search::Cell;

use crate::arrays::{Column, Vector, from_vecs, to_vecs};
use crate::errors::parse;
use crate::run;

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
pub struct Pairs(Arc<PairSearch>);

#[pymethods]
impl Pairs {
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
        Ok(Self(Arc::new(PairSearch {
            series: to_vecs(&series),
            layout: parse(layout)?,
            windows,
            max_rank: max_rank.unwrap_or(usize::MAX),
            test_size,
            horizons,
            methods: methods.iter().map(|word| parse(word)).collect::<PyResult<_>>()?,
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
    ) -> PyResult<Column<'py>> {
        let (search, trials) = (Arc::clone(&self.0), to_trials(&trials));
        let numbers = run::long(py, threads, progress, move |job| {
            let choices = search.tune(&trials, job)?.into_iter().flatten();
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
    ) -> PyResult<Vec<Column<'py>>> {
        let tune = |(trial, (window, rank, method, horizon)): (_, (_, _, String, _))| {
            Ok(TunedTrial { trial, cell: Cell { window, rank }, method: parse(&method)?, horizon })
        };
        let tuned: PyResult<Vec<_>> = to_trials(&trials).into_iter().zip(cells).map(tune).collect();
        let (search, tuned) = (Arc::clone(&self.0), tuned?);
        let forecasts =
            run::long(py, threads, None, move |job| search.forecasts(&tuned, holdout, job))?;
        Ok(from_vecs(py, forecasts))
    }
}
