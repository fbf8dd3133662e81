//! Follows one case from its inputs to its result, and lists what cannot be ruled out.

use super::step::{Step, is_defined, step};
use super::{Value, tiny};
use crate::engine::prove::roundings::Roundings;
use crate::eval::ranges::Computed;
use crate::ir::assumed::Assumptions;
use crate::ir::graph::{Graph, NodeId, Op};
use crate::math::format::Format;
use crate::math::interval::Interval;
use crate::math::op::{Binary, Comparison, Unary};
use crate::math::primitive::Primitive;
use stable_runtime::Assumption;

/// The comparisons between variables that each difference is matched against.
const MOST_ORDERS: usize = 32;

/// The nodes of one case that have been visited.
pub struct Trace<'a> {
    graph: &'a Graph,
    computed: Computed,
    assumptions: &'a mut Assumptions,
    roundings: Roundings,
    /// The comparisons whose outcome the case knows.
    orders: Vec<(Comparison, NodeId, NodeId)>,
    /// For each node, a size that a condition keeps it above.
    gaps: Vec<f64>,
    /// What is known of each float.
    pub values: Vec<Value>,
    pub(super) steps: Vec<Step>,
    /// A comparison that may flip, but only chooses the smaller or the larger of its sides.
    pub kinked: Option<NodeId>,
}

impl<'a> Trace<'a> {
    /// Starts on the case `computed`. What cannot be ruled out goes into `assumptions`.
    pub fn new(graph: &'a Graph, computed: Computed, assumptions: &'a mut Assumptions) -> Self {
        let count = graph.nodes.len();
        let (mut orders, mut gaps) = (Vec::new(), vec![0f64; count]);
        for (id, node) in graph.nodes.iter().enumerate() {
            match node.op {
                Op::Unary(Unary::Abs, a) if !computed.ranges[id].is_empty() => {
                    gaps[a] = gaps[a].max(computed.ranges[id].lo);
                }
                Op::Compare(op, a, b) if let Some(holds) = computed.truth(id) => {
                    let op = if holds { op } else { op.negated() };
                    if graph.exact_constant(b) == Some(0.0) && !op.holds(0.0, 0.0) {
                        gaps[a] = gaps[a].max(graph.nodes[a].format.smallest());
                    } else if graph.constant(b).is_none() && orders.len() < MOST_ORDERS {
                        orders.push((op, a, b));
                    }
                }
                _ => {}
            }
        }
        Self {
            roundings: Roundings::new(graph),
            values: vec![Value::within(Interval::ALL, Interval::ALL); count],
            steps: vec![Step::LEAF; count],
            kinked: None,
            graph,
            computed,
            assumptions,
            orders,
            gaps,
        }
    }

    /// The nodes that decide `roots` in this case, operands first. An input depends on its `parts`.
    pub fn live(&self, roots: &[NodeId], parts: impl Fn(NodeId) -> Vec<NodeId>) -> Vec<NodeId> {
        let mut is_live = vec![false; self.values.len()];
        roots.iter().for_each(|&root| is_live[root] = true);
        for id in (0..is_live.len()).rev() {
            if !is_live[id] {
                continue;
            }
            let op = self.graph.nodes[id].op;
            let decides = |a: NodeId| self.computed.truth(a) == Some(matches!(op, Op::Or(..)));
            let operands = match op {
                Op::Input(_) => parts(id),
                Op::Select(..) if let Some(extreme) = self.extreme(op) => {
                    extreme.operands().collect()
                }
                Op::Select(condition, a, b) if let Some(holds) = self.computed.truth(condition) => {
                    vec![condition, if holds { a } else { b }]
                }
                Op::And(a, _) | Op::Or(a, _) if decides(a) => vec![a],
                Op::And(_, b) | Op::Or(_, b) if decides(b) => vec![b],
                _ => op.operands().collect(),
            };
            operands.into_iter().for_each(|operand| is_live[operand] = true);
        }
        (0..is_live.len()).filter(|&id| is_live[id]).collect()
    }

    /// The `min` or `max` that a branch spells out, as `if a < b { a } else { b }` does.
    fn extreme(&self, select: Op) -> Option<Op> {
        let Op::Select(condition, a, b) = select else { return None };
        let Op::Compare(op, left, right) = self.graph.nodes[condition].op else { return None };
        let is_below = op.holds(0.0, 1.0);
        let extreme = if is_below == (a == left) { Binary::Min } else { Binary::Max };
        let picks_a_side = (a, b) == (left, right) || (a, b) == (right, left);
        (picks_a_side && is_below != op.holds(1.0, 0.0)).then_some(Op::Binary(extreme, a, b))
    }

