//! The small space: the held vectors P, the new columns outside them, and their filtered forms.

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatRef, Par};

use super::filters::filters;
use crate::kernels::orthogonal::{self, columns_mut};
use crate::kernels::scale::ROUNDING;
use crate::runtime::{Job, Result};
use crate::svd::basis::left_svd;
use crate::svd::operator::Operator;
use crate::svd::triples::Spectrum;

/// What the space must serve.
pub struct Span<'a> {
    /// P and its singular values.
    pub held: &'a Spectrum,
    /// How many leading vectors are wanted.
    pub count: usize,
    /// No singular value outside P is larger.
    pub rest: f64,
    pub tolerance: f64,
}

impl Span<'_> {
    /// Orthonormal vectors, and the SVD of X in their coordinates. `None` if the values of interest
    /// lie too near the rest.
    pub fn build(
        &self,
        operator: &mut Operator,
        columns: MatRef<'_, f64>,
        job: &Job,
    ) -> Result<Option<(Mat<f64>, Spectrum)>> {
        let (outside, pull) = self.outside_parts(columns);
        let least = self.held.values[self.count - 1];
        let allowed = self.tolerance + operator.floor / least.max(f64::MIN_POSITIVE);
        // Even a column that pulls on no wanted vector can make a new one. Its value, which has the
        // square of the error, must then be good enough to rank it.
        let precision = allowed / pull.max(allowed.sqrt());
        let ratio = if self.rest > 0.0 { (least / self.rest).powi(2) } else { f64::INFINITY };
        let Some(filters) = filters(ratio, precision)? else {
            return Ok(None);
        };
        let filtered = self.filter(operator, &outside, &filters, job)?;
        let mut vectors = self.held.vectors.clone();
        extend(&mut vectors, outside, ROUNDING, job);
        for block in filtered {
            job.check()?;
            extend(&mut vectors, block, precision.max(ROUNDING), job);
        }
        let spectrum = self.spectrum_within(operator, &vectors, job)?;
        Ok(Some((vectors, spectrum)))
    }

    /// The columns' unit directions outside P, and how far a column moves a wanted vector along its
    /// direction, to first order.
    fn outside_parts(&self, columns: MatRef<'_, f64>) -> (Mat<f64>, f64) {
        let mut outside = columns.to_owned();
        let inside = project_out(self.held.vectors.as_ref(), &mut outside);
        project_out(self.held.vectors.as_ref(), &mut outside);
        let mut pull = 0.0_f64;
        for (j, mut part) in outside.col_iter_mut().enumerate() {
            let length = part.norm_l2();
            let is_rounding = length <= f64::EPSILON * columns.col(j).norm_l2();
            part.as_mut().iter_mut().for_each(|x| *x = if is_rounding { 0.0 } else { *x / length });
            for (i, value) in self.held.values[..self.count].iter().enumerate() {
                pull = pull.max((length / value) * (inside[(i, j)] / value).abs());
            }
        }
        (outside, pull.min(1.0))
    }

    /// Each filter of A outside P, applied to `directions`, by the Chebyshev recurrence.
    fn filter(
        &self,
        operator: &mut Operator,
        directions: &Mat<f64>,
        filters: &Mat<f64>,
        job: &Job,
    ) -> Result<Vec<Mat<f64>>> {
        let blank = || Mat::zeros(directions.nrows(), directions.ncols());
        let mut sums = vec![blank(); filters.ncols()];
        let (mut before, mut current, mut next) = (blank(), directions.clone(), blank());
        let stretch = 2.0 / (self.rest * self.rest);
        for (degree, weights) in filters.row_iter().enumerate() {
            operator.gram_of_columns(&current, &mut next, job)?;
            let twice = if degree == 0 { 1.0 } else { 2.0 };
            faer::zip!(&mut next, &current, &before).for_each(|faer::unzip!(next, now, before)| {
                *next = twice * (stretch * *next - now) - before;
            });
            project_out(self.held.vectors.as_ref(), &mut next);
            for (sum, weight) in sums.iter_mut().zip(weights.iter()) {
                faer::zip!(sum, &next).for_each(|faer::unzip!(sum, next)| *sum += weight * next);
            }
            (before, current, next) = (current, next, before);
        }
        Ok(sums)
    }

    /// P is invariant, so the vectors after it have an SVD of their own. That one comes from their
    /// Gram matrix: its values are all below the wanted ones, which so lose nothing by the square.
    fn spectrum_within(
        &self,
        operator: &mut Operator,
        vectors: &Mat<f64>,
        job: &Job,
    ) -> Result<Spectrum> {
        let (held, size) = (self.held.values.len(), vectors.ncols());
        let mut spectrum =
            Spectrum { values: self.held.values.clone(), vectors: Mat::identity(size, size) };
        spectrum.values.resize(size, 0.0);
        if size > held && self.rest > 0.0 {
            let others = vectors.subcols(held, size - held).to_owned();
            let mut images = Mat::zeros(others.nrows(), others.ncols());
            operator.gram_of_columns(&others, &mut images, job)?;
            let gram = (others.transpose() * images) * (self.rest * self.rest).recip();
            let own = left_svd(gram.as_ref())?;
            for (value, square) in spectrum.values[held..].iter_mut().zip(own.values) {
                *value = self.rest * square.min(1.0).sqrt();
            }
            spectrum.vectors.get_mut(held.., held..).copy_from(own.vectors);
        }
        Ok(spectrum)
    }
}

/// Takes from `block` its part in the orthonormal `basis`, and returns that part's coordinates.
fn project_out(basis: MatRef<'_, f64>, block: &mut Mat<f64>) -> Mat<f64> {
    let inside = basis.transpose() * &*block;
    matmul(block, Accum::Add, basis, &inside, -1.0, Par::Seq);
    inside
}

/// Adds to an orthonormal `basis` what each column of `block` has beyond `floor` outside it.
fn extend(basis: &mut Mat<f64>, mut block: Mat<f64>, floor: f64, job: &Job) {
    // The second round removes what cancellation in the first brought back of the basis.
    for floor in [floor, 0.5] {
        project_out(basis.as_ref(), &mut block);
        let mut kept: Vec<&[f64]> = Vec::new();
        for column in columns_mut(&mut block) {
            if orthogonal::normalize(&kept, column, floor, job) > 0.0 {
                kept.push(column);
            }
        }
        block = Mat::from_fn(basis.nrows(), kept.len(), |i, j| kept[j][i]);
    }
    let (rows, old) = basis.shape();
    basis.resize_with(rows, old + block.ncols(), |i, j| block[(i, j - old)]);
}
