//! Finds short abnormal episodes, such as a strike or a faulty reading, for a fit to bridge as gaps.
//!
//! The series is seasonally adjusted by medians, and a running median is its baseline, which follows
//! trends and lasting shifts. An *excursion* is a run of points on one side of the baseline that is
//! large beside the noise. It is an *episode* if it is also short, recent, rare and over.

use std::ops::Range;

use super::constants::*;
use crate::kernels::scale::power_of_two;
use crate::kernels::statistics::{Moments, quantile, running_sums};

/// The episodes of `series`, in order and apart. NaN marks a missing value, and a `period` of 1
/// means no season. With several seasons, `period` should be a multiple of the shorter ones.
pub fn find(series: &[f64], period: usize) -> Vec<Range<usize>> {
    let times: Vec<usize> = (0..series.len()).filter(|&t| series[t].is_finite()).collect();
    let zeros = series.iter().filter(|&&value| value == 0.0).count();
    if times.len() < FEWEST_EPISODE_POINTS || zeros as f64 > OFTEN_ZERO * times.len() as f64 {
        return Vec::new();
    }
    let on_scale = |scaled: &dyn Fn(f64) -> f64| {
        let values = times.iter().map(|&t| scaled(series[t])).collect();
        View::new(&times, values, period.clamp(1, series.len())).episodes()
    };
    let unit = power_of_two(times.iter().map(|&t| &series[t]));
    let plain = on_scale(&|value| value / unit);
    if plain.is_empty() || times.iter().any(|&t| series[t] <= 0.0) {
        return plain;
    }
    // Errors that grow with the level make false peaks, and logarithms make false troughs.
    let mut episodes = on_scale(&f64::ln);
    episodes.retain(|own| plain.iter().any(|other| other.start < own.end && own.start < other.end));
    episodes
}

/// The observed points of a series, on one scale.
struct View<'a> {
    /// The position of each in the series.
    times: &'a [usize],
    values: Vec<f64>,
    adjusted: Vec<f64>,
    baseline: Vec<f64>,
    /// The standard deviation of ordinary points about the baseline.
    noise: f64,
    period: usize,
    /// The most points of an episode, without its edges.
    longest: usize,
}

struct Excursion {
    points: Range<usize>,
    /// 1 above the baseline, -1 below it.
    side: f64,
    /// The point farthest from the baseline, and how far.
    peak: usize,
    height: f64,
    /// The root of the sum of all points' squared distances.
    size: f64,
}

impl<'a> View<'a> {
    fn new(times: &'a [usize], values: Vec<f64>, period: usize) -> Self {
        // A season that is weak, or seen too seldom, would only add the noise of its estimate.
        let (mut adjusted, mut roughness) = (values.clone(), deviation(changes(&values, 1)));
        if period > 1 && times.len() >= 2 * period {
            let without = without_season(times, &values, period);
            let left = deviation(changes(&without, 1));
            if left < roughness {
                (adjusted, roughness) = (without, left);
            }
        }

        let longest = (period / 2).clamp(LONGEST_EPISODES.0, LONGEST_EPISODES.1);
        let baseline = running_median(&adjusted, longest + BASELINE_MARGIN);
        let scatter = deviation(adjusted.iter().zip(&baseline).map(|(a, b)| a - b).collect());
        // A series that is smooth or wanders keeps close to its running median, yet makes humps.
        let wandering = Moments::of(&changes(&baseline, longest)).deviation;
        let least = (NOISE_PER_CHANGE * roughness).max(NOISE_PER_WANDERING * wandering);
        let noise = scatter.max(least).max(NEGLIGIBLE_LIMIT);
        Self { times, values, adjusted, baseline, noise, period, longest }
    }

    /// As positions in the series.
    fn episodes(&self) -> Vec<Range<usize>> {
        let excursions = self.excursions();
        let is_rare = |own: &Excursion| {
            let same_side = excursions.iter().filter(|other| other.side == own.side);
            let mut peers = same_side.filter(|other| other.size > PEER_SHARE * own.size);
            peers.nth(MOST_PEERS).is_none()
        };
        let mut episodes: Vec<Range<usize>> = Vec::new();
        for own in excursions.iter().filter(|own| self.is_episode(own) && is_rare(own)) {
            let points = self.with_edges(own);
            let (start, end) = (self.times[points.start], self.times[points.end - 1] + 1);
            let joined = episodes.pop_if(|last| last.end >= start);
            episodes.push(joined.map_or(start, |last| last.start)..end);
        }
        episodes
    }

