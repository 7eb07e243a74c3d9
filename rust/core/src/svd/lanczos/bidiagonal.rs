//! Block Golub-Kahan bidiagonalisation of an operator A, two vectors a step:
//!
//!   A' U = P T'    and    A P = U T + (next) S (last two rows of the identity).
//!
//! Only U, on the short side, is stored and reorthogonalised, which is enough for T to have the
//! singular values of a matrix within rounding of A (Simon and Zha 2000, Barlow 2013).

use faer::Mat;

use crate::kernels::buffer::Buffer;
use crate::kernels::orthogonal::{self, Directions, Factor};
use crate::runtime::{Job, Result};
use crate::svd::basis::left_svd;
use crate::svd::operator::Operator;
use crate::svd::triples::Spectrum;
use crate::trajectory::Side;

type Pair = [Buffer; 2];

fn read(pair: &Pair) -> [&[f64]; 2] {
    [&pair[0], &pair[1]]
}

fn write([first, second]: &mut Pair) -> [&mut [f64]; 2] {
    [first, second]
}

fn transposed(factor: Factor) -> Factor {
    [[factor[0][0], factor[1][0]], [factor[0][1], factor[1][1]]]
}

fn times(factor: Factor, vector: [f64; 2]) -> [f64; 2] {
    factor.map(|row| row[0] * vector[0] + row[1] * vector[1])
}

/// The best approximations within the basis, largest first.
pub struct Ritz {
    pub values: Vec<f64>,
    /// How many of the first are basis vectors already.
    locked: usize,
    /// The coordinates of the others in the rest of the basis.
    coordinates: Mat<f64>,
    /// What A v - value u has along the next two basis vectors; it has nothing else.
    residuals: Vec<[f64; 2]>,
}

impl Ritz {
    pub fn residual(&self, index: usize) -> f64 {
        self.residuals[index][0].hypot(self.residuals[index][1])
    }
}

pub struct Bidiagonalization<'a, 'b> {
    operator: &'a mut Operator<'b>,
    job: &'a Job,
    short: Side,
    basis: Vec<Buffer>,
    next: Pair,
    /// What to multiply in place of `next` after a restart.
    corrected: Option<Pair>,
    /// The last two columns of P, and room for the two after them.
    long: [Pair; 2],
    /// The values of the leading basis vectors that are exact to rounding. They take no further part
    /// in the SVD of T or in restarts.
    locked: Vec<f64>,
    /// The entries of T, by row and column.
    entries: Vec<(usize, usize, f64)>,
    /// The last diagonal block of T', and S.
    diagonal: Factor,
    coupling: Factor,
    spare: Vec<Buffer>,
    directions: Directions,
}

impl<'a, 'b> Bidiagonalization<'a, 'b> {
    pub fn new(operator: &'a mut Operator<'b>, job: &'a Job) -> Self {
        let short = operator.short_side();
        let pair = |side| [(); 2].map(|()| Buffer::zeros(operator.length(side)));
        let mut process = Self {
            next: pair(short),
            long: [pair(short.other()), pair(short.other())],
            operator,
            job,
            short,
            basis: Vec::new(),
            corrected: None,
            locked: Vec::new(),
            entries: Vec::new(),
            diagonal: Factor::default(),
            coupling: Factor::default(),
            spare: Vec::new(),
            directions: Directions::default(),
        };
        process.draw_next();
        process
    }

    pub fn size(&self) -> usize {
        self.basis.len()
    }

    /// Whether the basis spans the whole space, which makes every Ritz value exact.
    pub fn is_complete(&self) -> bool {
        self.size() == self.next[0].len()
    }

    /// Whether the last step found nothing new in some direction.
    pub fn broke_down(&self) -> bool {
        self.coupling[0][0] == 0.0 || self.coupling[1][1] == 0.0
    }

    fn draw_next(&mut self) {
        self.next.iter_mut().for_each(|vector| self.directions.fill(vector));
        let next = write(&mut self.next);
        orthogonal::extend_pair(&self.basis, next, 1e-8, &mut self.directions, self.job);
    }

    fn spare_pair(&mut self) -> Pair {
        [(); 2].map(|()| self.spare.pop().unwrap_or_else(|| Buffer::zeros(self.next[0].len())))
    }

