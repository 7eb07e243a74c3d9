//! Products with a block-Hankel matrix that is never formed, two vectors at a time.
//!
//! The blocks share one side and follow each other along the other. A block much longer than the
//! shared side is cut into segments, whose transforms are short enough to stay in the cache. A
//! segment that just exceeds the size of a transform still takes that one, and mends its corner.

use std::ops::Range;

use super::layout::{Block, Side};
use crate::kernels::buffer::Buffer;
use crate::kernels::direct;
use crate::kernels::fft::Fourier;
use crate::runtime::{Job, parallel};

/// Entries of the matrix per point of the series, up to which direct sums beat the transform.
const DIRECT_ENTRIES_PER_POINT: f64 = 100.0;
/// A segment has at least this many points, and at least `SEGMENT_ASPECT` times the shared side.
const SEGMENT_POINTS: usize = 8192;
const SEGMENT_ASPECT: usize = 8;
/// With shorter steps between the sizes of transforms, a corner saves less than its set-up.
const LEAST_SIZE_STEP: usize = 1024;

/// Whether direct sums are the quicker way to multiply by a Hankel matrix of this shape.
pub fn is_small(rows: usize, columns: usize) -> bool {
    rows as f64 * columns as f64 <= DIRECT_ENTRIES_PER_POINT * (rows + columns) as f64
}

struct Segment<'a> {
    series: &'a [f64],
    /// Its place along the side that is not shared.
    span: Range<usize>,
    /// The index of its transform, and its spectrum; absent where direct sums are quicker.
    spectrum: Option<(usize, Buffer)>,
    corner: Option<Corner>,
}

/// A transform that is `excess` points too short reads the start of the series in place of its end.
/// The difference is a Hankel matrix in the last `excess` rows and columns.
struct Corner {
    excess: usize,
    transform: Fourier,
    spectrum: Buffer,
}

impl Corner {
    /// Present where it costs at most half of the step to the next size. `side` is the shorter one.
    fn new(series: &[f64], side: usize, job: &Job) -> Option<Self> {
        let step = Fourier::size_step(series.len());
        let excess = series.len() % step;
        (step >= LEAST_SIZE_STEP && (1..=side.min(step / 4)).contains(&excess)).then(|| {
            let mut difference = vec![0.0; excess - 1];
            let end = &series[series.len() - excess..];
            difference.extend(end.iter().zip(series).map(|(end, start)| end - start));
            let transform = Fourier::new(difference.len());
            Self { excess, spectrum: transform.spectrum(&difference, &job.nested()), transform }
        })
    }

    fn mend(&self, input: [&[f64]; 2], output: [&mut [f64]; 2], work: &mut [f64], job: &Job) {
        let ends = input.map(|vector| &vector[vector.len() - self.excess..]);
        let [mut a, mut b] = [(); 2].map(|()| vec![0.0; self.excess]);
        self.transform.correlate(&self.spectrum, ends, [&mut a, &mut b], work, job);
        for (vector, missing) in output.into_iter().zip([a, b]) {
            let start = vector.len() - self.excess;
            vector[start..].iter_mut().zip(missing).for_each(|(value, part)| *value += part);
        }
    }
}

pub struct Hankel<'a> {
    whole: Block,
    shared: Side,
    segments: Vec<Segment<'a>>,
    transforms: Vec<Fourier>,
    /// One for each thread.
    work: Vec<Buffer>,
    /// Each segment's two contributions to the shared side.
    partial: Vec<f64>,
}

impl<'a> Hankel<'a> {
    pub fn new(series: &'a [Vec<f64>], blocks: &[Block], job: &Job) -> Self {
        let last = &blocks[blocks.len() - 1];
        let whole = Block { rows: 0..last.rows.end, columns: 0..last.columns.end };
        let stacked =
            last.rows.start > 0 || (blocks.len() == 1 && last.rows.end > last.columns.end);
        let shared = if stacked { Side::Right } else { Side::Left };
        let width = shared.of(&whole).len();
        let step = SEGMENT_POINTS.max((SEGMENT_ASPECT * width).next_power_of_two()) - width + 1;
        let (mut segments, mut transforms) = (Vec::new(), Vec::<Fourier>::new());
        for (values, block) in series.iter().zip(blocks) {
            let own = shared.other().of(block);
            for start in own.clone().step_by(step) {
                let span = start..own.end.min(start + step);
                let series = &values[start - own.start..][..span.len() + width - 1];
                let mut corner = None;
                let spectrum = (!is_small(width, span.len())).then(|| {
                    corner = Corner::new(series, width.min(span.len()), job);
                    let series = &series[..series.len() - corner.as_ref().map_or(0, |c| c.excess)];
                    // A corner is made for one size.
                    let spare = if corner.is_some() { 0 } else { series.len() / 2 };
                    let fits = series.len()..=series.len() + spare;
                    let known = transforms.iter().position(|f| fits.contains(&f.size()));
                    let index = known.unwrap_or_else(|| {
                        transforms.push(Fourier::new(series.len()));
                        transforms.len() - 1
                    });
                    (index, transforms[index].spectrum(series, job))
                });
                segments.push(Segment { series, span, spectrum, corner });
            }
        }
        let largest = transforms.iter().map(Fourier::size).max().unwrap_or(0);
        let work = (0..job.threads().min(segments.len())).map(|_| Buffer::zeros(2 * largest));
        let partial = vec![0.0; if segments.len() > 1 { 2 * width * segments.len() } else { 0 }];
        Self { whole, shared, work: work.collect(), segments, transforms, partial }
    }

