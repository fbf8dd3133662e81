//! Proves one formula mixed stable, cutting the region where one cell is not enough.
//!
//! Each unknown gets its own tree of cuts. What that shows holds on the whole region, so separate
//! difficulties add to the work rather than multiply it.

use super::algebra::Algebra;
use super::cell::{Cell, Slot};
use super::cuts::{Cut, candidates};
use super::formula::{Formula, TermId};
use super::linear::SMALL;
use super::solve::Solver;
use super::weights::{Unknown, Weights};
use super::{Budget, Obstacle, Stuck};
use crate::math::interval::Interval;

/// The cuts that are tried before one is chosen.
const LOOK_AHEAD: usize = 6;
const DEEPEST: usize = 28;

/// Bounds Σ |ln(1 + δ)| · |W| / K over the region, for the result `root`, by at most `limit`.
/// An [`Obstacle::TooLarge`] holds such a distance too. `None` if the region is seen to be empty.
pub fn distance(
    formula: &Formula,
    root: TermId,
    limit: f64,
    budget: &mut Budget,
) -> Result<Option<f64>, Stuck> {
    if budget.left() == 0 {
        return Err(Stuck { node: None, obstacle: Obstacle::Budget });
    }
    budget.spend(formula.terms.len());
    let (formula, root) = formula.restricted(root);
    let weights = Weights::new(&formula, root);
    let mut whole = Part { cell: Cell::new(&formula), bounds: weights.given.clone() };

    // Most formulas need no monomials.
    let mut solver = Solver::new(&formula, &weights, None);
    let is_modest = |bounds: &[f64]| weights.distance(bounds) <= limit / 16.0;
    let inhabited = solver.tighten(&mut whole.cell, &mut whole.bounds, is_modest);
    budget.spend(solver.steps());
    if inhabited.is_none() {
        return Ok(None);
    }
    if is_modest(&whole.bounds) {
        return Ok(Some(weights.distance(&whole.bounds)));
    }

    let algebra = Algebra::new(&formula, &weights);
    let solver = Solver::new(&formula, &weights, algebra.as_ref());
    let mut divider =
        Divider { solver, limit, steps: budget.left(), settled: 0.0, path: Vec::new() };
    let result = divider.run(&mut whole);
    budget.spend(divider.solver.steps());
    result.map(Some).map_err(|target| {
        let distance = weights.distance(&whole.bounds);
        let obstacle =
            if distance < 1e3 * limit { Obstacle::TooLarge(distance) } else { Obstacle::Unbounded };
        Stuck { node: Some(formula.terms[weights.blamed[target]].node), obstacle }
    })
}

/// A cell with bounds on the unknowns in it.
#[derive(Clone)]
struct Part {
    cell: Cell,
    bounds: Vec<f64>,
}

/// To bound `unknown` by `bound`.
#[derive(Clone, Copy)]
struct Goal {
    unknown: Unknown,
    bound: f64,
}

struct Divider<'a> {
    solver: Solver<'a>,
    limit: f64,
    steps: usize,
    /// The largest distance among the cells that met the limit, and so need no more thought.
    settled: f64,
    /// The terms cut on the way to the current cell.
    path: Vec<TermId>,
}

