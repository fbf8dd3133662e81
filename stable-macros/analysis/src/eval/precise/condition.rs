//! Condition numbers: the spectral norm of the matrix of relative derivatives.

use super::ball::{Ball, Failure, NOTHING, Outcome, log_sum};
use super::evaluate::Exact;
use crate::eval::Metric;
use crate::ir::graph::{InputKind, NodeId, Op};
use std::collections::{BTreeMap, BTreeSet};

/// The squarings of the Gram matrix. They leave the norm too large by at most n^(1/2048).
const SQUARINGS: i32 = 10;
/// The largest Gram matrix that is squared; beyond it the bound is the Frobenius norm.
const GRAM_LIMIT: usize = 32;

/// A condition number.
#[derive(Clone, Copy, Debug)]
pub struct Condition {
    /// An upper bound on it, with the worst side of each kink.
    pub bound: f64,
    /// Whether the radii add next to nothing to that bound.
    pub is_sharp: bool,
}

/// Which nodes are taken as independent, and which change when those do.
struct Roles {
    is_source: Vec<bool>,
    moves: Vec<bool>,
    /// What the change of each source is relative to, if not to itself.
    scales: BTreeMap<NodeId, Ball>,
}

impl Exact<'_> {
    /// The float inputs' nodes.
    pub fn arguments(&self) -> Vec<NodeId> {
        let floats = self.graph.inputs.iter().filter(|input| input.kind == InputKind::Float);
        floats.map(|input| input.node).collect()
    }

    /// κ of the map from the nodes `from`, taken as independent, to the nodes `to`.
    ///
    /// It is undefined where it may be infinite: on a jump, and where a slope is. A zero among
    /// `to` adds nothing if its derivatives are zero, as in the paper's formula; that is right
    /// only if it is zero nearby too, which the caller must see to. `is_result` says that `to` is
    /// the function's result, which has one norm.
    pub fn condition(
        &self,
        metric: Metric,
        from: &[NodeId],
        to: &[NodeId],
        is_result: bool,
    ) -> Outcome<Condition> {
        if self.is_on_edge {
            return Err(Failure::Undefined);
        }
        let (roles, scales) = (self.roles(metric, from), self.scales(metric, to, is_result));
        let (mut rows, mut squared_slack) = (Vec::new(), 0.0);
        // A node that is handed on gives a row of the identity. Many of those are bounded together.
        let handed_on: BTreeSet<_> =
            to.iter().copied().filter(|&node| roles.is_source[node]).collect();
        let mut identity = if handed_on.len() > GRAM_LIMIT { handed_on } else { BTreeSet::new() };
        let identity_norm = if identity.is_empty() { 0.0 } else { 1.0 };
        for &target in to.iter().filter(|target| !identity.remove(target)) {
            let mut row = BTreeMap::new();
            for (source, change) in self.changes(&roles, &[(target, 1.0)])? {
                let relative = if change.is_zero() {
                    change
                } else {
                    self.arithmetic
                        .div(&change, scales.get(&target).map_or(self.operand(target), Ok)?)?
                };
                row.insert(source, relative.nearest());
                squared_slack += (2.0 * relative.radius).exp2();
            }
            rows.push(row);
        }
        // ‖A + E‖₂ ≤ ‖A‖₂ + ‖E‖_F.
        let (norm, slack) = (spectral_norm(&rows, from).hypot(identity_norm), squared_slack.sqrt());
        Ok(Condition { bound: norm + slack, is_sharp: slack <= 1e-4 * (1.0 + norm) })
    }

    /// Σ weight · node over `terms`, less `level`; and x times its derivative by each input x.
    pub fn gap(
        &self,
        metric: Metric,
        terms: &[(NodeId, f64)],
        level: f64,
    ) -> Outcome<(Ball, Vec<(NodeId, Ball)>)> {
        let mut sum = Ball::exact(-level);
        for &(node, weight) in terms {
            sum = self
                .arithmetic
                .add(&sum, &self.arithmetic.mul(self.operand(node)?, &Ball::exact(weight))?)?;
        }
        Ok((sum, self.changes(&self.roles(metric, &self.arguments()), terms)?))
    }

    /// An upper bound on the κ of `node` that lets no two slopes cancel, and so holds where one
    /// input stands for many.
    pub fn worst_condition(&self, node: NodeId) -> Outcome<f64> {
        // log₂ of how far each node can move.
        let mut reach = vec![NOTHING; node + 1];
        for id in (0..=node).filter(|&id| self.varies[id]) {
            let (Some(value), op) = (self.number(id), self.graph.nodes[id].op) else { continue };
            if let Op::Input(_) = op {
                reach[id] = value.most();
            } else if let Some(operand) = self.passes_on(id) {
                reach[id] = reach[operand];
            } else {
                for (position, operand) in op.operands().enumerate().filter(|it| self.varies[it.1])
                {
                    reach[id] =
                        log_sum(reach[id], self.slope(id, position)?.most() + reach[operand]);
                }
            }
        }
        if self.is_on_edge {
            Err(Failure::Undefined)
        } else {
            Ok((reach[node] - self.operand(node)?.least()?).exp2())
        }
    }

    /// To first order, the least relative change of the inputs that brings Σ weight · node to `level`.
    pub fn distance_to(&self, metric: Metric, terms: &[(NodeId, f64)], level: f64) -> Outcome<f64> {
        let (sum, changes) = self.gap(metric, terms, level)?;
        let speed =
            changes.iter().fold(NOTHING, |speed, (_, change)| log_sum(speed, 2.0 * change.most()))
                / 2.0;
        Ok(if speed == NOTHING { f64::INFINITY } else { (sum.size - speed).exp2() })
    }

    /// Whether `node` is zero here but is not bound to stay so.
    pub fn may_leave_zero(&self, node: NodeId) -> bool {
        self.varies[node] && self.number(node).is_some_and(Ball::is_zero)
    }

    /// For a normwise metric, the norm that each of `nodes` is measured in: that of its argument,
    /// or of the other nodes that are no inputs; or of them all, if they `are_one`.
    fn scales(&self, metric: Metric, nodes: &[NodeId], are_one: bool) -> BTreeMap<NodeId, Ball> {
        let mut groups: BTreeMap<Option<usize>, Vec<NodeId>> = BTreeMap::new();
        for &node in nodes.iter().filter(|_| metric.is_normwise) {
            let group = match self.graph.nodes[node].op {
                Op::Input(index) if !are_one => self.graph.inputs[index].parameter,
                _ => None,
            };
            groups.entry(group).or_default().push(node);
        }
        let mut scales = BTreeMap::new();
        for (group, members) in groups {
            // An element that the result does not read here still counts in its argument's norm.
            let size = match group {
                Some(_) => {
                    members.iter().fold(0f64, |norm, &node| norm.hypot(self.input(node))).log2()
                }
                None => self.norm(&members),
            };
            let norm = match size.is_finite() {
                true => Ball::exact((size - size.floor()).exp2()).scaled(size.floor() as isize),
                false => Ball::exact(0.0),
            };
            scales.extend(members.into_iter().map(|node| (node, norm.clone())));
        }
        scales
    }

    fn roles(&self, metric: Metric, from: &[NodeId]) -> Roles {
        let mut roles = Roles {
            scales: self.scales(metric, from, false),
            is_source: vec![false; self.varies.len()],
            moves: vec![false; self.varies.len()],
        };
        from.iter().for_each(|&node| roles.is_source[node] = true);
        for (id, node) in self.graph.nodes.iter().enumerate() {
            roles.moves[id] = match (self.number(id), self.passes_on(id)) {
                (None, _) => false,
                (Some(value), _) if roles.is_source[id] => {
                    !roles.scales.get(&id).unwrap_or(value).is_zero()
                }
                (_, Some(operand)) => roles.moves[operand],
                _ => self.can_vary(node.op, &roles.moves),
            };
        }
        roles
    }

    /// x ∂y/∂x for each source x that y depends on, where y is Σ weight · node over `terms`.
    fn changes(&self, roles: &Roles, terms: &[(NodeId, f64)]) -> Outcome<Vec<(NodeId, Ball)>> {
        let mut adjoints: BTreeMap<_, _> =
            terms.iter().map(|&(node, weight)| (node, Ball::exact(weight))).collect();
        let mut changes = Vec::new();
        while let Some((node, adjoint)) = adjoints.pop_last() {
            if roles.is_source[node] {
                let scale = roles.scales.get(&node).map_or(self.operand(node), Ok)?;
                changes.push((node, self.arithmetic.mul(&adjoint, scale)?));
            }
            if !roles.moves[node] || roles.is_source[node] {
                continue;
            }
            let passed = self.passes_on(node);
            for (position, operand) in self.graph.nodes[node].op.operands().enumerate() {
                let term = match passed {
                    _ if !roles.moves[operand] => continue,
                    Some(passed) if passed != operand => continue,
                    Some(_) => adjoint.clone(),
                    None => self.arithmetic.mul(&adjoint, &self.slope(node, position)?)?,
                };
                let sum = match adjoints.get(&operand) {
                    Some(sum) => self.arithmetic.add(sum, &term)?,
                    None => term,
                };
                adjoints.insert(operand, sum);
            }
        }
        Ok(changes)
    }

    /// The derivative of `node` by its operand at `position`.
    pub fn slope(&self, node: NodeId, position: usize) -> Outcome {
        let value = self.operand(node)?;
        match self.graph.nodes[node].op {
            Op::Unary(op, a) => self.arithmetic.slope(op, self.operand(a)?, value),
            Op::Binary(crate::math::op::Binary::Powi, ..) if position == 1 => Ok(Ball::exact(0.0)),
            Op::Binary(op, a, b) => {
                let values = [self.operand(a)?, self.operand(b)?, value];
                self.arithmetic.partial(op, position == 0, values)
            }
            Op::MulAdd(a, b, _) if position < 2 => self.operand([b, a][position]).cloned(),
            _ => Ok(Ball::exact(1.0)),
        }
    }
}

