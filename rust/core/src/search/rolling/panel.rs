//! The series of a rolling evaluation, and their trajectory matrix at each origin.

use std::ops::Range;

use crate::kernels::scale::power_of_two;
use crate::kernels::simd::LANES;
use crate::trajectory::Layout;

/// A target and its supporting series, which all start at the same time.
#[derive(Debug, Clone, Copy)]
pub struct Panel<'a> {
    /// The target comes first.
    pub series: &'a [&'a [f64]],
    /// When t points of the target are known, t + lead of each support are.
    pub lead: isize,
    pub layout: Layout,
}

impl Panel<'_> {
    /// The target's length, cut to where every support still has its lead.
    pub fn usable_length(&self) -> usize {
        let reach = |(index, series): (usize, &&[f64])| {
            series.len().saturating_add_signed(if index == 0 { 0 } else { -self.lead })
        };
        self.series.iter().enumerate().map(reach).min().unwrap_or(0)
    }

    /// The points of series `index` that are known when `length` of the target are.
    pub fn known(&self, index: usize, length: usize) -> usize {
        if index == 0 { length } else { length.saturating_add_signed(self.lead) }
    }

    /// The fewest points known of any series.
    pub fn shortest(&self, length: usize) -> usize {
        length.min(self.known(self.series.len().max(1) - 1, length))
    }

    /// How many series share a column of the trajectory matrix.
    pub fn blocks(&self) -> usize {
        if self.layout == Layout::Vertical { self.series.len() } else { 1 }
    }

    /// The rows of the trajectory matrix. Stacked series share K, so a longer one adds rows.
    pub fn rows(&self, window: usize) -> usize {
        (0..self.blocks()).map(|block| self.window(block, window)).sum()
    }

    /// The columns of the trajectory matrix at a training length.
    pub fn columns(&self, window: usize, length: usize) -> usize {
        (0..self.stacks()).map(|stack| self.stack_columns(stack, window, length)).sum()
    }

    /// The ranks that have a recurrence at some size of the data.
    pub fn most_ranks(&self, window: usize) -> usize {
        self.rows(window) - self.blocks()
    }

    /// How many groups of columns stand side by side.
    fn stacks(&self) -> usize {
        self.series.len() / self.blocks()
    }

    fn stack_columns(&self, stack: usize, window: usize, length: usize) -> usize {
        (self.known(stack, length) + 1).saturating_sub(self.window(0, window))
    }

    fn window(&self, block: usize, window: usize) -> usize {
        let is_longer = (block == 0) == (self.lead < 0);
        window + if self.blocks() > 1 && is_longer { self.lead.unsigned_abs() } else { 0 }
    }
}

/// The rows that one series takes up in a column.
#[derive(Debug, Clone, Copy)]
pub struct Block {
    pub first_row: usize,
    pub window: usize,
}

impl Block {
    #[inline(always)]
    pub fn last_row(&self) -> usize {
        self.first_row + self.window - 1
    }

    /// Every row but the last.
    #[inline(always)]
    pub fn lags(&self) -> Range<usize> {
        self.first_row..self.last_row()
    }
}

/// The trajectory matrix for one window, as stacks of blocks side by side.
///
/// The horizontal layout has one stack for each series, and the vertical one a single stack.
pub struct Embedding<'a> {
    panel: Panel<'a>,
    window: usize,
    pub blocks: Vec<Block>,
    pub rows: usize,
    /// Divided by `unit`, and padded so that a kernel may read whole tiles.
    scaled: Vec<Vec<f64>>,
    pub unit: f64,
}

impl<'a> Embedding<'a> {
    /// Holds what is known up to the training length `length`.
    pub fn new(panel: Panel<'a>, window: usize, length: usize) -> Self {
        let mut rows = 0;
        let place = |index| {
            let block = Block { first_row: rows, window: panel.window(index, window) };
            rows += block.window;
            block
        };
        let blocks = (0..panel.blocks()).map(place).collect();
        let known = (0..panel.series.len()).map(|i| &panel.series[i][..panel.known(i, length)]);
        let unit = power_of_two(known.clone().flatten());
        let scale = |series: &[f64]| series.iter().map(|y| y / unit).chain([0.0; LANES]).collect();
        Self { panel, window, blocks, rows, scaled: known.map(scale).collect(), unit }
    }

    /// What is known of each scaled series at a training length.
    pub fn known(&self, length: usize) -> impl Iterator<Item = &[f64]> {
        self.scaled.iter().enumerate().map(move |(i, y)| &y[..self.panel.known(i, length)])
    }

    pub fn stacks(&self) -> usize {
        self.panel.stacks()
    }

    pub fn columns(&self, stack: usize, length: usize) -> usize {
        self.panel.stack_columns(stack, self.window, length)
    }

    /// The index of the series in a block of a stack.
    #[inline(always)]
    pub fn series_index(&self, stack: usize, block: usize) -> usize {
        stack * self.blocks.len() + block
    }

    pub fn series(&self, stack: usize, block: usize) -> &[f64] {
        &self.scaled[self.series_index(stack, block)]
    }

    pub fn copy_column(&self, stack: usize, index: usize, column: &mut [f64]) {
        for (b, block) in self.blocks.iter().enumerate() {
            let lagged = &self.series(stack, b)[index..][..block.window];
            column[block.first_row..][..block.window].copy_from_slice(lagged);
        }
    }
}
