//! Losses that are no fault of the function: the low part of an error-free transform, and what a
//! callee's own attribute accepts.

use super::unstable::Unstable;
use crate::engine::search::{Cause, Effort, Hunt, Judge, Witness};
use crate::eval::Metric;
use crate::eval::precise::{Ball, Exact};
use crate::ir::graph::{Graph, NodeId, Op};
use stable_runtime::Check;

/// Each of `call` and the calls around it whose callee accepts `check`, or is a reference.
fn accepting(
    graph: &Graph,
    call: Option<usize>,
    check: Option<Check>,
) -> impl Iterator<Item = usize> {
    let calls = std::iter::successors(call, |&call| graph.calls[call].parent);
    calls.filter(move |&call| {
        graph.calls[call].is_reference
            || check.is_some_and(|it| graph.calls[call].excused.contains(&it))
    })
}

/// Whether the fault lies inside a callee that accepts it. One that magnifies its caller's rounding
/// is the caller's.
pub fn is_accepted(graph: &Graph, check: Check, witness: &Witness) -> bool {
    lies_inside(graph, Some(check), witness)
}

/// Whether the fault lies inside a reference, and so says nothing of the real code.
pub fn is_of_reference(graph: &Graph, witness: &Witness) -> bool {
    lies_inside(graph, None, witness)
}

fn lies_inside(graph: &Graph, check: Option<Check>, witness: &Witness) -> bool {
    let (call, operands) = match &witness.cause {
        Cause::BadCall(_) => return false,
        Cause::Wraps(trap) => (graph.traps[*trap].call, &[][..]),
        Cause::Split(split) => (graph.nodes[witness.node].call, &split.operands[..]),
        _ => (graph.nodes[witness.node].call, &[][..]),
    };
    let is_inside = |call: usize, operand: NodeId| {
        graph.constant(operand).is_some()
            || accepting(graph, graph.nodes[operand].call, check).any(|it| it == call)
    };
    accepting(graph, call, check)
        .any(|call| operands.iter().all(|&operand| is_inside(call, operand)))
}

/// The outputs that make up error-free transforms at `point`.
///
/// A low part is zero in real arithmetic, and holds the error of an earlier operation, or the
/// residual of a `mul_add`. A high part is an output whose error a low part holds.
fn error_free_parts(graph: &Graph, judge: &Judge, point: &[f64]) -> Option<Vec<usize>> {
    let computed = judge.computed(point)?;
    judge.read_exact(point, |exact: &Exact, _| {
        let error =
            |node: NodeId| exact.error(node, computed[node]).map_or(f64::NAN, |it| it.nearest());
        let mut parts = Vec::new();
        for (index, low) in
            exact.returned().enumerate().filter_map(|(index, node)| Some((index, node?)))
        {
            let size = computed[low].abs();
            let holds = |node: NodeId| {
                computed[node].abs() > 1024.0 * size
                    && (error(node).abs() / size - 1.0).abs() < 0.01
            };
            let mut cone = graph.reachable([low]).into_iter().enumerate().filter(|it| it.1);
            let is_fused = matches!(graph.nodes[low].op, Op::MulAdd(..));
            if exact.number(low).is_some_and(Ball::is_zero)
                && (is_fused || size == 0.0 || cone.any(|it| holds(it.0)))
            {
                parts.push(index);
                parts.extend(
                    (0..graph.outputs.len()).filter(|&high| holds(graph.outputs[high].value)),
                );
            }
        }
        Ok(parts)
    })
}

/// `witness`, marked if it is benign; or in that case one that is not, if the rest of the function has any.
pub fn look_past(graph: &Graph, metric: Metric, ordinary: bool, mut witness: Witness) -> Witness {
    let mut rest = graph.clone();
    for _ in 0..=graph.outputs.len().min(4) {
        let has_zero = witness.exact == 0.0 || graph.outputs.len() > 1;
        let parts =
            has_zero.then(|| error_free_parts(&rest, &Judge::new(&rest, metric), &witness.inputs));
        let parts = parts.flatten().filter(|parts| parts.contains(&witness.output));
        witness.is_benign = parts.is_some() || is_accepted(graph, Check::Unstable, &witness);
        let Some(input) = graph.inputs.first().filter(|_| witness.is_benign) else { break };
        // An input has no error, so it takes a part out of the search.
        parts.iter().flatten().for_each(|&part| rest.outputs[part].value = input.node);
        let Some(mut hunt) = Hunt::new(&rest, metric, ordinary) else { break };
        for step in &mut hunt.probe.tape.steps {
            step.is_excused = accepting(graph, graph.nodes[step.node].call, Some(Check::Unstable))
                .next()
                .is_some();
        }
        hunt.run(Effort::Light, vec![Box::new(Unstable::default())]);
        match hunt.found.pop() {
            Some((_, other)) if !is_accepted(graph, Check::Unstable, &other) => witness = other,
            _ => break,
        }
    }
    witness
}
