//! Inputs with known exact results, at which many forms of a function are tried cheaply.

use super::terms::{Terms, decisions};
use crate::engine::search::Probe;
use crate::eval::Metric;
use crate::eval::precise;
use crate::ir::graph::{Graph, NodeId, Op, Output, compute};
use crate::math::op::{Binary, Unary};
use crate::math::primitive::Primitive;

/// A set of points, a bit each.
pub(super) type Mask = u128;

/// A form passes at a point with this much to spare, since its neighbours may be less lucky.
const MARGIN: f64 = 4.0;
/// An operation is suspect where it magnifies an operand's relative error this much.
const SUSPECT_GAIN: f64 = 16.0;
/// Overflow counts only where the result is within these powers of two, in `f32` and in `f64`.
const WELL_INSIDE: (f64, f64) = (80.0, 800.0);

/// An input of the domain.
pub(super) struct Point {
    pub inputs: Vec<f64>,
    /// Each root's exact value, and the largest error accepted in it. The value is NaN if any will do.
    exact: Vec<(f64, f64)>,
}

/// What one node computes at each point.
#[derive(Clone, Default)]
struct Column {
    values: Vec<f64>,
    /// Where it magnifies rounding or leaves the range.
    suspect: Mask,
    /// Where it, or what it is computed from, leaves the range.
    spilt: Mask,
}

/// The points, and the nodes' values there.
pub(super) struct Points<'a> {
    graph: &'a Graph,
    /// The same, with an output that is returned for each decision that holds.
    deciding: Graph,
    probe: Probe<'a>,
    pub points: Vec<Point>,
    /// The points at which a search showed some form to fail.
    pub witnesses: Mask,
    /// The points at which leaving the range is no fault.
    extreme: Mask,
    columns: Vec<Column>,
}

impl<'a> Points<'a> {
    pub fn new(graph: &'a Graph, metric: Metric) -> Option<Self> {
        let probe = Probe::new(graph, metric)?;
        let value =
            graph.nodes.iter().position(|it| matches!(it.op, Op::Input(_) | Op::Constant(_)))?;
        let outputs = decisions(graph).map(|it| Output { value, when: Some(it) });
        Some(Self {
            graph,
            deciding: Graph { outputs: outputs.collect(), ..graph.clone() },
            probe,
            points: Vec::new(),
            witnesses: 0,
            extreme: 0,
            columns: Vec::new(),
        })
    }

    /// Every point.
    pub fn all(&self) -> Mask {
        Mask::MAX.checked_shr(Mask::BITS - self.points.len() as u32).unwrap_or(0)
    }

    /// Adds a point, unless there is no room or the function has no certain value there.
    pub fn add(&mut self, inputs: &[f64], is_witness: bool) -> Option<()> {
        let (bit, format) = ((1 as Mask).checked_shl(self.points.len() as u32)?, self.graph.format);
        let exact = precise::values(self.graph, inputs)?;
        let limit = format.pick(WELL_INSIDE.0, WELL_INSIDE.1);
        let is_inside = |value: &f64| value.is_nan() || value.abs().log2().abs() < limit;
        let is_ordinary = self.probe.space.is_ordinary(inputs) && exact.iter().all(is_inside);
        if !is_ordinary && !is_witness {
            return None;
        }
        let metric = self.probe.metric;
        let condition = precise::condition(self.graph, inputs);
        let unit = metric.unit(format, condition.or(is_witness.then_some(f64::INFINITY))?);
        let tolerance = unit * (metric.max_loss / MARGIN).max(metric.max_loss.min(16.0));
        let norm = exact.iter().filter(|it| it.is_finite()).fold(0.0, |norm, it| it.hypot(norm));
        let accepted = |&value: &f64| {
            let size = if metric.is_normwise { norm } else { value.abs() };
            (value, if tolerance < 1.0 { metric.abs_tol.max(tolerance * size) } else { f64::MAX })
        };
        let mut exact: Vec<_> = exact.iter().map(accepted).collect();
        // At any other point a decision may be at a threshold, where either outcome will do.
        let truths = is_witness.then(|| precise::values(&self.deciding, inputs)).flatten();
        let truth = |at: usize| truths.as_ref().map_or(f64::NAN, |it| f64::from(!it[at].is_nan()));
        exact.extend((0..self.deciding.outputs.len()).map(|at| (truth(at), 0.0)));
        self.witnesses |= if is_witness { bit } else { 0 };
        self.extreme |= if is_ordinary { 0 } else { bit };
        self.points.push(Point { inputs: inputs.to_vec(), exact });
        Some(())
    }

    /// From now on, leaving the range is no fault at any point.
    pub fn excuse_overflow(&mut self) {
        self.extreme = Mask::MAX;
    }

