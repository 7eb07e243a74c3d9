//! What is remembered of one series: it scores each new value, bridges a missing one, and can set a
//! spike aside.

use super::predictor::{Prediction, Predictor};
use super::spread::{KEPT_ERRORS, LEAST_ERRORS, RARE, lasting_spread, spread};
use crate::kernels::scale::DATA_ROUNDING;

/// So many rare errors within one window are a change and no spikes: a sixth of it, and at least 3.
const CHANGE_SHARE: usize = 6;
const CHANGE_COUNT: std::ops::RangeInclusive<usize> = 3..=8;
/// Judged: the errors of a model that no longer fits must raise the scale, however unsure it was.
const MOST_DISCOUNT: f64 = 4.0;

/// The latest part of one series.
#[derive(Debug, Clone, Default)]
pub struct Track {
    /// Up to 2 L - 1 values as they came, with NaN for a missing one.
    pub observed: Vec<f64>,
    /// The same, with forecasts in place of the missing values and of those set aside.
    pub values: Vec<f64>,
    /// The latest one-step errors, each over the share by which its forecast was less sure.
    pub errors: Vec<f64>,
    /// The least value that was ever kept.
    pub low: f64,
    /// The greatest.
    pub high: f64,
}

/// What was expected of one value. Both are NaN where there was nothing to go by.
#[derive(Debug, Clone, Copy)]
pub(super) struct Expectation {
    pub value: f64,
    /// The standard deviation of its error.
    pub scale: f64,
}

impl Expectation {
    pub const NONE: Self = Self { value: f64::NAN, scale: f64::NAN };

    pub fn score(self, value: f64) -> f64 {
        (value - self.value) / self.scale
    }
}

/// How many points of a series come before its first score.
pub(super) fn unscored(window: usize) -> usize {
    2 * window - 1 + LEAST_ERRORS
}

impl Track {
    /// Takes in one value. If `robust`, a rare one is replaced by its forecast.
    pub(super) fn take(&mut self, value: f64, predictor: &Predictor, robust: bool) -> Expectation {
        let window = predictor.svd.rows();
        let Some(&last) = self.values.last() else {
            // Before the first value there is nothing to bridge from.
            if !value.is_nan() {
                (self.low, self.high) = (value, value);
                self.push(value, value, window);
            }
            return Expectation::NONE;
        };
        let ready = self.values.len() + 1 >= window && predictor.svd.columns() >= window;
        let prediction = ready.then(|| predictor.predict(lags(&self.values, window))).flatten();
        let forecast = prediction.as_ref().map_or(last, |prediction| prediction.value);
        let (expected, is_spike) = match prediction.filter(|_| !self.is_after_long_gap(window)) {
            Some(prediction) => self.judge(value, prediction, predictor, robust),
            None => (Expectation::NONE, false),
        };
        if is_spike || value.is_nan() {
            // A recurrence that feeds on its own forecasts can explode.
            let range = self.high - self.low;
            self.push(value, forecast.clamp(self.low - range, self.high + range), window);
        } else {
            (self.low, self.high) = (self.low.min(value), self.high.max(value));
            self.push(value, value, window);
        }
        expected
    }

    /// What was expected of `value`, and whether to set it aside. Its error joins the others.
    fn judge(
        &mut self,
        value: f64,
        prediction: Prediction,
        predictor: &Predictor,
        robust: bool,
    ) -> (Expectation, bool) {
        let carried = predictor.carried_variance(&self.guessed());
        let doubt = (1.0 + prediction.leverage + carried).sqrt();
        let Some(usual) = spread(&self.errors) else {
            self.note_error(value - prediction.value, doubt);
            return (Expectation::NONE, false);
        };
        let floor = DATA_ROUNDING * self.values.iter().fold(value.abs(), |a, b| a.max(b.abs()));
        let scale = (usual * doubt).max(floor).clamp(f64::MIN_POSITIVE, f64::MAX);
        let (mut expected, mut is_spike) = (Expectation { value: prediction.value, scale }, false);
        if robust && expected.score(value).abs() > RARE {
            if let Some(better) = self.explained(value, expected, predictor) {
                expected = better;
            } else if self.has_changed(usual.max(floor), predictor.svd.rows()) {
                self.values = self.restored();
            } else {
                is_spike = true;
            }
        }
        self.note_error(value - expected.value, doubt);
        (expected, is_spike)
    }

