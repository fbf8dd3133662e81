//! What each node can compute, at any length, where nothing overflows, underflows or is undefined.

use super::contraction::Orbits;
use super::equations::widen;
use super::given::{Given, bounds_above, half_line};
use super::lemmas::{Lemma, Lemmas, Mean};
use super::monomial::Monomial;
use super::operands;
use crate::engine::unroll::{Fold, Nodes, Part, Reduction, Role, Term};
use crate::eval::ranges::{forward, forward_moved};
use crate::ir::graph::{NodeId, Op};
use crate::math::interval::Interval;
use crate::math::op::{Binary, Unary};
use crate::math::primitive::Primitive;

const NON_NEGATIVE: Interval = Interval::NON_NEGATIVE;
/// How many operations of a branch are looked at again under its condition.
const ARM_OPERATIONS: usize = 6;

/// The sign of every nonzero number in `range`, if they have one.
pub(super) fn sign(range: Interval) -> Option<f64> {
    [(range.lo >= 0.0, 1.0), (range.hi <= 0.0, -1.0)]
        .into_iter()
        .find_map(|(has, sign)| has.then_some(sign))
}

impl Given {
    /// The ranges of `members`, where no fold's roundings add up to more than `slack`, and which of
    /// them are never defined.
    pub fn ranges(
        &self,
        nodes: &Nodes,
        lemmas: &Lemmas,
        orbits: &Orbits,
        members: &[NodeId],
        slack: f64,
    ) -> (Vec<Interval>, Vec<bool>) {
        let mut ranges = self.nodes.clone();
        let (mut is_undefined, is_chosen) = (vec![false; ranges.len()], chosen(nodes, members));
        for &node in members {
            let range = match (nodes.range(node), nodes.term_at(node).as_deref()) {
                (Some(integers), _) => integers,
                (_, Some(Term::Read { sequence, .. })) => self.elements[*sequence],
                (_, Some(&Term::Product(a, b))) => forward(Op::Binary(Binary::Mul, a, b), &ranges),
                (_, Some(Term::Fold(fold))) => folded(nodes, fold, &ranges, slack, is_chosen[node]),
                _ => match nodes.op(node) {
                    Op::Select(condition, a, b) => {
                        let mut arm = |arm, holds| {
                            arm_range(nodes, lemmas, (condition, holds), arm, &mut ranges)
                        };
                        arm(a, true).hull(arm(b, false))
                    }
                    _ => operation(nodes, lemmas, node, &ranges),
                },
            };
            let known = match (lemmas.at(node), lemmas.means.get(&node)) {
                (Some(Lemma::Shift { sign, .. }), _) => NON_NEGATIVE * Interval::point(*sign),
                (Some(Lemma::Damped { exponentials }), _)
                    if nodes.is_inhabited(&exponentials.indices) =>
                {
                    FROM_ONE
                }
                (Some(Lemma::RunningMean(values)), _) => ranges[values.node].hull(Interval::ZERO),
                (Some(Lemma::RunningSpread(_)), _) => NON_NEGATIVE,
                (None, _) if let Some(orbit) = orbits.of(nodes, node, &ranges) => orbit.range,
                // Its last three roundings are far within a second margin.
                (_, Some(Mean { values, .. })) => {
                    // With no values it is undefined, if it divides their sum by a count of zero.
                    let count = nodes.polynomial(nodes.count_of(values.indices[0]));
                    let has_values = nodes.is_inhabited(&values.indices)
                        || (nodes.term_at(node).is_none() && nodes.is_natural(&count));
                    let empty = if has_values { Interval::EMPTY } else { Interval::ZERO };
                    widen(widen(ranges[values.node], slack), slack).hull(empty)
                }
                _ => Interval::ALL,
            };
            let range = range.meet(known).meet(ranges[node]);
            ranges[node] = if range.is_empty() { Interval::ALL } else { range };
            is_undefined[node] = range.is_empty()
                || match nodes.op(node) {
                    Op::Select(_, a, b) => is_undefined[a] && is_undefined[b],
                    _ => operands(nodes, node).into_iter().any(|operand| is_undefined[operand]),
                };
        }
        (ranges, is_undefined)
    }
}

/// Marks the nodes that reach a maximum or a minimum, where an infinite value can simply lose.
fn chosen(nodes: &Nodes, members: &[NodeId]) -> Vec<bool> {
    let mut is_chosen = vec![false; nodes.count()];
    for &node in members.iter().rev() {
        let chooses = match (nodes.op(node), nodes.term_at(node).as_deref()) {
            (Op::Binary(Binary::Min | Binary::Max, ..), _) => true,
            (_, Some(Term::Fold(fold))) => {
                is_chosen[node] || matches!(fold.reduction, Reduction::Max | Reduction::Min)
            }
            (Op::Select(..) | Op::Unary(Unary::Neg | Unary::Abs | Unary::Convert, _), _) => {
                is_chosen[node]
            }
            _ => false,
        };
        operands(nodes, node).into_iter().for_each(|operand| is_chosen[operand] |= chooses);
    }
    is_chosen
}

/// A sum of exponentials of which one is e⁰.
const FROM_ONE: Interval = Interval::new(1.0, f64::INFINITY);

