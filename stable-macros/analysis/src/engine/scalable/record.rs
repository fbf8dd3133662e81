//! Writes a proof down, for the certificate.

use super::form::Unknown;
use super::lemmas::{Lemma, Lemmas};
use super::solve::Solution;
use super::{Record, operands};
use crate::engine::unroll::{Nodes, Reduction, Results, Role, Summation, Term};
use crate::ir::graph::{NodeId, Op};
use crate::math::op::Binary;

/// The primitives `members`, and the steps that lead from them to the bound.
pub(super) fn describe(
    nodes: &Nodes,
    lemmas: &Lemmas,
    members: &[NodeId],
    results: &[Results],
    solutions: &[Solution],
) -> (Vec<Record>, Vec<Record>) {
    let listed =
        |some: &[NodeId]| some.iter().filter_map(|node| members.binary_search(node).ok()).collect();
    let text = |node: NodeId| match nodes.term_at(node).as_deref() {
        Some(Term::Read { sequence, .. }) => nodes.table.sequences[*sequence].name.to_string(),
        _ => nodes.site(node).text.to_string(),
    };
    let primitive = |&node: &NodeId| Record {
        name: name(nodes, node),
        nodes: listed(&operands(nodes, node)),
        text: text(node),
    };
    let mut steps = Vec::new();
    let mut step = |name, joined: &[NodeId], text: String| {
        steps.push(Record { name, nodes: listed(joined), text })
    };
    for &node in members {
        let joined = [operands(nodes, node), vec![node]].concat();
        let statement = match lemmas.at(node) {
            Some(Lemma::Shift { .. }) => "differences from the extreme scale with the elements",
            Some(Lemma::Damped { .. }) => {
                "the sum is at least 1, and its sensitive terms are small"
            }
            Some(Lemma::Products { .. }) => "products of one number are exact for a nearby number",
            Some(
                Lemma::RunningMean(_)
                | Lemma::RunningSpread(_)
                | Lemma::Centre(_)
                | Lemma::Spread { .. }
                | Lemma::Covariance { .. },
            ) => "the error of the mean equals a small change of the elements",
            _ if nodes.unsolved(node).is_some_and(|variable| variable.current == node) => {
                step("invariant", &joined, "a bound on its error holds after every turn".into());
                continue;
            }
            _ if matches!(nodes.term_at(node).as_deref(), Some(Term::Fold(_))) => {
                step(
                    "backward stability",
                    &joined,
                    format!("the {} is exact for slightly changed operands", name(nodes, node)),
                );
                continue;
            }
            _ => continue,
        };
        step("lemma", &joined, statement.into());
    }
    for solution in solutions {
        for (unknown, size, node) in &solution.moves {
            let (input, name) = match *unknown {
                Unknown::Whole(sequence) => {
                    (*node, nodes.table.sequences[sequence].name.to_string())
                }
                Unknown::Input(input) | Unknown::Open(input, _) => (input, text(input)),
            };
            let joined = if input == *node { vec![input] } else { vec![input, *node] };
            step(
                "composition",
                &joined,
                format!(
                    "the errors that reach `{}` equal a relative change of at most ({size})u in `{name}`",
                    text(*node)
                ),
            );
        }
        let (result, Solution { error, distance, .. }) = (solution.result, solution);
        if distance.is_zero() {
            let joined = [operands(nodes, result), vec![result]].concat();
            step(
                "composition",
                &joined,
                format!("no step magnifies errors much, and the result is within ({error})u"),
            );
        } else {
            step(
                "mixed implies forward",
                &[result],
                format!(
                    "the result is within ({error})u of the exact one at an input within ({distance})u"
                ),
            );
        }
    }
    if results.len() > 1 || results.iter().any(|result| !result.indices.is_empty()) {
        let joined: Vec<_> = results.iter().map(|result| result.node).collect();
        step("stacking", &joined, "m results have at most √m times the loss of the worst".into());
    }
    (members.iter().map(primitive).collect(), steps)
}

fn name(nodes: &Nodes, node: NodeId) -> &'static str {
    let is_family = |node| !nodes.free(node).is_empty();
    match (nodes.op(node), nodes.term_at(node).as_deref()) {
        (_, Some(Term::Fold(fold))) => match fold.reduction {
            _ if fold.summation != Summation::Plain => "compensated sum",
            Reduction::Linear if fold.parts.iter().all(|part| part.role == Role::Term) => "sum",
            Reduction::Linear if fold.parts.iter().all(|part| part.role != Role::Term) => "product",
            Reduction::Linear => "linear recurrence",
            Reduction::Max => "maximum",
            Reduction::Min => "minimum",
            Reduction::Hypot => "norm",
        },
        (Op::Binary(Binary::Mul, a, b), _) | (_, Some(&Term::Product(a, b))) => {
            match (is_family(a), is_family(b)) {
                (true, true) if nodes.free(a).iter().any(|&index| nodes.mentions(b, index)) => {
                    "hadamard"
                }
                (true, true) => "tensor",
                (false, false) => "*",
                _ => "scale",
            }
        }
        (_, Some(Term::Read { .. })) | (_, None) => nodes.op(node).name(),
        (_, Some(Term::Lost { .. })) => "recurrence",
        _ => "integer",
    }
}
