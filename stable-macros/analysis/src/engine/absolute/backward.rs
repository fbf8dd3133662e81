//! Weighs each node's rounding by the derivative of the result, on one box.

use super::NoBound;
use super::forward::{Pass, offset};
use crate::ir::graph::NodeId;
use crate::math::interval::{Interval, add_up, mul_up};

/// Bounds the error on boxes.
pub(super) struct Bounder<'a> {
    pub pass: Pass<'a>,
    /// The constants that their floats do not hold, each with computed − exact.
    inexact: Vec<(NodeId, Interval)>,
    derivatives: Vec<Interval>,
}

impl<'a> Bounder<'a> {
    pub fn new(pass: Pass<'a>) -> Self {
        let offsets = (0..pass.values.len()).map(|id| (id, offset(pass.graph, id)));
        let inexact = offsets.filter(|&(_, offset)| offset != Interval::ZERO).collect();
        Self { derivatives: vec![Interval::ZERO; pass.values.len()], pass, inexact }
    }

    /// A bound on the error of every output, for inputs in `inputs`.
    pub fn bound(&mut self, inputs: &[Interval]) -> Result<f64, NoBound> {
        self.pass.run(inputs);
        let (graph, values) = (self.pass.graph, &self.pass.values);
        let mut outputs = Vec::with_capacity(graph.outputs.len());
        for output in &graph.outputs {
            let (value, when) = (&values[output.value], output.when.map(|when| &values[when]));
            if when.is_some_and(|when| when.range == Interval::ZERO) {
                continue;
            }
            if let Some(fault) = when.and_then(|when| when.fault).or(value.fault) {
                return Err(NoBound::Singular(fault));
            }
            if when.is_some_and(|when| when.error > 0.0) {
                return Err(NoBound::Shape);
            }
            if !value.range.is_bounded() || value.error == f64::INFINITY {
                return Err(NoBound::Singular(output.value));
            }
            outputs.push((value.error, output.value));
        }
        outputs.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut largest = 0.0;
        for (rank, (error, node)) in outputs.into_iter().enumerate() {
            if error <= largest {
                break;
            }
            // A sweep for each of very many outputs would take quadratic time.
            let may_sweep = rank == 0 || self.pass.steps < self.pass.step_limit;
            largest = if may_sweep { error.min(self.sweep(node)) } else { error }.max(largest);
        }
        Ok(largest)
    }

    /// Σ |∂output/∂v| · (error entering at v); the constants' errors keep their signs.
    fn sweep(&mut self, output: NodeId) -> f64 {
        let (nodes, values) = (&self.pass.graph.nodes[..], &self.pass.values[..]);
        let (order, derivatives) = (&self.pass.order[..], &mut self.derivatives[..]);
        derivatives[output] = Interval::ONE;
        let (mut total, mut position) = (0.0, order.len());
        while position > 0 {
            position -= 1;
            let id = order[position];
            let derivative = derivatives[id];
            if derivative.lo == 0.0 && derivative.hi == 0.0 {
                continue;
            }
            derivatives[id] = Interval::ZERO;
            let value = &values[id];
            total = add_up(total, mul_up(derivative.magnitude(), value.entering));
            let Some(slopes) = &value.slopes else { continue };
            let (operands, mut count) = nodes[id].op.operand_array();
            while count > 0 {
                count -= 1;
                let (operand, slope) = (operands[count], slopes[count]);
                if values[operand].error == 0.0 {
                    continue;
                }
                let is_one = slope.lo == 1.0 && slope.hi == 1.0;
                let (old, share) =
                    (derivatives[operand], if is_one { derivative } else { derivative * slope });
                derivatives[operand] =
                    if old.lo == 0.0 && old.hi == 0.0 { share } else { old + share };
            }
        }
        let mut constants = Interval::ZERO;
        for &(id, offset) in &self.inexact {
            constants =
                constants + std::mem::replace(&mut derivatives[id], Interval::ZERO) * offset;
        }
        self.pass.steps += order.len() / 2;
        add_up(total, constants.magnitude())
    }
}
