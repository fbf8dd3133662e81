//! Finds a part of the domain where the function passes as it is written.
//!
//! Each input that fails is cut off by a round limit on one parameter: the limit that keeps most
//! of the sample points that pass.

use super::paste::{Refusal, passes};
use super::{Failure, Narrowing, Subject};
use crate::checks::{self, Goal};
use crate::engine::search::{self, Effort, Probe};
use crate::eval::ranges::Computed;
use crate::front::load::options::Options;
use crate::front::lower::lower;
use crate::ir::graph::{Builder, Graph, InputKind, Op};
use crate::math::constant::Constant;
use crate::math::interval::Interval;
use crate::math::op::{Comparison, Unary};

/// The limits tried are zero and the powers of ten up to this, each way.
const DECADES: i32 = 8;
const SAMPLES: usize = 400;
/// A domain that keeps fewer of the samples is no help.
const FEWEST_KEPT: usize = 4;
/// Where no one limit makes a failing input harmless, its inputs are kept within this factor of 1.
const MODERATE: f64 = 100.0;
/// A limit is set where the loss is this many times below the largest accepted.
const MARGIN: f64 = 4.0;
/// The failing inputs that are cut off, and the nodes searched, before giving up.
const ROUNDS: usize = 10;
const SEARCHED_NODES: usize = 500;
/// More conditions than this are no help.
const MOST_CONDITIONS: usize = 4;

/// Limits on some inputs: one float, or all the elements of a sequence.
#[derive(Clone, PartialEq)]
struct Limits {
    name: String,
    inputs: Vec<usize>,
    is_sequence: bool,
    /// What the domain allows each of them already.
    stated: Vec<Interval>,
    low: f64,
    high: f64,
    least_size: f64,
}

impl Limits {
    fn admits(&self, point: &[f64]) -> bool {
        self.inputs.iter().all(|&index| self.nearest(point[index]) == point[index])
    }

    fn nearest(&self, value: f64) -> f64 {
        value.abs().max(self.least_size).copysign(value).max(self.low).min(self.high)
    }

    /// Whether they keep a fair part of the values that a caller is likely to pass: the positive
    /// ones if there were any, a tenfold range of sizes or half of what there was, and some size
    /// near 1, or near the stated one that is closest to it.
    fn is_useful(&self) -> bool {
        self.stated.iter().all(|&stated| {
            let kept = Interval::new(self.low, self.high).meet(stated);
            let (stated, kept) = if stated.hi > 0.0 { (stated, kept) } else { (-stated, -kept) };
            let (least, usual) = (kept.lo.max(self.least_size), 1f64.max(stated.lo).min(stated.hi));
            let is_wide =
                kept.hi >= 10.0 * least || 2.0 * (kept.hi - least) >= stated.hi - stated.lo;
            is_wide && 10.0 * kept.hi >= usual && least <= usual
        })
    }

    /// The ways to tighten these limits so that `value` is cut off, each from the mildest on.
    fn tightened(&self, value: f64) -> [Vec<Self>; 4] {
        let sizes: Vec<f64> =
            (-DECADES..=DECADES).filter_map(|decade| format!("1e{decade}").parse().ok()).collect();
        let ladder =
            || sizes.iter().rev().map(|size| -size).chain([0.0]).chain(sizes.iter().copied());
        let with = |low: f64, high: f64, least_size: f64| Self {
            low: low.max(self.low),
            high: high.min(self.high),
            least_size: least_size.max(self.least_size),
            ..self.clone()
        };
        let (low, high) = (self.low, self.high);
        let larger = sizes.iter().filter(|&&size| size > value.abs() && !self.is_sequence);
        [
            ladder().filter(|&end| end > value).map(|end| with(end, high, 0.0)).collect(),
            ladder().rev().filter(|&end| end < value).map(|end| with(low, end, 0.0)).collect(),
            sizes
                .iter()
                .rev()
                .filter(|&&size| size < value.abs())
                .map(|&size| with(-size, size, 0.0))
                .collect(),
            larger.map(|&size| with(low, high, size)).collect(),
        ]
    }

