//! Which elements a family of reads touches.

use super::equations::varies;
use super::form::Unknown;
use crate::engine::unroll::{Growth, Nodes, Part, Polynomial, Results, Term};
use crate::ir::graph::{InputKind, NodeId, Op};

/// How many operations deep a read is looked for.
const READ_DEPTH: usize = 4;

/// The sequence that `unknown` is about, and the position read unless it is all of them.
fn place(nodes: &Nodes, unknown: Unknown) -> Option<(usize, Option<&[NodeId]>)> {
    match unknown {
        Unknown::Whole(sequence) => Some((sequence, None)),
        Unknown::Input(node) => nodes.read(node).map(|(sequence, at)| (sequence, Some(at))),
        Unknown::Open(..) => None,
    }
}

fn is_varying(nodes: &Nodes, node: NodeId) -> bool {
    nodes.free(node).iter().any(|&index| varies(nodes, index))
}

/// Whether two unknowns can be the same number.
pub(super) fn overlap(nodes: &Nodes, a: Unknown, b: Unknown) -> bool {
    match (place(nodes, a), place(nodes, b)) {
        (Some((a, _)), Some((b, _))) if a != b => false,
        (Some((_, Some(a))), Some((_, Some(b)))) => {
            // Two reads that meet in a row have one value of the index that chooses it.
            let shared = a.iter().zip(b).filter(|(a, b)| a == b).find_map(|(&position, _)| {
                let open: Vec<_> = nodes
                    .free(position)
                    .iter()
                    .copied()
                    .filter(|&index| varies(nodes, index))
                    .collect();
                let [index] = open[..] else { return None };
                determines(nodes, position, &open, &open)?.then_some(index)
            });
            !a.iter().zip(b).any(|(&a, &b)| are_apart(nodes, [a, b], shared) == Some(true))
        }
        (Some(_), Some(_)) => true,
        _ => a == b,
    }
}

/// Whether two positions differ at all values of their indices, chosen for each on its own but for
/// the one that is `shared`.
fn are_apart(nodes: &Nodes, [a, b]: [NodeId; 2], shared: Option<NodeId>) -> Option<bool> {
    if let Some((a, b)) = nodes.value(a).zip(nodes.value(b)) {
        return Some(a != b);
    }
    let mut stride = 0;
    let mut ends = |position| {
        let mut end = |is_last| end(nodes, position, is_last, shared, &mut stride);
        Some([end(false)?, end(true)?])
    };
    let ([a_first, a_last], [b_first, b_last]) = (ends(a)?, ends(b)?);
    let is_past = |first: &Polynomial, last| {
        first
            .plus(-1, last)
            .and_then(|gap| gap.offset(-1))
            .is_some_and(|gap| nodes.is_natural(&gap))
    };
    let gap = a_first.plus(-1, &b_first)?.as_constant();
    Some(
        is_past(&a_first, &b_last)
            || is_past(&b_first, &a_last)
            || gap.is_some_and(|gap| stride > 1 && gap % stride != 0),
    )
}

/// A bound on the first or the last value of `position`. Every value differs from it by a multiple
/// of what `stride` becomes.
fn end(
    nodes: &Nodes,
    position: NodeId,
    is_last: bool,
    shared: Option<NodeId>,
    stride: &mut i128,
) -> Option<Polynomial> {
    let mut bound = nodes.polynomial(position);
    while let Some(index) =
        bound.atoms().into_iter().rfind(|&atom| is_varying(nodes, atom) && Some(atom) != shared)
    {
        let Term::Index { count, .. } = *nodes.term_at(index)? else { return None };
        let (slope, rest) = bound.split(index)?;
        let slope = slope.as_constant()?;
        let mut other = slope.checked_abs()?;
        while other != 0 {
            (*stride, other) = (other, *stride % other);
        }
        bound = if (slope > 0) == is_last {
            rest.plus(slope, &nodes.polynomial(count).offset(-1)?)?
        } else {
            rest
        };
    }
    Some(bound)
}

