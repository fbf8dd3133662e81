//! Newton steps that drive a value to where something happens, or a point into the domain.

use super::double::Double;
use super::probe::Probe;
use super::step::{StepId, boundary, periodic_limit};
use crate::ir::graph::Op;
use crate::math::op::{Binary, Comparison, Unary};
use crate::math::primitive::{Amenability, Primitive};
use std::f64::consts::{FRAC_PI_2, LN_2};

/// The most Newton steps for one aim.
const NEWTON_STEPS: usize = 9;

/// An equation to solve: `subject` = `factor` · `other`, or = `factor` if there is no other.
#[derive(Clone, Copy, Debug)]
struct Aim {
    subject: StepId,
    other: Option<StepId>,
    factor: f64,
}

impl Aim {
    /// What to sweep for the slopes of the left side minus `weight` times the right.
    fn seeds(self, weight: f64) -> [(StepId, f64); 2] {
        let right = match self.other {
            Some(other) => (other, -self.factor * weight),
            None => (self.subject, 0.0),
        };
        [(self.subject, 1.0), right]
    }
}

/// Whether there is anything to aim at in `op`.
pub fn is_target(op: Op) -> bool {
    use Binary::{Add, Max, Min, Powf, Rem, RemEuclid, Sub};
    match op {
        Op::Unary(Unary::Signum, _) => false,
        Op::Unary(op, _) => {
            let facts = op.facts();
            facts.amenability != Amenability::Everywhere
                || facts.grows_fast
                || !facts.landmarks.is_empty()
        }
        Op::Binary(op, ..) => matches!(op, Add | Sub | Min | Max | Powf | Rem | RemEuclid),
        _ => matches!(op, Op::MulAdd(..) | Op::Compare(..) | Op::Select(..)),
    }
}

