//! Bounds each class in turn: first from its operands, then by a sweep back through what it reads.
//!
//! Each operation is its linear part, with slopes that are plain numbers, plus a residual. A sweep
//! weighs the residuals by the adjoints of the linear parts, whose signs are kept, and so bounds both
//! the range and the error. `docs/theory/absolute.md` has the derivation.

use super::super::forward::{Value, constant, operation, under_roots};
use super::super::rounding::{Rounder, grid_of_range};
use super::super::step::{may_jump, real_step};
use super::classes::Classes;
use super::table::VACANT;
use super::tape::Step;
use super::{Id, NoBound, wide};
use crate::ir::graph::{Graph, NodeId, Op};
use crate::math::interval::{Interval, add_up, mul_up};
use crate::math::op::Binary;

/// The steps that all sweeps together may visit.
const VISITS: usize = 40_000_000;
/// Sweeps go this many times deeper in each round, while the bound falls below this share.
const DEEPER: u32 = 5;
const PROGRESS: f64 = 0.9;
/// The relative error of a sum of rounded products with a term for each operand on the tape. There
/// are fewer than 2^25, and each adds 2^-53.
const ACCUMULATION: f64 = 1.0 / (1 << 27) as f64;

/// A bound on the distance of a value from its centre, and one on its error.
type Sizes = [f64; 2];

/// A class as a linear function of its operands.
#[derive(Clone, Copy, Default)]
struct Linear {
    centre: f64,
    /// Its slopes, of which so many count. With none it is a leaf.
    slopes: [f64; 3],
    count: usize,
    /// What the linear part leaves out, and the sizes of the whole value.
    residual: Sizes,
    whole: Sizes,
    /// The most shared classes on a path to it.
    level: u32,
    is_shared: bool,
}

struct Sweeper<'a> {
    steps: &'a [Step<'a>],
    classes: &'a Classes,
    graph: &'a Graph,
    is_under_root: Vec<bool>,
    values: Box<[Value]>,
    linears: Box<[Linear]>,
    /// The largest size of any class.
    largest: f64,
    /// For each step in a sweep: its adjoint, and how many of its users are still to come.
    adjoints: Box<[f64]>,
    users: Box<[u32]>,
    stack: Box<[Id]>,
    visits: usize,
}

/// The best bound of rounds whose sweeps go ever deeper.
pub(super) fn bound(steps: &[Step], classes: &Classes, graph: &Graph) -> Result<f64, NoBound> {
    let room = if classes.is_exact { steps.len() } else { 0 };
    let mut sweeper = Sweeper {
        steps,
        classes,
        graph,
        is_under_root: under_roots(graph),
        values: (0..graph.nodes.len()).map(|id| constant(graph, id)).collect(),
        linears: vec![Linear::default(); graph.nodes.len()].into(),
        largest: 0.0,
        adjoints: vec![0.0; room].into(),
        users: vec![0; room].into(),
        stack: vec![0; room].into(),
        visits: 0,
    };
    let size = |bound: Result<f64, NoBound>| bound.unwrap_or(f64::INFINITY);
    let (mut best, mut depth) = (sweeper.round(1), 1);
    let levels = sweeper.linears.iter().map(|linear| linear.level).max().unwrap_or(0);
    while classes.is_exact && depth <= levels && sweeper.visits < VISITS {
        depth *= DEEPER;
        let (before, bound) = (size(best), sweeper.round(depth));
        best = if size(bound) < before { bound } else { best };
        if size(bound) >= PROGRESS * before && before < f64::INFINITY {
            break;
        }
    }
    best
}

