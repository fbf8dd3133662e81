//! Proves a bound on the loss that holds at every length.
//!
//! The proof is a backward error analysis of families of operations. It looks for an input x′ near
//! x at which each node's exact value is its computed value times e^−θ, with every θ small. Most
//! primitives give their θ in terms of their operands'. One that magnifies errors demands instead
//! that its operands' θ agree, and each such equation is solved for an input of its own.
//! `docs/theory/sizes.md` derives each rule.

mod contraction;
mod discharge;
mod elementwise;
mod equations;
mod folds;
mod form;
mod given;
mod invariants;
mod lemmas;
mod monomial;
mod ranges;
mod reads;
mod record;
mod rules;
mod solve;
mod sums;
mod system;
#[cfg(test)]
mod tests;
mod welford;

use super::unroll::{self, ErrorKind, Families, Growth, Nodes, Results, Term};
use crate::eval::Metric;
use crate::ir::graph::{NodeId, Op};
use crate::ir::program::Program;
use crate::ir::site::Site;
use crate::math::format::Format;
use crate::math::interval::Interval;
use equations::{Attempt, Setting, Strategy};
use given::Given;
use lemmas::Lemmas;
use solve::Solution;

/// The length at which the loss is held to its limit.
pub const SHORT_LENGTH: f64 = 4.0;
/// The nodes and unknowns that all attempts together may visit.
const BUDGET: usize = 40_000;
/// The arms of the branches at the top of a result that are proved one by one.
const MAX_ARMS: usize = 32;

/// A proof for every length.
#[derive(Clone, Debug)]
pub struct Proof {
    /// The loss is at most c₀ + c₁n + c₂n² + …, where no sequence is longer than n.
    pub coefficients: Vec<f64>,
    /// It is also at most r₀ + r₁√n + r₂n + …
    pub roots: Vec<f64>,
    /// The polynomial is a bound only where it is at most this.
    pub ceiling: f64,
    /// What it still assumes.
    pub discharge: discharge::Discharge,
    /// The catalogued primitives, operands first.
    pub nodes: Vec<Record>,
    /// The theorems that join them.
    pub steps: Vec<Record>,
}

/// A primitive or a step, as the certificate lists it.
#[derive(Clone, Debug)]
pub struct Record {
    /// The name of the primitive or the theorem.
    pub name: &'static str,
    /// Its operands, or the nodes that it joins: positions in the proof's nodes.
    pub nodes: Vec<usize>,
    /// Its source text, or what it concludes.
    pub text: String,
}

/// Where a proof stopped.
#[derive(Clone, Debug)]
pub struct Stuck {
    /// The operation that could not be dealt with.
    pub site: Site,
    /// Why, as a clause without a full stop.
    pub reason: String,
}

impl Stuck {
    fn at(nodes: &Nodes, node: NodeId, reason: impl Into<String>) -> Self {
        Self { site: nodes.site(node), reason: reason.into() }
    }
}

const TOO_LARGE: &str = "the function has more operations than the proof's budget covers";