    fn residual(&self, point: usize) -> f64 {
        self.adjusted[point] - self.baseline[point]
    }

    /// In order of time.
    fn excursions(&self) -> Vec<Excursion> {
        let side = |point: usize| match self.residual(point) {
            residual if residual.abs() > self.noise => residual.signum(),
            _ => 0.0,
        };
        let points: Vec<usize> = (0..self.times.len()).collect();
        let distance = |point: usize| self.residual(point).abs();
        let mut found = Vec::new();
        for run in points.chunk_by(|&a, &b| side(a) == side(b)).filter(|run| side(run[0]) != 0.0) {
            let top = run.iter().map(|&point| distance(point)).fold(0.0, f64::max);
            let parts = run.split(|&point| distance(point) < FOOT_SHARE * top);
            for part in parts.filter(|part| !part.is_empty()) {
                let farther = |a: usize, b: usize| if distance(b) > distance(a) { b } else { a };
                let peak = part.iter().copied().fold(part[0], farther);
                let size = part.iter().map(|&point| distance(point).powi(2)).sum::<f64>().sqrt();
                if size > EXCURSION_DEVIATIONS * self.noise {
                    let (points, height) = (part[0]..part[0] + part.len(), distance(peak));
                    found.push(Excursion { points, side: side(peak), peak, height, size });
                }
            }
        }
        found
    }

    /// Every condition but that it be rare.
    fn is_episode(&self, own: &Excursion) -> bool {
        let (Range { start, end }, count) = (own.points.clone(), self.times.len());
        let age = self.times[count - 1] - self.times[end - 1];
        start >= FLANK
            && end - start <= self.longest
            && age < (EPISODE_PERIODS * self.period).max(EPISODE_POINTS)
            && (end == count || self.has_returned(own))
            && (end + 1 < count || self.must_return(own))
            && self.stands_out(own)
            && !self.is_seasonal(own)
    }

    /// The level just before `point`.
    fn level_before(&self, point: usize) -> f64 {
        median(self.adjusted[point.saturating_sub(FLANK)..point].to_vec())
    }

    /// Whether the series soon comes back near its earlier level, as after a shift it does not.
    fn has_returned(&self, own: &Excursion) -> bool {
        let from_peak = |level: f64| own.side * (self.adjusted[own.peak] - level);
        let out = from_peak(self.level_before(own.points.start));
        let mut backs = self.adjusted[own.points.end..].iter().take(FLANK).map(|&v| from_peak(v));
        backs.any(|back| out.min(back) > RETURN_SHARE * out.max(back))
    }

    /// The end of the series cannot show a return. One is presumed after a brief and huge excursion
    /// of a series that has neither wandered nor shifted before.
    fn must_return(&self, own: &Excursion) -> bool {
        let Range { start, end } = own.points;
        let spread = |lag: usize| deviation(changes(&self.adjusted[..start], lag));
        let shifts = || changes(&self.baseline[..start], WANDERING_LAG);
        self.times[end - 1] - self.times[start - 1] <= LONGEST_OPEN_EPISODE
            && own.height > OPEN_DEVIATIONS * self.noise
            && spread(WANDERING_LAG) <= WANDERING_RATIO * spread(1) + NEGLIGIBLE_LIMIT
            && shifts().iter().all(|shift| shift.abs() < PAST_SHIFT_SHARE * own.height)
    }

    /// Whether it is high beside the points on each side, as a turbulent spell's peaks are not.
    fn stands_out(&self, own: &Excursion) -> bool {
        let noise = |points: Range<usize>| {
            let roughness = deviation(changes(&self.adjusted[points.clone()], 1));
            let residuals = points.map(|point| self.residual(point)).collect();
            deviation(residuals).max(NOISE_PER_CHANGE * roughness)
        };
        let Range { start, end } = own.points;
        let stands = |points| own.height > LOCAL_DEVIATIONS * noise(points);
        stands(start.saturating_sub(SURROUNDINGS)..start)
            && (end + SURROUNDINGS > self.times.len() || stands(end..end + SURROUNDINGS))
    }

