//! Small matrix products that need no packing.
//!
//! A general library copies both factors into tiles first, which at these sizes costs a good part
//! of the product. Here the right factor is stored in tiles already, and the left one is read in
//! place, even when it is a Hankel matrix that exists only as a series.

use super::dispatch::kernel;
use super::lanes::{Isa, LANES, Lanes, scalars};
use super::matrix::{Matrix, position};

/// The left factor. Its rows are read up to the next multiple of four.
pub trait Left: Copy {
    fn values(&self) -> &[f64];
    /// Where row `row` starts. The next rows, up to a multiple of eight, follow at `ROW_STEP`.
    fn start(&self, row: usize) -> usize;
    const ROW_STEP: usize;
    /// Whether all rows do, so that a tile may start at any of them.
    const EVEN_ROWS: bool;
    /// A row's entries come in groups of eight, and this far apart within one.
    const ENTRY_STEP: usize;
    /// How far apart the groups start: at least eight entry steps.
    fn group_step(&self) -> usize;
}

/// Entry (i, k) is `series[i + k]`.
#[derive(Clone, Copy)]
pub struct Hankel<'a>(pub &'a [f64]);

impl Left for Hankel<'_> {
    const ROW_STEP: usize = 1;
    const EVEN_ROWS: bool = true;
    const ENTRY_STEP: usize = 1;

    #[inline(always)]
    fn values(&self) -> &[f64] {
        self.0
    }

    #[inline(always)]
    fn start(&self, row: usize) -> usize {
        row
    }

    #[inline(always)]
    fn group_step(&self) -> usize {
        LANES
    }
}

/// The part of a matrix below a row and from a strip on.
#[derive(Clone, Copy)]
pub struct Corner<'a, S: Isa> {
    lanes: &'a [Lanes<S>],
    height: usize,
}

impl<S: Isa> Matrix<S> {
    #[inline(always)]
    pub fn corner(&self, row: usize, strip: usize) -> Corner<'_, S> {
        Corner { lanes: &self.lanes[strip * self.height + row..], height: self.height }
    }
}

impl<S: Isa> Left for Corner<'_, S> {
    const ROW_STEP: usize = LANES;
    const EVEN_ROWS: bool = true;
    const ENTRY_STEP: usize = 1;

    #[inline(always)]
    fn values(&self) -> &[f64] {
        scalars(self.lanes)
    }

    #[inline(always)]
    fn start(&self, row: usize) -> usize {
        row * LANES
    }

    #[inline(always)]
    fn group_step(&self) -> usize {
        self.height * LANES
    }
}

#[derive(Clone, Copy)]
pub struct Transposed<'a, S: Isa>(pub Corner<'a, S>);

impl<S: Isa> Left for Transposed<'_, S> {
    const ROW_STEP: usize = 1;
    const EVEN_ROWS: bool = false;
    const ENTRY_STEP: usize = LANES;

    #[inline(always)]
    fn values(&self) -> &[f64] {
        scalars(self.0.lanes)
    }

    #[inline(always)]
    fn start(&self, row: usize) -> usize {
        position(self.0.height, 0, row)
    }

    #[inline(always)]
    fn group_step(&self) -> usize {
        LANES * LANES
    }
}

/// `out = left * right`, where `right` is a single strip and `left` is `rows` x `depth`.
#[inline(always)]
pub fn multiply_strip<S: Isa>(
    isa: S,
    left: impl Left,
    [rows, depth]: [usize; 2],
    right: &Matrix<S>,
    out: &mut Matrix<S>,
) {
    Product { left, right: right.corner(0, 0), rows, depth, strips: 1 }.write(isa, out, false);
}

/// `left * right`, of `rows` rows and `strips` strips, summed over `depth` terms.
#[derive(Clone, Copy)]
pub struct Product<'a, S: Isa, L: Left> {
    pub left: L,
    pub right: Corner<'a, S>,
    pub rows: usize,
    pub depth: usize,
    pub strips: usize,
}

