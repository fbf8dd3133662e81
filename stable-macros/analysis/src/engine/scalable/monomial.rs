//! Reads an expression as a product of powers, or as a sum of such products.

use super::ranges::sign;
use crate::engine::unroll::{Nodes, Reduction, Role, Term};
use crate::ir::graph::{NodeId, Op};
use crate::math::interval::Interval;
use crate::math::op::{Binary, Unary};

const MAX_DEPTH: usize = 12;
const MAX_TERMS: usize = 24;
const MAX_POWER: f64 = 4.0;

/// ± a product of powers of nodes, at each value of `indices`.
#[derive(Clone, Default)]
pub(super) struct Monomial {
    pub is_negative: bool,
    /// Each node is there once.
    pub factors: Vec<(NodeId, i32)>,
    /// The operations that it passes through, each with the power that its rounding is raised to.
    pub rounded: Vec<(NodeId, i32)>,
    pub indices: Vec<NodeId>,
}

impl Monomial {
    /// `node` as a product. What depends on none of `indices` stays one factor.
    pub fn of(nodes: &Nodes, node: NodeId, indices: &[NodeId]) -> Self {
        let mut this = Self::default();
        this.multiply(
            nodes,
            (node, 1),
            &|node| indices.iter().any(|&index| nodes.mentions(node, index)),
            MAX_DEPTH / 2,
        );
        this
    }

    /// `node` as a product, a few operations deep.
    pub fn split(nodes: &Nodes, node: NodeId) -> Self {
        let mut this = Self::default();
        this.multiply(nodes, (node, 1), &|_| true, MAX_DEPTH / 3);
        this
    }

    fn multiply(
        &mut self,
        nodes: &Nodes,
        (node, power): (NodeId, i32),
        splits: &dyn Fn(NodeId) -> bool,
        depth: usize,
    ) {
        let parts = powers(nodes, node);
        if parts.is_empty() || depth == 0 || !splits(node) {
            match self.factors.iter_mut().find(|(factor, _)| *factor == node) {
                Some((_, old)) => *old += power,
                None => self.factors.push((node, power)),
            }
            return;
        }
        self.is_negative ^= matches!(nodes.op(node), Op::Unary(Unary::Neg, _)) && power % 2 != 0;
        self.rounded.push((node, power));
        for (factor, own) in parts {
            self.multiply(nodes, (factor, own * power), splits, depth - 1);
        }
    }
}

/// The operands of `node` and their powers, if it is a product of them, up to its sign.
fn powers(nodes: &Nodes, node: NodeId) -> Vec<(NodeId, i32)> {
    match (nodes.op(node), nodes.term_at(node).as_deref()) {
        (Op::Binary(Binary::Mul, a, b), _) | (_, Some(&Term::Product(a, b))) => {
            vec![(a, 1), (b, 1)]
        }
        (Op::Binary(Binary::Div, a, b), _) => vec![(a, 1), (b, -1)],
        (Op::Unary(Unary::Neg, a), _) => vec![(a, 1)],
        (Op::Unary(Unary::Recip, a), _) => vec![(a, -1)],
        (Op::Binary(Binary::Powi | Binary::Powf, a, b), _) => {
            let power = nodes
                .builder
                .graph
                .exact_constant(b)
                .filter(|b| b.fract() == 0.0 && b.abs() <= MAX_POWER);
            power.map(|power| (a, power as i32)).into_iter().collect()
        }
        _ => Vec::new(),
    }
}

/// The terms of `node`, with sums inside sums and inside products multiplied out.
pub(super) fn expand(nodes: &Nodes, ranges: &[Interval], node: NodeId) -> Option<Vec<Monomial>> {
    let mut terms = Vec::new();
    distribute(nodes, ranges, node, Monomial::default(), MAX_DEPTH, &mut terms)?;
    Some(terms)
}

/// Whether `node` is a sum, or a multiple of one.
fn has_sum(nodes: &Nodes, node: NodeId, depth: usize) -> bool {
    let is_in = |&(factor, power): &(NodeId, i32)| power == 1 && has_sum(nodes, factor, depth - 1);
    !summands(nodes, node).is_empty() || (depth > 0 && powers(nodes, node).iter().any(is_in))
}

/// The terms of `node`, if it is a sum: whether each is subtracted, and its indices.
fn summands(nodes: &Nodes, node: NodeId) -> Vec<(NodeId, bool, Vec<NodeId>)> {
    match (nodes.op(node), nodes.term_at(node).as_deref()) {
        (Op::Binary(op @ (Binary::Add | Binary::Sub), a, b), _) => {
            vec![(a, false, Vec::new()), (b, op == Binary::Sub, Vec::new())]
        }
        (_, Some(Term::Fold(fold)))
            if fold.reduction == Reduction::Linear
                && fold.parts.iter().all(|part| part.role == Role::Term) =>
        {
            let parts = fold.parts.iter().map(|part| (part.node, false, part.indices.clone()));
            parts.chain([(fold.start, false, Vec::new())]).collect()
        }
        _ => Vec::new(),
    }
}

/// Adds the terms of `outer` · `node` to `terms`.
fn distribute(
    nodes: &Nodes,
    ranges: &[Interval],
    node: NodeId,
    mut outer: Monomial,
    depth: usize,
    terms: &mut Vec<Monomial>,
) -> Option<()> {
    let depth = depth.checked_sub(1).filter(|_| terms.len() < MAX_TERMS)?;
    if nodes.builder.graph.exact_constant(node) == Some(0.0) {
        return Some(());
    }
    if !has_sum(nodes, node, MAX_DEPTH / 3) {
        outer.multiply(nodes, (node, 1), &|_| true, MAX_DEPTH / 3);
        terms.push(outer);
        return Some(());
    }
    outer.rounded.push((node, 1));
    for (term, is_subtracted, indices) in summands(nodes, node) {
        // An index that is bound again inside would be taken for the outer one.
        if indices.iter().any(|index| {
            outer.indices.contains(index)
                || outer.factors.iter().any(|one| nodes.mentions(one.0, *index))
        }) {
            return None;
        }
        let indices = [&outer.indices[..], &indices].concat();
        let is_negative = outer.is_negative ^ is_subtracted;
        distribute(
            nodes,
            ranges,
            term,
            Monomial { is_negative, indices, ..outer.clone() },
            depth,
            terms,
        )?;
    }
    let mut factors = powers(nodes, node);
    let is_sum =
        |&(factor, power): &(NodeId, i32)| power == 1 && has_sum(nodes, factor, MAX_DEPTH / 3);
    // A sum of one sign is better kept as a coefficient.
    let sums = (0..factors.len()).filter(|&at| is_sum(&factors[at]));
    let Some(position) = sums.min_by_key(|&at| sign(ranges[factors[at].0]).is_some()) else {
        return Some(());
    };
    let (sum, _) = factors.remove(position);
    outer.is_negative ^= matches!(nodes.op(node), Op::Unary(Unary::Neg, _));
    factors.into_iter().for_each(|factor| outer.multiply(nodes, factor, &|_| true, MAX_DEPTH / 3));
    distribute(nodes, ranges, sum, outer, depth, terms)
}
