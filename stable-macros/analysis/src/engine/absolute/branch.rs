//! Conditions and branches on a box, including those that rounding may flip.

use super::forward::{Pass, Value};
use crate::eval::ranges::backward;
use crate::ir::graph::{NodeId, Op};
use crate::math::interval::{Interval, add_up};
use crate::math::op::{Comparison, Unary};

const TRUE: Interval = Interval::ONE;
const FALSE: Interval = Interval::ZERO;
const EITHER: Interval = Interval::new(0.0, 1.0);
/// Arms inside this many others are taken on the whole box, so that nesting costs little.
const DEEPEST_ARM: usize = 3;
/// The comparisons of one condition that are used to narrow an arm.
const MOST_FACTS: usize = 8;

/// A node, and a range that it is known to lie in.
type Clamp = (NodeId, Interval);

impl Pass<'_> {
    /// The value of a comparison or of logic.
    pub fn condition(&self, op: Op) -> Value {
        let ([first, second, _], count) = op.operand_array();
        let (a, b) = (&self.values[first], &self.values[if count > 1 { second } else { first }]);
        let range = match (op, a.fault.or(b.fault)) {
            (Op::Truth(value), _) => Interval::point(f64::from(value)),
            // The second operand is not evaluated when the first decides.
            (Op::And(..), _) if a.range == FALSE => FALSE,
            (Op::Or(..), _) if a.range == TRUE => TRUE,
            (_, Some(fault)) => return Value::spoilt(fault),
            (Op::And(..), _) => a.range.min(b.range),
            (Op::Or(..), _) => a.range.max(b.range),
            (Op::Compare(op, ..), _) if first == second => {
                Interval::point(f64::from(op.holds(0.0, 0.0)))
            }
            (Op::Compare(op, ..), _) => op
                .with_zero(a.range - b.range)
                .map_or(EITHER, |value| Interval::point(value.into())),
            _ => TRUE - a.range,
        };
        let may_flip = range == EITHER && (a.error > 0.0 || b.error > 0.0);
        Value::cut(range, f64::from(may_flip))
    }

    /// The value of `if condition { a } else { b }`.
    pub fn select(&mut self, condition: NodeId, a: NodeId, b: NodeId) -> Value {
        let truth = self.values[condition];
        if let Some(fault) = truth.fault {
            return Value::spoilt(fault);
        }
        if truth.range != EITHER {
            let slopes = Some([Interval::ZERO, truth.range, TRUE - truth.range]);
            let taken = self.values[if truth.range == TRUE { a } else { b }];
            return Value { entering: 0.0, slopes, ..taken };
        }
        let (first, second) =
            (self.arm(a, condition, true, false), self.arm(b, condition, false, false));
        if let Some(fault) = first.fault.or(second.fault) {
            return Value::spoilt(fault);
        }
        let jump = match self.graph.nodes[condition].op {
            _ if truth.error == 0.0 => 0.0,
            // Flipped, `if l < r { l } else { r }` gives one operand computed and the other exact.
            Op::Compare(_, left, right) if (a, b) == (left, right) || (a, b) == (right, left) => {
                2.0 * add_up(self.values[left].error, self.values[right].error)
            }
            _ => {
                let near_first = self.arm(a, condition, true, true).range.meet(first.range);
                let near_second = self.arm(b, condition, false, true).range.meet(second.range);
                (near_first - near_second).magnitude().max(0.0)
            }
        };
        Value::cut(first.range.hull(second.range), first.error.max(second.error).max(jump))
    }

    /// The value of `arm` where `condition` has `truth`, and with `is_flipped` also where rounding
    /// changes that. Its range holds for the exact and for the computed program, each by itself.
    fn arm(&mut self, arm: NodeId, condition: NodeId, truth: bool, is_flipped: bool) -> Value {
        if self.depth == DEEPEST_ARM || self.steps > self.step_limit {
            return self.values[arm];
        }
        let mut trail: Vec<(NodeId, Value)> = Vec::new();
        for (node, range) in self.clamps(condition, truth, is_flipped) {
            self.clamp(node, range, &mut trail);
        }
        let mut changed = vec![false; self.values.len()];
        trail.iter().for_each(|&(node, _)| changed[node] = true);
        let first = trail.iter().map(|&(node, _)| node).min().unwrap_or(arm);
        self.depth += 1;
        self.steps += arm.saturating_sub(first) / 8;
        for position in self.order.partition_point(|&id| id <= first)..self.order.len() {
            let id = self.order[position];
            if id > arm {
                break;
            }
            let (operands, count) = self.graph.nodes[id].op.operand_array();
            if operands[..count].iter().any(|&operand| changed[operand]) {
                let (old, mut new) = (self.values[id], self.evaluate(id));
                if new.fault.is_none() && !new.range.meet(old.range).is_empty() {
                    new.range = new.range.meet(old.range);
                    trail.push((id, old));
                    (self.values[id], changed[id]) = (new, true);
                }
            }
        }
        self.depth -= 1;
        let value = self.values[arm];
        trail.into_iter().rev().for_each(|(id, old)| self.values[id] = old);
        value
    }

    /// What `condition` having `truth` says of the floats that it compares.
    fn clamps(&self, condition: NodeId, truth: bool, is_flipped: bool) -> Vec<Clamp> {
        let (mut facts, mut clamps) = (vec![(condition, truth, is_flipped)], Vec::new());
        for _ in 0..2 * MOST_FACTS {
            let Some((condition, truth, is_flipped)) = facts.pop() else { break };
            match (self.graph.nodes[condition].op, truth) {
                (Op::Not(inner), _) => facts.push((inner, !truth, is_flipped)),
                (Op::And(a, b), true) | (Op::Or(a, b), false) => {
                    facts.extend([(a, truth, false), (b, truth, false)]);
                }
                (Op::Compare(op, left, right), _) => {
                    let (x, y) = (&self.values[left], &self.values[right]);
                    if x.fault.is_some() || y.fault.is_some() {
                        continue;
                    }
                    // The two programs' left − right have opposite signs only if both are this small.
                    let reach = if is_flipped { add_up(x.error, y.error) } else { f64::INFINITY };
                    let difference = match if truth { op } else { op.negated() } {
                        Comparison::Lt | Comparison::Le => Interval::new(-reach, 0.0),
                        Comparison::Gt | Comparison::Ge => Interval::new(0.0, reach),
                        Comparison::Eq => Interval::ZERO,
                        Comparison::Ne => Interval::symmetric(reach),
                    };
                    clamps.extend([(left, y.range + difference), (right, x.range - difference)]);
                }
                _ => {}
            }
        }
        clamps
    }

    /// Narrows `node` to `range`, and its operand too if it only changes a sign.
    fn clamp(&mut self, mut node: NodeId, mut range: Interval, trail: &mut Vec<(NodeId, Value)>) {
        loop {
            let old = self.values[node];
            range = range.meet(old.range);
            if range.is_empty() || range == old.range {
                return;
            }
            trail.push((node, old));
            self.values[node].range = range;
            let Op::Unary(op @ (Unary::Abs | Unary::Neg), operand) = self.graph.nodes[node].op
            else {
                return;
            };
            let mut inner = [self.values[operand].range];
            backward(Op::Unary(op, 0), range, &mut inner);
            (node, range) = (operand, inner[0]);
        }
    }
}

impl Comparison {
    /// Its value with any number of `range` on the left and zero on the right, if it has only one.
    pub(crate) fn with_zero(self, range: Interval) -> Option<bool> {
        let [low, high, middle] = [range.lo, range.hi, 0.0].map(|value| self.holds(value, 0.0));
        (low == high && (low == middle || !range.contains(0.0))).then_some(low)
    }
}
