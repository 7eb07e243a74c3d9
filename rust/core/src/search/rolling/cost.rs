//! What a sweep costs by each route, and so which one it takes.
//!
//! The costs are constants, so that the route, and with it every bit, is the same on each run.
//! They are fitted to a Zen 3 core; `benches/studies/route_choice.py` sets them beside timings.

use super::route::Route;
use super::sweep::{Method, Sweep};
use crate::runtime::budget::OPERATIONS_PER_SECOND;
use crate::svd::cost;

/// Up to so many rows the complete route is taken anyway: it is cheap there, and exact to rounding.
const ALWAYS_COMPLETE: usize = 128;
/// The most columns that a run may add. Longer runs share their first fit, but need a larger span.
const RUN_COLUMNS: [usize; 4] = [0, 8, 16, 32];

impl Sweep<'_> {
    pub(super) fn route(&self) -> Route {
        let origins = self.origins.len().max(1);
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
        decomposition + per_rank * (self.ranks() + 8) as f64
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
        let (rows, columns, origins) = (self.rows(), self.first_columns(), self.origins.len());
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
        decompositions + origins as f64 * (slack + forecasts.sum::<f64>())
    }

    /// Those of one origin.
    fn forecast_operations(&self, method: Method, route: Route) -> f64 {
        let (m, r) = (self.rows() as f64, self.ranks() as f64);
        let (blocks, steps) = (self.panel.stack_size() as f64, self.steps as f64);
        let window = m / blocks;
        match method {
            Method::Recurrent => {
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
