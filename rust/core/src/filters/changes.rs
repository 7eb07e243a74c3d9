//! Change points, by the distance of later lag vectors from an earlier subspace.
//!
//! At time t the subspace is fitted to the `base` points before t. The curve is the mean squared
//! distance from it of the L lag vectors that end at t to t + L - 1, over that of the base's own.

use faer::linalg::matmul::matmul;
use faer::{Accum, MatRef, Par};

use crate::decomposition::{Decomposition, Settings};
use crate::kernels::scale::{DATA_ROUNDING, power_of_two, rank_above};
use crate::kernels::simd::dot;
use crate::kernels::statistics::mean;
use crate::runtime::{Job, Result, budget, require_length, require_range};
use crate::svd::{self, Options};
use crate::trajectory::{Layout, Trajectory};

/// The default threshold aims at a false alarm in this share of series with white noise.
const FALSE_ALARMS: f64 = 0.01;
/// How many bases vote on the default rank.
const VOTERS: usize = 15;
/// The default step keeps about this many points on the curve, and at least four to a window.
const CURVE_POINTS: usize = 2000;
/// Lag vectors that are projected at a time.
const BATCH: usize = 128;

/// How [`change_points`] looks for changes. `None` is a default that suits the series.
#[derive(Debug, Clone, Copy, Default)]
pub struct ChangeRequest {
    /// L, from 2 to a third of the series.
    pub window: Option<usize>,
    /// The dimension of each subspace, below the window.
    pub rank: Option<usize>,
    /// The points to which each subspace is fitted: at least two windows.
    pub base: Option<usize>,
    /// The distance between the positions that are tested, up to the window.
    pub step: Option<usize>,
    /// The value of the curve above which a change is reported.
    pub threshold: Option<f64>,
}

/// What [`change_points`] found, and with which settings.
#[derive(Debug, Clone)]
pub struct Detection {
    /// The window that was used.
    pub window: usize,
    /// The rank that was used.
    pub rank: usize,
    /// The length of base that was used.
    pub base: usize,
    /// The threshold that was used.
    pub threshold: f64,
    /// Where the curve was computed.
    pub positions: Vec<usize>,
    /// At each position, the mean squared distance of the next lag vectors from the base's
    /// subspace, over that of the base's own.
    pub curve: Vec<f64>,
    /// The first position of each new regime.
    pub points: Vec<usize>,
}

/// Finds where a series leaves the subspace of the points just before.
pub fn change_points(series: &[f64], request: ChangeRequest, job: &Job) -> Result<Detection> {
    let length = series.len();
    require_length(length, 6)?;
    let context = || format!("for a series of {length} points");
    let least_window = request.rank.map_or(4, |rank| 2 * rank);
    let window = request.window.unwrap_or((length / 12).min(48).max(least_window).min(length / 3));
    require_range("window", window, 2..=length / 3, context)?;
    let base = request.base.unwrap_or((3 * window).min(length - window));
    require_range("base", base, 2 * window..=length - window, || {
        format!("{} and `window={window}`", context())
    })?;
    let step = request.step.unwrap_or((length / CURVE_POINTS).min(window / 4).max(1));
    require_range("step", step, 1..=window, || format!("for `window={window}`"))?;

    let unit = power_of_two(series);
    let series = &series.iter().map(|value| value / unit).collect::<Vec<_>>()[..];
    let positions: Vec<usize> = (base..=length - window).step_by(step).collect();
    let first = Trajectory::new(&[&series[..base]], window, Layout::Horizontal)?;
    let afford = |rank: usize| {
        require_range("rank", rank, 1..=window - 1, || format!("for `window={window}`"))?;
        let each = svd::plan(&first, Options::leading(rank))?.operations()
            + 4.0 * (rank + 2) as f64 * base as f64 * window as f64;
        let what =
            || format!("change_points at {} positions with `window={window}`", positions.len());
        budget::require_time(
            each * positions.len() as f64,
            job.threads(),
            what,
            "raise step or lower window",
        )
    };
    afford(request.rank.unwrap_or(1))?;
    let rank = request.rank.map_or_else(|| typical_rank(series, window, base, job), Ok)?;
    afford(rank)?;

    let scan = Scan { series, window, rank, base };
    job.announce(positions.len() as u64);
    let curve = job.map(
        positions.len(),
        || job.nested(),
        |alone, index| scan.ratio(positions[index], alone).inspect(|_| job.advance(1)),
    )?;
    let threshold = request.threshold.unwrap_or_else(|| scan.default_threshold());
    let (mut points, mut earliest) = (Vec::new(), base);
    for (&position, &ratio) in positions.iter().zip(&curve) {
        if ratio > threshold && position >= earliest {
            let point = scan.locate(
                earliest.max(position.saturating_sub(window / 2 + step)),
                position,
                job,
            )?;
            points.push(point);
            // Until then the base holds both regimes.
            earliest = point + base;
        }
    }
    Ok(Detection { window, rank, base, threshold, positions, curve, points })
}