impl<S: Isa, L: Left> Product<'_, S, L> {
    /// Writes the product into `out`, or adds it. The rows up to a multiple of four change too.
    #[inline(never)]
    pub fn write(&self, isa: S, out: &mut Matrix<S>, add: bool) {
        kernel!(isa, {
            // A tile is as large as the registers allow, and all but the last few rows take tall ones.
            let (tall, short) = match S::CAPACITY {
                32.. => (8, 4),
                8.. => (if L::EVEN_ROWS { 6 } else { 4 }, 4),
                _ => (2, 2),
            };
            let end = self.rows.next_multiple_of(if tall % 4 == 0 { 4 } else { 2 });
            let mut row = 0;
            while row < self.rows {
                let is_tall = row + tall == end || row + tall + short <= end;
                row += match if is_tall { tall } else { short } {
                    8 if S::CAPACITY >= 32 => self.band::<8>(isa, out, row, add),
                    6 if S::CAPACITY == 8 && L::EVEN_ROWS => self.band::<6>(isa, out, row, add),
                    _ if S::CAPACITY >= 8 => self.band::<4>(isa, out, row, add),
                    _ => self.band::<2>(isa, out, row, add),
                };
            }
        });
    }

    /// A few rows of the left factor stay in the cache, while the strips stream past in order.
    #[inline(always)]
    fn band<const TALL: usize>(&self, isa: S, out: &mut Matrix<S>, row: usize, add: bool) -> usize {
        let mut strip = 0;
        while strip < self.strips {
            // With wide registers, a lone last strip is the slowest.
            strip += match (S::CAPACITY, self.strips - strip) {
                (..32, _) | (_, 1) => self.tile::<TALL, 1>(isa, out, row, strip, add),
                (_, 2 | 4) => self.tile::<TALL, 2>(isa, out, row, strip, add),
                _ => self.tile::<TALL, 3>(isa, out, row, strip, add),
            };
        }
        TALL
    }

    #[inline(always)]
    fn tile<const TALL: usize, const WIDE: usize>(
        &self,
        isa: S,
        out: &mut Matrix<S>,
        row: usize,
        strip: usize,
        add: bool,
    ) -> usize {
        let (height, right_height) = (out.height, self.right.height);
        let left = &self.left.values()[self.left.start(row)..];
        let right = &self.right.lanes[strip * right_height..];
        let (last, group_step) = (self.depth.max(1) - 1, self.left.group_step());
        let farthest = last / LANES * group_step + last % LANES * L::ENTRY_STEP;
        assert!(farthest + (TALL - 1) * L::ROW_STEP < left.len());
        assert!((WIDE - 1) * right_height + self.depth <= right.len());
        let mut sums = [[isa.splat(0.0); TALL]; WIDE];
        let mut column = left.as_ptr();
        // Unrolled, this loop would spill its sums.
        for k in 0..self.depth {
            for i in 0..TALL {
                // SAFETY: `column` only moves forward, and its last place was checked above.
                let factor = isa.splat(unsafe { *column.add(i * L::ROW_STEP) });
                for (j, sums) in sums.iter_mut().enumerate() {
                    // SAFETY: the largest index was checked above.
                    let term = unsafe { *right.as_ptr().add(j * right_height + k) };
                    sums[i] = factor.mul_add(term, sums[i]);
                }
            }
            let to_next_group = group_step - (LANES - 1) * L::ENTRY_STEP;
            column = column.wrapping_add(if k % LANES == LANES - 1 {
                to_next_group
            } else {
                L::ENTRY_STEP
            });
        }
        for (j, sums) in sums.into_iter().enumerate() {
            let out = &mut out.lanes[(strip + j) * height + row..][..TALL];
            for i in 0..TALL {
                out[i] = if add { out[i] + sums[i] } else { sums[i] };
            }
        }
        WIDE
    }
}
