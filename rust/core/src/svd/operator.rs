//! The scaled trajectory matrix less its centring components, as something to multiply by.

use super::options::Center;
use crate::runtime::Job;
use crate::trajectory::Trajectory;
use crate::trajectory::hankel::{Hankel, Side};

pub struct Operator<'a> {
    hankel: Hankel<'a>,
    center: Center,
    /// Centred copies of the inputs.
    copies: [Vec<f64>; 2],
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
        let mean = vector.iter().sum::<f64>() / vector.len() as f64;
        vector.iter_mut().for_each(|value| *value -= mean);
    }
}

impl<'a> Operator<'a> {
    pub fn new(trajectory: &'a Trajectory, center: Center, job: &Job) -> Self {
        Self {
            hankel: Hankel::new(trajectory.scaled_series(), trajectory.blocks(), job),
            center,
            copies: Default::default(),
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
