//! The pool: what the series of a panel teach each other, by horizontal MSSA.
//!
//! | term | meaning |
//! |---|---|
//! | donor | a series that the pool learns from. The caller cuts it at the pool's last date |
//! | member | a series that the pool forecasts |
//! | window | how many of the latest values a subspace sees. Each is about twice the one before |
//! | class | the series whose longest window is the same. Each class has its own odds |
//!
//! `subspace` finds the subspace of the donors' lag vectors for each window, and completes a
//! member's last one. The pool's forecast is the mean over the member's longest windows. It is
//! blended with the member's own in the ratio of their precisions, times the odds that `evidence`
//! finds best for the class on held-out data.

mod evidence;
mod subspace;

use std::ops::RangeInclusive;

pub use evidence::{Donor, learn};
use subspace::Bridged;
pub use subspace::Subspace;

use super::constants::{POOL_OPTIMISM, POOL_WINDOWS_USED};
use super::state::{Forecast, State};
use crate::kernels::statistics::mean;

/// What was learnt from a panel. It is empty if the panel had too little to teach.
#[derive(Debug, Clone, Default)]
pub struct Pool {
    /// One for each window, shortest first.
    pub subspaces: Vec<Subspace>,
    /// For each window's class, the pool's weight over a member's own if their expected errors are
    /// equal. None where too little could be held out to find it.
    pub odds: Vec<Option<f64>>,
}

/// Why the pool leaves a forecast, or its far steps, as it was. It displays as a fallback does.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum NotPooled {
    /// The pool is empty.
    #[error("not pooled: too few series of its frequency have enough values up to its end")]
    NoDonors,
    /// The class has no odds.
    #[error("not pooled: too few series are long enough to test the pool at this one's length")]
    NoEvidence,
    /// No window can be filled.
    #[error("not pooled: its latest values are too few, mostly missing or all the same")]
    NoWindow,
    /// Only this many steps are pooled.
    #[error("not pooled beyond step {0}: the pool reaches no further")]
    Beyond(usize),
}

/// The pool's forecast of a member's first steps, in the data's units.
struct Pooled {
    mean: Vec<f64>,
    /// Its expected absolute error, over that of the member's own forecast.
    error_ratio: f64,
}

impl Pool {
    /// Moves `forecast` towards the pool's. It is what `state` gave with the future `regressors`,
    /// for a member with so many `observed` values.
    pub(super) fn blend(
        &self,
        observed: usize,
        state: &State,
        regressors: &[Vec<f64>],
        forecast: &mut Forecast,
    ) -> Result<(), NotPooled> {
        if self.subspaces.is_empty() {
            return Err(NotPooled::NoDonors);
        }
        let class = class(&self.subspaces, observed).ok_or(NotPooled::NoWindow)?;
        let odds = self.odds[class].ok_or(NotPooled::NoEvidence)?;
        let pooled = Pooled::new(&self.subspaces[used(class)], state, regressors, forecast);
        let pooled = pooled.ok_or(NotPooled::NoWindow)?;
        let share = pooled.share(odds);
        // The pool's share of the spread is its own error, where that is clearly the smaller.
        let narrowing = share * (1.0 - POOL_OPTIMISM * pooled.error_ratio).max(0.0);
        for ((own, spread), pooled) in
            forecast.mean.iter_mut().zip(&mut forecast.spread).zip(&pooled.mean)
        {
            *own = ((1.0 - share) * *own + share * pooled).clamp(state.floor, state.ceiling);
            *spread *= 1.0 - narrowing;
        }
        let reach = pooled.mean.len();
        if reach < forecast.mean.len() { Err(NotPooled::Beyond(reach)) } else { Ok(()) }
    }
}

impl Pooled {
    /// The mean over those of `subspaces` that the state's adjusted series can fill.
    fn new(
        subspaces: &[Subspace],
        state: &State,
        regressors: &[Vec<f64>],
        own: &Forecast,
    ) -> Option<Self> {
        let series = Bridged::new(&state.series, subspaces.last()?.period)?;
        // A window without a whole season would flatten the season of those that have one.
        let seasonal = |subspace: &Subspace| subspace.window > subspace.period;
        let any_seasonal = subspaces.iter().any(seasonal);
        let ends: Vec<(Vec<f64>, f64)> = (subspaces.iter())
            .filter(|subspace| seasonal(subspace) || !any_seasonal)
            .filter_map(|subspace| subspace.forecast(&series))
            .collect();
        let count = ends.len() as f64;
        let error = ends.iter().map(|(_, error)| error / count).sum();
        let restored = |step: usize| {
            let mean = ends.iter().map(|(end, _)| end[step] / count).sum();
            state.restore(mean, error, state.effects.at(regressors, step))
        };
        let steps = ends.first()?.0.len().min(own.mean.len());
        let (means, errors): (Vec<f64>, Vec<f64>) = (0..steps).map(restored).unzip();
        let error_ratio = mean(&errors) / mean(&own.spread[..steps]);
        let sound = steps > 0 && means.iter().all(|value| value.is_finite());
        sound.then_some(Self { mean: means, error_ratio })
    }

    /// The pool's share of the blend. It has none beside a forecast that is exact.
    fn share(&self, odds: f64) -> f64 {
        let share = odds / (odds + self.error_ratio.powi(2));
        if share.is_nan() { 0.0 } else { share }
    }
}

/// The place of the longest window that so many `observed` values can fill.
fn class(subspaces: &[Subspace], observed: usize) -> Option<usize> {
    subspaces.iter().rposition(|subspace| subspace.window <= observed)
}

/// The places of the windows that forecast a class.
fn used(class: usize) -> RangeInclusive<usize> {
    (class + 1).saturating_sub(POOL_WINDOWS_USED)..=class
}
