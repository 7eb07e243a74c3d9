//! The series of a rolling evaluation, and their trajectory matrix at each origin.

use crate::kernels::scale::power_of_two;
use crate::kernels::simd::LANES;
use crate::trajectory::{Block, Layout};

/// A target and its supporting series, which all start at the same time.
#[derive(Debug, Clone, Copy)]
pub struct Panel<'a> {
    /// The target comes first.
    pub series: &'a [&'a [f64]],
    /// When t points of the target are known, t + lead of each support are.
    pub lead: isize,
    /// Of no effect on a target without supports.
    pub layout: Layout,
}

impl Panel<'_> {
    /// The target's length, cut to where every support still has its lead.
    pub(crate) fn usable_length(&self) -> usize {
        let usable = |(index, series): (usize, &&[f64])| {
            series.len().saturating_add_signed(if index == 0 { 0 } else { -self.lead })
        };
        self.series.iter().enumerate().map(usable).min().unwrap_or(0)
    }

    /// The points of series `index` that are known when `length` of the target are.
    fn known(&self, index: usize, length: usize) -> usize {
        if index == 0 { length } else { length.saturating_add_signed(self.lead) }
    }

    /// The fewest points known of any series.
    pub(crate) fn shortest(&self, length: usize) -> usize {
        length.min(self.known(self.series.len().max(1) - 1, length))
    }

    /// How many series share a column of the trajectory matrix.
    pub(crate) fn stack_size(&self) -> usize {
        self.layout.stack_size(self.series.len())
    }

    /// The rows of the trajectory matrix, which are the same at every origin.
    pub(crate) fn rows(&self, window: usize) -> usize {
        self.blocks(window, self.usable_length()).last().map_or(0, |block| block.rows.end)
    }

    /// The columns of the trajectory matrix at a training length.
    pub(crate) fn columns(&self, window: usize, length: usize) -> usize {
        self.blocks(window, length).last().map_or(0, |block| block.columns.end)
    }

    /// The ranks that have a recurrence at some size of the data.
    pub fn most_ranks(&self, window: usize) -> usize {
        self.rows(window) - self.stack_size()
    }

    fn blocks(&self, window: usize, length: usize) -> impl Iterator<Item = Block> {
        self.layout.blocks((0..self.series.len()).map(move |i| self.known(i, length)), window)
    }
}

/// The trajectory matrices of one window at every origin, as stacks of blocks side by side.
///
/// The horizontal layout has one stack for each series, and the vertical one a single stack.
/// From one origin to the next, each stack gains a column.
pub struct Embedding {
    /// Those of the first stack. Every stack has the same rows.
    pub blocks: Vec<Block>,
    pub rows: usize,
    /// The training length at the last origin, and each stack's columns there.
    last_length: usize,
    last_columns: Vec<usize>,
    /// Divided by `unit`, and padded so that a kernel may read whole tiles.
    scaled: Vec<Vec<f64>>,
    pub unit: f64,
}

impl Embedding {
    /// Holds what is known up to the training length `length`.
    pub fn new(panel: Panel, window: usize, length: usize) -> Self {
        let known = (0..panel.series.len()).map(|i| &panel.series[i][..panel.known(i, length)]);
        let unit = power_of_two(known.clone().flatten());
        let scale = |series: &[f64]| series.iter().map(|y| y / unit).chain([0.0; LANES]).collect();
        let first_of_each_stack = panel.blocks(window, length).step_by(panel.stack_size());
        Self {
            blocks: panel.blocks(window, length).take(panel.stack_size()).collect(),
            rows: panel.rows(window),
            last_length: length,
            last_columns: first_of_each_stack.map(|block| block.columns.len()).collect(),
            scaled: known.map(scale).collect(),
            unit,
        }
    }

    /// What is known of each scaled series at a training length.
    pub fn known(&self, length: usize) -> Vec<&[f64]> {
        self.scaled.iter().map(|y| &y[..y.len() - LANES - (self.last_length - length)]).collect()
    }

    pub fn stacks(&self) -> usize {
        self.last_columns.len()
    }

    #[inline(always)]
    pub fn columns(&self, stack: usize, length: usize) -> usize {
        self.last_columns[stack] - (self.last_length - length)
    }

    /// The index of the series in a block of a stack.
    #[inline(always)]
    pub fn series_index(&self, stack: usize, block: usize) -> usize {
        stack * self.blocks.len() + block
    }

    pub fn series(&self, stack: usize, block: usize) -> &[f64] {
        &self.scaled[self.series_index(stack, block)]
    }

    /// Copies a stack's newest column at a training length.
    pub fn copy_last_column(&self, stack: usize, length: usize, column: &mut [f64]) {
        let first = self.columns(stack, length) - 1;
        for (b, block) in self.blocks.iter().enumerate() {
            let lagged = &self.series(stack, b)[first..][..block.window()];
            column[block.rows.clone()].copy_from_slice(lagged);
        }
    }
}
