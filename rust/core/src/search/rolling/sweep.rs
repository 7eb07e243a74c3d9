//! What a sweep forecasts, and its checks.

use std::ops::Range;

use super::origin::Origin;
use super::panel::Panel;
use super::weighted::Shape;
use crate::kernels::simd::with_isa;
use crate::runtime::budget::require_memory;
use crate::runtime::{Job, Result, choice, require_range};

choice! {
    /// How a rolling forecast moves on from its origin.
    Method, "method", {
        /// A linear recurrence continues the reconstruction.
        Recurrent = "recurrent",
        /// Whole lag vectors are continued in the subspace, and then averaged.
        Vector = "vector",
        /// Recurrent, with each step scaled by what it missed at earlier origins.
        Weighted = "weighted",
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
    /// Whether to take the complete SVD whatever it costs, and so to find every singular value.
    pub complete: bool,
}

impl Sweep<'_> {
    /// Ranks 1 to this are forecast. A rank above the number of columns has no subspace.
    pub fn ranks(&self) -> usize {
        let columns = self.panel.columns(self.window, self.origins.start);
        self.max_rank.min(self.panel.most_ranks(self.window)).min(columns)
    }

    /// How many origins before a training length give its weights: those in the last third of the
    /// data at which the window fits.
    pub(super) fn refits(&self, length: usize) -> usize {
        let shortest = self.panel.shortest(length);
        (shortest / 3).min(shortest.saturating_sub(self.window).saturating_sub(1))
    }

    /// The training lengths that are decomposed: the origins, and before them any that weights need.
    pub(super) fn fitted(&self) -> Range<usize> {
        let Range { start, end } = self.origins;
        start - if self.methods.contains(&Method::Weighted) { self.refits(start) } else { 0 }..end
    }

    /// What a weighted forecast keeps of each origin.
    pub(super) fn record_shape(&self) -> Shape {
        let blocks = self.panel.stack_size();
        // The blocks of the vertical layout are longer by the lead.
        let lead = if blocks > 1 { self.panel.lead.unsigned_abs() } else { 0 };
        Shape::new(self.steps, blocks, self.window.saturating_add(lead))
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

    /// Calls `visit` at each origin in turn, on this thread. It advances the job by its
    /// `early_operations`, and leaves the rest to the visitor.
    pub fn run(&self, job: &Job, visit: &mut dyn FnMut(&mut Origin)) -> Result<()> {
        self.validate()?;
        let what = || format!("forecasting {} steps with window {}", self.steps, self.window);
        require_memory(self.memory(), what, "use a shorter window or fewer steps")?;
        with_isa!(isa => self.route().follow(isa, self, job, visit))
    }
}
