//! Refuses, before any work, a request that cannot fit in memory or would run for days.

use super::error::{Error, Result};

/// Smaller requests are granted without asking the system.
const ALWAYS_AFFORDABLE_BYTES: f64 = 4e6;
/// A generous rate for one thread, so that a job which would finish in time is never refused.
const OPERATIONS_PER_DAY: f64 = 2e10 * 86_400.0;
const MOST_DAYS: f64 = 1.5;

/// Checks that `values` numbers of 8 bytes can be held at once. A float, so that it cannot wrap.
pub fn require_memory(values: f64, what: impl FnOnce() -> String, fix: &'static str) -> Result<()> {
    let bytes = 8.0 * values;
    if bytes <= ALWAYS_AFFORDABLE_BYTES || (bytes <= container_limit() && can_reserve(bytes)) {
        return Ok(());
    }
    Err(Error::TooLarge { what: what(), gigabytes: bytes / 1e9, fix })
}

/// Checks that `operations` floating-point operations on `threads` threads do not take days.
pub fn require_time(
    operations: f64,
    threads: usize,
    what: impl FnOnce() -> String,
    fix: &'static str,
) -> Result<()> {
    let days = operations / (OPERATIONS_PER_DAY * threads as f64);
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
