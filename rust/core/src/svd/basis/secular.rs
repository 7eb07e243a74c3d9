//! The eigenvectors of diag(poles) + z z', where the poles are squared singular values.
//!
//! The eigenvalues are the roots of f(x) = 1 + sum of z(i)^2 / (pole(i) - x), one above each pole.
//! A root is kept as an offset from its nearer pole, so that its distance to every pole has full
//! relative accuracy and the squares lose nothing. Eight roots are found at once by Gragg's cubic
//! iteration inside a bracket. As Gu and Eisenstat showed, rebuilding z from the roots makes the
//! eigenvectors orthogonal however close the roots lie.
//!
//! The caller deflates first: the poles descend strictly, no z(i) is negligible, and all are
//! scaled to about 1, so that a product of four distances neither overflows nor underflows.

use crate::kernels::simd::{Isa, LANES, Lanes, Matrix, from_lane, kernel, scalars_mut, strips};

/// The iteration is cubic, so the error after a relative step this small is below rounding.
const LAST_STEP: f64 = 4e-6;
/// From this round on every other step bisects, which bounds the number of rounds.
const PATIENCE: usize = 12;
const MOST_ROUNDS: usize = PATIENCE + 130;
/// Pads the poles: below every root, and with no weight.
const NO_POLE: f64 = -1.0;

/// The search for eight roots. All but `anchor` are offsets from it.
#[derive(Clone, Copy)]
struct Search<S: Isa> {
    anchor: Lanes<S>,
    /// The pole at the other end of the root's interval.
    other_pole: Lanes<S>,
    offset: Lanes<S>,
    low: Lanes<S>,
    high: Lanes<S>,
    /// One in the lanes that have not converged.
    open: Lanes<S>,
    finished: bool,
}

/// f, f' and f'' / 2.
#[derive(Clone, Copy)]
struct Taylor<S: Isa>([Lanes<S>; 3]);

/// For each of eight roots, the two poles above it and the two below, with their weights.
struct Neighbors<S: Isa> {
    poles: [Lanes<S>; 4],
    weights: [Lanes<S>; 4],
}

pub struct Secular<S: Isa> {
    isa: S,
    count: usize,
    poles: Vec<f64>,
    z: Vec<f64>,
    weights: Vec<f64>,
    anchors: Vec<f64>,
    offsets: Vec<f64>,
    searches: Vec<Search<S>>,
    /// For each strip, the `Neighbors` and f midway between the nearest two.
    starts: Vec<(Neighbors<S>, Taylor<S>)>,
}

impl<S: Isa> Secular<S> {
    pub fn new(isa: S, capacity: usize) -> Self {
        let zeros = || vec![0.0; capacity.next_multiple_of(LANES)];
        Self {
            isa,
            count: 0,
            poles: zeros(),
            z: zeros(),
            weights: zeros(),
            anchors: zeros(),
            offsets: zeros(),
            searches: Vec::with_capacity(strips(capacity)),
            starts: Vec::with_capacity(strips(capacity)),
        }
    }

    /// Solves for the given (pole, z) pairs, and writes the eigenvectors as columns of `vectors`.
    pub fn solve(&mut self, terms: impl Iterator<Item = (f64, f64)>, vectors: &mut Matrix<S>) {
        self.count = 0;
        for (i, (pole, z)) in terms.enumerate() {
            (self.poles[i], self.z[i], self.weights[i]) = (pole, z, z * z);
            self.count += 1;
        }
        let padding = self.count..self.count.next_multiple_of(LANES);
        self.poles[padding.clone()].fill(NO_POLE);
        self.weights[padding.clone()].fill(0.0);
        self.find_roots();
        self.anchors[padding.clone()].fill(NO_POLE);
        self.offsets[padding].fill(0.0);
        self.rebuild_z();
        self.write_vectors(vectors);
    }

    /// Eigenvalue `index`, in descending order.
    pub fn root(&self, index: usize) -> f64 {
        self.anchors[index] + self.offsets[index]
    }