/// Proves `program` stable at every length, with a loss of at most `max_loss` at length 4.
pub fn prove(program: &Program, generic: Format, metric: Metric) -> Result<Proof, Stuck> {
    let Families { mut nodes, results } = unroll::families(program, generic).map_err(|error| {
        let reason = match error.kind {
            ErrorKind::EmptyDomain | ErrorKind::Panics => "no length was found that gets past this",
            ErrorKind::TooLarge => TOO_LARGE,
            ErrorKind::Unsupported(reason) => reason,
        };
        Stuck { site: error.site, reason: reason.into() }
    })?;
    let whole =
        |reason: &str| Stuck { site: program.entry().body.site.clone(), reason: reason.into() };
    let members = cone(&nodes, results.iter().map(|result| result.node));
    let lemmas = Lemmas::find(&mut nodes, &members);
    let given =
        Given::new(&mut nodes, &members).ok_or_else(|| whole("no input meets the domain"))?;
    if nodes.is_exhausted() {
        return Err(whole(TOO_LARGE));
    }
    let format = results.iter().map(|result| nodes.format(result.node)).min().unwrap_or(generic);
    let (mut budget, orbits) = (BUDGET, contraction::Orbits::new(format, metric));
    let mut attempt = |slack: f64| {
        let (ranges, is_undefined) = given.ranges(&nodes, &lemmas, &orbits, &members, slack);
        if results.iter().any(|result| is_undefined[result.node]) {
            return Err(whole("some step is undefined at every input of the domain"));
        }
        let setting =
            Setting { nodes: &nodes, lemmas: &lemmas, orbits: &orbits, ranges, slack, format };
        let (loss, solutions) = stack(&setting, &results, metric, &mut budget)?;
        let (loss, ceiling) = limit(&setting, loss, &solutions, metric)
            .ok_or_else(|| whole("the proof holds at no useful length"))?;
        let discharge = discharge::discharge(&nodes, &given, &results, &solutions);
        let (nodes, steps) = record::describe(&nodes, &lemmas, &members, &results, &solutions);
        let (coefficients, roots) = (loss.coefficients().to_vec(), loss.roots().to_vec());
        Ok(Proof { coefficients, roots, ceiling, discharge, nodes, steps })
    };
    // A wide margin covers longer inputs; a narrow one fits closer to a pole or a cancellation.
    attempt(1.0 / 16.0).or_else(|wide: Stuck| {
        attempt(format.roundoff().sqrt())
            .map_err(|narrow| if narrow.reason == TOO_LARGE { wide } else { narrow })
    })
}

/// The floats that `node` is computed from. Conditions and integers are not among them.
fn operands(nodes: &Nodes, node: NodeId) -> Vec<NodeId> {
    match (nodes.op(node), nodes.term_at(node).as_deref()) {
        (Op::Select(_, a, b), _) | (_, Some(&Term::Product(a, b))) => vec![a, b],
        (_, Some(Term::Fold(fold))) => {
            [fold.start].into_iter().chain(fold.parts.iter().map(|part| part.node)).collect()
        }
        (op, _) => op.operands().collect(),
    }
}

/// `roots` and all that they are computed from, in the turns of their loops too, operands first.
fn cone(nodes: &Nodes, roots: impl Iterator<Item = NodeId>) -> Vec<NodeId> {
    system::reach(roots.collect(), |node| system::sources(nodes, node)).into_iter().collect()
}

/// The stacking theorem: m results, each with a loss of at most c, have one of at most c√m.
fn stack(
    setting: &Setting,
    results: &[Results],
    metric: Metric,
    budget: &mut usize,
) -> Result<(Growth, Vec<Solution>), Stuck> {
    let nodes = setting.nodes;
    let (mut worst, mut count, mut solutions) = (Growth::default(), Growth::default(), Vec::new());
    let mut guilty = 0;
    for result in results {
        let mut is_exact = true;
        let each = arms(nodes, result.node).into_iter();
        let found = each.map(|arm| best(setting, arm, metric, budget)).collect::<Result<_, _>>();
        // A quarter of the limit leaves room to stack four sequences.
        let found: Vec<_> = found.or_else(|stuck| {
            let whole = elementwise::prove(
                setting,
                result.node,
                Metric::relative(metric.max_loss / 4.0),
                budget,
            );
            whole.map(|solution| vec![solution]).ok_or(stuck)
        })?;
        for solution in found {
            let loss = solution.loss();
            if loss.at(SHORT_LENGTH).hi > worst.at(SHORT_LENGTH).hi {
                guilty = solution.result;
            }
            is_exact &= loss.is_zero();
            worst = worst.max(&loss);
            solutions.push(solution);
        }
        if !is_exact {
            let size = reads::inexact(nodes, result);
            let reason = "the length of the result is not bounded by the arguments' lengths";
            count = count.plus(&size.ok_or_else(|| Stuck::at(nodes, result.node, reason))?);
        }
    }
    let loss = worst.times(&count.sqrt());
    let short = loss.at(SHORT_LENGTH).hi;
    if short > metric.max_loss
        || loss.coefficients().iter().any(|coefficient| !coefficient.is_finite())
    {
        let reason = format!(
            "the loss could only be bounded by {short:.3e} at length 4, above `max_loss = {}`",
            metric.max_loss
        );
        return Err(Stuck::at(nodes, guilty, reason));
    }
    Ok((loss, solutions))
}

