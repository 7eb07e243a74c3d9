//! Where each series lies in the trajectory matrix. All of the crate takes its shapes from here.

use std::ops::Range;

use crate::runtime::{Error, Result, choice, require_length, require_range};

choice! {
    /// How the trajectory matrices of several series are put together.
    Layout, "layout", {
        /// Side by side: one L, and K varies. The series share a subspace.
        Horizontal = "horizontal",
        /// Stacked: one K, so a longer series has a longer window. The series share their values.
        Vertical = "vertical",
    }
}

impl Layout {
    /// How many of `count` series share each column of X. Such a group is a stack.
    pub(crate) fn stack_size(self, count: usize) -> usize {
        if self == Self::Vertical { count } else { 1 }
    }

    /// The blocks of series of these lengths. In a stack, `window` is that of the shortest.
    pub(crate) fn blocks(
        self,
        lengths: impl Iterator<Item = usize> + Clone,
        window: usize,
    ) -> impl Iterator<Item = Block> {
        let (shortest, mut end) = (lengths.clone().min().unwrap_or(0), 0);
        let mut next = move |size: usize| {
            end += size;
            end - size..end
        };
        let lag_vectors = move |length: usize| (length + 1).saturating_sub(window);
        lengths.map(move |length| match self {
            Self::Horizontal => Block { rows: 0..window, columns: next(lag_vectors(length)) },
            Self::Vertical => {
                Block { rows: next(window + length - shortest), columns: 0..lag_vectors(shortest) }
            }
        })
    }
}

/// Where one series' Hankel block lies in X.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Block {
    pub rows: Range<usize>,
    pub columns: Range<usize>,
}

impl Block {
    #[inline(always)]
    pub fn window(&self) -> usize {
        self.rows.end - self.rows.start
    }

    /// The row that a forecast fills in.
    #[inline(always)]
    pub fn last_row(&self) -> usize {
        self.rows.end - 1
    }

    /// The rows that a forecast reads: all but the last.
    #[inline(always)]
    pub fn lags(&self) -> Range<usize> {
        self.rows.start..self.last_row()
    }

    /// The length of the block's series.
    pub fn length(&self) -> usize {
        self.rows.len() + self.columns.len() - 1
    }

    /// How many entries of the block hold each time: min(t, L, K, N - t + 1), with t from 1.
    pub fn weights(&self) -> impl Iterator<Item = f64> + use<> {
        let (length, most) = (self.length(), self.rows.len().min(self.columns.len()));
        (0..length).map(move |t| (t + 1).min(most).min(length - t) as f64)
    }
}

/// The side of the matrix on which a vector lies.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Side {
    /// One entry per row.
    Left,
    /// One entry per column.
    Right,
}

impl Side {
    pub fn other(self) -> Self {
        match self {
            Self::Left => Self::Right,
            Self::Right => Self::Left,
        }
    }

    pub fn of(self, block: &Block) -> Range<usize> {
        match self {
            Self::Left => block.rows.clone(),
            Self::Right => block.columns.clone(),
        }
    }
}

/// `Layout::blocks`, once the lengths and the window are known to leave two rows and two columns.
pub fn checked_blocks(lengths: &[usize], window: usize, layout: Layout) -> Result<Vec<Block>> {
    let Some(&shortest) = lengths.iter().min() else {
        return Err(Error::Invalid("there is no series: pass at least one".into()));
    };
    require_length(shortest, 3)?;
    require_range("window", window, 2..=shortest - 1, || match lengths.len() {
        1 => format!("for a series of {shortest} points"),
        count => format!("for {count} series, the shortest of which has {shortest} points"),
    })?;
    Ok(layout.blocks(lengths.iter().copied(), window).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_longer_series_gets_more_columns_or_more_rows() {
        let side_by_side = checked_blocks(&[10, 8], 3, Layout::Horizontal).unwrap();
        assert_eq!(side_by_side[1], Block { rows: 0..3, columns: 8..14 });
        let stacked = checked_blocks(&[10, 8], 3, Layout::Vertical).unwrap();
        assert_eq!(stacked[1], Block { rows: 5..8, columns: 0..6 });
    }

    #[test]
    fn a_bad_window_names_the_length_and_the_range() {
        let message = checked_blocks(&[360], 400, Layout::Horizontal).unwrap_err().to_string();
        assert!(message.contains("from 2 to 359") && message.contains("360 points"), "{message}");
    }
}
