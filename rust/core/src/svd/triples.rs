//! What the solvers return.

use faer::Mat;

use crate::runtime::{Job, Result};
use crate::trajectory::{Block, averaging};

/// Components, one a column. The vectors have unit length; the values are in the data's units.
#[derive(Debug, Clone)]
pub struct Triples {
    /// The norm of each component.
    pub values: Vec<f64>,
    /// U, with a row for each row of X.
    pub left: Mat<f64>,
    /// V, with a row for each column of X.
    pub right: Mat<f64>,
}

impl Triples {
    /// The series, one per block, that the components add up to.
    pub(crate) fn reconstruct(&self, blocks: &[Block], job: &Job) -> Result<Vec<Vec<f64>>> {
        let terms: Vec<_> = self.values.iter().copied().enumerate().collect();
        averaging::average(blocks, &self.left, &self.right, &terms, job)
    }
}

/// Singular values in descending order, and the vectors of one side.
pub struct Spectrum {
    pub values: Vec<f64>,
    pub vectors: Mat<f64>,
}
