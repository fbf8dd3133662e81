//! Tells a fault from the mere swamping of a small argument by a large one, where no domain says
//! which inputs matter.

use super::{Finding, Findings, allowance_for_length, unstable::Unstable};
use crate::engine::search::{Cause, Effort, Hunt, Witness};
use crate::eval::Metric;
use crate::ir::graph::{Graph, InputKind};
use crate::math::interval::Interval;
use stable_runtime::Check;

/// Whether `unstable` is raised only by arguments of wildly different sizes, with an error within
/// the rounding of the largest. If arguments of like sizes raise it too, they become its witness.
pub fn is_only_swamped(findings: &mut Findings) -> bool {
    let mut verdicts = Vec::new();
    for outcome in &mut findings.outcomes {
        let all = outcome.findings.iter_mut();
        for Finding { graph, witness, .. } in all.filter(|it| it.check == Check::Unstable) {
            let mut metric = outcome.metric;
            metric.max_loss *= allowance_for_length(graph);
            // Swamping loses about the ratio of the sizes, so within this one it raises nothing.
            let ratio = outcome.metric.max_loss / 4.0;
            let sizes = sizes(graph, &witness.inputs);
            let is_swamped =
                sizes.hi > ratio * sizes.lo && is_within_largest(graph, witness, metric, sizes.hi);
            let bands = [1.0 / ratio.sqrt(), sizes.lo, sizes.hi / ratio].into_iter();
            let mut bands = bands.filter(|_| is_swamped).map(|lo| Interval::new(lo, lo * ratio));
            let alike = bands.find_map(|band| search_within(graph, metric, band));
            verdicts.push(is_swamped && alike.map(|alike| *witness = alike).is_none());
        }
    }
    !verdicts.is_empty() && verdicts.into_iter().all(|is_swamped| is_swamped)
}

/// From the least to the greatest size of a float argument that is not zero.
fn sizes(graph: &Graph, point: &[f64]) -> Interval {
    let floats = graph.inputs.iter().zip(point).filter(|it| it.0.kind == InputKind::Float);
    let sizes = floats.filter(|it| *it.1 != 0.0).map(|it| Interval::point(it.1.abs()));
    sizes.reduce(Interval::hull).unwrap_or(Interval::point(1.0))
}

/// Whether what cancels grows in step with the arguments, and the error is within its rounding or
/// that of the `largest` argument. The 1 that swamps `x` in `(1.0 + x).ln()` does not grow.
fn is_within_largest(graph: &Graph, witness: &Witness, metric: Metric, largest: f64) -> bool {
    let Cause::Split(split) = &witness.cause else { return false };
    let cancelled = |scale: f64| {
        let inputs = graph.inputs.iter().zip(&witness.inputs);
        let scaled = inputs.map(|(it, x)| if it.kind == InputKind::Float { scale * x } else { *x });
        let mut values = vec![0.0; graph.nodes.len()];
        graph.evaluate(&scaled.collect::<Vec<_>>(), &mut values);
        split.operands.iter().map(|&node| values[node].abs()).fold(0.0, f64::max)
    };
    let size = cancelled(1.0);
    cancelled(2.0) > 1.9 * size
        && (witness.computed - witness.exact).abs()
            <= metric.radius(graph.format) * size.max(largest)
}

/// A witness of `unstable` whose floats are zero or have their sizes in `band`.
fn search_within(graph: &Graph, metric: Metric, band: Interval) -> Option<Witness> {
    let mut hunt = Hunt::new(graph, metric, true)?;
    let floats = hunt.probe.space.axes.iter_mut().filter(|axis| axis.kind == InputKind::Float);
    floats.for_each(|axis| axis.sizes = band);
    let effort = if band.contains(1.0) { Effort::Full } else { Effort::Light };
    hunt.run(effort, vec![Box::new(Unstable::default())]);
    hunt.found.pop().map(|(_, witness)| witness)
}