    /// Works out `id` from its operands.
    pub fn visit(&mut self, id: NodeId) {
        let (op, format) = (self.graph.nodes[id].op, self.graph.nodes[id].format);
        match op {
            Op::Input(_) | Op::Constant(_) => {
                let (rounding, _) = self.roundings.next(self.graph, &self.computed.ranges, id);
                let mut value = Value::given(self.computed.ranges[id], format.smallest());
                if rounding > 0.0 {
                    value = Value {
                        exact: Interval::ALL,
                        error: f64::INFINITY,
                        drift: rounding,
                        ..value
                    };
                    self.steps[id].rounding = rounding;
                }
                if value.held.is_empty() {
                    self.assume(Assumption::Defined, id);
                }
                self.set(id, value);
            }
            Op::Compare(op, a, b) if self.may_flip(op, a, b) => {
                self.assume(Assumption::NoFlippedComparison, id);
            }
            Op::Select(condition, a, b) => {
                let extreme = self.extreme(op).zip(Some(self.graph.nodes[condition].op));
                if let Some((extreme, Op::Compare(op, left, right))) = extreme
                    && self.may_flip(op, left, right)
                {
                    self.kinked = Some(condition);
                    self.operation(id, extreme);
                    // The proof is of the arm that was taken, whose κ need not be that of f.
                    self.steps[id].kink = f64::INFINITY;
                    return;
                }
                let arm = self.computed.truth(condition).map(|holds| if holds { a } else { b });
                self.steps[id] = Step::passing(arm.unwrap_or(a));
                let [a, b] = [a, b].map(|own| self.values[arm.unwrap_or(own)]);
                self.set(id, a.either(b));
            }
            Op::Unary(..) | Op::Binary(..) | Op::MulAdd(..) => self.operation(id, op),
            _ => {}
        }
    }

    /// Records `value` for `id`, narrowed by the conditions of the case.
    pub fn set(&mut self, id: NodeId, mut value: Value) {
        let known = self.computed.ranges[id];
        if self.gaps[id].max(known.least_magnitude()) > value.dust {
            (value.dust, value.is_nonzero) = (0.0, true);
            value.least = value.least.max(self.gaps[id]);
        }
        // The proof narrows the model by the same conditions, which say nothing of a tiny one.
        if value.dust > 0.0 && !value.held.meet(Interval::symmetric(value.dust)).is_within(known) {
            self.require_no_underflow(&mut value);
        }
        let floor =
            if self.roundings.whole[id] { 1.0 } else { self.graph.nodes[id].format.smallest() };
        value = Value { held: value.held.meet(known), least: value.least.max(floor), ..value }
            .tightened();
        // What is left is not computed at all, or only from a step that is listed already.
        if value.held.is_empty() || value.exact.is_empty() {
            self.assume(Assumption::Defined, id);
            value = Value::within(Interval::ALL, known.hull(Interval::ZERO));
        }
        (self.computed.ranges[id], self.values[id]) = (value.held, value);
    }

    /// The same for the result of arithmetic, which must not overflow.
    pub fn set_finite(&mut self, id: NodeId, mut value: Value) {
        let finite = Interval::symmetric(self.graph.nodes[id].format.largest());
        if !value.held.meet(self.computed.ranges[id]).is_within(finite) {
            self.assume(Assumption::InRange, id);
        }
        if !value.held.meet(finite).is_empty() {
            value.held = value.held.meet(finite);
        }
        self.set(id, value);
    }

    /// Lists `assumption`, for the node `id`.
    pub fn assume(&mut self, assumption: Assumption, id: NodeId) {
        self.assumptions.add_at(assumption, self.graph, id);
    }

    /// Takes for granted that `value` is computed as its model, if that is not known.
    pub fn require_no_underflow(&mut self, value: &mut Value) {
        if std::mem::take(&mut value.dust) > 0.0 {
            self.assume(Assumption::InRange, value.source);
        }
    }

    /// Requires of `id` what the result must have.
    pub fn require_result(&mut self, id: NodeId) {
        let mut value = self.values[id];
        self.require_no_underflow(&mut value);
        if !value.held.is_bounded() {
            self.assume(Assumption::Defined, id);
        }
    }

