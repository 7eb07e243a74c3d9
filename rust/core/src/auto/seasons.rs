//! Which seasons a series has: the caller or the dates name them, and the values decide.

use super::constants::*;
use super::history::points_for_season;
use super::period::Whitened;
use crate::kernels::statistics::mean;

/// The lengths of the seasons, in observations. They may be fractional.
#[derive(Debug, Clone, PartialEq)]
pub enum Seasons {
    /// By the caller, shortest first. A single 1 means no season.
    Given(Vec<f64>),
    /// By the dates, shortest first, for the values to decide. Empty if there are no dates.
    Proposed(Vec<f64>),
}

/// The part that each season plays in a fit.
#[derive(Debug, Clone)]
pub struct Roles {
    /// The one that a fit reports as its period: the first named, rounded, or else the one found.
    pub period: usize,
    /// That of the anchors and the grid: the longest of `whole` that the values bear out.
    pub main: usize,
    /// Those with a term for each phase, shortest first. Rolling errors judge them, so these
    /// include the ones that the values leave in doubt.
    pub whole: Vec<usize>,
    /// Those left to `waves`: fractional, out of step with the first, or seen too few times.
    pub smooth: Vec<f64>,
    /// Whether the caller gave them, so that they need no proof.
    pub given: bool,
    /// Those of `whole` to report.
    pub confirmed: Vec<f64>,
}

/// NaN marks a gap in `values`.
pub fn decide(values: &[f64], seasons: &Seasons) -> Roles {
    let (Seasons::Given(named) | Seasons::Proposed(named)) = seasons;
    let given = matches!(seasons, Seasons::Given(_));
    let observed = values.iter().filter(|value| !value.is_nan()).count();
    let period = named.first().map_or(1, |first| (first.round() as usize).max(1));
    let mut roles =
        Roles { period, main: period, whole: vec![], smooth: vec![], given, confirmed: vec![] };
    for &length in named.iter().filter(|&&length| length > 1.0) {
        let rounded = length.round() as usize;
        let whole =
            roles.is_in_step(length) && rounded > 1 && observed >= points_for_season(rounded);
        roles.whole.extend(whole.then_some(rounded));
        roles.smooth.extend((!whole || length.fract() != 0.0).then_some(length));
        roles.confirmed.extend(whole.then_some(length));
    }
    if given && (roles.whole.len() != 1 || period < SHORTEST_NESTING_PERIOD) {
        roles.main = roles.whole.last().copied().unwrap_or(period);
        return roles;
    }
    let longest = roles.whole.last().copied().unwrap_or(0);
    let whitened = Whitened::new(values, PERIOD_POINTS.max(FEWEST_REPEATS * longest));
    if !given {
        roles.confirm(values, &whitened);
        if named[..] != [1.0] {
            roles.discover(&whitened, named);
        }
    }
    if let [only @ (SHORTEST_NESTING_PERIOD..)] = roles.whole[..] {
        let inner = whitened.nested_period(only);
        roles.whole.splice(..0, inner);
        roles.confirmed.splice(..0, inner.filter(|_| named.is_empty()).map(|inner| inner as f64));
    }
    roles
}

impl Roles {
    /// Whether a season of this length can have a term for each phase beside the first season.
    pub fn is_in_step(&self, length: f64) -> bool {
        length.round() as usize == self.period || length % self.period as f64 == 0.0
    }

    /// Every season that a fit may use, shortest first.
    pub fn all(&self) -> Vec<f64> {
        let smooth = self.smooth.iter().filter(|own| !self.whole.contains(&(own.round() as usize)));
        let mut all: Vec<f64> =
            self.whole.iter().map(|&own| own as f64).chain(smooth.copied()).collect();
        all.sort_by(f64::total_cmp);
        all
    }

    /// The one season that the rate of an intermittent series may follow.
    pub fn for_a_rate(&self) -> usize {
        let smooth = self.smooth.first().filter(|_| self.confirmed.is_empty());
        smooth.map_or(self.main, |period| period.round() as usize)
    }

    /// Keeps each proposed season that explains more than the shorter ones that were kept.
    fn confirm(&mut self, values: &[f64], whitened: &Whitened) {
        let (mut shorter, least) = (1, -PROPOSAL_LEVEL.ln());
        self.confirmed.retain(|length| {
            let period = length.round() as usize;
            let kept = whitened.evidence(shorter, period) > least
                || evidence_in_blocks(values, shorter, period) > least;
            shorter = if kept { period } else { shorter };
            kept
        });
        self.main = self.main.max(shorter);
    }

    /// Adds the period of the values, if nothing was proposed or it explains much that the
    /// proposals leave.
    fn discover(&mut self, whitened: &Whitened, proposed: &[f64]) {
        let found = whitened.period();
        let length = found as f64;
        let near = |proposal: &f64| {
            // Some multiple of a fractional season is nearly whole, and is no season of its own.
            let repeats = if proposal.fract() == 0.0 { 1.0 } else { (length / proposal).round() };
            (length / proposal - repeats).abs() < SAME_PERIOD && repeats > 0.0
        };
        let better =
            || whitened.variance(found) < (1.0 - WORTH_A_SEASON) * whitened.variance(self.main);
        if found == 1 || !proposed.is_empty() && (proposed.iter().any(near) || !better()) {
            return;
        }
        self.whole.retain(|&period| found.is_multiple_of(period));
        self.confirmed.retain(|period| length % period == 0.0);
        self.whole.push(found);
        self.confirmed.push(length);
        self.main = found;
        self.period = if proposed.is_empty() { found } else { self.period };
    }
}

/// The evidence for `period` in means over the `shorter` season, or over blocks if that is 1. A
/// smooth season of many points is lost among as many terms.
fn evidence_in_blocks(values: &[f64], shorter: usize, period: usize) -> f64 {
    let mut sizes = (2..=period / FEWEST_BLOCKS).rev();
    let block = Some(shorter).filter(|&own| own > 1);
    block.or_else(|| sizes.find(|&size| period.is_multiple_of(size))).map_or(0.0, |block| {
        let recent = values.rchunks_exact(block).take(PERIOD_POINTS).rev();
        Whitened::new(&recent.map(mean).collect::<Vec<_>>(), PERIOD_POINTS)
            .evidence(1, period / block)
    })
}
