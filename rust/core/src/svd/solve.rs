//! Runs the planned solver, and completes its answer to triples.
//!
//! Each solver finds the values and the vectors of one side. Those of the other side are their
//! products with X, so that centring, signs and scaling are written once.

use faer::Mat;

use super::operator::{Means, Operator};
use super::options::{Kind, Options, Solver};
use super::plan::{Plan, plan};
use super::triples::{Spectrum, Triples};
use super::{dense, lanczos, toeplitz};
use crate::kernels::orthogonal::{self, columns_mut};
use crate::kernels::scale::rank_above;
use crate::kernels::simd::dot;
use crate::runtime::{Error, Job, Result, parallel};
use crate::trajectory::{Side, Trajectory};

/// X'u / value is orthogonal to the other right vectors to about epsilon |X| / value. Below this
/// share of |X| it is made so explicitly.
const REORTHOGONALIZE_BELOW: f64 = 1e-4;

pub fn decompose(trajectory: &Trajectory, options: Options, job: &Job) -> Result<Triples> {
    Ok(solve(trajectory, options, job)?.0)
}

/// The leading `count` left vectors, of either sign, which can be had without the right ones.
pub fn left_vectors(x: &Trajectory, count: usize, job: &Job) -> Result<Mat<f64>> {
    let options = Options::leading(count);
    if x.rows() <= x.columns() && plan(x, options)?.solver == Solver::Dense {
        return Ok(dense::leading(x, &Means::default(), Side::Left, count, job)?.vectors);
    }
    Ok(decompose(x, options, job)?.left)
}

/// The triples, and the solver that found them: the planned one, or the dense one after it.
pub fn solve(trajectory: &Trajectory, options: Options, job: &Job) -> Result<(Triples, Solver)> {
    let mut plan = plan(trajectory, options)?;
    job.check()?;
    let mut triples = if trajectory.rows() + trajectory.columns() >= parallel::WORTH_THREADS {
        job.install(|| scaled_triples(trajectory, options, &mut plan, job))?
    } else {
        scaled_triples(trajectory, options, &mut plan, &job.nested())?
    };
    for (left, right) in columns_mut(&mut triples.left).zip(columns_mut(&mut triples.right)) {
        if sign(left) < 0.0 {
            for vector in [left, right] {
                vector.iter_mut().for_each(|value| *value = -*value);
            }
        }
    }
    triples.values.iter_mut().for_each(|value| *value *= trajectory.scale());
    if triples.values.iter().any(|value| value.is_infinite()) {
        return Err(Error::Invalid(format!(
            "the singular values of data near {:.0e} overflow: divide the series by a constant",
            trajectory.scale()
        )));
    }
    Ok((triples, plan.solver))
}

/// Changes the plan's solver if Lanczos has to give way.
fn scaled_triples(x: &Trajectory, options: Options, plan: &mut Plan, job: &Job) -> Result<Triples> {
    let mut operator = Operator::new(x, options.center, job);
    let means = operator.means(job);
    let centring = options.center.components().min(plan.components);
    let count = plan.components - centring;
    let mut run = |solver, steps| match options.kind {
        Kind::Basic => singular_triples(x, &mut operator, &means, solver, count, steps, job),
        Kind::Toeplitz => {
            let spectrum = toeplitz::leading(x, &mut operator, options.center, solver, count, job)?;
            let mut right = operator.images(Side::Right, &spectrum.vectors, job)?;
            for column in columns_mut(&mut right) {
                make_unit(column, 0.0);
            }
            Ok(Triples { values: spectrum.values, left: spectrum.vectors, right })
        }
    };
    let rest = match count {
        0 => Triples { values: Vec::new(), left: Mat::new(), right: Mat::new() },
        _ => match run(plan.solver, plan.dense_after.unwrap_or(lanczos::MOST_STEPS)) {
            Err(Error::NoConvergence { .. }) if plan.dense_after.is_some() => {
                plan.solver = Solver::Dense;
                run(plan.solver, 0)
            }
            outcome => outcome,
        }?,
    };
    if centring == 0 {
        return Ok(rest);
    }
    let mut left = [means.rows, vec![1.0; x.rows()]];
    let mut right = [vec![1.0; x.columns()], means.columns];
    let [rows, columns] = [x.rows(), x.columns()].map(|length| (length as f64).sqrt());
    let values = [
        make_unit(&mut left[0], operator.floor / columns) * make_unit(&mut right[0], 0.0),
        make_unit(&mut left[1], 0.0) * make_unit(&mut right[1], operator.floor / rows),
    ];
    let joined = |first: &[Vec<f64>; 2], rest: Mat<f64>| {
        let entry = |i, j: usize| if j < centring { first[j][i] } else { rest[(i, j - centring)] };
        Mat::from_fn(first[0].len(), plan.components, entry)
    };
    Ok(Triples {
        values: [&values[..centring], &rest.values].concat(),
        left: joined(&left, rest.left),
        right: joined(&right, rest.right),
    })
}

