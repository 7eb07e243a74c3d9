//! Sorts components into a trend, harmonics and noise.
//!
//! Components above the noise are first gathered into clusters, by their peak frequency or by
//! their w-correlation. The periodogram of a cluster's reconstruction then says what it is.

use super::choices::{Estimator, Grouping};
use super::fit::Decomposition;
use super::periodogram::{Analyzer, MOST_POWER, Periodogram};
use super::significance::{LEVEL, MonteCarlo};
use crate::runtime::{Job, Result};

/// Components whose w-correlation reaches this are not separable.
const LINKED: f64 = 0.5;
/// The highest frequency of a bend in the trend; it keeps a monthly season out.
const FASTEST_BEND: f64 = 0.05;
/// The most roots of the noise that a cycle is tested against. With two, a quarter of simulated
/// smooth series under white noise were still given a period.
const NOISE_ORDER: usize = 3;

/// The indices of components, sorted by what they are.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Groups {
    /// The slow ones.
    pub trend: Vec<usize>,
    /// Each with its period, strongest first.
    pub harmonics: Vec<(f64, Vec<usize>)>,
    /// Those that are neither slow nor a wave, or no stronger than noise.
    pub noise: Vec<usize>,
}

impl Decomposition {
    /// Groups the first `rank` components. Cycles longer than `trend_period` belong to the trend.
    /// With a `test`, a wave is a harmonic only if one of its components passes at the 5% level.
    pub fn auto_groups(
        &self,
        rank: usize,
        grouping: Grouping,
        trend_period: f64,
        test: Option<&MonteCarlo>,
        job: &Job,
    ) -> Result<Groups> {
        // The caller chose the rank, so a doubtful component counts as signal.
        let above_noise = self.rank_above_noise(0.0);
        let (signal, noise): (Vec<usize>, Vec<usize>) =
            self.leading(rank)?.into_iter().partition(|&i| i < above_noise && !self.is_null(i));
        let mut groups = Groups { noise, ..Groups::default() };
        if signal.is_empty() {
            return Ok(groups);
        }
        let tested =
            test.map(|test| self.test_leading(rank, NOISE_ORDER, test, job)).transpose()?;
        let passes = |&i: &usize| tested.as_ref().is_none_or(|t| t.verdicts[i].pvalue <= LEVEL);
        let analyzer = Analyzer::new(self.longest());
        let periodogram = |components: &[usize]| {
            job.check()?;
            let series = self.scaled_reconstruction(components, Estimator::LeastSquares, job)?;
            Ok(analyzer.periodogram(&series))
        };
        let slow = trend_period.recip();
        let clusters = match grouping {
            Grouping::Frequency => self.by_frequency(&signal, slow, &periodogram)?,
            Grouping::Correlation => self.by_correlation(&signal, job)?,
        };
        for cluster in clusters {
            let power = periodogram(&cluster)?;
            let (peak, width) = (power.peak(), self.resolution());
            let wave = peak > slow
                && power.share(peak - width, peak + width) >= MOST_POWER
                && cluster.iter().any(passes);
            // A wave needs two components. Short of that, a fairly slow movement is a bend.
            let bend = if wave && cluster.len() > 1 { 0.0 } else { self.fastest_bend() };
            if power.is_slow(slow.max(bend)) {
                groups.trend.extend(cluster);
            } else if wave {
                groups.harmonics.push((peak.recip(), cluster));
            } else {
                groups.noise.extend(cluster);
            }
        }
        groups.trend.sort_unstable();
        groups.noise.sort_unstable();
        Ok(groups)
    }

    /// A movement up to this frequency that is no whole wave is a bend in the trend.
    pub(super) fn fastest_bend(&self) -> f64 {
        FASTEST_BEND.min(2.0 * self.resolution())
    }

    /// Frequencies closer than this are one to the window.
    fn resolution(&self) -> f64 {
        let block = &self.trajectory.blocks()[0];
        (block.rows.len().min(block.columns.len()) as f64).recip()
    }

    /// A slow component stands alone; another joins the first cluster that peaks where it does.
    fn by_frequency(
        &self,
        signal: &[usize],
        slow: f64,
        periodogram: &impl Fn(&[usize]) -> Result<Periodogram>,
    ) -> Result<Vec<Vec<usize>>> {
        let mut clusters: Vec<(Option<f64>, Vec<usize>)> = Vec::new();
        for &index in signal {
            let power = periodogram(&[index])?;
            let peak = (!power.is_slow(slow)).then(|| power.peak());
            let near = |other: Option<f64>| {
                peak.zip(other).is_some_and(|(a, b)| (a - b).abs() <= 0.5 * self.resolution())
            };
            match clusters.iter_mut().find(|cluster| near(cluster.0)) {
                Some(cluster) => cluster.1.push(index),
                None => clusters.push((peak, vec![index])),
            }
        }
        Ok(clusters.into_iter().map(|cluster| cluster.1).collect())
    }

    /// The sets of components that chains of high w-correlations connect.
    fn by_correlation(&self, signal: &[usize], job: &Job) -> Result<Vec<Vec<usize>>> {
        let wcorr = self.wcorr(signal, job)?;
        let clusters = clusters(signal.len(), |a, b| wcorr[(a, b)].abs() >= LINKED);
        Ok(clusters.iter().map(|cluster| cluster.iter().map(|&i| signal[i]).collect()).collect())
    }
}

/// The sets of 0..count that chains of links connect, each sorted, and in order.
pub(super) fn clusters(count: usize, linked: impl Fn(usize, usize) -> bool) -> Vec<Vec<usize>> {
    let mut clusters: Vec<Vec<usize>> = Vec::new();
    for new in 0..count {
        let joins = |cluster: &mut Vec<usize>| cluster.iter().any(|&member| linked(new, member));
        let mut merged: Vec<usize> = clusters.extract_if(.., joins).flatten().collect();
        merged.push(new);
        merged.sort_unstable();
        clusters.push(merged);
    }
    clusters.sort_unstable();
    clusters
}
