//! The scaled trajectory matrix less its centring components, as something to multiply by.

use faer::Mat;

use super::options::Center;
use crate::kernels::orthogonal::columns_mut;
use crate::kernels::statistics::mean;
use crate::runtime::{Job, Result};
use crate::trajectory::hankel::Hankel;
use crate::trajectory::{Side, Trajectory};

pub struct Operator<'a> {
    hankel: Hankel<'a>,
    center: Center,
    /// Centred copies of the inputs.
    copies: [Vec<f64>; 2],
    /// The right vectors halfway through `gram`.
    halfway: [Vec<f64>; 2],
    /// The rounding error of a product with a unit vector: anything smaller is noise.
    pub floor: f64,
}

/// What the centring takes from entry (i, j): `rows[i] + columns[j]`. Either may be empty.
#[derive(Default)]
pub struct Means {
    pub rows: Vec<f64>,
    pub columns: Vec<f64>,
}

fn remove_mean(vector: &mut [f64]) {
    // The second round takes what the rounding of a long sum left.
    for _ in 0..2 {
        let mean = mean(vector);
        vector.iter_mut().for_each(|value| *value -= mean);
    }
}

/// Fills each column of `images` from that of `vectors`, two at a time.
fn in_pairs(
    vectors: &Mat<f64>,
    images: &mut Mat<f64>,
    job: &Job,
    mut apply: impl FnMut([&[f64]; 2], [&mut [f64]; 2]),
) -> Result<()> {
    let count = vectors.ncols();
    let mut spare = vec![0.0; count % 2 * images.nrows()];
    let mut outputs: Vec<&mut [f64]> = columns_mut(images).chain([&mut spare[..]]).collect();
    for (j, [first, second]) in (0..).step_by(2).zip(outputs.as_chunks_mut().0) {
        job.check()?;
        apply([j, (j + 1).min(count - 1)].map(|j| vectors.col_as_slice(j)), [first, second]);
    }
    Ok(())
}

impl<'a> Operator<'a> {
    pub fn new(trajectory: &'a Trajectory, center: Center, job: &Job) -> Self {
        Self {
            hankel: Hankel::new(trajectory.scaled_series(), trajectory.blocks(), job),
            center,
            copies: Default::default(),
            halfway: Default::default(),
            floor: f64::EPSILON * trajectory.scaled_norm(),
        }
    }

    pub fn length(&self, side: Side) -> usize {
        self.hankel.length(side)
    }

    /// The side with the shorter vectors, on which the solvers work.
    pub fn short_side(&self) -> Side {
        if self.length(Side::Left) <= self.length(Side::Right) { Side::Left } else { Side::Right }
    }

    /// Taking out the row means is a projection on the right, and the column means one on the left.
    fn projects(&self, side: Side) -> bool {
        self.center == Center::Double || (self.center == Center::Single && side == Side::Right)
    }

    pub fn multiply(&mut self, onto: Side, input: [&[f64]; 2], output: [&mut [f64]; 2], job: &Job) {
        let [first, second] = output;
        if self.projects(onto.other()) {
            for (copy, vector) in self.copies.iter_mut().zip(input) {
                vector.clone_into(copy);
                remove_mean(copy);
            }
            self.hankel.multiply(onto, [&self.copies[0], &self.copies[1]], [first, second], job);
        } else {
            self.hankel.multiply(onto, input, [first, second], job);
        }
        if self.projects(onto) {
            remove_mean(first);
            remove_mean(second);
        }
    }

    /// The product of the operator with each column of `vectors`.
    pub fn images(&mut self, onto: Side, vectors: &Mat<f64>, job: &Job) -> Result<Mat<f64>> {
        let mut images = Mat::zeros(self.length(onto), vectors.ncols());
        in_pairs(vectors, &mut images, job, |input, output| {
            self.multiply(onto, input, output, job)
        })?;
        Ok(images)
    }

    /// X X' times two left vectors.
    pub fn gram(&mut self, input: [&[f64]; 2], output: [&mut [f64]; 2], job: &Job) {
        let [mut first, mut second] = std::mem::take(&mut self.halfway);
        first.resize(self.length(Side::Right), 0.0);
        second.resize(first.len(), 0.0);
        self.multiply(Side::Right, input, [&mut first, &mut second], job);
        self.multiply(Side::Left, [&first, &second], output, job);
        self.halfway = [first, second];
    }

    /// `gram` of each column of `vectors`.
    pub fn gram_of_columns(
        &mut self,
        vectors: &Mat<f64>,
        images: &mut Mat<f64>,
        job: &Job,
    ) -> Result<()> {
        in_pairs(vectors, images, job, |input, output| self.gram(input, output, job))
    }

    pub fn means(&mut self, job: &Job) -> Means {
        let mut along = |side: Side| {
            let count = self.hankel.length(side.other());
            let weights = vec![1.0 / count as f64; count];
            let [mut means, mut spare] = [(); 2].map(|()| vec![0.0; self.hankel.length(side)]);
            self.hankel.multiply(side, [&weights, &weights], [&mut means, &mut spare], job);
            means
        };
        let mut means = Means::default();
        if self.center != Center::None {
            means.rows = along(Side::Left);
        }
        if self.center == Center::Double {
            means.columns = along(Side::Right);
            remove_mean(&mut means.columns);
        }
        means
    }
}

/// The scaled X times each column of `vectors` if `onto` is the left side, else X' times them.
pub fn multiply(x: &Trajectory, onto: Side, vectors: &Mat<f64>, job: &Job) -> Result<Mat<f64>> {
    Operator::new(x, Center::None, job).images(onto, vectors, job)
}
