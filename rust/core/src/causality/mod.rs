//! The searches behind the causality test and the screening of leading indicators.
//!
//! A partner helps a target if the two together forecast it better than it does alone. More cells
//! alone lower the best loss, so the yardstick is a placebo: the partner with its timing broken.
//!
//! ```
//! use ssakit_core::causality::{PairSearch, Trial};
//! use ssakit_core::search::Method;
//! use ssakit_core::{Job, Layout};
//!
//! // The target repeats its partner one step later.
//! let shocks: Vec<f64> = (0..101).map(|t| f64::from(t * t).sin()).collect();
//! let search = PairSearch {
//!     series: vec![shocks[..100].to_vec(), shocks[1..].to_vec()],
//!     layout: Layout::Vertical,
//!     windows: Some(vec![2, 3, 4]),
//!     max_rank: usize::MAX,
//!     test_size: 20,
//!     horizons: vec![1],
//!     methods: vec![Method::Recurrent],
//!     period: 1,
//!     standardize: false,
//! };
//! let partner = Some(1);
//! let real = Trial { target: 0, length: 100, partner, lead: 0, offset: 0, mutual: false };
//! let placebo = Trial { offset: 40, ..real };
//! let best = search.tune(&[real, placebo], &Job::new(2))?;
//! let rmse = |trial: usize| best[trial][0].expect("some cell has a forecast").loss;
//! assert!(rmse(0) < 0.8 * rmse(1));
//! # Ok::<(), ssakit_core::Error>(())
//! ```

mod pairs;
mod placebo;

pub use pairs::{Choices, PairSearch, Trial, TunedTrial};
