//! The series that a cell of the grid decomposes, and the way from its forecasts back to a view.

use super::history::View;
use super::unit_root::Extrapolation;
use crate::runtime::{Error, Job, Result};
use crate::search::{Method, Origin, Panel, Sweep};
use crate::trajectory::Layout;

/// A component this much weaker than the first is rounding error, and its direction arbitrary.
const ROUNDING: f64 = 1e-12;
/// Levels are lifted by this many times their range, so that the first component is their level.
const OFFSET: f64 = 2.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Input {
    Levels,
    /// Their forecasts are cumulated from the smoothed last value.
    Differences,
    /// The one-step errors of the unit-root cells, whose forecast its own corrects: sequential
    /// SSA. It finds cycles that are no harmonic of the period, such as that of working days.
    Remainder,
}

impl Input {
    pub fn name(self) -> &'static str {
        match self {
            Self::Levels => "levels",
            Self::Differences => "differences",
            Self::Remainder => "remainder",
        }
    }
}

impl std::str::FromStr for Input {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let mut all = [Self::Levels, Self::Differences, Self::Remainder].into_iter();
        all.find(|input| input.name() == name)
            .ok_or_else(|| Error::Invalid(format!("the transform '{name}' is unknown: fit again")))
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Cell {
    pub method: Method,
    pub window: usize,
    pub rank: usize,
}

/// One window's run of origins, from training length `first` to the whole series.
pub struct Span<'a> {
    pub window: usize,
    pub max_rank: usize,
    pub methods: &'a [Method],
    pub first: usize,
    pub steps: usize,
}

pub struct Source {
    input: Input,
    /// It ends where the view does, and starts `lost` points later.
    series: Vec<f64>,
    lost: usize,
}

impl Source {
    pub fn new(input: Input, view: &View, remainder: &[f64]) -> Self {
        let series = match input {
            Input::Levels => view.values.iter().map(|value| value + OFFSET).collect(),
            Input::Differences => view.changes[1..].to_vec(),
            Input::Remainder => remainder.to_vec(),
        };
        Self { input, lost: view.values.len() - series.len(), series }
    }

    /// Each cell with its forecasts, `steps` for each origin, in the units of the view.
    /// `stable(length)` is the unit-root cells' forecast from that origin.
    pub fn forecast<'a>(
        &self,
        span: &Span<'_>,
        stable: impl Fn(usize) -> &'a Extrapolation,
        job: &Job,
    ) -> Result<Vec<(Cell, Vec<f64>)>> {
        let &Span { window, max_rank, methods, first, steps } = span;
        let origins = first - self.lost..self.series.len() + 1;
        let sweep = Sweep {
            panel: Panel { series: &[&self.series], lead: 0, layout: Layout::Horizontal },
            window,
            max_rank,
            origins: origins.clone(),
            steps,
            methods,
            targets: 1,
        };
        let ranks = sweep.ranks();
        let mut numerical_rank = ranks;
        let mut cells: Vec<_> = (methods.iter())
            .flat_map(|&method| (1..=ranks).map(move |rank| Cell { method, window, rank }))
            .map(|cell| (cell, vec![0.0; origins.len() * steps]))
            .collect();
        sweep.run(job, &mut |origin: &Origin| {
            let values = origin.singular_values();
            numerical_rank = values.iter().filter(|&&value| value > ROUNDING * values[0]).count();
            let stable = stable(origin.length + self.lost);
            for (step, at) in (0..steps).zip((origin.length - origins.start) * steps..) {
                let base = match (self.input, step) {
                    (Input::Levels, _) => Some(-OFFSET),
                    (Input::Differences, 0) => Some(stable.at(0)),
                    (Input::Differences, _) => None,
                    (Input::Remainder, _) => Some(stable.at(step + 1)),
                };
                let values = (0..methods.len()).flat_map(|m| origin.forecasts(m, 0, step));
                for ((_, path), value) in cells.iter_mut().zip(values) {
                    path[at] = base.unwrap_or_else(|| path[at - 1]) + value;
                }
            }
        })?;
        cells.retain(|(cell, _)| cell.rank <= numerical_rank);
        Ok(cells)
    }
}
