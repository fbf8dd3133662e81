//! Graphs that only the search reads: those that follow a loop for as many turns as it needs.

use crate::engine::search::samples;
use crate::engine::unroll::{Manner, Shape, unroll};
use crate::ir::graph::Graph;
use crate::ir::program::Program;
use crate::math::format::Format;

/// How many turns each graph follows.
pub const TURNS: [usize; 2] = [160, 2_500];
const SAMPLES: usize = 24;

/// Some points of the domain, whether or not the graph follows its loops to their end there.
pub fn uncut_samples(graph: &Graph) -> Vec<Vec<f64>> {
    samples(&Graph { truncated: None, ..graph.clone() }, SAMPLES)
}

/// The graphs at `shape` that reach inputs at which `first`, if there is one, is cut short.
pub fn followed(
    program: &Program,
    generic: Format,
    shape: &Shape,
    first: Option<&Graph>,
) -> Vec<Graph> {
    let cut_in = |graph: &Graph, points: Option<Vec<Vec<f64>>>| {
        let Some(cut) = graph.truncated else { return (Vec::new(), true) };
        // More turns may draw more opaque values.
        let points = points.filter(|all| all.iter().all(|point| point.len() == graph.inputs.len()));
        let (mut points, mut values) =
            (points.unwrap_or_else(|| uncut_samples(graph)), vec![0.0; graph.nodes.len()]);
        let count = points.len();
        points.retain(|point| {
            graph.evaluate(point, &mut values);
            values[cut] != 0.0
        });
        let is_useful = points.len() < count;
        (points, is_useful)
    };
    let (mut left, mut is_any_ended) = first.map(|graph| cut_in(graph, None)).unzip();
    let mut graphs = Vec::new();
    for turns in TURNS {
        if left.as_ref().is_some_and(Vec::is_empty) {
            break;
        }
        let Ok(graph) = unroll(program, generic, &shape.with(Manner::Followed(turns))) else {
            continue;
        };
        let (cut, is_useful) = cut_in(&graph, left.take());
        // Where some inputs end soon and no more do now, the others are taken never to end.
        if !is_useful && is_any_ended == Some(true) {
            break;
        }
        graphs.extend(is_useful.then_some(graph));
        (left, is_any_ended) = (Some(cut), Some(is_useful));
    }
    graphs
}