impl Divider<'_> {
    /// The distance, or the unknown that could not be bounded.
    fn run(&mut self, whole: &mut Part) -> Result<f64, Unknown> {
        let weights = self.solver.weights;
        loop {
            if self.solver.tighten(&mut whole.cell, &mut whole.bounds, |_| false).is_none() {
                return Ok(self.settled);
            }
            let distance = weights.distance(&whole.bounds);
            if distance <= self.limit {
                return Ok(distance.max(self.settled));
            }
            let goal = self.goal(&whole.bounds);
            if self.solver.steps() > self.steps {
                return Err(goal.unknown);
            }
            let mut bounds = vec![0.0; whole.bounds.len()];
            self.divide(whole, goal, &mut bounds).ok_or(goal.unknown)?;
            whole.bounds = bounds;
        }
    }

    /// The dearest unknown, and the level to which all larger bounds must fall to meet the limit.
    fn goal(&self, bounds: &[f64]) -> Goal {
        let costs = &self.solver.weights.costs;
        let mut order: Vec<Unknown> =
            (0..bounds.len()).filter(|&unknown| costs[unknown] > 0.0).collect();
        order.sort_by(|&a, &b| bounds[a].total_cmp(&bounds[b]));
        let (mut room, mut cost) = (0.99 * self.limit, costs.iter().sum::<f64>());
        for &unknown in &order {
            if bounds[unknown] * cost > room {
                let worst = bounds[order[order.len() - 1]];
                let unknown = order
                    .iter()
                    .copied()
                    .find(|&unknown| bounds[unknown] == worst)
                    .unwrap_or(unknown);
                return Goal { unknown, bound: room / cost };
            }
            (room, cost) = (room - costs[unknown] * bounds[unknown], cost - costs[unknown]);
        }
        Goal { unknown: order.last().copied().unwrap_or_default(), bound: 0.0 }
    }

    fn meets(&self, bounds: &[f64], goal: Goal) -> bool {
        bounds[goal.unknown] <= goal.bound || self.solver.weights.distance(bounds) <= self.limit
    }

    /// Meets `goal` on all of `part`, and raises `highest` to the bounds of its unsettled cells.
    fn divide(&mut self, part: &Part, goal: Goal, highest: &mut [f64]) -> Option<()> {
        let distance = self.solver.weights.distance(&part.bounds);
        if distance <= self.limit {
            self.settled = self.settled.max(distance);
            return Some(());
        }
        if part.bounds[goal.unknown] <= goal.bound {
            highest
                .iter_mut()
                .zip(&part.bounds)
                .for_each(|(highest, &bound)| *highest = highest.max(bound));
            return Some(());
        }
        let (cut, pieces) = self.best_cut(part, goal)?;
        self.path.push(cut.term);
        let result = pieces.iter().try_for_each(|piece| self.divide(piece, goal, highest));
        self.path.pop();
        result
    }

    /// The cut that leaves the least to do, and its pieces that are not empty.
    fn best_cut(&mut self, part: &Part, goal: Goal) -> Option<(Cut, Vec<Part>)> {
        if self.path.len() == DEEPEST {
            return None;
        }
        let mut cuts = candidates(
            self.solver.formula,
            self.solver.weights,
            &part.cell,
            &part.bounds,
            goal.unknown,
        );
        // Cutting one term again and again can shave off slivers for ever.
        let path = self.path.clone();
        let repeats = |cut: &Cut| path.iter().filter(|&&term| term == cut.term).count();
        cuts.sort_by_key(|cut| repeats(cut) / 2);
        let mut best: Option<(f64, Cut, Vec<Part>)> = None;
        for cut in cuts.into_iter().take(LOOK_AHEAD) {
            if self.solver.steps() > self.steps {
                return None;
            }
            let pieces: Vec<Part> = cut
                .pieces
                .iter()
                .filter_map(|&piece| self.piece(part, cut.term, piece, goal))
                .collect();
            let open: Vec<&Part> =
                pieces.iter().filter(|piece| !self.meets(&piece.bounds, goal)).collect();
            if open.is_empty() {
                return Some((cut, pieces));
            }
            let large = |part: &Part| {
                part.bounds.iter().filter(|&&bound| bound > SMALL * SMALL).count() as f64
            };
            let left: f64 =
                open.iter().map(|piece| 0.5 + 0.5 * large(piece) / large(part).max(1.0)).sum();
            let score = left + 0.3 * repeats(&cut) as f64;
            if best.as_ref().is_none_or(|(old, ..)| score < *old) {
                best = Some((score, cut, pieces));
            }
        }
        best.map(|(_, cut, pieces)| (cut, pieces))
    }

    fn piece(
        &mut self,
        part: &Part,
        term: TermId,
        (slot, range): (Slot, Interval),
        goal: Goal,
    ) -> Option<Part> {
        let mut piece = part.clone();
        piece.cell.meet(slot, term, range)?;
        self.solver.tighten(&mut piece.cell, &mut piece.bounds, |bounds| {
            bounds[goal.unknown] <= goal.bound / 4.0
        })?;
        Some(piece)
    }
}