    /// Whether it is lost among the season's own swings, or its phase is often as far off.
    fn is_seasonal(&self, own: &Excursion) -> bool {
        if self.period == 1 {
            return false;
        }
        let (period, peak) = (self.period, own.peak);
        let near =
            &self.values[peak.saturating_sub(period)..self.times.len().min(peak + period + 1)];
        let centre = median(near.to_vec());
        let swing = median(near.iter().map(|value| (value - centre).abs()).collect());
        let time = self.times[peak];
        let lags = (1..=OUTLIER_NEIGHBOURS).map(|periods| periods * period);
        let phase = lags.flat_map(|lag| [time.checked_sub(lag), Some(time + lag)]).flatten();
        own.side * (self.values[peak] - centre) <= 0.0
            || own.height < SEASONAL_SWINGS * swing
            || (phase.filter_map(|time| self.times.binary_search(&time).ok()))
                .any(|point| self.residual(point).abs() > PHASE_SHARE * own.height)
    }

    /// A slump of several points draws the baseline after it, which hides its first and its last.
    fn with_edges(&self, own: &Excursion) -> Range<usize> {
        let Range { start, end } = own.points;
        let level = self.level_before(start - 1);
        let off = |point: usize| own.side * (self.adjusted[point] - level) > self.noise;
        if end - start == 1 || end + 1 >= self.times.len() {
            return start..end;
        }
        start - usize::from(off(start - 1))..end + usize::from(off(end))
    }
}

/// Each value less the median of the nearest others of its phase, about their moving means.
fn without_season(times: &[usize], values: &[f64], period: usize) -> Vec<f64> {
    let sums = running_sums(values.iter().copied());
    let detrended = |point: usize| {
        let from = point.saturating_sub(period / 2).min(values.len() - period);
        values[point] - (sums[from + period] - sums[from]) / period as f64
    };
    let mut phases = vec![Vec::new(); period];
    for (point, time) in times.iter().enumerate() {
        phases[time % period].push((point, detrended(point)));
    }
    let (mut adjusted, mut others) = (values.to_vec(), Vec::new());
    for phase in &phases {
        let width = phase.len().min(2 * EPISODE_NEIGHBOURS + 1);
        for (place, &(point, _)) in phase.iter().enumerate() {
            let from = place.saturating_sub(EPISODE_NEIGHBOURS).min(phase.len() - width);
            // A zero takes its own place, so that a spike is outvoted even among two others.
            others.clear();
            others.extend((from..from + width).map(|i| if i == place { 0.0 } else { phase[i].1 }));
            adjusted[point] -= quantile(&mut others, 0.5);
        }
    }
    adjusted
}

/// The median of the values within `reach` of each.
fn running_median(values: &[f64], reach: usize) -> Vec<f64> {
    let mut sorted: Vec<f64> = Vec::with_capacity(2 * reach + 2);
    let mut medians = Vec::with_capacity(values.len());
    for newest in 0..values.len() + reach {
        if let Some(&value) = values.get(newest) {
            sorted.insert(sorted.partition_point(|&other| other < value), value);
        }
        if let Some(oldest) = newest.checked_sub(2 * reach + 1) {
            sorted.remove(sorted.partition_point(|&other| other < values[oldest]));
        }
        if newest >= reach {
            medians.push((sorted[(sorted.len() - 1) / 2] + sorted[sorted.len() / 2]) / 2.0);
        }
    }
    medians
}

fn changes(values: &[f64], lag: usize) -> Vec<f64> {
    values.iter().zip(values.iter().skip(lag)).map(|(old, new)| new - old).collect()
}

/// NaN if there is no value.
fn median(mut values: Vec<f64>) -> f64 {
    if values.is_empty() { f64::NAN } else { quantile(&mut values, 0.5) }
}

/// A standard deviation that a quarter of the values cannot inflate.
fn deviation(mut values: Vec<f64>) -> f64 {
    if values.is_empty() {
        return f64::NAN;
    }
    let centre = quantile(&mut values, 0.5);
    values.iter_mut().for_each(|value| *value = (*value - centre).abs());
    quantile(&mut values, 0.75) / NORMAL_THIRD_QUARTILE
}

#[cfg(test)]
mod tests {
    use rand::RngExt;
    use rand_distr::{StandardNormal, StudentT};