/// The values that `result` is chosen from. Each may trade its errors for inputs in its own way.
fn arms(nodes: &Nodes, result: NodeId) -> Vec<NodeId> {
    let (mut pending, mut arms) = (vec![result], Vec::new());
    for _ in 0..MAX_ARMS {
        let Some(node) = pending.pop() else { break };
        match nodes.op(node) {
            Op::Select(_, a, b) => pending.extend([b, a]),
            _ => arms.push(node),
        }
    }
    arms.append(&mut pending);
    arms
}

/// The first solution that is well within the limit, or else the best.
fn best(
    setting: &Setting,
    result: NodeId,
    metric: Metric,
    budget: &mut usize,
) -> Result<Solution, Stuck> {
    let size = |solution: &Solution| solution.loss().at(SHORT_LENGTH).hi;
    let mut best = Attempt::run(setting, Strategy::ALL[0], result, budget);
    for &strategy in &Strategy::ALL[1..] {
        let least = best.as_ref().map_or(f64::INFINITY, size);
        if least <= metric.max_loss / 4.0 {
            break;
        }
        if let Some(solution) =
            Attempt::run(setting, strategy, result, budget).ok().filter(|new| size(new) < least)
        {
            best = Ok(solution);
        }
    }
    best
}

/// The polynomial, and its value at the greatest length where what the proof assumed still holds.
fn limit(
    setting: &Setting,
    mut loss: Growth,
    solutions: &[Solution],
    metric: Metric,
) -> Option<(Growth, f64)> {
    let table = &setting.nodes.table;
    let limits = || solutions.iter().flat_map(|solution| &solution.limits).chain(&table.casts);
    let terms = table.scale.iter().rev().map(|&term| Growth::constant(term.into()));
    let scale = terms
        .reduce(|sum, term| sum.times(&Growth::length()).plus(&term))
        .map(|it| it.plus(&Growth::constant(1.0)));
    let scaled = |growth: &Growth| {
        scale.as_ref().map_or_else(|| growth.clone(), |scale| growth.times(scale))
    };
    let limits: Vec<_> = limits().map(|(growth, limit)| (scaled(growth), *limit)).collect();
    loss = scaled(&loss);
    let holds = |n: f64| limits.iter().all(|(growth, limit)| growth.at(n).hi <= *limit);
    let is_fixed = table.lengths.is_empty() && table.sequences.iter().all(|one| !one.is_length);
    let at_arrays = loss.best_at(table.longest_array as f64);
    if is_fixed && at_arrays <= metric.max_loss && holds(table.longest_array as f64) {
        return Some((Growth::constant(at_arrays), f64::MAX));
    }
    if holds(u64::MAX as f64) {
        return Some((loss, f64::MAX));
    }
    let longer = |longest: f64, bit: i32| {
        Some(longest + 2f64.powi(bit)).filter(|&n| holds(n)).unwrap_or(longest)
    };
    let longest = (0..53).rev().fold(0.0, longer);
    if loss.coefficients().len() < 2 {
        // Only a polynomial that grows can pass its ceiling.
        loss = loss.plus(&Growth::length().scaled(1.0 / longest.max(1e3)));
    }
    let Interval { lo: ceiling, .. } = loss.at(longest);
    let is_useful = longest > SHORT_LENGTH && longest >= table.longest_array as f64;
    (is_useful && loss.at(SHORT_LENGTH).hi <= metric.max_loss).then_some((loss, ceiling))
}