    /// Computes the nodes of `order`, operands first, at the points where they have not been.
    pub fn evaluate(&mut self, terms: &mut Terms, order: &[NodeId]) {
        self.columns.resize_with(terms.graph().nodes.len(), Column::default);
        for &id in order {
            let done = self.columns[id].values.len();
            if done < self.points.len() {
                terms.work += 2 + (self.points.len() - done) / 6;
                self.extend(terms, id, done);
            }
        }
    }

    fn extend(&mut self, terms: &Terms, id: NodeId, done: usize) {
        let (graph, op) = (terms.graph(), terms.op(id));
        let (earlier, [column, ..]) = self.columns.split_at_mut(id) else { return };
        let (operands, count) = op.operand_array();
        if count == 0 {
            column.values.extend(self.points[done..].iter().map(|point| match op {
                Op::Input(index) => point.inputs[index],
                Op::Constant(index) => graph.constants[index].rounded,
                op => compute(op, graph.format, &[]),
            }));
            return;
        }
        let [a, b, c] = [0, 1, 2].map(|position| &earlier[operands[position.min(count - 1)]]);
        let (a_values, b_values, c_values) = (&a.values[..], &b.values[..], &c.values[..]);
        let mut position = 0;
        let local = op.map(|_| (position, position += 1).0);
        let format = graph.nodes[id].format;
        let (least, most) = (format.smallest_normal(), format.largest());
        let is_rounded = |&node: &NodeId| {
            terms.size(node) > 0
                || graph.constant(node).is_some_and(|constant| !constant.is_exact())
        };
        let takes_rounded = operands[..count].iter().any(is_rounded);
        let shrinks = matches!(
            op,
            Op::Binary(Binary::Mul | Binary::Div | Binary::Powi | Binary::Powf, ..)
                | Op::Unary(Unary::Exp | Unary::Exp2, _)
        );
        let mut inherited = a.spilt | b.spilt | c.spilt;
        column.values.resize(self.points.len(), 0.0);
        let (values, mut point) = (&mut column.values[..], done);
        while point < values.len() {
            let (x, y) = (a_values[point], b_values[point]);
            let value = compute(local, format, &[x, y, c_values[point]]);
            let size = if value < 0.0 { -value } else { value };
            let moved = match op {
                Op::Binary(Binary::Add | Binary::Sub, ..) => x,
                Op::Binary(Binary::Powf | Binary::Powi, ..) => y * value,
                Op::MulAdd(..) => x * y,
                Op::Unary(op, _) => x * (op.facts().slope)(x, value),
                Op::Select(..) => {
                    let (bit, taken) = (1 << point, if x != 0.0 { b } else { c });
                    inherited = (inherited & !bit) | ((a.spilt | taken.spilt) & bit);
                    0.0
                }
                _ => 0.0,
            };
            if size > most || (shrinks && size < least && x != 0.0 && y != 0.0) {
                column.spilt |= 1 << point;
            }
            let magnifies = moved > SUSPECT_GAIN * size || -moved > SUSPECT_GAIN * size;
            if takes_rounded && (magnifies || (value.is_nan() && x.is_finite() && y.is_finite())) {
                column.suspect |= 1 << point;
            }
            values[point] = value;
            point += 1;
        }
        let fresh = Mask::MAX << done;
        column.suspect |= column.spilt & !inherited & fresh;
        column.spilt |= inherited & fresh;
    }

    /// Where the evaluated nodes `outputs` are too far from the exact result.
    pub fn failures(&self, outputs: &[NodeId]) -> Mask {
        let mut failures = 0;
        for (index, &output) in outputs.iter().enumerate() {
            let (column, points) = (&self.columns[output], &self.points[..]);
            let (values, mut wrong, mut at): (_, Mask, _) = (&column.values[..], 0, 0);
            while at < points.len() {
                let (exact, accepted) = points[at].exact[index];
                let is_close = (values[at] - exact).abs() <= accepted;
                if !is_close && exact.is_finite() {
                    wrong |= 1 << at;
                }
                at += 1;
            }
            failures |= wrong & !(column.spilt & self.extreme);
        }
        failures
    }

    /// Where the evaluated `node` magnifies rounding or leaves the range.
    #[inline(always)]
    pub fn suspect(&self, node: NodeId) -> Mask {
        self.columns[node].suspect
    }

    /// Where the evaluated `condition` holds.
    pub fn holding(&self, condition: NodeId) -> Mask {
        let values = self.columns[condition].values.iter().enumerate();
        values.fold(0, |mask, (at, &value)| mask | Mask::from(value != 0.0) << at)
    }
}
