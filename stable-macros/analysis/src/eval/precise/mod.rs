//! A graph's exact value, branches and condition number, in high precision.
//!
//! Every number is a ball that is certain to hold the real one, so an answer is never a guess:
//! where a ball is too wide to settle the question, the precision rises, and in the end there is
//! no answer.

mod condition;
mod evaluate;
mod loss;
mod separation;
#[cfg(test)]
mod tests;

pub(crate) use arithmetic::{Budget, EXPONENT_LIMIT};
pub(crate) use ball::{Ball, Failure, Outcome};
pub(crate) use evaluate::Exact;
pub(crate) use loss::Measure;

use super::Metric;
use crate::ir::graph::Graph;
use arithmetic::Arithmetic;
use stable_runtime::__private::precise::{arithmetic, ball};

/// The precisions tried. The last holds any sum of two floats exactly.
const LADDER: [usize; 5] = [128, 256, 512, 1152, 2304];
/// A value is settled when it is known to so many bits.
const SETTLED_BITS: f64 = 64.0;
/// The budget of one call of a public function.
const CALL_BUDGET: usize = 40_000;

/// Each output's exact value at `inputs`, within one unit in the last place of an `f64`; NaN for
/// an output that is not returned there.
///
/// `None` if the function is undefined there, or the precision allowed does not settle it.
pub fn values(graph: &Graph, inputs: &[f64]) -> Option<Vec<f64>> {
    at_rising_precision(graph, inputs, &Budget::new(CALL_BUDGET), |exact| {
        let value = |node| match exact.operand(node)? {
            ball if ball.is_within(SETTLED_BITS) || ball.most() < -1080.0 => Ok(ball.nearest()),
            _ => Err(Failure::Unsettled),
        };
        exact.returned().map(|node| node.map_or(Ok(f64::NAN), value)).collect()
    })
}

/// The loss at `inputs`, rounded down; `None` where the function is undefined, κ may be infinite,
/// or the precision allowed does not settle it.
pub fn loss(graph: &Graph, inputs: &[f64]) -> Option<f64> {
    measure(graph, inputs).map(|measure| measure.loss)
}

/// An upper bound on κ at `inputs`, which is sharp except at a kink; `None` as for [`loss()`].
pub fn condition(graph: &Graph, inputs: &[f64]) -> Option<f64> {
    measure(graph, inputs).map(|measure| measure.condition)
}

fn measure(graph: &Graph, inputs: &[f64]) -> Option<Measure> {
    let mut computed = vec![0.0; graph.nodes.len()];
    graph.evaluate(inputs, &mut computed);
    at_rising_precision(graph, inputs, &Budget::new(CALL_BUDGET), |exact| {
        exact.measure(Metric::relative(f64::INFINITY), &computed, 0.0)
    })
}

/// What `read` makes of the graph's exact values, at the first precision that settles it.
pub(crate) fn at_rising_precision<T>(
    graph: &Graph,
    inputs: &[f64],
    budget: &Budget,
    mut read: impl FnMut(&Exact) -> Outcome<T>,
) -> Option<T> {
    let mut attempts = LADDER.into_iter().map(|bits| {
        Exact::new(graph, inputs, Arithmetic::new(bits, budget)).and_then(|exact| read(&exact))
    });
    attempts.find(|outcome| !matches!(outcome, Err(Failure::Unsettled)))?.ok()
}
