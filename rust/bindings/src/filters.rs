//! Gap filling, Cadzow's iteration, the unit-root smoothers, change points and breaks.

use numpy::IntoPyArray;
use pyo3::prelude::*;
use ssakit_core::Job;
use ssakit_core::filters::{self, ChangeRequest, GapSearch, Iteration};

use crate::arrays::{Column, Vector, from_vecs, to_vec, to_vecs};
use crate::errors::parse;
use crate::run;

/// A series up to this length is smoothed before another thread would have started.
const BRIEF_POINTS: usize = 5000;

/// The window, rank, layout, tolerance and most rounds.
#[derive(FromPyObject)]
pub struct IterationArguments(usize, usize, String, f64, usize);

/// The same with the period after the rank, and a window or rank that may be left open.
#[derive(FromPyObject)]
pub struct GapArguments(Option<usize>, Option<usize>, usize, String, f64, usize);

/// The window, rank, base, step and threshold.
#[derive(FromPyObject)]
pub struct ChangeArguments(Option<usize>, Option<usize>, Option<usize>, Option<usize>, Option<f64>);

/// The window, rank, base and threshold used; the positions, the curve and the points.
type Changes<'py> = ((usize, usize, usize, f64), Vec<usize>, Column<'py>, Vec<usize>);

#[pyfunction]
pub fn iterate_low_rank<'py>(
    py: Python<'py>,
    series: Vec<Vector<'py>>,
    gaps_only: bool,
    arguments: IterationArguments,
    threads: usize,
) -> PyResult<(Vec<Column<'py>>, Option<f64>)> {
    let IterationArguments(window, rank, layout, tolerance, most_rounds) = arguments;
    let iteration = Iteration { window, rank, layout: parse(&layout)?, tolerance, most_rounds };
    let series = to_vecs(&series);
    let limit = run::long(py, threads, None, move |job| {
        if gaps_only { iteration.fill_gaps(series, job) } else { iteration.cadzow(series, job) }
    })?;
    Ok((from_vecs(py, limit.series), limit.unsettled))
}

#[pyfunction]
pub fn search_gaps<'py>(
    py: Python<'py>,
    series: Vec<Vector<'py>>,
    arguments: GapArguments,
    threads: usize,
) -> PyResult<(Vec<Column<'py>>, Option<f64>)> {
    let GapArguments(window, rank, period, layout, tolerance, most_rounds) = arguments;
    let search =
        GapSearch { window, rank, period, layout: parse(&layout)?, tolerance, most_rounds };
    let series = to_vecs(&series);
    let limit = run::long(py, threads, None, move |job| search.fill_gaps(series, job))?;
    Ok((from_vecs(py, limit.series), limit.unsettled))
}

/// `epochs` holds series of `length` points end to end, and so does the result.
#[pyfunction]
pub fn reconstruct_epochs<'py>(
    py: Python<'py>,
    epochs: Vector<'py>,
    length: usize,
    window: usize,
    rank: usize,
    threads: usize,
) -> PyResult<Column<'py>> {
    let mut epochs = to_vec(&epochs);
    let work = move |job: &Job| {
        filters::reconstruct_epochs(&mut epochs, length, window, rank, job).map(|()| epochs)
    };
    Ok(run::long(py, threads, None, work)?.into_pyarray(py))
}

/// Runs work that is linear in the length of the series, or nearly.
fn light<T: Send + 'static>(
    py: Python<'_>,
    length: usize,
    threads: usize,
    work: impl FnOnce(&Job) -> ssakit_core::Result<T> + Send + 'static,
) -> PyResult<T> {
    if length <= BRIEF_POINTS { run::brief(py, work) } else { run::long(py, threads, None, work) }
}

#[pyfunction]
pub fn smooth_trend<'py>(
    py: Python<'py>,
    series: Vector<'py>,
    window: Option<usize>,
    differences: usize,
) -> PyResult<Column<'py>> {
    let series = to_vec(&series);
    let window = window.unwrap_or(filters::default_window(series.len()));
    let trend =
        light(py, series.len(), 1, move |_| filters::smooth_trend(&series, window, differences))?;
    Ok(trend.into_pyarray(py))
}

/// With `balanced`, the window is the automatic one.
#[pyfunction]
pub fn smooth_common_trend<'py>(
    py: Python<'py>,
    series: Vec<Vector<'py>>,
    window: Option<usize>,
    balanced: bool,
    differences: usize,
) -> PyResult<Vec<Column<'py>>> {
    let series = to_vecs(&series);
    let default = filters::default_window(series.first().map_or(0, Vec::len));
    let window = (!balanced).then_some(window.unwrap_or(default));
    let work = move |job: &Job| filters::smooth_common_trend(&series, window, differences, job);
    Ok(from_vecs(py, run::long(py, 1, None, work)?))
}

#[pyfunction]
pub fn smoothing_window(
    py: Python<'_>,
    series: Vector<'_>,
    differences: usize,
    threads: usize,
) -> PyResult<usize> {
    let series = to_vec(&series);
    light(py, series.len(), threads, move |job| filters::balanced_window(&series, differences, job))
}

#[pyfunction]
pub fn smooth_differences<'py>(
    py: Python<'py>,
    series: Vector<'py>,
    period: usize,
    rank: usize,
    components: Option<Vec<usize>>,
) -> PyResult<Column<'py>> {
    let series = to_vec(&series);
    let work = move |job: &Job| {
        filters::smooth_differences(&series, period, rank, components.as_deref(), job)
    };
    Ok(run::long(py, 1, None, work)?.into_pyarray(py))
}

#[pyfunction]
pub fn estimate_drift(py: Python<'_>, series: Vector<'_>, window: Option<usize>) -> PyResult<f64> {
    let series = to_vec(&series);
    let window = window.unwrap_or(filters::default_window(series.len()));
    run::long(py, 1, None, move |job| filters::drift(&series, window, job))
}

#[pyfunction]
pub fn estimate_cointegration(
    py: Python<'_>,
    y: Vector<'_>,
    x: Vector<'_>,
    window: Option<usize>,
    intercept: bool,
) -> PyResult<f64> {
    let (y, x) = (to_vec(&y), to_vec(&x));
    let window = window.unwrap_or(filters::default_window(y.len()));
    run::long(py, 1, None, move |job| filters::cointegration(&y, &x, window, intercept, job))
}

#[pyfunction]
pub fn change_points<'py>(
    py: Python<'py>,
    series: Vec<Vector<'py>>,
    arguments: ChangeArguments,
    threads: usize,
    progress: Option<&Bound<'py, PyAny>>,
) -> PyResult<Changes<'py>> {
    let ChangeArguments(window, rank, base, step, threshold) = arguments;
    let (series, request) =
        (to_vecs(&series), ChangeRequest { window, rank, base, step, threshold });
    let found =
        run::long(py, threads, progress, move |job| filters::change_points(&series, request, job))?;
    let used = (found.window, found.rank, found.base, found.threshold);
    Ok((used, found.positions, found.curve.into_pyarray(py), found.points))
}

/// For 0 to `most_breaks` breaks in the mean: the least squared error, and where they fall.
#[pyfunction]
pub fn mean_breaks(
    py: Python<'_>,
    y: Vector<'_>,
    shortest: usize,
    most_breaks: usize,
) -> PyResult<(Vec<f64>, Vec<Vec<usize>>)> {
    let y = to_vec(&y);
    let partitions = run::long(py, 1, None, move |job| {
        filters::best_partitions(&y, shortest, most_breaks, job)
    })?;
    Ok(partitions.into_iter().map(|partition| (partition.squared_error, partition.breaks)).unzip())
}
