//! Which stationary anchors and long windows a fit tries, and their rolling forecasts.
//!
//! These cells learn from the whole history. Each is estimated at a few lengths, and forecasts from
//! an origin by the latest estimate that knows nothing after it.

use realfft::RealFftPlanner;

use super::constants::*;
use super::history::Scaled;
use super::seasons::Roles;
use super::state::Recurrence;
use super::summary::{CellSummary, Kind};
use super::transform::{Input, Transform};
use super::{long_window, stationary};
use crate::runtime::{Error, Job, Result};

/// What makes a cell, apart from its scale and its estimates.
#[derive(Debug, Clone, PartialEq)]
pub enum Form {
    /// A stationary anchor about a season of this period, with these lags.
    Levels(usize, Vec<usize>),
    /// One on the differences at this period.
    Differences(usize, Vec<usize>),
    /// A long window with this many lags, up to this rank.
    LongWindow(usize, usize),
}

impl Form {
    /// Those worth trying on a series that has `training` points at the first origin.
    pub fn all(roles: &Roles, cycle: Option<usize>, training: usize) -> Vec<Self> {
        let lags = stationary::lags(&roles.whole, &roles.smooth);
        let whole = || roles.whole.iter().copied().filter(|period| 2 * period <= training);
        let mut forms: Vec<_> = whole().map(|period| Self::Levels(period, lags.clone())).collect();
        forms.extend(forms.is_empty().then(|| Self::Levels(1, lags.clone())));
        let seasonal = whole().filter(|_| !roles.confirmed.is_empty());
        forms.extend(seasonal.map(|period| Self::Differences(period, lags.clone())));
        let seasons = (roles.whole.len() > 1).then(|| roles.whole[0] + roles.whole[1]);
        let reach = cycle.map(|cycle| (CYCLES_PER_WINDOW * cycle as f64) as usize).max(seasons);
        let lags = reach.map(|reach| reach.min(training / 2).min(LONGEST_LONG_WINDOW));
        let holds = |&lags: &usize| lags >= cycle.or(seasons).unwrap_or(0).max(SHORTEST_CYCLE);
        let rank = |lags: usize| (lags / 2).min(LONG_WINDOW_RANK);
        forms.extend(lags.filter(holds).map(|lags| Self::LongWindow(lags, rank(lags))));
        forms
    }

    pub fn of(cell: &Recurrence) -> Self {
        match (cell.rank, cell.difference) {
            (0, 0) => Self::Levels(cell.pattern.len(), cell.lags.clone()),
            (0, period) => Self::Differences(period, cell.lags.clone()),
            (rank, _) => Self::LongWindow(cell.lags.len(), rank),
        }
    }

    /// Whether it can be estimated from `length` points.
    pub fn suits(&self, length: usize) -> bool {
        let (Self::Levels(span, _) | Self::Differences(span, _) | Self::LongWindow(span, _)) = self;
        2 * span <= length
    }

