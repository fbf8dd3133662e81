//! The values that each input may take.

use crate::eval::ranges::Computed;
use crate::ir::graph::{Graph, InputKind, NodeId, Op};
use crate::math::format::Format;
use crate::math::interval::Interval;
use crate::math::op::{Comparison, Unary};
use crate::math::primitive::Primitive;
use std::f64::consts::{FRAC_PI_2, PI};

/// Every integer up to this size is an `f64`.
const LARGEST_INTEGER: f64 = (1u64 << 53) as f64;

/// The largest integer that is of an everyday size, where the domain states no bound.
pub const EVERYDAY_INTEGER: f64 = 10_000.0;

/// The values of one input.
#[derive(Clone, Copy, Debug)]
pub struct Axis {
    /// What the domain leaves of its type's values.
    pub range: Interval,
    /// Its format.
    pub format: Format,
    /// What it is to the condition number.
    pub kind: InputKind,
    /// The parameter that it is part of, as its first input and its number of inputs.
    pub group: (usize, usize),
    /// The sizes, other than zero, that are tried at present.
    pub sizes: Interval,
    /// The ordinary sizes: those within 2^±40 or 2^±13, widened to the bounds that the domain states.
    ordinary: Interval,
}

impl Axis {
    /// The allowed value that is about nearest to `x`.
    #[inline]
    pub fn fit(&self, x: f64) -> f64 {
        let size = if x < 0.0 { -x } else { x };
        let sign = if x < 0.0 { -1.0 } else { 1.0 };
        let x = match size {
            _ if size >= self.sizes.lo && size <= self.sizes.hi => x,
            _ if size > self.sizes.hi => sign * self.sizes.hi,
            _ if size > 0.0 => sign * self.sizes.lo,
            _ if self.range.lo > 0.0 => self.sizes.lo,
            _ if self.range.hi < 0.0 => -self.sizes.lo,
            _ => 0.0,
        };
        // Adding zero turns −0 into 0.
        let x = if matches!(self.kind, InputKind::Integer) {
            x.round() + 0.0
        } else {
            self.format.round(x)
        };
        if x < self.range.lo {
            self.range.lo + 0.0
        } else if x > self.range.hi {
            self.range.hi + 0.0
        } else {
            x
        }
    }

    /// Whether any value given to it is made up, because it is a `const` that cannot be seen.
    pub fn is_made_up(&self) -> bool {
        self.kind == InputKind::Outside && self.range.lo != self.range.hi
    }
}

/// The domain, as a box and further conditions.
pub struct Space {
    /// The box.
    pub axes: Box<[Axis]>,
    /// The conditions that the box does not imply, each with the truth value that it must have.
    pub conditions: Vec<(NodeId, bool)>,
    /// The sizes at which something may happen: 1, the formula's constants, the domain's edges.
    pub landmarks: Box<[f64]>,
    /// What each node can compute.
    pub ranges: Vec<Interval>,
    /// Whether a made-up value has a say in which arguments lie in the domain.
    pub is_made_up: bool,
}

impl Space {
    /// The space of `graph`, or `None` if its domain is certainly empty.
    pub fn new(graph: &Graph) -> Option<Self> {
        let ranges = Computed::on_domain(graph)?.ranges;
        let mut axes: Box<[Axis]> =
            (0..graph.inputs.len()).map(|index| axis(graph, index, &ranges)).collect();
        let fixed = fixed_values(graph);
        for (id, is_in_domain) in
            graph.reachable(graph.domain.iter().copied()).into_iter().enumerate()
        {
            if is_in_domain && let Some((index, bound)) = stated_bound(graph, id, &fixed) {
                let axis = &mut axes[index];
                if bound != 0.0 && bound.abs() < axis.format.largest() {
                    axis.ordinary = axis.ordinary.hull(Interval::point(bound.abs()));
                }
            }
        }
        let conditions = open_conditions(graph);
        let is_made_up = mixes_made_up(graph, &axes, &conditions);
        let mut this =
            Self { axes, conditions, landmarks: landmarks(graph, &fixed), ranges, is_made_up };
        this.keep_ordinary(false);
        Some(this)
    }

    /// Keeps to the ordinary sizes, or else allows all that are normal.
    pub fn keep_ordinary(&mut self, ordinary: bool) {
        for axis in &mut self.axes {
            let normal = Interval::new(axis.format.smallest_normal(), axis.format.largest());
            axis.sizes = if ordinary { axis.ordinary } else { normal };
        }
    }

    /// Keeps to the ordinary sizes, and to ±10,000 for each input of these kinds that the domain
    /// does not bound.
    pub fn keep_everyday(&mut self, graph: &Graph, kinds: &[InputKind]) {
        for (axis, input) in self.axes.iter_mut().zip(&graph.inputs) {
            if kinds.contains(&axis.kind) {
                // `m < n` takes one off the limit of the type, and states no bound.
                let is_stated =
                    |end: f64, limit: f64| (end - limit).abs() > 8.0 && end.abs() < LARGEST_INTEGER;
                let ends = [(axis.range.lo, input.range.lo), (axis.range.hi, input.range.hi)];
                let stated = ends.into_iter().filter(|&(end, limit)| is_stated(end, limit));
                let hi = stated.fold(EVERYDAY_INTEGER, |most, (end, _)| most.max(end.abs()));
                axis.ordinary = Interval::new(axis.ordinary.lo, hi);
            }
        }
        self.keep_ordinary(true);
    }

