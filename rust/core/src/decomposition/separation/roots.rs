//! The parts of a span, as its ESPRIT roots tell them, and the separation by those roots.
//!
//! A step in time maps each term c z^t onto itself, so each set of roots has its own invariant
//! subspace of the shift. Those subspaces split the span.

use std::f64::consts::TAU;

use faer::{Mat, c64};

use super::matching::assign;
use super::span::{Span, Split, invert};
use crate::decomposition::grouping::clusters;
use crate::decomposition::recurrence::Recurrence;
use crate::decomposition::roots::Shifted;
use crate::kernels::schur::Schur;
use crate::runtime::{Error, Job, Result};
use crate::svd::left_svd;
use crate::trajectory::Side;

/// The least that can come apart: a root, its conjugate, and their repeats.
struct Term {
    /// Among the Schur form's eigenvalues.
    places: Vec<usize>,
    /// Absent where the rank has cut a wave in half, which leaves a real root that means nothing.
    frequency: Option<f64>,
    /// The squared size of the term's differences, relative to its own.
    roughness: f64,
}

/// The terms of one part.
pub struct Set {
    terms: Vec<usize>,
    pub frequency: Option<f64>,
    pub components: Vec<usize>,
}

pub struct Roots<'a> {
    span: &'a Span<'a>,
    schur: Schur,
    terms: Vec<Term>,
}

impl<'a> Roots<'a> {
    pub fn new(span: &'a Span<'a>, job: &Job) -> Result<Self> {
        let (left, x) = (span.left.as_ref(), &span.fit.trajectory);
        span.fit.require_recurrence(span.rank())?;
        let schur = Schur::new(Recurrence::new(left, x.stack())?.shift(left).as_ref(), job)?;
        let mut roots = Self { span, schur, terms: Vec::new() };

        let upper = |z: &c64| c64::new(z.re, z.im.abs());
        let z: Vec<c64> = roots.schur.eigenvalues().iter().map(upper).collect();
        let differences = Shifted::new(left, x.stretches(Side::Left)).differences();
        for places in clusters(z.len(), |i, j| (z[i] - z[j]).norm() <= TAU * span.resolution()) {
            job.check()?;
            let root = places.iter().map(|&i| z[i]).sum::<c64>() / places.len() as f64;
            let (mut frequency, mut roughness) = (Some(root.arg() / TAU), (root - 1.0).norm_sqr());
            if places.len() == 1 {
                let vector = roots.basis(&places)?;
                let actual = (vector.transpose() * &differences * &vector)[(0, 0)];
                if actual - roughness > (TAU * span.fit.fastest_bend()).powi(2) {
                    (frequency, roughness) = (None, actual);
                }
            }
            roots.terms.push(Term { places, frequency, roughness });
        }
        Ok(roots)
    }

    /// The trend, of frequencies below `slow`, each wave, and the noise.
    pub fn by_frequency(&self, slow: f64) -> Result<Vec<Set>> {
        let frequency = |term: usize| {
            self.terms[term]
                .frequency
                .map(|f| if f + self.span.resolution() < slow { 0.0 } else { f })
        };
        let together = |a, b| self.span.is_one_part(frequency(a), frequency(b));
        let set = |terms: Vec<usize>| {
            let sum: Option<f64> = terms.iter().map(|&term| frequency(term)).sum();
            let mean = sum.map(|sum| sum / terms.len() as f64);
            let frequency = mean.map(|f| if f <= self.span.resolution() { 0.0 } else { f });
            Set { terms, frequency, components: Vec::new() }
        };
        let mut sets: Vec<Set> =
            clusters(self.terms.len(), together).into_iter().map(set).collect();

        let shares: Vec<_> =
            sets.iter().map(|set| self.shares(&self.places(set))).collect::<Result<_>>()?;
        let ranks = sets.iter().map(|set| self.rank(set)).collect();
        for (set, components) in sets.iter_mut().zip(self.span.nearest(&shares, ranks)) {
            set.components = components;
        }
        sets.sort_by(|a, b| a.components.cmp(&b.components));
        Ok(sets)
    }

    /// Each term goes to the group whose components hold most of it.
    pub fn by_groups(&self, groups: &[Vec<usize>]) -> Result<Vec<Set>> {
        let members = &self.span.members;
        let inside = |group: &Vec<usize>| -> Vec<usize> {
            (0..members.len()).filter(|&member| group.contains(&members[member])).collect()
        };
        let inside: Vec<_> = groups.iter().map(inside).collect();
        let sizes: Vec<usize> = self.terms.iter().map(|term| term.places.len()).collect();
        let shares: Vec<_> =
            self.terms.iter().map(|term| self.shares(&term.places)).collect::<Result<_>>()?;
        let owners = assign(&sizes, inside.iter().map(Vec::len).collect(), |term, group| {
            inside[group].iter().map(|&member| shares[term][member]).sum()
        });
        let set = |(index, group): (usize, &Vec<usize>)| {
            let terms: Vec<usize> = (0..owners.len()).filter(|&t| owners[t] == index).collect();
            if terms.is_empty() && !inside[index].is_empty() {
                return Err(Error::Invalid(format!(
                    "the group of components {group:?} has no root of its own, as when a wave or a \
                     line is cut in two: join it to another of the `groups`, or pass `rank`"
                )));
            }
            Ok(Set { terms, frequency: None, components: group.clone() })
        };
        groups.iter().enumerate().map(set).collect()
    }

    pub fn rank(&self, set: &Set) -> usize {
        self.places(set).len()
    }

    /// With the sets' subspaces as U T, the split is U T and V S T^-T.
    pub fn split(&self, sets: &[Set]) -> Result<Split> {
        let (mut left, mut done) = (Mat::zeros(self.span.rank(), self.span.rank()), 0);
        for places in sets.iter().map(|set| self.places(set)).filter(|places| !places.is_empty()) {
            left.subcols_mut(done, places.len()).copy_from(self.basis(&places)?);
            done += places.len();
        }
        let right = self.span.weigh(invert(&left)?.as_ref()).transpose().to_owned();
        Ok(Split { left, right })
    }

    /// Where each root of each set stands among all the roots, counted from the roughest.
    pub fn places_by_roughness(&self, sets: &[Set]) -> Vec<usize> {
        let terms = sets.iter().flat_map(|set| &set.terms).map(|&term| &self.terms[term]);
        let roughness: Vec<f64> =
            terms.flat_map(|term| term.places.iter().map(|_| term.roughness)).collect();
        let ahead = |a: usize, b: usize| (roughness[a], b) > (roughness[b], a);
        (0..roughness.len())
            .map(|b| (0..roughness.len()).filter(|&a| ahead(a, b)).count())
            .collect()
    }

    fn places(&self, set: &Set) -> Vec<usize> {
        set.terms.iter().flat_map(|&term| &self.terms[term].places).copied().collect()
    }

    /// A real orthonormal basis of the subspace of some roots and their conjugates.
    fn basis(&self, places: &[usize]) -> Result<Mat<f64>> {
        let parts = self.schur.subspace(places);
        let turn = left_svd((parts.transpose() * &parts).as_ref())?.vectors;
        Ok(parts * turn.subcols(0, places.len()))
    }

    fn shares(&self, places: &[usize]) -> Result<Vec<f64>> {
        Ok(self.span.shares(&self.basis(places)?))
    }
}
