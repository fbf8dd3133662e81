//! Solves the equations, by finding an order in which each has an unknown to itself.
//!
//! An equation is set aside once it has an unknown that no other remaining one mentions: that
//! unknown can be chosen last. What remains in the end must hold when all its unknowns are zero.

use super::equations::{Demand, Equation, MODEST_GAIN};
use super::form::{Form, Unknown};
use super::reads::{elements, is_injective, overlap};
use super::{SHORT_LENGTH, Stuck, TOO_LARGE};
use crate::engine::unroll::{Growth, Nodes};
use crate::ir::graph::NodeId;
use crate::math::interval::{Interval, div_up};
use std::collections::BTreeMap;

/// The computed result is the exact one at x′, times e^θ.
#[derive(Default)]
pub(super) struct Solution {
    pub result: NodeId,
    /// The largest |θ|, in units of u.
    pub error: Growth,
    /// The largest distance from x to x′.
    pub distance: Growth,
    /// Each input that is moved, by how much, and the node whose errors it makes up for.
    pub moves: Vec<(Unknown, Growth, NodeId)>,
    /// The largest size of each open θ.
    pub open: BTreeMap<Unknown, Growth>,
    /// The proof holds while these bounds stay within these limits.
    pub limits: Vec<(Growth, f64)>,
}

impl Solution {
    /// The error is at most (θ + κ · distance) u, and the loss divides that by (1 + κ) u.
    pub fn loss(&self) -> Growth {
        self.error.max(&self.distance)
    }

    pub fn bound(&self, nodes: &Nodes, form: &Form) -> Growth {
        form.bound(|unknown| match unknown {
            Unknown::Open(..) => self.open.get(&unknown).cloned().unwrap_or_default(),
            _ => {
                let moves = self.moves.iter().filter(|(moved, ..)| overlap(nodes, *moved, unknown));
                moves.fold(Growth::default(), |all, (_, size, _)| all.max(size))
            }
        })
    }
}

/// What may be done to set a demand aside, the cheapest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Means {
    /// Pass errors on, if they hardly grow.
    Modest,
    /// Solve equations that there is no alternative to.
    Forced,
    /// Solve any equation for something other than its own open θ.
    Backward,
    Forward,
    Any,
}

/// |`unknown`| ≤ |`rest`| / `factor`.
struct Pivot {
    unknown: Unknown,
    factor: f64,
    rest: Form,
    node: NodeId,
}

struct Solver<'a> {
    nodes: &'a Nodes,
    /// How often each unknown is in the remaining equations.
    uses: BTreeMap<Unknown, usize>,
    /// The other unknowns that can be the same number.
    aliases: BTreeMap<Unknown, Vec<Unknown>>,
    /// How much the equations set aside magnify each unknown.
    costs: BTreeMap<Unknown, f64>,
    pivots: Vec<Pivot>,
}

pub(super) fn solve(
    nodes: &Nodes,
    demands: &[Demand],
    result: NodeId,
    form: &Form,
    budget: &mut usize,
) -> Result<Solution, Stuck> {
    let mut spend = |cost: usize| {
        *budget = budget.checked_sub(cost).ok_or_else(|| Stuck::at(nodes, result, TOO_LARGE))?;
        Ok(())
    };
    let mut remaining: Vec<(&Demand, Vec<&Equation>)> =
        demands.iter().rev().map(|demand| (demand, demand.equations.iter().collect())).collect();
    let mut uses = BTreeMap::new();
    for unknown in
        demands.iter().flat_map(|demand| &demand.equations).flat_map(|one| one.form.unknowns())
    {
        *uses.entry(unknown).or_default() += 1;
    }
    let inputs: Vec<_> =
        uses.keys().copied().filter(|one| !matches!(one, Unknown::Open(..))).collect();
    spend(inputs.len() * inputs.len() / 2)?;
    let aliases = |&one: &Unknown| {
        (
            one,
            inputs
                .iter()
                .copied()
                .filter(|&other| other != one && overlap(nodes, one, other))
                .collect(),
        )
    };
    let mut solver = Solver {
        nodes,
        uses,
        aliases: inputs.iter().map(aliases).collect(),
        costs: BTreeMap::new(),
        pivots: Vec::new(),
    };
    solver.charge(form, 1.0);
    while let Some(position) = remaining
        .iter()
        .position(|(_, equations)| equations.iter().any(|one| !one.form.error.is_zero()))
    {
        let mut progressed = false;
        for means in [Means::Modest, Means::Forced, Means::Backward, Means::Forward, Means::Any] {
            spend(remaining.len())?;
            for (demand, equations) in &mut remaining {
                progressed |= solver.set_aside(demand, equations, means);
            }
            if progressed {
                break;
            }
        }
        if !progressed {
            let reason = "it can magnify earlier roundings, which could not be traded for \
                          small changes of the inputs";
            return Err(Stuck::at(nodes, remaining[position].0.node, reason));
        }
        remaining.retain(|(_, equations)| !equations.is_empty());
    }

    let mut solution = Solution { result, ..Solution::default() };
    let mut squares = Interval::ZERO;
    for Pivot { unknown, factor, rest, node } in solver.pivots.into_iter().rev() {
        let size = solution.bound(nodes, &rest).scaled(div_up(1.0, factor));
        if let Unknown::Open(..) = unknown {
            solution.open.insert(unknown, size);
        } else if !size.is_zero() {
            let norm = size.times(&elements(nodes, unknown).sqrt());
            // Distances add in squares, which only constants can make use of.
            match norm.coefficients() {
                &[constant] => squares = squares + Interval::point(constant).square(),
                _ => solution.distance = solution.distance.plus(&norm),
            }
            solution.moves.push((unknown, size, node));
        }
    }
    solution.distance = solution.distance.plus(&Growth::constant(squares.sqrt().hi));
    solution.error = solution.bound(nodes, form);
    Ok(solution)
}

