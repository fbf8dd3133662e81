//! A result that no loop accumulates is a formula of a few elements, and so has a fixed size.

use super::cone;
use super::equations::Setting;
use super::form::Unknown;
use super::reads::overlap;
use super::solve::Solution;
use crate::engine::prove::{Proof, prove_quickly};
use crate::engine::unroll::Growth;
use crate::eval::Metric;
use crate::ir::graph::{InputKind, NodeId, Op, Output};

/// What such a proof costs of the budget, for each node of the graph.
const COST: usize = 16;

/// Proves `result` by the prover of fixed sizes, with each element that it reads as an argument.
pub(super) fn prove(
    setting: &Setting,
    result: NodeId,
    metric: Metric,
    budget: &mut usize,
) -> Option<Solution> {
    let nodes = setting.nodes;
    *budget = budget.checked_sub(COST * nodes.count())?;
    let (mut graph, mut reads) = (nodes.builder.graph.clone(), Vec::new());
    for node in cone(nodes, [result].into_iter()) {
        let Op::Input(index) = nodes.op(node) else { continue };
        let input = &mut graph.inputs[index];
        input.range = input.range.meet(setting.ranges[node]);
        if nodes.range(node).is_some() {
            input.kind = InputKind::Integer;
        } else if nodes.term_at(node).is_some() {
            input.kind = nodes.table.sequences[nodes.read(node)?.0].kind;
            // Two reads of one element could not be moved apart.
            let read = Unknown::Input(node);
            if reads.iter().any(|&other| overlap(nodes, read, other)) {
                return None;
            }
            reads.push(read);
        }
    }
    if reads.is_empty() {
        return None;
    }
    (graph.format, graph.outputs) = (setting.format, vec![Output { value: result, when: None }]);
    let Proof::Proved(loss) = prove_quickly(&graph, metric) else { return None };
    let bound = Growth::constant(loss);
    Some(Solution { result, error: bound.clone(), distance: bound, ..Solution::default() })
}