/// An upper bound on the largest singular value, up to the rounding of `f64`.
///
/// For the Gram matrix G of order n, trace(Gᵏ)^(1/k) is from 1 to n^(1/k) times its norm.
fn spectral_norm(rows: &[BTreeMap<NodeId, f64>], columns: &[NodeId]) -> f64 {
    let frobenius =
        rows.iter().flat_map(BTreeMap::values).fold(0.0, |norm: f64, &entry| norm.hypot(entry));
    let width = columns.len();
    let order = rows.len().min(width);
    if !(2..=GRAM_LIMIT).contains(&order) || !frobenius.is_normal() {
        return frobenius;
    }
    let at = |row: usize, column: usize| rows[row].get(&columns[column]).copied().unwrap_or(0.0);
    let entry = |i: usize, k: usize| if order == width { at(k, i) } else { at(i, k) } / frobenius;
    let length = rows.len().max(width);
    let mut factor: Vec<f64> =
        (0..order * length).map(|at| entry(at / length, at % length)).collect();
    let mut norm = frobenius;
    for step in 0..=SQUARINGS {
        // With its Frobenius norm 1, the factor gives a Gram matrix of trace 1.
        let gram = gram(&factor, order);
        let size = gram.iter().map(|entry| entry * entry).sum::<f64>().sqrt();
        norm *= size.powf(0.5f64.powi(step + 1));
        factor = gram.iter().map(|entry| entry / size).collect();
    }
    norm
}

/// A Aᵀ, for the matrix A with `order` rows laid end to end.
fn gram(matrix: &[f64], order: usize) -> Vec<f64> {
    let length = matrix.len() / order;
    let product = |at: usize| {
        let (first, second) = (at / order * length, at % order * length);
        let (mut sum, mut k) = (0.0, 0);
        while k < length {
            sum += matrix[first + k] * matrix[second + k];
            k += 1;
        }
        sum
    };
    (0..order * order).map(product).collect()
}
