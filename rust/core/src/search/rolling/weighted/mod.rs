//! Weighted recurrent forecasts of every rank at once.
//!
//! The weights of an origin come from refits at the origins in the last third of its data, as in
//! `decomposition::weighted`. Neighbouring origins share nearly all of those, so the sweep starts
//! that much earlier, fits each once, and keeps a `history`. The weights themselves cannot be
//! shared: each step's is a `median` over paths to which that origin's earlier weights apply.

mod history;
mod median;

use self::history::History;
pub use self::history::Shape;
pub use self::median::LARGEST_NETWORK;
use self::median::Medians;
use super::origin::{Forecasts, OriginFit};
use super::panel::Embedding;
use super::recurrent::Recurrent;
use super::sweep::Sweep;
use crate::kernels::scale::{ROUNDING, power_of_two};
use crate::kernels::simd::{Isa, Lanes, kernel, strips};
use crate::runtime::{Job, Result};

pub struct Weighted<'a, S: Isa> {
    isa: S,
    sweep: &'a Sweep<'a>,
    shape: Shape,
    recurrent: Recurrent<S>,
    /// One for each stack with a target.
    histories: Vec<History<S>>,
    /// The scale of a single fit at each origin so far. A forecast that is rounding error on that
    /// scale gives no ratio.
    scales: Vec<f64>,
    /// One after another: that of the scored origin, and those of the origins before it.
    paths: Vec<Lanes<S>>,
    medians: Medians<S>,
}

impl<'a, S: Isa> Weighted<'a, S> {
    pub fn new(isa: S, sweep: &'a Sweep, embedding: &Embedding, out: &Forecasts) -> Self {
        let (shape, most) = (sweep.record_shape(), sweep.refits(sweep.origins.end - 1));
        let history = |_| History::new(isa, shape, most + 1, strips(out.ranks));
        Self {
            isa,
            sweep,
            shape,
            recurrent: Recurrent::new(isa, embedding, out),
            histories: (0..out.targets.div_ceil(shape.blocks)).map(history).collect(),
            scales: Vec::new(),
            paths: isa.zeros((most + 1) * shape.path()),
            medians: Medians::new(isa, most),
        }
    }

    /// Records an origin, and forecasts from it if it is scored. It must see every one in turn.
    pub fn forecast(
        &mut self,
        fit: &OriginFit<S>,
        numerical_rank: usize,
        out: &mut Forecasts,
        job: &Job,
    ) -> Result<()> {
        out.fill(numerical_rank, |out| {
            self.recurrent.each_strip(fit, out, job, |recurrent, stack, strip, _| {
                let record = self.histories[stack].record_mut(strip, fit.length);
                let (parts, coefficients) = record.split_at_mut(self.shape.path());
                recurrent.tail_parts(fit, strip, parts);
                recurrent.newest_coefficients(fit, strip, coefficients);
            })
        })?;
        let columns = self.sweep.panel.columns(self.sweep.window, fit.length);
        for history in &mut self.histories {
            history.complete(fit.length, numerical_rank.min(out.ranks), columns);
        }
        self.note_scale(fit);
        if fit.length < self.sweep.origins.start {
            return Ok(());
        }
        // Ranks that are the same here may have differed at an earlier origin, so none is copied.
        out.fill(out.ranks, |out| {
            let blocks = self.shape.blocks;
            for stack in 0..self.histories.len() {
                let targets = stack * blocks..out.targets.min((stack + 1) * blocks);
                for strip in 0..strips(out.ranks) {
                    if targets.clone().any(|target| out.is_due(target, strip)) {
                        self.weigh(fit, stack, strip, out, job)?;
                    }
                }
            }
            Ok(())
        })
    }

    fn note_scale(&mut self, fit: &OriginFit<S>) {
        let (known, last) = (fit.embedding.known(fit.length), self.scales.last());
        let unseen = known.iter().flat_map(|y| &y[last.map_or(0, |_| y.len() - 1)..]);
        // The least normal number keeps a start of zeros from counting as a scale of 1.
        self.scales.push(power_of_two(unseen.chain(last).chain(&[f64::MIN_POSITIVE])));
    }

    /// Advances the paths of all the origins together, and finds each step's weights on the way.
    #[inline(never)]
    fn weigh(
        &mut self,
        fit: &OriginFit<S>,
        stack: usize,
        strip: usize,
        out: &mut Forecasts,
        job: &Job,
    ) -> Result<()> {
        let (isa, shape, refits) = (self.isa, self.shape, self.sweep.refits(fit.length));
        let records: Vec<_> =
            self.histories[stack].back_from(strip, fit.length).take(refits + 1).collect();
        let (own, earlier) = self.paths[..records.len() * shape.path()].split_at_mut(shape.path());
        kernel!(isa, {
            let (nan, infinity) = (isa.splat(f64::NAN), isa.splat(f64::INFINITY));
            // A rank has no forecast unless it had one at some earlier origin.
            let mut one_or_nan = nan;
            for record in &records[1..] {
                one_or_nan = record[0].abs().if_below(infinity, isa.splat(1.0), one_or_nan);
            }
            for step in 0..shape.steps {
                job.check()?;
                // Only the origins more than `step` points back know what this step should give.
                let skipped = step.min(refits);
                let paths = &mut earlier[skipped * shape.path()..];
                let scales = &self.scales[..self.scales.len() - 1 - skipped];
                shape.advance(isa, records[0], step, own);
                for (path, record) in paths.chunks_mut(shape.path()).zip(&records[1 + skipped..]) {
                    shape.advance(isa, record, step, path);
                }
                for (b, block) in fit.embedding.blocks.iter().enumerate() {
                    let known = fit.embedding.columns(stack, fit.length) + block.window() - 1;
                    let actual = fit.embedding.series(stack, b)[..known].iter().rev();
                    let place = step * shape.blocks + b;
                    let cases = paths.chunks(shape.path()).zip(actual).zip(scales.iter().rev());
                    for (ratio, ((path, &actual), scale)) in
                        self.medians.values.iter_mut().zip(cases)
                    {
                        let (floor, next) = (isa.splat(ROUNDING * scale), path[place]);
                        *ratio = floor.if_below(next.abs(), isa.splat(actual) / next, nan);
                    }
                    let weight = self.medians.take(refits - skipped, 1.0);
                    for path in paths.chunks_mut(shape.path()) {
                        path[place] = (path[place] * weight).flushed();
                    }
                    own[place] = (own[place] * weight).flushed();
                    let target = fit.embedding.series_index(stack, b);
                    if target < out.targets {
                        out.set(isa, target, step, strip, own[place] * one_or_nan);
                    }
                }
            }
            Ok(())
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::{Method, Panel};
    use crate::trajectory::Layout;

    #[test]
    fn the_fits_before_the_first_origin_show_as_progress_and_are_not_visited() {
        let y: Vec<f64> = (0..80).map(|t| f64::from(t * t).sin()).collect();
        let sweep = Sweep {
            panel: Panel { series: &[&y], lead: 0, layout: Layout::Horizontal },
            window: 20,
            max_rank: 5,
            origins: 72..75,
            steps: 2,
            methods: &[Method::Weighted],
            targets: 1,
            complete: false,
        };
        assert_eq!(sweep.fitted(), 48..75);
        let (job, mut visited) = (Job::new(1), Vec::new());
        job.announce(2 * sweep.early_operations() as u64);
        sweep.run(&job, &mut |origin| visited.push(origin.length)).unwrap();
        assert_eq!(visited, [72, 73, 74]);
        assert!((job.status().fraction() - 0.5).abs() < 1e-3);
    }
}
