//! How the powers round, which depends on their operands.

use crate::ir::graph::{Graph, NodeId, Op};
use crate::math::format::Format;
use crate::math::interval::{Interval, add_up, div_up, mul_up};
use crate::math::op::{Binary, Unary};
use crate::math::primitive::{Primitive, Rounding};

/// Holds each base of `powf` that the optimiser rewrites: it or its reciprocal must fit 64 bits.
pub const REWRITTEN_BASES: Interval = Interval::new(1.0 / (1u64 << 63) as f64, (1u64 << 63) as f64);
/// How many operations deep an exponent is seen to be whole or constant.
const DEPTH: usize = 4;

/// Any chain of products gives xⁿ with n − 1 roundings, and a negative n adds a quotient.
/// Inverting first also takes |n| of them more; constant folding calls `powf`.
pub(super) fn by_products(exponent: Interval, format: Format) -> Rounding {
    if exponent.is_within(Interval::new(0.0, 1.0)) {
        return Rounding::EXACT;
    }
    if exponent == Interval::point(2.0) {
        return Rounding::NEAREST;
    }
    let steps = if exponent.lo < 0.0 { 2.0 * exponent.magnitude() } else { exponent.hi - 1.0 };
    let steps = steps.max(Binary::Powf.rounding().result);
    // (1 + u)^k − 1 ≤ ku / (1 − ku).
    let slack = -add_up(-1.0, mul_up(steps, format.roundoff()));
    let result = if slack > 0.5 { div_up(steps, slack) } else { f64::INFINITY };
    Rounding { result, argument: 0.0 }
}

/// The optimiser turns `powf` of 2ⁿ into `exp2(n * y)` once it knows the base, as it may after
/// inlining. The product rounds, unless it is of integers or the call is folded to a constant.
pub(super) fn by_library(graph: &Graph, base: Interval, exponent: NodeId) -> Rounding {
    let base = base.meet(REWRITTEN_BASES);
    let scales_inexactly = |n: i32| {
        n != 0 && !n.unsigned_abs().is_power_of_two() && base.contains(f64::from(n).exp2())
    };
    // No more than five n in a row scale exactly.
    let first = base.lo.log2().floor() as i32;
    let rounds = !base.is_empty()
        && (first..first + 7).any(scales_inexactly)
        && !is_whole(graph, exponent, DEPTH)
        // A base that is known from the start can be rewritten before the exponent is known.
        && (base.lo == base.hi || !is_constant(graph, exponent, DEPTH));
    Rounding { argument: f64::from(rounds), ..Binary::Powf.rounding() }
}

/// Whether `node` plainly computes an integer.
fn is_whole(graph: &Graph, node: NodeId, depth: usize) -> bool {
    let whole = |operand| depth > 0 && is_whole(graph, operand, depth - 1);
    match graph.nodes[node].op {
        Op::Constant(index) => graph.constants[index].rounded.fract() == 0.0,
        Op::Unary(op, _) if op.facts().is_staircase => true,
        // Only an integer is cast to the format that it is held in.
        Op::Unary(Unary::Convert, a) if graph.nodes[a].format == graph.nodes[node].format => true,
        Op::Unary(Unary::Convert | Unary::Neg | Unary::Abs, a) => whole(a),
        Op::Binary(Binary::Add | Binary::Sub | Binary::Mul, a, b) | Op::Select(_, a, b) => {
            whole(a) && whole(b)
        }
        _ => graph.is_integer_input(node),
    }
}

/// Whether `node` is plainly made of constants alone.
fn is_constant(graph: &Graph, node: NodeId, depth: usize) -> bool {
    let op = graph.nodes[node].op;
    !matches!(op, Op::Input(_))
        && op.operands().all(|operand| depth > 0 && is_constant(graph, operand, depth - 1))
}
