//! Splits the inputs whose size decides whether a step rounds.

use crate::eval::ranges::Computed;
use crate::eval::rounding::REWRITTEN_BASES;
use crate::ir::graph::{Graph, Input, InputKind, NodeId, Op};
use crate::math::interval::Interval;
use crate::math::op::{Binary, Unary};

/// Each input that is split triples the work.
const MOST_SPLITS: usize = 2;

/// Boxes, with a range for each input, that cover the domain.
pub fn boxes(graph: &Graph, result: NodeId) -> Vec<Vec<Interval>> {
    let mut boxes = vec![graph.inputs.iter().map(|input| input.range).collect::<Vec<_>>()];
    for (index, middle) in middles(graph, result).into_iter().take(MOST_SPLITS) {
        let below = Interval::new(f64::NEG_INFINITY, middle.lo);
        let parts = [below, Interval::new(middle.hi, f64::INFINITY), middle];
        let split = |inputs: &Vec<Interval>| {
            parts.map(|part| {
                let mut inputs = inputs.clone();
                inputs[index] = inputs[index].meet(part);
                inputs
            })
        };
        boxes = boxes.iter().flat_map(split).filter(|inputs| !inputs[index].is_empty()).collect();
    }
    boxes
}

/// The inputs to split, each with the middle one of its three parts.
fn middles(graph: &Graph, result: NodeId) -> Vec<(usize, Interval)> {
    let needed = graph.reachable([result]);
    let is_step = |&id: &NodeId| {
        let op = graph.nodes[id].op;
        needed[id] && matches!(op, Op::Unary(Unary::Convert, _) | Op::Binary(Binary::Powf, ..))
    };
    let steps: Vec<_> = (0..needed.len()).filter(is_step).collect();
    let domain = (!steps.is_empty()).then(|| Computed::on_domain(graph)).flatten();
    let Some(Computed { ranges, .. }) = domain else { return Vec::new() };
    let (mut casts, mut bases) = (Vec::new(), Vec::new());
    for id in steps {
        let rounding = graph.rounding(id, |operand| ranges[operand]);
        let is_wide = ranges[id].magnitude() >= 1.0 / graph.nodes[id].format.roundoff();
        match graph.nodes[id].op {
            Op::Binary(_, base, _) if rounding.argument > 0.0 => bases.push(base),
            Op::Unary(..) if rounding.result > 0.0 && is_wide => casts.push(id),
            _ => {}
        }
    }
    let is_cast = graph.reachable(casts);
    // A small integer, and even its square, is cast exactly; with a large one `n as f64 - 1.0` does
    // not cancel. Only a middling base has its exponent rounded, and its logarithm is small.
    let small = Interval::symmetric((0.5 / graph.format.roundoff()).sqrt().floor());
    let middle = |(index, input): (usize, &Input)| match input.kind {
        InputKind::Float => {
            bases.contains(&input.node).then(|| (index, REWRITTEN_BASES.widened(0.5)))
        }
        _ => is_cast[input.node].then_some((index, small)),
    };
    graph.inputs.iter().enumerate().filter_map(middle).collect()
}
