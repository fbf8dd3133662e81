//! Measures the loss along each input, with the others held still.

use super::axis::Axis;
use stable_analysis::ir::graph::{Graph, InputKind};
use stable_analysis::{Computed, Interval};

/// The most inputs that are swept.
const MAX_INPUTS: usize = 12;

/// The points of a sweep, and the operations that all sweeps together may evaluate.
const MAX_POINTS: usize = 240;
const MAX_OPERATIONS: usize = 400_000;

/// The tries at finding an input of the domain.
const MAX_TRIES: usize = 4000;

/// The loss along one input.
pub struct Sweep {
    /// The input's name.
    pub name: String,
    /// Its values.
    pub axis: Axis,
    /// Its value in the other sweeps.
    pub held: f64,
    /// Values in the domain at which the function is defined, each with its loss.
    pub points: Vec<(f64, f64)>,
}

/// Sweeps through `centre`, or else through some input of the domain.
pub fn sweeps(graph: &Graph, centre: Option<&[f64]>) -> Vec<Sweep> {
    let Some(computed) = Computed::on_domain(graph) else { return Vec::new() };
    let ranges = computed.inputs(graph);
    let Some(centre) = centre.map(<[f64]>::to_vec).or_else(|| typical_input(graph, &ranges)) else {
        return Vec::new();
    };
    let floats = (0..ranges.len()).filter(|&index| graph.inputs[index].kind == InputKind::Float);
    let swept: Vec<usize> = floats.take(MAX_INPUTS).collect();
    let count = (MAX_OPERATIONS / (graph.nodes.len() * swept.len()).max(1)).clamp(12, MAX_POINTS);
    let sweep = |index: usize, range: Interval| {
        let input = &graph.inputs[index];
        let axis = Axis::new(range, graph.nodes[input.node].format, centre[index]);
        let mut inputs = centre.clone();
        let measure = |step: usize| {
            // Uneven steps keep clear of round numbers, which would hide the rounding.
            inputs[index] = representable(
                graph,
                index,
                axis.value((step as f64 + scatter(step)) / count as f64),
            );
            admitted(graph, &inputs)?;
            Some((inputs[index], stable_analysis::loss(graph, &inputs)?))
        };
        let points = (0..count).filter_map(measure).collect();
        Sweep { name: input.name.to_string(), axis, held: centre[index], points }
    };
    // Where the function is defined on only a part of the axis, that part gets the whole plot.
    let fitted = |index: usize| {
        let whole = sweep(index, ranges[index]);
        let values = whole.points.iter().map(|&(value, _)| Interval::point(value));
        let used = values.fold(Interval::point(whole.held), Interval::hull);
        let share = whole.axis.fraction(used.hi) - whole.axis.fraction(used.lo);
        if share > 0.0 && share < 0.7 { sweep(index, used) } else { whole }
    };
    swept.into_iter().map(fitted).collect()
}

/// The `index`th of a sequence that fills the unit interval evenly and has no period.
fn scatter(index: usize) -> f64 {
    ((index + 1) as f64 * std::f64::consts::GOLDEN_RATIO).fract()
}

fn representable(graph: &Graph, index: usize, value: f64) -> f64 {
    let input = &graph.inputs[index];
    if input.kind == InputKind::Integer {
        value.round()
    } else {
        graph.nodes[input.node].format.round(value)
    }
}

/// What Rust computes for each node, if `inputs` lie in the domain.
fn admitted(graph: &Graph, inputs: &[f64]) -> Option<Vec<f64>> {
    let mut values = vec![0.0; graph.nodes.len()];
    graph.evaluate(inputs, &mut values);
    graph.admits(&values).then_some(values)
}

/// An input of the domain, of moderate size if one is found.
fn typical_input(graph: &Graph, ranges: &[Interval]) -> Option<Vec<f64>> {
    let candidate = |attempt: usize| -> Vec<f64> {
        let value = |(index, &range): (usize, &Interval)| {
            let fraction = scatter((attempt + index + 1).pow(2) + 7 * attempt * index);
            let moderate =
                range.meet(Interval { lo: if attempt < 16 { 0.5 } else { -4.0 }, hi: 4.0 });
            let range =
                if moderate.is_empty() || attempt > MAX_TRIES / 4 { range } else { moderate };
            let axis = Axis::new(range, graph.nodes[graph.inputs[index].node].format, 0.0);
            // Three digits read better in the caption.
            let short = format!("{:.2e}", axis.value(fraction)).parse().ok();
            let value =
                short.filter(|&short| range.contains(short)).unwrap_or(axis.value(fraction));
            representable(graph, index, value)
        };
        ranges.iter().enumerate().map(value).collect()
    };
    let is_finite = |values: Vec<f64>| graph.outputs.iter().all(|it| values[it.value].is_finite());
    (0..MAX_TRIES).map(candidate).find(|inputs| admitted(graph, inputs).is_some_and(is_finite))
}
