//! `integer_overflow`: integer arithmetic that reaches a float exceeds its type.

use crate::engine::search::{Cause, Effort, Hunt, Probe, Witness, simplify};
use crate::eval::{Metric, ranges::Computed};
use crate::ir::graph::{Graph, InputKind, Trap, TrapKind};
use crate::math::interval::Interval;

/// The points tried. Most lie at corners, since integer arithmetic is nearly monotone.
const TRIALS: usize = 48;

fn is_overflow(trap: &Trap) -> bool {
    matches!(trap.kind, TrapKind::Overflow(..))
}

/// The witness at `point`, if the first integer to overflow there reaches a float.
pub fn confirm(graph: &Graph, point: &[f64]) -> Option<Witness> {
    let mut values = vec![0.0; graph.nodes.len()];
    graph.evaluate(point, &mut values);
    // Each condition holds where the graph says nothing, so the first that fails does fail.
    let failed = graph.domain.iter().position(|&condition| values[condition] == 0.0)?;
    let index = graph.traps.iter().position(|trap| trap.entries.contains(&failed))?;
    let trap @ Trap { kind: TrapKind::Overflow(_, value), .. } = &graph.traps[index] else {
        return None;
    };
    let results =
        graph.outputs.iter().flat_map(|output| output.when.into_iter().chain([output.value]));
    let mut inputs = graph.inputs.iter().filter(|input| input.kind == InputKind::Outside);
    let read = graph.reachable([trap.holds]);
    let is_made_up = inputs.any(|input| read[input.node]);
    (!is_made_up && value.is_none_or(|value| graph.reachable(results)[value])).then(|| Witness {
        inputs: point.to_vec(),
        output: 0,
        choice: None,
        is_benign: false,
        computed: f64::NAN,
        exact: f64::NAN,
        loss: f64::NAN,
        condition: f64::NAN,
        node: value.unwrap_or(trap.holds),
        cause: Cause::Wraps(index),
    })
}

/// Searches the everyday sizes.
pub fn search(graph: &Graph, metric: Metric) -> Option<Witness> {
    graph.traps.iter().find(|trap| is_overflow(trap))?;
    let open = Graph { truncated: None, ..graph.ignoring(is_overflow) };
    let mut hunt = Hunt::new(&open, metric, true)?;
    let work = hunt.work(Effort::Light) / 4;
    let Hunt { probe, climb, .. } = &mut hunt;
    probe.space.keep_everyday(&open, &[InputKind::Integer, InputKind::Float]);
    let axes = probe.space.axes.iter();
    let ranges: Vec<_> =
        axes.map(|axis| axis.range.meet(Interval::symmetric(axis.sizes.hi))).collect();
    let known = Computed::within(&open, &ranges, &[])?;
    graph.traps.iter().find(|trap| is_overflow(trap) && known.truth(trap.holds) != Some(true))?;
    let mut point = vec![0.0; ranges.len()];
    for trial in 0..TRIALS {
        probe.draw(&mut point);
        for (index, range) in ranges.iter().enumerate() {
            if trial == 0 || probe.random.chance(0.7) {
                let end = if trial == 0 || probe.random.chance(0.6) { range.hi } else { range.lo };
                probe.set(&mut point, index, end);
            }
        }
        if climb.enter(probe, &mut point, true) && confirm(graph, &point).is_some() {
            let keeps = |probe: &mut Probe, point: &[f64]| {
                probe.tape.work += graph.nodes.len();
                confirm(graph, point).is_some()
            };
            return confirm(graph, &simplify(probe, &point, keeps));
        } else if probe.tape.work > work {
            break;
        }
    }
    None
}
