//! The trajectory matrix X of one series or several, as Hankel blocks: `block[i][j] = y[i + j]`.
//!
//! Only the series are stored. Solvers multiply by X, or read it a few columns at a time.

use std::ops::Range;

use faer::Mat;

use super::averaging;
use super::layout::Layout;
use crate::kernels::scale;
use crate::runtime::{Error, Result, require_range};

/// Where one series' Hankel block lies in X.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Block {
    pub rows: Range<usize>,
    pub columns: Range<usize>,
}

impl Block {
    /// The length of the block's series.
    pub fn length(&self) -> usize {
        self.rows.len() + self.columns.len() - 1
    }
}

/// The blocks of series of these lengths. In the vertical layout `window` is the shortest one's.
pub fn blocks(lengths: &[usize], window: usize, layout: Layout) -> Result<Vec<Block>> {
    let Some(&shortest) = lengths.iter().min() else {
        return Err(Error::Invalid("there is no series: pass at least one".into()));
    };
    if shortest < 3 {
        return Err(Error::Invalid(format!(
            "a series of {shortest} points is too short: at least 3 are needed"
        )));
    }
    require_range("window", window, 2..=shortest - 1, || match lengths.len() {
        1 => format!("for a series of {shortest} points"),
        count => format!("for {count} series, the shortest of which has {shortest} points"),
    })?;
    let mut end = 0;
    let mut next = |size: usize| {
        end += size;
        end - size..end
    };
    let block = |&length: &usize| match layout {
        Layout::Horizontal => Block { rows: 0..window, columns: next(length - window + 1) },
        Layout::Vertical => {
            Block { rows: next(window + length - shortest), columns: 0..shortest - window + 1 }
        }
    };
    Ok(lengths.iter().map(block).collect())
}

#[derive(Debug, Clone)]
pub struct Trajectory {
    series: Vec<Vec<f64>>,
    scale: f64,
    blocks: Vec<Block>,
    layout: Layout,
}

impl Trajectory {
    pub fn new(series: &[impl AsRef<[f64]>], window: usize, layout: Layout) -> Result<Self> {
        let series: Vec<&[f64]> = series.iter().map(AsRef::as_ref).collect();
        let lengths: Vec<usize> = series.iter().map(|values| values.len()).collect();
        let blocks = blocks(&lengths, window, layout)?;
        for values in &series {
            if let Some(position) = values.iter().position(|value| !value.is_finite()) {
                return Err(Error::Invalid(format!(
                    "the value at position {position} is {}: every value must be finite",
                    values[position]
                )));
            }
        }
        let scale = scale::power_of_two(series.iter().copied().flatten());
        let inverse = scale.recip();
        let series = series.iter().map(|y| y.iter().map(|v| v * inverse).collect()).collect();
        Ok(Self { series, scale, blocks, layout })
    }

    pub fn rows(&self) -> usize {
        self.blocks[self.blocks.len() - 1].rows.end
    }

    pub fn columns(&self) -> usize {
        self.blocks[self.blocks.len() - 1].columns.end
    }

    pub fn layout(&self) -> Layout {
        self.layout
    }

    pub fn blocks(&self) -> &[Block] {
        &self.blocks
    }

    /// The power of two by which the stored series were divided.
    pub fn scale(&self) -> f64 {
        self.scale
    }

    pub fn scaled_series(&self) -> &[Vec<f64>] {
        &self.series
    }

    /// The Frobenius norm of X, in the data's units.
    pub fn norm(&self) -> f64 {
        self.scaled_norm() * self.scale
    }

    pub fn scaled_norm(&self) -> f64 {
        let squares = self.blocks.iter().zip(&self.series).map(|(block, values)| {
            averaging::weights(block).zip(values).map(|(w, v)| w * v * v).sum::<f64>()
        });
        squares.sum::<f64>().sqrt()
    }

    /// X itself, scaled. The caller checks that it fits in memory.
    pub fn to_dense(&self) -> Mat<f64> {
        let mut matrix = Mat::zeros(self.rows(), self.columns());
        for (block, values) in self.blocks.iter().zip(&self.series) {
            for (column, lagged) in block.columns.clone().zip(values.windows(block.rows.len())) {
                matrix.col_as_slice_mut(column)[block.rows.clone()].copy_from_slice(lagged);
            }
        }
        matrix
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_longer_series_gets_more_columns_or_more_rows() {
        let side_by_side = blocks(&[10, 8], 3, Layout::Horizontal).unwrap();
        assert_eq!(side_by_side[1], Block { rows: 0..3, columns: 8..14 });
        let stacked = blocks(&[10, 8], 3, Layout::Vertical).unwrap();
        assert_eq!(stacked[1], Block { rows: 5..8, columns: 0..6 });
    }

    #[test]
    fn a_bad_window_names_the_length_and_the_range() {
        let message = blocks(&[360], 400, Layout::Horizontal).unwrap_err().to_string();
        assert!(message.contains("from 2 to 359") && message.contains("360 points"), "{message}");
    }

    #[test]
    fn the_norm_is_that_of_the_dense_matrix() {
        for layout in [Layout::Horizontal, Layout::Vertical] {
            let series = [vec![1.0, -5.0, 3.0, 2.0, 9.0], vec![4.0, 0.5, 7.0, 1.0]];
            let x = Trajectory::new(&series, 3, layout).unwrap();
            assert!((x.norm() - x.to_dense().norm_l2() * x.scale()).abs() < 1e-13);
        }
    }
}
