//! Proofs under `abs_tol`, `max_rel_error` and `normwise`, each reduced to one in the paper's metric.
//! `docs/theory/tolerances.md` derives the factors.

use super::findings::Proof;
use crate::engine::prove;
use crate::eval::Metric;
use crate::ir::graph::{Builder, Graph, InputKind, NodeId, Op, Output};
use crate::math::constant::Real;
use crate::math::format::Format;
use crate::math::op::{Binary, Unary};

/// A normwise loss is at most this many times a bound on the coordinatewise one.
const NORMWISE: f64 = 2.0;
/// A padded result is held to this share of the limit.
const PADDED_SHARE: f64 = 1.0 / 24.0;

/// What a proof in the paper's metric must reach, to be one in `metric` too.
pub fn coordinatewise(metric: Metric) -> Metric {
    Metric::relative(metric.max_loss / factor(metric))
}

fn factor(metric: Metric) -> f64 {
    if metric.is_normwise { NORMWISE } else { 1.0 }
}

/// What such a proof says in `metric`.
pub fn converted(mut proof: Proof, metric: Metric) -> Proof {
    match &mut proof {
        Proof::Fixed(loss) => *loss *= factor(metric),
        Proof::Scalable(proof) => {
            proof
                .coefficients
                .iter_mut()
                .chain(&mut proof.roots)
                .chain([&mut proof.ceiling])
                .for_each(|it| *it *= factor(metric));
        }
        Proof::Tolerated => {}
    }
    proof
}

/// A proof that the options of `metric` make possible, of each of `graphs`.
pub fn prove(
    graphs: &[&Graph],
    metric: Metric,
    prover: fn(&Graph, Metric) -> prove::Proof,
) -> Option<Proof> {
    let loss = |graph: &Graph, limit: f64| match prover(graph, Metric::relative(limit)) {
        prove::Proof::Proved(loss) => Some(loss),
        prove::Proof::Stuck(_) => None,
    };
    let (limit, mut worst, mut is_bounded) =
        (coordinatewise(metric).max_loss, 0f64, !metric.is_demand);
    for &graph in graphs {
        let mut graph = graph.clone();
        // With no input free to move, a bound on the loss is one on the relative error.
        for input in
            graph.inputs.iter_mut().filter(|it| metric.is_demand && it.kind == InputKind::Float)
        {
            input.kind = InputKind::Outside;
        }
        let count = graph.outputs.len() as f64;
        let spread = (count * (9.0 + 4.0 * count)).sqrt().ceil();
        let plain = || metric.is_demand.then(|| loss(&graph, limit * 63.0 / 64.0))?;
        let normwise = || {
            (metric.is_normwise && count > 1.0)
                .then(|| loss(&padded(&graph, None), limit / spread))?
        };
        let floor = metric.abs_tol / (10.0 * limit * PADDED_SHARE * graph.format.roundoff());
        let parts =
            (metric.is_normwise && !metric.is_demand).then(|| before_butterflies(&graph)).flatten();
        if let Some(loss) = parts.and_then(|parts| loss(&parts, limit / 2.0 - 1.0)) {
            worst = worst.max((2.0 * NORMWISE * loss + 2.0).next_up());
            continue;
        }
        match plain().or_else(normwise) {
            Some(loss) => worst = worst.max((loss * spread * NORMWISE).next_up()),
            None if floor.is_normal() => {
                loss(&padded(&graph, Some(floor)), limit * PADDED_SHARE)?;
                is_bounded = false;
            }
            None => return None,
        }
    }
    Some(if is_bounded { Proof::Fixed(worst.min(metric.max_loss)) } else { Proof::Tolerated })
}

/// The graph with p and q in place of each pair of outputs p + q and p − q, if it has any.
fn before_butterflies(graph: &Graph) -> Option<Graph> {
    let mut outputs = graph.outputs.clone();
    let mut is_taken = vec![false; outputs.len()];
    for (at, difference) in graph.outputs.iter().enumerate() {
        let Op::Binary(Binary::Sub, p, q) = graph.nodes[difference.value].op else { continue };
        let is_sum = |other: &usize| {
            let (output, sums) = (
                graph.outputs[*other],
                [Op::Binary(Binary::Add, p, q), Op::Binary(Binary::Add, q, p)],
            );
            !is_taken[*other]
                && output.when == difference.when
                && sums.contains(&graph.nodes[output.value].op)
        };
        if let Some(sum) = (0..outputs.len()).find(is_sum) {
            (outputs[sum].value, outputs[at].value, is_taken[sum]) = (p, q, true);
        }
    }
    is_taken.contains(&true).then(|| Graph { outputs, ..graph.clone() })
}

/// The graph whose outputs are N and each F + 2N, from which each F follows and none of which is
/// small beside N. With a `floor`, N is |F| + `floor`; without one, the sum of every |F|.
fn padded(graph: &Graph, floor: Option<f64>) -> Graph {
    let mut builder = Builder::resume(graph.clone());
    let Some(site) = graph.outputs.first().map(|output| &graph.nodes[output.value].site) else {
        return builder.graph;
    };
    let [zero, start] =
        [0.0, floor.unwrap_or(0.0)].map(|it| builder.real(Real::Float(it), Format::F64, site));
    let mut push = |op: Op| builder.push(op, Format::F64, site);
    let widened = |output: &Output| match graph.nodes[output.value].format {
        Format::F64 => output.value,
        Format::F32 => push(Op::Unary(Unary::Convert, output.value)),
    };
    let values: Vec<NodeId> = graph.outputs.iter().map(widened).collect();
    let all: Vec<_> = graph.outputs.iter().zip(values).collect();
    let mut outputs = Vec::new();
    for group in all.chunks(if floor.is_some() { 1 } else { all.len() }) {
        let mut norm = start;
        for &(output, value) in group {
            let size = push(Op::Unary(Unary::Abs, value));
            let size = output.when.map_or(size, |when| push(Op::Select(when, size, zero)));
            norm = if norm == zero { size } else { push(Op::Binary(Binary::Add, norm, size)) };
        }
        let twice = push(Op::Binary(Binary::Add, norm, norm));
        outputs.push(Output { value: norm, when: None });
        for &(output, value) in group {
            outputs.push(Output { value: push(Op::Binary(Binary::Add, value, twice)), ..*output });
        }
    }
    Graph { outputs, ..builder.graph }
}
