//! All that a fit keeps, as plain contents, and the forecasts that follow from it.
//!
//! States are stored for years, so nothing here reads a constant of AutoSSA or prepares the series
//! again. The names of the fields are those of the stored form: to change one, or what a forecast
//! does with one, is to start a new format.

mod recurrence;
mod wave;

pub use recurrence::Recurrence;
pub use wave::Wave;

use super::transform::Input;
use crate::runtime::budget::require_memory;
use crate::runtime::{Error, Job, Result};
use crate::search::{Method, Panel, Sweep};
use crate::trajectory::Layout;

/// A fitted AutoSSA.
#[derive(Debug, Clone, PartialEq)]
pub struct State {
    /// The part of the adjusted series that the fit used, with NaN in its gaps.
    pub series: Vec<f64>,
    /// How many of its last points are missing or abnormal. A forecast steps over them.
    pub skipped: usize,
    /// The period of the unit-root anchors.
    pub period: usize,
    /// The power of two by which the series was divided for the cells and `spread`.
    pub unit: f64,
    /// No forecast lies below it. It may be minus infinity.
    pub floor: f64,
    /// No forecast lies above it. It may be infinity.
    pub ceiling: f64,
    /// Whether the caller set those two. If not, a negative value in an update lifts the floor.
    pub bounds_given: bool,
    /// What the regressors add to the forecast of the adjusted series.
    pub effects: Effects,
    /// The seasons that were taken out before the cells saw the series, in that order.
    pub waves: Vec<Wave>,
    /// The scales on which a unit-root anchor or a cell of the grid has weight.
    pub scales: Vec<ScaleState>,
    /// The stationary anchors and the long window. With those of `scales`, the weights sum to 1.
    pub recurrences: Vec<Recurrence>,
    /// How grid cells are held to their anchor.
    pub restraint: Restraint,
    /// How large the errors will be.
    pub spread: Spread,
}

/// The effect of the regressors is the sum of each one's coefficient times its distance from its
/// centre.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Effects {
    /// Whether the effect is added to the logarithm of the series, and not to the series.
    pub log: bool,
    /// One for each regressor. Minus infinity makes the series 0 wherever that one is off its centre.
    pub coefficients: Vec<f64>,
    /// The value at which each has no effect.
    pub centres: Vec<f64>,
}

/// The anchor and the families of one scale.
#[derive(Debug, Clone, PartialEq)]
pub struct ScaleState {
    /// The way back from this scale.
    pub scale: Scale,
    /// The anchor's forecast from the last observed point.
    pub anchor: Extrapolation,
    /// It may be 0, where the anchor only holds the families.
    pub anchor_weight: f64,
    /// One for each input that has weight.
    pub families: Vec<Family>,
}

/// The series or its logarithm, shifted and stretched to run from 0 to 1.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Scale {
    /// Whether the logarithm was taken.
    pub log: bool,
    /// The value that became 0.
    pub low: f64,
    /// The distance that became 1.
    pub range: f64,
}

/// An anchor's forecast for any number of steps.
#[derive(Debug, Clone, PartialEq)]
pub struct Extrapolation {
    /// The smoothed last value, without its season.
    pub level: f64,
    /// The change per step that lasts.
    pub drift: f64,
    /// The change per step that fades.
    pub fading_drift: f64,
    /// What is left of the fading drift after each step.
    pub damping: f64,
    /// The seasonal term of the last known point, then of each step, repeating.
    pub season: Vec<f64>,
}

/// The grid cells of one transform.
#[derive(Debug, Clone, PartialEq)]
pub struct Family {
    /// What they decompose.
    pub series: Transformed,
    /// Neighbours with the same window and method share a decomposition.
    pub cells: Vec<GridCell>,
}

/// A transform of the series, up to its last observed point: gaps are bridged, and the outliers
/// among differences and remainders are clipped.
#[derive(Debug, Clone, PartialEq)]
pub struct Transformed {
    /// What was taken from the scale.
    pub input: Input,
    /// What was added to each value.
    pub offset: f64,
    /// The series to decompose.
    pub values: Vec<f64>,
}

/// A cell of the grid that takes part in the forecast.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct GridCell {
    /// How it forecasts.
    pub method: Method,
    /// The window of its decomposition.
    pub window: usize,
    /// How many components it keeps.
    pub rank: usize,
    /// Its share of the forecast.
    pub weight: f64,
    /// How far it may stray from its anchor before it starts to fade. It may be infinite.
    pub tolerance: f64,
}

