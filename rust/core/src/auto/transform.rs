//! What a cell of the grid decomposes.

use std::fmt;
use std::str::FromStr;

use crate::runtime::{Error, choice};

choice! {
    /// What is taken from a scale to be decomposed.
    Input, "input", {
        /// The values themselves.
        Levels = "levels",
        /// Their changes. Forecasts are cumulated from the anchor's smoothed last value.
        Differences = "differences",
        /// The anchor's one-step errors, whose forecast corrects the anchor's: sequential SSA. It
        /// finds oscillations that are no harmonic of the period, such as that of working days.
        Remainder = "remainder",
    }
}

/// An input on a scale. It displays as "differences" or "log differences".
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Transform {
    /// Whether the scale is the logarithm.
    pub log: bool,
    /// What is taken from that scale.
    pub input: Input,
}

impl FromStr for Transform {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let input = name.strip_prefix("log ");
        Ok(Self { log: input.is_some(), input: input.unwrap_or(name).parse()? })
    }
}

impl fmt::Display for Transform {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}{}", if self.log { "log " } else { "" }, self.input.name())
    }
}
