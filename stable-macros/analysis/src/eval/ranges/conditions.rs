//! Narrows the ranges by conditions that are known to hold or to fail.

use super::{Computed, FALSE, TRUE, backward, spread, swallows_nan};
use crate::ir::graph::{Graph, NodeId, Op};
use crate::math::interval::Interval;
use crate::math::op::{Binary, Comparison, Unary};
use crate::math::primitive::Primitive;

/// Rounds of narrowing; a chain of conditions such as `a >= b`, `b >= c` needs one for each link.
const ROUNDS: usize = 4;
/// The nodes visited in trying both sides of each `||`, after which those are ignored.
const ALTERNATIVE_STEPS: usize = 20_000;

/// With more comparisons between variables than this, no cycle is looked for.
const LONGEST_CYCLE: usize = 64;

impl Computed {
    /// Narrows the ranges to where each of `facts` has its truth value; `None` if that is nowhere.
    pub(super) fn narrow(&mut self, graph: &Graph, facts: Vec<(NodeId, bool)>) -> Option<()> {
        let mut steps = ALTERNATIVE_STEPS;
        for _ in 0..if facts.is_empty() { 0 } else { ROUNDS } {
            let before = self.ranges.clone();
            self.assume(graph, facts.clone(), &mut steps)?;
            if self.ranges == before {
                break;
            }
            self.evaluate(graph)?;
        }
        (!self.has_strict_cycle(graph)).then_some(())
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
            let irregular = matches!(node.op, Op::Select(..))
                || matches!(node.op, Op::Unary(op, _) if op.facts().is_formula);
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
