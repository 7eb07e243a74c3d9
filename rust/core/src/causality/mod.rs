//! Whether one series, the support, helps to forecast another, the target.
//!
//! [`LinkTest`] is the component test. The series are `adjusted`, and their shared `episodes` set
//! aside. A `sample` regresses them on their lags and fixed `shapes`, which gives the target's
//! `news` and the model of the support's `placebo`s. The support's `lagged` vectors are scored
//! against the news by their `components`, and so are those of each placebo.
//!
//! ```
//! use ssakit_core::Job;
//! use ssakit_core::causality::{LinkTest, Question};
//!
//! // The target repeats its support two steps later.
//! let shocks: Vec<f64> = (0..102).map(|t| f64::from(t * t * t).sin()).collect();
//! let series = vec![shocks[..100].to_vec(), shocks[2..].to_vec()];
//! let test = LinkTest { series, given: Vec::new(), seed: 0, enough: 10 };
//! let question =
//!     Question { target: 0, support: 1, length: 100, lead: 0, horizon: 1, period: 1, placebos: 1..100 };
//! let answer = &test.run(&[question], &Job::new(1))?[0];
//! assert_eq!((answer.drawn, answer.as_good, answer.lags[0]), (99, 0, 2));
//! # Ok::<(), ssakit_core::Error>(())
//! ```
//!
//! [`PairSearch`] tunes forecasts of the target with the support, as the papers do. More cells alone
//! lower the best loss, so here too the yardstick is a placebo.
//!
//! ```
//! use ssakit_core::causality::{PairSearch, Trial};
//! use ssakit_core::search::{Loss, Method};
//! use ssakit_core::{Job, Layout};
//!
//! // The target repeats its partner one step later.
//! let shocks: Vec<f64> = (0..101).map(|t| f64::from(t * t).sin()).collect();
//! let search = PairSearch {
//!     series: vec![shocks[..100].to_vec(), shocks[1..].to_vec()],
//!     layout: Layout::Vertical,
//!     windows: Some(vec![2, 3, 4]),
//!     ranks: 1..=usize::MAX,
//!     test_size: 20,
//!     horizons: vec![1],
//!     methods: vec![Method::Recurrent],
//!     loss: Loss::Rmse,
//!     period: 1,
//!     standardize: false,
//!     given: Vec::new(),
//!     seed: 0,
//! };
//! let (partner, mutual, rival) = (Some(1), false, false);
//! let real = Trial { target: 0, length: 100, partner, lead: 0, placebo: 0, mutual, rival };
//! let placebo = Trial { placebo: 1, ..real };
//! let best = search.tune(&[real, placebo], &Job::new(2))?;
//! let rmse = |trial: usize| best[trial][0].expect("some cell has a forecast").loss;
//! assert!(rmse(0) < 0.8 * rmse(1));
//! # Ok::<(), ssakit_core::Error>(())
//! ```

mod adjusted;
mod components;
mod episodes;
mod lagged;
mod links;
mod news;
mod pairs;
mod placebo;
mod sample;
mod shapes;
mod stepwise;

pub use adjusted::adjust;
pub use links::{Answer, LinkTest, Question};
pub use pairs::{Choices, PairSearch, Trial, TunedTrial};
