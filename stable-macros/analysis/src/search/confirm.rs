//! Decides, in high precision, whether a point is a witness.

use super::blame::{blame, split};
use super::found::{Cause, Witness};
use super::overflow::inner_range;
use super::step::deciding_terms;
use crate::graph::{Graph, NodeId};
use crate::precise::{Budget, Exact, Failure, Measure, Outcome, settle};

/// A witness exceeds the limit by this factor, so that no other way of measuring it disagrees.
pub const MARGIN: f64 = 1.02;

/// The judge of one graph's points.
pub struct Judge<'a> {
    graph: &'a Graph,
    max_loss: f64,
    /// What is left for high precision.
    pub budget: Budget,
}

impl<'a> Judge<'a> {
    /// A judge with a budget of so many units.
    pub fn new(graph: &'a Graph, max_loss: f64, units: usize) -> Self {
        Self { graph, max_loss, budget: Budget::new(units) }
    }

    /// What Rust computes for each node at `point`, if that lies in the domain.
    pub fn computed(&self, point: &[f64]) -> Option<Vec<f64>> {
        let mut values = vec![0.0; self.graph.nodes.len()];
        self.graph.evaluate(point, &mut values);
        self.graph.admits(&values).then_some(values)
    }

    /// The witness at `point`, if rounding costs more than the limit there.
    pub fn unstable(&self, point: &[f64]) -> Option<Witness> {
        self.spoiled(point)
            .filter(|witness| !matches!(witness.cause, Cause::Overflow | Cause::Underflow))
    }

    /// The witness at `point`, if leaving the range does, though the result is well inside it.
    pub fn overflow(&self, point: &[f64]) -> Option<Witness> {
        self.spoiled(point).filter(|witness| {
            matches!(witness.cause, Cause::Overflow | Cause::Underflow)
                && witness.exact.abs().log2().abs() <= inner_range(self.graph.format)
        })
    }

    /// The witness at `point`, if the split at `node`'s operands has too large an excess factor.
    pub fn incompatible(&self, point: &[f64], node: NodeId) -> Option<Witness> {
        let computed = self.computed(point)?;
        settle(self.graph, point, &self.budget, |exact| {
            let measure = exact.measure(&computed, 0.0)?;
            let split = split(self.graph, exact, node, measure.condition, None)?;
            let is_witness = split.excess > MARGIN * self.max_loss;
            Ok(is_witness
                .then(|| self.witness(point, &computed, measure, node, Cause::Split(split))))
        })?
    }

    fn spoiled(&self, point: &[f64]) -> Option<Witness> {
        let (computed, floor) = (self.computed(point)?, MARGIN * self.max_loss);
        settle(self.graph, point, &self.budget, |exact| {
            let measure = exact.measure(&computed, floor)?;
            if measure.loss.is_nan() || measure.loss <= floor {
                return Err(Failure::Undefined);
            }
            let (node, cause) = blame(self.graph, exact, &computed, &measure);
            // Without a budget every error looks total, so the blame would be a guess.
            if self.budget.is_spent()
                || (cause == Cause::Flip && self.is_flip_excused(exact, node)?)
            {
                return Err(Failure::Undefined);
            }
            Ok(self.witness(point, &computed, measure, node, cause))
        })
    }

    /// A flip is no witness if an accepted change of the inputs flips it in real arithmetic too:
    /// then the result is right for a nearby input, and any code for that jump does the same.
    fn is_flip_excused(&self, exact: &Exact, node: NodeId) -> Outcome<bool> {
        let Some(terms) = deciding_terms(self.graph.nodes[node].op) else { return Ok(true) };
        Ok(exact.distance_to_zero(&terms)? <= self.max_loss * self.graph.format.roundoff())
    }

    fn witness(
        &self,
        point: &[f64],
        computed: &[f64],
        measure: Measure,
        node: NodeId,
        cause: Cause,
    ) -> Witness {
        let Measure { loss, condition, output, exact } = measure;
        let computed = computed[self.graph.outputs[output].value];
        Witness { inputs: point.to_vec(), output, computed, exact, loss, condition, node, cause }
    }
}
