//! Encloses each node on a box of inputs, and bounds the error that reaches it.
//!
//! The ranges hold for every hybrid of the exact and the computed program, in which the nodes up to
//! some point are computed and the rest are exact functions of them.

use super::rounding::{Rounder, grid_of_range, grid_of_value};
use super::step::{is_singular, may_jump, modulus, real_step, root_step, root_up};
use crate::eval::ranges::Computed;
use crate::ir::graph::{Graph, InputKind, NodeId, Op};
use crate::math::format::Format;
use crate::math::interval::{Interval, add_up, div_up, mul_up};
use crate::math::op::{Binary, Unary};
use crate::math::primitive::Primitive;

const INFINITY: f64 = f64::INFINITY;
/// A node is cut when that bounds its error this many times better than its slopes do.
const CUT_GAIN: f64 = 1.5;

/// What is known of a node on a box.
#[derive(Clone, Copy, Debug)]
pub(super) struct Value {
    /// Its values; for a truth value, within 0..=1.
    pub range: Interval,
    /// A bound on |computed − exact|; for a truth value, 1 if rounding may flip it.
    pub error: f64,
    /// A bound on |√computed − √exact|, which stays small where a sum of squares vanishes.
    pub root_error: f64,
    /// A power of two, or zero, that divides the computed value.
    pub grid: f64,
    /// The largest error of its own rounding, if it is a primitive.
    pub rounding: f64,
    /// The error that enters here: its rounding, or all of `error` if the node is cut.
    pub entering: f64,
    /// The derivatives by its operands, or `None` if the node is cut.
    pub slopes: Option<[Interval; 3]>,
    /// A node that it depends on and that may be undefined or overflow. Then the rest means nothing.
    pub fault: Option<NodeId>,
}

impl Value {
    /// A node whose whole error is counted where it stands.
    #[inline(always)]
    pub fn cut(range: Interval, error: f64) -> Self {
        let (slopes, fault) = (None, None);
        Self {
            range,
            error,
            root_error: INFINITY,
            grid: 0.0,
            rounding: 0.0,
            entering: error,
            slopes,
            fault,
        }
    }

    /// A node spoilt by `fault`.
    pub fn spoilt(fault: NodeId) -> Self {
        Self { fault: Some(fault), ..Self::cut(Interval::ALL, INFINITY) }
    }

    /// The best bound on the error of its square root, for a node that is never negative.
    pub fn error_of_root(&self) -> f64 {
        if self.range.lo < 0.0 {
            return INFINITY;
        }
        // |√a − √b| = |a − b| / (√a + √b), and is at most √|a − b|.
        let by_slope = div_up(self.error, 2.0 * self.range.sqrt().lo.abs());
        self.root_error.min(root_up(self.error)).min(by_slope)
    }
}

/// A graph's values on one box.
pub(super) struct Pass<'a> {
    pub graph: &'a Graph,
    /// The nodes that the result depends on.
    pub order: Vec<NodeId>,
    pub values: Vec<Value>,
    /// The nodes evaluated so far, over all boxes.
    pub steps: usize,
    /// The count of steps past which this box's branches get no closer look.
    pub step_limit: usize,
    /// How many arms enclose the node being evaluated.
    pub depth: usize,
    rounders: Vec<Rounder>,
    is_under_root: Vec<bool>,
}

impl<'a> Pass<'a> {
    pub fn new(graph: &'a Graph, domain: &Computed, needed: &[bool]) -> Self {
        let ids = 0..graph.nodes.len();
        Self {
            graph,
            order: ids.clone().filter(|&id| needed[id] && graph.constant(id).is_none()).collect(),
            values: ids.clone().map(|id| constant(graph, id)).collect(),
            steps: 0,
            step_limit: 0,
            depth: 0,
            rounders: ids.map(|id| Rounder::new(graph, id, |node| domain.ranges[node])).collect(),
            is_under_root: under_roots(graph),
        }
    }

    /// Evaluates every needed node with the inputs in `inputs`.
    pub fn run(&mut self, inputs: &[Interval]) {
        self.step_limit = self.steps + 8 * self.order.len();
        let mut position = 0;
        while position < self.order.len() {
            let id = self.order[position];
            let node = &self.graph.nodes[id];
            self.values[id] = if let Op::Input(index) = node.op {
                let range = inputs[index];
                let grid = match self.graph.inputs[index].kind {
                    InputKind::Integer => 1.0,
                    _ => grid_of_range(range, node.format),
                };
                Value { grid, ..Value::cut(range, 0.0) }
            } else {
                self.evaluate(id)
            };
            position += 1;
        }
    }

    /// The value of an operation, from those of its operands.
    pub fn evaluate(&mut self, id: NodeId) -> Value {
        self.steps += 1;
        match self.graph.nodes[id].op {
            Op::Unary(..) | Op::Binary(..) | Op::MulAdd(..) => {
                let (rounder, is_under_root) = (&self.rounders[id], self.is_under_root[id]);
                operation(self.graph, &self.values, id, rounder, is_under_root, Interval::ALL)
            }
            Op::Select(condition, a, b) => self.select(condition, a, b),
            op => self.condition(op),
        }
    }
}

/// Marks the nodes that a square root depends on.
pub(super) fn under_roots(graph: &Graph) -> Vec<bool> {
    graph.reachable(graph.nodes.iter().filter_map(|node| match node.op {
        Op::Unary(Unary::Sqrt, operand) => Some(operand),
        _ => None,
    }))
}

