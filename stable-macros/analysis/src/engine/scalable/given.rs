//! What the domain says of each element of a sequence, and of the differences between values.

use crate::engine::unroll::{Nodes, Term};
use crate::eval::ranges::Computed;
use crate::ir::graph::{NodeId, Op};
use crate::ir::program::IntOp;
use crate::math::interval::Interval;
use crate::math::op::{Binary, Comparison, Unary};

/// The most relations between values that each difference is matched against.
const MAX_ORDERS: usize = 16;

/// `low` ≤ `high` at each value of `indices`.
struct Order {
    low: NodeId,
    high: NodeId,
    indices: Vec<NodeId>,
}

impl Order {
    /// Whether `low` ≤ `high` is an instance of it.
    fn covers(&self, nodes: &mut Nodes, low: NodeId, high: NodeId) -> bool {
        let [index] = self.indices[..] else {
            return self.indices.is_empty() && (self.low, self.high) == (low, high);
        };
        let position = |nodes: &Nodes, node| nodes.read(node)?.1.last().copied();
        let positions = [(self.low, low), (self.high, high)]
            .into_iter()
            .filter(|&(own, _)| nodes.mentions(own, index))
            .find_map(|(own, other)| position(nodes, own).zip(position(nodes, other)));
        let Some((own, other)) = positions else { return false };
        let site = &nodes.site(low);
        let gap = nodes.operation(IntOp::Sub, other, own, site);
        let (at, zero) = (nodes.operation(IntOp::Add, index, gap, site), nodes.whole(0, site));
        nodes.exceeds(at, zero, 0)
            && nodes.exceeds(nodes.count_of(index), at, 1)
            && [self.low, self.high].map(|side| nodes.replace(side, index, at)) == [low, high]
    }
}

/// What the domain says of the nodes, and of every element of each sequence.
pub(super) struct Given {
    pub nodes: Vec<Interval>,
    pub elements: Vec<Interval>,
}

impl Given {
    /// `None` if the domain is empty. Differences are looked for among `members`.
    pub fn new(nodes: &mut Nodes, members: &[NodeId]) -> Option<Self> {
        let graph = &nodes.builder.graph;
        let elements = nodes.table.sequences.iter().map(|sequence| sequence.range).collect();
        let mut this = Self { nodes: Computed::on_domain(graph)?.ranges, elements };
        let mut facts: Vec<_> =
            graph.domain.iter().map(|&condition| (condition, true, Vec::new())).collect();
        let mut orders = Vec::new();
        for _ in 0..4 * nodes.count() {
            let Some((condition, holds, indices)) = facts.pop() else { break };
            match (nodes.op(condition), nodes.term_at(condition).as_deref(), holds) {
                (_, Some(Term::Any(part)), false) => {
                    facts.push((part.node, false, [&indices[..], &part.indices].concat()))
                }
                (Op::Not(inner), ..) => facts.push((inner, !holds, indices)),
                (Op::And(a, b), _, true) | (Op::Or(a, b), _, false) => {
                    facts.extend([(a, holds, indices.clone()), (b, holds, indices)]);
                }
                (Op::Compare(op, a, b), ..) => {
                    let Some(is_upper) = bounds_above(op, holds) else { continue };
                    // A comparison with NaN fails and says nothing.
                    let is_number =
                        |end| holds || nodes.value(end).is_some_and(|value| !value.is_nan());
                    for (element, end, is_upper) in [(a, b, is_upper), (b, a, !is_upper)] {
                        if is_number(end) {
                            this.limit(nodes, element, this.nodes[end], is_upper, &indices);
                        }
                    }
                    // The difference of a NaN is undefined, so that has no need to be left out.
                    if nodes.range(a).and(nodes.range(b)).is_none() && orders.len() < MAX_ORDERS {
                        let (low, high) = if is_upper { (a, b) } else { (b, a) };
                        orders.push(Order { low, high, indices });
                    }
                }
                _ => {}
            }
        }
        for &node in members {
            let Op::Binary(Binary::Sub, a, b) = nodes.op(node) else { continue };
            for (low, high, is_upper) in [(a, b, true), (b, a, false)] {
                if orders.iter().any(|order| order.covers(nodes, low, high)) {
                    this.nodes[node] = this.nodes[node].meet(half_line(Interval::ZERO, is_upper));
                }
            }
        }
        Some(this)
    }

    /// Notes that `element` is below, or above, a number in `end` at each value of `indices`.
    fn limit(
        &mut self,
        nodes: &Nodes,
        element: NodeId,
        end: Interval,
        is_upper: bool,
        indices: &[NodeId],
    ) {
        let (element, range) = match (nodes.op(element), is_upper) {
            (Op::Unary(Unary::Abs, inner), true) => (inner, Interval::symmetric(end.hi)),
            _ => (element, half_line(end, is_upper)),
        };
        let Some((sequence, at)) = nodes.read(element) else {
            return;
        };
        let levels = &nodes.table.sequences[sequence].indices;
        let is_whole = |(level, (&index, &own)): (usize, (&NodeId, &NodeId))| {
            let (count, len) = (nodes.count_of(index), nodes.count_of(own));
            match (nodes.term_at(count).as_deref(), nodes.term_at(len).as_deref()) {
                (
                    Some(Term::Read { sequence: a, at: row }),
                    Some(Term::Read { sequence: b, .. }),
                ) => a == b && row[..] == at[..level],
                _ => nodes.equals(count, len),
            }
        };
        if at == indices && at.iter().zip(levels).enumerate().all(is_whole) {
            self.elements[sequence] = self.elements[sequence].meet(range);
        }
    }
}

/// Whether `a op b`, with the value `holds`, puts a below b rather than above it.
pub(super) fn bounds_above(op: Comparison, holds: bool) -> Option<bool> {
    match op {
        Comparison::Lt | Comparison::Le => Some(holds),
        Comparison::Gt | Comparison::Ge => Some(!holds),
        Comparison::Eq | Comparison::Ne => None,
    }
}

/// The numbers below, or above, one of `end`.
pub(super) fn half_line(end: Interval, is_upper: bool) -> Interval {
    if is_upper {
        Interval::new(f64::NEG_INFINITY, end.hi)
    } else {
        Interval::new(end.lo, f64::INFINITY)
    }
}
