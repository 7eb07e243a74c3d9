//! The component test, and searches over pairs of series and their placebos.

use std::sync::Arc;

use numpy::{IntoPyArray, PyReadonlyArray2};
use pyo3::prelude::*;
use ssakit_core::causality::{self, LinkTest, PairSearch, Question, Trial, TunedTrial};
use ssakit_core::search::Cell;

use crate::arrays::{Column, Vector, from_vecs, to_vec, to_vecs};
use crate::errors::{parse, to_python};
use crate::run;

/// A row for each trial: target, length, partner (negative for none), lead, placebo, mutual, rival.
type Trials<'py> = PyReadonlyArray2<'py, i64>;

fn to_trials(rows: &Trials<'_>) -> Vec<Trial> {
    let rows = rows.as_array();
    let trials = rows.outer_iter().map(|row| Trial {
        target: row[0] as usize,
        length: row[1] as usize,
        partner: usize::try_from(row[2]).ok(),
        lead: row[3] as isize,
        placebo: row[4] as usize,
        mutual: row[5] != 0,
        rival: row[6] != 0,
    });
    trials.collect()
}

#[pyclass(frozen, module = "ssakit._core")]
pub struct Pairs(Arc<PairSearch>);

#[pymethods]
impl Pairs {
    #[new]
    #[pyo3(signature = (
        series, *, layout, windows, least_rank, max_rank, test_size, horizons, methods, loss,
        period, standardize, given, seed
    ))]
    #[expect(clippy::too_many_arguments, reason = "Python passes them by keyword")]
    fn new(
        series: Vec<Vector<'_>>,
        layout: &str,
        windows: Option<Vec<usize>>,
        least_rank: usize,
        max_rank: Option<usize>,
        test_size: usize,
        horizons: Vec<usize>,
        methods: Vec<String>,
        loss: &str,
        period: usize,
        standardize: bool,
        given: Vec<Vector<'_>>,
        seed: u64,
    ) -> PyResult<Self> {
        Ok(Self(Arc::new(PairSearch {
            series: to_vecs(&series),
            layout: parse(layout)?,
            windows,
            ranks: least_rank..=max_rank.unwrap_or(usize::MAX),
            test_size,
            horizons,
            methods: methods.iter().map(|word| parse(word)).collect::<PyResult<_>>()?,
            loss: parse(loss)?,
            period,
            standardize,
            given: to_vecs(&given),
            seed,
        })))
    }

    /// The best (loss, window, rank), flat, by trial, series scored, method and horizon. A mutual
    /// trial scores two series. The loss is infinite where no cell has a forecast, or a rival wins.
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

    /// About how long `tune` takes.
    fn seconds(&self, trials: Trials<'_>, threads: usize) -> PyResult<f64> {
        self.0.seconds(&to_trials(&trials), threads).map_err(to_python)
    }

    /// The target of each trial, and then its partner or placebo, as the search would see them.
    fn series_of<'py>(&self, py: Python<'py>, trials: Trials<'py>) -> PyResult<Vec<Column<'py>>> {
        let (search, trials) = (Arc::clone(&self.0), to_trials(&trials));
        let series: Vec<_> = run::brief(py, move |job| {
            trials.iter().map(|trial| search.series_of(trial, job)).collect()
        })?;
        Ok(from_vecs(py, series.concat()))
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

/// The placebos drawn, those that did as well, the degrees of freedom, and the lags.
type Answer = (usize, usize, usize, Vec<isize>);

/// Answers each row of target, support, length, lead, horizon, period, first placebo and count.
#[pyfunction]
#[pyo3(signature = (series, questions, *, given, seed, enough, threads, progress))]
pub fn test_links<'py>(
    series: Vec<Vector<'py>>,
    questions: PyReadonlyArray2<'py, i64>,
    given: Vec<Vector<'py>>,
    seed: u64,
    enough: usize,
    threads: usize,
    progress: Option<&Bound<'py, PyAny>>,
) -> PyResult<Vec<Answer>> {
    let test = LinkTest { series: to_vecs(&series), given: to_vecs(&given), seed, enough };
    let (py, rows) = (questions.py(), questions.as_array());
    let questions: Vec<Question> = (rows.outer_iter())
        .map(|row| Question {
            target: row[0] as usize,
            support: row[1] as usize,
            length: row[2] as usize,
            lead: row[3] as isize,
            horizon: row[4] as usize,
            period: row[5] as usize,
            placebos: row[6] as usize..(row[6] as usize).saturating_add(row[7] as usize),
        })
        .collect();
    let answers = run::long(py, threads, progress, move |job| test.run(&questions, job))?;
    Ok(answers.into_iter().map(|a| (a.drawn, a.as_good, a.freedom, a.lags)).collect())
}

/// A series as the component test sees it, and how many differences take out its unit roots.
#[pyfunction]
pub fn adjust<'py>(values: Vector<'py>, period: usize) -> PyResult<(Column<'py>, usize)> {
    let (py, values) = (values.py(), to_vec(&values));
    let (level, differences) = run::brief(py, |_| causality::adjust(&values, period))?;
    Ok((level.into_pyarray(py), differences))
}
