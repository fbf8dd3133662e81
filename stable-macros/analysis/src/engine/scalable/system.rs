//! The variables of one nest of loops that have no closed form, and what is computed from them.

use super::operands;
use crate::engine::unroll::{Nodes, Unsolved};
use crate::ir::graph::NodeId;
use std::collections::BTreeSet;

/// The most operations that are taken apart in looking for the fewest parameters.
const MAX_OPERATIONS: usize = 200;

/// `roots`, and all that `next` leads to from them.
pub(super) fn reach(
    mut roots: Vec<NodeId>,
    next: impl Fn(NodeId) -> Vec<NodeId>,
) -> BTreeSet<NodeId> {
    let mut reached = BTreeSet::new();
    while let Some(node) = roots.pop() {
        if reached.insert(node) {
            roots.extend(next(node));
        }
    }
    reached
}

/// The operands of `node`, or the first and the next value of the variable that it is a value of.
pub(super) fn sources(nodes: &Nodes, node: NodeId) -> Vec<NodeId> {
    nodes.unsolved(node).map_or_else(|| operands(nodes, node), |it| vec![it.start, it.next])
}

pub(super) struct System<'a> {
    pub variables: Vec<&'a Unsolved>,
    /// Their values, and the nodes that depend on them.
    pub inner: BTreeSet<NodeId>,
}

impl<'a> System<'a> {
    /// What `root` depends on of the last nest of loops that it depends on.
    pub fn of(nodes: &'a Nodes, root: NodeId) -> Option<Self> {
        let near = reach(vec![root], |node| operands(nodes, node));
        let nest =
            near.into_iter().filter_map(|node| Some(nodes.unsolved(node)?.loops[0])).max()?;
        let own = |node| nodes.unsolved(node).filter(|variable| variable.loops[0] == nest);
        let next =
            |node| if own(node).is_some() { sources(nodes, node) } else { operands(nodes, node) };
        let mut this = Self { variables: Vec::new(), inner: BTreeSet::new() };
        for node in reach(vec![root], next) {
            let is_new =
                |new: &&Unsolved| this.variables.iter().all(|old| old.current != new.current);
            this.variables.extend(own(node).filter(is_new));
            if own(node).is_some() || operands(nodes, node).iter().any(|it| this.inner.contains(it))
            {
                this.inner.insert(node);
            }
        }
        Some(this)
    }

    /// Takes `roots` apart by `parts`, past every inner node, until the fewest nodes that `count`
    /// are left. Gives the nodes taken apart and those left that count, operands first.
    pub fn parameters(
        &self,
        roots: &[NodeId],
        parts: impl Fn(NodeId) -> Option<Vec<NodeId>>,
        counts: impl Fn(NodeId) -> bool,
    ) -> Option<(Vec<NodeId>, Vec<NodeId>)> {
        let (mut left, mut taken): (BTreeSet<_>, BTreeSet<_>) =
            (roots.iter().copied().collect(), BTreeSet::new());
        let mut best: Option<(Vec<_>, Vec<_>)> = None;
        for _ in 0..MAX_OPERATIONS {
            let inner = left.iter().copied().rfind(|node| self.inner.contains(node));
            let counted: Vec<_> = left.iter().copied().filter(|&node| counts(node)).collect();
            if inner.is_none() && best.as_ref().is_none_or(|best| counted.len() < best.1.len()) {
                best = Some((taken.iter().copied().collect(), counted));
            }
            let Some(node) =
                inner.or_else(|| left.iter().copied().rfind(|&node| parts(node).is_some()))
            else {
                break;
            };
            left.remove(&node);
            taken.insert(node);
            left.extend(parts(node)?.into_iter().filter(|part| !taken.contains(part)));
        }
        best
    }
}
