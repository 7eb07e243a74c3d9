//! The route of the highest rank, which leaves out as many vectors as there are blocks.
//!
//! Its subspace holds a vector for any choice of the earlier entries. So a lag vector only moves up
//! by a row, every antidiagonal is constant, and the forecast is the recurrence applied to the
//! projected last column. The other routes reach that through L powers of S, whose growth must
//! cancel exactly; with a large root of the recurrence, no digit is left.

use crate::kernels::simd::{Isa, LANES, dot};
use crate::search::rolling::origin::{Forecasts, OriginFit};

/// Replaces the forecasts of the highest rank that can have a recurrence, if they are due.
pub fn forecast<S: Isa>(fit: &OriginFit<S>, out: &mut Forecasts) {
    let (embedding, blocks) = (fit.embedding, &fit.embedding.blocks);
    let (size, rank) = (embedding.rows, embedding.rows - blocks.len());
    let (strip, lane) = ((rank - 1) / LANES, (rank - 1) % LANES);
    if out.ranks < rank || fit.components < size || out.due_strips(0..out.targets) <= strip {
        return;
    }
    let left_out: Vec<Vec<f64>> =
        (rank..size).map(|j| (0..size).map(|i| fit.vectors.get(i, j)).collect()).collect();
    // With V left out and Y its last rows, the last entries are -(I - W W')^-1 Y V' times the rest.
    let mut recurrences = vec![vec![0.0; size]; blocks.len()];
    for (b, recurrence) in recurrences.iter_mut().enumerate() {
        for vector in &left_out {
            let inverse = fit.slack.inverse_row(strip, b).iter().map(|row| row.to_array()[lane]);
            let weight = inverse.zip(blocks).map(|(g, block)| g * vector[block.last_row()]).sum();
            subtract(recurrence, weight, vector);
        }
    }
    let (mut column, mut next) = (vec![0.0; size], vec![0.0; blocks.len()]);
    for stack in 0..out.targets.div_ceil(blocks.len()) {
        embedding.copy_last_column(stack, fit.length, &mut column);
        for vector in &left_out {
            let coordinate = dot(vector, &column);
            subtract(&mut column, coordinate, vector);
        }
        for step in 0..out.steps {
            for block in blocks {
                column[block.rows.clone()].rotate_left(1);
                column[block.last_row()] = 0.0;
            }
            next.iter_mut().zip(&recurrences).for_each(|(y, weights)| *y = dot(weights, &column));
            for (b, (block, &y)) in blocks.iter().zip(&next).enumerate() {
                column[block.last_row()] = y;
                if embedding.series_index(stack, b) < out.targets {
                    out.set_rank(embedding.series_index(stack, b), step, rank, y);
                }
            }
        }
    }
}

fn subtract(values: &mut [f64], factor: f64, vector: &[f64]) {
    values.iter_mut().zip(vector).for_each(|(value, entry)| *value -= factor * entry);
}
