//! `long_input`: a long slice or a large count overflows, underflows or loses half of the digits.
//!
//! It looks at constant slices, whose witness is short to read and quick to find.

use super::findings::Finding;
use super::observer::Observer;
use super::{integer_overflow, overflow};
use crate::engine::search::{
    Cause, EVERYDAY_INTEGER, Effort, Hunt, Judge, Probe, Wide, Witness, blame, mark, simplify,
};
use crate::engine::unroll::Shapes;
use crate::eval::Metric;
use crate::eval::precise::{Failure, Measure};
use crate::ir::graph::{Graph, InputKind, Op};
use crate::ir::program::{Expr, ExprKind, Program, Type};
use crate::math::format::Format;
use stable_runtime::Check;
use std::sync::Arc;

/// The longest length and the largest count, where the domain states no bound.
const LONGEST: i128 = 1_000;
/// The sizes tried next, if at the largest something went wrong that could not be confirmed.
const SHORTER: [i128; 2] = [150, 25];
/// The values given to all floats at once, before any are drawn. They are fitted to the domain.
const USUAL: [f64; 6] = [100.0, 0.1, 1.1, 1e-3, f64::MAX, f64::MIN];
const DRAWS: usize = 10;
const JUDGED: usize = 3;

/// One function, at one float type.
pub struct Stretch<'a> {
    pub program: &'a Program,
    pub shapes: &'a Shapes,
    pub generic: Format,
    pub metric: Metric,
}

impl Stretch<'_> {
    /// What goes wrong at long lengths: in floats, and in integers.
    pub fn search(&self) -> Vec<Finding> {
        let mut findings = Vec::new();
        let mut size = self.shapes.largest(LONGEST).unwrap_or(LONGEST);
        while let Some((graph, reached)) = self.graph(size, LONGEST) {
            findings.extend(self.wrapped(&graph, reached, LONGEST));
            match survey(&graph, self.metric) {
                Ok(witness) => {
                    let floor = (distance(witness.computed, witness.exact) / 2.0).min(0.1);
                    let again = |graph: &Graph, point: &[f64]| {
                        let observer = Observer::new(graph);
                        confirm(&observer, &Judge::new(&observer.graph, self.metric), point, floor)
                    };
                    let finding = Finding {
                        reached_by: None,
                        check: if self.metric.is_demand {
                            Check::Inaccurate
                        } else {
                            Check::LongInput
                        },
                        graph,
                        witness,
                    };
                    findings.push(self.shortest(finding, reached, LONGEST, &again));
                    break;
                }
                Err(is_suspect) => {
                    match SHORTER.into_iter().find(|&next| is_suspect && next < reached) {
                        Some(next) => size = next,
                        None => break,
                    }
                }
            }
        }
        let everyday = EVERYDAY_INTEGER as i128;
        if self.shapes.has_counts()
            && self.shapes.largest(everyday) > self.shapes.largest(LONGEST)
            && self.program.functions.iter().any(|function| has_narrow_arithmetic(&function.body))
            && let Some((graph, reached)) = self.graph(everyday, everyday)
        {
            findings.extend(self.wrapped(&graph, reached, everyday));
        }
        findings
    }

    fn graph(&self, size: i128, default: i128) -> Option<(Arc<Graph>, i128)> {
        let (graph, size) = self.shapes.stretched(self.program, self.generic, size, default)?;
        Some((Arc::new(graph), size))
    }

    fn wrapped(&self, graph: &Arc<Graph>, size: i128, default: i128) -> Option<Finding> {
        let witness = integer_overflow::search(graph, self.metric)?;
        let finding = Finding {
            reached_by: None,
            check: Check::IntegerOverflow,
            graph: Arc::clone(graph),
            witness,
        };
        Some(self.shortest(finding, size, default, &integer_overflow::confirm))
    }

    /// `finding` at the least round size at which the same inputs show it `again`.
    fn shortest(
        &self,
        finding: Finding,
        size: i128,
        default: i128,
        again: &dyn Fn(&Graph, &[f64]) -> Option<Witness>,
    ) -> Finding {
        let round = (0..12).flat_map(|power| [5, 10, 20].map(|digit| digit * 10i128.pow(power)));
        let mut shorter = round.take_while(|&shorter| shorter < size).filter_map(|shorter| {
            let (graph, _) = self.graph(shorter, default)?;
            let fits = graph.inputs.len() == finding.witness.inputs.len();
            let witness = fits.then(|| again(&graph, &finding.witness.inputs))??;
            Some(Finding { check: finding.check, graph, witness, reached_by: None })
        });
        shorter.next().unwrap_or_else(|| finding.clone())
    }
}

/// Whether `expr` computes with integers other than lengths and indices.
fn has_narrow_arithmetic(expr: &Expr) -> bool {
    let mut has = matches!(expr.kind, ExprKind::Integer(..)) && expr.ty != Type::USIZE;
    expr.each_child(&mut |child| has = has || has_narrow_arithmetic(child));
    has
}

/// The relative error that is no fault: that of half the digits, unless another is demanded.
fn accepted(metric: Metric, format: Format) -> f64 {
    if metric.is_demand { metric.radius(format) } else { format.roundoff().sqrt() }
}

