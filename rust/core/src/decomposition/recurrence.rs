//! How a subspace continues its vectors.
//!
//! W holds the last row of each block of the basis U, and D its other rows. A vector of the
//! subspace whose other entries are z ends in (I - W W')^-1 W D' z. With one block that is the
//! linear recurrence D p / (1 - v^2).

use faer::{Col, ColRef, Mat, MatRef};

use crate::kernels::simd;
use crate::runtime::{Error, Job, Result};
use crate::svd::left_svd;
use crate::trajectory::slack::{VERTICALITY_TOLERANCE, invert_slack};
use crate::trajectory::{Block, PerSeries};

/// The shift loses digits as the square of the coefficients' norm. From here on it is refined once.
const STEEP: f64 = 30.0;

#[derive(Debug, Clone)]
pub(crate) struct Recurrence {
    /// One stack. In the horizontal layout its one block serves all the series.
    blocks: Vec<Block>,
    /// Column b gives block b's next value. The rows of the blocks' last entries are zero.
    coefficients: Mat<f64>,
}

impl Recurrence {
    pub fn new(basis: MatRef<'_, f64>, blocks: &[Block]) -> Result<Self> {
        let count = blocks.len();
        let mut projections = basis * last_rows(basis, blocks).transpose();
        let rough = Mat::from_fn(count, count, |i, j| {
            f64::from(i == j) - projections[(blocks[i].last_row(), j)]
        });
        blocks.iter().for_each(|block| projections.row_mut(block.last_row()).fill(0.0));
        // G = I - W W' also equals (D W')' D W' + G^2, which does not cancel when G is small.
        let slack = projections.transpose() * &projections + &rough * &rough;
        Ok(Self { blocks: blocks.to_vec(), coefficients: projections * invert(slack.as_ref())? })
    }

    /// One row per block, over all the lags: block by block, and oldest first within a block.
    pub fn coefficients(&self) -> Mat<f64> {
        let lags: Vec<usize> = self.blocks.iter().flat_map(Block::lags).collect();
        Mat::from_fn(self.blocks.len(), lags.len(), |i, j| self.coefficients[(lags[j], i)])
    }

    /// The last values of each series: as many as the recurrence reads.
    pub fn tails(&self, series: &[Vec<f64>]) -> PerSeries {
        let tail = |(values, block): (&Vec<f64>, &Block)| {
            values[values.len() - block.lags().len()..].to_vec()
        };
        series.iter().zip(self.blocks.iter().cycle()).map(tail).collect()
    }

    /// Writes the value that follows each path into `next`.
    pub fn next(&self, paths: &[Vec<f64>], next: &mut [f64]) {
        let term = |output: usize, block: &Block, path: &[f64]| {
            let coefficients = &self.coefficients.col_as_slice(output)[block.lags()];
            simd::dot(coefficients, &path[path.len() - coefficients.len()..])
        };
        for (series, value) in next.iter_mut().enumerate() {
            *value = match &self.blocks[..] {
                [shared] => term(0, shared, &paths[series]),
                all => all.iter().zip(paths).map(|(block, path)| term(series, block, path)).sum(),
            };
        }
    }

    /// The recurrent forecast of `series`, each step times its weight if there are any.
    pub fn extend(
        &self,
        series: &[Vec<f64>],
        steps: usize,
        weights: Option<&PerSeries>,
        job: &Job,
    ) -> Result<PerSeries> {
        let mut paths = self.tails(series);
        paths.iter_mut().for_each(|path| path.reserve_exact(steps));
        let mut next = vec![0.0; paths.len()];
        for step in 0..steps {
            job.check()?;
            self.next(&paths, &mut next);
            for (index, (path, value)) in paths.iter_mut().zip(&next).enumerate() {
                path.push(weights.map_or(1.0, |weights| weights[index][step]) * value);
            }
        }
        Ok(paths.iter().map(|path| path[path.len() - steps..].to_vec()).collect())
    }

    /// M = pinv(D) E, with E the basis without each block's first row. It takes the coordinates of
    /// a lag vector to those of the next.
    pub fn shift(&self, basis: MatRef<'_, f64>) -> Mat<f64> {
        let shift = self.correction(basis, None);
        if self.coefficients.norm_l2() < STEEP {
            return shift;
        }
        self.correction(basis, Some(&shift)) + shift
    }

