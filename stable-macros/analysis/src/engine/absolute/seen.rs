//! Tries inputs for a large error, to set beside a bound that missed its target.

use super::{Seen, attainable};
use crate::eval::precise;
use crate::ir::graph::{Builder, Graph, Op};
use crate::math::constant::Constant;
use crate::math::interval::Interval;
use crate::math::op::Binary;

/// The nodes evaluated in high precision, over all points.
const STEPS: usize = 4000;
const MOST_POINTS: usize = 200;
/// The boxes that the points are spread over.
const BOXES: usize = 16;

/// The largest error at some points of the first of `boxes`.
pub(super) fn largest(graph: &Graph, boxes: &[Vec<Interval>]) -> Option<Seen> {
    let points = (STEPS / graph.nodes.len().max(1)).clamp(2, MOST_POINTS);
    let mut values = vec![0.0; graph.nodes.len()];
    let mut largest: Option<Seen> = None;
    for (turn, ranges) in boxes.iter().take(BOXES).cycle().take(points).enumerate() {
        let inputs = point(graph, ranges, turn);
        graph.evaluate(&inputs, &mut values);
        if let Some(error) =
            graph.admits(&values).then(|| error_at(graph, &inputs, &values)).flatten()
            && largest.as_ref().is_none_or(|seen| error > seen.error)
        {
            largest = Some(Seen { inputs, error });
        }
    }
    largest
}

/// The point at `turn` of a sequence that fills the box `ranges` evenly.
pub(super) fn point(graph: &Graph, ranges: &[Interval], turn: usize) -> Vec<f64> {
    let coordinate = |(index, range): (usize, &Interval)| {
        let stride =
            (index as f64 + 2.0).sqrt() * std::f64::consts::E + (index as f64 + 2.0).cbrt();
        let share = ((turn + 1) as f64 * stride).fract();
        attainable(graph, index, range.lo * (1.0 - share) + range.hi * share)
            .clamp(range.lo, range.hi)
    };
    ranges.iter().enumerate().map(coordinate).collect()
}

/// The largest |computed − exact| among the outputs, where the program computes `values`.
pub(super) fn error_at(graph: &Graph, inputs: &[f64], values: &[f64]) -> Option<f64> {
    // Subtracting in the graph keeps the digits that rounding the exact value would lose.
    let mut builder = Builder::resume(graph.clone());
    for (index, output) in graph.outputs.iter().enumerate() {
        let (node, computed) = (&graph.nodes[output.value], values[output.value]);
        let is_returned = output.when.is_none_or(|when| values[when] != 0.0);
        if is_returned && !computed.is_finite() {
            return precise::values(graph, inputs).map(|_| f64::INFINITY);
        }
        let computed = Constant::exact(if is_returned { computed } else { 0.0 });
        let computed = builder.constant(computed, node.format, &node.site);
        let error = Op::Binary(Binary::Sub, computed, output.value);
        builder.graph.outputs[index].value = builder.push(error, node.format, &node.site);
    }
    let errors = precise::values(&builder.graph, inputs)?;
    Some(errors.into_iter().map(f64::abs).fold(0.0, f64::max))
}
