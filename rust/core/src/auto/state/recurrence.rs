//! The stored form of a stationary anchor or a long window.

use super::Scale;
use crate::runtime::{Job, Result};

/// A cell that forecasts the rest of a series by a linear recurrence. The rest is what the
/// pattern leaves of each value, or of its difference from an earlier one.
#[derive(Debug, Clone, PartialEq)]
pub struct Recurrence {
    /// Its share of the forecast.
    pub weight: f64,
    /// The way back from the scale of `recent`.
    pub scale: Scale,
    /// The latest values, up to the last observed one, with gaps bridged.
    pub recent: Vec<f64>,
    /// The term of each of those from the first on, repeating.
    pub pattern: Vec<f64>,
    /// The lag of the difference, or 0 for none.
    pub difference: usize,
    /// The highest rank of a long window, or 0 for a stationary anchor.
    pub rank: usize,
    /// The lags of the recurrence.
    pub lags: Vec<usize>,
    /// One for each lag.
    pub coefficients: Vec<f64>,
    /// The rest is held within this magnitude, so that it cannot explode.
    pub limit: f64,
}

impl Recurrence {
    /// How many of the latest values a forecast reads.
    pub(crate) fn reach(&self) -> usize {
        self.lags.iter().max().map_or(0, |lag| *lag).saturating_add(self.difference)
    }

    pub(super) fn is_sound(&self) -> bool {
        let numbers = [&self.recent, &self.pattern, &self.coefficients].into_iter().flatten();
        numbers.chain([&self.limit, &self.scale.low, &self.scale.range]).all(|v| v.is_finite())
            && self.limit >= 0.0
            && !self.pattern.is_empty()
            && !self.lags.contains(&0)
            && self.lags.len() == self.coefficients.len()
            && self.reach() <= self.recent.len()
    }

    /// What `pattern` and `difference` account for at point `t`, which may follow `values`.
    pub(crate) fn base(&self, values: &[f64], t: usize) -> f64 {
        let earlier = if self.difference > 0 { values[t - self.difference] } else { 0.0 };
        self.pattern[t % self.pattern.len()] + earlier
    }

    /// The rest at each point of `values`; 0 where there is no difference yet.
    pub(crate) fn rest(&self, values: &[f64]) -> Vec<f64> {
        let at = |t| if t < self.difference { 0.0 } else { values[t] - self.base(values, t) };
        (0..values.len()).map(at).collect()
    }

    /// Appends the `steps` values that follow `known`, whose `rest` is given, to `path`. They are
    /// taken back from the scale.
    pub(crate) fn continue_from(
        &self,
        known: &[f64],
        rest: &[f64],
        steps: usize,
        path: &mut Vec<f64>,
        job: &Job,
    ) -> Result<()> {
        let (n, start, memory) = (known.len(), path.len(), self.reach() - self.difference);
        let mut rest = rest[n - memory..n].to_vec();
        for (step, t) in (n..n + steps).enumerate() {
            job.check()?;
            let terms = self.lags.iter().zip(&self.coefficients);
            let next: f64 = terms.map(|(lag, weight)| weight * rest[memory + step - lag]).sum();
            rest.push(next.clamp(-self.limit, self.limit));
            let earlier = match self.difference {
                0 => 0.0,
                lag if lag > step => known[t - lag],
                lag => path[start + step - lag],
            };
            path.push(self.pattern[t % self.pattern.len()] + earlier + rest[memory + step]);
        }
        path[start..].iter_mut().for_each(|value| *value = self.scale.restore(*value));
        Ok(())
    }

    pub(super) fn add_forecast(&self, sum: &mut [f64], job: &Job) -> Result<()> {
        let mut path = Vec::with_capacity(sum.len());
        self.continue_from(&self.recent, &self.rest(&self.recent), sum.len(), &mut path, job)?;
        sum.iter_mut().zip(path).for_each(|(sum, value)| *sum += self.weight * value);
        Ok(())
    }
}
