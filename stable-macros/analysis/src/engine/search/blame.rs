//! Finds the operation that is guilty of a witness's loss.
//!
//! From the worst output it follows the operand that brings in most of the error, to where that
//! error is born. The guilty operation is the one on this path that multiplies it most.

use super::witness::{Cause, Split};
use crate::eval::Metric;
use crate::eval::precise::{Ball, Exact, Failure, Measure, Outcome};
use crate::ir::graph::{Graph, NodeId, Op};
use crate::math::interval::Interval;
use crate::math::op::{Binary, Unary};
use crate::math::primitive::{Primitive, Rounding};

/// An operand explains an error if it brings in at least 2 to the minus this of it.
const EXPLAINED_BITS: f64 = 3.0;

/// The guilty operation, and what goes wrong in it.
pub fn blame(
    graph: &Graph,
    exact: &Exact,
    metric: Metric,
    computed: &[f64],
    measure: &Measure,
) -> (NodeId, Cause) {
    let trail = Trail { graph, exact, computed };
    let mut node = graph.outputs[measure.output].value;
    let mut guilty = (0.0, node, false);
    loop {
        if let Some(cause) = trail.accident(node) {
            return cause;
        }
        let operand = trail.carrier(node);
        if operand.is_none() && trail.underflows(node) {
            return (node, Cause::Underflow);
        }
        let distance = |node: NodeId| exact.distance(node, computed[node]);
        let growth = distance(node) / operand.map_or(0.0, distance).max(graph.format.roundoff());
        if growth >= guilty.0 {
            guilty = (growth, node, operand.is_some());
        }
        let Some(operand) = operand else { break };
        node = operand;
    }
    let (_, node, amplifies) = guilty;
    if !amplifies {
        return (node, Cause::Inaccurate);
    }
    let unknown = |_| Split {
        operands: trail.rounded_operands(node),
        before: f64::NAN,
        after: f64::NAN,
        excess: f64::NAN,
    };
    let operands = Some(trail.rounded_operands(node));
    (
        node,
        Cause::Split(
            split(graph, exact, metric, node, measure.condition, operands).unwrap_or_else(unknown),
        ),
    )
}

/// The split at `node`'s operands, for a function of condition number `whole`. The first part also
/// hands on the arguments that the second still reads. `rounded` names the operands to show.
pub fn split(
    graph: &Graph,
    exact: &Exact,
    metric: Metric,
    node: NodeId,
    whole: f64,
    rounded: Option<Vec<NodeId>>,
) -> Outcome<Split> {
    let operands = distinct_operands(graph, node, |operand| {
        graph.exact_constant(operand).is_none() && exact.number(operand).is_some()
    });
    let results: Vec<NodeId> = exact.returned().skip(graph.flags).flatten().collect();
    let mut is_read = vec![false; graph.nodes.len()];
    results.iter().for_each(|&result| is_read[result] = true);
    for id in (0..graph.nodes.len()).rev() {
        if is_read[id] && exact.number(id).is_some() && !operands.contains(&id) {
            graph.nodes[id].op.operands().for_each(|operand| is_read[operand] = true);
        }
    }
    let arguments = exact.arguments();
    let handed_on =
        arguments.iter().filter(|&argument| is_read[*argument] && !operands.contains(argument));
    let middle: Vec<NodeId> = operands.iter().chain(handed_on).copied().collect();
    let (before, after) = (
        exact.condition(metric, &arguments, &middle, false)?,
        exact.condition(metric, &middle, &results, true)?,
    );
    if !(before.is_sharp && after.is_sharp) {
        return Err(Failure::Unsettled);
    }
    let (before, after) = (before.bound, after.bound);
    let is_computed = |operand: &NodeId| !matches!(graph.nodes[*operand].op, Op::Input(_));
    let operands = rounded.unwrap_or_else(|| operands.into_iter().filter(is_computed).collect());
    Ok(Split { operands, before, after, excess: (1.0 + before) * (1.0 + after) / (1.0 + whole) })
}

fn distinct_operands(graph: &Graph, node: NodeId, keep: impl Fn(NodeId) -> bool) -> Vec<NodeId> {
    let mut operands = Vec::new();
    for operand in graph.nodes[node].op.operands().filter(|&operand| keep(operand)) {
        if !operands.contains(&operand) {
            operands.push(operand);
        }
    }
    operands
}

/// A run in floats beside the same run in real numbers.
struct Trail<'a> {
    graph: &'a Graph,
    exact: &'a Exact<'a>,
    computed: &'a [f64],
}

