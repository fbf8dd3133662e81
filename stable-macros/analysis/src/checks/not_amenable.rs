//! `not_amenable`: a periodic or jumping primitive on a value that rounding spoils, and a call
//! outside its callee's domain.

use crate::engine::search::{
    Cause, Estimate, Hunt, Probe, StepId, Watcher, Witness, mark, periodic_limit, simplify,
};
use crate::ir::graph::{InputKind, Op};
use crate::math::format::Format;
use crate::math::primitive::Primitive;
use stable_runtime::Check;

/// Looks for a primitive that is not amenable where it is used.
pub struct Irregular {
    is_open: bool,
    is_seen: bool,
    /// The first witness, if it does no harm.
    harmless: Option<Witness>,
}

impl Irregular {
    /// It is open only if the graph has such a primitive.
    pub fn new(probe: &Probe) -> Self {
        let is_open = probe.tape.steps.iter().any(|step| match probe.graph.nodes[step.node].op {
            Op::Unary(op, a) if op.is_periodic() => {
                probe.space.ranges[a].magnitude() > periodic_limit(step.format)
            }
            _ => step.nearest_jump(1.0, 1.0).is_some(),
        });
        Self { is_open, is_seen: false, harmless: None }
    }

    fn witness(
        Hunt { probe, judge, .. }: &mut Hunt,
        point: &[f64],
        is_benign: bool,
    ) -> Option<Witness> {
        let keeps = |probe: &mut Probe, point: &[f64]| {
            if is_benign { irregular_step(probe).is_some() } else { does_harm(probe, point) }
        };
        let inputs = simplify(probe, point, keeps);
        probe.run(&inputs).ok()?;
        let step = probe.tape.steps[irregular_step(probe)?];
        let argument = probe.tape.cells[step.operands[0]].value;
        Some(Witness {
            is_benign,
            ..judge.observed(inputs, step.node, Cause::Irregular(argument))?
        })
    }
}

impl Watcher for Irregular {
    fn is_open(&self, _: &Hunt) -> bool {
        self.is_open
    }

    fn wants_extremes(&self) -> bool {
        true
    }

    fn notice(&mut self, probe: &Probe) {
        self.is_seen = irregular_step(probe).is_some();
    }

    fn pursue(&mut self, hunt: &mut Hunt, point: &[f64], _: Option<Estimate>) {
        if !self.is_seen || hunt.probe.run(point).is_err() {
            return;
        }
        if does_harm(&mut hunt.probe, point) {
            let witness = Self::witness(hunt, point, false);
            self.is_open = !hunt.raise(Check::NotAmenable, witness);
        } else if self.harmless.is_none() {
            self.harmless = Self::witness(hunt, point, true);
        }
    }

    fn finish(&mut self, hunt: &mut Hunt) {
        hunt.raise(Check::NotAmenable, self.harmless.take().filter(|_| self.is_open));
    }
}

/// Looks for a call that breaks a condition of its callee's domain.
#[derive(Default)]
pub struct BadCall {
    is_found: bool,
    broken: Option<usize>,
}

impl Watcher for BadCall {
    fn is_open(&self, hunt: &Hunt) -> bool {
        !self.is_found && !hunt.probe.graph.requirements.is_empty()
    }

    fn notice(&mut self, probe: &Probe) {
        self.broken = violated(probe);
    }

    fn pursue(&mut self, hunt: &mut Hunt, point: &[f64], _: Option<Estimate>) {
        let Some(broken) = self.broken else { return };
        let inputs = simplify(&mut hunt.probe, point, |probe, _| violated(probe) == Some(broken));
        let node = hunt.probe.graph.requirements[broken].violated;
        let witness = hunt.judge.observed(inputs, node, Cause::BadCall(broken));
        self.is_found = hunt.raise(Check::NotAmenable, witness);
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

/// Whether the last run has a huge angle; or, at an ordinary input, a jump that rounding has crossed
/// and that no accepted change of the inputs would cross. Any other jump is as harmless as a threshold.
fn does_harm(probe: &mut Probe, point: &[f64]) -> bool {
    let Some(id) = irregular_step(probe) else { return false };
    let (step, cells) = (probe.tape.steps[id], &probe.tape.cells);
    let [a, b, _] = step.operands;
    let Some(jump) = step.nearest_jump(cells[a].value, cells[b].value) else { return true };
    // A remainder jumps at a multiple of its divisor.
    let (stride, turns) =
        if a == b { (1.0, 0.0) } else { (cells[b].value.abs(), (jump / cells[b].value).round()) };
    let error = cells[a].error() - turns * cells[b].error();
    let gap =
        turns.mul_add(-cells[b].value, cells[a].value) - if a == b { jump } else { 0.0 } + error;
    let exact = match step.op {
        _ if gap.abs() > 1e-13 * error.abs() => cells[id].exact.high,
        Op::Unary(op, _) => op.compute(Format::F64, jump),
        _ => 0.0,
    };
    if (cells[id].value - exact).abs() <= stride / 2.0 || !probe.space.is_ordinary(point) {
        return false;
    }
    probe.tape.sweep(&[(a, 1.0), (b, -turns)]);
    let floats =
        probe.space.axes.iter().zip(&probe.tape.cells).filter(|it| it.0.kind == InputKind::Float);
    let speed: f64 = floats.map(|(_, cell)| (cell.value * cell.adjoint).abs()).sum();
    speed * probe.metric.radius(probe.graph.format) < error.abs()
}

/// The first requirement that the last run breaks, other than by leaving the range.
fn violated(probe: &Probe) -> Option<usize> {
    probe.graph.requirements.iter().position(|requirement| {
        let cell = &probe.tape.cells[probe.tape.step_of[requirement.violated]];
        cell.value != 0.0 && cell.marks & (mark::MADE_UP | mark::RANGE) == 0
    })
}
