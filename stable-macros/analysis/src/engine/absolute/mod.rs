//! A proved bound on the absolute error over a bounded domain.
//!
//! On a box of inputs, `forward` encloses each node and bounds its rounding, and `backward` weighs
//! each rounding by the result's derivative. `subdivide` splits the worst box until the bound stops
//! falling. `kernel` takes the functions that are too large or too deep for that. The derivation is in `docs/theory/absolute.md`.

mod backward;
mod branch;
mod forward;
pub mod kernel;
mod rounding;
mod seen;
pub(super) mod step;
mod subdivide;
#[cfg(test)]
mod tests;

use crate::eval::ranges::Computed;
use crate::ir::graph::{Graph, InputKind, NodeId};
use subdivide::Subdivision;

/// The nodes evaluated when nobody asked for the bound.
const STEPS: usize = 50_000;
/// The nodes evaluated in trying to meet a target.
const STEPS_FOR_TARGET: usize = 1_000_000;

/// What is known of the largest |computed − exact| over the domain and the outputs.
#[derive(Clone, Debug, PartialEq)]
pub struct Absolute {
    /// The proved bound, or why there is none.
    pub bound: Result<f64, NoBound>,
    /// The largest error found by trying inputs, which is done only when a target is missed.
    pub seen: Option<Seen>,
    /// Whether it comes from a run that shows by itself that no integer wraps.
    pub is_audited: bool,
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
    /// The function is past the limits of [`kernel`].
    TooLarge,
}

/// Bounds the absolute error. With a `target` it works harder, but only until that is met.
pub fn bound(graph: &Graph, target: Option<f64>) -> Absolute {
    bound_within(graph, target, if target.is_some() { STEPS_FOR_TARGET } else { STEPS })
}

fn bound_within(graph: &Graph, target: Option<f64>, steps: usize) -> Absolute {
    let unseen = |bound| Absolute { bound, seen: None, is_audited: false };
    let Some(domain) = Computed::on_domain(graph) else { return unseen(Ok(0.0)) };
    let results =
        graph.outputs.iter().flat_map(|output| output.when.into_iter().chain([output.value]));
    let needed = graph.reachable(results);
    let unbounded = graph.inputs.iter().position(|input| {
        let largest = graph.nodes[input.node].format.largest();
        needed[input.node] && domain.ranges[input.node].magnitude() >= largest
    });
    if let Some(input) = unbounded {
        return unseen(Err(NoBound::Unbounded(input)));
    }
    if graph.truncated.is_some_and(|condition| domain.truth(condition) != Some(false)) {
        return unseen(Err(NoBound::Budget));
    }
    let mut boxes = Subdivision::new(graph, &domain, &needed);
    let bound = boxes.refine(target, steps);
    let is_missed = target.is_some_and(|target| !bound.is_ok_and(|bound| bound <= target));
    let seen = is_missed.then(|| seen::largest(graph, &boxes.into_worst())).flatten();
    Absolute { bound, seen, is_audited: false }
}

/// A value next to `value` that the input at `index` can hold.
fn attainable(graph: &Graph, index: usize, value: f64) -> f64 {
    let input = &graph.inputs[index];
    match input.kind {
        InputKind::Integer => value.floor(),
        _ => graph.nodes[input.node].format.round(value),
    }
}