    /// As they are written in `domain(..)`.
    fn conditions(&self) -> Vec<String> {
        let literal = |value: f64| {
            if value == 0.0 || (1e-3..1e4).contains(&value.abs()) {
                format!("{value:?}")
            } else {
                format!("{value:e}")
            }
        };
        let stated = self.stated.iter().copied().fold(Interval::EMPTY, Interval::hull);
        let (mut range, size) = (Interval::new(self.low, self.high).meet(stated), self.least_size);
        let has_gap = range.lo <= -size && size <= range.hi && size > 0.0;
        if !has_gap && size > 0.0 {
            let side = Interval::new(size, f64::INFINITY);
            range = range.meet(if range.hi >= size { side } else { -side });
        }
        let (name, low, high) = (&self.name, literal(range.lo), literal(range.hi));
        let range = match (range.lo > stated.lo, range.hi < stated.hi) {
            (false, false) => None,
            (true, true) => Some(format!("{name} in {low}..={high}")),
            (true, false) if self.is_sequence => Some(format!("{name} in {low}..")),
            (false, true) if self.is_sequence => Some(format!("{name} in ..={high}")),
            (true, false) => Some(format!("{name} >= {low}")),
            (false, true) => Some(format!("{name} <= {high}")),
        };
        let size = has_gap.then(|| format!("{name}.abs() >= {}", literal(size)));
        range.into_iter().chain(size).collect()
    }
}

/// Conditions under which the function passes.
pub(super) fn narrowing(subject: Subject, failure: Failure) -> Option<Narrowing> {
    let (graph, mut witness) = (failure.graph, failure.inputs.to_vec());
    let metric = subject.metric(graph);
    let (mut limits, mut probe) =
        (unlimited(graph, &Computed::on_domain(graph)?), Probe::new(graph, metric)?);
    let samples = search::samples(graph, SAMPLES);
    let (mut good, mut bad) = (Vec::new(), Vec::new());
    for point in samples {
        // It is no merit to cut off a point at which the function has no value.
        match loss(&mut probe, &point) {
            Some(loss) if loss <= metric.max_loss => good.push(point),
            Some(loss) if loss.is_finite() => bad.push(point),
            _ => {}
        }
    }
    let mut has_analysed = false;
    for _ in 0..ROUNDS.min(SEARCHED_NODES / graph.nodes.len()) {
        let mut options = Vec::new();
        for is_blind in [false, true] {
            for (at, old) in limits.iter().enumerate() {
                options.extend(
                    cuts(&mut probe, old, &witness, is_blind).into_iter().map(|new| (at, new)),
                );
            }
            options.retain(|(_, new)| {
                good.iter().filter(|point| new.admits(point)).count() >= FEWEST_KEPT
            });
            if !options.is_empty() {
                break;
            }
        }
        let kept = |points: &[Vec<f64>], new: &Limits| {
            points.iter().filter(|point| new.admits(point)).count() as i64
        };
        let options = options.into_iter();
        let (at, new) = options.max_by_key(|(_, new)| kept(&good, new) - 4 * kept(&bad, new))?;
        good.retain(|point| new.admits(point));
        bad.retain(|point| new.admits(point));
        limits[at] = new;
        let conditions: Vec<String> = limits.iter().flat_map(Limits::conditions).collect();
        if conditions.len() > MOST_CONDITIONS {
            return None;
        }
        let found = checks::search(
            &narrowed(graph, &limits),
            &Goal { effort: Effort::Light, ..Goal::new(metric) },
        );
        if let Some(found) = found.spoiled() {
            witness = found.inputs;
            continue;
        }
        let conditions = conditions.join(", ");
        let mut options = subject.options.clone();
        options
            .domain
            .extend(Options::parse(format!("domain({conditions})").parse().ok()?).ok()?.domain);
        let program = lower(subject.scope, subject.source, &options).ok()?.program;
        match passes(Subject { options: &options, ..subject }, failure, &program) {
            Ok(assurance) => return Some(Narrowing { conditions, assurance }),
            Err(Refusal::Witness(inputs)) if inputs.len() == witness.len() && !has_analysed => {
                (witness, has_analysed) = (inputs, true);
            }
            Err(_) => return None,
        }
    }
    None
}

