//! Gap filling that chooses its windows, ranks and rounds by cross-validation.
//!
//! A few hidden values cannot tell neighbouring cells apart, so several good ones are averaged.
//! `benches/studies/gap_filling.py` measures the result; the constants were set on other seeds.

use super::gap_folds::{FOLDS, Fold, enough, folds, runs};
use super::gap_solve::solved;
use super::low_rank::{Iteration, Limit, gaps_of, interpolate};
use crate::kernels::statistics::Moments;
use crate::runtime::{Error, Job, Result, budget};
use crate::trajectory::{Layout, PerSeries, checked_blocks};

/// The folds that hide this many values screen the cells.
const HIDDEN_TO_SCREEN: usize = 60;
/// The cells that pass the screening, and the most that are averaged. Across gaps of six months the
/// best one alone erred 29% more than the best in hindsight, and the average 19% more.
const SHORTLIST: usize = 16;
const MOST_AVERAGED: usize = 8;
/// A cell joins the average unless that raises its mean squared error to this multiple of the least.
const DILUTED: f64 = 1.04;
/// A cell with this multiple of the best one's mean squared error gets no further rounds.
const HOPELESS: f64 = 10.0;
/// The rounds double from here while that cuts the mean squared error to this share.
const FIRST_ROUNDS: usize = 2;
const WORTH_ROUNDS: f64 = 0.95;
/// If the last doubling cut it to this share, the rounds ran out too soon.
const STILL_FALLING: f64 = 0.5;
/// Windows go up to this, or further for a long gap or season. Ranks go up to half of it.
/// 144 took twice as long on monthly data, and gained nothing.
const LONG_WINDOW: usize = 96;
/// The cells of a longer series are scored on this many of its last points, or eight windows.
const STRETCH: usize = 3000;

/// Fills gaps by the average of the windows and ranks that best restore hidden values.
#[derive(Debug, Clone, Copy)]
pub struct GapSearch {
    /// The only window to try, if any.
    pub window: Option<usize>,
    /// The only rank to try, if any.
    pub rank: Option<usize>,
    /// The length of the season, or 1. Windows reach at least two of them.
    pub period: usize,
    /// Of no effect on a single series.
    pub layout: Layout,
    /// As in an [`Iteration`], which it ends sooner.
    pub tolerance: f64,
    /// The most rounds that are tried.
    pub most_rounds: usize,
}

/// One window and rank, and how far it has got in each fold.
struct Trial {
    cell: Iteration,
    filled: Vec<Limit>,
    errors: Vec<f64>,
}

impl GapSearch {
    /// Replaces each NaN, and leaves the other values as they are.
    pub fn fill_gaps(&self, mut series: PerSeries, job: &Job) -> Result<Limit> {
        let gaps = gaps_of(&series);
        let cells = self.cells(&series, &gaps)?;
        if gaps.iter().all(Vec::is_empty) {
            return Ok(Limit { series, unsettled: None });
        }
        let longest = cells.iter().map(|cell| cell.window).max().unwrap_or(0);
        let mut centred = series.clone();
        // Beside a large level the noise cannot be measured. A given rank counts the level, though.
        let centre = |values: &mut Vec<f64>| {
            let observed: Vec<f64> = values.iter().copied().filter(|v| !v.is_nan()).collect();
            let mean = if self.rank.is_some() { 0.0 } else { Moments::of(&observed).mean };
            values.iter_mut().for_each(|value| *value -= mean);
            mean
        };
        let means: Vec<f64> = centred.iter_mut().map(centre).collect();
        let folds = folds(&centred, &gaps, STRETCH.max(8 * longest))?;
        let points = series.iter().map(Vec::len).sum::<usize>();
        let copies = (2 * cells.len() + FOLDS * SHORTLIST) as f64;
        let scored = folds[0].start.iter().map(Vec::len).sum::<usize>() as f64;
        let values = copies * scored + (MOST_AVERAGED * points) as f64;
        let what = || "choosing the window and rank".into();
        budget::require_memory(values, what, "pass `window` and `rank`")?;

        let (chosen, unsettled) = self.choose(cells, &folds, job)?;
        centred.iter_mut().for_each(|values| interpolate(values));
        let fill = |own: &mut Job, k: usize| chosen[k].repeat(centred.clone(), &gaps, solved, own);
        let fills = job.map(chosen.len(), || job.nested(), fill)?;
        for (i, (values, gaps)) in series.iter_mut().zip(&gaps).enumerate() {
            for &t in gaps {
                let shares = fills.iter().map(|fill| fill.series[i][t] / fills.len() as f64);
                values[t] = means[i] + shares.sum::<f64>();
            }
        }
        Ok(Limit { series, unsettled })
    }

    /// The cells to average, and their last move if more rounds than allowed would still help.
    fn choose(
        &self,
        cells: Vec<Iteration>,
        folds: &[Fold],
        job: &Job,
    ) -> Result<(Vec<Iteration>, Option<f64>)> {
        let new = |cell| Trial { cell, filled: Vec::new(), errors: Vec::new() };
        let mut rounds = FIRST_ROUNDS.min(self.most_rounds);
        let mut trials: Vec<Trial> = cells.into_iter().map(new).collect();
        trials = advance(&trials, enough(folds, HIDDEN_TO_SCREEN), 1, job)?;
        trials.truncate(SHORTLIST);
        let (mut chosen, mut least) = (Vec::new(), f64::INFINITY);
        loop {
            trials = advance(&trials, folds, rounds, job)?;
            let (members, loss) = average(&trials);
            if loss >= WORTH_ROUNDS * least {
                return Ok((chosen, None));
            }
            let falling = loss <= STILL_FALLING * least;
            (chosen, least) = (members.iter().map(|&k| trials[k].cell).collect(), loss);
            if rounds == self.most_rounds {
                let moves = members.iter().flat_map(|&k| &trials[k].filled).filter(|_| falling);
                return Ok((chosen, moves.filter_map(|limit| limit.unsettled).reduce(f64::max)));
            }
            let best = trials[0].loss();
            trials.retain(|trial| trial.loss() <= HOPELESS * best);
            rounds = (2 * rounds).min(self.most_rounds);
        }
    }

