//! One subspace for the lag vectors of many series, and the forecasts that it gives.
//!
//! A lag vector is a window and the steps after it. Each is shifted and stretched by its window
//! alone, so that series of any level and size look alike.

use faer::linalg::matmul::triangular::{BlockStructure, matmul};
use faer::{Accum, Mat, Par};

use crate::auto::completion::Completion;
use crate::auto::constants::*;
use crate::auto::gaps;
use crate::kernels::scale::power_of_two;
use crate::kernels::simd::dot;
use crate::kernels::statistics::{Moments, mean, quantile, running_sums};
use crate::runtime::{Job, Result};
use crate::svd::left_svd;

/// The completion of the lag vectors of one window.
#[derive(Debug, Clone)]
pub struct Subspace {
    /// How many of the latest values it sees.
    pub window: usize,
    /// The panel's shortest season, in whole observations; 1 for none.
    pub period: usize,
    /// For each step, the coefficients of a normalised window that a constant precedes.
    pub coefficients: Vec<f64>,
    /// The mean absolute error on the donors' normalised lag vectors.
    pub error: f64,
}

/// The recent part of a series from one observed value to another, with its gaps bridged.
pub struct Bridged {
    /// They are divided by `unit`.
    values: Vec<f64>,
    unit: f64,
    deviation: f64,
    /// How many are missing before each point.
    missing: Vec<f64>,
    /// How many are missing after the last one.
    skipped: usize,
}

impl Bridged {
    /// None for a series that is constant, or is infinite somewhere.
    pub fn new(series: &[f64], period: usize) -> Option<Self> {
        let end = series.iter().rposition(|value| !value.is_nan())? + 1;
        let recent = &series[end.saturating_sub(POOL_POINTS)..end];
        let recent = &recent[recent.iter().position(|value| !value.is_nan())?..];
        let unit = power_of_two(recent);
        let mut values: Vec<f64> = recent.iter().map(|value| value / unit).collect();
        let missing = running_sums(values.iter().map(|value| f64::from(value.is_nan())));
        if missing[values.len()] > 0.0 {
            let period = if values.len() > 2 * period { period } else { 1 };
            gaps::bridge(&mut values, period);
        }
        let (deviation, skipped) = (Moments::of(&values).deviation, series.len() - end);
        (deviation > 0.0).then_some(Self { values, unit, deviation, missing, skipped })
    }

    /// Whether enough of the `size` values from `start` on are observed.
    fn holds(&self, start: usize, size: usize) -> bool {
        self.missing[start + size] - self.missing[start] <= POOL_GAPS * size as f64
    }

    /// The starts of at most `most` lag vectors of `size` values.
    fn sample(&self, size: usize, most: usize, offset: usize) -> Vec<usize> {
        let count = (self.values.len() + 1).saturating_sub(size);
        // Multiples of the golden ratio spread evenly, and fall in step with no season.
        let spread = |i: usize| ((offset + i) as f64 * 0.618_033_988_749_895).fract();
        let start = |i| if count <= most { i } else { (spread(i) * count as f64) as usize };
        (0..count.min(most)).map(start).filter(|&start| self.holds(start, size)).collect()
    }

    /// The least scale of a window. Without it a quiet window would magnify whatever follows.
    fn least_scale(&self, window: usize) -> f64 {
        let recent = &self.values[self.values.len().saturating_sub(POOL_RECENT_WINDOWS * window)..];
        POOL_LEAST_SCALES.0 * Moments::of(recent).deviation + POOL_LEAST_SCALES.1 * self.deviation
    }
}

impl Subspace {
    /// None if the donors have too few lag vectors of `window` and `steps` values.
    pub(super) fn learn(
        donors: &[Bridged],
        (window, period, steps): (usize, usize, usize),
        job: &Job,
    ) -> Result<Option<Self>> {
        let size = window + steps;
        let long_enough = |donor: &&Bridged| donor.values.len() as f64 >= POOL_ROOM * size as f64;
        let donors: Vec<_> = donors.iter().filter(long_enough).collect();
        let each = POOL_VECTORS / donors.len().max(1);
        let mut subspace = Self { window, period, coefficients: Vec::new(), error: 0.0 };
        let mut vectors = Vec::new();
        for (index, donor) in donors.iter().enumerate() {
            let least_scale = donor.least_scale(window);
            for start in donor.sample(size, each, index * each) {
                vectors.push(subspace.normalise(&donor.values[start..][..size], least_scale).0);
            }
        }
        if donors.len() < 2 || vectors.len() < POOL_VECTORS_A_VALUE * size {
            return Ok(None);
        }
        // Each round weighs a lag vector by the inverse of its error in the round before, so that
        // neither an outlier nor the noisiest series set the subspace.
        subspace.coefficients = vec![0.0; steps * (window + 1)];
        let errors = |of: &Self| vectors.iter().map(|v| of.error_on(v)).collect::<Vec<f64>>();
        for _ in 0..POOL_ROUNDS {
            job.check()?;
            let errors = errors(&subspace);
            let least = POOL_LEAST_ERROR * quantile(&mut errors.clone(), 0.5) + NEGLIGIBLE_LOSS;
            let weights = Vec::from_iter(errors.iter().map(|error| least / (error + least)));
            let weighted = |i: usize, j: usize| vectors[j][i] * weights[j];
            let weighted = Mat::from_fn(size + 1, vectors.len(), weighted);
            subspace.coefficients = completion(&weighted, window + 1)?;
        }
        Ok(Some(Self { error: mean(&errors(&subspace)), ..subspace }))
    }