    use super::*;
    use crate::kernels::random::stream;

    fn noisy(count: usize, seed: u64, signal: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut random = stream(seed, 0);
        (0..count).map(|t| signal(t) + random.sample::<f64, _>(StandardNormal)).collect()
    }

    fn points(series: &[f64], period: usize) -> Vec<usize> {
        find(series, period).into_iter().flatten().collect()
    }

    #[test]
    fn finds_two_late_spikes_at_any_scale_and_level() {
        for spikes in [[50, 55], [54, 55], [57, 59], [58, 59]] {
            let series = noisy(60, 1, |t| if spikes.contains(&t) { 50.0 } else { 10.0 });
            for (unit, shift) in [(1.0, 0.0), (1e-150, 0.0), (-1e150, 0.0), (1.0, 1e6)] {
                let moved: Vec<f64> = series.iter().map(|value| value * unit + shift).collect();
                for period in [1, 12] {
                    let found = points(&moved, period);
                    assert!(spikes.iter().all(|t| found.contains(t)) && found.len() <= 4);
                }
            }
        }
    }

    #[test]
    fn finds_a_slump_that_is_no_deeper_than_the_season_among_gaps() {
        let slump = |t: usize| [10.0, 25.0, 18.0, 8.0].get(t.wrapping_sub(110)).map_or(0.0, |v| *v);
        let holiday = |t: usize| if t % 12 == 7 { 25.0 } else { 0.0 };
        let mut series = noisy(120, 2, |t| 100.0 + 0.2 * t as f64 - holiday(t) - slump(t));
        for t in [0, 40, 41, 111, 119] {
            series[t] = f64::NAN;
        }
        let found = find(&series, 12);
        assert!(found.len() == 1 && (109..=110).contains(&found[0].start), "{found:?}");
        assert!((114..=115).contains(&found[0].end), "{found:?}");
    }

    #[test]
    fn leaves_a_lasting_shift() {
        for since in 3..20 {
            assert!(
                find(&noisy(60, 3, |t| if t + since < 60 { 10.0 } else { 30.0 }), 1).is_empty()
            );
        }
    }

    #[test]
    fn leaves_seasonal_peaks_even_if_the_period_is_not_theirs() {
        let hours = |t: usize| {
            let peak = if t % 168 == 166 { 80.0 } else { 0.0 };
            100.0 + 10.0 * (t as f64 * std::f64::consts::TAU / 24.0).sin() + peak
        };
        for (weeks, period) in [(2, 168), (3, 168), (8, 168), (8, 24)] {
            assert!(find(&noisy(168 * weeks, 4, hours), period).is_empty());
        }
    }

    #[test]
    fn leaves_the_last_jump_of_a_heavy_tailed_walk() {
        let steps = StudentT::new(2.0).unwrap();
        let hidden = (0..100).filter(|&index| {
            let mut random = stream(5, index);
            let jump = |t: usize| if t == 198 { 40.0 } else { 0.0 };
            let walk = running_sums((0..199).map(|t| jump(t) + random.sample(steps)));
            points(&walk, 1).contains(&199)
        });
        assert_eq!(hidden.count(), 0);
    }

    #[test]
    fn leaves_exact_series_and_sparse_counts() {
        let shapes: [fn(f64) -> f64; 7] = [
            |_| 7.0,
            |t| t * t,
            |t| 1.5_f64.powf(t) - 5.0,
            |t| 0.9_f64.powf(t) * t.sin(),
            |t| 1.05_f64.powf(t) * (1.56 * t).cos(),
            |t| 1.001 + (t / 3.0).sin(),
            |t| if t == 70.0 { 5.0 } else { 0.0 },
        ];
        for (index, shape) in shapes.into_iter().enumerate() {
            for (count, period) in (20..120).flat_map(|count| [(count, 1), (count, 12)]) {
                let series: Vec<f64> = (0..count).map(|t| shape(f64::from(t))).collect();
                assert!(find(&series, period).is_empty(), "{index}, {count}, {period}");
            }
        }
    }

    #[test]
    fn takes_any_length_and_period() {
        for period in [0, 1, 2, 30, usize::MAX] {
            for series in [&[][..], &[f64::NAN; 40], &[3.0; 19], &[3.0; 60]] {
                assert!(find(series, period).is_empty());
            }
        }
    }
}
