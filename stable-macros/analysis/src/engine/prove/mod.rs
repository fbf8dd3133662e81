//! Proves that a graph's loss is bounded on its whole domain.
//! `docs/theory/guarantees.md` has the argument.
//!
//! Each branch gives a formula F(x, δ). With W(v) = v ∂F/∂v and K the largest of |F| and the inputs'
//! |W|, a bound Σ |δ| |W| ≤ C u K over all roundings makes F mixed stable, with loss at most C.

mod algebra;
mod boxes;
mod cases;
mod cell;
mod cuts;
pub mod discharge;
mod divide;
mod formula;
mod linear;
mod monomial;
mod roundings;
mod singular;
mod sizes;
mod solve;
#[cfg(test)]
mod tests;
mod ties;
mod translate;
mod weights;

use crate::eval::Metric;
use crate::eval::ranges::Computed;
use crate::ir::graph::{Graph, NodeId, Output};
use crate::math::interval::{Interval, add_up, mul_up};
use cases::{Cases, Visit};
use formula::{Formula, TermId};
use ties::Ties;

/// The steps of a quick attempt and of a full one.
const STEPS: [usize; 2] = [100_000, 8_000_000];
/// What is added for each node, so that a long body is not stopped by its length alone.
const STEPS_PER_NODE: usize = 1_000;
/// No proof lets the inputs move further than this, however large `max_loss` is.
const LARGEST_RADIUS: f64 = 1.0 / 64.0;

/// What the prover found.
#[derive(Clone, Debug, PartialEq)]
pub enum Proof {
    /// The loss is at most this.
    Proved(f64),
    /// No proof within the budget.
    Stuck(Stuck),
}

/// Where and why a proof stopped.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stuck {
    /// The operation that could not be dealt with, if it was one.
    pub node: Option<NodeId>,
    /// Why.
    pub obstacle: Obstacle,
}

/// Why a proof stopped.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Obstacle {
    /// The effect of this node's rounding could not be bounded by the condition number.
    Unbounded,
    /// The loss is bounded by this, which is above the limit; the node adds most to it.
    TooLarge(f64),
    /// Rounding may push this node's operand across a pole, a jump or the edge of its domain.
    Singular,
    /// Some step is undefined at every input of the domain, so there is nothing to prove.
    Undefined,
    /// A loop could not be unrolled to its end.
    Loop,
    /// The function has more branches or operations than the budget covers.
    Budget,
}

/// Tries to prove that the loss is within `metric`.
pub fn prove(graph: &Graph, metric: Metric) -> Proof {
    Prover::new(graph, metric, STEPS[1]).run()
}

/// The same on a small budget, which is enough for most stable functions.
pub fn prove_quickly(graph: &Graph, metric: Metric) -> Proof {
    Prover::new(graph, metric, STEPS[0]).run()
}

/// The steps that a proof may still take.
struct Budget(usize);

impl Budget {
    fn spend(&mut self, steps: usize) {
        self.0 = self.0.saturating_sub(steps);
    }

    fn left(&self) -> usize {
        self.0
    }
}

struct Prover<'a> {
    graph: &'a Graph,
    /// The largest distance accepted: `max_loss` · u.
    radius: f64,
    budget: Budget,
}

impl<'a> Prover<'a> {
    fn new(graph: &'a Graph, metric: Metric, steps: usize) -> Self {
        let radius = metric.radius(graph.format).min(LARGEST_RADIUS);
        Self { graph, radius, budget: Budget(steps + STEPS_PER_NODE * graph.nodes.len()) }
    }

    fn run(mut self) -> Proof {
        let units = 1.0 / self.graph.format.roundoff();
        match self.stacked() {
            Ok(distance) => Proof::Proved(mul_up(distance, units)),
            // This much would leave room for every output to be as bad.
            Err(Stuck { node, obstacle: Obstacle::TooLarge(distance) }) => {
                let loss = distance * units * (self.graph.outputs.len() as f64).sqrt();
                Proof::Stuck(Stuck { node, obstacle: Obstacle::TooLarge(loss) })
            }
            Err(stuck) => Proof::Stuck(stuck),
        }
    }

    /// The stacking theorem: distances add in squares, and no output's κ exceeds the whole one's.
    fn stacked(&mut self) -> Result<f64, Stuck> {
        let graph = self.graph;
        let may_run_on = |condition| Computed::assuming(graph, &[(condition, true)]).is_some();
        if graph.truncated.is_some_and(may_run_on) {
            return Err(Stuck { node: None, obstacle: Obstacle::Loop });
        }
        if let [output] = graph.outputs[..] {
            return self.output(output, self.radius);
        }
        let mut squares = Interval::ZERO;
        for (position, &output) in graph.outputs.iter().enumerate() {
            let room = Interval::point(self.radius).square() - Interval::point(squares.hi);
            let share = room / Interval::point((graph.outputs.len() - position) as f64);
            let distance = self.output(output, share.max(Interval::ZERO).sqrt().lo)?;
            squares = squares + Interval::point(distance).square();
        }
        Ok(squares.sqrt().hi)
    }

    /// The largest distance over an output's cases.
    fn output(&mut self, output: Output, limit: f64) -> Result<f64, Stuck> {
        let mut largest = None;
        for visit in Cases::new(self.graph, output) {
            if self.budget.left() == 0 {
                return Err(Stuck { node: None, obstacle: Obstacle::Budget });
            }
            self.budget.spend(30 * self.graph.nodes.len());
            let Visit::Case(computed) = visit else { continue };
            let mut ties = Ties::default();
            loop {
                let (formula, root) = translate::translate(
                    self.graph,
                    &computed,
                    output.value,
                    self.radius,
                    &mut ties,
                )?;
                if let Some(distance) = self.case(formula, root, limit)? {
                    largest = Some(distance.max(largest.unwrap_or(0.0)));
                }
                if !ties.advance() {
                    break;
                }
            }
        }
        // A float inside an `Option` may never be returned.
        let absent = output.when.map(|_| 0.0);
        largest.or(absent).ok_or(Stuck { node: None, obstacle: Obstacle::Undefined })
    }

    /// A guard moves the inputs on from wherever the result's own proof has moved them, so their
    /// distances add. `None` if the result is defined nowhere in the case.
    fn case(
        &mut self,
        mut formula: Formula,
        root: TermId,
        limit: f64,
    ) -> Result<Option<f64>, Stuck> {
        let guards = singular::guards(&mut formula, root)?;
        let mut total = 0.0;
        for &(guard, node) in &guards {
            let share = (limit - total) / 2.0;
            let distance = divide::distance(&formula, guard, share, &mut self.budget);
            total = add_up(
                total,
                distance
                    .map_err(|stuck| match stuck.obstacle {
                        Obstacle::Budget => stuck,
                        _ => Stuck { node: Some(node), obstacle: Obstacle::Singular },
                    })?
                    .unwrap_or(0.0),
            );
        }
        let room = -add_up(-limit, total);
        let distance = divide::distance(&formula, root, room, &mut self.budget);
        match distance {
            Err(Stuck { node, obstacle: Obstacle::TooLarge(distance) }) => {
                Err(Stuck { node, obstacle: Obstacle::TooLarge(total + distance) })
            }
            distance => Ok(distance?.map(|distance| add_up(total, distance))),
        }
    }
}
