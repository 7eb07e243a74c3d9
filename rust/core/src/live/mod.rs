//! SSA of data that arrives point by point: a model that is kept up to date, components that use
//! the past alone, and anomalies.
//!
//! Each new point adds one column to the trajectory matrix, and so one rank-one update to its SVD.
//!
//! ```
//! use ssakit_core::Job;
//! use ssakit_core::live::{Stream, StreamSettings};
//!
//! let job = Job::new(1);
//! let settings = StreamSettings { window: 12, rank: 2, forget: 1.0, robust: false };
//! let mut stream = Stream::new(settings, 1)?;
//! for t in 0..50 {
//!     stream.update(&[f64::from(t).sin()], &job)?;
//! }
//! assert!((stream.forecast(1, false, &job)?[0][0] - 50_f64.sin()).abs() < 1e-10);
//! # Ok::<(), ssakit_core::Error>(())
//! ```

mod anomalies;
mod predictor;
mod rolling;
mod spread;
mod stream;
mod track;

pub use anomalies::{Screening, screen};
pub use rolling::rolling_reconstruct;
pub use stream::{Stream, StreamSettings, StreamState};
pub use track::Track;

use crate::runtime::{Error, Result, budget, require_range};
use crate::svd::cost;

/// Leaves room for sums of squares' roots over any stream, and for a steep recurrence.
const LARGEST_VALUE: f64 = 1e290;

/// Checks that no value is infinite or nearly so. NaN passes.
fn require_headroom(values: &[f64]) -> Result<()> {
    match values.iter().find(|value| value.abs() > LARGEST_VALUE) {
        None => Ok(()),
        Some(value) => Err(Error::Invalid(format!(
            "the value {value:e} is too large, and sums of it could overflow: correct it, or \
             divide the series by a constant, to below {LARGEST_VALUE:e}"
        ))),
    }
}

/// Checks that an SVD of this window fits in memory, and that so many updates of it end in time.
fn require_affordable(window: usize, updates: usize) -> Result<()> {
    let (what, fix) = (|| format!("following a window of {window}"), "lower `window`");
    budget::require_memory(8.0 * (window as f64).powi(2), what, fix)?;
    let seconds = updates as f64 * cost::update(window);
    budget::require_time(seconds * budget::OPERATIONS_PER_SECOND, 1, what, fix)
}

fn require_rank(rank: usize, window: usize) -> Result<()> {
    require_range("rank", rank, 1..=window.saturating_sub(1), || {
        format!("for `window={window}`, since the window must exceed the rank")
    })
}

fn require_forget(forget: f64) -> Result<()> {
    if forget > 0.0 && forget <= 1.0 {
        return Ok(());
    }
    Err(Error::Invalid(format!(
        "`forget={forget}` is out of range: pass 1 to keep all the past, or a fraction above 0, \
         such as 0.999 for a memory of about 1,000 points"
    )))
}