/// The range of `arm` where `condition` has that value, if it compares a node with a constant.
fn arm_range(
    nodes: &Nodes,
    lemmas: &Lemmas,
    (condition, holds): (NodeId, bool),
    arm: NodeId,
    ranges: &mut [Interval],
) -> Interval {
    let Op::Compare(op, compared, end) = nodes.op(condition) else { return ranges[arm] };
    let (Some(is_upper), Some(end)) =
        (bounds_above(op, holds), nodes.value(end).filter(|end| end.is_finite()))
    else {
        return ranges[arm];
    };
    let mut saved = vec![(compared, ranges[compared])];
    ranges[compared] = ranges[compared].meet(half_line(Interval::point(end), is_upper));
    // The few operations at the top of the arm, operands first.
    let mut top = vec![arm];
    for at in 0..ARM_OPERATIONS {
        let Some(&node) = top.get(at) else { break };
        top.extend(nodes.op(node).operands().filter(|&operand| operand > compared));
    }
    top.sort_unstable();
    for node in top {
        if !matches!(nodes.op(node), Op::Unary(..) | Op::Binary(..) | Op::MulAdd(..)) {
            continue;
        }
        saved.push((node, ranges[node]));
        ranges[node] = ranges[node].meet(operation(nodes, lemmas, node, ranges));
    }
    let range = ranges[arm];
    saved.into_iter().rev().for_each(|(node, range)| ranges[node] = range);
    range
}

/// The half line that a product lies in, as `w * d * d` does if `w` has one sign.
fn signs(nodes: &Nodes, node: NodeId, ranges: &[Interval]) -> Interval {
    let product = Monomial::split(nodes, node);
    let odd = product.factors.iter().filter(|(_, power)| power % 2 != 0);
    let first = if product.is_negative { -NON_NEGATIVE } else { NON_NEGATIVE };
    odd.fold(first, |all, &(factor, _)| all * ranges[factor])
}

fn operation(nodes: &Nodes, lemmas: &Lemmas, node: NodeId, ranges: &[Interval]) -> Interval {
    let (graph, format) = (&nodes.builder.graph, nodes.format(node));
    let rounding = graph.rounding(node, |operand| ranges[operand]);
    // A count that is divided by is not zero.
    let divisor = |b: NodeId| match nodes.op(b) {
        Op::Unary(Unary::Convert, count) if nodes.range(count).is_some() && ranges[b].lo >= 0.0 => {
            ranges[b].meet(FROM_ONE)
        }
        _ => ranges[b],
    };
    let real = match nodes.op(node) {
        Op::Input(_) | Op::Constant(_) => return Interval::ALL,
        // Not even the sign is known to be right.
        Op::Unary(..) if rounding.result.is_infinite() => return Interval::ALL,
        // With no terms the logarithm is undefined.
        Op::Unary(Unary::Ln, sum) if matches!(lemmas.at(sum), Some(Lemma::Damped { .. })) => {
            Unary::Ln.range(FROM_ONE)
        }
        Op::Binary(Binary::Div, a, b) => ranges[a] / divisor(b),
        Op::Unary(Unary::Recip, b) => Interval::ONE / divisor(b),
        op @ Op::Binary(Binary::Mul, ..) => forward(op, ranges).meet(signs(nodes, node, ranges)),
        op => forward_moved(op, ranges, rounding.argument * format.roundoff()),
    };
    let relative = rounding.result * format.roundoff();
    match () {
        // Rounding to nearest is monotone.
        () if rounding.result <= 1.0 => Interval::new(
            format.round(real.lo).min(format.largest()),
            format.round(real.hi).max(-format.largest()),
        ),
        () if relative < 0.5 => real.widened(relative),
        () => sign(real).map_or(Interval::ALL, |sign| NON_NEGATIVE * Interval::point(sign)),
    }
}

fn folded(
    nodes: &Nodes,
    fold: &Fold,
    ranges: &[Interval],
    slack: f64,
    is_chosen: bool,
) -> Interval {
    let start = ranges[fold.start];
    let count = |part: &Part| {
        let each = part
            .indices
            .iter()
            .map(|&index| nodes.range(nodes.count_of(index)).unwrap_or(Interval::ALL));
        let all = each.fold(Interval::ONE, |all, count| all * count.max(Interval::ZERO));
        all.max(if nodes.is_inhabited(&part.indices) { Interval::ONE } else { Interval::ZERO })
    };
    let (terms, factors): (Vec<_>, Vec<_>) =
        fold.parts.iter().partition(|part| part.role == Role::Term);
    let is_infinite = nodes.builder.graph.exact_constant(fold.start).is_some_and(f64::is_infinite);
    let extreme = |pick: fn(Interval, Interval) -> Interval| {
        terms.iter().fold(start, |all, part| {
            let picked = pick(all, ranges[part.node]);
            // Arithmetic on an infinite result is undefined.
            if count(part).lo >= 1.0 || (is_infinite && !is_chosen && terms.len() == 1) {
                picked
            } else {
                picked.hull(all)
            }
        })
    };
    match fold.reduction {
        Reduction::Max => extreme(Interval::max),
        Reduction::Min => extreme(Interval::min),
        Reduction::Hypot => NON_NEGATIVE.hull(start),
        Reduction::Linear if factors.is_empty() => {
            let add = |all, part: &&Part| all + widen(ranges[part.node], slack) * count(part);
            terms.iter().fold(widen(start, slack), add)
        }
        Reduction::Linear if factors.iter().all(|part| ranges[part.node].lo >= 0.0) => {
            let grows = |part: &&Part| (part.role == Role::Factor) == (ranges[part.node].lo >= 1.0);
            let keeps = |part: &&Part| ranges[part.node].lo >= 1.0 || ranges[part.node].hi <= 1.0;
            // Rounding is monotone, so factors on one side of 1 move a product one way.
            let scale = match () {
                () if !terms.is_empty() || !factors.iter().all(keeps) => NON_NEGATIVE,
                () if factors.iter().all(grows) => FROM_ONE,
                () if !factors.iter().any(grows) => Interval::new(0.0, 1.0),
                () => NON_NEGATIVE,
            };
            terms.iter().fold(start, |all, part| all.hull(ranges[part.node])) * scale
        }
        Reduction::Linear => Interval::ALL,
    }
}
