//! Tunes the window and rank of many targets, each alone, with a partner, or with a placebo of it.

use std::collections::BTreeSet;
use std::collections::hash_map::{Entry, HashMap};
use std::ops::RangeInclusive;

use super::links::check_pair;
use super::placebo::NullModel;
use super::sample::Sample;
use crate::kernels::random::stream;
use crate::kernels::statistics::Moments;
use crate::runtime::budget::{require_memory, require_time, seconds};
use crate::runtime::{Error, Job, Result, require_range};
use crate::search::{Cell, Choice, Leader, Loss, Method, Panel, Search, default_windows};
use crate::trajectory::Layout;

const SHRINK: &str = "pass fewer series, `leads` or `placebos`, or fewer and shorter `windows`";
/// A few large contests are cut into parts, so that every thread stays busy to the end.
const PARTS_PER_THREAD: usize = 64;
/// About how much of the whole tables' work is left once losing cells are dropped, on monthly data.
const SHARE_AFTER_DROPPING: f64 = 0.5;

/// Many searches over the same series, with the settings that they share.
#[derive(Debug, Clone)]
pub struct PairSearch {
    /// They start together.
    pub series: Vec<Vec<f64>>,
    /// How a target and its partner are put together.
    pub layout: Layout,
    /// `None` for each trial's default ones.
    pub windows: Option<Vec<usize>>,
    /// The ranks to try, as far as each window has them.
    pub ranks: RangeInclusive<usize>,
    /// How many of a trial's last points are forecast.
    pub test_size: usize,
    /// The steps ahead. Each gets its own best cell.
    pub horizons: Vec<usize>,
    /// Each gets its own best cell.
    pub methods: Vec<Method>,
    /// What the best cell has least of.
    pub loss: Loss,
    /// The season that placebos keep.
    pub period: usize,
    /// Whether a partner is brought to the target's mean and spread before the test span.
    pub standardize: bool,
    /// Series whose effect on a partner its placebos keep. They start with the others.
    pub given: Vec<Vec<f64>>,
    /// Chooses the placebos.
    pub seed: u64,
}

/// One search: of a target alone, with a partner, or with a placebo of it.
#[derive(Debug, Clone, Copy)]
pub struct Trial {
    /// An index into [`PairSearch::series`].
    pub target: usize,
    /// The points of the target that the search sees.
    pub length: usize,
    /// Another index, or `None` for the target alone.
    pub partner: Option<usize>,
    /// When t points of the target are known, t + lead of the partner are.
    pub lead: isize,
    /// The number of the partner's placebo; 0 is the partner itself.
    pub placebo: usize,
    /// Whether the partner is scored too, from the same decompositions.
    pub mutual: bool,
    /// Whether it joins the contest of the trial before it. Of a contest, only the least loss for
    /// each method and horizon is wanted, so a trial that does not win gets no cell there.
    /// A tie goes to the earlier trial.
    pub rival: bool,
}

/// A target, its length, a partner and a lead.
type Pairing = (usize, usize, usize, isize);
type Models = HashMap<Pairing, NullModel>;

impl Trial {
    fn pairing(&self) -> Pairing {
        (self.target, self.length, self.partner.unwrap_or(self.target), self.lead)
    }

    fn scored(&self) -> usize {
        1 + usize::from(self.mutual)
    }
}

/// Trials that compete, and the leader for each of their tables and horizons.
struct Contest<'a> {
    trials: &'a [Trial],
    leaders: Vec<Leader>,
}

/// A trial with its chosen cell, whose forecasts are wanted.
#[derive(Debug, Clone, Copy)]
pub struct TunedTrial {
    /// The series.
    pub trial: Trial,
    /// The window and rank.
    pub cell: Cell,
    /// The method for which the cell was chosen.
    pub method: Method,
    /// How many steps ahead each forecast looks.
    pub horizon: usize,
}

/// The best cell by series scored, then by method, then by horizon.
pub type Choices = Vec<Option<Choice>>;

impl PairSearch {
    /// The cells of least loss in each trial. Cells that can no longer win are dropped on the way.
    pub fn tune(&self, trials: &[Trial], job: &Job) -> Result<Vec<Choices>> {
        job.announce(self.validate(trials, job.threads())? as u64);
        let models = self.null_models(trials, job)?;
        let contests = trials.chunk_by(|a, b| b.rival && a.mutual == b.mutual);
        let contests: Vec<_> = contests.map(|trials| self.contest(trials)).collect();
        let parts = (PARTS_PER_THREAD * job.threads()).div_ceil(contests.len().max(1));
        let task = |_: &mut (), k: usize| {
            self.tune_part(&contests[k / parts], k % parts, parts, &models, job)
        };
        job.map(contests.len() * parts, || (), task)?;
        let winners = contests.iter().flat_map(|contest| {
            (0..contest.trials.len()).map(|index| self.choices(contest, index))
        });
        Ok(winners.collect())
    }

