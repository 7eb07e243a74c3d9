//! A stream, components from the past alone, and anomalies.

use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use ssakit_core::Error;
use ssakit_core::live::{self, StreamSettings, StreamState, Track};

use crate::arrays::{Column, Table, Vector, from_mat, from_vecs, table, to_vec, to_vecs};
use crate::errors::to_python;
use crate::plain::{Object, Read, Write, plain, record, tuples};
use crate::run::{self, BRIEF_OPERATIONS, BRIEF_SECONDS};

record!(Track: observed, values, errors, low, high);
tuples!(Vec<Track>);
record!(StreamState: columns, values, vectors, tracks);

/// The window, rank, forgetting factor and robustness.
#[derive(FromPyObject)]
pub struct StreamArguments(usize, usize, f64, bool);

impl From<StreamArguments> for StreamSettings {
    fn from(StreamArguments(window, rank, forget, robust): StreamArguments) -> Self {
        Self { window, rank, forget, robust }
    }
}

#[pyfunction]
pub fn check_stream(settings: StreamArguments) -> PyResult<()> {
    StreamSettings::from(settings).check(1).map_err(to_python)
}

/// Python holds a lock around each call, since `update` borrows it without the GIL.
#[pyclass(module = "ssakit._core")]
pub struct Stream(live::Stream);

#[pymethods]
impl Stream {
    #[staticmethod]
    fn start(settings: StreamArguments, series: usize) -> PyResult<Self> {
        live::Stream::new(settings.into(), series).map(Self).map_err(to_python)
    }

    #[staticmethod]
    fn resume(settings: StreamArguments, state: &Object<'_>) -> PyResult<Self> {
        let damaged = |field| {
            Error::Invalid(format!("the stored stream is damaged in its {field}: start a new one"))
        };
        let state = StreamState::read(state, "state").map_err(damaged);
        state.and_then(|s| live::Stream::resume(settings.into(), s)).map(Self).map_err(to_python)
    }

    fn state<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        self.0.state().write(py)
    }

    fn singular_values<'py>(&self, py: Python<'py>) -> Column<'py> {
        PyArray1::from_slice(py, self.0.singular_values())
    }

    fn left<'py>(&self, py: Python<'py>) -> Table<'py> {
        from_mat(py, self.0.left().as_ref())
    }

    /// The least and the greatest value of each series.
    fn ranges<'py>(&self, py: Python<'py>) -> Vec<Column<'py>> {
        from_vecs(py, self.0.tracks().iter().map(|own| vec![own.low, own.high]).collect())
    }

    /// The scores of `rows`, which lie end to end. An interrupted update changes only a copy.
    fn update<'py>(&mut self, py: Python<'py>, rows: Vector<'py>) -> PyResult<Column<'py>> {
        let rows = to_vec(&rows);
        if self.0.update_seconds(rows.len()) <= BRIEF_SECONDS {
            return Ok(run::brief(py, |job| self.0.update(&rows, job))?.into_pyarray(py));
        }
        let mut copy = self.0.clone();
        let (scores, updated) =
            run::long(py, 1, None, move |job| Ok((copy.update(&rows, job)?, copy)))?;
        self.0 = updated;
        Ok(scores.into_pyarray(py))
    }

    fn forecast<'py>(&self, py: Python<'py>, steps: usize, vector: bool) -> PyResult<Table<'py>> {
        let mean = if self.0.forecast_operations(steps) <= BRIEF_OPERATIONS {
            run::brief(py, |job| self.0.forecast(steps, vector, job))
        } else {
            let copy = self.0.clone();
            run::long(py, 1, None, move |job| copy.forecast(steps, vector, job))
        };
        Ok(table(py, &mean?))
    }
}

#[pyfunction]
pub fn rolling_reconstruct<'py>(
    py: Python<'py>,
    series: Vec<Vector<'py>>,
    window: usize,
    components: Vec<usize>,
    forget: f64,
    progress: Option<&Bound<'py, PyAny>>,
) -> PyResult<Vec<Column<'py>>> {
    let series = to_vecs(&series);
    let found = run::long(py, 1, progress, move |job| {
        live::rolling_reconstruct(&series, window, &components, forget, job)
    })?;
    Ok(from_vecs(py, found))
}

/// Each point's forecast, the scale of its error, and the windows that were used.
#[pyfunction]
pub fn screen<'py>(
    py: Python<'py>,
    series: Vector<'py>,
    window: Option<usize>,
    rank: Option<usize>,
    seasons: Vec<f64>,
    progress: Option<&Bound<'py, PyAny>>,
) -> PyResult<(Column<'py>, Column<'py>, Vec<usize>)> {
    let series = to_vec(&series);
    let found =
        run::long(py, 1, progress, move |job| live::screen(&series, window, rank, &seasons, job))?;
    Ok((found.expected.into_pyarray(py), found.scale.into_pyarray(py), found.windows))
}
