//! Ranges of the floats that the program computes, narrowed by conditions known to hold.
//!
//! Conditions mean what Rust computes, so this follows floats: rounding, overflow to infinity,
//! underflow and NaN. An infinite end of a range includes that infinity.

mod conditions;
mod step;
#[cfg(test)]
mod tests;

pub use step::{backward, forward, forward_moved};

use crate::ir::graph::{Graph, InputKind, NodeId, Op};
use crate::math::format::Format;
use crate::math::interval::Interval;
use crate::math::op::{Binary, Comparison, Unary};
use crate::math::primitive::Primitive;

const TRUE: Interval = Interval::ONE;
const FALSE: Interval = Interval::ZERO;
const EITHER: Interval = Interval::new(0.0, 1.0);

/// What each node of a graph can compute.
#[derive(Clone, Debug)]
pub struct Computed {
    /// Each node's values other than NaN. A truth value lies in 0..=1.
    pub ranges: Vec<Interval>,
    /// Whether each node can be NaN.
    pub may_be_nan: Vec<bool>,
    /// Nodes that a condition shows not to be NaN.
    is_number: Vec<bool>,
}

impl Computed {
    /// The ranges on the graph's domain, or `None` if it is certainly empty.
    pub fn on_domain(graph: &Graph) -> Option<Self> {
        Self::assuming(graph, &[])
    }

    /// The ranges where the domain holds and each of `assumptions` has its truth value, or `None`
    /// if that is certainly nowhere.
    pub fn assuming(graph: &Graph, assumptions: &[(NodeId, bool)]) -> Option<Self> {
        let inputs: Vec<Interval> = graph.inputs.iter().map(|input| input.range).collect();
        Self::within(graph, &inputs, assumptions)
    }

    /// The same, for inputs in the given ranges.
    pub fn within(
        graph: &Graph,
        inputs: &[Interval],
        assumptions: &[(NodeId, bool)],
    ) -> Option<Self> {
        let count = graph.nodes.len();
        let mut this = Self {
            ranges: vec![Interval::ALL; count],
            may_be_nan: vec![false; count],
            is_number: vec![false; count],
        };
        for (input, &range) in graph.inputs.iter().zip(inputs) {
            this.ranges[input.node] = range;
        }
        this.evaluate(graph)?;
        let domain = graph.domain.iter().map(|&node| (node, true));
        this.narrow(graph, domain.chain(assumptions.iter().copied()).collect())?;
        Some(this)
    }

    /// The range of each input.
    pub fn inputs(&self, graph: &Graph) -> Vec<Interval> {
        graph.inputs.iter().map(|input| self.ranges[input.node]).collect()
    }

    /// The value of a condition, if it has only one.
    pub fn truth(&self, condition: NodeId) -> Option<bool> {
        let range = self.ranges[condition];
        (range == TRUE || range == FALSE).then_some(range == TRUE)
    }

    fn evaluate(&mut self, graph: &Graph) -> Option<()> {
        for (id, node) in graph.nodes.iter().enumerate() {
            let (range, may_be_nan) = match node.op {
                Op::Input(index) => {
                    (attainable(self.ranges[id], node.format, graph.inputs[index].kind), false)
                }
                Op::Constant(index) => {
                    let value = graph.constants[index].rounded;
                    (rounded(Interval::point(value), node.format), value.is_nan())
                }
                Op::Truth(value) => (if value { TRUE } else { FALSE }, false),
                Op::Not(a) => (TRUE - self.ranges[a], false),
                Op::And(a, b) => (self.ranges[a].min(self.ranges[b]), false),
                Op::Or(a, b) => (self.ranges[a].max(self.ranges[b]), false),
                Op::Compare(op, a, b) => (self.compare(op, a, b), false),
                Op::Select(condition, a, b) => {
                    let (a, b) = self
                        .truth(condition)
                        .map_or((a, b), |value| if value { (a, a) } else { (b, b) });
                    (self.ranges[a].hull(self.ranges[b]), self.may_be_nan[a] || self.may_be_nan[b])
                }
                _ => self.operation(graph, id),
            };
            self.ranges[id] = self.ranges[id].meet(range);
            self.may_be_nan[id] = may_be_nan && !self.is_number[id];
            if self.ranges[id].is_empty() && !self.may_be_nan[id] {
                return None;
            }
        }
        Some(())
    }