fn singular_triples(
    trajectory: &Trajectory,
    operator: &mut Operator,
    means: &Means,
    solver: Solver,
    count: usize,
    most_steps: usize,
    job: &Job,
) -> Result<Triples> {
    let short = operator.short_side();
    let spectrum = match solver {
        Solver::Dense => dense::leading(trajectory, means, short, count, job)?,
        _ => lanczos::leading(operator, count, most_steps, job)?,
    };
    let mut long = operator.images(short.other(), &spectrum.vectors, job)?;
    let least = REORTHOGONALIZE_BELOW * operator.floor / f64::EPSILON;
    let sound = rank_above(&spectrum.values, least);
    for column in columns_mut(&mut long).take(sound) {
        make_unit(column, 0.0);
    }
    orthogonal::complete(&mut long, sound, 1e-3 * operator.floor, job);
    job.check()?;
    if solver != Solver::Dense {
        lanczos::verify(operator, &spectrum, &long, job)?;
    }
    let Spectrum { values, vectors } = spectrum;
    let (left, right) = if short == Side::Left { (vectors, long) } else { (long, vectors) };
    Ok(Triples { values, left, right })
}

/// Scales a vector to unit length and returns the old one. Up to `floor`, that counts as zero and
/// the vector becomes constant.
fn make_unit(vector: &mut [f64], floor: f64) -> f64 {
    let length = dot(vector, vector).sqrt();
    if length <= floor.max(1e-140) {
        vector.fill((vector.len() as f64).sqrt().recip());
        return 0.0;
    }
    let inverse = length.recip();
    vector.iter_mut().for_each(|value| *value *= inverse);
    length
}

/// The sign of the largest entry. Symmetric vectors have two, so the first of near-ties decides.
pub(super) fn sign(vector: &[f64]) -> f64 {
    let largest = vector.iter().fold(0.0_f64, |most, v| most.max(v.abs()));
    vector.iter().find(|v| v.abs() >= (1.0 - 1e-6) * largest).map_or(1.0, |v| v.signum())
}

/// Seeded hard inputs, on which each solver must return an SVD of the dense matrix.
///
/// `SSAKIT_CASES=100000 cargo test --release svd::solve` runs a longer search.
#[cfg(test)]
pub(super) mod tests {
    use std::f64::consts::TAU;

    use faer::MatRef;
    use rand::{RngExt, SeedableRng};
    use rand_pcg::Pcg64Mcg;

    use super::*;
    use crate::svd::{Center, left_svd, most_components, triangle};
    use crate::trajectory::Layout;

    pub fn cases() -> u64 {
        std::env::var("SSAKIT_CASES").map_or(400, |count| count.parse().unwrap())
    }

