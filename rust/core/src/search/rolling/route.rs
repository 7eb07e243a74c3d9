//! The two ways to follow the decomposition from origin to origin.

use faer::Mat;

use super::forecasters::Forecasters;
use super::origin::Origin;
use super::panel::Embedding;
use super::sweep::Sweep;
use crate::kernels::orthogonal::{self, columns_mut};
use crate::kernels::simd::{Isa, Matrix};
use crate::runtime::{Job, Result};
use crate::svd::{Tracker, left_basis};
use crate::trajectory::Trajectory;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Route {
    /// One dense SVD, whose square U is updated at each origin.
    Complete,
    /// Only the vectors of the ranks that are forecast, for a run of so many origins at a time.
    Leading { run: usize },
}

impl Route {
    pub fn follow<S: Isa>(
        self,
        isa: S,
        sweep: &Sweep,
        job: &Job,
        visit: &mut dyn FnMut(&mut Origin),
    ) -> Result<()> {
        let embedding = Embedding::new(sweep.panel, sweep.window, sweep.origins.end - 1);
        let forecasters = &mut Forecasters::new(isa, sweep, &embedding, job, visit);
        match self {
            Self::Complete => complete(isa, sweep, &embedding, forecasters, job),
            Self::Leading { run } => {
                leading(isa, run, sweep, &embedding, forecasters, &job.nested())
            }
        }
    }
}

/// It is scaled anew, since later values may dwarf those that it sees.
fn trajectory_at(length: usize, sweep: &Sweep, embedding: &Embedding) -> Result<Trajectory> {
    Trajectory::new(&embedding.known(length), sweep.window, sweep.panel.layout)
}

fn complete<S: Isa>(
    isa: S,
    sweep: &Sweep,
    embedding: &Embedding,
    forecasters: &mut Forecasters<S>,
    job: &Job,
) -> Result<()> {
    let first = sweep.fitted().start;
    let mut basis = left_basis(isa, &trajectory_at(first, sweep, embedding)?, job)?;
    let mut column = vec![0.0; embedding.rows];
    for length in sweep.fitted() {
        job.check()?;
        if length > first {
            for stack in 0..embedding.stacks() {
                embedding.copy_last_column(stack, length, &mut column);
                basis.append(&column);
            }
        }
        forecasters.forecast(length, (&basis.vectors, embedding.rows), &basis.values, job)?;
        if !forecasters.are_wanted() {
            break;
        }
    }
    Ok(())
}

fn leading<S: Isa>(
    isa: S,
    run_length: usize,
    sweep: &Sweep,
    embedding: &Embedding,
    forecasters: &mut Forecasters<S>,
    job: &Job,
) -> Result<()> {
    let (stacks, blocks) = (embedding.stacks(), embedding.blocks.len());
    let mut vectors = Matrix::zeros(isa, embedding.rows, sweep.ranks() + blocks);
    let (mut length, mut setbacks) = (sweep.fitted().start, 0_usize);
    while length < sweep.origins.end {
        // A fit before the first origin may have fewer columns than ranks, and then gains a vector
        // with each, which a run cannot follow.
        let ranks = sweep.ranks().min(sweep.panel.columns(sweep.window, length));
        let run_length = if ranks < sweep.ranks() { 1 } else { run_length };
        let run = length..sweep.origins.end.min(length + run_length);
        let mut columns = Mat::zeros(embedding.rows, (run.len() - 1) * stacks);
        for (j, column) in columns_mut(&mut columns).enumerate() {
            embedding.copy_last_column(j % stacks, run.start + 1 + j / stacks, column);
        }
        let x = trajectory_at(run.start, sweep, embedding)?;
        let mut tracker = Tracker::new(isa, &x, columns.as_ref(), ranks, setbacks, job)?;
        while length < run.end {
            job.check()?;
            let Some(spectrum) = tracker.leading((length - run.start) * stacks, job) else {
                break;
            };
            load_with_last_rows(&mut vectors, &spectrum.vectors, embedding, job);
            forecasters.forecast(length, (&vectors, ranks + blocks), &spectrum.values, job)?;
            if !forecasters.are_wanted() {
                return Ok(());
            }
            length += 1;
        }
        // Where a run fell short, the next one starts with a fit of its own, and takes more care.
        setbacks = if length < run.end { setbacks + 1 } else { setbacks.saturating_sub(1) };
    }
    Ok(())
}

/// Writes the leading vectors, and then what each block's last unit vector has outside them. Those
/// columns stand for all the vectors that are left out: the others can be taken as zero in the last
/// rows, where alone the forecasters read them.
fn load_with_last_rows<S: Isa>(
    vectors: &mut Matrix<S>,
    leading: &Mat<f64>,
    embedding: &Embedding,
    job: &Job,
) {
    let mut units = Mat::zeros(embedding.rows, embedding.blocks.len());
    let mut columns: Vec<&[f64]> = (0..leading.ncols()).map(|j| leading.col_as_slice(j)).collect();
    for (unit, block) in columns_mut(&mut units).zip(&embedding.blocks) {
        unit[block.last_row()] = 1.0;
        orthogonal::normalize(&columns, unit, f64::EPSILON, job);
        columns.push(unit);
    }
    columns.iter().enumerate().for_each(|(j, column)| vectors.set_column(j, column));
}
