//! From the decomposition at an origin to the forecasts that the visitor reads.

use super::origin::{Forecasts, Origin, OriginFit};
use super::panel::Embedding;
use super::recurrent::Recurrent;
use super::slack::Slack;
use super::sweep::{Method, Sweep};
use super::vector::Vector;
use super::weighted::Weighted;
use crate::kernels::scale::{rank_above, rounding_level};
use crate::kernels::simd::{Isa, Matrix};
use crate::runtime::{Job, Result};

pub struct Forecasters<'a, S: Isa> {
    isa: S,
    sweep: &'a Sweep<'a>,
    embedding: &'a Embedding,
    /// The job that shows the progress, and what each fit before the first origin adds to it.
    progress: (&'a Job, u64),
    visit: &'a mut dyn FnMut(&mut Origin),
    slack: Slack<S>,
    recurrent: Option<Recurrent<S>>,
    vector: Option<Vector<S>>,
    weighted: Option<Weighted<'a, S>>,
    by_method: Vec<Forecasts>,
    singular_values: Vec<f64>,
}

impl<'a, S: Isa> Forecasters<'a, S> {
    pub fn new(
        isa: S,
        sweep: &'a Sweep,
        embedding: &'a Embedding,
        job: &'a Job,
        visit: &'a mut dyn FnMut(&mut Origin),
    ) -> Self {
        let blank = |_| Forecasts::new(sweep.targets, sweep.steps, sweep.ranks(), embedding.unit);
        let early = sweep.origins.start - sweep.fitted().start;
        Self {
            isa,
            sweep,
            embedding,
            progress: (job, sweep.early_operations() as u64 / early.max(1) as u64),
            visit,
            slack: Slack::new(isa, embedding.blocks.len(), sweep.ranks()),
            recurrent: None,
            vector: None,
            weighted: None,
            by_method: sweep.methods.iter().map(blank).collect(),
            singular_values: Vec::new(),
        }
    }

    /// Whether the visitor still reads any rank.
    pub fn are_wanted(&self) -> bool {
        self.by_method.iter().any(Forecasts::is_wanted)
    }

    /// Forecasts from a training length, given U as `OriginFit` describes it, and visits the origin.
    /// A fit before the first origin only serves the weights.
    pub fn forecast(
        &mut self,
        length: usize,
        (vectors, components): (&Matrix<S>, usize),
        values: &[f64],
        job: &Job,
    ) -> Result<()> {
        let (isa, embedding) = (self.isa, self.embedding);
        self.slack.update(vectors, &embedding.blocks, components);
        let fit = OriginFit { embedding, length, vectors, components, slack: &self.slack };
        let columns = self.sweep.panel.columns(self.sweep.window, length);
        let numerical_rank = rank_above(values, rounding_level(values[0], embedding.rows, columns));
        let is_early = length < self.sweep.origins.start;
        for (method, out) in self.sweep.methods.iter().zip(&mut self.by_method) {
            match method {
                Method::Weighted => self
                    .weighted
                    .get_or_insert_with(|| Weighted::new(isa, self.sweep, embedding, out))
                    .forecast(&fit, numerical_rank, out, job),
                _ if is_early => Ok(()),
                Method::Recurrent => out.fill(numerical_rank, |out| {
                    self.recurrent
                        .get_or_insert_with(|| Recurrent::new(isa, embedding, out))
                        .forecast(&fit, out, job)
                }),
                Method::Vector => out.fill(numerical_rank, |out| {
                    self.vector
                        .get_or_insert_with(|| Vector::new(isa, &fit, out))
                        .forecast(&fit, out, job)
                }),
            }?;
        }
        if is_early {
            self.progress.0.advance(self.progress.1);
            return Ok(());
        }
        self.singular_values.clear();
        self.singular_values.extend(values.iter().map(|value| value * embedding.unit));
        let (by_method, singular_values) = (&mut self.by_method[..], &self.singular_values[..]);
        (self.visit)(&mut Origin { length, by_method, singular_values });
        Ok(())
    }
}
