//! From losses to weights: a candidate's weight is its prior times loss^(-sharpness).

/// On data of unit size, losses below this differ only by rounding.
pub const NEGLIGIBLE_LOSS: f64 = 1e-11;

/// The logarithm of a weight, before its prior. A loss that is NaN gets no weight.
pub fn score(loss: f64, sharpness: f64) -> f64 {
    if loss.is_finite() { -sharpness * (loss + NEGLIGIBLE_LOSS).ln() } else { f64::NEG_INFINITY }
}

/// What a difference in loss counts when it rests on this many errors; 1 for thirty.
pub fn confidence(errors: f64) -> f64 {
    (errors / 30.0).sqrt()
}

/// Turns scores, of which one at least is finite, into weights that sum to 1.
pub fn normalise(scores: &mut [f64]) {
    let best = scores.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    scores.iter_mut().for_each(|score| *score = (*score - best).exp());
    let total: f64 = scores.iter().sum();
    scores.iter_mut().for_each(|weight| *weight /= total);
}