/// The median of the ranks suggested for bases spread over the series, and at most half the window.
fn typical_rank(series: &[f64], window: usize, base: usize, job: &Job) -> Result<usize> {
    let settings = Settings {
        options: Options::default(),
        ..Settings::leading(window, Layout::Horizontal, 1)
    };
    let suggest = |alone: &mut Job, voter: usize| {
        let start = (series.len() - base) * voter / (VOTERS - 1);
        Ok(Decomposition::new(&[&series[start..start + base]], settings, alone)?.suggest_rank())
    };
    let mut ranks = job.map(VOTERS, || job.nested(), suggest)?;
    ranks.sort_unstable();
    Ok(ranks[VOTERS / 2].min(window / 2))
}

struct Scan<'a> {
    series: &'a [f64],
    window: usize,
    rank: usize,
    base: usize,
}

/// What lies outside a subspace, for each lag vector from the start of its base on.
struct Remainders {
    squared_lengths: Vec<f64>,
    squared_last_entries: Vec<f64>,
    /// Added to a mean squared length, so that rounding over rounding is 1.
    floor: f64,
}

impl Scan<'_> {
    /// Of the lag vectors before `end`, from the subspace of the base that ends before `split`.
    fn remainders(&self, split: usize, end: usize, job: &Job) -> Result<Remainders> {
        let stretch = &self.series[split - self.base..end];
        let x = Trajectory::new(&[&stretch[..self.base]], self.window, Layout::Horizontal)?;
        let triples = svd::decompose(&x, Options::leading(self.rank), job)?;
        // A vector of a zero singular value is arbitrary, and could hide a change.
        let rank = rank_above(&triples.values, DATA_ROUNDING * triples.values[0]);
        let basis = triples.left.subcols(0, rank);
        let energy = dot(stretch, stretch) * self.window as f64 / stretch.len() as f64;
        let floor = (DATA_ROUNDING.powi(2) * energy).max(f64::MIN_POSITIVE);
        let (mut squared_lengths, mut squared_last_entries) = (Vec::new(), Vec::new());
        let count = stretch.len() - self.window + 1;
        let lagged = MatRef::from_column_major_slice_with_stride(stretch, self.window, count, 1);
        for start in (0..count).step_by(BATCH) {
            job.check()?;
            let mut rest = lagged.subcols(start, BATCH.min(count - start)).to_owned();
            let scores = basis.transpose() * &rest;
            matmul(&mut rest, Accum::Add, basis, &scores, -1.0, Par::Seq);
            for column in (0..rest.ncols()).map(|j| rest.col_as_slice(j)) {
                squared_lengths.push(dot(column, column));
                squared_last_entries.push(column[self.window - 1].powi(2));
            }
        }
        Ok(Remainders { squared_lengths, squared_last_entries, floor })
    }

    fn base_vectors(&self) -> usize {
        self.base - self.window + 1
    }

    fn ratio(&self, position: usize, job: &Job) -> Result<f64> {
        let outside = self.remainders(position, position + self.window, job)?;
        let (own, later) = outside.squared_lengths.split_at(self.base_vectors());
        Ok((mean(later) + outside.floor) / (mean(own) + outside.floor))
    }

    /// A lag vector's distance grows as new points enter it, but its last entry, which is a scaled
    /// one-step error, jumps at once. The change is the likeliest rise in that entry's variance.
    fn locate(&self, from: usize, alarm: usize, job: &Job) -> Result<usize> {
        let end = self.series.len().min(alarm + self.window + self.window / 2);
        let outside = self.remainders(from, end, &job.nested())?;
        let (squares, floor) = (&outside.squared_last_entries, outside.floor / self.window as f64);
        let mut tails = squares.clone();
        (1..tails.len()).rev().for_each(|i| tails[i - 1] += tails[i]);
        let mut head: f64 = squares[..self.base_vectors()].iter().sum();
        let mut best = (f64::INFINITY, alarm);
        for (position, split) in (from..alarm + self.window).zip(self.base_vectors()..) {
            let counts = [split as f64, (squares.len() - split) as f64];
            let (before, after) = (head / counts[0] + floor, tails[split] / counts[1] + floor);
            let cost = counts[0] * before.ln() + counts[1] * after.ln();
            if after > before && cost < best.0 {
                best = (cost, position);
            }
            head += squares[split];
        }
        Ok(best.1)
    }

    /// Under white noise the curve is roughly a ratio of two chi-squares, raised by the overfit of
    /// the subspace. This is a high quantile of its maximum, by the normal law for its logarithm.
    fn default_threshold(&self) -> f64 {
        let [window, rank, vectors] =
            [self.window, self.rank, self.base_vectors()].map(|n| n as f64);
        let kept = 1.0 - rank / window;
        let spread = (2.0 / (1.5 * window * kept) + 2.0 / (vectors * kept)).sqrt();
        let trials = (self.series.len() - self.base) as f64 / window;
        let quantile = (2.0 * (trials / FALSE_ALARMS).ln()).sqrt();
        (vectors + rank) / (vectors - rank) * (quantile * spread).exp()
    }
}
