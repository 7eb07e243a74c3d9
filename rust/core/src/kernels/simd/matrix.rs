//! A matrix kept as strips of eight columns, which is the order in which every kernel reads it.

use super::lanes::{Isa, LANES, Lanes, scalars, scalars_mut};

/// Rows and columns are padded with zeros to multiples of eight.
pub struct Matrix<S: Isa> {
    pub(super) lanes: Vec<Lanes<S>>,
    pub(super) height: usize,
}

/// Where an entry lies among the numbers of a matrix whose strips have `height` rows.
#[inline(always)]
pub fn position(height: usize, row: usize, column: usize) -> usize {
    (column / LANES * height + row) * LANES + column % LANES
}

/// The strips that hold so many columns.
#[inline(always)]
pub fn strips(columns: usize) -> usize {
    columns.div_ceil(LANES)
}

impl<S: Isa> Matrix<S> {
    pub fn zeros(isa: S, rows: usize, columns: usize) -> Self {
        // One spare row keeps the strips from all starting in the same sets of the cache.
        let height = rows.next_multiple_of(LANES) + 1;
        Self { lanes: isa.zeros(height * strips(columns)), height }
    }

    pub fn clear(&mut self) {
        scalars_mut(&mut self.lanes).fill(0.0);
    }

    #[inline(always)]
    pub fn strip(&self, index: usize) -> &[Lanes<S>] {
        &self.lanes[index * self.height..][..self.height]
    }

    #[inline(always)]
    pub fn strip_mut(&mut self, index: usize) -> &mut [Lanes<S>] {
        &mut self.lanes[index * self.height..][..self.height]
    }

    #[inline(always)]
    pub fn get(&self, row: usize, column: usize) -> f64 {
        scalars(&self.lanes)[position(self.height, row, column)]
    }

    #[inline(always)]
    pub fn set(&mut self, row: usize, column: usize, value: f64) {
        scalars_mut(&mut self.lanes)[position(self.height, row, column)] = value;
    }

    /// Sets the leading entries of a column.
    #[inline(always)]
    pub fn set_column(&mut self, column: usize, values: &[f64]) {
        let rows = scalars_mut(self.strip_mut(column / LANES)).as_chunks_mut::<LANES>().0;
        for (row, value) in rows.iter_mut().zip(values) {
            row[column % LANES] = *value;
        }
    }

    /// Copies the leading entries of a column.
    #[inline(always)]
    pub fn copy_column(&self, column: usize, values: &mut [f64]) {
        let rows = scalars(self.strip(column / LANES)).as_chunks::<LANES>().0;
        for (row, value) in rows.iter().zip(values) {
            *value = row[column % LANES];
        }
    }

    /// Copies the leading entries of a row, in whole strips.
    #[inline(always)]
    pub fn copy_row(&self, row: usize, values: &mut [f64]) {
        for (strip, eight) in values.as_chunks_mut().0.iter_mut().enumerate() {
            *eight = self.strip(strip)[row].to_array();
        }
    }
}

/// Running sums along the rows of a matrix, strip by strip: lane r sums components 0..=r.
pub struct RunningSums<S: Isa> {
    /// `steps[c]` holds component c's weight in lanes c and up.
    steps: [Lanes<S>; LANES],
    isa: S,
}

impl<S: Isa> RunningSums<S> {
    #[inline(always)]
    pub fn weighted(isa: S, weights: [f64; LANES]) -> Self {
        let mut steps = [isa.splat(0.0); LANES];
        for (c, step) in steps.iter_mut().enumerate() {
            *step = isa.splat(weights[c]) * from_lane(isa, c);
        }
        Self { steps, isa }
    }

    /// Sums the rows of one strip. `carry` holds each row's total over the earlier strips.
    #[inline(always)]
    pub fn apply(&self, terms: &[Lanes<S>], carry: &mut [f64], sums: &mut [Lanes<S>]) {
        let rows = scalars(terms).as_chunks::<LANES>().0;
        for ((row, carry), sum) in rows.iter().zip(carry).zip(sums) {
            let mut halves = [self.isa.splat(*carry), self.isa.splat(0.0)];
            for (c, step) in self.steps.iter().enumerate() {
                halves[c % 2] = self.isa.splat(row[c]).mul_add(*step, halves[c % 2]);
            }
            *sum = halves[0] + halves[1];
            *carry = sum.to_array()[LANES - 1];
        }
    }
}

/// One in lanes `first` and up, and zero below them.
#[inline(always)]
pub fn from_lane<S: Isa>(isa: S, first: usize) -> Lanes<S> {
    const STAIR: [f64; 2 * LANES] =
        [0., 0., 0., 0., 0., 0., 0., 0., 1., 1., 1., 1., 1., 1., 1., 1.];
    isa.load(&STAIR, LANES - first.min(LANES))
}
