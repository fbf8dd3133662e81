//! Proposes points at which rounding decides a comparison, or whether a step is defined.
//!
//! An operand is driven to its boundary in real arithmetic, or arguments are made equal or
//! parallel. Then the floats around that point are tried, since each rounds its own way.

use super::climb::Climb;
use super::probe::Probe;
use super::step::{StepId, boundary, mark};
use crate::ir::graph::{InputKind, Op};
use crate::math::interval::Interval;
use crate::math::op::{Binary, Unary};
use crate::math::primitive::Rounding;

/// The floats tried around each point.
const NEIGHBOURS: usize = 8;

/// The state of the search along the edges.
pub struct Edges {
    /// The steps whose boundary rounding may cross.
    steps: Vec<StepId>,
    centre: Vec<f64>,
    /// The neighbours of the centre that are still to be tried.
    left: usize,
}

impl Edges {
    /// The edges of the probe's graph, unless it has none.
    pub fn new(probe: &Probe) -> Option<Self> {
        let (graph, ranges) = (probe.graph, &probe.space.ranges);
        let used = graph.reachable(graph.outputs.iter().map(|output| output.value));
        // Whether each node can have an error, and whether that can change its sign.
        let (mut is_rounded, mut can_stray) = (vec![false; used.len()], vec![false; used.len()]);
        let mut steps = Vec::new();
        for (id, node) in graph.nodes.iter().enumerate().filter(|it| used[it.0]) {
            let inherits = node.op.operands().any(|operand| is_rounded[operand]);
            is_rounded[id] = inherits || graph.rounding(id, |a| ranges[a]) != Rounding::EXACT;
            let are_alike =
                |a: Interval, b: Interval| a.lo.min(b.lo) >= 0.0 || a.hi.max(b.hi) <= 0.0;
            let keeps_sign = match node.op {
                Op::Binary(Binary::Add, a, b) => are_alike(ranges[a], ranges[b]),
                Op::Binary(Binary::Mul | Binary::Div | Binary::Powi | Binary::Hypot, ..)
                | Op::Unary(Unary::Neg | Unary::Abs | Unary::Sqrt | Unary::Convert, _) => true,
                _ => false,
            };
            can_stray[id] = ranges[id].contains(0.0)
                && (inherits && !keeps_sign
                    || node.op.operands().any(|operand| can_stray[operand]));
            let is_crossed = |end: fn(Interval) -> f64| {
                boundary(node.op, |a| end(ranges[a])).is_some_and(|edge| match edge.terms[..] {
                    [(a, _), (b, _)] => inherits && !ranges[a].meet(ranges[b]).is_empty(),
                    [(a, _)] if edge.level == 0.0 => can_stray[a],
                    _ => inherits && ranges[edge.terms[0].0].contains(edge.level),
                })
            };
            let is_total = match node.op {
                Op::Unary(Unary::Signum, _) | Op::Binary(Binary::Atan2 | Binary::Copysign, ..) => {
                    true
                }
                Op::Binary(Binary::Powi, _, exponent) => ranges[exponent].lo >= 0.0,
                _ => false,
            };
            // Among constants the ranges are points, but the tape has seen the flip already.
            let is_flipped = matches!(node.op, Op::Compare(..))
                && probe.tape.cells[probe.tape.step_of[id]].marks & mark::FLIP != 0;
            if is_flipped
                || !is_total
                    && (is_crossed(|range| range.lo.max(-2.0))
                        || is_crossed(|range| range.hi.min(2.0)))
            {
                steps.push(probe.tape.step_of[id]);
            }
        }
        (!steps.is_empty()).then_some(Self { steps, centre: Vec::new(), left: 0 })
    }

    /// Makes the next point and runs the graph there; false if it lies outside the domain.
    pub fn advance(&mut self, probe: &mut Probe, climb: &mut Climb, point: &mut [f64]) -> bool {
        if self.left > 0 {
            self.left -= 1;
            point.copy_from_slice(&self.centre);
            for _ in 0..1 + probe.random.below(2) {
                let index = probe.random.below(point.len());
                let (axis, steps) = (probe.space.axes[index], probe.random.between(-4.0, 4.0));
                let unit = if axis.kind == InputKind::Integer {
                    0.5
                } else {
                    point[index] * axis.format.roundoff()
                };
                // A square that is expanded cancels within the root of u.
                let wide =
                    if self.left % 3 == 2 { axis.format.roundoff().sqrt().recip() } else { 1.0 };
                probe.set(point, index, point[index] + steps * unit * wide);
            }
            return probe.run(point).is_ok();
        }
        probe.draw(point);
        let is_gathered = point.len() > 1 && probe.random.chance(0.45);
        if is_gathered {
            probe.gather(point, true);
        }
        if !is_gathered && !climb.targets.is_empty() && probe.random.chance(0.4) {
            let target = probe.random.pick(&climb.targets);
            probe.steer(point, target, false);
        }
        if probe.random.chance(if is_gathered { 0.3 } else { 0.85 }) {
            let step = probe.random.pick(&self.steps);
            probe.reach(point, step);
        }
        (self.centre, self.left) = (point.to_vec(), if point.is_empty() { 0 } else { NEIGHBOURS });
        climb.enter(probe, point, true)
    }
}