    fn note_error(&mut self, error: f64, doubt: f64) {
        if error.is_finite() {
            keep_last(&mut self.errors, error / doubt.min(MOST_DISCOUNT), KEPT_ERRORS);
        }
    }

    /// The newest lag vector, if there is one to learn from. With a `memory`, an unusual one is
    /// damped as [`Predictor::damping`] says, once scoring has begun.
    pub(super) fn column(&self, predictor: &Predictor, memory: Option<f64>) -> Option<Vec<f64>> {
        let window = predictor.svd.rows();
        if self.is_after_long_gap(window) {
            return None;
        }
        let column = &self.values[self.values.len().checked_sub(window)?..];
        let memory = memory.filter(|_| self.errors.len() >= LEAST_ERRORS);
        let deviation = || lasting_spread(&self.errors);
        let factor = memory.map_or(1.0, |memory| predictor.damping(column, memory, deviation));
        Some(column.iter().map(|value| factor * value).collect())
    }

    /// Whether stored contents are ones that `take` could have left.
    pub(super) fn is_sound(&self, window: usize) -> bool {
        self.values.len() == self.observed.len()
            && self.values.len() < 2 * window
            && self.values.iter().chain(&self.errors).all(|value| value.is_finite())
            && !self.observed.iter().any(|value| value.is_infinite())
            && (0.0..f64::INFINITY).contains(&(self.high - self.low))
    }

    fn push(&mut self, observed: f64, kept: f64, window: usize) {
        keep_last(&mut self.observed, observed, 2 * window - 1);
        keep_last(&mut self.values, kept, 2 * window - 1);
    }

    /// Whether the lag vector still reaches into a gap of a whole window, where it is all guesswork.
    fn is_after_long_gap(&self, window: usize) -> bool {
        self.observed.split(|value| !value.is_nan()).any(|gap| gap.len() >= window)
    }

    /// How far before the next point each forecast among the values lies, nearest first.
    fn guessed(&self) -> Vec<usize> {
        let pairs = self.values.iter().zip(&self.observed).rev().zip(1..);
        pairs.filter(|((kept, observed), _)| kept != observed).map(|(_, back)| back).collect()
    }

    /// The values with those that were set aside put back.
    fn restored(&self) -> Vec<f64> {
        let pairs = self.values.iter().zip(&self.observed);
        pairs.map(|(&kept, &observed)| if observed.is_nan() { kept } else { observed }).collect()
    }

    /// The forecast from the values as they came, if it clearly accounts for a `value` that would
    /// be rare otherwise. What was set aside may then be real, as the jump of a random walk is.
    fn explained(&self, value: f64, by: Expectation, predictor: &Predictor) -> Option<Expectation> {
        let prediction = predictor.predict(lags(&self.restored(), predictor.svd.rows()))?;
        let other = Expectation { value: prediction.value, ..by };
        (other.score(value).abs() < RARE.min(by.score(value).abs() / 2.0)).then_some(other)
    }

    /// Whether rare errors have become so common that the series must have changed.
    fn has_changed(&self, usual: f64, window: usize) -> bool {
        let least = (window / CHANGE_SHARE).clamp(*CHANGE_COUNT.start(), *CHANGE_COUNT.end());
        let latest = self.errors.iter().rev().take(window.min(CHANGE_SHARE * least));
        latest.filter(|error| error.abs() > RARE * usual).count() >= least
    }
}

fn lags(values: &[f64], window: usize) -> &[f64] {
    &values[values.len() + 1 - window..]
}

fn keep_last(values: &mut Vec<f64>, value: f64, most: usize) {
    values.push(value);
    values.drain(..values.len().saturating_sub(most));
}
