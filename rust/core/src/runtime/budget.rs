//! Estimates a request's time, and refuses one that cannot fit in memory or would run for days.

use super::error::{Error, Result};

/// Smaller requests are granted without asking the system.
const ALWAYS_AFFORDABLE_BYTES: f64 = 4e6;
/// One thread of a Zen 3 core, to which the search's operation counts are fitted. Other work runs
/// slower, so a job that would finish in time is never refused.
pub const OPERATIONS_PER_SECOND: f64 = 2e10;
const MOST_DAYS: f64 = 1.5;

/// Checks that `values` numbers of 8 bytes can be held at once. A float, so that it cannot wrap.
pub fn require_memory(values: f64, what: impl FnOnce() -> String, fix: &'static str) -> Result<()> {
    let bytes = 8.0 * values;
    if bytes <= ALWAYS_AFFORDABLE_BYTES || (bytes <= container_limit() && can_reserve(bytes)) {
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

/// Untouched pages cost nothing, yet the system refuses more than it could ever back.
fn can_reserve(bytes: f64) -> bool {
    let mut probe = Vec::<u8>::new();
    let granted = probe.try_reserve_exact(bytes as usize).is_ok();
    std::hint::black_box(&probe);
    granted
}

/// A Linux control group kills the process instead of refusing the allocation.
fn container_limit() -> f64 {
    ["/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"]
        .iter()
        .find_map(|path| std::fs::read_to_string(path).ok()?.trim().parse().ok())
        .unwrap_or(f64::INFINITY)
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
}
