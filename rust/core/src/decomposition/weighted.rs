//! The weights of the weighted recurrent forecast.
//!
//! The model is refitted at each origin in the last third of the data. The weight of step j is the
//! median of actual / forecast at that step, with the earlier weights already applied: plain
//! ratios would count the same bias again at every step.

use super::fit::{Decomposition, Settings};
use super::forecast::{Request, Weights};
use super::recurrence::Recurrence;
use crate::kernels::scale::ROUNDING;
use crate::kernels::statistics::quantile;
use crate::runtime::{Error, Job, Result, budget};
use crate::trajectory::PerSeries;

/// One refit, in its own units.
struct Origin {
    recurrence: Recurrence,
    paths: PerSeries,
    /// The values that followed, as far as they are needed and known.
    actual: PerSeries,
    next: Vec<f64>,
}

impl Decomposition {
    pub(super) fn step_weights(&self, request: &Request, job: &Job) -> Result<Weights> {
        let mut origins = self.origins(request, job)?;
        let mut values = vec![vec![1.0; request.steps]; self.series().len()];
        let estimated = origins.iter().map(|origin| origin.actual[0].len()).max().unwrap_or(0);
        let mut ratios = Vec::new();
        for step in 0..estimated {
            origins.retain(|origin| step < origin.actual[0].len());
            for origin in &mut origins {
                job.check()?;
                origin.recurrence.next(&origin.paths, &mut origin.next);
            }
            for (series, weights) in values.iter_mut().enumerate() {
                let known = origins.iter().filter(|origin| origin.next[series].abs() > ROUNDING);
                ratios.clear();
                ratios.extend(known.map(|o| o.actual[series][step] / o.next[series]));
                ratios.retain(|ratio| ratio.is_finite());
                weights[step] = if ratios.is_empty() { 1.0 } else { quantile(&mut ratios, 0.5) };
                for origin in &mut origins {
                    origin.paths[series].push(weights[step] * origin.next[series]);
                }
            }
        }
        Ok(Weights { values, estimated })
    }

    /// The origins at which the model can be fitted and has a recurrence.
    fn origins(&self, request: &Request, job: &Job) -> Result<Vec<Origin>> {
        let shortest = self.series().iter().map(Vec::len).min().unwrap_or(0);
        let (count, settings) = (shortest / 3, self.refit_settings(&request.components));
        let what = || format!("a weighted forecast, which refits at {count} origins,");
        let fix = "use `method='recurrent'`, or only the end of the series";
        let each =
            (2 * self.trajectory.rows() + 3 * request.steps.min(count)) * self.series().len();
        budget::require_memory(count as f64 * each as f64, what, fix)?;
        let operations = count as f64 * self.refit_operations(settings)?;
        budget::require_time(operations, job.threads(), what, fix)?;
        job.announce(count as u64);
        let refit = |nested: &mut Job, index: usize| {
            let origin = self.origin(index + 1, settings, request, nested);
            job.advance(1);
            match origin {
                Err(Error::OutOfRange { .. } | Error::NoRecurrence(_)) => Ok(None),
                other => other.map(Some),
            }
        };
        let origins: Vec<_> =
            job.map(count, || job.nested(), refit)?.into_iter().flatten().collect();
        if origins.is_empty() {
            return Err(Error::NoRecurrence(format!(
                "no origin in the last third of the {shortest} points has a forecast with \
                 `window={}` and `rank={}`, so there is nothing to weigh; lower them, or use \
                 `method='recurrent'`",
                settings.window,
                request.components.len()
            )));
        }
        Ok(origins)
    }

    /// The fit to all but the last `hidden` points of each series.
    fn origin(
        &self,
        hidden: usize,
        settings: Settings,
        request: &Request,
        job: &Job,
    ) -> Result<Origin> {
        let (past, future): (Vec<_>, Vec<_>) =
            self.series().iter().map(|values| values.split_at(values.len() - hidden)).unzip();
        if past.iter().any(|values| values.len() <= settings.window) {
            return Err(Error::NoRecurrence("the window is too long for this origin".into()));
        }
        let fit = Decomposition::new(&past, settings, job)?;
        let (signal, recurrence) = fit.recurrence(&request.components, request.estimator, job)?;
        let paths = fit.tails(&signal, &recurrence, request.base, job)?;
        let actual = future.iter().zip(&fit.moments).map(|(values, moments)| {
            let known = values.iter().take(request.steps);
            known.map(|&value| moments.standardize(value) / fit.trajectory.scale()).collect()
        });
        Ok(Origin { recurrence, paths, actual: actual.collect(), next: vec![0.0; past.len()] })
    }
}
