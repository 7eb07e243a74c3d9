//! The trajectory matrix X of one series or several, as Hankel blocks: `block[i][j] = y[i + j]`.
//!
//! Only the series are stored. Solvers multiply by X, or read it a few columns at a time.

use std::ops::Range;

use super::layout::{Block, Layout, Side, checked_blocks};
use crate::kernels::scale;
use crate::runtime::{Error, Result};

/// One vector of values for each series.
pub type PerSeries = Vec<Vec<f64>>;

#[derive(Debug, Clone)]
pub struct Trajectory {
    series: Vec<Vec<f64>>,
    scale: f64,
    blocks: Vec<Block>,
    stack_size: usize,
}

impl Trajectory {
    pub fn new(series: &[impl AsRef<[f64]>], window: usize, layout: Layout) -> Result<Self> {
        let series: Vec<&[f64]> = series.iter().map(AsRef::as_ref).collect();
        let lengths: Vec<usize> = series.iter().map(|values| values.len()).collect();
        let blocks = checked_blocks(&lengths, window, layout)?;
        for values in &series {
            if let Some(position) = values.iter().position(|value| !value.is_finite()) {
                return Err(Error::NotFinite { position, value: values[position] });
            }
        }
        let scale = scale::power_of_two(series.iter().copied().flatten());
        let inverse = scale.recip();
        let series = series.iter().map(|y| y.iter().map(|v| v * inverse).collect()).collect();
        Ok(Self { series, scale, blocks, stack_size: layout.stack_size(lengths.len()) })
    }

    pub fn rows(&self) -> usize {
        self.blocks[self.blocks.len() - 1].rows.end
    }

    pub fn columns(&self) -> usize {
        self.blocks[self.blocks.len() - 1].columns.end
    }

    pub fn blocks(&self) -> &[Block] {
        &self.blocks
    }

    /// The blocks of the first stack. Those of any other have the same rows.
    pub fn stack(&self) -> &[Block] {
        &self.blocks[..self.stack_size]
    }

    /// The stretches of one side along which time runs on: the rows of each block of a stack, or
    /// the columns of each stack.
    pub fn stretches(&self, side: Side) -> impl Iterator<Item = Range<usize>> {
        let (blocks, step) = match side {
            Side::Left => (self.stack(), 1),
            Side::Right => (self.blocks(), self.stack_size),
        };
        blocks.iter().step_by(step).map(move |block| side.of(block))
    }

    /// The power of two by which the stored series were divided.
    pub fn scale(&self) -> f64 {
        self.scale
    }

    pub fn scaled_series(&self) -> &[Vec<f64>] {
        &self.series
    }

    /// The Frobenius norm of the scaled X.
    pub fn scaled_norm(&self) -> f64 {
        let squares = self.blocks.iter().zip(&self.series).map(|(block, values)| {
            block.weights().zip(values).map(|(w, v)| w * v * v).sum::<f64>()
        });
        squares.sum::<f64>().sqrt()
    }
}

#[cfg(test)]
mod tests {
    use faer::Mat;

    use super::*;

    impl Trajectory {
        /// X itself, scaled.
        pub fn to_dense(&self) -> Mat<f64> {
            let mut matrix = Mat::zeros(self.rows(), self.columns());
            for (block, values) in self.blocks.iter().zip(&self.series) {
                for (column, lagged) in block.columns.clone().zip(values.windows(block.rows.len()))
                {
                    matrix.col_as_slice_mut(column)[block.rows.clone()].copy_from_slice(lagged);
                }
            }
            matrix
        }
    }

    #[test]
    fn the_norm_is_that_of_the_dense_matrix() {
        for layout in [Layout::Horizontal, Layout::Vertical] {
            let series = [vec![1.0, -5.0, 3.0, 2.0, 9.0], vec![4.0, 0.5, 7.0, 1.0]];
            let x = Trajectory::new(&series, 3, layout).unwrap();
            assert!((x.scaled_norm() - x.to_dense().norm_l2()).abs() * x.scale() < 1e-13);
        }
    }
}