    pub fn hard_series(rng: &mut Pcg64Mcg, length: usize) -> Vec<f64> {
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

    /// faer's thin SVD, without the preliminary QR, which drops the small parts of a column.
    fn reference_svd(x: &Mat<f64>) -> Triples {
        use faer::dyn_stack::{MemBuffer, MemStack};
        use faer::linalg::svd::{ComputeSvdVectors::Thin, SvdParams, svd, svd_scratch};
        use faer::{Auto, Par, diag::Diag};

        let (rows, columns) = x.shape();
        let [mut left, mut right] = [rows, columns].map(|n| Mat::zeros(n, rows.min(columns)));
        let mut values = Diag::zeros(rows.min(columns));
        let params =
            || SvdParams { qr_ratio_threshold: f64::INFINITY, ..Auto::<f64>::auto() }.into();
        let scratch =
            &mut MemBuffer::new(svd_scratch::<f64>(rows, columns, Thin, Thin, Par::Seq, params()));
        let (u, v) = (Some(left.as_mut()), Some(right.as_mut()));
        svd(x.as_ref(), values.as_mut(), u, v, Par::Seq, MemStack::new(scratch), params()).unwrap();
        Triples { values: values.column_vector().iter().copied().collect(), left, right }
    }

    /// A wide matrix goes through its triangular factor, as in the dense solver.
    fn complete_left_svd(x: &Mat<f64>) -> Spectrum {
        if x.ncols() <= x.nrows() {
            return left_svd(x.as_ref()).unwrap();
        }
        let mut factor = Mat::zeros(x.nrows(), x.nrows());
        triangle::absorb(&mut factor, x.transpose());
        left_svd(factor.as_ref()).unwrap()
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
            let (thin, one_sided) = (reference_svd(&x), complete_left_svd(&x));
            for vectors in [&thin.left, &thin.right, &one_sided.vectors] {
                assert_small(departure_from_orthonormal(vectors.as_ref()), 1e-13, "a basis", seed);
            }
            let rebuilt = scaled(thin.left.as_ref(), &thin.values) * thin.right.transpose();
            assert_small((rebuilt - &x).norm_l2(), bound, "U S V'", seed);
            for (j, image) in (x.transpose() * &one_sided.vectors).col_iter().enumerate() {
                let value = |values: &[f64]| values.get(j).copied().unwrap_or(0.0);
                assert_small(
                    (value(&one_sided.values) - value(&thin.values)).abs(),
                    bound,
                    "a value",
                    seed,
                );
                assert_small((image.norm_l2() - value(&thin.values)).abs(), bound, "|X'u|", seed);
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
            let center = [Center::None, Center::None, Center::Single, Center::Double]
                [rng.random_range(0..4)];
            let options = Options { center, ..Options::default() };
            let solve = |solver, count| -> Triples {
                let options = Options { solver, components: Some(count), ..options };
                decompose(&trajectory, options, &Job::new(1))
                    .unwrap_or_else(|error| panic!("seed {seed}: {error}"))
            };
            let (first, most) = (center.components(), most_components(&trajectory, options));
            let (x, rounding) = (
                trajectory.to_dense() * trajectory.scale(),
                1e-13 * trajectory.scaled_norm() * trajectory.scale(),
            );
            let sum = |t: &Triples, count| {
                scaled(t.left.as_ref(), &t.values[..count]) * t.right.subcols(0, count).transpose()
            };
            let all = solve(Solver::Dense, most);
            assert_small((sum(&all, most) - &x).norm_l2(), rounding, "the full sum", seed);

            let rest = &x - sum(&all, first);
            let count = rng.random_range(first + 1..=most.min([8, 8, 25, most][seed as usize % 4]));
            for triples in [
                solve(Solver::Dense, count),
                solve(Solver::Lanczos, count),
                solve(Solver::Auto, count),
            ] {
                let [left, right] =
                    [&triples.left, &triples.right].map(|side| side.get(.., first..));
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
}