impl Sweeper<'_> {
    /// The bound, where a sweep stops at shared classes `depth` levels below its start.
    fn round(&mut self, depth: u32) -> Result<f64, NoBound> {
        let graph = self.graph;
        self.largest = 0.0;
        for id in 0..graph.nodes.len() {
            let node = &graph.nodes[id];
            let (value, linear) = match node.op {
                Op::Input(index) => {
                    let range = graph.inputs[index].range;
                    leaf(Value {
                        grid: grid_of_range(range, node.format),
                        ..Value::cut(range, 0.0)
                    })
                }
                Op::Constant(_) => leaf(self.values[id]),
                Op::Unary(_, twin) if self.classes.first[id] == VACANT => {
                    (self.values[twin], self.linears[twin])
                }
                // Shallow sweeps cost no more than the tape is long, so they always go on.
                _ => self.operation(id, if self.visits < VISITS { depth } else { 1 }),
            };
            (self.values[id], self.linears[id]) = (value, linear);
            // No slope leads to a class without finite sizes.
            let size = linear.whole[0].max(linear.whole[1]);
            if self.largest < size && size < f64::INFINITY {
                self.largest = size;
            }
        }
        graph.outputs.iter().try_fold(0.0, |largest: f64, output| {
            let Value { range, error, fault, .. } = self.values[output.value];
            match fault {
                None if range.is_bounded() && error < f64::INFINITY => Ok(largest.max(error)),
                _ => Err(NoBound::Singular(fault.unwrap_or(output.value))),
            }
        })
    }

    fn operation(&mut self, id: NodeId, depth: u32) -> (Value, Linear) {
        let rounder = Rounder::new(self.graph, id, |operand| self.values[operand].range);
        let is_under_root = self.is_under_root[id];
        let mut value =
            operation(self.graph, &self.values, id, &rounder, is_under_root, Interval::ALL);
        let is_smooth = self.classes.is_exact && value.fault.is_none() && rounder.argument == 0.0;
        let found = is_smooth.then(|| self.linearise(id, &value)).flatten();
        let mut linear = found.unwrap_or_else(|| leaf(value).1);
        linear.is_shared = self.classes.is_shared[id];
        let (operands, count) = self.graph.nodes[id].op.operand_array();
        for &operand in &operands[..count] {
            let Linear { level, is_shared, .. } = self.linears[operand];
            linear.level = linear.level.max(level + u32::from(is_shared));
        }
        if linear.is_shared && linear.count > 0 {
            self.linears[id] = linear;
            let [spread, carried] =
                self.sweep(self.classes.first[id], linear.level.saturating_sub(depth - 1));
            if spread < f64::INFINITY && carried < f64::INFINITY {
                let known = Interval::point(linear.centre)
                    + Interval::symmetric(add_up(spread, value.rounding));
                let tight = operation(self.graph, &self.values, id, &rounder, is_under_root, known);
                value = Value { error: tight.error.min(add_up(carried, tight.rounding)), ..tight };
            }
        }
        // The slopes of its users are taken over a range that holds the centre.
        value.range = value.range.hull(Interval::point(linear.centre));
        linear.residual = linear.residual.map(|size| add_up(size, value.rounding));
        linear.whole = sizes(&value, linear.centre);
        (value, linear)
    }

    /// The class `id` about its operands' centres, without its rounding, if it is smooth.
    fn linearise(&self, id: NodeId, value: &Value) -> Option<Linear> {
        let op = self.graph.nodes[id].op;
        let (ids, count) = op.operand_array();
        let [a, b, c] = [ids[0], ids[usize::from(count > 1)], ids[count - 1]];
        let is_arithmetic = match op {
            Op::Binary(op, ..) => {
                matches!(op, Binary::Add | Binary::Sub | Binary::Mul | Binary::Div | Binary::Powi)
            }
            _ => true,
        };
        if !is_arithmetic || may_jump(op, &self.values[a], &self.values[b]) {
            return None;
        }
        let (range, centre) = (
            |id: NodeId| self.values[id].range,
            |id: NodeId| Interval::point(self.linears[id].centre),
        );
        let (slopes, at) = (
            real_step(op, range(a), range(b), range(c)).1,
            real_step(op, centre(a), centre(b), centre(c)).0,
        );
        let mut linear = Linear { centre: middle(at), count, ..Linear::default() };
        linear.residual[0] = radius(at, linear.centre);
        for slot in 0..count {
            let whole = self.linears[ids[slot]].whole;
            if whole[0] == 0.0 && whole[1] == 0.0 {
                continue;
            }
            let slope = middle(slopes[slot]);
            // Rounding the adjoints is as if the slopes were a little off.
            let doubt = add_up(radius(slopes[slot], slope), mul_up(slope.abs(), ACCUMULATION));
            linear.slopes[slot] = slope;
            linear.residual = [
                add_up(linear.residual[0], mul_up(doubt, whole[0])),
                add_up(linear.residual[1], mul_up(doubt, whole[1])),
            ];
        }
        let is_bounded = at.is_bounded() && !at.is_empty() && linear.residual[0] < f64::INFINITY;
        (is_bounded && linear.residual[1] <= value.error).then_some(linear)
    }

    /// The sizes of `root` before it rounds. Shared steps below the level `floor` count as leaves.
    fn sweep(&mut self, root: Id, floor: u32) -> Sizes {
        let (steps, of, linears) = (self.steps, &self.classes.of[..], &self.linears[..]);
        let (adjoints, users, stack) =
            (&mut self.adjoints[..], &mut self.users[..], &mut self.stack[..]);
        let (mut sum, mut visits) = ([0.0; 2], 0);
        adjoints[wide(root)] = 1.0;
        // The first pass counts each step's users, so that the second takes it after them all.
        for is_counting in [true, false] {
            stack[0] = root;
            let mut height = 1;
            while height > 0 {
                height -= 1;
                let at = stack[height] as usize;
                let linear = &linears[of[at] as usize];
                let is_leaf = linear.count == 0 || (linear.is_shared && linear.level < floor);
                let adjoint = adjoints[at];
                if !is_counting {
                    let sizes = if is_leaf { &linear.whole } else { &linear.residual };
                    let weight = if adjoint < 0.0 { -adjoint } else { adjoint };
                    sum = [sum[0] + weight * sizes[0], sum[1] + weight * sizes[1]];
                    adjoints[at] = 0.0;
                    visits += 1;
                }
                let mut slot = if is_leaf { 0 } else { linear.count };
                while slot > 0 {
                    slot -= 1;
                    if linear.slopes[slot] == 0.0 {
                        continue;
                    }
                    let operand = steps[at].operands[slot] as usize;
                    let is_due = if is_counting {
                        users[operand] += 1;
                        users[operand] == 1
                    } else {
                        adjoints[operand] += adjoint * linear.slopes[slot];
                        users[operand] -= 1;
                        users[operand] == 0
                    };
                    if is_due {
                        stack[height] = operand as Id;
                        height += 1;
                    }
                }
            }
        }
        self.visits += visits;
        // A product that underflows errs by the least float. A visit has one in each sum, and three adjoints.
        let underflow = mul_up(f64::from_bits(4 * visits as u64), add_up(self.largest, 1.0));
        sum.map(|sum| {
            if sum.is_nan() {
                f64::INFINITY
            } else {
                add_up(mul_up(sum, 1.0 + ACCUMULATION), underflow)
            }
        })
    }
}

/// `value` with no linear part.
fn leaf(value: Value) -> (Value, Linear) {
    let centre = middle(value.range);
    (value, Linear { centre, whole: sizes(&value, centre), ..Linear::default() })
}

fn sizes(value: &Value, centre: f64) -> Sizes {
    [radius(value.range, centre), value.error]
}

/// A finite number, which lies in `range` if that is bounded.
fn middle(range: Interval) -> f64 {
    let middle = (range.lo / 2.0 + range.hi / 2.0).max(range.lo).min(range.hi);
    if middle.is_finite() { middle } else { 0.0 }
}

fn radius(range: Interval, centre: f64) -> f64 {
    add_up(range.hi, -centre).max(add_up(centre, -range.lo))
}
