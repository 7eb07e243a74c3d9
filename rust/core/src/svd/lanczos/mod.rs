//! The leading singular triples by restarted block Lanczos: when to restart, and when to stop.
//!
//! A block of two finds both of a tied pair, which is what every harmonic gives. It cannot tell two
//! copies of a value from three, so a tie is followed by a search from new random directions.

mod bidiagonal;

use faer::Mat;

use self::bidiagonal::{Bidiagonalization, Ritz};
use super::cost;
use super::operator::Operator;
use super::triples::Spectrum;
use crate::kernels::buffer::Buffer;
use crate::kernels::orthogonal::{self, Directions};
use crate::runtime::{Error, Job, Result};

/// A triple has converged when |A v - value u| is this share of its own value, or down to rounding.
const TOLERANCE: f64 = 1e-10;
/// Values this many allowed residuals apart count as tied.
const TIE_WIDTH: f64 = 1e3;
/// A missed copy matters if it would raise a value by this many.
const NOTICEABLE: f64 = 5.0;
/// The search for a further copy of a tied value misses one with about this probability.
const MISS_PROBABILITY: f64 = 1e-5;
/// After this many restarts the spectrum is crowded, and the basis is given more room.
const PATIENCE: usize = 12;
/// Steps beyond the wanted vectors in which a clear signal converges.
const FIRST_LOOK: usize = 6;
/// The most steps, unless the caller has another solver to turn to.
pub const MOST_STEPS: usize = 5000;

/// The size at which the basis is first restarted. It may grow to twice that.
pub fn capacity(wanted: usize) -> usize {
    wanted + (wanted / 2).max(30)
}

fn allowed(value: f64, floor: f64) -> f64 {
    TOLERANCE * value + floor
}

fn failure(wanted: usize) -> Error {
    Error::NoConvergence {
        what: format!("the Lanczos solver for {wanted} components"),
        fix: "change `n_components`, so that it does not split a crowd of nearly equal singular \
              values, or pass `solver='dense'`",
    }
}

/// A search for further copies of a tied value.
struct Search {
    /// The wanted values when it began.
    values: Vec<f64>,
    /// The step by which a copy would have shown.
    deadline: usize,
}

/// The leading `wanted` singular values, with their vectors on the short side.
pub fn leading(
    operator: &mut Operator,
    wanted: usize,
    most_steps: usize,
    job: &Job,
) -> Result<Spectrum> {
    let (floor, short) = (operator.floor, operator.short_side());
    let (dimension, long) = (operator.length(short), operator.length(short.other()));
    let mut process = Bidiagonalization::new(operator, job);
    let mut limit = capacity(wanted);
    let mut search: Option<Search> = None;
    // What a look at the Ritz values costs, in steps.
    let price = |size| (cost::square_svd(size) / cost::lanczos_step(dimension, long, size)).ceil();
    let mut next_look = wanted / 2 + price(wanted + 2 * FIRST_LOOK).min(FIRST_LOOK as f64) as usize;
    let mut restarts = 0;
    for step in 1..=most_steps {
        job.check()?;
        process.step();
        let size = process.size();
        // Room for a last pair is worth more than a restart just short of the whole space.
        let full = size >= limit && size + 4 < dimension;
        let due = step >= next_look || (process.broke_down() && size < wanted + 6);
        if !(process.is_complete() || full || (due && size >= wanted + 2)) {
            continue;
        }
        let ritz = process.ritz()?;
        let converged = |i: usize| ritz.residual(i) <= allowed(ritz.values[i], floor);
        if process.is_complete() {
            return finish(process, ritz, wanted, job);
        }
        let wait = steps_to_converge(&ritz, wanted, floor)
            .clamp(price(size) / 3.0, 2.0 * price(size) - 1.0);
        next_look = step + wait.ceil() as usize;
        if (0..wanted).all(converged) {
            let found = &ritz.values[..wanted];
            let same = |(new, old): (&f64, &f64)| new - old <= NOTICEABLE * allowed(*old, floor);
            if let Some(search) = search.as_ref().filter(|s| found.iter().zip(&s.values).all(same))
            {
                if step >= search.deadline || converged(wanted) {
                    return finish(process, ritz, wanted, job);
                }
                next_look = search.deadline.min(step + price(size) as usize);
            } else if let Some(steps) = steps_to_find_a_copy(found, floor, dimension) {
                search = Some(Search { values: found.to_vec(), deadline: step + steps });
                next_look = step + steps.min(price(size) as usize);
                process.start_afresh(&ritz, wanted);
                continue;
            } else {
                return finish(process, ritz, wanted, job);
            }
        }
        if full {
            // On long noisy series a third took up to 4% more steps, and a half no fewer.
            process.restart(&ritz, wanted + (limit - wanted) * 2 / 5);
            restarts += 1;
            if restarts % PATIENCE == 0 {
                limit = (limit * 4 / 3).min(2 * capacity(wanted));
            }
        }
    }
    Err(failure(wanted))
}

