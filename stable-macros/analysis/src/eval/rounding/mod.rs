//! How each node of a graph rounds.

mod power;
#[cfg(test)]
mod tests;

pub(crate) use power::REWRITTEN_BASES;

use crate::ir::graph::{Graph, InputKind, NodeId, Op};
use crate::math::format::Format;
use crate::math::interval::{Interval, mul_up};
use crate::math::op::{Binary, Unary};
use crate::math::primitive::{Primitive, Rounding};

impl Graph {
    /// How `node` rounds, given the `range` of what each operand computes.
    ///
    /// Scaling by a power of two counts as exact, which it is unless it underflows.
    pub fn rounding(&self, node: NodeId, range: impl Fn(NodeId) -> Interval) -> Rounding {
        let format = self.nodes[node].format;
        let scales =
            |operand: NodeId| self.exact_constant(operand).is_some_and(is_zero_or_power_of_two);
        let is_zero = |operand: NodeId| self.exact_constant(operand) == Some(0.0);
        match self.nodes[node].op {
            Op::Constant(index) => {
                let constant = &self.constants[index];
                if constant.is_exact() {
                    return Rounding::EXACT;
                }
                let residual = Interval::point(constant.residual).widened(f64::EPSILON)
                    + Interval::symmetric(f64::from_bits(1));
                let relative = residual / (Interval::point(constant.rounded) + residual);
                let result = if relative.is_empty() {
                    f64::INFINITY
                } else {
                    mul_up(relative.magnitude(), 1.0 / format.roundoff())
                };
                Rounding { result, argument: 0.0 }
            }
            Op::Unary(Unary::Convert, a) => {
                let widens = format == Format::F64 || self.nodes[a].format == Format::F32;
                if widens && !self.is_wide_integer(a, range(a)) {
                    Rounding::EXACT
                } else {
                    Rounding::NEAREST
                }
            }
            Op::Unary(op, a) if range(a).is_within(op.facts().accurate) => op.facts().rounding,
            Op::Unary(..) => Rounding { result: f64::INFINITY, argument: 0.0 },
            Op::Binary(Binary::Mul, a, b) if scales(a) || scales(b) => Rounding::EXACT,
            Op::Binary(Binary::Div, _, b) if scales(b) => Rounding::EXACT,
            Op::Binary(Binary::Add | Binary::Sub, a, b) if a == b || is_zero(a) || is_zero(b) => {
                Rounding::EXACT
            }
            Op::Binary(Binary::Powi, _, n) => power::by_products(range(n), format),
            Op::Binary(Binary::Powf, a, b) => power::by_library(self, range(a), b),
            Op::Binary(op, ..) => op.rounding(),
            Op::MulAdd(..) => Rounding::NEAREST,
            _ => Rounding::EXACT,
        }
    }

    /// Whether `node`, the operand of a cast, may be an integer with more bits than an `f64` holds.
    /// That is an integer argument or `const`, or anything made of one: `a.min(b)` and `a - b` need
    /// not round.
    fn is_wide_integer(&self, node: NodeId, range: Interval) -> bool {
        self.nodes[node].format == Format::F64
            && range.magnitude() >= 1.0 / Format::F64.roundoff()
            && match self.nodes[node].op {
                Op::Input(_) => true,
                Op::Constant(_) => false,
                _ => self.inputs.iter().any(|input| input.kind != InputKind::Float),
            }
    }

    /// Whether `node` is an integer input. Past 2^53 it takes values between those of `f64`.
    pub(crate) fn is_integer_input(&self, node: NodeId) -> bool {
        matches!(self.nodes[node].op, Op::Input(index) if self.inputs[index].kind == InputKind::Integer)
    }
}

fn is_zero_or_power_of_two(value: f64) -> bool {
    value.is_finite() && value.to_bits() << 12 == 0
}
