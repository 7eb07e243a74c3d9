//! Runs the planned solver, and completes its answer to triples.
//!
//! Each solver finds the values and the vectors of one side. Those of the other side are their
//! products with X, so that centring, signs and scaling are written once.

use faer::Mat;

use super::operator::{Means, Operator};
use super::options::{Kind, Options, Solver};
use super::plan::{Plan, plan};
use super::triples::{Spectrum, Triples};
use super::{full, lanczos, toeplitz};
use crate::kernels::orthogonal::{self, columns_mut};
use crate::kernels::scale::rank_above;
use crate::kernels::simd::dot;
use crate::runtime::{Error, Job, Result, parallel};
use crate::trajectory::{Side, Trajectory};

/// X'u / value is orthogonal to the other right vectors to about epsilon |X| / value. Below this
/// share of |X| it is made so explicitly.
const REORTHOGONALIZE_BELOW: f64 = 1e-4;

pub fn decompose(trajectory: &Trajectory, options: Options, job: &Job) -> Result<Triples> {
    let plan = plan(trajectory, options)?;
    job.check()?;
    let mut triples = if trajectory.rows() + trajectory.columns() >= parallel::WORTH_THREADS {
        job.install(|| scaled_triples(trajectory, options, plan, job))?
    } else {
        scaled_triples(trajectory, options, plan, &job.nested())?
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
    Ok(triples)
}

fn scaled_triples(x: &Trajectory, options: Options, plan: Plan, job: &Job) -> Result<Triples> {
    let mut operator = Operator::new(x, options.center, job);
    let means = operator.means(job);
    let centring = options.center.components().min(plan.components);
    let count = plan.components - centring;
    let mut solve = |solver, steps| match options.kind {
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
        _ => match solve(plan.solver, plan.dense_after.unwrap_or(lanczos::MOST_STEPS)) {
            Err(Error::NoConvergence { .. }) if plan.dense_after.is_some() => {
                solve(Solver::Dense, 0)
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
        Solver::Dense => full::leading(trajectory, means, short, count, job)?,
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
fn sign(vector: &[f64]) -> f64 {
    let largest = vector.iter().fold(0.0_f64, |most, v| most.max(v.abs()));
    vector.iter().find(|v| v.abs() >= (1.0 - 1e-6) * largest).map_or(1.0, |v| v.signum())
}
