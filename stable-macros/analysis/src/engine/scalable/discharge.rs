//! Discharges what a proof for every length takes for granted, at every length of the domain.

use super::form::Unknown;
use super::given::Given;
use super::solve::Solution;
use super::{cone, operands};
use crate::engine::prove::discharge::{NEAR_A_ZERO, Trace, Value, each_case};
use crate::engine::unroll::{Fold, Nodes, Reduction, Results, Role, Term};
use crate::eval::ranges::Computed;
use crate::ir::assumed::Assumptions;
use crate::ir::graph::{InputKind, NodeId, Op, Output};
use crate::math::interval::{Interval, div_up, mul_up};
use crate::math::op::{Binary, Unary};
use stable_runtime::Assumption;

/// The largest (e^θ − 1) / θ for an input that a proof moves, by θ ≤ 1/16.
const MOVED: f64 = 1.032;

/// What a proof still assumes.
#[derive(Clone, Debug, Default)]
pub struct Discharge {
    /// The assumptions, but for amenability.
    pub assumptions: Assumptions,
    /// The factor on the loss that makes it hold with κ at the input, if one is known.
    pub at_input: Option<f64>,
}

pub(super) fn discharge(
    nodes: &Nodes,
    given: &Given,
    results: &[Results],
    solutions: &[Solution],
) -> Discharge {
    let mut graph = nodes.builder.graph.clone();
    for input in &mut graph.inputs {
        if let Some(range) = nodes.range(input.node) {
            (input.kind, input.range) = (InputKind::Integer, range);
        } else if let Some((sequence, _)) = nodes.read(input.node) {
            input.range = given.elements[sequence];
        }
    }
    let follow = |roots: &[NodeId], computed, assumptions: &mut Assumptions, is_result: bool| {
        let mut trace = Trace::new(&graph, computed, assumptions);
        for node in trace.live(roots, |node| parts(nodes, node)) {
            visit(nodes, &mut trace, node);
        }
        roots.iter().filter(|_| is_result).for_each(|&root| trace.require_result(root));
        trace
            .kinked
            .into_iter()
            .for_each(|node| trace.assume(Assumption::NoFlippedComparison, node));
    };
    let mut assumptions = Assumptions::default();
    let outputs: Vec<_> = results.iter().map(|it| Output { value: it.node, when: None }).collect();
    each_case(&graph, &outputs, &mut assumptions, |position, computed, assumptions| {
        follow(&[outputs[position].value], computed, assumptions, true);
    });
    // A comparison can also decide a length, a position, or whether there is a result.
    let is_decision = |&node: &NodeId| match nodes.op(node) {
        Op::Compare(_, a, b) => {
            nodes.range(a).and(nodes.range(b)).is_none() && !nodes.is_only_in_conditions(node)
        }
        _ => false,
    };
    let decisions: Vec<_> = (0..nodes.count()).filter(is_decision).collect();
    if let Some(computed) = (!decisions.is_empty()).then(|| Computed::on_domain(&graph)).flatten() {
        follow(&decisions, computed, &mut assumptions, false);
    }
    let factor = |solution: &Solution| match solution.distance.is_zero() {
        true => Some(1.0),
        false => is_linear(nodes, solution).then(|| mul_up(NEAR_A_ZERO, MOVED)),
    };
    let at_input = solutions.iter().try_fold(1f64, |all, one| Some(all.max(factor(one)?)));
    Discharge { assumptions, at_input }
}

/// The floats and the counts that a term is made of.
fn parts(nodes: &Nodes, node: NodeId) -> Vec<NodeId> {
    let mut parts = operands(nodes, node);
    if let Some(Term::Fold(fold)) = nodes.term_at(node).as_deref() {
        let indices = fold.parts.iter().flat_map(|part| &part.indices);
        parts.extend(indices.map(|&index| nodes.count_of(index)));
    }
    parts
}

fn visit(nodes: &Nodes, trace: &mut Trace, node: NodeId) {
    let finite = Interval::symmetric(nodes.format(node).largest());
    match nodes.term_at(node).as_deref() {
        _ if nodes.range(node).is_some() => trace.visit(node),
        None | Some(Term::Read { .. } | Term::Any(_)) => trace.visit(node),
        Some(Term::Fold(fold)) if matches!(fold.reduction, Reduction::Max | Reduction::Min) => {
            let value = extreme(nodes, trace, fold);
            trace.set(node, value);
        }
        Some(Term::Fold(fold)) if is_sum(fold) => {
            let value = sum(nodes, trace, node, fold);
            trace.set_finite(node, value);
        }
        // What a loop holds between turns is part of a fold, which answers for its range.
        Some(Term::Carried { .. }) => trace.set(node, Value::within(finite, finite)),
        _ => trace.set_finite(node, Value::within(Interval::ALL, Interval::ALL)),
    }
}

fn is_sum(fold: &Fold) -> bool {
    fold.reduction == Reduction::Linear && fold.parts.iter().all(|part| part.role == Role::Term)
}