    #[inline(always)]
    fn fours<'a>(&self, values: &'a [f64]) -> &'a [[f64; 4]] {
        values[..self.count.next_multiple_of(4)].as_chunks().0
    }

    #[inline(never)]
    fn find_roots(&mut self) {
        kernel!(self.isa, {
            let total: f64 = self.weights[..self.count].iter().sum();
            // Stage by stage over all strips, so that one's latency hides behind the next.
            self.starts.clear();
            for strip in 0..strips(self.count) {
                let neighbors = self.neighbors(strip * LANES, total);
                let [_, above, below, _] = neighbors.poles;
                let midway = self.evaluate(below, (above - below) * self.isa.splat(0.5));
                self.starts.push((neighbors, midway));
            }
            self.searches.clear();
            for (neighbors, midway) in &self.starts {
                self.searches.push(Search::start(self.isa, neighbors, *midway, total));
            }
            for (search, (neighbors, midway)) in self.searches.iter_mut().zip(&self.starts) {
                search.improve_guess(self.isa, neighbors, *midway);
            }
            for round in 1..MOST_ROUNDS {
                let mut finished = true;
                for strip in 0..self.searches.len() {
                    let search = &self.searches[strip];
                    if !search.finished {
                        let taylor = self.evaluate(search.anchor, search.offset);
                        let bisect = round >= PATIENCE && round % 2 == 0;
                        self.searches[strip].advance(self.isa, taylor, bisect);
                        finished &= self.searches[strip].finished;
                    }
                }
                if finished {
                    break;
                }
            }
            for (strip, search) in self.searches.iter().enumerate() {
                search.anchor.store(&mut self.anchors, strip * LANES);
                search.offset.store(&mut self.offsets, strip * LANES);
            }
        });
    }

    #[inline(always)]
    fn neighbors(&self, first: usize, total_weight: f64) -> Neighbors<S> {
        let isa = self.isa;
        let mut neighbors = Neighbors { poles: [isa.splat(0.0); 4], weights: [isa.splat(0.0); 4] };
        if first > 0 && first + LANES < self.count {
            for k in 0..4 {
                neighbors.poles[k] = isa.load(&self.poles, first + k - 2);
                neighbors.weights[k] = isa.load(&self.weights, first + k - 2);
            }
            return neighbors;
        }
        // The top root lies within `total_weight` of its pole, so well below this stand-in.
        let stand_in = (self.poles[0] + 4.0 * total_weight).max(2.0 * self.poles[0]);
        let (poles, weights) =
            (scalars_mut(&mut neighbors.poles), scalars_mut(&mut neighbors.weights));
        for (entry, (pole, weight)) in poles.iter_mut().zip(weights).enumerate() {
            // Spare lanes repeat the last root.
            let root = (first + entry % LANES).min(self.count - 1);
            (*pole, *weight) = match (root + entry / LANES).checked_sub(2) {
                None => (stand_in, 0.0),
                Some(j) if j < self.count => (self.poles[j], self.weights[j]),
                Some(_) => (NO_POLE, 0.0),
            };
        }
        neighbors
    }

    #[inline(always)]
    fn evaluate(&self, anchor: Lanes<S>, offset: Lanes<S>) -> Taylor<S> {
        let isa = self.isa;
        let mut sums = Taylor([isa.splat(0.0); 3]);
        for (poles, weights) in self.fours(&self.poles).iter().zip(self.fours(&self.weights)) {
            sums.add(
                spread(isa, weights),
                inverse_distances(isa, spread(isa, poles), anchor, offset),
            );
        }
        sums.0[0] = sums.0[0] + isa.splat(1.0);
        sums
    }

    /// z(i)^2 = the product of (root(j) - pole(i)) over that of (pole(j) - pole(i)), j not i.
    #[inline(never)]
    fn rebuild_z(&mut self) {
        let isa = self.isa;
        kernel!(isa, {
            let (zero, one, least) = (isa.splat(0.0), isa.splat(1.0), isa.splat(1e-300));
            for first in (0..self.count).step_by(LANES) {
                let own = isa.load(&self.poles, first);
                let roots = self.fours(&self.anchors).iter().zip(self.fours(&self.offsets));
                let mut square = one;
                for (four, (poles, (anchors, offsets))) in
                    self.fours(&self.poles).iter().zip(roots).enumerate()
                {
                    let (mut to_roots, mut to_poles) = ([one; 4], [one; 4]);
                    for k in 0..4 {
                        to_roots[k] = (isa.splat(anchors[k]) - own) + isa.splat(offsets[k]);
                        to_poles[k] = isa.splat(poles[k]) - own;
                    }
                    if four / 2 == first / LANES {
                        for gap in &mut to_poles {
                            *gap = gap.abs().if_below(least, one, *gap);
                        }
                    }
                    square = square * (product(to_roots) / product(to_poles));
                }
                let size = square.abs().sqrt();
                let z = isa.load(&self.z, first).if_below(zero, zero - size, size);
                z.store(&mut self.z, first);
            }
            self.z[self.count..].fill(0.0);
        });
    }

    /// Vector j is z(i) / (pole(i) - root(j)), normalised.
    #[inline(never)]
    fn write_vectors(&self, vectors: &mut Matrix<S>) {
        let isa = self.isa;
        kernel!(isa, {
            for (strip, search) in self.searches.iter().enumerate() {
                let rows = vectors.strip_mut(strip);
                let terms = self.fours(&self.poles).iter().zip(self.fours(&self.z));
                let mut squares = isa.splat(0.0);
                for ((poles, z), rows) in terms.zip(rows.as_chunks_mut::<4>().0) {
                    let inverses =
                        inverse_distances(isa, spread(isa, poles), search.anchor, search.offset);
                    for k in 0..4 {
                        rows[k] = isa.splat(z[k]) * inverses[k];
                        squares = rows[k].mul_add(rows[k], squares);
                    }
                }
                let in_use = isa.splat(1.0) - from_lane(isa, self.count - strip * LANES);
                let scale = in_use / squares.sqrt();
                for row in &mut rows[..self.count] {
                    *row = *row * scale;
                }
            }
        });
    }
}