    /// Windows of 3, 4, 6, 9, 12, 18, 24, ..., with ranks that rise by half, as far as they fit.
    fn cells(&self, series: &[Vec<f64>], gaps: &[Vec<usize>]) -> Result<Vec<Iteration>> {
        let lengths: Vec<usize> = series.iter().map(Vec::len).collect();
        let half = lengths.iter().min().map_or(0, |shortest| shortest.div_ceil(2));
        let widest = gaps.iter().flat_map(|gaps| runs(gaps)).max().unwrap_or(0);
        let wanted = LONG_WINDOW.max(3 * widest).max(2 * self.period);
        let most = wanted.max(4 * self.rank.unwrap_or(0)).min(half).max(2);
        let ladder = (0..).flat_map(|k| [3 << k, (9 << k) / 2]).take_while(|&window| window < most);
        let windows = self.window.map_or_else(|| ladder.chain([most]).collect(), |only| vec![only]);

        let highest = LONG_WINDOW / 2 * self.layout.stack_size(series.len()).min(3);
        let ranks = std::iter::successors(Some(1), |rank| Some(rank + (rank / 2).max(1)));
        let ranks = ranks.take_while(|&rank| rank <= highest);
        let ranks = self.rank.map_or_else(|| ranks.collect(), |only| vec![only]);
        let (layout, tolerance) = (self.layout, self.tolerance);
        let cell = |window, rank| Iteration { window, rank, layout, tolerance, most_rounds: 0 };
        let mut cells = Vec::new();
        for &window in &windows {
            let last = checked_blocks(&lengths, window, layout)?.pop().expect("there is a series");
            let side = last.rows.end.min(last.columns.end);
            // Nearer to full rank, the first guess all but stands.
            let fits =
                |rank: usize| if self.rank.is_some() { rank < side } else { 4 * rank <= 3 * side };
            cells.extend(ranks.iter().filter(|&&rank| fits(rank)).map(|&rank| cell(window, rank)));
        }
        if cells.is_empty() {
            return Err(Error::Invalid(format!(
                "`rank={}` is too high for any window of these series: lower it, or leave it out",
                ranks[0]
            )));
        }
        Ok(cells)
    }
}

impl Trial {
    fn loss(&self) -> f64 {
        self.errors.iter().map(|error| error * error).sum()
    }

    /// The trial after so many `rounds` in each of the folds.
    fn advanced(&self, folds: &[Fold], rounds: usize, job: &Job) -> Result<Self> {
        let (mut filled, mut errors) = (Vec::new(), Vec::new());
        for (k, fold) in folds.iter().enumerate() {
            let run = |start: &PerSeries, most_rounds| {
                Iteration { most_rounds, ..self.cell }.repeat(
                    start.clone(),
                    &fold.gaps,
                    solved,
                    job,
                )
            };
            let limit = match self.filled.get(k) {
                None => run(&fold.start, rounds)?,
                Some(limit) if self.cell.most_rounds == rounds => limit.clone(),
                Some(limit) => run(&limit.series, rounds - self.cell.most_rounds)?,
            };
            errors
                .extend(fold.hidden.iter().map(|&(i, t, y, unit)| (limit.series[i][t] - y) / unit));
            filled.push(limit);
        }
        Ok(Self { cell: Iteration { most_rounds: rounds, ..self.cell }, filled, errors })
    }
}

/// Every trial after so many `rounds`, the best first.
fn advance(trials: &[Trial], folds: &[Fold], rounds: usize, job: &Job) -> Result<Vec<Trial>> {
    let step = |own: &mut Job, k: usize| trials[k].advanced(folds, rounds, own);
    let mut trials = job.map(trials.len(), || job.nested(), step)?;
    trials.sort_by(|a, b| a.loss().total_cmp(&b.loss()));
    Ok(trials)
}

/// The trials to average, each the best addition to those before it, and the loss of their average.
fn average(trials: &[Trial]) -> (Vec<usize>, f64) {
    let (mut members, mut sums) = (Vec::new(), vec![0.0; trials[0].errors.len()]);
    let (mut loss, mut least) = (f64::INFINITY, f64::INFINITY);
    while members.len() < MOST_AVERAGED {
        let with = |k: usize| {
            let squares = sums.iter().zip(&trials[k].errors).map(|(sum, e)| f64::powi(sum + e, 2));
            (squares.sum::<f64>() / ((members.len() + 1) as f64).powi(2), k)
        };
        let others = (0..trials.len()).filter(|k| !members.contains(k));
        let best = others.map(with).min_by(|a, b| a.0.total_cmp(&b.0));
        let Some((next, k)) = best.filter(|best| best.0 <= DILUTED * least) else { break };
        sums.iter_mut().zip(&trials[k].errors).for_each(|(sum, error)| *sum += error);
        members.push(k);
        (loss, least) = (next, least.min(next));
    }
    (members, loss)
}