    /// The steps after the end of `series` that the subspace reaches, and their expected absolute
    /// error. None if the series cannot fill the window.
    pub(super) fn forecast(&self, series: &Bridged) -> Option<(Vec<f64>, f64)> {
        let start = series.values.len().checked_sub(self.window)?;
        if !series.holds(start, self.window) {
            return None;
        }
        let least_scale = series.least_scale(self.window);
        let (known, centre, scale) = self.normalise(&series.values[start..], least_scale);
        let end = self.complete(&known).skip(series.skipped);
        let end = end.map(|value| (centre + scale * value) * series.unit).collect();

        // The series' own errors, drawn towards the panel's, which is all that a short one has.
        let size = self.window + self.coefficients.len() / known.len();
        let starts = series.sample(size, POOL_OWN_VECTORS, 0);
        let vector = |start: usize| self.normalise(&series.values[start..][..size], least_scale).0;
        let own: f64 = starts.iter().map(|&start| self.error_on(&vector(start))).sum();
        let error = (own + POOL_DOUBT * self.error) / (starts.len() as f64 + POOL_DOUBT);
        Some((end, error * scale * series.unit))
    }

    /// A constant, then `values` less the mean of the window's last season and over the mean of
    /// its changes; that centre; and that scale. The constant lets the subspace hold a drift.
    fn normalise(&self, values: &[f64], least_scale: f64) -> (Vec<f64>, f64, f64) {
        let window = &values[..self.window];
        let centre = mean(&window[self.window.saturating_sub(self.period)..]);
        let lag = if self.window >= self.period + POOL_FEWEST_CHANGES { self.period } else { 1 };
        let changes = window.iter().zip(&window[lag..]).map(|(old, new)| (new - old).abs());
        let scale = changes.sum::<f64>() / (self.window - lag) as f64 + least_scale;
        let normalised = values.iter().map(|value| (value - centre) / scale);
        ([POOL_CONSTANT].into_iter().chain(normalised).collect(), centre, scale)
    }

    fn complete(&self, known: &[f64]) -> impl Iterator<Item = f64> {
        self.coefficients.chunks_exact(known.len()).map(move |row| dot(row, known))
    }

    /// The mean absolute error of the completion of a normalised lag vector.
    fn error_on(&self, vector: &[f64]) -> f64 {
        let (known, end) = vector.split_at(self.window + 1);
        self.complete(known).zip(end).map(|(a, b)| (a - b).abs()).sum::<f64>() / end.len() as f64
    }
}

/// For each row of `vectors` after the `known` ones, the coefficients of those that complete it.
fn completion(vectors: &Mat<f64>, known: usize) -> Result<Vec<f64>> {
    use BlockStructure::{Rectangular, TriangularLower};
    // Squaring loses only components far below the noise, and makes many vectors cheap.
    let size = vectors.nrows();
    let mut gram = Mat::zeros(size, size);
    let (share, right) = (vectors.squared_norm_l2().recip(), vectors.transpose());
    let (whole, replace) = (Rectangular, Accum::Replace);
    matmul(&mut gram, TriangularLower, replace, vectors, whole, right, whole, share, Par::Seq);
    let svd = left_svd(Mat::from_fn(size, size, |i, j| gram[(i.max(j), i.min(j))]).as_ref())?;
    let ranks = POOL_RANKS.map(|share| (share * size as f64).ceil() as usize);
    let total = svd.values.iter().sum();
    let completion = Completion::new(svd.vectors.as_ref(), &svd.values, total, known, &ranks);
    Ok((0..size - known).flat_map(|step| completion.weights(step)).collect())
}