/// Whether `unknown` is a different number at each value of `indices`.
pub(super) fn is_injective(nodes: &Nodes, unknown: Unknown, indices: &[NodeId]) -> bool {
    let mut open = indices.to_vec();
    match (unknown, place(nodes, unknown)) {
        (Unknown::Open(node, _), _) => open.retain(|&index| !nodes.mentions(node, index)),
        (_, Some((sequence, None))) => {
            open.retain(|index| !nodes.table.sequences[sequence].indices.contains(index))
        }
        (_, Some((_, Some(at)))) => {
            // What one position determines may help with another.
            for &position in at.iter().chain(at) {
                if determines(nodes, position, &open, indices) == Some(true) {
                    open.retain(|&index| !nodes.polynomial(position).atoms().contains(&index));
                }
            }
        }
        _ => {}
    }
    open.is_empty()
}

/// Whether `position` determines those of the `open` indices that are in it: a·i + c with a ≠ 0, or
/// b·i + a·j + c where a·j cannot reach b. All of `live` have values.
fn determines(nodes: &Nodes, position: NodeId, open: &[NodeId], live: &[NodeId]) -> Option<bool> {
    let polynomial = nodes.polynomial(position);
    let is_open = |atom: &NodeId| open.iter().any(|&index| nodes.mentions(*atom, index));
    let mut slopes = Vec::new();
    for index in polynomial.atoms().into_iter().filter(is_open) {
        let (slope, _) = polynomial.split(index).filter(|_| open.contains(&index))?;
        if slope.atoms().iter().any(is_open) {
            return None;
        }
        slopes.push((index, slope));
    }
    let count = |index| nodes.polynomial(nodes.count_of(index));
    let is_nonzero = |slope: &Polynomial| {
        slope.as_constant().is_some()
            || slope.offset(-1).is_some_and(|rest| nodes.is_natural(&rest))
            || live.iter().chain(nodes.free(position)).any(|&index| count(index) == *slope)
    };
    let nests = |(inner, step): &(NodeId, Polynomial), (_, stride): &(NodeId, Polynomial)| {
        let room = stride.plus(-step.as_constant()?.checked_abs()?, &count(*inner))?;
        Some(nodes.is_natural(&room))
    };
    Some(match &slopes[..] {
        [(_, slope)] => is_nonzero(slope),
        [a, b] => nests(a, b) == Some(true) || nests(b, a) == Some(true),
        _ => false,
    })
}

/// How many numbers `unknown` stands for.
pub(super) fn elements(nodes: &Nodes, unknown: Unknown) -> Growth {
    let Some((sequence, at)) = place(nodes, unknown) else { return Growth::constant(1.0) };
    let levels = nodes.table.sequences[sequence].indices.iter().enumerate();
    let varying = levels.filter(|(level, _)| at.is_none_or(|at| is_varying(nodes, at[*level])));
    let size = |index| nodes.size(nodes.count_of(index)).unwrap_or_else(Growth::length);
    varying.fold(Growth::constant(1.0), |all, (_, &index)| all.times(&size(index)))
}

/// How many instances `part` has.
pub(super) fn instances(nodes: &Nodes, part: &Part) -> Option<Growth> {
    nodes
        .combinations(&part.indices)
        .or_else(|| by_elements(nodes, part.node, &part.indices, READ_DEPTH))
}

/// How many of `results` can be inexact. An empty sum is exact, and the others read elements.
pub(super) fn inexact(nodes: &Nodes, results: &Results) -> Option<Growth> {
    nodes.combinations(&results.indices).or_else(|| {
        let Term::Fold(fold) = &*nodes.term_at(results.node)? else { return None };
        let ([part], Some(_)) = (&fold.parts[..], nodes.builder.graph.exact_constant(fold.start))
        else {
            return None;
        };
        by_elements(nodes, part.node, &[&results.indices[..], &part.indices].concat(), READ_DEPTH)
    })
}

/// Instances that each read an element of their own are no more than the elements.
fn by_elements(nodes: &Nodes, node: NodeId, indices: &[NodeId], depth: usize) -> Option<Growth> {
    let read = Unknown::Input(node);
    match (nodes.op(node), place(nodes, read)) {
        (_, Some((sequence, _))) if nodes.table.sequences[sequence].kind == InputKind::Float => {
            is_injective(nodes, read, indices).then(|| elements(nodes, Unknown::Whole(sequence)))
        }
        (Op::Select(..), _) => None,
        (op, _) => op
            .operands()
            .find_map(|operand| by_elements(nodes, operand, indices, depth.checked_sub(1)?)),
    }
}
