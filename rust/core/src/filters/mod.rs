//! Series in, series or dates out: gap filling, low-rank approximation, smoothing, estimates under
//! a unit root, change points, breaks in the mean, and the reconstruction of many short series.
//!
//! ```
//! use ssakit_core::filters::{Iteration, best_partitions};
//! use ssakit_core::{Job, Layout};
//!
//! let job = Job::new(1);
//! let mut y: Vec<f64> = (0..80).map(|t| f64::from(t).sin()).collect();
//! y[40] = f64::NAN;
//! let layout = Layout::Horizontal;
//! let iteration = Iteration { window: 20, rank: 2, layout, tolerance: 1e-9, most_rounds: 100 };
//! let filled = iteration.fill_gaps(vec![y], &job)?;
//! assert!((filled.series[0][40] - 40_f64.sin()).abs() < 1e-6);
//!
//! let steps = [0.1, 0.0, 0.2, 0.1, 1.0, 1.1, 0.9];
//! assert_eq!(best_partitions(&steps, 2, 1, &job)?[1].breaks, [4]);
//! # Ok::<(), ssakit_core::Error>(())
//! ```

mod breaks;
mod changes;
mod common_trend;
mod epochs;
mod gap_folds;
mod gap_search;
mod gap_solve;
mod low_rank;
mod smoother;
mod unit_root;

pub use breaks::{Partition, best_partitions};
pub use changes::{ChangeRequest, Detection, change_points};
pub use common_trend::smooth_common_trend;
pub use epochs::reconstruct_epochs;
pub use gap_search::GapSearch;
pub use low_rank::{Iteration, Limit};
pub use smoother::{balanced_window, default_window, smooth_differences, smooth_trend};
pub use unit_root::{cointegration, drift};
