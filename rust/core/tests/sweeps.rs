//! A sweep forecasts what a single dense fit does at each origin, on whichever processor runs this.

use ssakit_core::decomposition::{self, Decomposition, Request, Settings, Solver};
use ssakit_core::search::{Loss, Method, Panel, Search};
use ssakit_core::{Job, Layout};

const STEPS: usize = 3;
const ORIGINS: usize = 6;

fn noisy(length: usize, seed: usize) -> Vec<f64> {
    let noise = |t: usize| ((t * t * (2 * seed + 3) + t) as f64).sin();
    let signal = |t: f64| 20.0 + 0.01 * t + 2.0 * (0.9 * t + seed as f64).sin() + (0.05 * t).cos();
    (0..length).map(|t| signal(t as f64) + 0.3 * noise(t)).collect()
}

/// Compares some ranks at the first and the last origin.
fn check(series: &[Vec<f64>], layout: Layout, window: usize, ranks: &[usize], tolerance: f64) {
    check_methods(&[Method::Recurrent, Method::Vector], series, layout, window, ranks, tolerance);
}

fn check_methods(
    methods: &[Method],
    series: &[Vec<f64>],
    layout: Layout,
    window: usize,
    ranks: &[usize],
    tolerance: f64,
) {
    let (job, most) = (Job::new(1), ranks[ranks.len() - 1]);
    let series: Vec<&[f64]> = series.iter().map(Vec::as_slice).collect();
    let search = Search {
        panel: Panel { series: &series, lead: 0, layout },
        windows: &[window],
        max_rank: most,
        test_size: ORIGINS,
        horizons: &[1, 2, STEPS],
        methods,
        targets: series.len(),
        loss: Loss::Rmse,
    };
    let swept = search.forecasts(window, 1..=most, &job).unwrap();
    for origin in [0, ORIGINS - 1] {
        let known: Vec<_> = series.iter().map(|y| &y[..y.len() - ORIGINS + origin]).collect();
        let mut settings = Settings::leading(window, layout, most);
        settings.options.solver = Solver::Dense;
        let fit = Decomposition::new(&known, settings, &job).unwrap();
        for (method, by_target) in methods.iter().zip(swept.chunks(series.len())) {
            let method: decomposition::Method = method.name().parse().unwrap();
            for &rank in ranks {
                let request = Request { method, ..Request::new(fit.leading(rank).unwrap(), STEPS) };
                for (single, swept) in
                    fit.forecast(&request, &job).unwrap().mean.iter().zip(by_target)
                {
                    for (step, expected) in single.iter().enumerate() {
                        let found = swept[(origin * STEPS + step) * most + rank - 1];
                        assert!(
                            (found - expected).abs() <= tolerance * expected.abs(),
                            "{method:?}, {layout:?}, window {window}, rank {rank}: {found} is not {expected}"
                        );
                    }
                }
            }
        }
    }
}

#[test]
fn every_rank_of_a_short_window() {
    let series = [noisy(150, 0), noisy(150, 1)];
    for window in [3, 9, 24, 43] {
        check(&series[..1], Layout::Horizontal, window, &Vec::from_iter(1..window), 1e-8);
    }
    check(&series, Layout::Horizontal, 30, &Vec::from_iter(1..30), 1e-8);
    check(&series, Layout::Vertical, 17, &Vec::from_iter(1..32), 1e-8);
}

#[test]
fn weighted_forecasts_of_every_target_beside_another_method() {
    let (series, methods) = ([noisy(60, 0), noisy(60, 1)], [Method::Vector, Method::Weighted]);
    check_methods(&methods, &series, Layout::Horizontal, 12, &[1, 4, 11], 1e-8);
    check_methods(&methods, &series, Layout::Vertical, 7, &[1, 4, 11], 1e-8);
}

#[test]
fn the_leading_ranks_of_a_long_window() {
    let series = [noisy(1000, 0), noisy(1000, 1)];
    check(&series[..1], Layout::Horizontal, 460, &[1, 6, 9], 1e-8);
    check(&series, Layout::Horizontal, 300, &[2, 10], 1e-8);
    check(&series, Layout::Vertical, 450, &[3, 9], 1e-8);
}