impl<S: Isa> Taylor<S> {
    /// Adds the terms of four poles.
    #[inline(always)]
    fn add(&mut self, weights: [Lanes<S>; 4], inverse_distances: [Lanes<S>; 4]) {
        let [f, slope, curve] = &mut self.0;
        for (weight, inverse) in weights.iter().zip(inverse_distances) {
            let term = *weight * inverse;
            *f = *f + term;
            let steeper = term * inverse;
            *slope = *slope + steeper;
            *curve = steeper.mul_add(inverse, *curve);
        }
    }
}

impl<S: Isa> Search<S> {
    /// The sign of f midway between two poles picks the nearer one; then the first step follows.
    #[inline(always)]
    fn start(isa: S, neighbors: &Neighbors<S>, midway: Taylor<S>, total_weight: f64) -> Self {
        let ([_, above, below, _], f, zero) = (neighbors.poles, midway.0[0], isa.splat(0.0));
        let gap = above - below;
        let half = gap * isa.splat(0.5);
        // At the root the anchor's term cancels the others, which bounds how near it can be.
        let weight = f.if_below(zero, neighbors.weights[1], neighbors.weights[2]);
        let nearest = weight * half / (gap + isa.splat(2.0 * total_weight));
        let mut search = Self {
            anchor: f.if_below(zero, above, below),
            other_pole: f.if_below(zero, zero - gap, gap),
            offset: f.if_below(zero, zero - half, half),
            low: f.if_below(zero, zero - half, nearest),
            high: f.if_below(zero, zero - nearest, half),
            open: isa.splat(1.0),
            finished: false,
        };
        search.advance(isa, midway, false);
        search
    }

