//! The searches behind the causality test and the screening of leading indicators.

pub mod pairs;
mod placebo;