impl Probe<'_> {
    /// Where `target` cancels, ties, jumps, or has a zero or a pole; or, if `extreme`, where it
    /// leaves the range or stops being amenable.
    fn aim(&mut self, target: StepId, extreme: bool) -> Aim {
        let step = self.tape.steps[target];
        let [a, b, _] = step.operands;
        let (x, y) = (self.tape.cells[a].value, self.tape.cells[b].value);
        let sign = self.random.sign();
        let beyond = sign * step.format.largest().ln() * self.random.between(1.0, 1.1);
        let value = match step.op {
            Op::Binary(Binary::Add, ..) => return Aim { subject: a, other: Some(b), factor: -1.0 },
            Op::Binary(Binary::Sub | Binary::Min | Binary::Max, ..) | Op::Compare(..) => {
                return Aim { subject: a, other: Some(b), factor: 1.0 };
            }
            Op::MulAdd(..) => return Aim { subject: target, other: None, factor: 0.0 },
            Op::Unary(Unary::Asin | Unary::Acos | Unary::Atanh, _) => sign,
            Op::Unary(Unary::Exp2, _) if extreme => beyond / LN_2,
            Op::Unary(Unary::Exp | Unary::ExpM1 | Unary::Sinh | Unary::Cosh, _) if extreme => {
                beyond
            }
            Op::Unary(
                Unary::Exp | Unary::Exp2 | Unary::ExpM1 | Unary::Sinh | Unary::Cosh | Unary::Tanh,
                _,
            ) => sign * self.random.pick(&[self.bits / 3.0, self.graph.format.roundoff().sqrt()]),
            Op::Unary(Unary::Sin | Unary::Cos | Unary::Tan, _) if extreme => {
                sign * periodic_limit(step.format) * (1.0 + self.small())
            }
            Op::Unary(Unary::Sin | Unary::Cos | Unary::Tan, _) => {
                let nearest = if x.abs() < 1e4 { (x / FRAC_PI_2).round() } else { 0.0 };
                FRAC_PI_2 * (nearest + self.random.pick(&[0.0, 0.0, 1.0, -1.0, 2.0]))
            }
            Op::Binary(Binary::Rem | Binary::RemEuclid, ..) => {
                let turns = step.nearest_jump(x, y).map_or(sign, |jump| (jump / y).round());
                return Aim { subject: a, other: Some(b), factor: turns };
            }
            Op::Unary(op, _) if op.facts().is_staircase || op == Unary::Fract => {
                step.nearest_jump(x, y).unwrap_or(sign)
            }
            Op::Unary(op, _) => match op.facts().landmarks {
                [] => 1.0,
                &[only] => only,
                several => self.random.pick(several),
            },
            _ => 1.0,
        };
        Aim { subject: a, other: None, factor: value }
    }

    /// Moves the point toward where `target` cancels or takes its other branch; or, if `extreme`,
    /// toward where it leaves the range or stops being amenable.
    pub fn steer(&mut self, point: &mut [f64], target: StepId, extreme: bool) {
        if let Op::Select(condition, ..) = self.tape.steps[target].op {
            return self.switch(point, condition);
        }
        let aim = self.aim(target, extreme);
        if point.len() > 1 && self.random.chance(0.15) {
            self.descend(point, aim)
        } else {
            self.approach(point, aim)
        }
    }

    /// Moves the point onto the boundary of `step`: where it ties, has a pole or stops being defined.
    pub fn reach(&mut self, point: &mut [f64], step: StepId) {
        let Some(edge) = boundary(self.tape.steps[step].op, |a| self.tape.cells[a].value) else {
            return;
        };
        let (subject, other) = (edge.terms[0].0, edge.terms.get(1).map(|term| term.0));
        let aim = match self.tape.steps[subject].op {
            _ if other.is_some() => Aim { subject, other, factor: 1.0 },
            Op::Binary(Binary::Add | Binary::Sub, ..) if edge.level == 0.0 => {
                self.aim(subject, false)
            }
            _ => Aim { subject, other, factor: edge.level },
        };
        if point.len() > 1 && self.random.chance(0.25) {
            self.descend(point, aim);
        } else {
            self.solve(point, aim);
        }
    }

    /// Gives `condition` the other truth value, if a few repairs can.
    fn switch(&mut self, point: &mut [f64], condition: StepId) {
        let mut wanted = None;
        for _ in 0..if point.is_empty() { 0 } else { NEWTON_STEPS } {
            self.tape.load(point);
            self.tape.run(self.tape.start, condition + 1);
            let holds = self.tape.cells[condition].value != 0.0;
            if holds == *wanted.get_or_insert(!holds) {
                break;
            }
            self.repair(point, (condition, !holds));
        }
    }

    /// Takes the shortest Newton steps in all inputs at once. These reach a solution where the two
    /// sides only touch, as at the minimum of a sum of squares, which no single input leads to.
    fn descend(&mut self, point: &mut [f64], aim: Aim) {
        let (multiplicity, is_relative) =
            (self.random.pick(&[1.0, 2.0, 2.0]), self.random.chance(0.6));
        for _ in 0..2 + self.random.below(NEWTON_STEPS) {
            let (left, right) = self.sides(point, aim);
            self.tape.sweep(&aim.seeds(1.0));
            let (mut squared_slope, mut index) = (0.0, 0);
            while index < point.len() {
                let slope =
                    self.tape.cells[index].adjoint * if is_relative { point[index] } else { 1.0 };
                squared_slope += slope * slope;
                index += 1;
            }
            let length = multiplicity * left.plus(-1.0, right).high / squared_slope;
            while index > 0 && length.is_finite() {
                index -= 1;
                let (x, slope) = (point[index], self.tape.cells[index].adjoint);
                self.set(point, index, x - length * slope * if is_relative { x * x } else { 1.0 });
            }
        }
    }

    /// Runs as much of the graph as `aim` needs, and gives its two sides.
    fn sides(&mut self, point: &[f64], aim: Aim) -> (Double, Double) {
        let other = aim.other.unwrap_or(aim.subject);
        self.tape.load(point);
        self.tape.run(self.tape.start, 1 + if other > aim.subject { other } else { aim.subject });
        let scale =
            if aim.other.is_some() { self.tape.cells[other].exact } else { Double::of(1.0) };
        (self.tape.cells[aim.subject].exact, scale.times(Double::of(aim.factor)))
    }

    /// Solves `aim` for one input, then steps back from the solution by a random small amount.
    fn approach(&mut self, point: &mut [f64], aim: Aim) {
        let Some((index, start, _)) = self.solve(point, aim) else { return };
        let root = point[index];
        let x = match self.random.below(4) {
            0 => root,
            1 => root + (start - root) * self.small(),
            _ => self.near(root),
        };
        self.set(point, index, x);
    }

    /// Runs the graph at `point`, first moving that into the domain with up to `repairs` repairs.
    pub fn enter(&mut self, point: &mut [f64], repairs: usize) -> bool {
        let mut left = repairs;
        while let Err(broken) = self.run(point) {
            if left == 0 || point.is_empty() {
                return false;
            }
            left -= 1;
            self.repair(point, broken);
        }
        true
    }

    /// Moves one input to the boundary of a broken comparison, and on to its right side.
    fn repair(&mut self, point: &mut [f64], broken: (StepId, bool)) {
        let solved = self.broken_comparison(broken).and_then(|(op, a, b)| {
            Some((op, self.solve(point, Aim { subject: a, other: Some(b), factor: 1.0 })?))
        });
        let Some((op, (index, start, slope))) = solved else {
            let index = self.random.below(point.len());
            point[index] = self.value(index, 0.3);
            return;
        };
        let direction = match op {
            Comparison::Eq => 0.0,
            Comparison::Ne => self.random.sign(),
            Comparison::Lt | Comparison::Le => -slope.signum(),
            Comparison::Gt | Comparison::Ge => slope.signum(),
        };
        let root = point[index];
        let share = match self.random.below(8) {
            0 => 0.0,
            1..=3 => self.small(),
            _ => self.random.unit() * self.random.pick(&[1.0, 1.0, 0.2 * self.bits]),
        };
        let x = if root == 0.0 {
            direction * share * start.abs()
        } else {
            root * (direction * root.signum() * share).exp()
        };
        self.set(point, index, x);
    }

    /// A comparison that should hold, and whose failure makes `step` lack the value `truth`.
    fn broken_comparison(
        &mut self,
        (mut step, mut truth): (StepId, bool),
    ) -> Option<(Comparison, StepId, StepId)> {
        loop {
            let holds = |step: StepId| self.tape.cells[step].value != 0.0;
            match self.tape.steps[step].op {
                Op::Compare(op, a, b) => {
                    return Some((if truth { op } else { op.negated() }, a, b));
                }
                Op::Not(a) => (step, truth) = (a, !truth),
                Op::And(a, b) | Op::Or(a, b) => {
                    let takes_first =
                        holds(b) == truth || (holds(a) != truth && self.random.chance(0.5));
                    step = if takes_first { a } else { b };
                }
                Op::Select(condition, ..) if self.random.chance(0.3) => {
                    (step, truth) = (condition, !holds(condition))
                }
                Op::Select(condition, a, b) => step = if holds(condition) { a } else { b },
                _ => return None,
            }
        }
    }

    /// Moves a random input that has a say in `aim` toward a solution. Gives that input, where it
    /// started, and the slope of the left side minus the right.
    fn solve(&mut self, point: &mut [f64], aim: Aim) -> Option<(usize, f64, f64)> {
        let prefers_logarithms = self.random.chance(0.6);
        let (mut found, mut last) = (None, (f64::NAN, f64::NAN));
        for _ in 0..NEWTON_STEPS {
            let (left, right) = self.sides(point, aim);
            let (gap, ratio) = (left.plus(-1.0, right).high, left.high / right.high);
            // Far from the solution, powers and products are linear in the logarithms.
            let in_logarithms = prefers_logarithms
                && ratio > 0.0
                && ratio < f64::MAX
                && !(0.5..2.0).contains(&ratio);
            self.tape.sweep(&aim.seeds(if in_logarithms { ratio } else { 1.0 }));
            let (index, start) = match found {
                Some((index, start, _)) => (index, start),
                None => self.lever().map(|index| (index, point[index]))?,
            };
            let (x, slope) = (point[index], self.tape.cells[index].adjoint);
            found = Some((index, start, slope));
            let moved = if in_logarithms && x != 0.0 {
                x * (-ratio.ln() * left.high / (x * slope))
                    .clamp(-2.0 * self.bits, 2.0 * self.bits)
                    .exp()
            } else {
                // Near a root of multiplicity m, Newton's step is 1/m of the way.
                let multiplicity = ((x - last.0) / (gap / slope - last.1)).round();
                last = (x, gap / slope);
                x - last.1 * if (2.0..=6.0).contains(&multiplicity) { multiplicity } else { 1.0 }
            };
            if !moved.is_finite() {
                break;
            }
            self.set(point, index, moved);
            if (point[index] - x).abs() <= self.graph.format.roundoff().sqrt() * 1e-3 * x.abs() {
                break;
            }
        }
        found
    }

    /// A random input with a slope in the last sweep.
    fn lever(&mut self) -> Option<usize> {
        let (mut chosen, mut count, mut index) = (None, 0, 0);
        while index < self.space.axes.len() {
            let (slope, range) = (self.tape.cells[index].adjoint, self.space.axes[index].range);
            if slope != 0.0 && slope > f64::MIN && slope < f64::MAX && range.lo < range.hi {
                count += 1;
                if count == 1 || self.random.below(count) == 0 {
                    chosen = Some(index);
                }
            }
            index += 1;
        }
        chosen
    }
}