    pub fn length(&self, side: Side) -> usize {
        side.of(&self.whole).len()
    }

    /// X times two right vectors if `onto` is the left side, else X' times two left vectors.
    pub fn multiply(&mut self, onto: Side, input: [&[f64]; 2], output: [&mut [f64]; 2], job: &Job) {
        let transforms = &self.transforms;
        let apply =
            |segment: &Segment, input: [&[f64]; 2], output: [&mut [f64]; 2], work: &mut [f64]| {
                let Some((index, spectrum)) = &segment.spectrum else {
                    return direct::correlate(segment.series, input, output);
                };
                let alone = job.nested();
                let job = if segment.series.len() < parallel::WORTH_THREADS { &alone } else { job };
                let [first, second] = output;
                transforms[*index].correlate(spectrum, input, [first, second], work, job);
                if let Some(corner) = &segment.corner {
                    corner.mend(input, [first, second], work, &alone);
                }
            };
        if let [segment] = &self.segments[..] {
            return apply(segment, input, output, &mut self.work[0]);
        }
        let [mut first, mut second] = output;
        let width = self.shared.of(&self.whole).len();
        let mut partials = self.partial.chunks_mut(2 * width);
        let mut tasks = Vec::with_capacity(self.segments.len());
        for (segment, partial) in self.segments.iter().zip(&mut partials) {
            tasks.push(if onto == self.shared {
                let (a, b) = partial.split_at_mut(width);
                (segment, input.map(|vector| &vector[segment.span.clone()]), [a, b])
            } else {
                let own =
                    [&mut first, &mut second].map(|rest| rest.split_off_mut(..segment.span.len()));
                (segment, input, own.map(Option::unwrap_or_default))
            });
        }
        let share = tasks.len().div_ceil(self.work.len());
        let mut groups: Vec<_> = tasks.chunks_mut(share).zip(&mut self.work).collect();
        parallel::for_each(job, &mut groups, &|(tasks, work)| {
            for (segment, input, [a, b]) in tasks.iter_mut() {
                apply(segment, *input, [a, b], work);
            }
        });
        if onto == self.shared {
            for (which, total) in [first, second].into_iter().enumerate() {
                total.fill(0.0);
                for partial in self.partial.chunks(width).skip(which).step_by(2) {
                    total.iter_mut().zip(partial).for_each(|(total, part)| *total += part);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::trajectory::layout::Layout;
    use crate::trajectory::matrix::Trajectory;

    fn wiggle(length: usize, seed: usize) -> Vec<f64> {
        (0..length).map(|t| (((t + seed) * (t + 3 * seed)) as f64).sin()).collect()
    }

    #[test]
    fn products_equal_those_of_the_dense_matrix() {
        let single = (3..40).chain((400..2300).step_by(127)).map(|n| (vec![n], n / 2 + 1));
        let cut = [(vec![20_000], 5), (vec![20_000], 19_850), (vec![700, 9000, 305], 300)];
        // Just above 5 x 1024: corners of one point, of the whole window, and too large for it.
        let corners = [(vec![5121], 150), (vec![5270, 5130], 150), (vec![5271], 150)];
        for (lengths, window) in single.chain(cut).chain(corners) {
            let series: Vec<_> = lengths.iter().map(|&n| wiggle(n, n)).collect();
            for layout in [Layout::Horizontal, Layout::Vertical] {
                let (x, job) = (Trajectory::new(&series, window, layout).unwrap(), Job::new(2));
                let mut hankel = Hankel::new(x.scaled_series(), x.blocks(), &job);
                let dense = x.to_dense();
                for (onto, matrix) in
                    [(Side::Left, dense.as_ref()), (Side::Right, dense.transpose())]
                {
                    let input = [1, 2].map(|seed| wiggle(matrix.ncols(), seed));
                    let [mut a, mut b] = [(); 2].map(|()| vec![f64::NAN; matrix.nrows()]);
                    hankel.multiply(onto, [&input[0], &input[1]], [&mut a, &mut b], &job);
                    for (input, output) in input.iter().zip([a, b]) {
                        let expected = matrix * faer::ColRef::from_slice(input);
                        let error = (faer::ColRef::from_slice(&output) - &expected).norm_l2();
                        assert!(
                            error <= 1e-13 * expected.norm_l2(),
                            "{lengths:?} {window} {onto:?}"
                        );
                    }
                }
            }
        }
    }
}
