//! Short parallel steps on disjoint pieces of memory, for use inside `Job::install`.

use super::job::Job;

/// Below this many numbers, a pass over them is over before another thread has woken.
pub const WORTH_THREADS: usize = 30_000;

/// Runs `task` on every piece. The pieces, not the threads, fix the order of any sum.
pub fn for_each<T: Send>(job: &Job, pieces: &mut [T], task: &(impl Fn(&mut T) + Sync)) {
    if job.threads() == 1 || pieces.len() < 2 {
        return pieces.iter_mut().for_each(task);
    }
    let (first, second) = pieces.split_at_mut(pieces.len() / 2);
    job.join(|| for_each(job, first, task), || for_each(job, second, task));
}

/// Cuts slices of one length at the same places: piece k holds the k-th `size` values of each.
pub fn cut<'a>(
    slices: impl IntoIterator<Item = &'a mut [f64]>,
    size: usize,
) -> Vec<(usize, Vec<&'a mut [f64]>)> {
    let mut pieces: Vec<(usize, Vec<_>)> = Vec::new();
    for slice in slices {
        for (index, chunk) in slice.chunks_mut(size).enumerate() {
            if index == pieces.len() {
                pieces.push((index * size, Vec::new()));
            }
            pieces[index].1.push(chunk);
        }
    }
    pieces
}