    fn may_flip(&mut self, op: Comparison, a: NodeId, b: NodeId) -> bool {
        let (mut x, mut y) = (self.values[a], self.values[b]);
        if x.dust >= y.held.least_magnitude() {
            self.require_no_underflow(&mut x);
        }
        if y.dust >= x.held.least_magnitude() {
            self.require_no_underflow(&mut y);
        }
        // A float that nothing has rounded meets a rounded constant only where it equals that.
        let offset = |constant: NodeId, other: &Value| {
            let constant = self.graph.constant(constant)?;
            let is_float = other.drift == 0.0 && other.held.magnitude() < f64::INFINITY;
            let is_near = constant.rounded.abs() < 1.0 / Format::F64.roundoff();
            (is_float && is_near).then_some(constant.residual)
        };
        let tie = offset(a, &y).or(offset(b, &x).map(|residual| -residual));
        a != b && x.may_cross(&y) && tie.is_none_or(|gap| op.holds(gap, 0.0) != op.holds(0.0, 0.0))
    }

    fn operation(&mut self, id: NodeId, op: Op) {
        let format = self.graph.nodes[id].format;
        let (rounding, change) = self.roundings.next(self.graph, &self.computed.ranges, id);
        let (ids, count) = op.operand_array();
        let mut operands = ids.map(|operand| self.values[operand]);
        let only_chooses = matches!(
            op,
            Op::Unary(Unary::Neg | Unary::Abs, _) | Op::Binary(Binary::Min | Binary::Max, ..)
        );
        let is_finite = operands[..count].iter().all(|operand| operand.held.is_bounded());
        if !is_defined(op, &mut operands) || !(is_finite || only_chooses) {
            self.assume(Assumption::Defined, id);
        }
        if change > 0.0 {
            let last = &mut operands[count - 1];
            *last = Value { held: last.held.widened(change), ..last.changed(change) };
        }
        let (mut value, step) = step(op, &operands);
        self.steps[id] = Step { rounding, change, ..step };
        self.order(op, &operands, &mut value);
        let is_whole = ids[..count].iter().any(|&operand| self.roundings.whole[operand]);
        value.least = tiny::least(op, &operands, format).max(value.held.least_magnitude());
        (value.dust, value.source) = tiny::dust(op, &operands, format);
        if value.least < format.smallest_normal() && tiny::can_underflow(op, is_whole) {
            value.source = if value.dust == 0.0 { id } else { value.source };
            value.dust = value.dust.max(2.0 * format.smallest_normal());
            value.least = format.smallest_normal();
        }
        let overflows_inside = match op {
            Op::Unary(op, _) if op.facts().is_formula => {
                operands[0].held.magnitude() > format.largest().sqrt() / 2.0
            }
            Op::Binary(Binary::Powi, ..) => {
                operands[1].held.lo < 0.0 && value.held.magnitude() > 0.5 / format.smallest_normal()
            }
            _ => false,
        };
        if overflows_inside {
            self.assume(Assumption::InRange, id);
        }
        let value = rounded(value, rounding, format);
        if only_chooses { self.set(id, value) } else { self.set_finite(id, value) }
    }

    /// Gives a difference the sign that a comparison of its operands shows.
    fn order(&self, op: Op, operands: &[Value; 3], value: &mut Value) {
        let Op::Binary(Binary::Sub, a, b) = op else { return };
        if operands[0].dust > 0.0 || operands[1].dust > 0.0 {
            return;
        }
        for &(order, left, right) in &self.orders {
            let sign = match (left, right) {
                pair if pair == (a, b) => 1.0,
                pair if pair == (b, a) => -1.0,
                _ => continue,
            };
            value.is_nonzero |= !order.holds(0.0, 0.0);
            for side in [1.0, -1.0] {
                if !order.holds(side * sign, 0.0) {
                    value.held = value.held.meet(Interval::NON_NEGATIVE * Interval::point(-side));
                }
            }
        }
    }
}

/// `value` after a rounding to `format` by at most the relative amount `rounding`.
fn rounded(value: Value, rounding: f64, format: Format) -> Value {
    let (real, mut value) = (value.held, value.changed(rounding));
    value.held = match rounding {
        0.5.. => {
            return Value {
                dust: value.dust,
                source: value.source,
                ..Value::within(value.exact, Interval::ALL)
            };
        }
        // Rounding to nearest is monotone.
        _ if rounding <= format.roundoff() => {
            real.hull(Interval::new(format.round(real.lo), format.round(real.hi)))
        }
        _ => real.widened(rounding),
    };
    value.least *= 1.0 - 2.0 * rounding.max(f64::EPSILON);
    value
}