/// How many values `indices` have together.
fn count(nodes: &Nodes, trace: &Trace, indices: &[NodeId]) -> Interval {
    let each = indices.iter().map(|&index| trace.values[nodes.count_of(index)].held);
    let all = each.fold(Interval::ONE, |all, count| all * count.max(Interval::ZERO));
    all.max(Interval::point(nodes.is_inhabited(indices).into()))
}

fn extreme(nodes: &Nodes, trace: &Trace, fold: &Fold) -> Value {
    let pick = if fold.reduction == Reduction::Max { Interval::max } else { Interval::min };
    fold.parts.iter().fold(trace.values[fold.start], |all, part| {
        let term = trace.values[part.node];
        let drift =
            Some(all.drift.max(term.drift)).filter(|&drift| drift < 1.0).unwrap_or(f64::INFINITY);
        let either = Value { drift, ..all.either(term) };
        let picked =
            Value { exact: pick(all.exact, term.exact), held: pick(all.held, term.held), ..either };
        if count(nodes, trace, &part.indices).lo >= 1.0 { picked } else { picked.either(all) }
    })
}

/// An addition errs by at most its smaller operand, so at any length a running sum is at most twice
/// the sum of the sizes; the lanes of the catalogue add up such sums. One of one sign never shrinks.
fn sum(nodes: &Nodes, trace: &mut Trace, node: NodeId, fold: &Fold) -> Value {
    let terms = fold.parts.iter().map(|part| (part.node, count(nodes, trace, &part.indices)));
    let terms: Vec<_> = terms.chain([(fold.start, Interval::ONE)]).collect();
    let (mut all, mut floor) = (Value::given(Interval::ZERO, 0.0), 0f64);
    let (mut exact, mut size, mut steps) = (Interval::ZERO, Interval::ZERO, Interval::ZERO);
    for (term, count) in terms {
        let mut term = trace.values[term];
        trace.require_no_underflow(&mut term);
        all = all.either(term);
        floor = floor.max(if count.lo >= 1.0 { term.held.least_magnitude() } else { 0.0 });
        (exact, size, steps) =
            (exact + count * term.exact, size + count * term.held.abs(), steps + count);
    }
    let (most, unit) = (mul_up(4.0, size.hi), nodes.format(node).roundoff());
    let Some(sign) = super::ranges::sign(all.span()) else {
        return Value {
            least: all.least * unit,
            ..Value::within(exact, Interval::symmetric(most))
        };
    };
    let held = Interval::new(floor, most) * Interval::point(sign);
    let value = Value { least: all.least, drift: all.drift, ..Value::within(exact, held) };
    let rounding = Interval::point(unit) * steps;
    value.changed(if rounding.hi < 0.5 {
        div_up(rounding.hi, (Interval::ONE - rounding).lo)
    } else {
        f64::INFINITY
    })
}

/// Whether the result is an affine function of the inputs that `solution` moves.
fn is_linear(nodes: &Nodes, solution: &Solution) -> bool {
    let sequence = |node| nodes.read(node).map(|(sequence, _)| sequence);
    let is_moved = |node: NodeId| {
        solution.moves.iter().any(|(unknown, ..)| match *unknown {
            Unknown::Input(moved) => {
                moved == node || sequence(moved).is_some_and(|it| Some(it) == sequence(node))
            }
            Unknown::Whole(moved) => Some(moved) == sequence(node),
            Unknown::Open(..) => false,
        })
    };
    // 0 for a constant, 1 for an affine function, 2 for any other.
    let mut degrees = vec![0u8; nodes.count()];
    for node in cone(nodes, [solution.result].into_iter()) {
        let highest = operands(nodes, node).into_iter().map(|operand| degrees[operand]).max();
        let (highest, of) =
            (highest.unwrap_or(is_moved(node).into()), |node: NodeId| degrees[node]);
        degrees[node] = match (nodes.op(node), nodes.term_at(node).as_deref()) {
            (Op::Binary(Binary::Mul, a, b), _) | (_, Some(&Term::Product(a, b))) => of(a) + of(b),
            (Op::Binary(Binary::Div, a, b), _) => of(a) + 2 * of(b),
            (Op::MulAdd(a, b, c), _) => (of(a) + of(b)).max(of(c)),
            (_, Some(Term::Fold(fold))) => {
                let scales =
                    fold.parts.iter().any(|part| part.role != Role::Term && of(part.node) > 0);
                highest * if fold.reduction == Reduction::Linear && !scales { 1 } else { 2 }
            }
            (
                Op::Binary(Binary::Add | Binary::Sub, ..)
                | Op::Unary(Unary::Neg | Unary::Convert, _)
                | Op::Select(..)
                | Op::Input(_),
                _,
            ) => highest,
            _ => 2 * highest,
        }
        .min(2);
    }
    !solution.moves.is_empty() && degrees[solution.result] <= 1
}
