//! The loss of what Rust computes: min(dist, 1) / (κ̃ u).

use super::ball::{Ball, Failure, NOTHING, Outcome, log_sum};
use super::evaluate::Exact;
use super::{SETTLED_BITS, at_rising_precision};
use crate::eval::Metric;
use crate::ir::graph::{InputKind, NodeId};

/// Beyond this precision, what still widens κ is taken to be a kink, which none would narrow.
const KINK_BITS: f64 = 256.0;

/// The loss at one input.
#[derive(Clone, Copy, Debug)]
pub struct Measure {
    /// A lower bound on the loss.
    pub loss: f64,
    /// An upper bound on κ.
    pub condition: f64,
    /// The entry of the graph's outputs that is furthest from its exact value.
    pub output: usize,
    /// That exact value.
    pub exact: f64,
}

impl Exact<'_> {
    /// The loss of the floats `computed`, one for each node. It is undefined if it cannot reach
    /// `floor`, so that κ is not worked out in vain.
    pub fn measure(&self, metric: Metric, computed: &[f64], floor: f64) -> Outcome<Measure> {
        if self.is_tied && !metric.is_demand {
            Err(Failure::Undefined)
        } else {
            self.measure_on_branch(metric, computed, floor)
        }
    }

    /// The same with the κ of the branches taken, even at a tie.
    pub fn measure_on_branch(
        &self,
        metric: Metric,
        computed: &[f64],
        floor: f64,
    ) -> Outcome<Measure> {
        let (distance, output) = self.deviation(metric, computed)?;
        let loss = |condition| distance / metric.unit(self.graph.format, condition);
        let mut results: Vec<_> = match output < self.graph.flags {
            true => vec![self.graph.outputs[output].value],
            false => self.returned().skip(self.graph.flags).flatten().collect(),
        };
        if loss(0.0) < floor || results.is_empty() {
            return Err(Failure::Undefined);
        }
        let exact = self.operand(self.graph.outputs[output].value)?.nearest();
        let condition = self.condition(metric, &self.arguments(), &results, true);
        if metric.is_demand {
            let condition = condition.map_or(f64::NAN, |condition| condition.bound);
            return Ok(Measure { loss: loss(0.0), condition, output, exact });
        }
        let condition = condition?;
        if !condition.is_sharp && self.arithmetic.bits() < KINK_BITS {
            return Err(Failure::Unsettled);
        }
        if metric.is_normwise && self.norm(&results) > NOTHING {
            results.clear();
        }
        results.retain(|&node| self.may_leave_zero(node));
        if !results.is_empty() && !self.stay_zero(&results, computed) {
            return Err(Failure::Undefined);
        }
        Ok(Measure { loss: loss(condition.bound), condition: condition.bound, output, exact })
    }

    /// A lower bound on min(dist, 1) for the floats `computed`, and the output that adds most to it.
    pub fn deviation(&self, metric: Metric, computed: &[f64]) -> Outcome<(f64, usize)> {
        let floats: Vec<_> = self.returned().skip(self.graph.flags).flatten().collect();
        let norm = metric.is_normwise.then(|| self.norm(&floats));
        let (mut total, mut worst) = (0f64, (-1.0, 0));
        for (index, (output, node)) in self.graph.outputs.iter().zip(self.returned()).enumerate() {
            if output.when.is_none_or(|when| computed[when] != 0.0) != node.is_some() {
                return Err(Failure::Undefined);
            }
            let Some(node) = node else { continue };
            let exact = self.operand(node)?;
            if exact.radius > norm.unwrap_or(exact.size()) - SETTLED_BITS {
                return Err(Failure::Unsettled);
            }
            if index < self.graph.flags && computed[node] != exact.nearest() {
                return Ok((1.0, index));
            }
            let distance = match self.error(node, computed[node]) {
                // The logarithms are good to far less than this slack.
                Some(error)
                    if metric.abs_tol > 0.0
                        && error.size() <= log_sum(metric.abs_tol.log2() + 1e-9, error.radius) =>
                {
                    0.0
                }
                Some(error)
                    if error.size() > NOTHING && (metric.is_demand || metric.is_normwise) =>
                {
                    (error.size() - norm.unwrap_or(exact.size())).exp2().min(1.0)
                }
                _ => self.distance(node, computed[node]),
            };
            // The centre is within 2^-64 of the value, and so at a distance of less than 2^-63.
            let distance = (distance - (1.0 - SETTLED_BITS).exp2()).max(0.0);
            total = if metric.is_demand && !metric.is_normwise {
                total.max(distance)
            } else {
                distance.hypot(total)
            };
            worst = if distance > worst.0 { (distance, index) } else { worst };
        }
        Ok((total.min(1.0), worst.1))
    }

    /// log₂ of the 2-norm of `nodes`.
    pub(super) fn norm(&self, nodes: &[NodeId]) -> f64 {
        let sizes = nodes.iter().filter_map(|&node| self.number(node)).map(Ball::size);
        sizes.fold(NOTHING, |sum, size| log_sum(sum, 2.0 * size)) / 2.0
    }

    /// min(1, |ln(computed / exact)|) for the centre of `node`; 1 across a change of sign or a NaN.
    pub fn distance(&self, node: NodeId, computed: f64) -> f64 {
        let (Some(exact), Some(error)) = (self.number(node), self.error(node, computed)) else {
            return 1.0;
        };
        if error.size == NOTHING {
            return 0.0;
        }
        let sign = if error.leans_negative() == exact.leans_negative() { 1.0 } else { -1.0 };
        // `min` turns the NaN of a change of sign into 1.
        (sign * (error.size - exact.size).exp2()).ln_1p().abs().min(1.0)
    }

    /// computed − exact, if both are numbers.
    pub fn error(&self, node: NodeId, computed: f64) -> Option<Ball> {
        let exact = self.number(node).filter(|_| computed.is_finite())?;
        self.arithmetic.sub(&Ball::exact(computed), exact).ok()
    }

    /// Whether `nodes` are exactly zero at two nearby inputs that bear no relation to the formula.
    ///
    /// An isolated zero has κ = ∞, while a function that is zero all around has κ = 0.
    fn stay_zero(&self, nodes: &[NodeId], computed: &[f64]) -> bool {
        [1.0, -1.0].into_iter().all(|direction: f64| {
            let inputs = self.graph.inputs.iter().enumerate().map(|(index, input)| {
                let change = direction * 1e-9 * (index as f64 + 1.0).sin();
                computed[input.node]
                    * if input.kind == InputKind::Float { 1.0 + change } else { 1.0 }
            });
            let are_zero = |exact: &Exact| {
                nodes
                    .iter()
                    .try_fold(true, |all, &node| Ok(all && exact.operand(node)?.signum()? == 0))
            };
            at_rising_precision(
                self.graph,
                &inputs.collect::<Vec<_>>(),
                self.arithmetic.budget,
                are_zero,
            ) == Some(true)
        })
    }
}