    /// About how long `tune` takes. Fails where that would refuse the trials.
    pub fn seconds(&self, trials: &[Trial], threads: usize) -> Result<f64> {
        Ok(seconds(SHARE_AFTER_DROPPING * self.validate(trials, threads)?, threads))
    }

    /// Each tuned trial's forecast from every origin of the test span, and then of `holdout` more.
    pub fn forecasts(
        &self,
        tuned: &[TunedTrial],
        holdout: usize,
        job: &Job,
    ) -> Result<Vec<Vec<f64>>> {
        tuned.iter().try_for_each(|each| self.check_trial(&each.trial, holdout))?;
        let models = self.null_models(tuned.iter().map(|each| &each.trial), job)?;
        let task = |_: &mut (), index: usize| {
            let TunedTrial { trial, cell, method, horizon } = tuned[index];
            let partner = self.prepared_partner(&trial, &models, holdout);
            let series = self.panel_series(&trial, partner.as_deref(), holdout);
            let search = Search {
                test_size: self.test_size + holdout,
                horizons: &[horizon],
                methods: &[method],
                targets: 1,
                ..self.search(&trial, &series, &[])
            };
            Ok(search.forecasts(cell.window, cell.rank..=cell.rank, job)?.swap_remove(0))
        };
        job.map(tuned.len(), || (), task)
    }

    /// The target and any partner or placebo as a trial searches them, for a loss scored elsewhere.
    pub fn series_of(&self, trial: &Trial, job: &Job) -> Result<Vec<Vec<f64>>> {
        self.check_trial(trial, 0)?;
        let partner = self.prepared_partner(trial, &self.null_models([trial], job)?, 0);
        let series = self.panel_series(trial, partner.as_deref(), 0);
        Ok(series.into_iter().map(<[f64]>::to_vec).collect())
    }