    /// Adds two vectors to the basis.
    pub fn step(&mut self) {
        let (job, floor, size) = (self.job, self.operator.floor, self.size());
        let mut after = self.spare_pair();
        self.long.swap(0, 1);
        let [new, old] = &mut self.long;
        let input = read(self.corrected.as_ref().unwrap_or(&self.next));
        self.operator.multiply(self.short.other(), input, write(new), job);
        self.spare.extend(self.corrected.take().into_iter().flatten());
        let gram = orthogonal::subtract(old, &transposed(self.coupling), write(new), job);
        self.diagonal = orthogonal::normalize_pair(write(new), gram, floor, job);

        self.operator.multiply(self.short, read(new), write(&mut after), job);
        orthogonal::subtract(&self.next, &transposed(self.diagonal), write(&mut after), job);
        self.basis.extend(std::mem::replace(&mut self.next, after));
        self.basis.truncate(self.next[0].len());
        let next = write(&mut self.next);
        self.coupling =
            orthogonal::extend_pair(&self.basis, next, floor, &mut self.directions, job);
        for (a, b) in [(0, 0), (0, 1), (1, 1)] {
            self.entries.push((size + b, size + a, self.diagonal[a][b]));
            self.entries.push((size + 2 + a, size + b, self.coupling[a][b]));
        }
    }

    pub fn ritz(&self) -> Result<Ritz> {
        let ritz = self.ritz_after(self.locked.len())?;
        // A late copy of a tied value can belong among the locked ones.
        if ritz.values.is_sorted_by(|a, b| a >= b) { Ok(ritz) } else { self.ritz_after(0) }
    }

    fn ritz_after(&self, locked: usize) -> Result<Ritz> {
        let size = self.size();
        let mut projected = Mat::zeros(size, size);
        for &(row, column, value) in self.entries.iter().filter(|entry| entry.0 < size) {
            projected[(row, column)] = value;
        }
        let Spectrum { values, vectors: left } = left_svd(projected.get(locked.., locked..))?;
        let values = [&self.locked[..locked], &values].concat();
        let residual = |i: usize| {
            if self.is_complete() || i < locked || values[i] == 0.0 {
                return [0.0; 2];
            }
            let last = [size - 2, size - 1].map(|row| left[(row - locked, i - locked)]);
            let last = times(self.diagonal, last);
            times(self.coupling, last).map(|part| part / values[i].max(self.operator.floor))
        };
        Ok(Ritz { residuals: (0..size).map(residual).collect(), values, locked, coordinates: left })
    }

    /// Makes the leading `count` Ritz vectors the whole basis.
    fn shrink(&mut self, ritz: &Ritz, count: usize) {
        if count > ritz.locked {
            let rotation = ritz.coordinates.subcols(0, count - ritz.locked);
            orthogonal::rotate(&mut self.basis[ritz.locked..], rotation, self.job);
        }
        let exact = (0..count).take_while(|&i| ritz.residual(i) <= f64::EPSILON * ritz.values[i]);
        self.locked = exact.map(|i| ritz.values[i]).collect();
        self.spare.extend(self.basis.drain(count..));
        self.entries = (0..count).map(|i| (i, i, ritz.values[i])).collect();
        self.coupling = Factor::default();
    }

    /// A thick restart. The kept columns of P are A' u / value, so they need not be stored: they
    /// are taken from the next product by correcting its input.
    pub fn restart(&mut self, ritz: &Ritz, count: usize) {
        self.shrink(ritz, count);
        let mut weights = vec![[0.0; 2]; count];
        for i in (0..count).filter(|&i| ritz.values[i] > self.operator.floor) {
            self.entries.extend([0, 1].map(|b| (count + b, i, ritz.residuals[i][b])));
            weights[i] = ritz.residuals[i].map(|part| part / ritz.values[i]);
        }
        let mut corrected = self.spare_pair();
        corrected.iter_mut().zip(&self.next).for_each(|(to, from)| to.copy_from_slice(from));
        // Vectors that were locked before have no residual.
        let first = ritz.locked.min(count);
        orthogonal::subtract(
            &self.basis[first..],
            &weights[first..],
            write(&mut corrected),
            self.job,
        );
        self.corrected = Some(corrected);
    }

    /// Keeps `count` converged vectors, and goes on from new random directions.
    pub fn start_afresh(&mut self, ritz: &Ritz, count: usize) {
        self.shrink(ritz, count);
        self.draw_next();
    }

    pub fn into_vectors(mut self, ritz: &Ritz, count: usize) -> Mat<f64> {
        self.shrink(ritz, count);
        (self.spare, self.long) = Default::default();
        let mut vectors = Mat::zeros(self.next[0].len(), count);
        for (to, from) in orthogonal::columns_mut(&mut vectors).zip(self.basis) {
            to.copy_from_slice(&from);
        }
        vectors
    }
}