impl Trail<'_> {
    /// log₂ |computed − exact|; −∞ for an error that cannot be told from none.
    fn error(&self, node: NodeId) -> f64 {
        match self.exact.error(node, self.computed[node]) {
            Some(error) if error.signum().is_ok() => error.size(),
            None if self.exact.number(node).is_some() => f64::INFINITY,
            _ => f64::NEG_INFINITY,
        }
    }

    /// The operands that have an error here, or that round in general and are exact here by luck.
    fn rounded_operands(&self, node: NodeId) -> Vec<NodeId> {
        distinct_operands(self.graph, node, |operand| {
            let rounding =
                self.graph.rounding(operand, |other| Interval::point(self.computed[other]));
            self.error(operand) > f64::NEG_INFINITY || rounding != Rounding::EXACT
        })
    }

    /// An overflow in `node`, or a flip that it follows.
    fn accident(&self, node: NodeId) -> Option<(NodeId, Cause)> {
        let (op, computed) = (self.graph.nodes[node].op, self.computed);
        let flipped = match op {
            Op::Select(condition, ..) => self.flipped(condition),
            _ => self.jumps(node).then_some(node),
        };
        if let Some(flipped) = flipped {
            // A comparison of a value that has left the range is that value's fault.
            let fault = self.graph.nodes[flipped]
                .op
                .operands()
                .find_map(|operand| self.range_fault(operand));
            return fault.or(Some((flipped, Cause::Flip)));
        }
        let is_first = !computed[node].is_finite()
            && op.operands().all(|operand| computed[operand].is_finite());
        let is_huge =
            self.exact.number(node)?.size() > self.graph.nodes[node].format.largest().log2() - 2.0;
        // std computes these two by formulas that overflow long before their results would.
        let is_formula =
            matches!(op, Op::Unary(Unary::Asinh | Unary::Acosh, _)) && computed[node].is_infinite();
        (is_first && (is_huge || is_formula)).then_some((node, Cause::Overflow))
    }

    /// The overflow or underflow that the error of `node` comes from, if it does.
    fn range_fault(&self, mut node: NodeId) -> Option<(NodeId, Cause)> {
        loop {
            let is_infinite =
                self.computed[node].is_infinite() && self.graph.constant(node).is_none();
            match self.carrier(node) {
                Some(operand)
                    if self.computed[operand].is_infinite()
                        && self.graph.constant(operand).is_none() =>
                {
                    node = operand
                }
                _ if is_infinite => return Some((node, Cause::Overflow)),
                Some(operand) => node = operand,
                None => return self.underflows(node).then_some((node, Cause::Underflow)),
            }
        }
    }

    fn underflows(&self, node: NodeId) -> bool {
        let (op, tiny) =
            (self.graph.nodes[node].op, self.graph.nodes[node].format.smallest_normal());
        let is_tiny = self.computed[node].abs() < tiny
            && self.exact.number(node).is_some_and(|value| value.size() < tiny.log2() + 4.0);
        // A sum of subnormal numbers is exact.
        is_tiny
            && self.error(node) > f64::NEG_INFINITY
            && !matches!(op, Op::Binary(Binary::Add | Binary::Sub, ..))
    }

    /// The comparison whose flip gives `condition` the wrong value, if it has that.
    fn flipped(&self, mut condition: NodeId) -> Option<NodeId> {
        let is_wrong = |node: NodeId| {
            self.exact.truth(node).is_some_and(|truth| truth != (self.computed[node] != 0.0))
        };
        while is_wrong(condition) {
            match self.graph.nodes[condition].op.operands().find(|&operand| is_wrong(operand)) {
                Some(operand) => condition = operand,
                None => return Some(condition),
            }
        }
        None
    }

    /// Whether rounding has carried the operands of `node` across one of its jumps.
    fn jumps(&self, node: NodeId) -> bool {
        let exact = |node: NodeId| self.exact.number(node).map_or(f64::NAN, Ball::nearest);
        let is_flipped = |node: NodeId| {
            self.exact.number(node).is_some_and(|value| {
                value.leans_negative() != self.computed[node].is_sign_negative()
            })
        };
        let gap = (self.computed[node] - exact(node)).abs();
        match self.graph.nodes[node].op {
            Op::Unary(Unary::Signum, a) | Op::Binary(Binary::Copysign, _, a) => is_flipped(a),
            Op::Binary(Binary::Atan2, y, x) => is_flipped(y) && exact(x) < 0.0,
            Op::Unary(op, _) if op.facts().is_staircase || op == Unary::Fract => gap > 0.5,
            Op::Binary(Binary::Rem | Binary::RemEuclid, _, b) => gap > 0.5 * exact(b).abs(),
            _ => false,
        }
    }

    /// The operand that brings in most of the error of `node`, unless that error is its own.
    fn carrier(&self, node: NodeId) -> Option<NodeId> {
        if let Some(operand) = self.exact.passes_on(node) {
            return Some(operand);
        }
        let (op, computed) = (self.graph.nodes[node].op, self.computed);
        // Far from the exact operands, the slopes at the computed ones may be much steeper.
        let computed_slopes = match op {
            Op::Unary(op, a) => [(op.facts().slope)(computed[a], computed[node]), 0.0, 0.0],
            Op::Binary(op, a, b) => {
                let (first, second) = op.slopes(computed[a], computed[b], computed[node]);
                [first, second, 0.0]
            }
            Op::MulAdd(a, b, _) => [computed[b], computed[a], 1.0],
            _ => [0.0; 3],
        };
        let shares = op.operands().enumerate().map(|(position, operand)| {
            let slope =
                self.exact.slope(node, position).map_or(f64::INFINITY, |slope| slope.most());
            let computed_slope = Some(computed_slopes[position]).filter(|slope| slope.is_finite());
            let slope = slope.max(computed_slope.unwrap_or(0.0).abs().log2());
            match self.error(operand) {
                error if error.is_infinite() => (error, operand),
                // No slope leads to a NaN or a pole: the operand that is furthest off does.
                _ if !computed[node].is_finite() => {
                    (self.exact.distance(operand, computed[operand]).log2(), operand)
                }
                error => (error + slope, operand),
            }
        });
        let (share, operand) = shares.max_by(|a, b| a.0.total_cmp(&b.0))?;
        let is_spoiled =
            !computed[node].is_finite() || self.exact.distance(operand, computed[operand]) > 0.1;
        let explains =
            share >= self.error(node) - EXPLAINED_BITS || (is_spoiled && !self.underflows(node));
        (share > f64::NEG_INFINITY && explains).then_some(operand)
    }
}
