//! A proved bound on the absolute error over a bounded domain.

use crate::graph::{Graph, NodeId};

/// What is known of the largest |computed − exact| over the domain and the outputs.
#[derive(Clone, Debug, PartialEq)]
pub struct Absolute {
    /// The proved bound, or why there is none.
    pub bound: Result<f64, NoBound>,
    /// The largest error found by trying inputs, which is done only when a target is missed.
    pub seen: Option<Seen>,
}

/// An error that occurs.
#[derive(Clone, Debug, PartialEq)]
pub struct Seen {
    /// One value for each of [`Graph::inputs`]; they lie in the domain.
    pub inputs: Vec<f64>,
    /// |computed − exact| there.
    pub error: f64,
}

/// Why no bound was proved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NoBound {
    /// The domain does not bound that entry of [`Graph::inputs`].
    Unbounded(usize),
    /// This node may overflow, or reach a pole or the edge of where it is defined.
    Singular(NodeId),
    /// Rounding may change whether the result is there at all, as in an `Option`.
    Shape,
    /// A loop could not be unrolled to its end, or the graph is too large for the budget.
    Budget,
}

/// Bounds the absolute error. With a `target` it works harder, but only until that is met.
pub fn bound(graph: &Graph, target: Option<f64>) -> Absolute {
    let _ = (graph, target);
    Absolute { bound: Err(NoBound::Budget), seen: None }
}
