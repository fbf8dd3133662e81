//! The main loop, which shows each point to every check that is still open.

use super::climb::Climb;
use super::confirm::{Judge, MARGIN};
use super::found::{BadCall, Cause, Found, Goal, NotAmenable};
use super::probe::{Estimate, Probe};
use super::random::noise;
use super::simplify::simplify;
use super::step::{StepId, mark, periodic_limit};
use crate::ir::graph::Op;
use crate::math::op::Binary;
use crate::math::primitive::Primitive;

/// The trials spent on making a loss that is above the limit more striking.
const POLISH: usize = 150;
/// The most points that are put to the judge for one check.
const ATTEMPTS: usize = 6;

/// A search under way.
pub struct Hunt<'a> {
    /// What runs the points.
    pub probe: Probe<'a>,
    /// What proposes them.
    pub climb: Climb,
    /// What confirms them.
    pub judge: Judge<'a>,
    /// What is confirmed so far.
    pub found: Found,
    /// The largest loss above the limit that is not yet judged, its point, and the trials since the first.
    suspect: Option<(f64, Vec<f64>, usize)>,
    unstable_attempts: usize,
    incompatible_attempts: usize,
    can_be_irregular: bool,
}

impl<'a> Hunt<'a> {
    /// A search that has not begun.
    pub fn new(mut probe: Probe<'a>, judge: Judge<'a>, goal: &Goal) -> Self {
        let can_be_irregular =
            probe.tape.steps.iter().any(|step| match probe.graph.nodes[step.node].op {
                Op::Unary(op, a) if op.is_periodic() => {
                    probe.space.ranges[a].magnitude() > periodic_limit(step.format)
                }
                _ => step.nearest_jump(1.0, 1.0).is_some(),
            });
        Self {
            climb: Climb::new(&mut probe),
            probe,
            judge,
            found: Found::default(),
            suspect: None,
            unstable_attempts: ATTEMPTS,
            incompatible_attempts: if goal.incompatible { ATTEMPTS } else { 0 },
            can_be_irregular,
        }
    }

    /// Searches for `work` steps; once there is a witness of instability, for at most `rest` more.
    pub fn run(&mut self, work: usize, rest: usize) {
        let mut point = vec![0.0; self.probe.space.axes.len()];
        let mut limit = work;
        while self.probe.tape.work < limit {
            let seeks_irregular = self.can_be_irregular && self.found.not_amenable.is_none();
            let seeks_call =
                self.found.bad_call.is_none() && !self.probe.graph.requirements.is_empty();
            if self.unstable_attempts == 0 {
                limit = limit.min(self.probe.tape.work + rest);
                if !(seeks_irregular || seeks_call || self.incompatible_attempts > 0) {
                    break;
                }
            }
            let extreme = seeks_irregular && self.probe.random.chance(0.3);
            if !self.climb.advance(&mut self.probe, &mut point, extreme) {
                continue;
            }
            if self.probe.space.is_made_up {
                break;
            }
            let (is_irregular, violated) =
                (irregular_step(&self.probe).is_some(), violated(&self.probe));
            if let Some(estimate) = self.probe.estimate() {
                self.climb.record(&self.probe, &point, estimate);
                self.consider_split(&point, estimate);
                self.consider_loss(&point, estimate.loss);
            }
            if seeks_irregular && is_irregular {
                self.found.not_amenable = self.not_amenable(&point);
            }
            if seeks_call && let Some(requirement) = violated {
                self.found.bad_call = self.bad_call(&point, requirement);
            }
            if point.is_empty() {
                break;
            }
        }
        self.judge_suspect();
    }

    fn consider_loss(&mut self, point: &[f64], loss: f64) {
        if self.unstable_attempts == 0 {
            return;
        }
        match &mut self.suspect {
            None if loss > MARGIN * self.probe.max_loss => {
                self.suspect = Some((loss, point.to_vec(), 0))
            }
            None => return,
            Some(suspect) if loss > suspect.0 => *suspect = (loss, point.to_vec(), suspect.2 + 1),
            Some(suspect) => suspect.2 += 1,
        }
        if self
            .suspect
            .as_ref()
            .is_some_and(|suspect| suspect.0 > self.striking_loss() || suspect.2 > POLISH)
        {
            self.judge_suspect();
        }
    }

    /// A loss of about two thirds of the digits: beyond doubt, yet some of the result is left.
    fn striking_loss(&self) -> f64 {
        self.probe.graph.format.roundoff().powf(-0.65).max(16.0 * self.probe.max_loss)
    }

    fn judge_suspect(&mut self) {
        let Some((loss, point, _)) = self.suspect.take() else { return };
        let floor = self.striking_loss().min(loss / 8.0).max(loss.min(2.0 * self.probe.max_loss));
        let keeps = |probe: &mut Probe, _: &[f64]| {
            probe.estimate().is_some_and(|estimate| estimate.loss >= floor)
        };
        let simple = simplify(&mut self.probe, &point, keeps);
        let witness = self
            .judge
            .unstable(&simple)
            .or_else(|| (simple != point).then(|| self.judge.unstable(&point))?);
        let is_over = witness.is_some() || self.judge.budget.is_spent();
        self.unstable_attempts = if is_over { 0 } else { self.unstable_attempts - 1 };
        if self.unstable_attempts < ATTEMPTS - 1 {
            self.probe.hope = self.probe.max_loss;
        }
        self.climb.restart(&mut self.probe);
        if let Some(witness) = &witness
            && matches!(&witness.cause, Cause::Split(split) if split.excess > MARGIN * self.probe.max_loss)
        {
            (self.found.incompatible, self.incompatible_attempts) = (Some(witness.clone()), 0);
        }
        self.found.unstable = witness;
    }