fn unlimited(graph: &Graph, domain: &Computed) -> Vec<Limits> {
    let mut all: Vec<Limits> = Vec::new();
    for (index, input) in graph.inputs.iter().enumerate() {
        let Some(parameter) = input.parameter.filter(|_| input.kind == InputKind::Float) else {
            continue;
        };
        let is_sequence = graph.parameters[parameter].is_sequence;
        let name =
            if is_sequence { &graph.parameters[parameter].name } else { &input.name }.to_string();
        match all.last_mut() {
            Some(last) if last.name == name => {
                last.inputs.push(index);
                last.stated.push(domain.ranges[input.node]);
            }
            _ => all.push(Limits {
                name,
                inputs: vec![index],
                is_sequence,
                stated: vec![domain.ranges[input.node]],
                low: f64::NEG_INFINITY,
                high: f64::INFINITY,
                least_size: 0.0,
            }),
        }
    }
    all
}

/// For each way to tighten `limits`, the mildest at whose edge `witness` has become harmless,
/// or with `is_blind` merely of moderate size.
fn cuts(probe: &mut Probe, limits: &Limits, witness: &[f64], is_blind: bool) -> Vec<Limits> {
    let values = limits.inputs.iter().map(|&index| witness[index]);
    let largest = values.max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0);
    let mut is_harmless = |new: &Limits| {
        if is_blind {
            let size = new.nearest(largest).abs();
            return size == if largest.abs() < 1.0 { MODERATE.recip() } else { MODERATE };
        }
        // Rounding may be lucky at a round number, so the points are a little off it.
        let losses = [1.0137, 1.0291, 0.9871, 0.9713].map(|scale| {
            let mut point = witness.to_vec();
            for &index in &limits.inputs {
                point[index] = probe.space.axes[index].fit(new.nearest(point[index]) * scale);
            }
            loss(probe, &point)
        });
        losses.iter().any(Option::is_some)
            && losses.iter().flatten().all(|loss| loss * MARGIN <= probe.metric.max_loss)
    };
    let ways = limits.tightened(largest).into_iter();
    ways.filter_map(|way| way.into_iter().filter(Limits::is_useful).find(&mut is_harmless))
        .collect()
}

/// About the loss at `point`, if that is in the domain; infinite if it cannot be told.
fn loss(probe: &mut Probe, point: &[f64]) -> Option<f64> {
    probe.run(point).ok()?;
    Some(probe.estimate().map_or(f64::INFINITY, |estimate| estimate.loss))
}

/// `graph` with `limits` added to its domain.
fn narrowed(graph: &Graph, limits: &[Limits]) -> Graph {
    let mut builder = Builder::resume(graph.clone());
    for limits in limits {
        for &index in &limits.inputs {
            let id = graph.inputs[index].node;
            let (format, site) = (graph.nodes[id].format, &graph.nodes[id].site);
            let size = builder.push(Op::Unary(Unary::Abs, id), format, site);
            let ends = [
                (Comparison::Ge, id, limits.low),
                (Comparison::Le, id, limits.high),
                (Comparison::Ge, size, limits.least_size),
            ];
            for (op, node, end) in ends {
                if end.is_finite() && (node == id || end > 0.0) {
                    let end = builder.constant(Constant::exact(format.round(end)), format, site);
                    let condition = builder.push(Op::Compare(op, node, end), format, site);
                    builder.graph.domain.push(condition);
                }
            }
        }
    }
    builder.graph
}
