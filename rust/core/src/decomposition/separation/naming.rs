//! Checks the parts' frequencies against their series. They come from the roots, and the parts of
//! the other two methods need not hold what those roots describe.

use super::Part;
use super::roots::Roots;
use super::span::Span;
use crate::decomposition::fit::{Decomposition, Settings};
use crate::decomposition::periodogram::Analyzer;
use crate::runtime::{Job, Result};

/// A periodogram tells frequencies apart that differ by this many cycles over the series.
const RESOLVED: f64 = 0.5;

/// A wave whose periodogram peaks elsewhere takes that frequency, or below `slow` joins the trend.
pub fn by_peaks(span: &Span<'_>, mut parts: Vec<Part>, slow: f64) -> Vec<Part> {
    let length = span.fit.longest();
    let analyzer = Analyzer::new(length);
    for Part { frequency, series, .. } in &mut parts {
        if let Some(frequency) = frequency.as_mut().filter(|frequency| **frequency > 0.0) {
            let peak = analyzer.periodogram(series).peak();
            if (peak - *frequency).abs() * length as f64 > RESOLVED {
                *frequency = if peak < slow { 0.0 } else { peak };
            }
        }
    }
    join(parts, |a, b| a == b)
}

/// Labels the parts by their own roots, since the iteration may have made them trade places. Cycles
/// slower than `slow` are trend, and parts of one label are joined.
pub fn by_own_roots(
    span: &Span<'_>,
    mut parts: Vec<Part>,
    ranks: Vec<usize>,
    slow: f64,
    job: &Job,
) -> Result<Vec<Part>> {
    let Settings { window, layout, .. } = span.fit.settings;
    let (mut frequencies, mut shares) = (Vec::new(), Vec::new());
    for (part, &rank) in parts.iter().zip(&ranks) {
        let fit = Decomposition::new(&part.series, Settings::leading(window, layout, rank), job)?;
        let own = Span::new(&fit, &fit.leading(rank)?, job)?;
        let sets = Roots::new(&own, job)?.by_frequency(slow)?;
        frequencies.push(sets.first().and_then(|strongest| strongest.frequency));
        shares.push(span.shares(&(span.left.transpose() * fit.left())));
    }
    let labels = frequencies.into_iter().zip(span.nearest(&shares, ranks));
    for (part, label) in parts.iter_mut().zip(labels) {
        (part.frequency, part.components) = label;
    }
    Ok(join(parts, |a, b| span.is_one_part(a, b)))
}

/// Adds up the parts of the `same` frequency, and orders the rest by their first components.
fn join(parts: Vec<Part>, same: impl Fn(Option<f64>, Option<f64>) -> bool) -> Vec<Part> {
    let mut joined: Vec<Part> = Vec::new();
    for new in parts {
        match joined.iter_mut().find(|part| same(part.frequency, new.frequency)) {
            Some(part) => {
                let values = part.series.iter_mut().flatten().zip(new.series.iter().flatten());
                values.for_each(|(sum, value)| *sum += value);
                part.components.extend(new.components);
                part.components.sort_unstable();
            }
            None => joined.push(new),
        }
    }
    joined.sort_by(|a, b| a.components.cmp(&b.components));
    joined
}
