//! Splits an output by its branches, into cases that are each one formula, and by the sizes of the
//! integers that it casts.

use crate::graph::{Graph, InputKind, NodeId, Op, Output};
use crate::interval::Interval;
use crate::op::Unary;
use crate::ranges::Computed;

/// Each integer that is split triples the work.
const MOST_INTEGERS: usize = 2;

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
        let boxes = by_size(graph, output.value).into_iter();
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

/// Boxes that cover the inputs. An integer whose cast may round is small in one, where the cast is
/// exact, and in the others too large for `n as f64 - 1.0` to cancel.
fn by_size(graph: &Graph, result: NodeId) -> Vec<Vec<Interval>> {
    let mut boxes = vec![graph.inputs.iter().map(|input| input.range).collect::<Vec<_>>()];
    let is_fixed = |index: &usize| graph.inputs[*index].kind != InputKind::Float;
    let integers: Vec<_> = (0..graph.inputs.len()).filter(is_fixed).collect();
    let domain = (!integers.is_empty()).then(|| Computed::on_domain(graph)).flatten();
    let Some(Computed { ranges, .. }) = domain else { return boxes };
    let needed = graph.reachable([result]);
    let casts = (0..needed.len()).filter(|&id| {
        needed[id]
            && matches!(graph.nodes[id].op, Op::Unary(Unary::Convert, _))
            && ranges[id].magnitude() >= 1.0 / graph.nodes[id].format.roundoff()
            && graph.rounding(id, |operand| ranges[operand]).result > 0.0
    });
    let is_cast = graph.reachable(casts);
    // Even the square of a small one is exact.
    let small = Interval::symmetric((0.5 / graph.format.roundoff()).sqrt().floor());
    let large = Interval::new(small.hi, f64::INFINITY);
    let cast = integers.into_iter().filter(|&index| is_cast[graph.inputs[index].node]);
    for index in cast.take(MOST_INTEGERS) {
        let whole = ranges[graph.inputs[index].node];
        let parts = [-large, large, small].map(|part| part.meet(whole));
        let split = |inputs: &Vec<Interval>| {
            parts.map(|part| [&inputs[..index], &[part], &inputs[index + 1..]].concat())
        };
        boxes = boxes.iter().flat_map(split).filter(|inputs| !inputs[index].is_empty()).collect();
    }
    boxes
}
