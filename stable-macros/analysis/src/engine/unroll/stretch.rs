//! Unrolls a function at long lengths and large counts, on constant sequences.

use super::machine::Machine;
use super::shape::{Free, Search};
use super::{ErrorKind, Manner, Shape, Shapes, unroll};
use crate::ir::graph::Graph;
use crate::ir::program::Program;
use crate::math::format::Format;

/// The evaluator's steps for one graph whose loops are run turn by turn.
const STEPS: f64 = 60_000.0;
/// Two sizes whose costs show how the cost grows.
const SAMPLES: [i128; 2] = [6, 12];
/// No size is tried beyond this.
const LARGEST: i128 = 1 << 40;

impl Shapes {
    /// The largest size of any dimension: its bound in the domain, or else `default`.
    pub fn largest(&self, default: i128) -> Option<i128> {
        self.fixed.iter().map(|free| limit(free, default)).max()
    }

    /// Whether some dimension is an integer, and not a length.
    pub fn has_counts(&self) -> bool {
        self.fixed.iter().any(|free| !free.dimension.is_length)
    }

    /// The graph on constant sequences, with each dimension as near to `size` as the domain and
    /// the budget allow, and the size reached. One that the domain does not bound stops at `default`.
    pub fn stretched(
        &self,
        program: &Program,
        generic: Format,
        size: i128,
        default: i128,
    ) -> Option<(Graph, i128)> {
        let sizes = |size: i128| -> Vec<i128> {
            self.fixed.iter().map(|free| size.min(limit(free, default)).max(free.lo)).collect()
        };
        let attempt = |manner, size| {
            let mut search = Search::new(program, manner, self.fixed.clone());
            let graph = |shape: &Shape| unroll(program, generic, shape);
            let shape = search.shape(&sizes(size));
            match graph(&shape) {
                _ if shape.is_made_up => None,
                Err(error) if matches!(error.kind, ErrorKind::EmptyDomain | ErrorKind::Panics) => {
                    let sizes = search.nearest(sizes(size)).ok()??;
                    graph(&search.shape(&sizes)).ok()
                }
                graph => graph.ok(),
            }
            .map(|graph| (graph, size))
        };
        attempt(Manner::Repeated, size).or_else(|| {
            self.fixed.first()?;
            let [small, large] = SAMPLES.map(|size| {
                let shape =
                    Search::new(program, Manner::Copies, self.fixed.clone()).shape(&sizes(size));
                let mut machine = Machine::new(program, generic, &shape);
                // A run that stops early still gives a lower bound.
                machine.run().ok();
                machine.steps.max(1) as f64
            });
            // The cost is about a power of the size, which is a whole number for loops in loops.
            let degree = (large / small).log2().ceil().max(1.0);
            let affordable = (STEPS / large).powf(degree.recip()) * SAMPLES[1] as f64;
            let is_worthwhile = affordable > SAMPLES[0] as f64;
            attempt(Manner::Copies, size.min(is_worthwhile.then_some(affordable)? as i128))
        })
    }
}

fn limit(free: &Free, default: i128) -> i128 {
    free.hi.min(if free.is_bounded { LARGEST } else { default })
}
