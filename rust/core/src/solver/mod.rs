//! Splits the trajectory matrix into rank-one terms: X = sum of `value * left * right'`.

mod options;

use faer::Mat;

pub use self::options::{Center, Kind, Options, Solver};
use crate::error::{Error, Result, require_range};
use crate::trajectory::{Block, Trajectory};
use crate::{Job, Layout, averaging, budget, dense};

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

/// What `decompose` will do, and about how long it will take.
#[derive(Debug, Clone, Copy)]
pub struct Plan {
    pub components: usize,
    pub solver: Solver,
    pub seconds: f64,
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

pub fn plan(trajectory: &Trajectory, options: Options) -> Result<Plan> {
    let (rows, columns) = (trajectory.rows(), trajectory.columns());
    let most = most_components(trajectory, options);
    let components = options.components.unwrap_or(most);
    require_range("n_components", components, 1..=most, || {
        format!("for a {rows} x {columns} trajectory matrix")
    })?;
    let entries = rows as f64 * columns as f64;
    budget::require_memory(4.0 * entries, || "the dense solver".into(), "lower window")?;
    Ok(Plan { components, solver: Solver::Dense, seconds: 2e-9 * entries * most as f64 })
}

pub fn decompose(trajectory: &Trajectory, options: Options, job: &Job) -> Result<Triples> {
    let count = plan(trajectory, options)?.components;
    job.check()?;
    let mut x = trajectory.to_dense();
    let (rows, columns) = x.shape();
    let mut parts: Vec<(f64, Vec<f64>, Vec<f64>)> = Vec::new();
    let unit = |mut vector: Vec<f64>| {
        let norm = vector.iter().map(|v| v * v).sum::<f64>().sqrt();
        let flat = (vector.len() as f64).sqrt().recip();
        vector.iter_mut().for_each(|v| *v = if norm > 0.0 { *v / norm } else { flat });
        (norm, vector)
    };
    if options.center != Center::None {
        let means: Vec<f64> = (0..rows).map(|i| x.row(i).sum() / columns as f64).collect();
        x = Mat::from_fn(rows, columns, |i, j| x[(i, j)] - means[i]);
        let ((a, left), (b, right)) = (unit(means), unit(vec![1.0; columns]));
        parts.push((a * b, left, right));
    }
    if options.center == Center::Double {
        let means: Vec<f64> = (0..columns).map(|j| x.col(j).sum() / rows as f64).collect();
        x = Mat::from_fn(rows, columns, |i, j| x[(i, j)] - means[j]);
        let ((a, left), (b, right)) = (unit(vec![1.0; rows]), unit(means));
        parts.push((a * b, left, right));
    }
    let column = |matrix: &Mat<f64>, j| matrix.col_as_slice(j).to_vec();
    if options.kind == Kind::Basic {
        let svd = dense::thin_svd(x.as_ref())?;
        let triple = |j| (svd.values[j], column(&svd.left, j), column(&svd.right, j));
        parts.extend((0..svd.values.len()).map(triple));
    } else {
        if trajectory.layout() == Layout::Vertical && trajectory.blocks().len() > 1 {
            return Err(Error::Invalid("kind='toeplitz' needs layout='horizontal'".into()));
        }
        let series = trajectory.scaled_series();
        let lag = |k: usize| {
            let sums = series.iter().map(|y| crate::simd::dot(&y[k..], &y[..y.len() - k]));
            sums.sum::<f64>() / series.iter().map(|y| y.len() - k).sum::<usize>() as f64
        };
        let mut lags: Vec<f64> = (0..rows).map(lag).collect();
        lags[0] += 2.0 * lags.iter().map(|c| c.abs()).sum::<f64>();
        let left = dense::left_svd(Mat::from_fn(rows, rows, |i, j| lags[i.abs_diff(j)]).as_ref())?;
        let products = x.transpose() * &left.left;
        parts.extend((0..rows).map(|j| {
            let (value, right) = unit(column(&products, j));
            (value, column(&left.left, j), right)
        }));
        parts[options.center.components()..].sort_by(|a, b| b.0.total_cmp(&a.0));
    }
    let signs: Vec<f64> = parts.iter().map(|part| sign(&part.1)).collect();
    Ok(Triples {
        values: parts[..count].iter().map(|part| part.0 * trajectory.scale()).collect(),
        left: Mat::from_fn(rows, count, |i, j| signs[j] * parts[j].1[i]),
        right: Mat::from_fn(columns, count, |i, j| signs[j] * parts[j].2[i]),
    })
}

/// The sign of the largest entry. Symmetric vectors have two, so the first of near-ties decides.
fn sign(vector: &[f64]) -> f64 {
    let largest = vector.iter().fold(0.0_f64, |most, v| most.max(v.abs()));
    vector.iter().find(|v| v.abs() >= (1.0 - 1e-6) * largest).map_or(1.0, |v| v.signum())
}
