//! Each component's part in the last L - 1 reconstructed values, for one strip at a time.
//!
//! That part is a sum along each of the last antidiagonals of u score', where the scores are X' u
//! over the last L - 1 columns. Both are correlations with u, so all but short windows take an FFT.

use super::origin::OriginFit;
use super::panel::Embedding;
use crate::kernels::fft::lanes::{Filter, LaneFourier, Spectrum};
use crate::kernels::simd::{
    Hankel, Isa, LANES, Lanes, Matrix, Product, correlate_lanes, kernel, shifts,
};
use crate::trajectory::Block;

/// The shortest window at which the FFT beats the direct sums. It was timed on a Zen 3 core, whose
/// separate adders favour the FFT, and follows from counting instructions for AVX-512.
const fn shortest_transformed<S: Isa>() -> usize {
    if S::CAPACITY >= 32 { 74 } else { 54 }
}

pub struct Tails<S: Isa> {
    isa: S,
    longest_window: usize,
    /// Those of the latest stack and strip, newest column first.
    scores: Vec<Lanes<S>>,
    route: Route<S>,
}

enum Route<S: Isa> {
    Direct {
        /// A strip of scores, oldest column first.
        product: Matrix<S>,
        /// A block's rows of the strip but the first, and then zeros.
        padded: Vec<Lanes<S>>,
    },
    Transformed {
        fourier: LaneFourier<S>,
        /// The end of each series in a stack with a target.
        series: Vec<Filter>,
        /// Each block's rows of the strip.
        vectors: Vec<Spectrum>,
        work: Spectrum,
    },
}

impl<S: Isa> Tails<S> {
    pub fn new(isa: S, embedding: &Embedding, stacks: usize) -> Self {
        let longest_window = embedding.blocks.iter().map(Block::window).fold(0, usize::max);
        let route = if longest_window < shortest_transformed::<S>() {
            Route::Direct {
                product: Matrix::zeros(isa, longest_window, LANES),
                padded: isa.zeros(longest_window + LANES),
            }
        } else {
            let fourier = LaneFourier::new(isa, longest_window);
            Route::Transformed {
                series: vec![Filter::default(); stacks * embedding.blocks.len()],
                vectors: embedding.blocks.iter().map(|_| fourier.spectrum()).collect(),
                work: fourier.spectrum(),
                fourier,
            }
        };
        let room = match &route {
            Route::Direct { .. } => longest_window + LANES,
            Route::Transformed { fourier, .. } => fourier.size(),
        };
        Self { isa, longest_window, scores: isa.zeros(room), route }
    }

    /// How many entries `sum` needs for each block.
    pub fn room(&self) -> usize {
        self.scores.len()
    }

    /// How many of a stack's last columns reach its last L - 1 values.
    #[inline(always)]
    pub fn columns(&self, fit: &OriginFit<S>, stack: usize) -> usize {
        fit.embedding.columns(stack, fit.length).min(self.longest_window - 1)
    }

    /// Reads a stack's series, once at each origin.
    pub fn load_series(&mut self, fit: &OriginFit<S>, stack: usize) {
        let (embedding, columns) = (fit.embedding, self.columns(fit, stack));
        let Route::Transformed { fourier, series, work, .. } = &mut self.route else { return };
        let first = embedding.columns(stack, fit.length) - columns;
        for (b, block) in embedding.blocks.iter().enumerate() {
            let end = &embedding.series(stack, b)[first..][..columns + block.window() - 1];
            let filter = &mut series[embedding.series_index(stack, b)];
            // Each of the two products that follow multiplies by the size.
            fourier.filter(end, columns - 1, (fourier.size() as f64).powi(-2), work, filter);
        }
    }

    /// Reads a strip of U, once for all the stacks.
    pub fn load_strip(&mut self, fit: &OriginFit<S>, strip: usize) {
        let Route::Transformed { fourier, vectors, .. } = &mut self.route else { return };
        for (block, spectrum) in fit.embedding.blocks.iter().zip(vectors) {
            fourier.forward(&fit.vectors.strip(strip)[block.rows.clone()], spectrum);
        }
    }

    /// Writes each block's sums into its entries 1 to L - 1, for the strip that was loaded last.
    /// The rest of its `room` changes too.
    #[inline(never)]
    pub fn sum(
        &mut self,
        fit: &OriginFit<S>,
        stack: usize,
        strip: usize,
        sums: &mut [Vec<Lanes<S>>],
    ) {
        let (isa, blocks, columns) = (self.isa, &fit.embedding.blocks, self.columns(fit, stack));
        match &mut self.route {
            Route::Direct { product, padded } => {
                let first = fit.embedding.columns(stack, fit.length) - columns;
                for (b, block) in blocks.iter().enumerate() {
                    let left = Hankel(&fit.embedding.series(stack, b)[first..]);
                    let right = fit.vectors.corner(block.rows.start, strip);
                    Product { left, right, rows: columns, depth: block.window(), strips: 1 }.write(
                        isa,
                        product,
                        b > 0,
                    );
                }
                kernel!(isa, {
                    let newest_first = product.strip(0)[..columns].iter().rev();
                    for (score, product) in self.scores.iter_mut().zip(newest_first) {
                        *score = *product;
                    }
                    for (block, sums) in blocks.iter().zip(sums) {
                        let later = &fit.vectors.strip(strip)[block.rows.start + 1..block.rows.end];
                        padded[..later.len()].copy_from_slice(later);
                        padded[later.len()..][..LANES].fill(isa.splat(0.0));
                        for first in (0..later.len()).step_by(shifts::<S>()) {
                            let scores = &self.scores[..columns.min(later.len() - first)];
                            let tile = correlate_lanes(isa, scores, &padded[first..]);
                            sums[1 + first..][..shifts::<S>()]
                                .copy_from_slice(&tile[..shifts::<S>()]);
                        }
                    }
                });
            }
            Route::Transformed { fourier, series, vectors, work } => {
                for (b, (u, series)) in
                    vectors.iter().zip(&series[stack * blocks.len()..]).enumerate()
                {
                    // The later blocks' parts of the scores pass through room that is not yet in use.
                    let part = if b == 0 { &mut self.scores } else { &mut sums[b] };
                    fourier.convolve(u, series, work, part);
                    if b > 0 {
                        kernel!(isa, {
                            for (score, part) in self.scores[..columns].iter_mut().zip(&sums[b]) {
                                *score = *score + *part;
                            }
                        });
                    }
                }
                for (u, sums) in vectors.iter().zip(sums) {
                    fourier.correlate(u, &self.scores[..columns], work, sums);
                }
            }
        }
    }
}
