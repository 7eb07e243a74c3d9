//! The loops behind the causality test, the search for leading indicators and the diagnostics.

pub mod breaks;
pub mod pairs;
pub mod placebo;