    /// The model behind the placebos of each pair that has any.
    fn null_models<'a>(
        &self,
        trials: impl IntoIterator<Item = &'a Trial>,
        job: &Job,
    ) -> Result<Models> {
        let with_placebos = trials.into_iter().filter(|t| t.placebo != 0 && t.partner.is_some());
        let pairs = Vec::from_iter(with_placebos.map(Trial::pairing).collect::<BTreeSet<_>>());
        let fit = |_: &mut (), index: usize| {
            let (target, length, partner, lead) = pairs[index];
            // A placebo must not rest on points that the search may not see.
            let (target, partner) = (&self.series[target][..length], &self.series[partner]);
            let sample = Sample::at_lead(target, partner, &self.given, lead, self.period);
            Ok((pairs[index], NullModel::fit(&sample)))
        };
        Ok(job.map(pairs.len(), || (), fit)?.into_iter().collect())
    }

    fn contest<'a>(&self, trials: &'a [Trial]) -> Contest<'a> {
        let tables = self.methods.len() * trials[0].scored();
        let leaders = (0..tables * self.horizons.len()).map(|_| Leader::default()).collect();
        Contest { trials, leaders }
    }

    /// Searches every `parts`-th window of a contest, the shortest first. Short windows cost little
    /// and bound the long ones: on industrial production, this order took within 3% of the
    /// operations that knowing the least loss beforehand would.
    fn tune_part(
        &self,
        contest: &Contest,
        part: usize,
        parts: usize,
        models: &Models,
        job: &Job,
    ) -> Result<()> {
        let mut sweeps = Vec::new();
        for (index, trial) in contest.trials.iter().enumerate() {
            sweeps.extend(self.windows(trial).into_iter().map(|window| (window, index)));
        }
        sweeps.sort_unstable();
        for &(window, index) in sweeps.iter().skip(part).step_by(parts) {
            let trial = &contest.trials[index];
            let partner = self.prepared_partner(trial, models, 0);
            let series = self.panel_series(trial, partner.as_deref(), 0);
            let search = self.search(trial, &series, &[]);
            search.challenge(&contest.leaders, index, window, *self.ranks.start(), job)?;
        }
        Ok(())
    }

    /// What one trial of a finished contest has won.
    fn choices(&self, contest: &Contest, index: usize) -> Choices {
        let tables = contest.leaders.chunks(self.horizons.len());
        let scored = contest.trials[index].scored();
        let by_series = (0..scored).flat_map(|series| tables.clone().skip(series).step_by(scored));
        by_series.flatten().map(|leader| leader.choice_of(index)).collect()
    }

    /// Checks every trial and the size of them all. Returns its operations.
    fn validate(&self, trials: &[Trial], threads: usize) -> Result<f64> {
        let what = || format!("a study of {} searches", trials.len());
        let cells = (2 * self.methods.len() * self.horizons.len()) as f64;
        require_memory(12.0 * cells * trials.len() as f64, what, SHRINK)?;
        // Trials of one shape cost the same, and there are few shapes.
        let mut costs = HashMap::new();
        let mut operations = 0.0;
        for trial in trials {
            self.check_trial(trial, 0)?;
            let shape = (trial.length, trial.partner.is_some(), trial.lead, trial.mutual);
            if let Entry::Vacant(slot) = costs.entry(shape) {
                let series = self.panel_series(trial, self.raw_partner(trial), 0);
                let windows = self.windows(trial);
                let search = self.search(trial, &series, &windows);
                search.validate(threads)?;
                slot.insert(search.operations());
            }
            operations += costs[&shape];
        }
        require_time(operations, threads, what, SHRINK)?;
        Ok(operations)
    }

    fn check_trial(&self, trial: &Trial, holdout: usize) -> Result<()> {
        let last = self.series.len().saturating_sub(1);
        require_range(
            "series",
            trial.target.max(trial.partner.unwrap_or(0)),
            0..=last,
            String::new,
        )?;
        let whole: Vec<&[f64]> =
            [trial.target].iter().chain(&trial.partner).map(|&i| &self.series[i][..]).collect();
        let usable = self.panel(trial, &whole).usable_length().saturating_sub(holdout);
        require_range("length", trial.length, 1..=usable, String::new)?;
        if trial.mutual && (trial.partner.is_none() || trial.placebo != 0 || self.standardize) {
            return Err(Error::Invalid("only a partner as it was given can be scored too".into()));
        }
        if let ([target, partner], 1..) = (&whole[..], trial.placebo) {
            check_pair(target, partner, &self.given, trial.length, trial.lead, self.period)?;
        }
        Ok(())
    }

    fn raw_partner(&self, trial: &Trial) -> Option<&[f64]> {
        trial.partner.map(|index| &self.series[index][..])
    }

    /// The partner or its placebo, on the target's scale if `standardize` asks for that.
    fn prepared_partner(&self, trial: &Trial, models: &Models, holdout: usize) -> Option<Vec<f64>> {
        let seen = (trial.length + holdout).saturating_add_signed(trial.lead);
        let mut partner = self.raw_partner(trial)?[..seen].to_vec();
        if trial.placebo != 0 {
            let model = &models[&trial.pairing()];
            let known = &mut partner[trial.lead.max(0) as usize..];
            model.replace(known, &mut stream(self.seed, trial.placebo));
        }
        if self.standardize {
            let training = trial.length.saturating_sub(self.test_size);
            let target = Moments::of(&self.series[trial.target][..training]);
            let own = Moments::of(&partner[..training.saturating_add_signed(trial.lead.min(0))]);
            for y in &mut partner {
                *y = target.mean + own.standardize(*y) * target.deviation;
            }
        }
        Some(partner)
    }

    fn panel_series<'a>(
        &'a self,
        trial: &Trial,
        partner: Option<&'a [f64]>,
        holdout: usize,
    ) -> Vec<&'a [f64]> {
        [&self.series[trial.target][..trial.length + holdout]].into_iter().chain(partner).collect()
    }

    fn panel<'a>(&self, trial: &Trial, series: &'a [&'a [f64]]) -> Panel<'a> {
        Panel { series, lead: trial.lead, layout: self.layout }
    }

    fn windows(&self, trial: &Trial) -> Vec<usize> {
        self.windows.clone().unwrap_or_else(|| {
            let series = self.panel_series(trial, self.raw_partner(trial), 0);
            default_windows(&self.panel(trial, &series), self.test_size)
        })
    }

    fn search<'a>(
        &'a self,
        trial: &Trial,
        series: &'a [&'a [f64]],
        windows: &'a [usize],
    ) -> Search<'a> {
        Search {
            panel: self.panel(trial, series),
            windows,
            max_rank: *self.ranks.end(),
            test_size: self.test_size,
            horizons: &self.horizons,
            methods: &self.methods,
            targets: trial.scored(),
            loss: self.loss,
        }
    }
}
