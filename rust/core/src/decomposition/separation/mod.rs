//! Splits the sum of some components anew, into parts that need not be orthogonal.
//!
//! The SVD mixes waves of equal amplitude or close periods, but their sum is right. Each method
//! here finds another basis of that sum's `span`. The `roots` of the signal say which parts there
//! are. The methods are those of Golyandina, Korobeynikov and Zhigljavsky (2018).

mod derivative;
mod iterative;
mod matching;
mod naming;
mod roots;
mod span;

use self::roots::Roots;
use self::span::Span;
use super::choices::{Estimator, Separator};
use super::fit::Decomposition;
use crate::runtime::{Error, Job, Result, budget};
use crate::trajectory::PerSeries;

/// What is to come apart.
#[derive(Debug, Clone)]
pub enum Mixture {
    /// These components, into a trend, waves and noise.
    Components {
        /// Their indices.
        components: Vec<usize>,
        /// Cycles longer than this belong to the trend.
        trend_period: f64,
    },
    /// These disjoint groups of components, each into the part that it is nearest to.
    Groups(Vec<Vec<usize>>),
}

/// A request for [`Decomposition::separate`].
#[derive(Debug, Clone)]
pub struct Separation {
    /// What is to come apart.
    pub mixture: Mixture,
    /// How.
    pub method: Separator,
    /// The iterative method stops when no value moves by more than this share of its series'
    /// standard deviation. Zero runs every round.
    pub tolerance: f64,
    /// It stops after this many rounds in any case.
    pub most_rounds: usize,
}

/// One part of a separation.
#[derive(Debug, Clone)]
pub struct Part {
    /// In cycles a step, and zero for the trend. Noise has none, nor has a caller's group.
    pub frequency: Option<f64>,
    /// The caller's group, or else the components that come nearest to the part.
    pub components: Vec<usize>,
    /// In the data's units.
    pub series: PerSeries,
}

/// The parts, which add up to the reconstruction of the components.
#[derive(Debug, Clone)]
pub struct Separated {
    /// In the order of the caller's groups, or else of their first components.
    pub parts: Vec<Part>,
    /// The last round's largest move, in standard deviations, if it did not meet the tolerance.
    pub unsettled: Option<f64>,
}

impl Mixture {
    /// The indices of all its components.
    pub fn components(&self) -> Vec<usize> {
        match self {
            Self::Components { components, .. } => components.clone(),
            Self::Groups(groups) => groups.concat(),
        }
    }
}

impl Decomposition {
    /// Separates what the SVD has mixed.
    pub fn separate(&self, request: &Separation, job: &Job) -> Result<Separated> {
        let components = request.mixture.components();
        self.require_separable(&components, request)?;
        let span = Span::new(self, &components, job)?;
        let (mut parts, ranks) = match (&request.mixture, request.method) {
            (Mixture::Components { .. }, _) if span.rank() == 0 => Default::default(),
            (Mixture::Groups(groups), _) if span.rank() == 0 => self.as_given(groups, job)?,
            (Mixture::Groups(groups), Separator::Iterative) => self.as_given(groups, job)?,
            _ => self.by_roots(&span, request, job)?,
        };
        let mut unsettled = None;
        if request.method == Separator::Iterative {
            unsettled = iterative::refine(&span, &mut parts, &ranks, request, job)?;
        }
        if let Mixture::Components { trend_period, .. } = request.mixture {
            let slow = trend_period.recip();
            parts = match request.method {
                Separator::Esprit => parts,
                Separator::Derivative => naming::by_peaks(&span, parts, slow),
                Separator::Iterative => naming::by_own_roots(&span, parts, ranks, slow, job)?,
            };
        }
        if self.settings.standardize && components.contains(&0) {
            self.keep_means(&mut parts);
        }
        for part in &mut parts {
            part.series = self.to_data_units(std::mem::take(&mut part.series), &part.components);
        }
        Ok(Separated { parts, unsettled })
    }

    /// About how many operations `separate` takes, if an iteration runs all its rounds.
    pub fn separate_operations(&self, request: &Separation) -> f64 {
        let count = request.mixture.components().len();
        let rounds = if request.method == Separator::Iterative { request.most_rounds } else { 1 };
        rounds as f64 * (self.reconstruct_operations(count) + 300.0 * (count as f64).powi(3))
    }

    /// The plain reconstructions of the groups, scaled, and the rank of each.
    fn as_given(&self, groups: &[Vec<usize>], job: &Job) -> Result<(Vec<Part>, Vec<usize>)> {
        let part = |group: &Vec<usize>| {
            let series = self.scaled_reconstruction(group, Estimator::LeastSquares, job)?;
            let rank = group.iter().filter(|&&index| !self.is_null(index)).count();
            Ok((Part { frequency: None, components: group.clone(), series }, rank))
        };
        groups.iter().map(part).collect()
    }

    /// A part for each set of roots, scaled, and the rank of each.
    fn by_roots(
        &self,
        span: &Span<'_>,
        request: &Separation,
        job: &Job,
    ) -> Result<(Vec<Part>, Vec<usize>)> {
        let roots = Roots::new(span, job)?;
        let sets = match &request.mixture {
            Mixture::Components { trend_period, .. } => roots.by_frequency(trend_period.recip())?,
            Mixture::Groups(groups) => roots.by_groups(groups)?,
        };
        let split = match request.method {
            Separator::Derivative => derivative::split(span, &roots.places_by_roughness(&sets))?,
            _ => roots.split(&sets)?,
        };
        let ranks: Vec<usize> = sets.iter().map(|set| roots.rank(set)).collect();
        let parts = sets.into_iter().zip(span.series(&split, &ranks, job)?);
        let parts = parts.map(|(set, series)| Part {
            frequency: set.frequency,
            components: set.components,
            series,
        });
        Ok((parts.collect(), ranks))
    }

    /// Component 0 holds the means of standardised series even if it is null, and so in no part.
    /// It then goes to the trend.
    fn keep_means(&self, parts: &mut Vec<Part>) {
        if parts.iter().any(|part| part.components.contains(&0)) {
            return;
        }
        match parts.iter_mut().find(|part| part.frequency == Some(0.0)) {
            Some(trend) => trend.components.insert(0, 0),
            None => {
                let series = self.series().iter().map(|values| vec![0.0; values.len()]).collect();
                parts.insert(0, Part { frequency: Some(0.0), components: vec![0], series });
            }
        }
    }

    fn require_separable(&self, components: &[usize], request: &Separation) -> Result<()> {
        self.require(components)?;
        let mut sorted = components.to_vec();
        sorted.sort_unstable();
        if let Some(pair) = sorted.windows(2).find(|pair| pair[0] == pair[1]) {
            return Err(Error::Invalid(format!(
                "component {} is in two of the `groups`: give each component to one group alone",
                pair[0]
            )));
        }
        let count = components.len();
        let (what, fix) = (|| format!("separating {count} components"), "lower `rank`");
        budget::require_memory(count as f64 * (5 * self.points() + 20 * count) as f64, what, fix)?;
        budget::require_time(self.separate_operations(request), 1, what, fix)
    }
}