    /// Whether each input is zero or of an ordinary size.
    pub fn is_ordinary(&self, point: &[f64]) -> bool {
        self.axes.iter().zip(point).all(|(axis, &x)| x == 0.0 || axis.ordinary.contains(x.abs()))
    }
}

fn axis(graph: &Graph, index: usize, ranges: &[Interval]) -> Axis {
    let input = &graph.inputs[index];
    let format = graph.nodes[input.node].format;
    let largest = if input.kind == InputKind::Integer { LARGEST_INTEGER } else { format.largest() };
    let range = Some(ranges[input.node].meet(Interval::symmetric(largest)))
        .filter(|range| !range.is_empty());
    // Inputs come in the order of the parameters.
    let rank = |other: &crate::ir::graph::Input| other.parameter.unwrap_or(usize::MAX);
    let first = graph.inputs.partition_point(|other| rank(other) < rank(input)).min(index);
    let end = graph.inputs.partition_point(|other| rank(other) <= rank(input)).max(index + 1);
    let reach = 2f64.powi(format.pick(13, 40));
    let ordinary = Interval::new(1.0 / reach, reach);
    let range = range.unwrap_or(ranges[input.node]);
    Axis { range, format, kind: input.kind, group: (first, end - first), sizes: ordinary, ordinary }
}

/// The value of each node that reads no input.
fn fixed_values(graph: &Graph) -> Vec<Option<f64>> {
    let mut values = vec![0.0; graph.nodes.len()];
    graph.evaluate(&vec![0.0; graph.inputs.len()], &mut values);
    let mut fixed: Vec<Option<f64>> = Vec::with_capacity(values.len());
    for (node, value) in graph.nodes.iter().zip(values) {
        let is_fixed = !matches!(node.op, Op::Input(_))
            && node.op.operands().all(|operand| fixed[operand].is_some());
        fixed.push(is_fixed.then_some(value));
    }
    fixed
}

/// The input and the constant, if `node` compares one, or its absolute value, with the other.
fn stated_bound(graph: &Graph, node: NodeId, fixed: &[Option<f64>]) -> Option<(usize, f64)> {
    let Op::Compare(_, a, b) = graph.nodes[node].op else { return None };
    let (subject, bound) = fixed[b].map(|bound| (a, bound)).or(fixed[a].map(|bound| (b, bound)))?;
    let subject =
        if let Op::Unary(Unary::Abs, inner) = graph.nodes[subject].op { inner } else { subject };
    if let Op::Input(index) = graph.nodes[subject].op { Some((index, bound)) } else { None }
}

fn open_conditions(graph: &Graph) -> Vec<(NodeId, bool)> {
    let is_input = |node: NodeId| matches!(graph.nodes[node].op, Op::Input(_));
    let is_literal = |node: NodeId| match graph.nodes[node].op {
        Op::Unary(Unary::Neg, inner) => graph.constant(inner).is_some(),
        _ => graph.constant(node).is_some(),
    };
    let mut pending: Vec<_> = graph.domain.iter().map(|&node| (node, true)).collect();
    let (mut open, mut seen) = (Vec::new(), vec![[false; 2]; graph.nodes.len()]);
    while let Some((node, truth)) = pending.pop() {
        match (graph.nodes[node].op, truth) {
            _ if std::mem::replace(&mut seen[node][usize::from(truth)], true) => {}
            (Op::And(a, b), true) | (Op::Or(a, b), false) => {
                pending.extend([(a, truth), (b, truth)])
            }
            (Op::Not(a), _) => pending.push((a, !truth)),
            (Op::Compare(op, a, b), true)
                if op != Comparison::Ne
                    && ((is_input(a) && is_literal(b)) || (is_literal(a) && is_input(b))) => {}
            _ => open.push((node, truth)),
        }
    }
    open.extend(graph.truncated.map(|node| (node, false)));
    open
}

fn mixes_made_up(graph: &Graph, axes: &[Axis], conditions: &[(NodeId, bool)]) -> bool {
    let mut reads: Vec<(bool, bool)> = Vec::with_capacity(graph.nodes.len());
    for node in &graph.nodes {
        reads.push(match node.op {
            Op::Input(index) => (axes[index].is_made_up(), axes[index].kind != InputKind::Outside),
            op => op
                .operands()
                .fold((false, false), |sum, a| (sum.0 || reads[a].0, sum.1 || reads[a].1)),
        });
    }
    conditions.iter().any(|&(node, _)| reads[node] == (true, true))
}

fn landmarks(graph: &Graph, fixed: &[Option<f64>]) -> Box<[f64]> {
    let mut sizes: Vec<f64> =
        fixed.iter().flatten().map(|value| value.abs()).filter(|size| size.is_normal()).collect();
    sizes.sort_by(f64::total_cmp);
    sizes.dedup();
    // One matters to nearly every formula, so it counts for a third of the picks.
    sizes.extend(vec![1.0; 1 + sizes.len() / 2]);
    if graph.nodes.iter().any(|node| matches!(node.op, Op::Unary(op, _) if op.is_periodic())) {
        sizes.extend([FRAC_PI_2, PI]);
    }
    sizes.into()
}
