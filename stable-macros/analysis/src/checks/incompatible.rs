//! `incompatible`: a split whose excess factor exceeds the limit, whatever it costs.

use crate::engine::search::{
    ATTEMPTS, Cause, Estimate, Hunt, MARGIN, Probe, StepId, Watcher, Witness, noise, simplify,
};
use crate::ir::graph::{InputKind, Op};
use crate::math::op::Binary;
use stable_runtime::Check;

/// Looks for a split with a large excess factor.
#[derive(Default)]
pub struct Incompatible {
    attempts: usize,
    found: Option<Witness>,
}

/// A witness of instability that shows such a split, which is the most telling one.
fn costly<'h>(hunt: &'h Hunt) -> Option<&'h Witness> {
    let floor = MARGIN * hunt.probe.metric.max_loss;
    let mut all = hunt.found.iter().map(|(_, witness)| witness);
    all.find(|it| matches!(&it.cause, Cause::Split(split) if split.excess > floor))
}

impl Watcher for Incompatible {
    fn is_open(&self, hunt: &Hunt) -> bool {
        self.attempts < ATTEMPTS && (hunt.found.is_empty() || costly(hunt).is_none())
    }

    fn pursue(&mut self, hunt: &mut Hunt, point: &[f64], estimate: Option<Estimate>) {
        let (Some(estimate), probe) = (estimate, &mut hunt.probe) else { return };
        // Such splits are common where there are any, so a share of the points is enough.
        if !probe.random.chance(0.2) {
            return;
        }
        let floor = 2.0 * probe.metric.max_loss;
        let Some((step, _)) = worst_split(probe, estimate).filter(|split| split.1 > floor) else {
            return;
        };
        let keeps = |probe: &mut Probe, _: &[f64]| {
            let split = probe.estimate().and_then(|estimate| worst_split(probe, estimate));
            split.is_some_and(|split| split.0 == step && split.1 > floor)
        };
        let (simple, node) = (simplify(probe, point, keeps), probe.tape.steps[step].node);
        self.found = hunt.judge.split(&simple, node).or_else(|| hunt.judge.split(point, node));
        self.attempts = if self.found.is_some() { ATTEMPTS } else { self.attempts + 1 };
    }

    fn finish(&mut self, hunt: &mut Hunt) {
        let witness = costly(hunt).cloned().or(self.found.take());
        hunt.raise(Check::Incompatible, witness);
    }
}

/// The step whose operands make the worst split in the last run, and about its excess factor.
///
/// One direction of change stands for all in κ(h), which can only make the estimate too small.
fn worst_split(probe: &mut Probe, estimate: Estimate) -> Option<(StepId, f64)> {
    let (steps, cells, inputs) = (&*probe.tape.steps, &*probe.tape.cells, probe.space.axes.len());
    let mut changes = vec![0.0; cells.len()].into_boxed_slice();
    for (index, axis) in probe.space.axes.iter().enumerate() {
        let is_float = axis.kind == InputKind::Float;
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
