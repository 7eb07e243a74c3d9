//! Iterative oblique SSA. Each round takes the leading vectors of each part's own trajectory
//! matrix, and splits the span by the SVD in which those vectors count as orthonormal.

use faer::Mat;

use super::span::{Span, Split, invert};
use super::{Part, Separation};
use crate::decomposition::fit::Settings;
use crate::kernels::settling::Settling;
use crate::runtime::{Error, Job, Result};
use crate::svd::{Subspaces, left_svd};
use crate::trajectory::Trajectory;

/// Each part is made this many times weaker than the one before it, or the SVD would mix them again.
/// It is the kappa of Golyandina and Shlemov (2015), at their value.
const GAP: f64 = 2.0;

/// Moves the `parts`, of these `ranks`, until they settle. If they do not, returns the last move.
pub fn refine(
    span: &Span<'_>,
    parts: &mut [Part],
    ranks: &[usize],
    request: &Separation,
    job: &Job,
) -> Result<Option<f64>> {
    if ranks.iter().sum::<usize>() != span.rank() {
        return Err(Error::Invalid(format!(
            "the {} components of the `groups` have only rank {} together: pass fewer, or \
             decompose with `kind='basic'` and no centring",
            span.members.len(),
            span.rank()
        )));
    }
    if ranks.iter().filter(|&&rank| rank > 0).count() < 2 {
        return Ok(None);
    }
    let mut settling = Settling::new(span.fit.series(), request.tolerance);
    let (Settings { window, layout, .. }, mut subspaces) = (span.fit.settings, Vec::new());
    for _ in 0..request.most_rounds {
        let mut previous = subspaces.into_iter();
        let follow = |(part, &rank): (&Part, &usize)| {
            let x = Trajectory::new(&part.series, window, layout)?;
            Subspaces::new(&x, rank, previous.next(), job)
        };
        let real = parts.iter().zip(ranks).filter(|(_, rank)| **rank > 0);
        subspaces = real.map(follow).collect::<Result<_>>()?;
        let next = span.series(&split(span, &subspaces)?, ranks, job)?;
        let mut moves = vec![0.0_f64; span.fit.series().len()];
        for (part, next) in parts.iter_mut().zip(next) {
            for (moved, (old, new)) in moves.iter_mut().zip(part.series.iter().zip(&next)) {
                *moved = old.iter().zip(new).fold(*moved, |most, (a, b)| most.max((a - b).abs()));
            }
            part.series = next;
        }
        if settling.is_settled(moves.into_iter()) {
            return Ok(None);
        }
    }
    Ok(settling.shortfall())
}

/// With the parts' vectors as U A and V B, the split is the SVD of A^-1 S B^-T.
fn split(span: &Span<'_>, subspaces: &[Subspaces]) -> Result<Split> {
    let size = span.rank();
    let [mut a, mut b] = [(); 2].map(|()| Mat::zeros(size, size));
    let (mut stretches, mut ceiling) = (Vec::with_capacity(size), f64::INFINITY);
    for own in subspaces {
        let rank = own.values.len();
        a.subcols_mut(stretches.len(), rank).copy_from(span.left.transpose() * &own.left);
        b.subcols_mut(stretches.len(), rank).copy_from(span.right.transpose() * &own.right);
        // Longer vectors make the part weaker.
        let weakening = (own.values[0] / ceiling).max(1.0);
        ceiling = own.values[rank - 1].max(span.fit.rounding) / weakening / GAP;
        stretches.extend(std::iter::repeat_n(weakening.sqrt(), rank));
    }
    let shrunk =
        |inverse: Mat<f64>| Mat::from_fn(size, size, |i, j| inverse[(i, j)] / stretches[i]);
    let halfway = span.weigh(shrunk(invert(&a)?).as_ref());
    let core = &halfway * shrunk(invert(&b)?).transpose();
    let turn = left_svd((&core / core.norm_max()).as_ref())?.vectors;
    let stretched = Mat::from_fn(size, size, |i, j| a[(i, j)] * stretches[j]);
    Ok(Split { left: stretched * &turn, right: halfway.transpose() * turn })
}