/// A root just outside the unit circle shows only beyond the horizon. So a cell that strays beyond
/// its tolerance fades, for good, into its anchor.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Restraint {
    /// The steps over which tolerances hold as they are.
    pub horizon: usize,
    /// Beyond them, tolerances grow with this power of the step.
    pub growth: f64,
    /// At this many tolerances, nothing of a cell is left.
    pub faded_at: f64,
}

/// The expected absolute error of a forecast, by its step and its level.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Spread {
    /// The error one step ahead, at the level `reference`.
    pub first: f64,
    /// It grows with this power of the step.
    pub growth: f64,
    /// The step, which may be infinite, from which it grows with `late_growth` instead.
    pub knee: f64,
    /// The power of the step beyond the knee: 0 if the errors level off.
    pub late_growth: f64,
    /// It grows with this power of the level: 0 if errors are additive, 1 if proportional.
    pub elasticity: f64,
    /// The recent level.
    pub reference: f64,
    /// Below this share of `reference`, errors stop shrinking.
    pub lowest_level: f64,
}

/// The next values, in the data's units.
#[derive(Debug, Clone, PartialEq)]
pub struct Forecast {
    /// The forecast of each step.
    pub mean: Vec<f64>,
    /// The expected absolute error of each step.
    pub spread: Vec<f64>,
    /// The state's floor, which holds for intervals too.
    pub floor: f64,
    /// Likewise its ceiling.
    pub ceiling: f64,
}

impl State {
    /// The `steps` values after the end of the series. A longer forecast starts with a shorter one.
    /// Each of the fit's `regressors` has a value for each step.
    pub fn forecast(&self, steps: usize, regressors: &[Vec<f64>], job: &Job) -> Result<Forecast> {
        self.validate()?;
        self.effects.require(regressors, steps)?;
        let skipped = self.skipped;
        let ranks = self.cells().map(|cell| cell.rank).max().unwrap_or(0);
        let size = (steps as f64 + skipped as f64) * (3 * ranks + 7) as f64;
        require_memory(size, || format!("a forecast of {steps} steps"), "ask for fewer steps")?;
        let mut sum = vec![0.0; steps + skipped];
        for scale in &self.scales {
            scale.add_forecasts(&mut sum, &self.restraint, job)?;
        }
        for recurrence in &self.recurrences {
            recurrence.add_forecast(&mut sum, job)?;
        }
        let (mean, spread): (Vec<f64>, Vec<f64>) = (sum.iter().zip(1..).skip(skipped))
            .map(|(&mean, step)| (mean * self.unit, self.spread.at(step, mean) * self.unit))
            .enumerate()
            .map(|(t, own)| (self.with_waves(own, t as f64), self.effects.at(regressors, t)))
            .map(|((mean, spread), effect)| {
                job.check().map(|()| self.restore(mean, spread, effect))
            })
            .collect::<Result<_>>()?;
        match mean.iter().zip(&spread).position(|(a, b)| !(a.is_finite() && b.is_finite())) {
            Some(step) => Err(Error::Invalid(format!(
                "the forecast outgrows the largest number at step {}: ask for fewer steps{}",
                step + 1,
                if regressors.is_empty() { "" } else { ", or check the regressors there" }
            ))),
            None => Ok(Forecast { mean, spread, floor: self.floor, ceiling: self.ceiling }),
        }
    }

    /// Takes a forecast of the cells for `time`, and its spread, to the adjusted series.
    pub(super) fn with_waves(&self, forecast: (f64, f64), time: f64) -> (f64, f64) {
        self.waves.iter().rfold(forecast, |own, wave| wave.restore(own, time))
    }

    /// A forecast of the adjusted series and its spread, with an effect and within the bounds.
    pub(super) fn restore(&self, mean: f64, spread: f64, effect: f64) -> (f64, f64) {
        if effect == Effects::CLOSED {
            return (0.0_f64.clamp(self.floor, self.ceiling), 0.0);
        }
        let (factor, term) = if self.effects.log { (effect.exp(), 0.0) } else { (1.0, effect) };
        ((mean * factor + term).clamp(self.floor, self.ceiling), spread * factor)
    }

    /// The grid cells of every family.
    pub fn cells(&self) -> impl Iterator<Item = &GridCell> {
        self.scales.iter().flat_map(|scale| &scale.families).flat_map(|family| &family.cells)
    }

