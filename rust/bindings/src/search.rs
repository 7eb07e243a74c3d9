//! The exhaustive search over windows and ranks.

use numpy::IntoPyArray;
use pyo3::prelude::*;
use ssakit_core::search::{Loss, Method, Panel, Search, Table, WindowLosses, default_windows};
use ssakit_core::{Job, Layout, Result};

use crate::arrays::{Column, Vector, from_vecs, to_vec, to_vecs};
use crate::errors::{parse, to_python};
use crate::run;

/// The window, rank and loss of the best cell at each horizon and then over all, if any is finite.
type Choices = Vec<Option<(usize, usize, f64)>>;

/// A search that owns its inputs, so that it can run on another thread.
#[pyclass(frozen, module = "ssakit._core")]
#[derive(Clone)]
pub struct GridSearch {
    series: std::sync::Arc<Vec<Vec<f64>>>,
    lead: isize,
    layout: Layout,
    #[pyo3(get)]
    windows: Vec<usize>,
    max_rank: usize,
    test_size: usize,
    horizons: Vec<usize>,
    method: Method,
}

impl GridSearch {
    fn with<T>(&self, loss: Loss, work: impl FnOnce(Search) -> T) -> T {
        let series: Vec<&[f64]> = self.series.iter().map(Vec::as_slice).collect();
        work(Search {
            panel: Panel { series: &series, lead: self.lead, layout: self.layout },
            windows: &self.windows,
            max_rank: self.max_rank,
            test_size: self.test_size,
            horizons: &self.horizons,
            methods: &[self.method],
            targets: 1,
            loss,
        })
    }

    fn summarise(&self, table: &Table) -> (Vec<f64>, Choices) {
        let horizons = (0..self.horizons.len()).map(Some).chain([None]);
        let best = |h| table.best(h).map(|best| (best.cell.window, best.cell.rank, best.loss));
        (table.to_dense(self.ranks(), self.horizons.len()), horizons.map(best).collect())
    }
}

#[pymethods]
impl GridSearch {
    #[new]
    #[pyo3(signature = (series, *, lead, layout, windows, max_rank, test_size, horizons, method))]
    #[expect(clippy::too_many_arguments, reason = "Python passes them by keyword")]
    fn new(
        series: Vec<Vector<'_>>,
        lead: isize,
        layout: &str,
        windows: Option<Vec<usize>>,
        max_rank: Option<usize>,
        test_size: usize,
        horizons: Vec<usize>,
        method: &str,
    ) -> PyResult<Self> {
        let mut this = Self {
            series: to_vecs(&series).into(),
            lead,
            layout: parse(layout)?,
            windows: Vec::new(),
            max_rank: max_rank.unwrap_or(usize::MAX),
            test_size,
            horizons,
            method: parse(method)?,
        };
        let default = || this.with(Loss::Rmse, |search| default_windows(&search.panel, test_size));
        this.windows = windows.unwrap_or_else(default);
        this.with(Loss::Rmse, |search| search.validate(1)).map_err(to_python)?;
        Ok(this)
    }

    /// The highest rank of any window.
    #[getter]
    fn ranks(&self) -> usize {
        self.with(Loss::Rmse, |search| search.ranks())
    }

    /// About how long `run` takes.
    fn seconds(&self, threads: usize) -> f64 {
        self.with(Loss::Rmse, |search| search.seconds(threads))
    }

    /// The flat table by window, rank and horizon, and the best cells.
    fn run<'py>(
        &self,
        py: Python<'py>,
        loss: &str,
        threads: usize,
        progress: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<(Column<'py>, Choices)> {
        let (this, loss) = (self.clone(), parse(loss)?);
        let (table, choices) = run::long(py, threads, progress, move |job| {
            Ok(this.summarise(&this.with(loss, |search| search.run(job))?[0]))
        })?;
        Ok((table.into_pyarray(py), choices))
    }

    /// What `run` returns, from each window's losses by horizon and rank, scored elsewhere.
    fn tabulate<'py>(&self, py: Python<'py>, losses: Vec<Vector<'py>>) -> (Column<'py>, Choices) {
        let window = |(&window, losses): (&usize, Vec<f64>)| WindowLosses {
            window,
            ranks: losses.len() / self.horizons.len(),
            losses,
        };
        let windows = self.windows.iter().zip(to_vecs(&losses)).map(window).collect();
        let (table, choices) = self.summarise(&Table { windows });
        (table.into_pyarray(py), choices)
    }

    /// For each (window, first rank, last rank), the flat forecasts by origin, horizon and rank.
    fn forecasts<'py>(
        &self,
        py: Python<'py>,
        cells: Vec<(usize, usize, usize)>,
        threads: usize,
    ) -> PyResult<Vec<Column<'py>>> {
        let this = self.clone();
        let work = move |job: &Job| -> Result<Vec<Vec<f64>>> {
            this.with(Loss::Rmse, |search| {
                job.map(
                    cells.len(),
                    || (),
                    |(), index| {
                        let (window, first, last) = cells[index];
                        let last = last.min(search.panel.most_ranks(window));
                        Ok(search.forecasts(window, first..=last, job)?.swap_remove(0))
                    },
                )
            })
        };
        let forecasts = run::long(py, threads, None, work)?;
        Ok(from_vecs(py, forecasts))
    }
}

/// A named loss of one run of forecasts.
#[pyfunction]
pub fn loss_of(loss: &str, actual: Vector<'_>, forecasts: Vector<'_>) -> PyResult<f64> {
    let loss: Loss = parse(loss)?;
    Ok(loss.of(&to_vec(&actual), &to_vec(&forecasts)))
}