    fn consider_split(&mut self, point: &[f64], estimate: Estimate) {
        let floor = 2.0 * self.probe.max_loss;
        // Such splits are common where there are any, so a share of the points is enough.
        if self.incompatible_attempts == 0 || !self.probe.random.chance(0.2) {
            return;
        }
        let Some((step, _)) =
            worst_split(&mut self.probe, estimate).filter(|split| split.1 > floor)
        else {
            return;
        };
        let keeps = |probe: &mut Probe, _: &[f64]| {
            let split = probe.estimate().and_then(|estimate| worst_split(probe, estimate));
            split.is_some_and(|split| split.0 == step && split.1 > floor)
        };
        let (simple, node) =
            (simplify(&mut self.probe, point, keeps), self.probe.tape.steps[step].node);
        self.found.incompatible =
            self.judge.incompatible(&simple, node).or_else(|| self.judge.incompatible(point, node));
        self.incompatible_attempts =
            if self.found.incompatible.is_some() { 0 } else { self.incompatible_attempts - 1 };
    }

    fn not_amenable(&mut self, point: &[f64]) -> Option<NotAmenable> {
        let inputs = simplify(&mut self.probe, point, |probe, _| irregular_step(probe).is_some());
        self.probe.run(&inputs).ok()?;
        let step = self.probe.tape.steps[irregular_step(&self.probe)?];
        let argument = self.probe.tape.cells[step.operands[0]].value;
        self.judge.computed(&inputs).map(|_| NotAmenable { inputs, node: step.node, argument })
    }

    fn bad_call(&mut self, point: &[f64], requirement: usize) -> Option<BadCall> {
        let inputs =
            simplify(&mut self.probe, point, |probe, _| violated(probe) == Some(requirement));
        self.judge.computed(&inputs).map(|_| BadCall { inputs, requirement })
    }
}

/// The step that is not amenable in the last run.
fn irregular_step(probe: &Probe) -> Option<StepId> {
    if probe.marks & (mark::WAVE | mark::JUMP) == 0 {
        return None;
    }
    let step = probe.source(mark::WAVE | mark::JUMP)?;
    // A made-up value must decide neither the argument nor whether the step is reached.
    let branches_on_made_up = probe.tape.steps.iter().any(|other| {
        matches!(other.op, Op::Select(condition, ..) if probe.tape.cells[condition].marks & mark::MADE_UP != 0)
    });
    (probe.tape.cells[step].marks & mark::MADE_UP == 0 && !branches_on_made_up).then_some(step)
}

/// The first requirement that the last run breaks, other than by leaving the range.
fn violated(probe: &Probe) -> Option<usize> {
    probe.graph.requirements.iter().position(|requirement| {
        let cell = &probe.tape.cells[probe.tape.step_of[requirement.violated]];
        cell.value != 0.0 && cell.marks & (mark::MADE_UP | mark::RANGE) == 0
    })
}

/// The step whose operands make the worst split in the last run, and about its excess factor.
///
/// One direction of change stands for all in κ(h), which can only make the estimate too small.
fn worst_split(probe: &mut Probe, estimate: Estimate) -> Option<(StepId, f64)> {
    let (steps, cells, inputs) = (&*probe.tape.steps, &*probe.tape.cells, probe.space.axes.len());
    let mut changes = vec![0.0; cells.len()].into_boxed_slice();
    for (index, axis) in probe.space.axes.iter().enumerate() {
        let is_float = axis.kind == crate::ir::graph::InputKind::Float;
        changes[index] = if is_float { noise(index as u64) * cells[index].value } else { 0.0 };
    }
    let (mut worst, mut id) = ((0, 0.0), probe.tape.start);
    while id < cells.len() {
        let (mut before, mut after, mut position) = (0.0f64, 0.0f64, 0);
        while position < 3 {
            let (operand, slope) = (steps[id].operands[position], cells[id].slopes[position]);
            if slope != 0.0 && changes[operand] != 0.0 {
                changes[id] += slope * changes[operand];
                if operand >= inputs {
                    before = before.max((changes[operand] / cells[operand].exact.high).abs());
                    after =
                        after.max((cells[id].adjoint * slope * cells[operand].exact.high).abs());
                }
            }
            position += 1;
        }
        let product = (1.0 + before) * (1.0 + after);
        let is_choice =
            matches!(steps[id].op, Op::Select(..) | Op::Binary(Binary::Min | Binary::Max, ..));
        if cells[id].adjoint != 0.0 && !is_choice && product > worst.1 && product < f64::MAX {
            worst = (id, product);
        }
        id += 1;
    }
    probe.tape.work += 2 * id;
    (worst.1 > 0.0)
        .then_some((worst.0, worst.1 * probe.graph.format.roundoff() / estimate.allowance))
}
