//! Splits the trajectory matrix into rank-one terms: X = sum of `value * left * right'`.
//!
//! Each solver finds the values and the vectors of one side. Those of the other side are their
//! products with X, so that centring, signs and scaling are written once.

pub(crate) mod basis;
mod bidiagonal;
mod cost;
pub mod dense;
mod full;
pub(crate) mod gram;
mod lanczos;
mod operator;
mod options;
mod plan;
mod toeplitz;

use faer::{Mat, MatRef};

use self::operator::{Means, Operator};
pub use self::options::{Center, Kind, Options, Solver};
pub use self::plan::{Plan, most_components, plan};
use crate::kernels::orthogonal::{self, columns_mut};
use crate::kernels::simd::dot;
use crate::runtime::{Error, Job, Result, parallel};
use crate::trajectory::hankel::Side;
use crate::trajectory::{Block, Trajectory, averaging};

/// X'u / value is orthogonal to the other right vectors to about epsilon |X| / value. Below this
/// share of |X| it is made so explicitly.
const REORTHOGONALIZE_BELOW: f64 = 1e-4;

/// Components, one a column. The vectors have unit length; the values are in the data's units.
#[derive(Debug, Clone)]
pub struct Triples {
    pub values: Vec<f64>,
    pub left: Mat<f64>,
    pub right: Mat<f64>,
}

impl Triples {
    /// The series, one per block, that these components add up to.
    pub fn reconstruct(
        &self,
        blocks: &[Block],
        components: impl IntoIterator<Item = usize>,
        job: &Job,
    ) -> Result<Vec<Vec<f64>>> {
        let terms: Vec<_> = components.into_iter().map(|i| (i, self.values[i])).collect();
        averaging::average(blocks, self.left.as_ref(), self.right.as_ref(), &terms, job)
    }
}

/// Scaled values, and the vectors of one side.
struct Spectrum {
    values: Vec<f64>,
    vectors: Mat<f64>,
}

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
            let mut right = images(&mut operator, Side::Right, &spectrum.vectors, job)?;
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
    let mut long = images(operator, short.other(), &spectrum.vectors, job)?;
    let least = REORTHOGONALIZE_BELOW * operator.floor / f64::EPSILON;
    let sound = spectrum.values.partition_point(|&value| value > least);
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

/// The scaled X times each column of `vectors`.
pub fn multiply(x: &Trajectory, vectors: MatRef<'_, f64>, job: &Job) -> Result<Mat<f64>> {
    images(&mut Operator::new(x, Center::None, job), Side::Left, &vectors.to_owned(), job)
}

/// The scaled X' times each column of `vectors`.
pub fn multiply_transposed(
    x: &Trajectory,
    vectors: MatRef<'_, f64>,
    job: &Job,
) -> Result<Mat<f64>> {
    images(&mut Operator::new(x, Center::None, job), Side::Right, &vectors.to_owned(), job)
}

/// The product of the operator with each column.
fn images(operator: &mut Operator, onto: Side, vectors: &Mat<f64>, job: &Job) -> Result<Mat<f64>> {
    let count = vectors.ncols();
    let mut images = Mat::zeros(operator.length(onto), count);
    let mut spare = vec![0.0; count % 2 * images.nrows()];
    let mut outputs: Vec<&mut [f64]> = columns_mut(&mut images).chain([&mut spare[..]]).collect();
    for (j, [first, second]) in (0..).step_by(2).zip(outputs.as_chunks_mut().0) {
        job.check()?;
        let input = [j, (j + 1).min(count - 1)].map(|j| vectors.col_as_slice(j));
        operator.multiply(onto, input, [first, second], job);
    }
    Ok(images)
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
