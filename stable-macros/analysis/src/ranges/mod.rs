//! Ranges of the floats that the program computes, narrowed by conditions known to hold.
//!
//! Conditions mean what Rust computes, so this follows floats: rounding, overflow to infinity,
//! underflow and NaN. An infinite end of a range includes that infinity.

mod step;
#[cfg(test)]
mod tests;

pub use step::{backward, forward, forward_moved};

use crate::format::Format;
use crate::graph::{Graph, InputKind, NodeId, Op};
use crate::interval::Interval;
use crate::op::{Binary, Comparison, Unary};

/// Rounds of narrowing; a chain of conditions such as `a >= b`, `b >= c` needs one for each link.
const ROUNDS: usize = 4;
/// The nodes visited in trying both sides of each `||`, after which those are ignored.
const ALTERNATIVE_STEPS: usize = 20_000;

/// With more comparisons between variables than this, no cycle is looked for.
const LONGEST_CYCLE: usize = 64;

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
        let facts: Vec<_> = graph
            .domain
            .iter()
            .map(|&node| (node, true))
            .chain(assumptions.iter().copied())
            .collect();
        let mut steps = ALTERNATIVE_STEPS;
        this.evaluate(graph)?;
        for _ in 0..if facts.is_empty() { 0 } else { ROUNDS } {
            let before = this.ranges.clone();
            this.assume(graph, facts.clone(), &mut steps)?;
            if this.ranges == before {
                break;
            }
            this.evaluate(graph)?;
        }
        (!this.has_strict_cycle(graph)).then_some(this)
    }

    /// Whether the comparisons that hold put some value strictly below itself, as `x < y, y < x`.
    fn has_strict_cycle(&self, graph: &Graph) -> bool {
        let mut below = Vec::new();
        for (id, node) in graph.nodes.iter().enumerate() {
            match node.op {
                Op::Compare(_, a, b)
                    if self.truth(id) != Some(true)
                        || graph.constant(a).or(graph.constant(b)).is_some() => {}
                Op::Compare(op @ (Comparison::Lt | Comparison::Le), a, b) => {
                    below.push((a, b, op == Comparison::Lt))
                }
                Op::Compare(op @ (Comparison::Gt | Comparison::Ge), a, b) => {
                    below.push((b, a, op == Comparison::Gt))
                }
                Op::Compare(Comparison::Eq, a, b) => below.extend([(a, b, false), (b, a, false)]),
                _ => {}
            }
        }
        if below.is_empty() || below.len() > LONGEST_CYCLE {
            return false;
        }
        // Without such a cycle, no chain has more strict steps than there are comparisons.
        let mut heights = vec![0; graph.nodes.len()];
        (0..=below.len()).all(|_| {
            below.iter().fold(false, |raised, &(low, high, strict)| {
                let height = heights[low] + usize::from(strict);
                let raises = height > heights[high];
                heights[high] = heights[high].max(height);
                raised || raises
            })
        })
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
            Op::Unary(op, _) => !x.is_within(op.facts().domain),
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
            Op::Unary(Unary::Asinh | Unary::Acosh | Unary::Atanh, _) => true,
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

    /// Narrows the ranges so that each condition has its value; `None` if one cannot.
    fn assume(
        &mut self,
        graph: &Graph,
        mut facts: Vec<(NodeId, bool)>,
        steps: &mut usize,
    ) -> Option<()> {
        let mut seen = vec![false; graph.nodes.len()];
        while let Some((condition, value)) = facts.pop() {
            if self.truth(condition) == Some(!value) {
                return None;
            }
            self.ranges[condition] = if value { TRUE } else { FALSE };
            if std::mem::replace(&mut seen[condition], true) {
                continue;
            }
            match (graph.nodes[condition].op, value) {
                (Op::Not(a), _) => facts.push((a, !value)),
                (Op::And(a, b), true) | (Op::Or(a, b), false) => {
                    facts.extend([(a, value), (b, value)])
                }
                (Op::And(a, b), false) | (Op::Or(a, b), true) => {
                    self.assume_either(graph, [vec![(a, value)], vec![(b, value)]], steps)?;
                }
                (Op::Select(c, a, b), _) => {
                    self.assume_either(
                        graph,
                        [vec![(c, true), (a, value)], vec![(c, false), (b, value)]],
                        steps,
                    )?;
                }
                (Op::Compare(op, a, b), _) => {
                    let ordered = value != (op == Comparison::Ne)
                        || !(self.may_be_nan[a] || self.may_be_nan[b]);
                    if ordered {
                        self.order(graph, if value { op } else { op.negated() }, a, b)?;
                    }
                }
                _ => {}
            }
        }
        self.narrow_operands(graph)
    }

    fn assume_either(
        &mut self,
        graph: &Graph,
        alternatives: [Vec<(NodeId, bool)>; 2],
        steps: &mut usize,
    ) -> Option<()> {
        // The floor on the cost also bounds the depth of this recursion.
        let Some(left) = steps.checked_sub(graph.nodes.len().max(200)) else { return Some(()) };
        *steps = left;
        let [first, second] = alternatives.map(|facts| {
            let mut narrowed = self.clone();
            narrowed.assume(graph, facts, steps).map(|()| narrowed)
        });
        match (first, second) {
            (Some(first), Some(second)) => {
                for (id, range) in self.ranges.iter_mut().enumerate() {
                    *range = first.ranges[id].hull(second.ranges[id]);
                }
            }
            (first, second) => *self = first.or(second)?,
        }
        Some(())
    }

    /// Narrows two floats, neither of them NaN, so that `a op b`.
    fn order(&mut self, graph: &Graph, op: Comparison, a: NodeId, b: NodeId) -> Option<()> {
        let (x, y, format) = (self.ranges[a], self.ranges[b], graph.nodes[a].format);
        // The nearest floats strictly beyond an end, which need not itself be a float of the format.
        let is_integer = graph.is_integer_input(a) || graph.is_integer_input(b);
        let above = |end: f64| {
            if is_integer && end.abs() >= 1.0 / format.roundoff() {
                end
            } else if format.round(end) > end {
                format.round(end)
            } else {
                format.next_up(format.round(end))
            }
        };
        let from = |lo: f64| Interval::new(lo.min(format.largest()), f64::INFINITY);
        let (first, second) = match op {
            Comparison::Lt => (-from(above(-y.hi)), from(above(x.lo))),
            Comparison::Le => (-from(-y.hi), from(x.lo)),
            Comparison::Gt => return self.order(graph, Comparison::Lt, b, a),
            Comparison::Ge => return self.order(graph, Comparison::Le, b, a),
            Comparison::Eq => (y, x),
            Comparison::Ne if y.lo == y.hi && x.lo == y.lo => (from(above(x.lo)), y),
            Comparison::Ne if y.lo == y.hi && x.hi == y.lo => (-from(above(-x.hi)), y),
            Comparison::Ne => (x, y),
        };
        for (node, range) in [(a, first), (b, second)] {
            self.ranges[node] = self.ranges[node].meet(range);
            (self.is_number[node], self.may_be_nan[node]) = (true, false);
        }
        (!self.ranges[a].is_empty() && !self.ranges[b].is_empty()).then_some(())
    }

    /// Carries what is known of the nodes that are numbers back to their operands.
    fn narrow_operands(&mut self, graph: &Graph) -> Option<()> {
        for (id, node) in graph.nodes.iter().enumerate().rev() {
            if !self.is_number[id] {
                continue;
            }
            let range = self.ranges[id];
            if range.is_empty() {
                return None;
            }
            let rounding = graph.rounding(id, |operand| self.ranges[operand]);
            let irregular = matches!(
                node.op,
                Op::Select(..) | Op::Unary(Unary::Asinh | Unary::Acosh | Unary::Atanh, _)
            );
            if irregular
                || rounding.result > 64.0
                || (swallows_nan(node.op)
                    && node.op.operands().any(|operand| self.may_be_nan[operand]))
            {
                continue;
            }
            node.op.operands().for_each(|operand| self.is_number[operand] = true);
            let only_signs = matches!(
                node.op,
                Op::Unary(Unary::Neg | Unary::Abs, _) | Op::Binary(Binary::Min | Binary::Max, ..)
            );
            // The inverse of a bound of δ on computed / real is within 2δ.
            let real = if only_signs {
                range
            } else {
                spread(range, 2.0 * rounding.result.max(1.0), node.format)
            };
            backward(node.op, real, &mut self.ranges);
        }
        Some(())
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
