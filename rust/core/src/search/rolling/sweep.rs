//! The loop over origins, with its checks and its cost.

use std::ops::Range;

use super::origin::{Forecasts, Origin, OriginFit};
use super::panel::{Embedding, Panel};
use super::recurrent::Recurrent;
use super::slack::Slack;
use super::vector::Vector;
use crate::kernels::scale::{rank_above, rounding_level};
use crate::kernels::simd::{Isa, with_isa};
use crate::runtime::budget::require_memory;
use crate::runtime::{Job, Result, choice, require_range};
use crate::svd::left_basis;
use crate::trajectory::Trajectory;

choice! {
    /// How a rolling forecast moves on from its origin.
    Method, "method", {
        /// A linear recurrence continues the reconstruction.
        Recurrent = "recurrent",
        /// Whole lag vectors are continued in the subspace, and then averaged.
        Vector = "vector",
    }
}

#[derive(Debug, Clone)]
pub struct Sweep<'a> {
    pub panel: Panel<'a>,
    pub window: usize,
    /// `usize::MAX` for every rank.
    pub max_rank: usize,
    /// Training lengths of the target. The last may be its whole length.
    pub origins: Range<usize>,
    pub steps: usize,
    pub methods: &'a [Method],
    /// How many of the series, from the first on, are forecast. Each goes on from its own end.
    pub targets: usize,
}

impl Sweep<'_> {
    /// Ranks 1 to this are forecast. A rank above the number of columns has no subspace.
    pub fn ranks(&self) -> usize {
        let columns = self.panel.columns(self.window, self.origins.start);
        self.max_rank.min(self.panel.most_ranks(self.window)).min(columns)
    }

    /// An estimate of the floating-point operations.
    pub fn operations(&self) -> f64 {
        let (m, r) = (self.panel.rows(self.window) as f64, self.ranks() as f64);
        let (blocks, steps) = (self.panel.stack_size() as f64, self.steps as f64);
        let window = m / blocks;
        let target_stacks = self.targets.div_ceil(self.panel.stack_size()) as f64;
        let forecast = |method: &Method| match method {
            Method::Recurrent => target_stacks * m * r * (3.0 * window + 2.0 * blocks * steps),
            Method::Vector => {
                let round = (r * r * r / 1.5).min(0.41 * m * m * m) + 8.0 * blocks * r * r;
                blocks.min(self.targets as f64) * (window + steps) * round
            }
        };
        let update = self.panel.series.len() as f64 / blocks * m * m * (2.0 * m + 100.0);
        let slack = 4.0 * blocks.powi(3) * r;
        let origin = update + slack + self.methods.iter().map(forecast).sum::<f64>();
        let columns = self.panel.columns(self.window, self.origins.start) as f64;
        m * m * (2.0 * columns + 12.0 * m) + self.origins.len() as f64 * origin
    }

    /// An estimate of the numbers held at once.
    pub fn memory(&self) -> f64 {
        let (m, blocks) = (self.panel.rows(self.window) as f64, self.panel.stack_size() as f64);
        let per_rank = (self.steps * self.methods.len()) as f64 * self.targets as f64
            + self.targets as f64 * m
            + blocks * (blocks + self.steps as f64);
        7.0 * m * m + per_rank * (self.ranks() + 8) as f64
    }

    pub fn validate(&self) -> Result<()> {
        let usable = self.panel.usable_length();
        let Range { start, end } = self.origins;
        require_range("targets", self.targets, 1..=self.panel.series.len(), String::new)?;
        require_range("origin", start, 1..=end.saturating_sub(1), String::new)?;
        require_range("origin", end - 1, start..=usable, String::new)?;
        require_range("steps", self.steps, 1..=1 << 40, String::new)?;
        require_range("max_rank", self.max_rank, 1..=usize::MAX, String::new)?;
        let shortest = self.panel.shortest(start);
        require_range("window", self.window, 2..=shortest.saturating_sub(1), || {
            format!("when the first fit has {shortest} points")
        })
    }

    /// Calls `visit` at each origin in turn, on this thread.
    pub fn run(&self, job: &Job, visit: &mut dyn FnMut(&mut Origin)) -> Result<()> {
        self.validate()?;
        let what = || format!("forecasting {} steps with window {}", self.steps, self.window);
        require_memory(self.memory(), what, "use a shorter window or fewer steps")?;
        with_isa!(isa => self.run_on(isa, job, visit))
    }

    fn run_on<S: Isa>(&self, isa: S, job: &Job, visit: &mut dyn FnMut(&mut Origin)) -> Result<()> {
        let embedding = Embedding::new(self.panel, self.window, self.origins.end - 1);
        // The one true SVD. It is scaled anew, since later values may dwarf those that it sees.
        let first = embedding.known(self.origins.start);
        let mut basis =
            left_basis(isa, &Trajectory::new(&first, self.window, self.panel.layout)?, job)?;
        let mut slack = Slack::new(isa, embedding.blocks.len(), self.ranks());
        let blank = |_| Forecasts::new(self.targets, self.steps, self.ranks(), embedding.unit);
        let mut by_method: Vec<_> = self.methods.iter().map(blank).collect();
        let (mut recurrent, mut vector) = (None, None);
        let mut column = vec![0.0; embedding.rows];
        let mut singular_values = vec![0.0; embedding.rows];
        for length in self.origins.clone() {
            job.check()?;
            if length > self.origins.start {
                for stack in 0..embedding.stacks() {
                    embedding.copy_last_column(stack, length, &mut column);
                    basis.append(&column);
                }
            }
            slack.update(&basis.vectors, &embedding.blocks, embedding.rows);
            let (vectors, components) = (&basis.vectors, embedding.rows);
            let fit =
                OriginFit { embedding: &embedding, length, vectors, components, slack: &slack };
            let columns = self.panel.columns(self.window, length);
            let rounding = rounding_level(basis.values[0], embedding.rows, columns);
            let numerical_rank = rank_above(&basis.values, rounding);
            for (method, out) in self.methods.iter().zip(&mut by_method) {
                out.fill(numerical_rank, |out| match method {
                    Method::Recurrent => recurrent
                        .get_or_insert_with(|| Recurrent::new(isa, &embedding, out))
                        .forecast(&fit, out, job),
                    Method::Vector => vector
                        .get_or_insert_with(|| Vector::new(isa, &fit, out))
                        .forecast(&fit, out, job),
                })?;
            }
            for (unscaled, value) in singular_values.iter_mut().zip(&basis.values) {
                *unscaled = value * embedding.unit;
            }
            visit(&mut Origin {
                length,
                by_method: &mut by_method,
                singular_values: &singular_values,
            });
            if !by_method.iter().any(Forecasts::is_wanted) {
                break;
            }
        }
        Ok(())
    }
}
