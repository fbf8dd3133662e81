//! A node's θ, in units of u, as a linear form in the unknowns.

use crate::engine::unroll::Growth;
use crate::ir::graph::NodeId;
use crate::math::interval::Interval;
use std::collections::BTreeMap;

/// A number that the proof may choose, at each value of its indices. It is zero until chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Unknown {
    /// The relative change of an argument, or of the element that this node reads.
    Input(NodeId),
    /// That of every element of a sequence.
    Whole(usize),
    /// A θ that this node leaves open, with a number to tell several apart.
    Open(NodeId, usize),
}

/// The sum of three things: the `sharp` unknowns, at this node's own indices, each times a number
/// in its interval; the `blurred` ones, at any indices, with weights that add up to at most their
/// bounds; and at most `error`.
#[derive(Clone, Debug, Default)]
pub(super) struct Form {
    pub sharp: BTreeMap<Unknown, Interval>,
    pub blurred: BTreeMap<Unknown, Growth>,
    pub error: Growth,
}

impl Form {
    pub fn of(unknown: Unknown) -> Self {
        Self { sharp: BTreeMap::from([(unknown, Interval::ONE)]), ..Self::default() }
    }

    /// Each unknown in it; one that is both sharp and blurred comes twice.
    pub fn unknowns(&self) -> impl Iterator<Item = Unknown> {
        self.sharp.keys().chain(self.blurred.keys()).copied()
    }

    pub fn with_error(mut self, error: &Growth) -> Self {
        self.error = self.error.plus(error);
        self
    }

    /// self + `weight` · other.
    pub fn plus(mut self, weight: Interval, other: &Self) -> Self {
        for (&unknown, &factor) in &other.sharp {
            let sum = self.sharp.remove(&unknown).unwrap_or(Interval::ZERO) + weight * factor;
            if sum != Interval::ZERO {
                self.sharp.insert(unknown, sum);
            }
        }
        let size = Growth::constant(weight.magnitude());
        other.blurred.iter().for_each(|(&unknown, bound)| self.blur(unknown, &bound.times(&size)));
        self.with_error(&other.error.times(&size))
    }

    pub fn times(&self, weight: Interval) -> Self {
        Self::default().plus(weight, self)
    }

    /// self plus instances of `other`, whose weights add up to at most `total`.
    pub fn plus_many(mut self, total: &Growth, other: &Self) -> Self {
        other
            .sharp
            .iter()
            .for_each(|(&unknown, factor)| self.blur(unknown, &total.scaled(factor.magnitude())));
        other.blurred.iter().for_each(|(&unknown, bound)| self.blur(unknown, &bound.times(total)));
        self.with_error(&other.error.times(total))
    }

    fn blur(&mut self, unknown: Unknown, bound: &Growth) {
        if !bound.is_zero() {
            let old = self.blurred.entry(unknown).or_default();
            *old = old.plus(bound);
        }
    }

    /// A mean of its instances, between which the unknowns that `vary` differ.
    pub fn averaged(mut self, vary: impl Fn(Unknown) -> bool) -> Self {
        for (unknown, factor) in std::mem::take(&mut self.sharp) {
            if vary(unknown) {
                self.blur(unknown, &Growth::constant(factor.magnitude()));
            } else {
                self.sharp.insert(unknown, factor);
            }
        }
        self
    }

    /// Holds every number between the two.
    pub fn hull(mut self, other: &Self) -> Self {
        let factor =
            |form: &Self, unknown| form.sharp.get(unknown).copied().unwrap_or(Interval::ZERO);
        let both = self.sharp.keys().chain(other.sharp.keys());
        self.sharp = both.map(|one| (*one, factor(&self, one).hull(factor(other, one)))).collect();
        for (&unknown, bound) in &other.blurred {
            let old = self.blurred.entry(unknown).or_default();
            *old = old.max(bound);
        }
        self.error = self.error.max(&other.error);
        self
    }

    /// Its largest size, given that of each unknown.
    pub fn bound(&self, size: impl Fn(Unknown) -> Growth) -> Growth {
        let sharp =
            self.sharp.iter().map(|(&unknown, factor)| size(unknown).scaled(factor.magnitude()));
        let blurred = self.blurred.iter().map(|(&unknown, bound)| size(unknown).times(bound));
        sharp.chain(blurred).fold(self.error.clone(), |sum, next| sum.plus(&next))
    }
}
