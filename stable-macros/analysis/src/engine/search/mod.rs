//! Looks for inputs that raise a check, and confirms them in high precision.
//!
//! A [`Probe`] runs the graph in floats beside a cheap stand-in for its exact values, and so
//! estimates the loss. `climb` proposes points from blind `moves` and from Newton steps that
//! `steer` an operation to cancel. A point that looks bad is made readable by `simplify`, and
//! only `confirm`, in high precision, turns it into a witness. What to look for is up to each
//! [`Watcher`].

mod blame;
mod climb;
mod confirm;
mod double;
mod edges;
mod hunt;
mod moves;
mod probe;
mod random;
mod simplify;
mod space;
mod steer;
mod step;
mod tape;
mod wide;
mod witness;

pub use blame::blame;
pub use confirm::{Judge, MARGIN};
pub use edges::Edges;
pub use hunt::{ATTEMPTS, Effort, Hunt, Watcher};
pub use probe::{Estimate, Probe};
#[cfg(test)]
pub use random::Random;
pub use random::noise;
pub use simplify::simplify;
pub use space::EVERYDAY_INTEGER;
pub use step::{StepId, mark, periodic_limit};
pub use wide::{Wide, widen};
pub use witness::{Cause, Split, Witness};

use crate::eval::Metric;
use crate::ir::graph::Graph;

/// More inputs than this come from long arrays.
pub const MANY: usize = 32;

/// Up to `count` points of the domain whose inputs are of ordinary sizes, and of all kinds.
pub fn samples(graph: &Graph, count: usize) -> Vec<Vec<f64>> {
    let Some(mut probe) = Probe::new(graph, Metric::relative(f64::INFINITY)) else {
        return Vec::new();
    };
    probe.space.keep_ordinary(true);
    let mut climb = climb::Climb::new(&mut probe);
    let draw = |_| {
        let mut point = vec![0.0; graph.inputs.len()];
        probe.draw(&mut point);
        climb.enter(&mut probe, &mut point, true).then_some(point)
    };
    (0..8 * count).filter_map(draw).take(count).collect()
}
