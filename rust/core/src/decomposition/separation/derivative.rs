//! Separation by derivatives. A difference scales a wave by its frequency, so waves of equal
//! amplitude no longer tie in the SVD of the differences of V.

use faer::Mat;

use super::span::{Span, Split};
use crate::decomposition::roots::Shifted;
use crate::runtime::Result;
use crate::svd::left_svd;
use crate::trajectory::Side;

/// Column j of the split is the direction at `places[j]`, counted from the roughest.
pub fn split(span: &Span<'_>, places: &[usize]) -> Result<Split> {
    let (stretches, rank) = (span.fit.trajectory.stretches(Side::Right), span.rank());
    let turn = left_svd(Shifted::new(span.right.as_ref(), stretches).differences().as_ref())?;
    let right = Mat::from_fn(rank, rank, |i, j| turn.vectors[(i, places[j])]);
    Ok(Split { left: span.weigh(right.transpose()).transpose().to_owned(), right })
}