    /// The cell that the first `length` points of `scaled` give. It has neither a weight nor
    /// `recent` values, and is None if its decomposition fails.
    fn estimate(
        &self,
        scaled: &Scaled,
        length: usize,
        planner: &mut RealFftPlanner<f64>,
        job: &Job,
    ) -> Result<Option<Recurrence>> {
        job.check()?;
        let values = &match *self {
            Self::Levels(period, _) => {
                stationary::at_latest_level(&scaled.values[..length], period)
            }
            _ => scaled.values[..length].to_vec(),
        };
        let mut cell = Recurrence {
            weight: 0.0,
            scale: scaled.scale,
            recent: Vec::new(),
            pattern: vec![0.0],
            difference: 0,
            rank: 0,
            lags: Vec::new(),
            coefficients: Vec::new(),
            limit: 0.0,
        };
        match *self {
            Self::Levels(period, _) => cell.pattern = stationary::pattern(values, period, planner),
            Self::Differences(period, _) => cell.difference = period,
            Self::LongWindow(lags, rank) => {
                (cell.rank, cell.lags) = (rank, (1..=lags).collect());
                (cell.pattern[0], cell.coefficients) =
                    match long_window::recurrence(values, lags, rank, job) {
                        Err(Error::NoConvergence { .. }) => return Ok(None),
                        found => found?,
                    };
            }
        }
        let rest = &cell.rest(values)[cell.difference..];
        if let Self::Levels(_, lags) | Self::Differences(_, lags) = self {
            (cell.lags, cell.coefficients) = stationary::recurrence(rest, lags);
        }
        // Coefficients that sum to over 1 have a root that grows without a cycle.
        let sum = cell.coefficients.iter().sum::<f64>().max(1.0);
        cell.coefficients.iter_mut().for_each(|coefficient| *coefficient /= sum);
        cell.limit = REST_LIMIT * rest.iter().fold(0.0_f64, |most, value| most.max(value.abs()));
        Ok(Some(cell))
    }
}

/// A form on a scale, estimated at some lengths.
pub struct Candidate<'a> {
    pub form: Form,
    pub scaled: &'a Scaled,
    /// Each length, shortest first, with its estimate and the rest that this leaves.
    folds: Vec<(usize, Recurrence, Vec<f64>)>,
}

impl<'a> Candidate<'a> {
    /// Estimates `form` at each of `lengths`. None if a decomposition fails.
    pub fn new(
        form: Form,
        scaled: &'a Scaled,
        lengths: &[usize],
        job: &Job,
    ) -> Result<Option<Self>> {
        Self { form, scaled, folds: Vec::new() }.extended(lengths, job)
    }

    /// With estimates at further lengths.
    pub fn extended(mut self, lengths: &[usize], job: &Job) -> Result<Option<Self>> {
        let mut planner = RealFftPlanner::new();
        for &length in lengths {
            let Some(cell) = self.form.estimate(self.scaled, length, &mut planner, job)? else {
                return Ok(None);
            };
            let rest = cell.rest(&self.scaled.values);
            self.folds.push((length, cell, rest));
        }
        Ok(Some(self))
    }

    /// `steps` values from each of the origins so many points before the end, oldest first. Those
    /// before the first estimate are left out.
    pub fn paths(
        &self,
        ages: impl Iterator<Item = usize>,
        steps: usize,
        job: &Job,
    ) -> Result<Vec<f64>> {
        let (values, mut paths) = (&self.scaled.values, Vec::new());
        for origin in ages.map(|age| values.len() - age) {
            if let Some((_, cell, rest)) = self.folds.iter().rfind(|fold| fold.0 <= origin) {
                cell.continue_from(&values[..origin], rest, steps, &mut paths, job)?;
            }
        }
        Ok(paths)
    }

    /// The latest estimate, ready to be stored.
    pub fn stored(&self, weight: f64) -> Recurrence {
        let (values, cell) = (&self.scaled.values, &self.folds[self.folds.len() - 1].1);
        let start = values.len() - cell.reach();
        let mut pattern = cell.pattern.clone();
        pattern.rotate_left(start % cell.pattern.len());
        Recurrence { weight, recent: values[start..].to_vec(), pattern, ..cell.clone() }
    }

    pub fn summary(&self, weight: f64, loss: f64) -> CellSummary {
        let lags = self.folds[self.folds.len() - 1].1.lags.len();
        let (method, input, window, rank) = match self.form {
            Form::Levels(period, _) => (Kind::Stationary, Input::Levels, period, lags),
            Form::Differences(period, _) => (Kind::Stationary, Input::Differences, period, lags),
            Form::LongWindow(lags, rank) => (Kind::LongWindow, Input::Levels, lags + 1, rank),
        };
        let transform = Transform { log: self.scaled.scale.log, input };
        CellSummary { transform, method, window, rank, weight, loss }
    }
}
