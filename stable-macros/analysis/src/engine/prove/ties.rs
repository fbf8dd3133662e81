//! Sets apart the inputs at which a condition holds only as 0 = 0.
//!
//! The prover treats a zero as the limit of tiny values. A condition can hold at the zero and at no
//! such value: `w * a <= w * b` says nothing of a / b where w is 0. So the case is proved once for
//! the inputs where the two sides are not both zero, and again with zeros in their place.

use crate::eval::ranges::Computed;
use crate::ir::graph::{Graph, NodeId, Op};
use crate::math::op::{Binary, Unary};

/// Each tie doubles the work, so the conditions past this many are not used.
const MOST_TIES: usize = 3;

/// The pairs of nodes that a case's conditions compare and that can both be zero. Each has a finite
/// drift, so where it is computed as zero it is zero on the whole region.
#[derive(Default)]
pub struct Ties {
    pairs: Vec<[NodeId; 2]>,
    /// The pairs that are now taken to be zero, a bit for each.
    chosen: usize,
}

impl Ties {
    /// Whether a condition on `pair` may be used. The first round, which has no zeros, lists them.
    pub fn admit(&mut self, pair: [NodeId; 2]) -> bool {
        if let Some(position) = self.pairs.iter().position(|&known| known == pair) {
            return self.chosen >> position & 1 == 0;
        }
        let has_room = self.chosen == 0 && self.pairs.len() < MOST_TIES;
        self.pairs.extend(has_room.then_some(pair));
        has_room
    }

    /// Goes on to the next choice of zeros, if there is one.
    pub fn advance(&mut self) -> bool {
        self.chosen += 1;
        self.chosen < 1 << self.pairs.len()
    }

    /// Marks the nodes that are zero in this round, and the operands that must then be zero too.
    pub fn zeros(&self, graph: &Graph, computed: &Computed) -> Vec<bool> {
        let mut zeros = vec![false; graph.nodes.len()];
        let chosen = self.pairs.iter().enumerate().filter(|(at, _)| self.chosen >> at & 1 == 1);
        let mut pending: Vec<NodeId> = chosen.flat_map(|(_, &pair)| pair).collect();
        let is_nonzero = |node: NodeId| !computed.ranges[node].contains(0.0);
        while let Some(node) = pending.pop() {
            zeros[node] = true;
            pending.extend(match graph.nodes[node].op {
                Op::Unary(Unary::Neg | Unary::Abs | Unary::Sqrt | Unary::Convert, a) => Some(a),
                Op::Binary(Binary::Mul, a, b) if a == b || is_nonzero(b) => Some(a),
                Op::Binary(Binary::Mul, a, b) if is_nonzero(a) => Some(b),
                Op::Binary(Binary::Div | Binary::Powi, a, _) => Some(a),
                _ => None,
            });
        }
        zeros
    }
}
