//! One call's threads, its progress and its cancellation.
//!
//! The pool lives only as long as the call, so a forked child never inherits a dead one. rayon
//! sees work only as trait objects: otherwise its scheduler is compiled again for every closure.

use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rayon_core::{ThreadPool, ThreadPoolBuilder};

use super::error::{Error, Result};

type Work<'a> = &'a mut (dyn FnMut() + Send);

/// What a job shares with whoever watches it from another thread.
#[derive(Debug, Default)]
pub struct Status {
    cancelled: AtomicBool,
    done: AtomicU64,
    total: AtomicU64,
}

impl Status {
    /// Makes the job's work end with [`Error::Cancelled`] at its next check.
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// The share of the announced work that is done.
    pub fn fraction(&self) -> f64 {
        (self.done.load(Relaxed) as f64 / self.total.load(Relaxed).max(1) as f64).min(1.0)
    }
}

/// The threads, the progress and the cancellation of one call.
#[derive(Debug)]
pub struct Job {
    threads: usize,
    status: Arc<Status>,
    reports_progress: bool,
    pool: OnceLock<Option<ThreadPool>>,
}

impl Job {
    /// A job with at most this many threads, which start only once some work needs them.
    pub fn new(threads: usize) -> Self {
        Self {
            threads: threads.max(1),
            status: Arc::default(),
            reports_progress: true,
            pool: OnceLock::new(),
        }
    }

    /// A job for use inside one of this job's tasks: one thread, the same cancellation, and no
    /// say in the progress.
    pub(crate) fn nested(&self) -> Self {
        Self { threads: 1, status: self.status(), reports_progress: false, pool: OnceLock::new() }
    }

    pub(crate) fn threads(&self) -> usize {
        self.threads
    }

    /// A handle by which another thread can watch or cancel the job.
    pub fn status(&self) -> Arc<Status> {
        Arc::clone(&self.status)
    }

    /// Fails once the job is cancelled. Long loops call it several times a second.
    pub(crate) fn check(&self) -> Result<()> {
        if self.status.cancelled.load(Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// Announces more work, in any unit that `advance` shares.
    pub(crate) fn announce(&self, units: u64) {
        if self.reports_progress {
            self.status.total.fetch_add(units, Relaxed);
        }
    }

    pub(crate) fn advance(&self, units: u64) {
        if self.reports_progress {
            self.status.done.fetch_add(units, Relaxed);
        }
    }

    /// Started on first use; absent for one thread, or if the system has no threads to give.
    fn pool(&self) -> Option<&ThreadPool> {
        let start = || ThreadPoolBuilder::new().num_threads(self.threads).build().ok();
        self.pool.get_or_init(|| (self.threads > 1).then(start).flatten()).as_ref()
    }

    /// Runs both closures, side by side if the job has threads.
    pub(crate) fn join<A: Send, B: Send>(
        &self,
        a: impl FnOnce() -> A + Send,
        b: impl FnOnce() -> B + Send,
    ) -> (A, B) {
        let (mut a, mut b, mut first, mut second) = (Some(a), Some(b), None, None);
        self.run_both(&mut || first = a.take().map(|a| a()), &mut || {
            second = b.take().map(|b| b())
        });
        first.zip(second).expect("both have run")
    }

    fn run_both(&self, a: Work, b: Work) {
        match self.pool() {
            Some(pool) => pool.join(a, b),
            None => (a(), b()),
        };
    }

    /// Runs `work` on a thread of the pool, from where each `join` costs far less.
    pub(crate) fn install<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        let (mut work, mut result) = (Some(work), None);
        self.run(&mut || result = work.take().map(|work| work()));
        result.expect("the work has run")
    }

    fn run(&self, work: Work) {
        match self.pool() {
            Some(pool) => pool.install(work),
            None => work(),
        }
    }

    /// Runs `task` for 0..count, handing the indices out in order, with one `scratch` per worker.
    ///
    /// Results come in index order, and an error is that of the lowest failing index, so neither
    /// depends on the number of threads.
    pub fn map<S, T: Send>(
        &self,
        count: usize,
        scratch: impl Fn() -> S + Sync,
        task: impl Fn(&mut S, usize) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let next = AtomicUsize::new(0);
        let results: Vec<_> = (0..count).map(|_| Mutex::new(None)).collect();
        self.run_on_workers(count, &|| {
            let mut own = None;
            loop {
                let index = next.fetch_add(1, Relaxed);
                let Some(slot) = results.get(index) else { break };
                let result =
                    self.check().and_then(|()| task(own.get_or_insert_with(&scratch), index));
                if result.is_err() {
                    next.store(count, Relaxed);
                }
                *slot.lock().unwrap_or_else(PoisonError::into_inner) = Some(result);
            }
        });
        let mut values = Vec::with_capacity(count);
        for slot in results {
            let result = slot.into_inner().unwrap_or_else(PoisonError::into_inner);
            values.push(result.expect("every index before the first failure has run")?);
        }
        Ok(values)
    }

    /// Runs `work` once on each thread, unless it has a single task to share.
    fn run_on_workers(&self, tasks: usize, work: &(dyn Fn() + Sync)) {
        match (tasks > 1).then(|| self.pool()).flatten() {
            Some(pool) => drop(pool.broadcast(|_| work())),
            None => work(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn map_keeps_the_order_and_reports_the_first_failure() {
        for threads in [1, 3] {
            let job = Job::new(threads);
            assert_eq!(job.map(50, || (), |(), i| Ok(i)), Ok((0..50).collect()));
            let failing = job.map(
                50,
                || (),
                |(), i| if i < 7 { Ok(i) } else { Err(Error::Invalid(i.to_string())) },
            );
            assert_eq!(failing, Err(Error::Invalid("7".into())));
        }
    }

    #[test]
    fn cancelling_reaches_nested_jobs() {
        let job = Job::new(2);
        job.status().cancel();
        assert_eq!(job.nested().map(3, || (), |(), i| Ok(i)), Err(Error::Cancelled));
    }
}
