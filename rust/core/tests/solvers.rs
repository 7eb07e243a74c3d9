//! Seeded hard inputs, on which each solver must return an SVD of the dense matrix.
//!
//! `SSAKIT_CASES=100000 cargo test --release --test solvers` runs a longer search.

use std::f64::consts::TAU;

use faer::{Mat, MatRef};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use ssakit_core::svd::{self, Center, Options, Solver, Triples, dense};
use ssakit_core::trajectory::Trajectory;
use ssakit_core::{Job, Layout};

fn cases() -> u64 {
    std::env::var("SSAKIT_CASES").map_or(400, |count| count.parse().unwrap())
}

fn hard_series(rng: &mut Pcg64Mcg, length: usize) -> Vec<f64> {
    let (shape, place) = (rng.random_range(0..12), rng.random_range(0..length));
    let noise = [0.0, 0.0, 1e-13, 1e-9, 1e-5, 1.0][rng.random_range(0..6)];
    let offset = [0.0, 0.0, 0.0, 10.0, 1e7][rng.random_range(0..5)];
    let value = |t: usize| {
        let (x, wave) = (t as f64, |period: f64| (TAU * t as f64 / period).sin());
        let signal = match shape {
            0 => 0.0,
            1 => wave(12.0),
            2 => wave(12.0) + wave(6.0) + wave(4.0) + 0.5 * wave(3.0),
            3 => wave(12.0) + (1.0 + 1e-9) * wave(4.0) + 0.999 * wave(3.0),
            4 => f64::from(t == place),
            5 => f64::from(t >= place),
            6 => f64::from(t.is_multiple_of(12)),
            7 => 0.7_f64.powf(x),
            8 => 1.0 / (1.0 + x),
            9 => (x / length as f64).powi(3),
            10 => (1.5 * x * x / length as f64).sin(),
            _ => wave(7.3) * 1.02_f64.powf(x) + 1e-6 * wave(2.9),
        };
        offset + signal + noise * (rng.random::<f64>() - 0.5)
    };
    (0..length).map(value).collect()
}

/// Often with L and K both multiples of the periods, which ties the harmonics exactly.
fn hard_trajectory(rng: &mut Pcg64Mcg) -> Trajectory {
    let most = if rng.random_range(0..20) == 0 { 300 } else { 80 };
    let unit = [1, 12][rng.random_range(0..2)];
    let [rows, columns] =
        [(); 2].map(|()| rng.random_range(2..most) / unit * unit).map(|n| n.max(2));
    let series: Vec<_> = (0..[1, 1, 2, 3][rng.random_range(0..4)])
        .map(|extra| hard_series(rng, rows + columns - 1 + extra * unit))
        .collect();
    let layout = [Layout::Horizontal, Layout::Vertical][rng.random_range(0..2)];
    Trajectory::new(&series, rows, layout).unwrap()
}

fn departure_from_orthonormal(vectors: MatRef<'_, f64>) -> f64 {
    let count = vectors.ncols();
    (vectors.transpose() * vectors - Mat::<f64>::identity(count, count)).norm_max()
}

fn scaled(vectors: MatRef<'_, f64>, values: &[f64]) -> Mat<f64> {
    Mat::from_fn(vectors.nrows(), values.len(), |i, j| vectors[(i, j)] * values[j])
}

#[track_caller]
fn assert_small(error: f64, bound: f64, what: &str, seed: u64) {
    assert!(error <= bound, "seed {seed}: {what} is off by {error:e}, above {bound:e}");
}

#[test]
fn the_dense_factorisations_hold_on_ties_zeros_and_graded_values() {
    for seed in 0..cases() {
        let x = hard_trajectory(&mut Pcg64Mcg::seed_from_u64(seed)).to_dense();
        let bound = 1e-13 * x.norm_l2();
        let (thin, one_sided) =
            (dense::thin_svd(x.as_ref()).unwrap(), dense::left_svd(x.as_ref()).unwrap());
        for vectors in [&thin.left, &thin.right, &one_sided.left] {
            assert_small(departure_from_orthonormal(vectors.as_ref()), 1e-13, "a basis", seed);
        }
        let rebuilt = scaled(thin.left.as_ref(), &thin.values) * thin.right.transpose();
        assert_small((rebuilt - &x).norm_l2(), bound, "U S V'", seed);
        for (j, image) in (x.transpose() * &one_sided.left).col_iter().enumerate() {
            let value = |svd: &dense::Svd| svd.values.get(j).copied().unwrap_or(0.0);
            assert_small((value(&one_sided) - value(&thin)).abs(), bound, "a value", seed);
            assert_small((image.norm_l2() - value(&thin)).abs(), bound, "|X'u|", seed);
        }
    }
}

#[test]
fn both_solvers_find_the_leading_triples() {
    // A chirp, with dozens of values within 1e-8 of each other.
    const PLATEAU: u64 = 22_986;
    for seed in (0..cases()).chain([PLATEAU]) {
        let rng = &mut Pcg64Mcg::seed_from_u64(seed);
        let trajectory = hard_trajectory(rng);
        let center =
            [Center::None, Center::None, Center::Single, Center::Double][rng.random_range(0..4)];
        let options = Options { center, ..Options::default() };
        let solve = |solver, count| -> Triples {
            let options = Options { solver, components: Some(count), ..options };
            svd::decompose(&trajectory, options, &Job::new(1))
                .unwrap_or_else(|error| panic!("seed {seed}: {error}"))
        };
        let (first, most) = (center.components(), svd::most_components(&trajectory, options));
        let (x, rounding) = (trajectory.to_dense() * trajectory.scale(), 1e-13 * trajectory.norm());
        let sum = |t: &Triples, count| {
            scaled(t.left.as_ref(), &t.values[..count]) * t.right.subcols(0, count).transpose()
        };
        let all = solve(Solver::Dense, most);
        assert_small((sum(&all, most) - &x).norm_l2(), rounding, "the full sum", seed);

        let rest = &x - sum(&all, first);
        let count = rng.random_range(first + 1..=most.min([8, 8, 25, most][seed as usize % 4]));
        for triples in
            [solve(Solver::Dense, count), solve(Solver::Lanczos, count), solve(Solver::Auto, count)]
        {
            let [left, right] = [&triples.left, &triples.right].map(|side| side.get(.., first..));
            assert_small(departure_from_orthonormal(left), 1e-10, "U'U", seed);
            assert_small(departure_from_orthonormal(right), 1e-10, "V'V", seed);
            let values = &triples.values[first..];
            let forward = &rest * right - scaled(left, values);
            let back = rest.transpose() * left - scaled(right, values);
            for (j, value) in values.iter().enumerate() {
                let error = (value - all.values[first + j]).abs();
                assert_small(error, 1e-9 * value + rounding, "a value", seed);
                let residual = forward.col(j).norm_l2().max(back.col(j).norm_l2());
                assert_small(residual, 1e-9 * values[0] + rounding, "a residual", seed);
            }
        }
    }
}
