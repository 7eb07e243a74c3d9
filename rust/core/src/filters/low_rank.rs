//! Repeated reconstruction at one rank: of the missing values alone (gap filling), or of the whole
//! series (Cadzow's iteration).

use crate::kernels::settling::Settling;
use crate::runtime::{Error, Job, Result, require_range};
use crate::svd::{self, Options};
use crate::trajectory::{Layout, PerSeries, Trajectory};

/// Gives new series, of which those values are kept that lie at the places.
type Round = fn(&Iteration, &[Vec<f64>], &[Vec<usize>], &Job) -> Result<PerSeries>;

/// Repeated reconstruction at one rank, until the series stop moving.
#[derive(Debug, Clone, Copy)]
pub struct Iteration {
    /// L.
    pub window: usize,
    /// How many leading components each reconstruction keeps.
    pub rank: usize,
    /// Of no effect on a single series.
    pub layout: Layout,
    /// Stop when no value moves by more than this share of its series' standard deviation.
    /// Zero runs every round.
    pub tolerance: f64,
    /// Stop after this many reconstructions in any case.
    pub most_rounds: usize,
}

/// Where an [`Iteration`] stopped.
#[derive(Debug, Clone)]
pub struct Limit {
    /// The series after the last round.
    pub series: Vec<Vec<f64>>,
    /// The last round's largest move, in standard deviations, if it did not meet the tolerance.
    pub unsettled: Option<f64>,
}

impl Iteration {
    /// Replaces each NaN, and leaves the other values as they are.
    pub fn fill_gaps(&self, mut series: Vec<Vec<f64>>, job: &Job) -> Result<Limit> {
        let gaps = gaps_of(&series);
        for (index, (values, gaps)) in series.iter_mut().zip(&gaps).enumerate() {
            let observed = values.len() - gaps.len();
            if !gaps.is_empty() && observed <= self.rank.min(self.window) {
                return Err(Error::Invalid(format!(
                    "series {index} has {observed} observed values of {}, too few for `rank={}`: \
                     it needs more than the rank",
                    values.len(),
                    self.rank
                )));
            }
            interpolate(values);
        }
        // At full rank the reconstruction is the series itself, and the first guess would stand.
        self.check_rank(&series, 1)?;
        if gaps.iter().all(Vec::is_empty) {
            return Ok(Limit { series, unsettled: None });
        }
        self.repeat(series, &gaps, Self::reconstruct, job)
    }

    /// Cadzow's iteration: replaces every value, which leads to series whose trajectory matrix has
    /// the rank.
    pub fn cadzow(&self, series: Vec<Vec<f64>>, job: &Job) -> Result<Limit> {
        self.check_rank(&series, 0)?;
        let everywhere: Vec<Vec<usize>> = series.iter().map(|y| (0..y.len()).collect()).collect();
        self.repeat(series, &everywhere, Self::reconstruct, job)
    }

    fn reconstruct(&self, series: &[Vec<f64>], _: &[Vec<usize>], job: &Job) -> Result<PerSeries> {
        let x = Trajectory::new(series, self.window, self.layout)?;
        svd::decompose(&x, Options::leading(self.rank), job)?.reconstruct(x.blocks(), job)
    }

    fn check_rank(&self, series: &[Vec<f64>], spare: usize) -> Result<()> {
        let x = Trajectory::new(series, self.window, self.layout)?;
        require_range("rank", self.rank, 1..=x.rows().min(x.columns()) - spare, || {
            format!("for a {} x {} trajectory matrix", x.rows(), x.columns())
        })
    }

    /// Replaces the values at `places` by those of each `round`.
    pub(super) fn repeat(
        &self,
        mut series: Vec<Vec<f64>>,
        places: &[Vec<usize>],
        round: Round,
        job: &Job,
    ) -> Result<Limit> {
        let mut settling = Settling::new(&series, self.tolerance);
        for _ in 0..self.most_rounds {
            let fitted = round(self, &series, places, job)?;
            let moves =
                series.iter_mut().zip(&fitted).zip(places).map(|((values, new), places)| {
                    let replace =
                        |&t: &usize| (std::mem::replace(&mut values[t], new[t]) - new[t]).abs();
                    places.iter().map(replace).fold(0.0, f64::max)
                });
            if settling.is_settled(moves) {
                return Ok(Limit { series, unsettled: None });
            }
        }
        Ok(Limit { series, unsettled: settling.shortfall() })
    }
}

/// The times at which each series is NaN.
pub(super) fn gaps_of(series: &[Vec<f64>]) -> Vec<Vec<usize>> {
    series.iter().map(|y| (0..y.len()).filter(|&t| y[t].is_nan()).collect()).collect()
}

/// The first guess: straight lines across the gaps, and the nearest value beyond the ends.
pub(super) fn interpolate(values: &mut [f64]) {
    let observed: Vec<usize> = (0..values.len()).filter(|&t| !values[t].is_nan()).collect();
    let (Some(&first), Some(&last)) = (observed.first(), observed.last()) else { return };
    for pair in observed.windows(2) {
        for t in pair[0] + 1..pair[1] {
            let share = (t - pair[0]) as f64 / (pair[1] - pair[0]) as f64;
            values[t] = (1.0 - share) * values[pair[0]] + share * values[pair[1]];
        }
    }
    let (oldest, newest) = (values[first], values[last]);
    values[..first].fill(oldest);
    values[last..].fill(newest);
}
