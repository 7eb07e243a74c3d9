//! What can go wrong. Each variant carries the bad value, and its message gives the fix.

/// The result of any fallible routine in this crate.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a call was refused, or did not finish.
///
/// A message names arguments as ssakit's Python package does, and puts them in backquotes, as
/// `` `name` `` or `` `name=value` ``. Backquotes mark nothing else, and no message holds a
/// caller's text, so a front end can find the arguments and spell them in its own way.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum Error {
    /// A window, a rank or another count lies outside what the data allows.
    #[error("`{name}={value}` is out of range: it must be from {min} to {max} {context}")]
    OutOfRange {
        /// The argument.
        name: &'static str,
        /// What was passed.
        value: usize,
        /// The least value that would do.
        min: usize,
        /// The greatest value that would do.
        max: usize,
        /// Where the range comes from, such as "for a series of 360 points".
        context: String,
    },
    /// A word names none of an option's choices.
    #[error("`{name}` must be one of '{}'", known.join("', '"))]
    Unknown {
        /// The option.
        name: &'static str,
        /// The words that it takes.
        known: &'static [&'static str],
    },
    /// A series is too short for any window.
    #[error("a series of {length} points is too short: at least {least} are needed")]
    TooShort {
        /// Its points.
        length: usize,
        /// The fewest that would do.
        least: usize,
    },
    /// A series that is to be decomposed holds NaN or an infinity.
    #[error("the value at position {position} is {value}: every value must be finite")]
    NotFinite {
        /// The first such place in that series, from 0.
        position: usize,
        /// What stands there.
        value: f64,
    },
    /// Any other bad input; the text names the value and the fix.
    #[error("{0}")]
    Invalid(String),
    /// The chosen subspace is vertical; the text says which one, and the fix.
    #[error("no recurrence exists: {0}")]
    NoRecurrence(String),
    /// The work would not fit in memory, and was not begun.
    #[error("{what} needs about {gigabytes:.3} GB of memory, more than is available; {fix}")]
    TooLarge {
        /// The work.
        what: String,
        /// An estimate of its memory.
        gigabytes: f64,
        /// How to make it smaller.
        fix: &'static str,
    },
    /// The work would take days, and was not begun.
    #[error("{what} would run for about {days:.0} days; {fix}")]
    TooSlow {
        /// The work.
        what: String,
        /// An estimate of its time.
        days: f64,
        /// How to make it shorter.
        fix: &'static str,
    },
    /// The search was not begun.
    #[error(
        "{what} is too large, and neighbouring windows of that length hardly differ; pass at most \
         {most} `windows`, in steps of the season for instance"
    )]
    TooManyWindows {
        /// The search.
        what: String,
        /// The limit.
        most: usize,
    },
    /// An iteration did not settle.
    #[error("{what} did not converge; {fix}")]
    NoConvergence {
        /// The iteration.
        what: String,
        /// What to try instead.
        fix: &'static str,
    },
    /// The job's [`Status`](crate::Status) was cancelled.
    #[error("the computation was cancelled")]
    Cancelled,
}

/// Checks that a series has at least `least` points.
pub fn require_length(length: usize, least: usize) -> Result<()> {
    if length < least { Err(Error::TooShort { length, least }) } else { Ok(()) }
}

/// Checks that `min <= value <= max`; `context` says where the range comes from.
pub fn require_range(
    name: &'static str,
    value: usize,
    range: std::ops::RangeInclusive<usize>,
    context: impl FnOnce() -> String,
) -> Result<()> {
    let (min, max) = range.into_inner();
    if (min..=max).contains(&value) {
        return Ok(());
    }
    Err(Error::OutOfRange { name, value, min, max, context: context() })
}
