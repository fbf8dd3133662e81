//! Joins two forms that fail in different places, by a branch that keeps each from where it fails.

use super::explore::Explorer;
use super::points::Mask;
use super::rational::Rational;
use super::terms::Terms;
use crate::ir::graph::{NodeId, Op};
use crate::math::op::{Binary, Comparison, Unary};
use std::collections::HashSet;

/// The values that conditions are made of, at most; the simplest are taken.
const MOST_VALUES: usize = 16;
/// The candidates that may become arms, at most.
const MOST_ARMS: usize = 48;
/// The branches proposed at a time.
const PROPOSALS: usize = 2;

/// Simple conditions on what the function `outputs` always evaluates: signs, and sizes.
pub(super) fn conditions(terms: &mut Terms, outputs: &[NodeId]) -> Vec<NodeId> {
    let mut values = terms.walk(outputs, false);
    values.retain(|&id| {
        let is_number = matches!(terms.op(id), Op::Input(_) | Op::Unary(..) | Op::Binary(..));
        let is_negation = matches!(terms.op(id), Op::Unary(Unary::Neg, _));
        let is_native = terms.graph().nodes[id].format == terms.format;
        is_number
            && is_native
            && !is_negation
            && terms.value(id).is_none()
            && !outputs.contains(&id)
    });
    values.sort_by_key(|&id| terms.size(id));
    values.truncate(MOST_VALUES);
    let half = Rational { numerator: 1, denominator: 2 };
    let (zero, limits) = (terms.integer(0), [terms.integer(1), terms.number(half)]);
    let mut conditions = Vec::new();
    for value in values {
        let size = terms.unary(Unary::Abs, value);
        conditions.push(terms.compare(Comparison::Lt, value, zero));
        conditions.extend(limits.map(|limit| terms.compare(Comparison::Lt, size, limit)));
        if let Op::Binary(Binary::Add | Binary::Sub, a, b) = terms.op(value) {
            let (a, b) = (terms.unary(Unary::Abs, a), terms.unary(Unary::Abs, b));
            conditions.push(terms.compare(Comparison::Lt, a, b));
        }
    }
    conditions
}

impl Explorer<'_> {
    /// Adds the branches that fail least, and says whether any is new.
    pub fn join(&mut self) -> bool {
        let mut arms: Vec<_> = self.candidates.iter().collect();
        arms.sort_by_key(|arm| arm.size);
        let mut kinds = HashSet::new();
        arms.retain(|arm| arm.failures != 0 && kinds.insert(arm.failures));
        arms.sort_by_key(|arm| arm.failures.count_ones() as usize + arm.size);
        let arms: Vec<_> = arms.into_iter().take(MOST_ARMS).cloned().collect();
        let terms = &mut self.rewriter.terms;
        let order = terms.walk(&self.conditions, true);
        self.points.evaluate(terms, &order);
        terms.work += self.candidates.len() + self.conditions.len() * (arms.len() / 4 + 8);

        let mut proposals = Vec::new();
        for &condition in &self.conditions {
            let holding = self.points.holding(condition);
            let best = |side: Mask| {
                arms.iter().min_by_key(|arm| ((arm.failures & side).count_ones(), arm.size))
            };
            let (Some(first), Some(second)) = (best(holding), best(self.points.all() & !holding))
            else {
                return false;
            };
            let failures = ((first.failures & holding) | (second.failures & !holding)).count_ones();
            if 2 * failures < first.failures.count_ones().min(second.failures.count_ones()) {
                let size = first.size + second.size + terms.size(condition);
                proposals.push(((failures, size), condition, first, second));
            }
        }
        proposals.sort_by_key(|proposal| proposal.0);
        let mut added = 0;
        for (_, condition, first, second) in proposals {
            let pairs = first.outputs.iter().zip(&second.outputs);
            let outputs =
                pairs.map(|(&a, &b)| branch(&mut self.rewriter.terms, condition, a, b)).collect();
            let identities = [&first.identities[..], &second.identities, &["cases"]].concat();
            added += usize::from(self.consider(
                outputs,
                identities,
                first.written.saturating_add(second.written),
            ));
            if added == PROPOSALS {
                break;
            }
        }
        added > 0
    }
}

/// `if condition { a } else { b }`, with what surrounds the one difference moved outside.
fn branch(terms: &mut Terms, condition: NodeId, a: NodeId, b: NodeId) -> NodeId {
    let (first, second) = (terms.op(a), terms.op(b));
    let differing: Vec<_> =
        first.operands().zip(second.operands()).filter(|(a, b)| a != b).collect();
    let is_alike =
        matches!(first, Op::Unary(..) | Op::Binary(..)) && first.map(|_| 0) == second.map(|_| 0);
    let is_native = |id: NodeId| terms.graph().nodes[id].format == terms.format;
    match differing[..] {
        [(x, y)]
            if is_alike
                && is_native(a)
                && is_native(x)
                && terms.value(x).is_none()
                && first.map(|id| if id == x { y } else { id }) == second =>
        {
            let inner = branch(terms, condition, x, y);
            terms.push(first.map(|id| if id == x { inner } else { id }))
        }
        _ => terms.push(Op::Select(condition, a, b)),
    }
}
