//! The private module `ssakit._core`: arrays in, GIL released, errors out.

mod arrays;
mod auto;
mod auto_many;
mod causality;
mod decomposition;
mod errors;
mod filters;
mod live;
mod plain;
mod run;
mod search;
mod text;

#[pyo3::pymodule]
mod _core {
    #[pymodule_export]
    use crate::{
        auto::{auto_fit, auto_forecast, auto_update, auto_validate, infer_period},
        auto_many::{auto_forecast_many, auto_learn_pool, auto_require_room},
        causality::{Pairs, adjust, test_links},
        decomposition::Fit,
        filters::{
            change_points, estimate_cointegration, estimate_drift, iterate_low_rank, mean_breaks,
            reconstruct_epochs, search_gaps, smooth_common_trend, smooth_differences, smooth_trend,
            smoothing_window,
        },
        live::{Stream, check_stream, rolling_reconstruct, screen},
        run::{memory_limit, usable_cores},
        search::{GridSearch, loss_of},
        text::{spell_numbers, split_digits},
    };

    #[pymodule_export]
    #[expect(non_upper_case_globals, reason = "Python's name for it")]
    const __version__: &str = env!("CARGO_PKG_VERSION");
}