    /// Refuses contents that no fit has, and names the field.
    pub fn validate(&self) -> Result<()> {
        let require = |field, sound: bool| if sound { Ok(()) } else { Err(damaged(field)) };
        let finite = |values: &[f64]| !values.is_empty() && values.iter().all(|v| v.is_finite());
        let Restraint { horizon, growth, faded_at } = self.restraint;
        require("series", self.series.first().is_some_and(|value| value.is_finite()))?;
        require("skipped", self.skipped < self.series.len())?;
        require("waves", self.waves.iter().all(Wave::is_sound))?;
        require("recurrences", self.recurrences.iter().all(Recurrence::is_sound))?;
        require("unit", self.unit.is_finite() && self.unit > 0.0)?;
        require("floor", self.floor < f64::INFINITY)?;
        require("ceiling", self.ceiling > self.floor)?;
        let Effects { coefficients, centres, .. } = &self.effects;
        let finite_ones = coefficients.iter().filter(|&&value| value != Effects::CLOSED);
        let sound = finite_ones.chain(centres).all(|value| value.is_finite());
        require("effects", sound && coefficients.len() == centres.len())?;
        require("restraint", horizon > 0 && finite(&[growth, faded_at]) && faded_at > 1.0)?;
        // A fit to values near the largest number can have a growth or an elasticity that is NaN.
        let Spread { first, knee, reference, lowest_level, .. } = self.spread;
        require("spread", first >= 0.0 && knee >= 1.0 && finite(&[reference, lowest_level]))?;
        for ScaleState { scale, anchor, families, .. } in &self.scales {
            require("scale", finite(&[scale.low, scale.range]))?;
            require("anchor", finite(&anchor.season) && anchor.at(1).is_finite())?;
            require("damping", (0.0..1.0).contains(&anchor.damping))?;
            for Family { series: Transformed { offset, values, .. }, cells } in families {
                require("values", offset.is_finite() && finite(values))?;
                let ranks = |window| 1..usize::min(window, values.len() + 2 - window);
                let fits =
                    |c: &GridCell| c.window < values.len() && ranks(c.window).contains(&c.rank);
                require("cells", cells.iter().all(|cell| fits(cell) && cell.tolerance >= 0.0))?;
            }
        }
        let anchors = self.scales.iter().map(|scale| scale.anchor_weight);
        let anchors = anchors.chain(self.recurrences.iter().map(|cell| cell.weight));
        let total: f64 = anchors.chain(self.cells().map(|cell| cell.weight)).map(f64::abs).sum();
        // The sum is 1 but for rounding, which is far below this.
        require("weight", (total - 1.0).abs() < 1e-9)
    }
}

/// The error for a stored state whose `field` cannot be used.
pub fn damaged(field: &str) -> Error {
    Error::Invalid(format!(
        "this stored AutoSSAFit is damaged, since '{field}' is missing or invalid: fit it again"
    ))
}

impl Effects {
    /// The coefficient, and the effect, of a regressor that makes the series 0.
    pub(super) const CLOSED: f64 = f64::NEG_INFINITY;

    /// The effect of row `t` of the regressors.
    pub(super) fn at(&self, regressors: &[Vec<f64>], t: usize) -> f64 {
        let terms = regressors.iter().zip(&self.coefficients).zip(&self.centres);
        let term = |((column, &coefficient), &centre): ((&Vec<f64>, &f64), &f64)| match coefficient
        {
            _ if column[t] == centre => 0.0,
            Self::CLOSED => Self::CLOSED,
            // An overflow must not pass for a closure.
            _ => Some(coefficient * (column[t] - centre))
                .filter(|v| v.is_finite())
                .unwrap_or(f64::NAN),
        };
        terms.map(term).sum()
    }

    /// Refuses regressors that are not those of the fit, with `rows` values each.
    pub(super) fn require(&self, regressors: &[Vec<f64>], rows: usize) -> Result<()> {
        let count = self.coefficients.len();
        if regressors.len() == count && regressors.iter().all(|column| column.len() == rows) {
            return Ok(());
        }
        Err(Error::Invalid(format!("the fit has {count} regressors: pass {rows} values of each")))
    }
}

