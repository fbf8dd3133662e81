//! Everything that the analysis knows of each scalar primitive.

mod binary;
mod enclose;
mod power;
#[cfg(test)]
mod tests;
mod unary;

pub(crate) use power::REWRITTEN_BASES;

use super::format::Format;
use super::interval::{Interval, mul_up};
use super::op::{Binary, Unary};
use crate::ir::graph::{Graph, InputKind, NodeId, Op};

/// Where a primitive stops being amenable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Amenability {
    /// Nowhere.
    Everywhere,
    /// For large arguments, where a rounding of the argument spans whole periods.
    Periodic,
    /// At its jumps.
    Jumps,
}

/// How a primitive rounds: it returns g(x(1 + θ))(1 + δ), barring overflow and underflow.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rounding {
    /// The largest |δ|, in units of u. It is 1 for a correctly rounded result.
    pub result: f64,
    /// The largest |θ|, in units of u: zero, except where std or the optimiser computes a formula.
    /// For `powf`, x is the exponent.
    pub argument: f64,
}

impl Rounding {
    /// No rounding.
    pub const EXACT: Self = Self { result: 0.0, argument: 0.0 };
    /// To the nearest float.
    pub const NEAREST: Self = Self { result: 1.0, argument: 0.0 };

    /// Within so many units in the last place, each at most 2u of the result.
    const fn ulps(ulps: f64) -> Self {
        Self { result: 2.0 * ulps, argument: 0.0 }
    }
}

/// A relative derivative λ = x g′(x) / g(x), as two factors, so that either may reach zero.
#[derive(Clone, Copy, Debug)]
pub struct Ratio {
    /// λ times the denominator.
    pub numerator: Interval,
    /// The denominator.
    pub denominator: Interval,
}

impl Ratio {
    /// The range of λ.
    pub fn value(self) -> Interval {
        if self.denominator == Interval::ZERO {
            Interval::ALL
        } else {
            self.numerator / self.denominator
        }
    }

    /// The range of 1 / λ.
    pub fn reciprocal(self) -> Interval {
        Self { numerator: self.denominator, denominator: self.numerator }.value()
    }
}

impl From<Interval> for Ratio {
    fn from(numerator: Interval) -> Self {
        Self { numerator, denominator: Interval::ONE }
    }
}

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
            Op::Unary(op, _) => op.facts().rounding,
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
