//! Estimates a request's time, and refuses one that cannot fit in memory or would run for days.

use super::error::{Error, Result};
use super::memory;

/// Smaller requests are granted without asking the system.
const ALWAYS_AFFORDABLE_BYTES: f64 = 4e6;
/// About what Python takes with NumPy loaded. Smaller requests skip the files of control groups.
const BELOW_ANY_LIMIT_BYTES: f64 = 3e7;
/// One thread of a Zen 3 core, to which the search's operation counts are fitted. Other work runs
/// slower, so a job that would finish in time is never refused.
pub const OPERATIONS_PER_SECOND: f64 = 2e10;
const MOST_DAYS: f64 = 1.5;

/// Checks that `values` numbers of 8 bytes can be held at once. A float, so that it cannot wrap.
pub fn require_memory(values: f64, what: impl FnOnce() -> String, fix: &'static str) -> Result<()> {
    let bytes = 8.0 * values;
    if bytes <= ALWAYS_AFFORDABLE_BYTES || (can_hold(bytes) && can_reserve(bytes)) {
        return Ok(());
    }
    Err(Error::TooLarge { what: what(), gigabytes: bytes / 1e9, fix })
}

/// About how long `operations` floating-point operations take, shared among `threads` threads.
pub fn seconds(operations: f64, threads: usize) -> f64 {
    operations / (OPERATIONS_PER_SECOND * threads as f64)
}

/// Checks that `operations` floating-point operations on `threads` threads do not take days.
pub fn require_time(
    operations: f64,
    threads: usize,
    what: impl FnOnce() -> String,
    fix: &'static str,
) -> Result<()> {
    let days = seconds(operations, threads) / 86_400.0;
    if days <= MOST_DAYS {
        return Ok(());
    }
    Err(Error::TooSlow { what: what(), days, fix })
}

/// Finds a cap on the address space or on committed memory. Untouched pages cost nothing.
fn can_reserve(bytes: f64) -> bool {
    let mut probe = Vec::<u8>::new();
    let granted = probe.try_reserve_exact(bytes as usize).is_ok();
    std::hint::black_box(&probe);
    granted
}

/// macOS reserves almost any size, and a Linux control group kills instead of refusing.
fn can_hold(bytes: f64) -> bool {
    bytes <= BELOW_ANY_LIMIT_BYTES || bytes <= memory::limit() as f64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn grants_what_fits_and_refuses_what_cannot() {
        assert!(require_memory(1e7, String::new, "").is_ok());
        assert!(matches!(require_memory(1e18, String::new, ""), Err(Error::TooLarge { .. })));
        assert!(require_time(1e14, 1, String::new, "").is_ok());
        assert!(matches!(require_time(1e18, 2, String::new, ""), Err(Error::TooSlow { .. })));
    }

    #[test]
    fn refuses_more_than_physical_memory_whatever_can_be_reserved() {
        let limit = memory::limit() as f64;
        assert!(can_hold(0.99 * limit) && !can_hold(1.01 * limit));
        assert!(require_memory(1.01 * limit / 8.0, String::new, "").is_err());
    }
}
