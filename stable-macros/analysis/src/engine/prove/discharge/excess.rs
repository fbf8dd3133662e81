//! Amenability: bounds what the derivatives at the input itself leave out of the error.
//!
//! With Dᵥ the derivative of f by the node v, the error is exactly Σ Dᵥ (v δᵥ + qᵥ), where qᵥ is
//! what the step's own linearisation misses. The proof has bounded the first part by r K.

use super::Trace;
use crate::ir::graph::NodeId;
use crate::math::interval::{add_up, div_up, mul_up};

/// Σ |Dᵥ qᵥ| / K for the last of the `live` nodes, and the node that adds most. `distance` is r.
pub fn excess(trace: &Trace, live: &[NodeId], distance: f64) -> (f64, NodeId) {
    let Some(&root) = live.last() else { return (0.0, 0) };
    // Bounds on |Dᵥ v| / K. That of a step that rounds is also bounded by the proof.
    let (mut weights, mut uses) = (vec![0f64; root + 1], vec![0; root + 1]);
    (weights[root], uses[root]) = (1.0, 1);
    for &id in live.iter().rev() {
        let step = &trace.steps[id];
        if uses[id] == 0 {
            continue;
        }
        if step.rounding > 0.0 {
            weights[id] = weights[id].min(div_up(distance, step.rounding));
        }
        for (operand, gain) in step.op.operands().zip(step.gains) {
            weights[operand] = add_up(weights[operand], mul_up(weights[id], gain));
            uses[operand] += 1;
        }
    }
    // Bounds on |Dᵥ| · |model − exact| / K.
    let mut carried = vec![0f64; root + 1];
    let (mut total, mut worst) = (0.0, (0.0, root));
    for &id in live.iter().filter(|&&id| uses[id] > 0) {
        let (step, weight) = (&trace.steps[id], weights[id]);
        let mut passed = if step.change > 0.0 { distance } else { 0.0 };
        for (operand, gain) in step.op.operands().zip(step.gains) {
            let by_drift = mul_up(mul_up(weight, gain), trace.values[operand].drift);
            // All that an operand with one use does to f, it does through this step.
            let own = if uses[operand] == 1 { carried[operand] } else { f64::INFINITY };
            passed = add_up(passed, by_drift.min(own));
        }
        let moved = mul_up(passed, step.change);
        passed = add_up(passed, moved);
        let missed = add_up(add_up(mul_up(passed, step.bend), moved), mul_up(weight, step.kink));
        // Weights say nothing of a step that leaves its formula.
        let missed = if step.kink.is_finite() { missed } else { f64::INFINITY };
        let missed = add_up(missed, mul_up(step.rounding, add_up(passed, missed)));
        let by_parts = add_up(add_up(passed, missed), mul_up(weight, step.rounding));
        carried[id] = by_parts.min(mul_up(weight, trace.values[id].drift));
        total = add_up(total, missed);
        worst = if missed > worst.0 { (missed, id) } else { worst };
    }
    (total, worst.1)
}