    fn operation(&self, graph: &Graph, id: NodeId) -> (Interval, bool) {
        let (op, format, ranges) = (graph.nodes[id].op, graph.nodes[id].format, &self.ranges[..]);
        let ([a, b, c], count) = op.operand_array();
        let (b, c) = (if count > 1 { b } else { a }, if count > 2 { c } else { a });
        let (x, y) = (ranges[a], ranges[b]);
        let nan_operand = self.may_be_nan[a] || self.may_be_nan[b] || self.may_be_nan[c];
        let infinite_operand = !(x.is_bounded() && y.is_bounded() && ranges[c].is_bounded());
        let undefined = match op {
            Op::Unary(op, _) => {
                !x.is_within(op.facts().domain) || op.facts().singular.poles(x).is_some()
            }
            Op::Binary(Binary::Div | Binary::Rem | Binary::RemEuclid, ..) => y.contains(0.0),
            Op::Binary(Binary::Powf, ..) => x.lo < 0.0,
            _ => false,
        };
        let may_be_nan = nan_operand || infinite_operand || undefined;
        let rounding = graph.rounding(id, |node| ranges[node]);
        // Where floats leave the real function: NaN swallowed, a zero divisor, std's formulas, and
        // C's rules for the powers of infinities.
        let irregular = match op {
            Op::Binary(Binary::Div, ..) => y.contains(0.0),
            Op::Unary(Unary::Recip, _) => x.contains(0.0),
            Op::Unary(op, _) => op.facts().is_formula || op.facts().singular.poles(x).is_some(),
            Op::Binary(Binary::Powf | Binary::Powi, ..) => {
                nan_operand
                    || (y.lo < 0.0 && x.contains(0.0))
                    || (x.lo == f64::NEG_INFINITY && y != Interval::point(2.0))
            }
            _ => nan_operand && swallows_nan(op),
        };
        if irregular || rounding.result * format.roundoff() > 0.5 {
            return (Interval::ALL, may_be_nan);
        }
        let real = forward_moved(op, ranges, rounding.argument * format.roundoff());
        if real.is_empty() {
            return (real, true);
        }
        let slack =
            if rounding.result > 1.0 { spread(real, rounding.result, format) } else { real };
        // A negative `powi` is the reciprocal of a power that may have overflowed or underflowed.
        let is_reciprocal = matches!(op, Op::Binary(Binary::Powi, ..)) && y.lo < 0.0;
        if is_reciprocal
            && !real
                .abs()
                .is_within(Interval::new(format.smallest_normal(), 1.0 / format.smallest_normal()))
        {
            return (Interval::ALL, may_be_nan);
        }
        (rounded(slack, format), may_be_nan)
    }

    fn compare(&self, op: Comparison, a: NodeId, b: NodeId) -> Interval {
        let (x, y) = (self.ranges[a], self.ranges[b]);
        let possible = |op: Comparison| match op {
            _ if x.is_empty() || y.is_empty() => false,
            Comparison::Lt => x.lo < y.hi,
            Comparison::Le => x.lo <= y.hi,
            Comparison::Gt => x.hi > y.lo,
            Comparison::Ge => x.hi >= y.lo,
            Comparison::Eq => x.lo <= y.hi && y.lo <= x.hi,
            Comparison::Ne => x.lo != x.hi || x != y,
        };
        let unordered = self.may_be_nan[a] || self.may_be_nan[b];
        let can_hold = possible(op) || (unordered && op == Comparison::Ne);
        let can_fail = possible(op.negated()) || (unordered && op != Comparison::Ne);
        match (can_hold, can_fail) {
            (true, false) => TRUE,
            (false, true) => FALSE,
            _ => EITHER,
        }
    }
}

/// Whether the result can be a number though an operand is NaN.
fn swallows_nan(op: Op) -> bool {
    use Binary::{Copysign, Hypot, Max, Min, Powf, Powi};
    matches!(op, Op::Binary(Min | Max | Copysign | Hypot | Powf | Powi, ..))
}

/// What the numbers of `range` round to, as rounding is monotone. An infinity stands for everything
/// past the largest float of `format`.
fn rounded(range: Interval, format: Format) -> Interval {
    if range.is_empty() {
        return range;
    }
    let largest = format.largest();
    Interval::new(format.round(range.lo).min(largest), format.round(range.hi).max(-largest))
}

/// `range` and whatever is within `units` · u of it, or as many steps in the subnormal range.
fn spread(range: Interval, units: f64, format: Format) -> Interval {
    range.widened(units * format.roundoff()) + Interval::symmetric(units.ceil() * format.smallest())
}

/// The part of `range` from its first float of `format`, or integer, to its last.
fn attainable(range: Interval, format: Format, kind: InputKind) -> Interval {
    let first = |end: f64| match format.round(end) {
        _ if kind == InputKind::Integer => end.ceil(),
        rounded if rounded < end => format.next_up(rounded),
        rounded => rounded,
    };
    Interval::new(first(range.lo), -first(-range.hi))
}