    /// Steps on with the neighbours' true terms, and a parabola from midway for all the others.
    /// That saves a round in three. It is only a guess, so it neither narrows nor ends the search.
    #[inline(always)]
    fn improve_guess(&mut self, isa: S, neighbors: &Neighbors<S>, Taylor(midway): Taylor<S>) {
        let (half, mut near) = (self.other_pole * isa.splat(0.5), Taylor([isa.splat(0.0); 3]));
        near.add(neighbors.weights, inverse_distances(isa, neighbors.poles, self.anchor, half));
        let [f, slope, curve] =
            [midway[0] - near.0[0], midway[1] - near.0[1], midway[2] - near.0[2]];
        let moved = self.offset - half;
        let chord = curve.mul_add(moved, slope);
        let mut guess = Taylor([chord.mul_add(moved, f), curve.mul_add(moved, chord), curve]);
        guess.add(
            neighbors.weights,
            inverse_distances(isa, neighbors.poles, self.anchor, self.offset),
        );
        let mut trial = *self;
        trial.advance(isa, guess, false);
        self.offset = trial.offset;
    }

    /// Moves to the root of the rational function with the interval's two poles that matches
    /// `taylor`, or to the bracket's geometric middle if that root lies outside it.
    #[inline(always)]
    fn advance(&mut self, isa: S, Taylor([f, slope, curve]): Taylor<S>, bisect: bool) {
        let (zero, two) = (isa.splat(0.0), isa.splat(2.0));
        self.low = f.if_below(zero, self.offset, self.low);
        self.high = f.if_below(zero, self.high, self.offset);
        let (near, far) = (zero - self.offset, self.other_pole - self.offset);
        let (sum, product) = (near + far, near * far);
        // The step solves c step^2 - a step + b = 0.
        let (a, b, c) = (sum * f - product * slope, product * f, f - sum * slope + product * curve);
        let radical = (a * a - (two * b) * (two * c)).abs().sqrt();
        let step = zero.if_below(a, two * b, a - radical) / zero.if_below(a, a + radical, two * c);
        let stepped = self.offset + step;

        let size = (self.low * self.high).sqrt();
        let middle = self.offset.if_below(zero, zero - size, size);
        let inside =
            self.low.if_below(stepped, stepped.if_below(self.high, stepped, middle), middle);
        let small = isa.splat(LAST_STEP) * self.offset.abs();
        let next = step.abs().if_below(small, stepped, if bisect { middle } else { inside });
        self.offset = zero.if_below(self.open, next, self.offset);

        let closed = isa.splat(4.0 * f64::EPSILON) * size;
        self.open = step.abs().if_below(small, zero, self.open);
        self.open = (self.high - self.low).if_below(closed, zero, self.open);
        self.finished = self.open.to_array().iter().fold(0, |any, x| any | x.to_bits()) == 0;
    }
}

/// 1 / (pole - root) for four poles by one division, which is the slow operation.
#[inline(always)]
fn inverse_distances<S: Isa>(
    isa: S,
    poles: [Lanes<S>; 4],
    anchor: Lanes<S>,
    offset: Lanes<S>,
) -> [Lanes<S>; 4] {
    let mut distances = [offset; 4];
    for k in 0..4 {
        distances[k] = (poles[k] - anchor) - offset;
    }
    let [a, b, c, d] = distances;
    let inverse = isa.splat(1.0) / product(distances);
    let (over_ab, over_cd) = (inverse * (c * d), inverse * (a * b));
    [over_ab * b, over_ab * a, over_cd * d, over_cd * c]
}

#[inline(always)]
fn product<S: Isa>([a, b, c, d]: [Lanes<S>; 4]) -> Lanes<S> {
    (a * b) * (c * d)
}

#[inline(always)]
fn spread<S: Isa>(isa: S, &[a, b, c, d]: &[f64; 4]) -> [Lanes<S>; 4] {
    [isa.splat(a), isa.splat(b), isa.splat(c), isa.splat(d)]
}
