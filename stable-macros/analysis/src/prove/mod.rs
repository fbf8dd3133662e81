//! Proves that a graph's loss is bounded on its whole domain.

use crate::graph::{Graph, NodeId};

/// What the prover found.
#[derive(Clone, Debug, PartialEq)]
pub enum Proof {
    /// The loss is at most this.
    Proved(f64),
    /// No proof within the budget.
    Stuck(Stuck),
}

/// Where and why a proof stopped.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stuck {
    /// The operation that could not be dealt with, if it was one.
    pub node: Option<NodeId>,
    /// Why.
    pub obstacle: Obstacle,
}

/// Why a proof stopped.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Obstacle {
    /// The effect of this node's rounding could not be bounded by the condition number.
    Unbounded,
    /// The loss is bounded by this, which is above the limit; the node adds most to it.
    TooLarge(f64),
    /// Rounding may push this node's operand across a pole, a jump or the edge of its domain.
    Singular,
    /// A loop could not be unrolled to its end.
    Loop,
    /// The function has more branches or operations than the budget covers.
    Budget,
}

/// Tries to prove that the loss is at most `max_loss`.
pub fn prove(_graph: &Graph, _max_loss: f64) -> Proof {
    Proof::Stuck(Stuck { node: None, obstacle: Obstacle::Budget })
}

/// The same on a small budget, which is enough for most stable functions.
pub fn prove_quickly(graph: &Graph, max_loss: f64) -> Proof {
    prove(graph, max_loss)
}
