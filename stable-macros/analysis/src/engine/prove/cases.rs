//! Splits an output by its branches, into cases that are each one formula.

use super::boxes::boxes;
use crate::eval::ranges::Computed;
use crate::ir::graph::{Graph, NodeId, Op, Output};
use crate::math::interval::Interval;

/// A range for each input, and the values of some conditions.
type Choice = (Vec<Interval>, Vec<(NodeId, bool)>);

/// The cases of one output. Each is given by the ranges under its conditions, which decide every
/// branch that the output depends on.
pub struct Cases<'a> {
    graph: &'a Graph,
    output: Output,
    pending: Vec<Choice>,
}

/// One step through the cases.
pub enum Visit {
    /// A case.
    Case(Computed),
    /// A choice of branches that is impossible, returns nothing, or has branches still to choose.
    Nothing,
}

impl<'a> Cases<'a> {
    pub fn new(graph: &'a Graph, output: Output) -> Self {
        let returned: Vec<_> = output.when.map(|when| (when, true)).into_iter().collect();
        let boxes = boxes(graph, output.value).into_iter();
        Self { graph, output, pending: boxes.map(|inputs| (inputs, returned.clone())).collect() }
    }

    /// The outermost branch that the output depends on and that `computed` leaves open.
    fn open_branch(&self, computed: &Computed) -> Option<NodeId> {
        let mut live = vec![false; self.output.value + 1];
        live[self.output.value] = true;
        for id in (0..live.len()).rev() {
            match self.graph.nodes[id].op {
                _ if !live[id] => {}
                Op::Select(condition, a, b) => match computed.truth(condition) {
                    Some(value) => live[if value { a } else { b }] = true,
                    None => return Some(condition),
                },
                op => op.operands().for_each(|operand| live[operand] = true),
            }
        }
        None
    }

    /// The first open comparison in an open condition.
    fn open_comparison(&self, computed: &Computed, mut condition: NodeId) -> NodeId {
        loop {
            let op = self.graph.nodes[condition].op;
            let next = match op {
                Op::Select(inner, a, b) => {
                    Some(computed.truth(inner).map_or(inner, |value| if value { a } else { b }))
                }
                Op::And(..) | Op::Or(..) | Op::Not(_) => {
                    op.operands().find(|&part| computed.truth(part).is_none())
                }
                _ => None,
            };
            match next.filter(|&next| computed.truth(next).is_none()) {
                Some(next) => condition = next,
                None => return condition,
            }
        }
    }
}

impl Iterator for Cases<'_> {
    type Item = Visit;

    fn next(&mut self) -> Option<Visit> {
        let (inputs, choices) = self.pending.pop()?;
        let Some(computed) = Computed::within(self.graph, &inputs, &choices) else {
            return Some(Visit::Nothing);
        };
        let Some(branch) = self.open_branch(&computed) else { return Some(Visit::Case(computed)) };
        let comparison = self.open_comparison(&computed, branch);
        let with = |value| (inputs.clone(), [&choices[..], &[(comparison, value)]].concat());
        self.pending.extend([false, true].map(with));
        Some(Visit::Nothing)
    }
}
