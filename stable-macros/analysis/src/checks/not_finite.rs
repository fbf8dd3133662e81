//! `not_finite`: NaN or an infinity where real arithmetic gives a number. No conditioning excuses it.

use super::observer::Observer;
use crate::engine::search::{Cause, Hunt, Probe, Witness, mark};
use crate::ir::graph::Op;

/// Whether a step of the last run is undefined, and that seems to spoil the result.
pub fn suspects(observer: &Observer, probe: &mut Probe) -> bool {
    let cells = &probe.tape.cells;
    let mut results = probe.returned.iter().map(|&(step, _)| (step, &cells[step])).enumerate();
    results.clone().all(|(_, (_, cell))| cell.exact.high.is_finite())
        && results.any(|(index, (step, cell))| match index < observer.kinds.len() {
            // A test for NaN turns it into another result, and hides nothing.
            true => {
                cell.error() != 0.0 && !cells[probe.tape.source(step, mark::FLIP)].value.is_finite()
            }
            false => !cell.value.is_finite(),
        })
}

/// The witness at `point`, if it is one.
pub fn confirm(observer: &Observer, hunt: &Hunt, point: &[f64]) -> Option<Witness> {
    let (graph, values) = (&observer.graph, hunt.judge.computed(point)?);
    let mut live = vec![false; values.len()];
    graph.live(&values, &mut live);
    // A NaN that the code spells out is a result like any other.
    let node = (0..values.len()).find(|&node| {
        let op = graph.nodes[node].op;
        live[node]
            && !values[node].is_finite()
            && !matches!(op, Op::Constant(_))
            && op.operands().all(|operand| values[operand].is_finite())
    })?;
    let exact = observer.exact(point)?;
    let computed = |output: usize| values[graph.outputs[output].value];
    let (choices, mut floats) = (observer.kinds.len(), observer.kinds.len()..exact.len());
    let hidden = (0..choices).find(|&output| computed(output) != exact[output]);
    let output = hidden.or_else(|| floats.find(|&output| !computed(output).is_finite()))?;
    let is_huge = values[node].is_infinite()
        && graph.nodes[node].op.operands().all(|it| values[it].abs() > 1.0);
    Some(Witness {
        inputs: point.to_vec(),
        output,
        choice: None,
        is_benign: false,
        computed: computed(output),
        exact: exact[output],
        loss: f64::NAN,
        condition: f64::NAN,
        node,
        cause: if is_huge { Cause::Overflow } else { Cause::Undefined },
    })
}
