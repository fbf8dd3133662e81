//! Looks for inputs that raise a check, and confirms them in high precision.
//!
//! A [`Probe`] runs the graph in floats beside a cheap stand-in for its exact values, and so
//! estimates the loss. `climb` proposes points from blind `moves` and from Newton steps that
//! `steer` an operation to cancel. A point that looks bad is made readable by `simplify`, and
//! only `confirm`, in high precision, turns it into a witness.

mod blame;
mod climb;
mod confirm;
mod double;
mod found;
mod hunt;
mod moves;
mod overflow;
mod probe;
mod random;
mod simplify;
mod space;
mod steer;
mod step;
mod tape;
#[cfg(test)]
mod tests;
mod wide;

pub use found::{BadCall, Cause, Effort, Found, Goal, NotAmenable, Split, Witness};
pub use probe::{Estimate, Probe};
pub use random::Random;
pub(crate) use step::periodic_limit;

use crate::ir::graph::Graph;
use confirm::Judge;
use hunt::Hunt;

/// The units of high precision for the `overflow` check, and as many for the others together.
const PRECISE_BUDGET: usize = 70_000;

/// More inputs than this come from long arrays.
const MANY: usize = 32;

impl Effort {
    /// The steps of a tape to run: some thousand times its length, up to a limit.
    fn work(self, length: usize) -> usize {
        let (runs, limit) = match self {
            Self::Light => (6_000, 600_000),
            Self::Full => (80_000, 8_000_000),
        };
        (runs * (length + 4)).min(limit)
    }
}

/// The factor on `max_loss` for long arguments, since growth with the length alone is no error.
/// It keeps ahead of the n√n that a plain sum can lose.
fn allowance_for_length(graph: &Graph) -> f64 {
    let parameters = graph.inputs.chunk_by(|a, b| a.parameter == b.parameter);
    let longest = parameters
        .filter(|inputs| inputs[0].parameter.is_some())
        .map(<[_]>::len)
        .max()
        .unwrap_or(0);
    (longest as f64 / MANY as f64).max(1.0).powi(2)
}

/// Searches `graph`'s domain.
pub fn search(graph: &Graph, goal: &Goal) -> Found {
    let goal = &Goal { max_loss: goal.max_loss * allowance_for_length(graph), ..*goal };
    let Some(mut probe) = Probe::new(graph, goal.max_loss) else { return Found::default() };
    probe.space.keep_ordinary(goal.ordinary);
    let length = probe.tape.steps.len();
    let (work, light) = (goal.effort.work(length), Effort::Light.work(length));
    let judge = || Judge::new(graph, goal.max_loss, PRECISE_BUDGET + 100 * length);
    let mut hunt = Hunt::new(probe, judge(), goal);
    hunt.run(work, light);
    let Hunt { mut probe, mut climb, mut found, .. } = hunt;
    found.inhabited = climb.anchor.is_some();
    if found.inhabited && !probe.space.is_made_up {
        probe.space.keep_ordinary(true);
        found.overflow = overflow::search(&mut probe, &mut climb, &judge(), light);
    }
    found
}

/// Up to `count` points of the domain whose inputs are of ordinary sizes, and of all kinds.
pub fn samples(graph: &Graph, count: usize) -> Vec<Vec<f64>> {
    let Some(mut probe) = Probe::new(graph, f64::INFINITY) else { return Vec::new() };
    probe.space.keep_ordinary(true);
    let mut climb = climb::Climb::new(&mut probe);
    let draw = |_| {
        let mut point = vec![0.0; graph.inputs.len()];
        probe.draw(&mut point);
        climb.enter(&mut probe, &mut point, true).then_some(point)
    };
    (0..8 * count).filter_map(draw).take(count).collect()
}