fn finish(process: Bidiagonalization, ritz: Ritz, wanted: usize, job: &Job) -> Result<Spectrum> {
    let vectors = process.into_vectors(&ritz, wanted);
    job.check()?;
    Ok(Spectrum { values: ritz.values[..wanted].to_vec(), vectors })
}

/// A guess from the gap between each unconverged value and the second one after the wanted ones,
/// since a block of two is not slowed by the first.
fn steps_to_converge(ritz: &Ritz, wanted: usize, floor: f64) -> f64 {
    let outside = ritz.values[wanted + 1].max(floor);
    let steps = |i: usize| {
        let excess = (ritz.residual(i) / allowed(ritz.values[i], floor)).ln();
        excess / (2.0 * (ritz.values[i] / outside).max(1.0).acosh())
    };
    (0..wanted).map(steps).fold(0.0, f64::max)
}

/// If a further copy of a tied value would displace the last one: the steps in which a Chebyshev
/// polynomial lifts it from a random start above everything that is left.
fn steps_to_find_a_copy(values: &[f64], floor: f64, dimension: usize) -> Option<usize> {
    let last = values[values.len() - 1];
    let gap = |larger: f64, smaller: f64| (larger - smaller) / allowed(larger, floor);
    let matters =
        |pair: &&[f64]| gap(pair[0], pair[1]) <= TIE_WIDTH && gap(pair[1], last) > NOTICEABLE;
    let tie = values.windows(2).rfind(matters)?[0];
    let lift = (dimension as f64 / MISS_PROBABILITY).sqrt().acosh();
    Some((lift / (2.0 * (tie / last.max(floor)).acosh())).ceil() as usize + 1)
}

/// Checks the finished triples against the operator itself, not the recurrence's estimate: two
/// random sums of their residuals, each in units of what it is allowed, must be small.
pub fn verify(
    operator: &mut Operator,
    spectrum: &Spectrum,
    long: &Mat<f64>,
    job: &Job,
) -> Result<()> {
    const SLACK: f64 = 1e3;
    let count = spectrum.values.len();
    if operator.floor == 0.0 {
        return Ok(());
    }
    let mut weights = vec![[0.0; 2]; count];
    Directions::default().fill(weights.as_flattened_mut());
    for (weights, value) in weights.iter_mut().zip(&spectrum.values) {
        *weights = weights.map(|weight| weight / allowed(*value, operator.floor));
    }
    let [short, long] = [&spectrum.vectors, long]
        .map(|matrix| (0..count).map(|j| matrix.col_as_slice(j)).collect::<Vec<_>>());
    let [[mut a, mut b], [mut c, mut d]] =
        [&long, &short].map(|side| [(); 2].map(|()| Buffer::zeros(side[0].len())));
    orthogonal::subtract(&long, &weights, [&mut a, &mut b], job);
    operator.multiply(operator.short_side(), [&a, &b], [&mut c, &mut d], job);
    // The rounding of a small triple's long vector comes back magnified along the large ones.
    let inside = orthogonal::dots(&short, [&c, &d], job);
    let gram = orthogonal::subtract(&short, &inside, [&mut c, &mut d], job);
    let error = ((gram[0][0] + gram[1][1]) / count as f64).sqrt();
    if error <= SLACK { Ok(()) } else { Err(failure(count)) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::svd::Center;
    use crate::trajectory::{Layout, Side, Trajectory};

    #[test]
    fn too_few_steps_and_wrong_vectors_are_reported() {
        let (mut noise, job) = (vec![0.0; 400], Job::new(1));
        Directions::default().fill(&mut noise);
        let x = Trajectory::new(&[noise], 150, Layout::Horizontal).unwrap();
        let operator = &mut Operator::new(&x, Center::None, &job);
        assert_eq!(leading(operator, 5, 8, &job).err(), Some(failure(5)));

        let mut spectrum = leading(operator, 5, MOST_STEPS, &job).unwrap();
        for (error, verdict) in [(0.0, Ok(())), (1e-4, Err(failure(5)))] {
            spectrum.vectors[(7, 4)] += error;
            let mut long = operator.images(Side::Right, &spectrum.vectors, &job).unwrap();
            for (column, value) in orthogonal::columns_mut(&mut long).zip(&spectrum.values) {
                column.iter_mut().for_each(|entry| *entry /= value);
            }
            assert_eq!(verify(operator, &spectrum, &long, &job), verdict);
        }
    }
}
