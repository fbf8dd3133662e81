//! Decides, in high precision, whether a point is a witness.

use super::blame::{blame, split};
use super::probe::Probe;
use super::step::{Boundary, boundary};
use super::witness::{Cause, Witness};
use crate::eval::Metric;
use crate::eval::precise::{self, Budget, Exact, Failure, Measure, Outcome, at_rising_precision};
use crate::ir::graph::{Graph, NodeId, Op, Output};

/// A witness exceeds the limit by this factor, so that no other way of measuring it disagrees.
pub const MARGIN: f64 = 1.02;

/// The units of high precision that one judge may spend on a small graph.
const PRECISE_BUDGET: usize = 70_000;

/// The judge of one graph's points.
pub struct Judge<'a> {
    graph: &'a Graph,
    /// How errors are measured.
    pub metric: Metric,
    /// What is left for high precision.
    pub budget: Budget,
    /// The most that one point may take: an exact zero in disguise is never settled.
    share: usize,
}

impl<'a> Judge<'a> {
    /// A judge with a whole budget.
    pub fn new(graph: &'a Graph, metric: Metric) -> Self {
        Self::for_steps(graph, metric, graph.nodes.len())
    }

    /// The same, for the steps that `probe` runs.
    pub fn of(probe: &Probe<'a>) -> Self {
        Self::for_steps(probe.graph, probe.metric, probe.tape.steps.len())
    }

    fn for_steps(graph: &'a Graph, metric: Metric, steps: usize) -> Self {
        let units = PRECISE_BUDGET + 100 * steps;
        Self { graph, metric, budget: Budget::new(units), share: units / 5 }
    }

    /// What Rust computes for each node at `point`, if that lies in the domain.
    pub fn computed(&self, point: &[f64]) -> Option<Vec<f64>> {
        let mut values = vec![0.0; self.graph.nodes.len()];
        self.graph.evaluate(point, &mut values);
        (self.graph.admits(&values) && !self.may_overflow_an_integer(&values)).then_some(values)
    }

    /// Whether a rounded integer equals the rounded limit of its type, and so may be past it.
    fn may_overflow_an_integer(&self, values: &[f64]) -> bool {
        const LIMITS: [f64; 4] =
            [i64::MAX as f64, u64::MAX as f64, i128::MAX as f64, u128::MAX as f64];
        self.graph.nodes.iter().any(|node| {
            matches!(node.op, Op::Compare(_, a, b) if values[a] == values[b] && LIMITS.contains(&values[b].abs()))
        })
    }

    /// The witness at `point` of a fault that Rust's own values show, whatever the exact ones are.
    pub fn observed(&self, point: Vec<f64>, node: NodeId, cause: Cause) -> Option<Witness> {
        let (values, outputs) = (self.computed(&point)?, &self.graph.outputs);
        let is_returned = |output: &Output| output.when.is_none_or(|when| values[when] != 0.0);
        let output = outputs.iter().position(is_returned).unwrap_or(0);
        let computed = outputs.get(output).map_or(f64::NAN, |output| values[output.value]);
        let exact = precise::values(self.graph, &point).and_then(|all| all.get(output).copied());
        let (exact, loss, condition) = (exact.unwrap_or(f64::NAN), f64::NAN, f64::NAN);
        Some(Witness {
            inputs: point,
            output,
            choice: None,
            is_benign: false,
            computed,
            exact,
            loss,
            condition,
            node,
            cause,
        })
    }

    /// The witness at `point`, if the split at `node`'s operands has too large an excess factor.
    pub fn split(&self, point: &[f64], node: NodeId) -> Option<Witness> {
        let computed = self.computed(point)?;
        self.read_exact(point, |exact, _| {
            let measure = exact.measure(self.metric, &computed, 0.0)?;
            let split = split(self.graph, exact, self.metric, node, measure.condition, None)?;
            let is_witness = split.excess > MARGIN * self.metric.max_loss;
            Ok(is_witness
                .then(|| self.witness(point, &computed, measure, node, Cause::Split(split))))
        })?
    }

    /// What `read` makes of the exact values at `point`, within the budget.
    pub fn read_exact<T>(
        &self,
        point: &[f64],
        read: impl Fn(&Exact, &Budget) -> Outcome<T>,
    ) -> Option<T> {
        self.budget.lend(self.share, |budget| {
            at_rising_precision(self.graph, point, budget, |exact| read(exact, budget))
        })
    }

    /// The witness at `point`, if its loss is above the limit.
    pub fn spoiled(&self, point: &[f64]) -> Option<Witness> {
        let (computed, floor) = (self.computed(point)?, MARGIN * self.metric.max_loss);
        self.read_exact(point, |exact, budget| {
            let measure = exact.measure(self.metric, &computed, floor)?;
            if measure.loss.is_nan() || measure.loss <= floor {
                return Err(Failure::Undefined);
            }
            let (node, cause) = blame(self.graph, exact, self.metric, &computed, &measure);
            // 0 · ∞ at an exact cancellation is a coincidence: every input nearby is far more sensitive.
            let is_range = matches!(cause, Cause::Overflow | Cause::Underflow);
            if is_range && (0..computed.len()).any(|node| exact.may_leave_zero(node)) {
                return Err(Failure::Undefined);
            }
            let flipped = (cause == Cause::Flip).then_some(node);
            for crossing in flipped.into_iter().chain(self.undefined_steps(exact, &computed)) {
                if !self.metric.is_demand && self.is_excused(exact, &computed, crossing)? {
                    return Err(Failure::Undefined);
                }
            }
            // Without a budget every error looks total, so the blame would be a guess.
            if budget.is_spent() {
                return Err(Failure::Undefined);
            }
            Ok(self.witness(point, &computed, measure, node, cause))
        })
    }

    /// The operations that rounding has put on a pole, or beyond the edge of where they are defined.
    fn undefined_steps(&self, exact: &Exact, computed: &[f64]) -> Vec<NodeId> {
        let is_undefined = |&node: &NodeId| {
            let op = self.graph.nodes[node].op;
            let is_on_pole = |Boundary { terms, level, .. }| computed[terms[0].0] == level;
            !computed[node].is_finite()
                && exact.number(node).is_some()
                && op.operands().all(|operand| computed[operand].is_finite())
                && boundary(op, |a| computed[a])
                    .is_some_and(|edge| computed[node].is_nan() || is_on_pole(edge))
        };
        (0..computed.len()).filter(is_undefined).collect()
    }

    /// Crossing a boundary is no witness if an accepted change of the inputs crosses it in real
    /// arithmetic too: then the result is right for a nearby input, as a backward stable one is.
    fn is_excused(&self, exact: &Exact, computed: &[f64], node: NodeId) -> Outcome<bool> {
        let crossed = boundary(self.graph.nodes[node].op, |operand| computed[operand]);

        let Some(Boundary { terms, level, leeway }) = crossed else { return Ok(true) };
        Ok(exact.distance_to(self.metric, &terms, level)?
            <= leeway.max(self.metric.radius(self.graph.format)))
    }

    /// The witness of a loss that `node` is guilty of.
    pub fn witness(
        &self,
        point: &[f64],
        computed: &[f64],
        measure: Measure,
        node: NodeId,
        cause: Cause,
    ) -> Witness {
        let Measure { loss, condition, output, exact } = measure;
        let computed = computed[self.graph.outputs[output].value];
        Witness {
            inputs: point.to_vec(),
            output,
            choice: None,
            is_benign: false,
            computed,
            exact,
            loss,
            condition,
            node,
            cause,
        }
    }
}
