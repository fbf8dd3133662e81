//! The largest absolute error of one operation's rounding.

use crate::ir::graph::{Graph, NodeId, Op};
use crate::math::format::Format;
use crate::math::interval::{Interval, add_up, mul_up};
use crate::math::op::{Binary, Unary};
use crate::math::primitive::Primitive;

const EXPONENT_BITS: u64 = 0x7ff << 52;

/// How a node rounds, with what is costly to ask of the graph worked out once.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rounder {
    kind: Kind,
    format: Format,
    /// The largest relative error of the result, barring underflow.
    pub relative: f64,
    /// The largest relative change of the last operand, where a formula is computed.
    pub argument: f64,
    /// The largest error that underflow adds.
    pub underflow: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Exact,
    /// By a power of two: exact unless it underflows.
    Scaling,
    Nearest,
    /// Within the accuracy table's units in the last place.
    Table,
    /// A formula inside std.
    Formula,
}

impl Rounder {
    /// How `id` rounds while the nodes' values lie in their `range`.
    pub fn new(graph: &Graph, id: NodeId, range: impl Fn(NodeId) -> Interval) -> Self {
        let (op, format) = (graph.nodes[id].op, graph.nodes[id].format);
        let rounding = graph.rounding(id, range);
        let kind = match op {
            Op::Binary(Binary::Mul | Binary::Div, ..) if rounding.result == 0.0 => Kind::Scaling,
            _ if rounding.result == 0.0 => Kind::Exact,
            _ if rounding.result == 1.0 => Kind::Nearest,
            Op::Unary(op, _) if op.facts().is_formula => Kind::Formula,
            Op::Binary(Binary::Powi, ..) => Kind::Formula,
            _ => Kind::Table,
        };
        let underflow = match kind {
            Kind::Exact => 0.0,
            Kind::Scaling | Kind::Nearest => format.smallest(),
            Kind::Table => rounding.result.ceil() * format.smallest(),
            // A negative power is 0 once the positive one overflows, where it should be subnormal.
            Kind::Formula => mul_up(rounding.result, format.smallest_normal()),
        };
        let u = format.roundoff();
        Self {
            kind,
            format,
            relative: rounding.result * u,
            argument: rounding.argument * u,
            underflow,
        }
    }

    /// The largest error in rounding a result of `op` that lies in `real` and is a multiple of `grid`.
    #[inline(always)]
    pub fn error(&self, op: Op, real: Interval, grid: f64) -> f64 {
        let size = real.magnitude();
        let error = match self.kind {
            Kind::Exact => return 0.0,
            _ if size == 0.0 => return 0.0,
            // A multiple of the grid with no more bits than the format holds is one of its floats.
            // This covers Sterbenz's lemma and small integers.
            Kind::Scaling | Kind::Nearest
                if size * self.format.roundoff() < grid && grid >= self.underflow =>
            {
                return 0.0;
            }
            Kind::Scaling if real.least_magnitude() >= self.format.smallest_normal() => return 0.0,
            Kind::Scaling => 0.0,
            // A power of two rounds to itself, so the binade below it is the last that errs.
            Kind::Nearest => binade(size.next_down()) * self.relative,
            // These reach 1 only at cos 0, which is exact.
            Kind::Table if matches!(op, Op::Unary(Unary::Sin | Unary::Cos | Unary::Tanh, _)) => {
                mul_up(binade(size.next_down()), self.relative)
            }
            Kind::Table => mul_up(binade(size), self.relative),
            Kind::Formula => return add_up(mul_up(size, self.relative), self.underflow),
        };
        if error > self.underflow { error } else { self.underflow }
    }

    /// Holds the numbers of `real` and what they round to. Rounding never changes a sign.
    #[inline(always)]
    pub fn enclose(&self, real: Interval) -> Interval {
        match (self.kind, self.format) {
            // Rounding to nearest is monotone, and the ends are floats already.
            (Kind::Exact, _) | (Kind::Scaling | Kind::Nearest, Format::F64) => real,
            (Kind::Scaling | Kind::Nearest, format) => {
                real.hull(Interval::new(format.round(real.lo), format.round(real.hi)))
            }
            _ if self.relative >= 0.5 => Interval::ALL,
            _ => {
                let wide = real.widened(self.relative) + Interval::symmetric(self.underflow);
                Interval::new(
                    if real.lo >= 0.0 { wide.lo.max(0.0) } else { wide.lo },
                    if real.hi <= 0.0 { wide.hi.min(0.0) } else { wide.hi },
                )
            }
        }
    }
}

/// The largest power of two up to the non-negative `size`; zero below the normal range of `f64`.
#[inline(always)]
fn binade(size: f64) -> f64 {
    f64::from_bits(size.to_bits() & EXPONENT_BITS)
}

/// A power of two, or zero, that divides every float of `format` in `range`.
#[inline(always)]
pub(super) fn grid_of_range(range: Interval, format: Format) -> f64 {
    binade(range.least_magnitude()) * (2.0 * format.roundoff())
}

/// The largest power of two that divides `value`.
pub(super) fn grid_of_value(value: f64) -> f64 {
    let size = value.abs();
    if size == 0.0 || !size.is_finite() {
        binade(f64::MAX)
    } else if size == binade(size) {
        size
    } else {
        size - f64::from_bits(size.to_bits() & (size.to_bits() - 1))
    }
}
