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
    pub fn lanes_at(&self, row: usize, strip: usize) -> Lanes<S> {
        self.lanes[strip * self.height + row]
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

/// Running sums along a row of a matrix, strip by strip: lane r gets the terms up to its own.
/// `carry` holds the row's total over the earlier strips.
#[inline(always)]
pub fn running_sums<S: Isa>(isa: S, terms: Lanes<S>, carry: &mut f64) -> Lanes<S> {
    // Within twos, fours and all eight. The compiler makes a shuffle of each array.
    let [a, _, c, _, e, _, g, _] = terms.to_array();
    let twos = terms + isa.lanes([0.0, a, 0.0, c, 0.0, e, 0.0, g]);
    let [_, b, _, _, _, f, _, _] = twos.to_array();
    let fours = twos + isa.lanes([0.0, 0.0, b, b, 0.0, 0.0, f, f]);
    let (d, before) = (fours.to_array()[3], *carry);
    let sums = fours + isa.splat(before) + isa.lanes([-0.0, -0.0, -0.0, -0.0, d, d, d, d]);
    *carry = sums.to_array()[LANES - 1];
    sums
}

/// One in lanes `first` and up, and zero below them.
#[inline(always)]
pub fn from_lane<S: Isa>(isa: S, first: usize) -> Lanes<S> {
    const STAIR: [f64; 2 * LANES] =
        [0., 0., 0., 0., 0., 0., 0., 0., 1., 1., 1., 1., 1., 1., 1., 1.];
    isa.load(&STAIR, LANES - first.min(LANES))
}
