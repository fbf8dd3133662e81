//! Shows that what a proof takes for granted holds on the whole domain, where it can.
//! `docs/theory/assumptions.md` has the arguments.
//!
//! Each case is traced once, with ranges for the exact and the computed value of every node. What
//! cannot be shown is listed, and is then taken for granted in showing the rest.

mod excess;
mod step;
#[cfg(test)]
mod tests;
mod tiny;
mod trace;
mod value;

pub use trace::Trace;
pub use value::Value;

use super::cases::{Cases, Visit};
use super::formula::log_distance;
use crate::eval::Metric;
use crate::eval::ranges::Computed;
use crate::ir::assumed::Assumptions;
use crate::ir::graph::{Graph, NodeId, Output};
use crate::math::interval::{Interval, add_up, mul_up};
use stable_runtime::Assumption;

/// The nodes that all the cases of one graph may visit.
const BUDGET: usize = 30_000;

/// The largest min(1, |ln(1 ± t)|) / t, which is 1 / (1 − 1/e).
pub const NEAR_A_ZERO: f64 = 1.582;

/// Whether the loss `at_input` is worth stating in place of the loss `nearby`.
pub fn is_modest(at_input: f64, nearby: f64, max_loss: f64) -> bool {
    at_input <= max_loss.min(4.0 * nearby + 4.0)
}

/// Calls `visit` on the ranges of each case of `outputs`. Past the budget, nothing is discharged.
pub fn each_case(
    graph: &Graph,
    outputs: &[Output],
    assumptions: &mut Assumptions,
    mut visit: impl FnMut(usize, Computed, &mut Assumptions),
) {
    let mut steps = 0;
    for (position, &output) in outputs.iter().enumerate() {
        for case in Cases::new(graph, output) {
            steps += graph.nodes.len();
            if steps > BUDGET {
                use Assumption::*;
                let all = [InRange, NoFlippedComparison, Defined, Amenable];
                return all.into_iter().for_each(|it| assumptions.add_at(it, graph, output.value));
            }
            if let Visit::Case(computed) = case {
                visit(position, computed, assumptions);
            }
        }
    }
}

/// Calls `visit` on each case of each float of the result, with its trace and its live nodes, the
/// float's own last. Gives a comparison that may flip, but only spells out `min` or `max`.
fn each_result(
    graph: &Graph,
    assumptions: &mut Assumptions,
    mut visit: impl FnMut(usize, &Trace, &[NodeId]),
) -> Option<NodeId> {
    // Where a float is not returned, rounding must not be the reason.
    let presences = graph.outputs.iter().filter_map(|output| output.when);
    let presences = presences.map(|value| Output { value, when: None });
    let outputs: Vec<_> = graph.outputs.iter().copied().chain(presences).collect();
    let mut kinked = None;
    each_case(graph, &outputs, assumptions, |position, computed, assumptions| {
        let (root, mut trace) = (outputs[position].value, Trace::new(graph, computed, assumptions));
        let live = trace.live(&[root], |_| Vec::new());
        live.iter().for_each(|&node| trace.visit(node));
        kinked = kinked.or(trace.kinked);
        if position < graph.outputs.len() {
            trace.require_result(root);
            visit(position, &trace, &live);
        }
    });
    kinked
}

/// Lists what a proof in `metric` still assumes, if it is a proof of some other graph than `graph`.
/// That says nothing of the weights here, so only the errors that the trace finds show amenability.
pub fn discharge_indirect(graph: &Graph, metric: Metric, assumptions: &mut Assumptions) {
    let share = metric.radius(graph.format) / graph.outputs.len() as f64;
    let mut loose = None;
    let kinked = each_result(graph, assumptions, |position, trace, _| {
        let root = graph.outputs[position].value;
        let Value { drift, error, .. } = trace.values[root];
        if !(error <= metric.abs_tol || log_distance(drift) < share) {
            loose = Some(root);
        }
    });
    let Some(root) = loose else { return };
    if let Some(comparison) = kinked {
        assumptions.add_at(Assumption::NoFlippedComparison, graph, comparison);
    }
    // The proof of a demand moves no input.
    if !metric.is_demand {
        assumptions.add_at(Assumption::Amenable, graph, root);
    }
}

/// Lists what the proof of `graph`, with this `loss`, still assumes. Gives a bound on the loss that
/// holds with κ at the input itself, or else `loss`.
pub fn discharge(graph: &Graph, loss: f64, max_loss: f64, assumptions: &mut Assumptions) -> f64 {
    let distance = mul_up(loss, graph.format.roundoff());
    let mut worst = vec![(0f64, 0f64); graph.outputs.len()];
    let mut blamed: (f64, NodeId) = (-1.0, 0);
    let kinked = each_result(graph, assumptions, |position, trace, live| {
        let (root, (drift, excess)) = (graph.outputs[position].value, &mut worst[position]);
        let (total, culprit) = excess::excess(trace, live, distance);
        (*drift, *excess) = (drift.max(trace.values[root].drift), excess.max(total));
        blamed = if total > blamed.0 { (total, culprit) } else { blamed };
    });
    let stacked = |part: fn(&(f64, f64)) -> f64| {
        let squares = worst.iter().map(|it| mul_up(part(it), part(it))).fold(0.0, add_up);
        mul_up(Interval::point(squares).sqrt().hi, 1.0 / graph.format.roundoff())
    };
    let drift = worst.iter().map(|it| it.0).fold(0.0, f64::max);
    let factor = add_up(1.0, log_distance(drift)).min(NEAR_A_ZERO);
    let by_weights = mul_up(factor, add_up(loss, stacked(|it| it.1)));
    let at_input = stacked(|it| log_distance(it.0)).min(by_weights).max(loss);
    if is_modest(at_input, loss, max_loss) && !assumptions.contains(Assumption::Amenable) {
        return at_input;
    }
    match kinked {
        Some(comparison) => assumptions.add_at(Assumption::NoFlippedComparison, graph, comparison),
        None if blamed.0 < 0.0 => return loss,
        None => {}
    }
    assumptions.add_at(Assumption::Amenable, graph, blamed.1);
    loss
}
