//! Rewrites nodes with other values for their indices and variables.

use super::{Fold, Part, Polynomial, Tag, Term};
use crate::engine::unroll::Nodes;
use crate::ir::graph::{NodeId, Op};
use crate::ir::program::IntOp;
use crate::math::format::Format;
use crate::math::op::Unary;
use std::collections::BTreeMap;

/// Past this much work the evaluator stops, so substitution need not go on either.
const MAX_WORK: usize = 30_000;

/// Replacements that are made all at once.
#[derive(Clone, Default)]
pub(super) struct Substitution {
    /// Nodes that depend on an index or a variable, and what replaces them.
    pub nodes: Vec<(NodeId, NodeId)>,
    /// Variables, each with its value in terms of indices for its position.
    pub variables: Vec<(NodeId, Vec<NodeId>, NodeId)>,
}

impl Substitution {
    pub fn one(from: NodeId, to: NodeId) -> Self {
        Self { nodes: vec![(from, to)], variables: Vec::new() }
    }
}

impl Nodes {
    pub fn is_exhausted(&self) -> bool {
        self.table.work > MAX_WORK
    }

    /// `node` with `to` for `from`.
    pub fn replace(&mut self, node: NodeId, from: NodeId, to: NodeId) -> NodeId {
        if from == to { node } else { self.substitute(node, &Substitution::one(from, to)) }
    }

    pub(super) fn substitute(&mut self, root: NodeId, with: &Substitution) -> NodeId {
        let mut new: BTreeMap<NodeId, NodeId> = with.nodes.iter().copied().collect();
        let mut pending = vec![(root, false)];
        while let Some((node, is_ready)) = pending.pop() {
            if is_ready {
                let rebuilt = self.rebuild(node, &new, with);
                new.insert(node, rebuilt);
            } else if !new.contains_key(&node)
                && self.is_affected(node, with)
                && !self.is_exhausted()
            {
                self.table.work += 1;
                pending.push((node, true));
                let operands = self
                    .term_at(node)
                    .map_or_else(|| self.op(node).operands().collect(), |term| term.operands());
                pending.extend(operands.into_iter().map(|operand| (operand, false)));
            }
        }
        new.get(&root).copied().unwrap_or(root)
    }

    fn is_affected(&self, node: NodeId, with: &Substitution) -> bool {
        let has = |index: &NodeId| self.mentions(node, *index);
        with.nodes.iter().any(|(from, _)| self.free(*from).iter().all(has))
            || with.variables.iter().any(|(variable, ..)| has(variable))
    }

    fn rebuild(
        &mut self,
        node: NodeId,
        new: &BTreeMap<NodeId, NodeId>,
        with: &Substitution,
    ) -> NodeId {
        let (site, format) = (&self.site(node), self.format(node));
        let get = |old: NodeId| new.get(&old).copied().unwrap_or(old);
        let all = |old: &[NodeId]| old.iter().copied().map(get).collect::<Vec<_>>();
        let Some(term) = self.term_at(node) else {
            return self.repeat(node, self.op(node).map(get));
        };
        let term = match &*term {
            Term::Index { count, tag } => Term::Index { count: get(*count), tag: *tag },
            Term::Integer(polynomial) => return self.evaluate(polynomial, get, node),
            Term::Operation(op, a, b) => return self.operation(*op, get(*a), get(*b), site),
            Term::Unknown { id, most, of } => {
                Term::Unknown { id: *id, most: most.map(get), of: all(of) }
            }
            Term::Lost { id, of } => Term::Lost { id: *id, of: all(of) },
            Term::Correction { id, sum } => Term::Correction { id: *id, sum: get(*sum) },
            Term::Read { sequence, at } => Term::Read { sequence: *sequence, at: all(at) },
            Term::Variable(_) => return node,
            Term::Carried { variable, at, is_integer } => {
                if let Some((_, indices, value)) =
                    with.variables.iter().find(|one| one.0 == *variable)
                {
                    let nodes = indices.iter().copied().zip(all(at)).collect();
                    return self.substitute(*value, &Substitution { nodes, variables: Vec::new() });
                }
                Term::Carried { variable: *variable, at: all(at), is_integer: *is_integer }
            }
            Term::Product(a, b) => Term::Product(get(*a), get(*b)),
            Term::Fold(fold) => {
                let parts = fold.parts.iter().map(|part| self.reopen(part, with)).collect();
                return self.fold(
                    Fold { start: get(fold.start), parts, order: fold.order.clone(), ..*fold },
                    format,
                    site,
                );
            }
            Term::Any(part) => {
                let part = self.reopen(part, with);
                Term::Any(self.bind(&part))
            }
        };
        self.term(term, format, site)
    }

    /// The operation of `node` on other operands.
    fn repeat(&mut self, node: NodeId, op: Op) -> NodeId {
        let (site, format) = (&self.site(node), self.format(node));
        let is_integer = |node| self.range(node).is_some();
        match op {
            Op::Compare(op, a, b) if is_integer(a) && is_integer(b) => self.order(op, a, b, site),
            Op::Compare(op, a, b) => self.compare(op, a, b, site),
            Op::Select(condition, a, b) => self.select(condition, a, b, site),
            Op::Unary(op, a) if op != Unary::Convert => self.unary(op, a, format, site),
            _ => self.push(op, format, site),
        }
    }

    fn evaluate(
        &mut self,
        polynomial: &Polynomial,
        get: impl Fn(NodeId) -> NodeId,
        node: NodeId,
    ) -> NodeId {
        let site = &self.site(node);
        let mut total = self.whole(0, site);
        for (product, &coefficient) in &polynomial.0 {
            let first = self.whole(coefficient, site);
            let term = product
                .iter()
                .fold(first, |all, &atom| self.operation(IntOp::Mul, all, get(atom), site));
            total = self.operation(IntOp::Add, total, term, site);
        }
        total
    }

    /// `part` after the substitution, over indices that nothing else uses.
    pub(super) fn reopen(&mut self, part: &Part, with: &Substitution) -> Part {
        let tags: Vec<_> = part.indices.iter().map(|_| Tag::Open(self.table.fresh())).collect();
        self.rename(part, with.clone(), &tags)
    }

    /// `part` over the indices that every equal part has.
    pub(super) fn bind(&mut self, part: &Part) -> Part {
        let inside = part.indices.iter().chain([&part.node]);
        let height = inside.map(|&node| self.table.entries[node].height).max().unwrap_or(0);
        let tags: Vec<_> =
            (0..part.indices.len()).map(|level| Tag::Bound(height + level)).collect();
        self.rename(part, Substitution::default(), &tags)
    }

    fn rename(&mut self, part: &Part, mut with: Substitution, tags: &[Tag]) -> Part {
        let mut indices = Vec::new();
        for (&old, &tag) in part.indices.iter().zip(tags) {
            let count = self.substitute(self.count_of(old), &with);
            let index = self.term(Term::Index { count, tag }, Format::F64, &self.site(old));
            with.nodes.push((old, index));
            indices.push(index);
        }
        Part { role: part.role, node: self.substitute(part.node, &with), indices }
    }

    /// The node for `fold`, whose parts have open indices.
    pub(super) fn fold(
        &mut self,
        mut fold: Fold,
        format: Format,
        site: &crate::ir::site::Site,
    ) -> NodeId {
        let zero = self.whole(0, site);
        fold.parts.retain(|part| !part.indices.iter().any(|&index| self.count_of(index) == zero));
        if fold.parts.is_empty() {
            return fold.start;
        }
        fold.parts = fold.parts.iter().map(|part| self.bind(part)).collect();
        self.term(Term::Fold(fold), format, site)
    }
}