fn distance(computed: f64, exact: f64) -> f64 {
    (computed / exact).ln().abs().min(1.0)
}

/// A witness in `graph`; or else whether anything looked wrong.
fn survey(graph: &Graph, metric: Metric) -> Result<Witness, bool> {
    let observer = Observer::new(graph);
    let mut hunt = Hunt::new(&observer.graph, metric, true).ok_or(false)?;
    let work = hunt.work(Effort::Light) / 4;
    let Hunt { probe, climb, judge, .. } = &mut hunt;
    probe.space.keep_everyday(graph, &[InputKind::Integer]);
    let mut wide = vec![Wide::default(); probe.tape.steps.len()];
    let mut damage = |probe: &mut Probe| match probe.marks {
        marks if marks & (mark::MADE_UP | mark::JUMP) != 0 => 0.0,
        marks if marks & mark::RANGE != 0 => overflow::assess(probe, &mut wide).1,
        marks if marks & mark::FLIP != 0 => 0.0,
        _ => {
            let cells = probe.returned.iter().map(|&(step, _)| &probe.tape.cells[step]);
            let cells = cells
                .filter(|cell| cell.exact.high.is_normal() && cell.error().abs() > metric.abs_tol);
            cells.map(|cell| distance(cell.value, cell.exact.high)).fold(0.0, f64::max)
        }
    };
    let (half, mut suspects, mut is_suspect) = (accepted(metric, graph.format), Vec::new(), false);
    let mut point = vec![0.0; graph.inputs.len()];
    for trial in 0..if point.is_empty() { 1 } else { USUAL.len() + DRAWS } {
        match USUAL.get(trial) {
            Some(&value) => (0..point.len()).for_each(|index| probe.set(&mut point, index, value)),
            None => probe.draw(&mut point),
        }
        if !probe.space.is_made_up
            && probe.tape.work < work
            && climb.enter(probe, &mut point, false)
        {
            is_suspect |= probe.marks & mark::RANGE != 0;
            suspects.push((damage(probe), point.clone()));
        }
    }
    suspects.retain(|suspect| suspect.0 > half);
    suspects.sort_by(|a, b| b.0.min(0.1).total_cmp(&a.0.min(0.1)));
    let confirmed = suspects.iter().take(JUDGED).find_map(|(damage, point)| {
        Some((damage.min(0.1) / 2.0, confirm(&observer, judge, point, 0.0)?))
    });
    let (floor, witness) = confirmed.ok_or(is_suspect || !suspects.is_empty())?;
    let is_short = |x: &f64| format!("{x:e}").len() < 8 || format!("{:e}", *x as f32).len() < 8;
    if witness.inputs.iter().all(is_short) {
        return Ok(witness);
    }
    let simple = simplify(probe, &witness.inputs, |probe, _| damage(probe) > floor.max(half));
    Ok(confirm(&observer, judge, &simple, 0.0).unwrap_or(witness))
}

/// The witness at `point`, if over half of the digits and a distance of `floor` are lost, and the
/// problem's own sensitivity does not account for that.
fn confirm(observer: &Observer, judge: &Judge, point: &[f64], floor: f64) -> Option<Witness> {
    let (graph, computed) = (&observer.graph, judge.computed(point)?);
    let witness = judge.read_exact(point, |exact, budget| {
        let (distance, output) = exact.deviation(judge.metric, &computed)?;
        let values: Vec<_> = graph.outputs.iter().filter_map(|it| exact.number(it.value)).collect();
        let is_in_range = |size: f64| size.abs() <= overflow::inner_range(graph.format);
        let node = graph.outputs.get(output).ok_or(Failure::Undefined)?.value;
        let condition = match graph.inputs.iter().any(|input| input.copies > 1) {
            true => exact.worst_condition(node)?,
            false => exact.condition(judge.metric, &exact.arguments(), &[node], true)?.bound,
        };
        // The errors of many results add up, and none of them need be large.
        let own = distance.min(exact.distance(node, computed[node]));
        let loss = own / judge.metric.unit(graph.format, condition);
        let measure = Measure { loss, condition, output, exact: values[output].nearest() };
        let (node, cause) = blame(graph, exact, judge.metric, &computed, &measure);
        let is_range = matches!(cause, Cause::Overflow | Cause::Underflow);
        let has_flip = (0..computed.len()).any(|node| {
            matches!(graph.nodes[node].op, Op::Compare(..))
                && exact.truth(node) == Some(computed[node] == 0.0)
        });
        let is_witness = is_in_range(values[output].size())
            && own > accepted(judge.metric, graph.format).max(floor)
            && loss > judge.metric.max_loss
            && (is_range || !has_flip && cause != Cause::Flip)
            && (output >= observer.kinds.len()
                || values.iter().all(|it| it.is_zero() || is_in_range(it.size())))
            && observer.returns(values.iter().map(|ball| ball.nearest()))
            && !budget.is_spent();
        is_witness
            .then(|| judge.witness(point, &computed, measure, node, cause))
            .ok_or(Failure::Undefined)
    })?;
    observer.restored(witness)
}
