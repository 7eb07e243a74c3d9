//! The median of each lane, among its finite values.
//!
//! A selection in one lane branches on every comparison, and would be most of a weighted search.
//! A sorting network has no branch, so it serves all the lanes at once. Both give the same bits.

use crate::kernels::simd::{Isa, LANES, Lanes, kernel, scalars, scalars_mut};
use crate::kernels::statistics::quantile;

/// A network's work for each value grows as the square of the logarithm. Up to so many values it
/// still beats a selection on a Zen 3 core.
pub const LARGEST_NETWORK: usize = 1024;

pub struct Medians<S: Isa> {
    isa: S,
    /// An even number of places, which the caller fills from the first on.
    pub values: Vec<Lanes<S>>,
    /// The pairs of places to put in order, one after another. Absent for too many places.
    network: Option<Vec<[u16; 2]>>,
}

impl<S: Isa> Medians<S> {
    /// With room for `most` values.
    pub fn new(isa: S, most: usize) -> Self {
        let size = most.max(1).next_multiple_of(2);
        let network = (size <= LARGEST_NETWORK).then(|| middle_network(size));
        Self { isa, values: isa.zeros(size), network }
    }

    /// That of the first `count` values, which it reorders; `fallback` where none is finite.
    #[inline(never)]
    pub fn take(&mut self, count: usize, fallback: f64) -> Lanes<S> {
        let (isa, values) = (self.isa, &mut self.values[..]);
        let Some(network) = &self.network else {
            return isa.lanes(std::array::from_fn(|lane| {
                let own = scalars(&values[..count]).iter().skip(lane).step_by(LANES);
                let mut finite: Vec<f64> = own.copied().filter(|x| x.is_finite()).collect();
                if finite.is_empty() { fallback } else { quantile(&mut finite, 0.5) }
            }));
        };
        kernel!(isa, {
            // The missing values go to the two ends in turn, which leaves the median in the middle.
            let (zero, infinity) = (isa.splat(0.0), isa.splat(f64::INFINITY));
            let mut end = isa.splat(f64::NEG_INFINITY);
            values[count..].fill(infinity);
            for value in values.iter_mut() {
                let size = value.abs();
                *value = size.if_below(infinity, *value, end);
                end = size.if_below(infinity, end, zero - end);
            }
            let width = size_of::<Lanes<S>>() / size_of::<S::f64s>();
            let registers = S::as_mut_simd_f64s(scalars_mut(values)).0;
            for &[first, second] in network {
                for k in 0..width {
                    let (i, j) = (usize::from(first) * width + k, usize::from(second) * width + k);
                    let (a, b) = (registers[i], registers[j]);
                    (registers[i], registers[j]) = (isa.min_f64s(a, b), isa.max_f64s(a, b));
                }
            }
            let (low, high) = (values[values.len() / 2 - 1], values[values.len() / 2]);
            let median = end.if_below(zero, low + isa.splat(0.5) * (high - low), high);
            high.if_below(infinity, median, isa.splat(fallback))
        })
    }
}

/// The exchanges of Batcher's merge sort on which the two middle places depend.
fn middle_network(size: usize) -> Vec<[u16; 2]> {
    let (top, mut network) = (size.next_power_of_two() / 2, Vec::new());
    let halving = |from: usize| std::iter::successors(Some(from), |&n| (n > 1).then_some(n / 2));
    for bit in halving(top) {
        let merges = halving(top).take_while(|&span| span > bit).map(|span| (span - bit, bit));
        for (distance, side) in std::iter::once((bit, 0)).chain(merges) {
            let firsts = (0..size - distance).filter(|first| first & bit == side);
            network.extend(firsts.map(|first| [first as u16, (first + distance) as u16]));
        }
    }
    let mut matters = vec![false; size];
    matters[size / 2 - 1..][..2].fill(true);
    network.reverse();
    network.retain(|pair| {
        let [first, second] = pair.map(usize::from);
        let kept = matters[first] || matters[second];
        (matters[first], matters[second]) = (kept, kept);
        kept
    });
    network.reverse();
    network
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::simd::with_isa;

    /// Lane 0 has no gap and lane 7 no value. Rounding makes ties.
    fn value(place: usize, lane: usize) -> f64 {
        let draw = |seed: usize| ((place * place * 31 + place * seed + lane) as f64).sin();
        let gap = [f64::NAN, f64::INFINITY, f64::NEG_INFINITY][place % 3];
        if draw(5).abs() * 7.0 < lane as f64 { gap } else { (draw(11) * 40.0).round() }
    }

    fn check<S: Isa>(isa: S, most: usize, count: usize) {
        let mut medians = Medians::new(isa, most);
        for (place, lanes) in medians.values.iter_mut().enumerate() {
            *lanes = isa.lanes(std::array::from_fn(|lane| value(place, lane)));
        }
        for (lane, found) in medians.take(count, 0.25).to_array().into_iter().enumerate() {
            let mut own: Vec<f64> = (0..count).map(|place| value(place, lane)).collect();
            own.retain(|x| x.is_finite());
            own.sort_by(f64::total_cmp);
            let n = own.len();
            let expected = if n == 0 { 0.25 } else { (own[(n - 1) / 2] + own[n / 2]) / 2.0 };
            assert_eq!(found, expected, "lane {lane}, {count} of {most}");
        }
    }

    #[test]
    fn every_size_and_every_number_of_gaps_gives_the_middle_of_a_sort() {
        for most in (0..140).chain([LARGEST_NETWORK, LARGEST_NETWORK + 1]) {
            for count in [0, most / 2, most.saturating_sub(1), most] {
                with_isa!(isa => check(isa, most, count));
            }
        }
    }
}
