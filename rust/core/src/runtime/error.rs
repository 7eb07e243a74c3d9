//! What can go wrong. Each variant carries the bad value, and its message gives the fix.

/// The result of any fallible routine in this crate.
pub type Result<T> = std::result::Result<T, Error>;

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum Error {
    #[error("{name}={value} is out of range: it must be from {min} to {max} {context}")]
    OutOfRange {
        name: &'static str,
        value: usize,
        min: usize,
        max: usize,
        /// Where the range comes from, such as "for a series of 360 points".
        context: String,
    },
    /// A word names none of an option's choices.
    #[error("`{name}` must be one of '{}'", known.join("', '"))]
    Unknown { name: &'static str, known: &'static [&'static str] },
    /// Any other bad input; the text names the value and the fix.
    #[error("{0}")]
    Invalid(String),
    /// The chosen subspace is vertical; the text says which one, and the fix.
    #[error("no recurrence exists: {0}")]
    NoRecurrence(String),
    #[error("{what} needs about {gigabytes:.3} GB of memory, more than is available; {fix}")]
    TooLarge { what: String, gigabytes: f64, fix: &'static str },
    #[error("{what} would run for about {days:.0} days; {fix}")]
    TooSlow { what: String, days: f64, fix: &'static str },
    #[error("{what} did not converge; {fix}")]
    NoConvergence { what: String, fix: &'static str },
    #[error("the computation was cancelled")]
    Cancelled,
}

/// Checks that `min <= value <= max`; `context` says where the range comes from.
pub fn require_range(
    name: &'static str,
    value: usize,
    range: std::ops::RangeInclusive<usize>,
    context: impl FnOnce() -> String,
) -> Result<()> {
    if range.contains(&value) {
        return Ok(());
    }
    Err(Error::OutOfRange {
        name,
        value,
        min: *range.start(),
        max: *range.end(),
        context: context(),
    })
}
