//! Reconstructs many series of one length, each from a decomposition of its own.

use std::sync::Mutex;

use crate::kernels::statistics::Moments;
use crate::runtime::{Job, Result, require_range};
use crate::svd::{self, gram};
use crate::trajectory::{Layout, Trajectory, averaging};

/// The data may be squared where the last component has this share of it. The result then errs by
/// about 1e-12 of the largest value.
const LEAST_RATIO: f64 = 1e-6;
/// A task holds about this many points, so that handing it out costs little beside it.
const TASK_POINTS: usize = 4096;

/// Replaces each `length` values of `epochs` by the sum of their leading `rank` components.
///
/// The window may be anything from 1 to the length: at both ends the one component is the series.
pub fn reconstruct_epochs(
    epochs: &mut [f64],
    length: usize,
    window: usize,
    rank: usize,
    job: &Job,
) -> Result<()> {
    require_range("window", window, 1..=length, || format!("for series of {length} points"))?;
    // The transposed matrix has the same components.
    let short = window.min(length + 1 - window);
    require_range("rank", rank, 1..=short, || {
        format!("for `window={window}` and series of {length} points")
    })?;
    if short == 1 {
        return Ok(());
    }
    let tasks: Vec<_> =
        epochs.chunks_mut(length * TASK_POINTS.div_ceil(length)).map(Mutex::new).collect();
    let run = |job: &mut Job, task: usize| {
        let mut own = tasks[task].lock().expect("each task runs once");
        own.chunks_mut(length).try_for_each(|epoch| reconstruct(epoch, short, rank, job))
    };
    job.map(tasks.len(), || job.nested(), run).map(drop)
}

fn reconstruct(epoch: &mut [f64], window: usize, rank: usize, job: &Job) -> Result<()> {
    let x = Trajectory::new(&[&*epoch], window, Layout::Horizontal)?;
    // All that a second component can hold is the variation about the mean.
    let Moments { mean, deviation } = Moments::of(&x.scaled_series()[0]);
    let hopeless = rank > 1 && deviation.powi(2) < LEAST_RATIO * mean.powi(2);
    let quick = if hopeless { None } else { gram::vectors(&x, rank, LEAST_RATIO, job) };
    let basis = quick.map_or_else(|| svd::left_vectors(&x, rank, job), Ok)?;
    let smooth = averaging::project(&x.scaled_series()[0], &basis, job)?;
    epoch.iter_mut().zip(smooth).for_each(|(value, smooth)| *value = smooth * x.scale());
    Ok(())
}