impl Solver<'_> {
    /// Sets aside what it can of `equations`, which remain of `demand`, and says whether it did.
    fn set_aside(&mut self, demand: &Demand, equations: &mut Vec<&Equation>, means: Means) -> bool {
        let forward = demand.forward.as_ref().filter(|_| equations.len() == demand.equations.len());
        if let Some((form, gain)) = forward
            && (means == Means::Forward || (means == Means::Modest && *gain <= MODEST_GAIN))
        {
            let own = equations
                .iter()
                .flat_map(|one| one.form.unknowns())
                .filter(|&one| one == demand.open)
                .count();
            if self.uses.get(&demand.open).copied().unwrap_or(0) != own {
                return false;
            }
            equations.drain(..).for_each(|equation| self.forget(equation));
            self.push(Pivot {
                unknown: demand.open,
                factor: 1.0,
                rest: form.clone(),
                node: demand.node,
            });
            return true;
        }
        let barred = match means {
            Means::Forced if forward.is_none() => None,
            Means::Backward => Some(demand.open),
            Means::Any => None,
            _ => return false,
        };
        let before = equations.len();
        equations.retain(|equation| {
            let Some((unknown, factor)) = self.choose(equation, barred) else { return true };
            self.forget(equation);
            let mut rest = equation.form.clone();
            rest.sharp.remove(&unknown);
            self.push(Pivot { unknown, factor, rest, node: demand.node });
            false
        });
        equations.len() < before
    }

    /// The cheapest unknown that each instance of `equation` has to itself, and its least factor.
    fn choose(&self, equation: &Equation, barred: Option<Unknown>) -> Option<(Unknown, f64)> {
        let is_own = |unknown: Unknown| {
            let aliases = self.aliases.get(&unknown).map_or(&[][..], |aliases| aliases);
            Some(unknown) != barred
                && self.uses[&unknown] == 1
                && aliases.iter().all(|alias| self.uses[alias] == 0)
                && is_injective(self.nodes, unknown, &equation.indices)
        };
        let cost = |&(unknown, factor): &(Unknown, f64)| {
            (1.0 + self.costs.get(&unknown).unwrap_or(&0.0)) / factor
        };
        let factors = equation
            .form
            .sharp
            .iter()
            .map(|(&unknown, factor)| (unknown, factor.least_magnitude()));
        factors
            .filter(|&(unknown, factor)| factor > 0.0 && is_own(unknown))
            .min_by(|a, b| cost(a).total_cmp(&cost(b)))
    }

    fn forget(&mut self, equation: &Equation) {
        for unknown in equation.form.unknowns() {
            self.uses.entry(unknown).and_modify(|uses| *uses -= 1);
        }
    }

    fn push(&mut self, pivot: Pivot) {
        let cost = 1.0 + self.costs.get(&pivot.unknown).unwrap_or(&0.0);
        self.charge(&pivot.rest, cost / pivot.factor);
        self.pivots.push(pivot);
    }

    fn charge(&mut self, form: &Form, cost: f64) {
        let sharp = form.sharp.iter().map(|(unknown, factor)| (unknown, factor.magnitude()));
        let blurred =
            form.blurred.iter().map(|(unknown, bound)| (unknown, bound.at(SHORT_LENGTH).hi));
        for (&unknown, weight) in sharp.chain(blurred) {
            *self.costs.entry(unknown).or_default() += cost * weight;
        }
    }
}
