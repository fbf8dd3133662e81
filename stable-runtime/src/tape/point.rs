//! A recorded run, replayed in real arithmetic and linearised.

use super::primitive::Primitive;
use super::wide::Wide;
use super::{Record, Source};
use crate::bounding::identity::{Identity, Named};
use crate::twin::{Binary, Unary};
use alloc::{vec, vec::Vec};

/// The derivative of one entry by one of its operands.
pub(super) struct Edge {
    pub operand: u32,
    pub result: u32,
    pub slope: Wide,
}

/// The real function of a record, at its inputs or near them.
pub(super) struct Point<'a> {
    pub record: &'a Record,
    /// Each entry's real value.
    pub values: Vec<Wide>,
    /// In the order of their results. Edges without a finite slope are left out.
    pub edges: Vec<Edge>,
    /// False if an operand that moves with the inputs is at a kink, a jump or a vertical
    /// tangent, or if an output that moves with them is zero.
    pub regular: bool,
}

impl<'a> Point<'a> {
    /// Replays `record` with each input moved by a relative `step` or a little less, in a fixed
    /// direction that no formula favours.
    pub fn new(record: &'a Record, step: f64) -> Self {
        let count = record.entries.len();
        let mut point =
            Self { record, values: Vec::with_capacity(count), edges: Vec::new(), regular: true };
        // A zero input is an isolated point of the relative metric, so it does not move.
        let mut moves = Vec::with_capacity(count);
        let mut names = Vec::with_capacity(count);
        for (id, entry) in record.entries.iter().enumerate() {
            let computed = Wide::from(entry.computed);
            let (value, moving) = match entry.source {
                Source::Input if step == 0.0 => (computed, !computed.is_zero()),
                Source::Input => {
                    let factor = Wide::from(1.0 + step * scattered(id as u64));
                    ((computed * factor).leading(), !computed.is_zero())
                }
                Source::Exact => (computed, false),
                Source::Constant(residual) => (computed + residual.into(), false),
                Source::Operation(..) => point.apply(id, &moves),
            };
            let (name, cancels) = identify(&entry.source, &names);
            // The replay's own rounding would leave noise here, which a jump or a root magnifies.
            let vanishes = cancels && value.is_finite();
            point.values.push(if vanishes { Wide::ZERO } else { value });
            moves.push(moving && !vanishes);
            names.push(name);
        }
        point.regular &= !record.outputs.iter().any(|&id| moves[id] && point.values[id].is_zero());
        point
    }

    /// Adds the edges of an operation; gives its value, and whether that moves with the inputs.
    fn apply(&mut self, id: usize, moves: &[bool]) -> (Wide, bool) {
        let entry = &self.record.entries[id];
        let Source::Operation(primitive, operands) = entry.source else { unreachable!() };
        let local = primitive.at(operands.map(|operand| self.values[operand as usize]));
        let mut moving = false;
        for (&operand, slope) in entry.operands().iter().zip(local.slopes) {
            if moves[operand as usize] {
                moving = true;
                self.regular &= slope.is_finite() && !local.corner;
            }
            let exact = matches!(self.record.entries[operand as usize].source, Source::Exact);
            if slope.is_finite() && !slope.is_zero() && !exact {
                self.edges.push(Edge { operand, result: id as u32, slope });
            }
        }
        let fixed_zero = |&id: &u32| !moves[id as usize] && self.values[id as usize].is_zero();
        let factors = &operands[..primitive.factors()];
        (local.value, moving && !factors.iter().any(fixed_zero))
    }

    /// Each output's real value.
    pub fn outputs(&self) -> impl Iterator<Item = Wide> {
        self.record.outputs.iter().map(|&id| self.values[id])
    }

    /// The derivative by each entry of Σ weight · entry, over the `seeds`.
    pub fn backward(&self, seeds: impl IntoIterator<Item = (usize, Wide)>) -> Vec<Wide> {
        self.sweep(seeds, self.edges.iter().rev().map(|e| (e.result, e.operand, e.slope)))
    }

    /// The change in each entry when the `seeds` change by the amounts given.
    pub fn forward(&self, seeds: impl IntoIterator<Item = (usize, Wide)>) -> Vec<Wide> {
        self.sweep(seeds, self.edges.iter().map(|e| (e.operand, e.result, e.slope)))
    }

    fn sweep(
        &self,
        seeds: impl IntoIterator<Item = (usize, Wide)>,
        edges: impl Iterator<Item = (u32, u32, Wide)>,
    ) -> Vec<Wide> {
        let mut sums = vec![Wide::ZERO; self.values.len()];
        for (id, seed) in seeds {
            sums[id] = sums[id] + seed;
        }
        for (from, to, slope) in edges {
            if !sums[from as usize].is_zero() {
                sums[to as usize] = sums[to as usize] + sums[from as usize] * slope;
            }
        }
        sums
    }

    /// The size of a unit relative change of an entry. An infinite one cannot change.
    pub fn unit(&self, id: usize) -> Wide {
        if self.values[id].is_finite() { self.values[id] } else { Wide::ZERO }
    }

    /// A change of an entry, relative to it. As in a pseudoinverse, a zero entry counts for nothing.
    pub fn relative(&self, id: usize, change: Wide) -> Wide {
        if self.values[id].is_zero() { Wide::ZERO } else { change / self.values[id] }
    }
}

/// The identity of the entry that follows `names`, and whether it is a compensated term: zero at every input.
fn identify(source: &Source, names: &[Named]) -> (Named, bool) {
    let fresh = Named::new(names.len() as i64 + 1);
    let Source::Operation(primitive, operands) = *source else { return (fresh, false) };
    let [a, b, _] = operands.map(|operand| names[operand as usize]);
    let sum = |b: Named, minus: bool| (fresh.of_sum(a, b, minus), a.cancels(b));
    match primitive {
        Primitive::Unary(Unary::Neg) => (a.negated(), false),
        Primitive::Binary(Binary::Add) => sum(b, false),
        Primitive::Binary(Binary::Sub) => sum(b.negated(), true),
        _ => (fresh, false),
    }
}

/// A fixed pseudorandom number of magnitude between 1/2 and 1, by SplitMix64.
pub(super) fn scattered(index: u64) -> f64 {
    let bits = (index + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    let half = bits as i64 as f64 / u64::MAX as f64;
    half + 0.5f64.copysign(half)
}
