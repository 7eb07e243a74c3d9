//! What a sweep costs by each route, and so which one it takes.
//!
//! The costs are constants, so that the route, and with it every bit, is the same on each run.
//! They are fitted to a Zen 3 core; `benches/studies/route_choice.py` sets them beside timings.

use super::route::Route;
use super::sweep::{Method, Sweep};
use super::weighted::LARGEST_NETWORK;
use crate::kernels::simd::LANES;
use crate::runtime::budget::OPERATIONS_PER_SECOND;
use crate::svd::cost;

/// Up to so many rows the complete route is taken anyway: it is cheap there, and exact to rounding.
const ALWAYS_COMPLETE: usize = 128;
/// The most columns that a run may add. Longer runs share their first fit, but need a larger span.
const RUN_COLUMNS: [usize; 4] = [0, 8, 16, 32];

impl Sweep<'_> {
    pub(super) fn route(&self) -> Route {
        let origins = self.fitted().len().max(1);
        let leading = RUN_COLUMNS.map(|columns| Route::Leading {
            run: origins.div_ceil(origins.div_ceil(1 + columns / self.stacks())),
        });
        let cost = |route: &Route| self.operations_by(*route) as u64;
        let open = leading.into_iter().filter(|_| !self.complete && self.rows() > ALWAYS_COMPLETE);
        open.chain([Route::Complete]).min_by_key(cost).unwrap_or(Route::Complete)
    }

    /// An estimate of the time, in floating-point operations at `OPERATIONS_PER_SECOND`.
    pub fn operations(&self) -> f64 {
        self.operations_by(self.route())
    }

    /// The part of `operations` that comes before the first origin.
    pub fn early_operations(&self) -> f64 {
        let early = self.origins.start - self.fitted().start;
        if early == 0 {
            return 0.0;
        }
        (self.operations() - self.weight_operations()) * early as f64 / self.fitted().len() as f64
    }

    /// An estimate of the numbers held at once.
    pub fn memory(&self) -> f64 {
        let (m, blocks) = (self.rows() as f64, self.panel.stack_size() as f64);
        let per_rank = (self.steps * self.methods.len()) as f64 * self.targets as f64
            + 2.0 * self.targets as f64 * m
            + blocks * (blocks + self.steps as f64);
        let decomposition = match self.route() {
            Route::Complete => 7.0 * m * m,
            Route::Leading { run } => {
                let added = (run - 1) * self.stacks();
                cost::tracker_memory(self.rows(), self.first_columns(), self.ranks(), added)
            }
        };
        decomposition + per_rank * (self.ranks() + 8) as f64 + self.weight_memory()
    }

    /// The most origins that weights are found from, and the scored one; 0 without weights.
    fn weighing_origins(&self) -> f64 {
        let weighted = self.methods.contains(&Method::Weighted);
        if weighted { self.refits(self.origins.end.saturating_sub(1)) as f64 + 1.0 } else { 0.0 }
    }

    /// The ranks of every stack with a target, in whole strips.
    fn weighted_lanes(&self) -> f64 {
        let stacks = self.targets.div_ceil(self.panel.stack_size());
        stacks as f64 * self.ranks().next_multiple_of(LANES) as f64
    }

    /// The records of the origins, and the paths of one strip.
    fn weight_memory(&self) -> f64 {
        let shape = self.record_shape();
        let [steps, blocks, lags] = [shape.steps, shape.blocks, shape.lags].map(|n| n as f64);
        let records = self.weighted_lanes() * blocks * (steps + lags * blocks);
        self.weighing_origins() * (records + LANES as f64 * (steps * blocks + 2.0))
    }

    /// The paths and the medians behind the weights, at all the origins.
    fn weight_operations(&self) -> f64 {
        let origins = self.weighing_origins();
        if origins == 0.0 {
            return 0.0;
        }
        let shape = self.record_shape();
        let [steps, blocks, lags] = [shape.steps, shape.blocks, shape.lags].map(|n| n as f64);
        let median = 0.6 * origins.clamp(2.0, LARGEST_NETWORK as f64).log2().powi(2);
        // The records of many origins outgrow the caches.
        let slowdown = 1.0 + (origins / 128.0).log2().max(0.0) / 4.0;
        let each = slowdown * (20.0 + median + 3.0 * blocks * lags);
        self.origins.len() as f64 * self.weighted_lanes() * origins * steps * blocks * each
    }

    fn rows(&self) -> usize {
        self.panel.rows(self.window)
    }

    fn stacks(&self) -> usize {
        self.panel.series.len() / self.panel.stack_size()
    }

    fn first_columns(&self) -> usize {
        self.panel.columns(self.window, self.origins.start)
    }

    fn operations_by(&self, route: Route) -> f64 {
        let (rows, columns, origins) = (self.rows(), self.first_columns(), self.fitted().len());
        let (m, stacks) = (rows as f64, self.stacks());
        let decompositions = match route {
            Route::Complete => {
                let update = stacks as f64 * m * m * (2.0 * m + 100.0);
                m * m * (2.0 * columns as f64 + 12.0 * m) + origins as f64 * update
            }
            Route::Leading { run } => {
                let seconds = cost::tracker(rows, columns, self.ranks(), [run, stacks]);
                OPERATIONS_PER_SECOND * seconds * origins.div_ceil(run) as f64
            }
        };
        let slack = 4.0 * (self.panel.stack_size() as f64).powi(3) * self.ranks() as f64;
        let forecasts = self.methods.iter().map(|&method| self.forecast_operations(method, route));
        decompositions
            + origins as f64 * (slack + forecasts.sum::<f64>())
            + self.weight_operations()
    }

    /// Those of one origin.
    fn forecast_operations(&self, method: Method, route: Route) -> f64 {
        let (m, r) = (self.rows() as f64, self.ranks() as f64);
        let (blocks, steps) = (self.panel.stack_size() as f64, self.steps as f64);
        let window = m / blocks;
        match method {
            Method::Recurrent | Method::Weighted => {
                let tails = 50.0 * window.log2();
                let target_stacks = self.targets.div_ceil(self.panel.stack_size()) as f64;
                target_stacks * m * r * (tails + 2.0 * blocks * steps)
            }
            Method::Vector => {
                let round = r * r * (r / 6.0 + 12.0 * blocks);
                let components = if route == Route::Complete { m } else { r };
                2.0 * m * components * r
                    + blocks.min(self.targets as f64) * (window + steps) * round
            }
        }
    }
}
