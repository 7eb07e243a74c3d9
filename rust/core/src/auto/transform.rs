//! What a cell of the grid decomposes, and the way from its forecasts back to its scale.

use std::fmt;

use super::anchor::Anchor;
use super::constants::LEVELS_OFFSET;
use super::history::Scaled;
use super::state::{Extrapolation, Transformed};
use crate::runtime::{Job, Result, choice};
use crate::search::{Method, Origin, Panel, Sweep};
use crate::trajectory::Layout;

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

impl fmt::Display for Transform {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}{}", if self.log { "log " } else { "" }, self.input.name())
    }
}

impl Transformed {
    pub(super) fn new(input: Input, scaled: &Scaled, anchor: &Anchor) -> Self {
        let (values, offset) = match input {
            Input::Levels => (&scaled.values[..], LEVELS_OFFSET),
            Input::Differences => (&scaled.changes[1..], 0.0),
            Input::Remainder => (&anchor.remainder[..], 0.0),
        };
        Self { input, offset, values: values.iter().map(|value| value + offset).collect() }
    }

    /// Forecasts from the last origins, of which `anchors` has the anchor's forecast from each.
    ///
    /// Returns `steps` values from each origin, on the scale, for each method and then each rank;
    /// and the singular values of the whole series.
    pub(super) fn forecast(
        &self,
        (window, max_rank, methods): (usize, usize, &[Method]),
        anchors: &[Extrapolation],
        steps: usize,
        job: &Job,
    ) -> Result<(Vec<Vec<f64>>, Vec<f64>)> {
        let first = self.values.len() + 1 - anchors.len();
        let panel = Panel { series: &[&self.values], lead: 0, layout: Layout::Horizontal };
        let origins = first..first + anchors.len();
        let sweep = Sweep { panel, window, max_rank, origins, steps, methods, targets: 1 };
        let mut paths = vec![vec![0.0; anchors.len() * steps]; methods.len() * sweep.ranks()];
        let mut singular_values = Vec::new();
        sweep.run(job, &mut |origin: &Origin| {
            origin.singular_values().clone_into(&mut singular_values);
            let anchor = &anchors[origin.length - first];
            for (step, at) in (0..steps).zip((origin.length - first) * steps..) {
                let base = match (self.input, step) {
                    (Input::Levels, _) => Some(0.0),
                    (Input::Differences, 0) => Some(anchor.at(0)),
                    (Input::Differences, _) => None,
                    (Input::Remainder, _) => Some(anchor.at(step + 1)),
                };
                let values = (0..methods.len()).flat_map(|m| origin.forecasts(m, 0, step));
                for (path, value) in paths.iter_mut().zip(values) {
                    path[at] = base.unwrap_or_else(|| path[at - 1]) + (value - self.offset);
                }
            }
        })?;
        Ok((paths, singular_values))
    }
}