    /// pinv(D) R for R = E - D guess, which equals D' R + W' (the recurrence applied to R).
    fn correction(&self, basis: MatRef<'_, f64>, guess: Option<&Mat<f64>>) -> Mat<f64> {
        let rank = basis.ncols();
        let (mut inner, mut predicted) =
            (Mat::zeros(rank, rank), Mat::zeros(self.blocks.len(), rank));
        for block in &self.blocks {
            let (start, lags) = (block.rows.start, block.lags().len());
            let (older, newer) = (basis.subrows(start, lags), basis.subrows(start + 1, lags));
            let missed = guess.map(|guess| newer - older * guess);
            let missed = missed.as_ref().map_or(newer, Mat::as_dyn);
            inner += older.transpose() * missed;
            predicted += self.coefficients.subrows(start, lags).transpose() * missed;
        }
        inner + last_rows(basis, &self.blocks).transpose() * predicted
    }

    /// The vector forecast from the last lag vectors: one per series, or one for all if stacked.
    ///
    /// Step j averages a diagonal of the columns U M^(j + k) c. That is g' M^j c with
    /// g' = mean over k of U[L - 1 - k, :] M^k, so the L columns are never formed.
    pub fn extend_vectors(
        &self,
        basis: MatRef<'_, f64>,
        starts: &[Col<f64>],
        steps: usize,
        job: &Job,
    ) -> Result<PerSeries> {
        if basis.ncols() + self.blocks.len() == basis.nrows() {
            // At the highest rank a lag vector only moves up by a row, so every diagonal is
            // constant. The powers of M would have to cancel exactly, and can lose every digit.
            let parts = starts.iter().flat_map(|start| {
                let projected: Col<f64> = basis * (basis.transpose() * start);
                let part = move |block: &Block| block.rows.clone().map(|i| projected[i]).collect();
                self.blocks.iter().map(part)
            });
            return self.extend(&parts.collect::<PerSeries>(), steps, None, job);
        }
        let shift = self.shift(basis);
        let transposed = shift.transpose().to_owned();
        let mut scratch = vec![0.0; basis.ncols()];
        let mut readouts = Vec::new();
        for block in &self.blocks {
            let mut readout = vec![0.0; basis.ncols()];
            for row in block.rows.clone() {
                job.check()?;
                multiply(&transposed, &mut readout, &mut scratch);
                readout.iter_mut().zip(basis.row(row).iter()).for_each(|(sum, u)| *sum += u);
            }
            readout.iter_mut().for_each(|sum| *sum /= block.window() as f64);
            readouts.push(readout);
        }
        let mut forecasts = vec![Vec::new(); starts.len() * readouts.len()];
        for (start, forecasts) in starts.iter().zip(forecasts.chunks_mut(readouts.len())) {
            let mut coordinates = project(basis, start.as_ref());
            for _ in 0..steps {
                job.check()?;
                multiply(&shift, &mut coordinates, &mut scratch);
                for (forecast, readout) in forecasts.iter_mut().zip(&readouts) {
                    forecast.push(simd::dot(readout, &coordinates));
                }
            }
        }
        Ok(forecasts)
    }
}

fn last_rows(basis: MatRef<'_, f64>, blocks: &[Block]) -> Mat<f64> {
    Mat::from_fn(blocks.len(), basis.ncols(), |i, j| basis[(blocks[i].last_row(), j)])
}

fn project(basis: MatRef<'_, f64>, vector: ColRef<'_, f64>) -> Vec<f64> {
    (basis.transpose() * vector).iter().copied().collect()
}

/// Replaces `vector` by `matrix * vector`. At these sizes a library call would cost more.
fn multiply(matrix: &Mat<f64>, vector: &mut Vec<f64>, scratch: &mut Vec<f64>) {
    scratch.fill(0.0);
    for (column, factor) in vector.iter().enumerate() {
        let entries = matrix.col_as_slice(column);
        scratch.iter_mut().zip(entries).for_each(|(sum, entry)| *sum += factor * entry);
    }
    std::mem::swap(vector, scratch);
}

/// The inverse of I - W W', unless its smallest eigenvalue says that the subspace is vertical.
fn invert(slack: MatRef<'_, f64>) -> Result<Mat<f64>> {
    let count = slack.nrows();
    let mut entries: Vec<f64> =
        slack.col_iter().flat_map(|column| column.iter().copied()).collect();
    invert_slack(&mut entries, &mut vec![0.0; count * count], count);
    if !entries[0].is_nan() {
        return Ok(MatRef::from_column_major_slice(&entries, count, count).to_owned());
    }
    let smallest = left_svd(slack).map_or(f64::NAN, |svd| svd.values[count - 1]);
    Err(Error::NoRecurrence(format!(
        "the chosen components span a vertical subspace (1 - v^2 = {smallest:.1e}, below \
         {VERTICALITY_TOLERANCE:.0e}), so earlier values do not determine the next one; \
         choose a lower rank, other components or another window"
    )))
}
