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
    /// Where row `row` starts; it grows with `row`. The next rows, up to a multiple of eight, follow
    /// at `ROW_STEP`.
    fn start(&self, row: usize) -> usize;
    const ROW_STEP: usize;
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
    /// Writes the product into `out`, or adds it. The rows up to a multiple of four may change too.
    #[inline(always)]
    pub fn write(&self, isa: S, out: &mut Matrix<S>, add: bool) {
        self.write_from(isa, out, 0, add);
    }

    /// `write`, from row `top` of `out` on.
    #[inline(never)]
    pub fn write_from(&self, isa: S, out: &mut Matrix<S>, top: usize, add: bool) {
        if self.rows == 0 || self.strips == 0 {
            return;
        }
        let end = self.rows.next_multiple_of(if S::CAPACITY >= 32 { 4 } else { 2 }).max(4);
        let last = self.depth.saturating_sub(1);
        let farthest = last / LANES * self.left.group_step() + last % LANES * L::ENTRY_STEP;
        assert!(self.left.start(end - 1) + farthest < self.left.values().len());
        assert!((self.strips - 1) * self.right.height + self.depth <= self.right.lanes.len());
        let lanes = &mut out.lanes[top..][..(self.strips - 1) * out.height + end];
        let tiles = Tiles { isa, product: *self, out: lanes.as_mut_ptr(), height: out.height, add };
        kernel!(isa, {
            let mut row = 0;
            // A tile is as large as the registers allow. Short ones make up the last few rows.
            while row < end {
                // SAFETY: each band ends by `end`, up to which all three matrices were checked.
                row += unsafe {
                    match (S::CAPACITY, end - row) {
                        (32.., 8..) => tiles.band::<8>(row),
                        (8..32, 6 | 10..) => tiles.band::<6>(row),
                        (8.., _) => tiles.band::<4>(row),
                        _ => tiles.band::<2>(row),
                    }
                };
            }
        });
    }
}

/// A product on its way out. Its bounds are checked once, since a tile may take only 50 cycles.
struct Tiles<'a, S: Isa, L: Left> {
    isa: S,
    product: Product<'a, S, L>,
    out: *mut Lanes<S>,
    height: usize,
    add: bool,
}

impl<S: Isa, L: Left> Tiles<'_, S, L> {
    /// A few rows of the left factor stay in the cache, while the strips stream past in order.
    ///
    /// # Safety
    ///
    /// The left factor and `out` must have these rows, and the right factor all its entries.
    #[inline(always)]
    unsafe fn band<const TALL: usize>(&self, row: usize) -> usize {
        let mut strip = 0;
        while strip < self.product.strips {
            // SAFETY: no tile goes past the last strip.
            strip += unsafe {
                // With wide registers, a lone last strip is the slowest.
                match (S::CAPACITY, self.product.strips - strip) {
                    (..32, _) | (_, 1) => self.tile::<TALL, 1>(row, strip),
                    (_, 2 | 4) => self.tile::<TALL, 2>(row, strip),
                    _ => self.tile::<TALL, 3>(row, strip),
                }
            };
        }
        TALL
    }

    /// # Safety
    ///
    /// As for `band`, and the product must have these strips.
    #[inline(always)]
    unsafe fn tile<const TALL: usize, const WIDE: usize>(&self, row: usize, strip: usize) -> usize {
        let (isa, Product { left, right, depth, .. }) = (self.isa, self.product);
        // Tiles of six, and those after them, may cross a multiple of eight rows between two pairs.
        let run = if S::CAPACITY >= 32 { TALL } else { 2 };
        let mut starts = [0; TALL];
        for (i, start) in starts.iter_mut().enumerate() {
            *start = left.start(row + i - i % run) + i % run * L::ROW_STEP;
        }
        let to_next_group = left.group_step() - (LANES - 1) * L::ENTRY_STEP;
        let mut column = left.values().as_ptr();
        let mut sums = [[isa.splat(0.0); TALL]; WIDE];
        // Unrolled, this loop would spill its sums.
        for k in 0..depth {
            for i in 0..TALL {
                // SAFETY: `column` is at entry k of row 0.
                let factor = isa.splat(unsafe { *column.add(starts[i]) });
                for (j, sums) in sums.iter_mut().enumerate() {
                    // SAFETY: the caller vouches for the strip.
                    let term = unsafe { *right.lanes.as_ptr().add((strip + j) * right.height + k) };
                    sums[i] = factor.mul_add(term, sums[i]);
                }
            }
            let ends_group = k % LANES == LANES - 1;
            column = column.wrapping_add(if ends_group { to_next_group } else { L::ENTRY_STEP });
        }
        for (j, sums) in sums.into_iter().enumerate() {
            // SAFETY: the caller vouches for the rows and the strip.
            let out = unsafe {
                &mut *self.out.add((strip + j) * self.height + row).cast::<[Lanes<S>; TALL]>()
            };
            if self.add {
                for i in 0..TALL {
                    out[i] = sums[i] + out[i];
                }
            } else {
                *out = sums;
            }
        }
        WIDE
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::simd::with_isa;

    /// Whole numbers, so that every sum is exact.
    fn check<S: Isa>(isa: S, [rows, depth, strips]: [usize; 3]) {
        let entry = |i: usize, j: usize| ((7 * i + j * j) % 11) as f64;
        let mut a = Matrix::zeros(isa, 40, 40);
        (0..40 * 40).for_each(|k| a.set(k / 40, k % 40, entry(k / 40, k % 40)));
        let series: Vec<f64> = (0..80).map(|t| entry(0, t)).collect();
        let (right, mut out) = (a.corner(1, 0), Matrix::zeros(isa, 40, 40));
        let (corner, transposed) = (a.corner(2, 1), Transposed(a.corner(3, 1)));
        Product { left: corner, right, rows, depth, strips }.write_from(isa, &mut out, 1, false);
        Product { left: transposed, right, rows, depth, strips }.write_from(isa, &mut out, 1, true);
        Product { left: Hankel(&series), right, rows, depth, strips }
            .write_from(isa, &mut out, 1, true);
        for (i, j) in (0..rows * strips * LANES).map(|k| (k % rows, k / rows)) {
            let left = |k| entry(2 + i, LANES + k) + entry(3 + k, LANES + i) + series[i + k];
            assert_eq!(out.get(1 + i, j), (0..depth).map(|k| left(k) * entry(1 + k, j)).sum());
        }
    }

    #[test]
    fn tiles_cover_every_shape() {
        for rows in 1..27 {
            for shape in [[rows, 0, 1], [rows, 8, 2], [rows, 19, 1 + rows % 5]] {
                check(pulp::Scalar, shape);
                with_isa!(isa => check(isa, shape));
            }
        }
    }
}