/// The value of `id` if it is a finite constant, and otherwise a spoilt one.
pub(super) fn constant(graph: &Graph, id: NodeId) -> Value {
    let Some(constant) = graph.constant(id) else { return Value::spoilt(id) };
    let (held, offset) = (Interval::point(constant.rounded), offset(graph, id));
    if held.is_empty() || !offset.is_bounded() {
        return Value::spoilt(id);
    }
    let value = Value::cut(held.hull(held - offset), offset.magnitude());
    Value { grid: grid_of_value(constant.rounded), ..value }
}

/// The value of the primitive `id`, whose result is `known` to lie in that range before it rounds.
pub(super) fn operation(
    graph: &Graph,
    values: &[Value],
    id: NodeId,
    rounder: &Rounder,
    is_under_root: bool,
    known: Interval,
) -> Value {
    let (op, format) = (graph.nodes[id].op, graph.nodes[id].format);
    let (ids, count) = op.operand_array();
    let a = &values[ids[0]];
    let b = if count > 1 { &values[ids[1]] } else { a };
    let c = if count > 2 { &values[ids[2]] } else { a };
    if let (Some(fault), ..) | (_, Some(fault), _) | (.., Some(fault)) = (a.fault, b.fault, c.fault)
    {
        return Value::spoilt(fault);
    }
    let moved;
    let (a, b) = if rounder.argument > 0.0 {
        let error = add_up(b.error, mul_up(b.range.magnitude(), rounder.argument));
        moved = Value::cut(b.range.widened(rounder.argument), error);
        (if count > 1 { a } else { &moved }, &moved)
    } else {
        (a, b)
    };
    let (x, y) = (a.range, b.range);
    let (real, slopes) = real_step(op, x, y, c.range);
    let real = real.meet(known);
    let range = rounder.enclose(real);
    let takes_infinity = !(x.is_bounded() && y.is_bounded() && c.range.is_bounded());
    let only_chooses =
        matches!(op, Op::Binary(Binary::Min | Binary::Max, ..) | Op::Unary(Unary::Neg, _));
    let overflows = takes_infinity || range.magnitude() > format.largest();
    if real.is_empty() || (overflows && !only_chooses) || is_singular(op, x, y, real, format) {
        return Value::spoilt(id);
    }

    let grid = match op {
        Op::Binary(Binary::Add | Binary::Sub | Binary::Min | Binary::Max, ..) => {
            if a.grid < b.grid { a.grid } else { b.grid }
        }
        Op::Binary(Binary::Mul, ..) => a.grid * b.grid,
        // Only an integer rounds on its way to `f64`, and it lies on no coarser grid than 1.
        Op::Unary(Unary::Convert, _) if format == Format::F64 && rounder.relative > 0.0 => {
            a.grid.min(1.0)
        }
        Op::Unary(Unary::Neg | Unary::Abs | Unary::Convert, _) => a.grid,
        Op::Unary(op, _) if op.facts().is_staircase => 1.0,
        _ => 0.0,
    };
    let mut rounding = rounder.error(op, real, grid);
    if let Op::Binary(Binary::Add | Binary::Sub, ..) = op {
        // Each operand is a float, so the nearest one is at least as near.
        let (first, second) = (x.magnitude(), y.magnitude());
        if first < rounding || second < rounding {
            rounding = first.min(second);
        }
    }

    let mut linear = mul_up(slopes[0].magnitude(), a.error);
    if count > 1 {
        linear = add_up(linear, mul_up(slopes[1].magnitude(), b.error));
    }
    if count > 2 {
        linear = add_up(linear, c.error);
    }
    let mut carried = add_up(real.hi, -real.lo);
    if may_jump(op, a, b) {
        linear = if a.error == 0.0 && b.error == 0.0 { 0.0 } else { INFINITY };
    }
    let modulus = modulus(op, a, b);
    carried = if modulus < carried { modulus } else { carried };
    let is_cut = carried * CUT_GAIN <= linear || linear == 0.0 || rounder.argument > 0.0;
    let error = add_up(if linear < carried { linear } else { carried }, rounding);

    let own_grid = grid_of_range(range, format);
    let mut root_error = INFINITY;
    if is_under_root && real.lo >= 0.0 {
        // Rounding moves s by at most δs + η, and so √s by at most δ√s + √η.
        let own = add_up(mul_up(root_up(real.hi), rounder.relative), root_up(rounder.underflow));
        let inherited = if linear == 0.0 { 0.0 } else { root_step(op, a, b, c) };
        root_error = add_up(inherited, own);
    }
    Value {
        range,
        error,
        root_error,
        grid: if own_grid > grid || grid == INFINITY { own_grid } else { grid },
        rounding,
        entering: if is_cut { error } else { rounding },
        slopes: if is_cut { None } else { Some(slopes) },
        fault: None,
    }
}

/// Holds computed − exact for the constant `id`.
pub(super) fn offset(graph: &Graph, id: NodeId) -> Interval {
    match graph.constant(id) {
        Some(constant) if !constant.is_exact() => {
            Interval::point(-constant.residual).widened(f64::EPSILON)
                + Interval::symmetric(f64::from_bits(1))
        }
        _ => Interval::ZERO,
    }
}
