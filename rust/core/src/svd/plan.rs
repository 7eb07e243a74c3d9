//! How many components to compute and by which solver, and whether the machine can afford it.

use super::options::{Kind, Options, Solver};
use super::{cost, lanczos, toeplitz};
use crate::runtime::{Error, Result, budget, require_range};
use crate::trajectory::Trajectory;

/// With no count given, all components are computed within these limits.
const FULL_SECONDS: f64 = 3.0;
const FULL_VALUES: f64 = 5e7;
/// Beyond them this many are, and fewer if their vectors would hold more than `LEADING_VALUES`.
const LEADING: std::ops::RangeInclusive<usize> = 10..=50;
const LEADING_VALUES: usize = 21_000_000;
/// Operations a second on the machine that the cost model was fitted on, as `budget` counts them.
const MODEL_RATE: f64 = 5e9;

/// What `decompose` will do, and about how long it will take.
#[derive(Debug, Clone, Copy)]
pub struct Plan {
    pub components: usize,
    /// Never `Auto`.
    pub solver: Solver,
    pub seconds: f64,
    /// Where the solver was left open and the dense one fits: the steps after which it is the
    /// better bet.
    pub(super) dense_after: Option<usize>,
}

impl Plan {
    /// The time in the unit of `budget::require_time`.
    pub fn operations(&self) -> f64 {
        self.seconds * MODEL_RATE
    }
}

/// How many components the full decomposition has.
pub fn most_components(trajectory: &Trajectory, options: Options) -> usize {
    let centring = options.center.components();
    let (rows, columns) = (trajectory.rows(), trajectory.columns());
    match options.kind {
        Kind::Basic => centring + (rows - centring / 2).min(columns - centring.min(1)),
        Kind::Toeplitz => centring + rows,
    }
}

/// The time and the numbers held by one solver.
struct Needs {
    seconds: f64,
    values: f64,
}

fn needs(trajectory: &Trajectory, kind: Kind, solver: Solver, count: usize) -> Needs {
    let (rows, columns) = (trajectory.rows(), trajectory.columns());
    let (fewer, more) = (rows.min(columns), rows.max(columns));
    let (short, long, computed) = match (kind, solver) {
        (Kind::Basic, _) => (fewer, more, count),
        (Kind::Toeplitz, Solver::Dense) => (rows, rows, rows),
        (Kind::Toeplitz, _) => (rows, rows, toeplitz::candidates(count).min(rows)),
    };
    let (seconds, held) = if solver == Solver::Dense {
        (cost::dense(short, long), 9 * short)
    } else {
        let capacity = lanczos::capacity(computed);
        let size = (2 * capacity).min(short);
        (cost::lanczos(short, long, computed, capacity), size + 9 * size * size / short)
    };
    Needs {
        seconds: seconds + (computed as f64 / 2.0 + 3.0) * cost::product(fewer, more),
        values: short as f64 * held as f64 + (rows + columns) as f64 * (count as f64 + 14.0),
    }
}

pub fn plan(trajectory: &Trajectory, options: Options) -> Result<Plan> {
    let (rows, columns) = (trajectory.rows(), trajectory.columns());
    if options.kind == Kind::Toeplitz && trajectory.stack().len() > 1 {
        return Err(Error::Invalid(
            "`kind='toeplitz'` is not defined for stacked series: pass `layout='horizontal'` or \
             `kind='basic'`"
                .into(),
        ));
    }
    let needs = |solver, count| needs(trajectory, options.kind, solver, count);
    let most = most_components(trajectory, options);
    let components = options.components.unwrap_or_else(|| {
        let full = needs(Solver::Dense, most);
        if options.solver == Solver::Dense
            || (full.seconds <= FULL_SECONDS && full.values <= FULL_VALUES)
        {
            return most;
        }
        (LEADING_VALUES / (rows + columns)).clamp(*LEADING.start(), *LEADING.end()).min(most)
    });
    let shape = || format!("a {rows} x {columns} trajectory matrix");
    require_range("n_components", components, 1..=most, || format!("for {}", shape()))?;

    let (dense, lanczos) = (needs(Solver::Dense, components), needs(Solver::Lanczos, components));
    let afford = |solver: Solver, needs: &Needs| {
        let what =
            || format!("the {} solver for {components} components of {}", solver.name(), shape());
        let fix = match options.solver {
            Solver::Dense => {
                "pass `solver='lanczos'` with a small `n_components`, or lower `window`"
            }
            _ => "lower `n_components` or `window`",
        };
        budget::require_memory(needs.values, what, fix)?;
        budget::require_time(needs.seconds * MODEL_RATE, 1, what, fix)
    };
    let open = options.solver == Solver::Auto && afford(Solver::Dense, &dense).is_ok();
    // Only the dense solver sees every Toeplitz vector, and so orders them with certainty.
    let certain = options.kind == Kind::Toeplitz && dense.seconds <= FULL_SECONDS;
    let (solver, needs) = match options.solver {
        Solver::Dense => (Solver::Dense, &dense),
        Solver::Auto if open && (certain || dense.seconds <= lanczos.seconds) => {
            (Solver::Dense, &dense)
        }
        _ => (Solver::Lanczos, &lanczos),
    };
    afford(solver, needs)?;
    let step = cost::lanczos_step(rows.min(columns), rows.max(columns), components);
    let dense_after = open.then(|| (dense.seconds / step).min(lanczos::MOST_STEPS as f64) as usize);
    Ok(Plan { components, solver, seconds: needs.seconds, dense_after })
}
