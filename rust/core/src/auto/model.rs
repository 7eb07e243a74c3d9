//! What a fit chose, as plain contents, and the forecasts that follow from it.

use super::history::History;
use super::intervals::Spread;
use super::source::{Cell, Input, Source, Span};
use super::unit_root::Extrapolation;
use crate::runtime::budget::require_memory;
use crate::runtime::{Error, Job, Result};

/// The blend of the unit-root cells on the series or on its logarithm.
#[derive(Debug, Clone, PartialEq)]
pub struct Stable {
    /// It may be 0: the blend still anchors the cells of its view.
    pub weight: f64,
    pub extrapolation: Extrapolation,
    /// Its last one-step errors.
    pub remainder: Vec<f64>,
}

/// A cell of the grid of windows and ranks that takes part in the forecast.
#[derive(Debug, Clone, PartialEq)]
pub struct Member {
    pub log: bool,
    pub input: Input,
    pub cell: Cell,
    pub weight: f64,
    /// How far from the stable forecast it may stray within the scored steps, in its view's units.
    pub reach: f64,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Model {
    /// The recent part of the series that the fit used, with NaN in its gaps.
    pub series: Vec<f64>,
    /// The period in use.
    pub period: usize,
    /// For the series itself, then for its logarithm if it is positive.
    pub stable: Vec<Stable>,
    /// Ordered by transform, window and method.
    pub members: Vec<Member>,
    pub spread: Spread,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Forecast {
    pub mean: Vec<f64>,
    /// The expected absolute error of each step.
    pub spread: Vec<f64>,
    /// No value lies below it: 0 for counts that rest on zero, otherwise minus infinity.
    pub floor: f64,
}

impl Model {
    /// A longer forecast starts with a shorter one.
    pub fn forecast(&self, steps: usize, job: &Job) -> Result<Forecast> {
        self.forecast_from(&History::new(&self.series, self.period)?, steps, job)
    }

    pub(super) fn forecast_from(
        &self,
        history: &History,
        steps: usize,
        job: &Job,
    ) -> Result<Forecast> {
        let all_steps = steps + history.trailing;
        let ranks = self.members.iter().map(|member| member.cell.rank).max().unwrap_or(0);
        require_memory(
            all_steps as f64 * (3 * ranks + 6) as f64,
            || format!("a forecast of {steps} steps"),
            "ask for fewer steps",
        )?;
        let mut mean = vec![0.0; all_steps];
        for (view, stable) in history.views.iter().zip(&self.stable) {
            let mut centre = Vec::with_capacity(all_steps);
            for step in 1..=all_steps {
                job.check()?;
                centre.push(stable.extrapolation.at(step));
            }
            let mut add = |weight: f64, path: &[f64]| {
                for (mean, &value) in mean.iter_mut().zip(path) {
                    *mean += weight * view.restore(value);
                }
            };
            if stable.weight > 0.0 {
                add(stable.weight, &centre);
            }
            let sweep_of = |member: &Member| {
                (member.log, member.input, member.cell.window, member.cell.method)
            };
            let groups = self.members.chunk_by(|a, b| sweep_of(a) == sweep_of(b));
            for group in groups.filter(|group| group[0].log == view.log) {
                let span = Span {
                    window: group[0].cell.window,
                    max_rank: group.iter().map(|member| member.cell.rank).max().unwrap_or(1),
                    methods: &[group[0].cell.method],
                    first: history.length(),
                    steps: all_steps,
                };
                let source = Source::new(group[0].input, view, &stable.remainder);
                let mut paths = source.forecast(&span, |_| &stable.extrapolation, job)?;
                for (cell, path) in &mut paths {
                    if let Some(member) = group.iter().find(|member| member.cell == *cell) {
                        job.check()?;
                        restrain(path, &centre, member.reach, history.scored_steps());
                        add(member.weight, path);
                    }
                }
            }
        }
        self.finish(history, &mean)
    }

    fn finish(&self, history: &History, mean: &[f64]) -> Result<Forecast> {
        let floor = history.floor();
        let kept = mean.iter().zip(1..).skip(history.trailing);
        let (mean, spread): (Vec<f64>, Vec<f64>) = kept
            .map(|(&mean, step)| if mean < floor { (floor, step) } else { (mean, step) })
            .map(|(mean, step)| (mean * history.scale, self.spread.at(step, mean) * history.scale))
            .unzip();
        match mean.iter().zip(&spread).position(|(a, b)| !(a.is_finite() && b.is_finite())) {
            Some(step) => Err(Error::Invalid(format!(
                "the forecast outgrows the largest number at step {}: ask for fewer steps",
                step + 1
            ))),
            None => Ok(Forecast { mean, spread, floor }),
        }
    }
}

/// A root just outside the unit circle shows only after the scored steps. Once a path strays
/// beyond its reach, which widens like a random walk's error, it fades for good into `centre`.
fn restrain(path: &mut [f64], centre: &[f64], reach: f64, scored_steps: usize) {
    let mut trust = 1.0_f64;
    for (step, (value, &centre)) in path.iter_mut().zip(centre).enumerate() {
        let limit = reach * ((step + 1) as f64 / scored_steps as f64).max(1.0).sqrt();
        let excess = (*value - centre).abs() / limit;
        trust = if excess.is_nan() { 0.0 } else { trust.min(2.0 - excess) };
        if trust < 1.0 {
            *value = if trust > 0.0 { centre + trust * (*value - centre) } else { centre };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_that_strays_fades_into_the_centre_and_stays_there() {
        let mut path = [0.5, 1.0, 1.5, 9.0, 0.1, f64::NAN];
        restrain(&mut path, &[0.0; 6], 1.0, 6);
        assert_eq!(path, [0.5, 1.0, 0.75, 0.0, 0.0, 0.0]);
    }
}
