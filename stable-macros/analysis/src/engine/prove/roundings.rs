//! How much each step of a case can round, where some are seen to be exact.

use crate::eval::ranges::forward;
use crate::ir::graph::{Graph, InputKind, NodeId, Op};
use crate::math::interval::{Interval, mul_up};
use crate::math::op::{Binary, Unary};
use crate::math::primitive::Primitive;

/// The roundings of nodes that are visited operands first.
pub struct Roundings {
    /// Nodes whose computed value is an integer.
    pub whole: Vec<bool>,
}

impl Roundings {
    pub fn new(graph: &Graph) -> Self {
        Self { whole: vec![false; graph.nodes.len()] }
    }

    /// The largest relative change of the result of `node`, and that of its last operand.
    pub fn next(&mut self, graph: &Graph, ranges: &[Interval], node: NodeId) -> (f64, f64) {
        self.whole[node] = self.is_whole(graph, node);
        let rounding = graph.rounding(node, |operand| ranges[operand]);
        let result = if self.is_exact(graph, ranges, node) { 0.0 } else { rounding.result };
        let unit = graph.nodes[node].format.roundoff();
        (mul_up(result, unit), mul_up(rounding.argument, unit))
    }

    fn is_whole(&self, graph: &Graph, node: NodeId) -> bool {
        match graph.nodes[node].op {
            Op::Input(index) => graph.inputs[index].kind == InputKind::Integer,
            Op::Constant(index) => graph.constants[index].rounded.fract() == 0.0,
            Op::Unary(op, _) if op.facts().is_staircase || op == Unary::Signum => true,
            Op::Unary(Unary::Neg | Unary::Abs | Unary::Convert, a) => self.whole[a],
            Op::Binary(
                Binary::Add | Binary::Sub | Binary::Mul | Binary::Min | Binary::Max,
                a,
                b,
            ) => self.whole[a] && self.whole[b],
            _ => false,
        }
    }

    /// Whether an operation that may round in general does not in this case.
    fn is_exact(&self, graph: &Graph, ranges: &[Interval], node: NodeId) -> bool {
        let (op, format) = (graph.nodes[node].op, graph.nodes[node].format);
        // Sterbenz: a − b is exact when each is at most twice the other.
        let close = |a: Interval, b: Interval| {
            let (a, b) = if a.hi <= 0.0 { (-a, -b) } else { (a, b) };
            a.hi <= 2.0 * b.lo && b.hi <= 2.0 * a.lo && (a.hi + b.hi).is_finite()
        };
        match op {
            Op::Input(_) | Op::Constant(_) => false,
            _ if self.whole[node] && ranges[node].magnitude() < 1.0 / format.roundoff() => true,
            Op::Binary(Binary::Sub, a, b) if close(ranges[a], ranges[b]) => true,
            Op::Binary(Binary::Add, a, b) if close(ranges[a], -ranges[b]) => true,
            Op::Binary(Binary::Add | Binary::Sub | Binary::Mul | Binary::Div, ..)
            | Op::Unary(Unary::Sqrt | Unary::Recip | Unary::Convert, _) => {
                let real = forward(op, ranges);
                real.lo == real.hi && format.round(real.lo) == real.lo
            }
            _ => false,
        }
    }
}
