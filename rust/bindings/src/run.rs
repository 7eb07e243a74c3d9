//! Runs core work without the GIL, and keeps Ctrl-C and the progress bar alive meanwhile.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use ssakit_core::{Job, Result};

use crate::errors::to_python;

/// Work up to these sizes is done before another thread would pay off.
pub const BRIEF_SECONDS: f64 = 5e-3;
pub const BRIEF_OPERATIONS: f64 = 3e7;

const POLL: Duration = Duration::from_millis(50);
/// How long an interrupted call waits for its workers to notice.
const GRACE: Duration = Duration::from_millis(300);

type Outcome = Box<dyn Any + Send>;
type Work = Box<dyn FnOnce(&Job) -> Result<Outcome> + Send>;

/// The cores that the affinity and the CPU quota leave this thread, if known. It reads files.
#[pyfunction]
pub fn usable_cores() -> Option<usize> {
    std::thread::available_parallelism().ok().map(usize::from)
}

#[pyfunction]
pub fn memory_limit() -> u64 {
    ssakit_core::memory_limit()
}

/// Runs work of at most a few milliseconds on the calling thread, which saves starting another.
pub fn brief<T: Send>(py: Python<'_>, work: impl FnOnce(&Job) -> Result<T> + Send) -> PyResult<T> {
    py.detach(|| guarded(work, &Job::new(1)))
}

/// Runs work on its own thread, while this one polls for signals and calls `progress(fraction)`.
///
/// The work owns its inputs, so Ctrl-C can return at once even from inside one long
/// factorisation; the abandoned thread stops at its next check.
pub fn long<T: Send + 'static>(
    py: Python<'_>,
    threads: usize,
    progress: Option<&Bound<'_, PyAny>>,
    work: impl FnOnce(&Job) -> Result<T> + Send + 'static,
) -> PyResult<T> {
    let work = Box::new(|job: &Job| Ok(Box::new(work(job)?) as Outcome));
    let outcome = watch(py, threads, progress, work)?;
    Ok(*outcome.downcast().expect("the outcome is that of the work"))
}

/// The body of `long`, apart so that threads and channels are compiled once, not for each caller.
fn watch(
    py: Python<'_>,
    threads: usize,
    progress: Option<&Bound<'_, PyAny>>,
    work: Work,
) -> PyResult<Outcome> {
    let job = Job::new(threads);
    let status = job.status();
    let (sender, mut receiver) = channel();
    std::thread::Builder::new().spawn(move || {
        // Nobody listens after an interrupt.
        let _ = sender.send(guarded(work, &job));
    })?;
    let mut wait = |time| {
        let receiver = &mut receiver;
        py.detach(move || receiver.recv_timeout(time))
    };
    loop {
        match wait(POLL) {
            Ok(result) => return result,
            Err(RecvTimeoutError::Disconnected) => return Err(internal_error("a worker vanished")),
            Err(RecvTimeoutError::Timeout) => {}
        }
        let polled = py.check_signals().and_then(|()| match progress {
            Some(report) => report.call1((status.fraction(),)).map(drop),
            None => Ok(()),
        });
        if let Err(interrupt) = polled {
            status.cancel();
            let _ = wait(GRACE);
            return Err(interrupt);
        }
    }
}

/// PyO3 would raise a panic as a `BaseException`, which `except Exception` does not catch.
fn guarded<T>(work: impl FnOnce(&Job) -> Result<T>, job: &Job) -> PyResult<T> {
    match catch_unwind(AssertUnwindSafe(|| work(job))) {
        Ok(result) => result.map_err(to_python),
        Err(panic) => {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            Err(internal_error(text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("unknown")))
        }
    }
}

fn internal_error(cause: &str) -> PyErr {
    PyRuntimeError::new_err(format!("internal error in ssakit, please report it: {cause}"))
}