impl ScaleState {
    /// Adds the weighted forecasts of the anchor and of each cell, one step to each of `sum`.
    fn add_forecasts(&self, sum: &mut [f64], restraint: &Restraint, job: &Job) -> Result<()> {
        let steps = sum.len();
        let anchor = (1..=steps).map(|step| job.check().map(|()| self.anchor.at(step)));
        let anchor = anchor.collect::<Result<Vec<f64>>>()?;
        let mut add = |weight: f64, path: &[f64]| {
            sum.iter_mut().zip(path).for_each(|(sum, &v)| *sum += weight * self.scale.restore(v));
        };
        if self.anchor_weight > 0.0 {
            add(self.anchor_weight, &anchor);
        }
        let (widening, last) = (restraint.widening(steps), std::slice::from_ref(&self.anchor));
        for Family { series, cells } in &self.families {
            for cells in cells.chunk_by(|a, b| (a.window, a.method) == (b.window, b.method)) {
                let max_rank = cells.iter().map(|cell| cell.rank).max().unwrap_or(1);
                let grid = (cells[0].window, max_rank, &[cells[0].method][..]);
                let (mut paths, _) = series.forecast(grid, last, steps, job)?;
                for cell in cells {
                    job.check()?;
                    let limits = widening.iter().map(|factor| cell.tolerance * factor);
                    restraint.apply(&mut paths[cell.rank - 1], &anchor, limits);
                    add(cell.weight, &paths[cell.rank - 1]);
                }
            }
        }
        Ok(())
    }
}

impl Transformed {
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
        // A stored fit keeps its forecasts even where a rank splits a tie, so its route is fixed.
        let complete = true;
        let sweep =
            Sweep { panel, window, max_rank, origins, steps, methods, targets: 1, complete };
        let mut paths = vec![vec![0.0; anchors.len() * steps]; methods.len() * sweep.ranks()];
        let mut singular_values = Vec::new();
        sweep.run(job, &mut |origin| {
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

impl Scale {
    /// The scale whose values come back `factor` times as large.
    pub(super) fn times(self, factor: f64) -> Self {
        match self.log {
            true => Self { low: self.low + factor.ln(), ..self },
            false => Self { low: self.low * factor, range: self.range * factor, ..self },
        }
    }

    pub(super) fn restore(self, value: f64) -> f64 {
        let value = self.low + self.range * value;
        if self.log { value.exp() } else { value }
    }
}

impl Extrapolation {
    /// Its values from step 1 to `steps`.
    pub(super) fn path(&self, steps: usize) -> impl Iterator<Item = f64> {
        (1..=steps).scan(1.0, |left, step| {
            *left *= self.damping;
            let fading = self.fading_drift * self.damping * (1.0 - *left) / (1.0 - self.damping);
            let season = self.season[step % self.season.len()];
            Some(self.level + self.drift * step as f64 + fading + season)
        })
    }

    /// Step 0 is the smoothed value of the last known point.
    pub(super) fn at(&self, step: usize) -> f64 {
        let fading = self.fading_drift * faded_steps(self.damping, step);
        self.level + self.drift * step as f64 + fading + self.season[step % self.season.len()]
    }
}

/// The sum of the powers of `damping` from 1 to `step`.
pub(super) fn faded_steps(damping: f64, step: usize) -> f64 {
    damping * (1.0 - damping.powi(step.try_into().unwrap_or(i32::MAX))) / (1.0 - damping)
}

impl Restraint {
    /// The factor on the tolerances at each step.
    fn widening(&self, steps: usize) -> Vec<f64> {
        let factor = |step| (step as f64 / self.horizon as f64).max(1.0).powf(self.growth);
        (1..=steps).map(factor).collect()
    }

    fn apply(&self, path: &mut [f64], anchor: &[f64], limits: impl Iterator<Item = f64>) {
        let mut share = 1.0_f64;
        for ((value, &anchor), limit) in path.iter_mut().zip(anchor).zip(limits) {
            let left = (self.faded_at - (*value - anchor).abs() / limit) / (self.faded_at - 1.0);
            share = if left.is_nan() { 0.0 } else { share.min(left) };
            if share < 1.0 {
                *value = if share > 0.0 { anchor + share * (*value - anchor) } else { anchor };
            }
        }
    }
}

impl Spread {
    /// The expected absolute error of a forecast `mean`, `step` ahead.
    pub(super) fn at(&self, step: usize, mean: f64) -> f64 {
        let (early, late) = (self.knee.min(step as f64), (step as f64 / self.knee).max(1.0));
        self.first * early.powf(self.growth) * late.powf(self.late_growth) * self.level_factor(mean)
    }

    /// It is 1 for additive errors, whatever the level and the reference.
    pub(super) fn level_factor(&self, level: f64) -> f64 {
        (level / self.reference).max(self.lowest_level).powf(self.elasticity)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_that_strays_fades_into_the_anchor_and_stays_there() {
        let restraint = Restraint { horizon: 6, growth: 0.5, faded_at: 2.0 };
        let mut path = [0.5, 1.0, 1.5, 9.0, 0.1, f64::NAN];
        restraint.apply(&mut path, &[0.0; 6], restraint.widening(6).into_iter());
        assert_eq!(path, [0.5, 1.0, 0.75, 0.0, 0.0, 0.0]);
    }
}
