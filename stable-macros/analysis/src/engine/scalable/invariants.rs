//! The rules of a variable that has no closed form. Each shows something of it by induction on the turns.

use super::equations::{Attempt, Demand, Halting};
use super::form::{Form, Unknown};
use super::ranges::sign;
use super::sums::Summand;
use super::system::{System, sources};
use super::{arms, operands};
use crate::engine::unroll::{Growth, Nodes, Reduction, Role, Term, Unsolved};
use crate::ir::graph::{NodeId, Op};
use crate::math::interval::Interval;
use crate::math::op::Binary;
use std::collections::BTreeSet;

const ONE: Interval = Interval::ONE;

/// The one number that `node` is a power of, if loops make it from that and 1 by products alone.
pub(super) fn base(nodes: &Nodes, node: NodeId) -> Option<NodeId> {
    let factors = |node| match (nodes.op(node), nodes.term_at(node).as_deref()) {
        (Op::Binary(Binary::Mul, ..) | Op::Select(..), _) => Some(operands(nodes, node)),
        (_, Some(Term::Fold(fold))) => {
            let is_product = fold.parts.iter().all(|part| part.role == Role::Factor);
            (is_product && fold.reduction == Reduction::Linear).then(|| operands(nodes, node))
        }
        _ => nodes.unsolved(node).map(|_| sources(nodes, node)),
    };
    factors(node)?;
    let is_base = |node| nodes.builder.graph.exact_constant(node) != Some(1.0);
    let [base] = System::of(nodes, node)?.parameters(&[node], factors, is_base)?.1[..] else {
        return None;
    };
    nodes.free(base).is_empty().then_some(base)
}

/// A recurrence that is linear in its variables, with no negative coefficient.
#[derive(Default)]
struct Mixture {
    /// What is added, and whether it is subtracted instead.
    terms: BTreeSet<(NodeId, bool)>,
    /// Each operation, its coefficient if it has one, and how often a term can pass through it.
    steps: Vec<(NodeId, Option<NodeId>, Growth)>,
}

impl Attempt<'_> {
    /// The θ of `node`, which is a value of `variable`.
    pub fn invariant(&mut self, variable: &Unsolved, node: NodeId) -> Halting<Form> {
        if self.pinned.get(&variable.current).is_some_and(|&owner| owner != node) {
            return Ok(Form::default());
        }
        if let Some(orbit) = self.setting.orbits.of(self.nodes, node, &self.setting.ranges) {
            let mut form = Form::default().with_error(&Growth::constant(orbit.error));
            for &(parameter, gain) in &orbit.gains {
                let own = self.form(parameter)?;
                self.margins.push(
                    own.times(Interval::point(self.setting.slack) / Interval::point(orbit.margin)),
                );
                form = form.plus_many(&Growth::constant(gain), &own);
            }
            return Ok(form);
        }
        let Some(system) = System::of(self.nodes, node) else {
            return self.stuck(node, "this loop could not be followed");
        };
        match self.mixture(&system) {
            Some(mixture) => self.mix(&mixture, node),
            None => self.pin_turns(&system, node),
        }
    }

    /// A product of N copies of `base` has at most N − 1 roundings, so one for each copy makes it exact.
    pub fn products(&mut self, base: NodeId, node: NodeId) -> Halting<Form> {
        let moved = Form::default().with_error(&self.units(1.0, node));
        let equations = vec![self.equation(moved.plus(ONE, &*self.form(base)?), node, &[])];
        self.demands.push(Demand { node, open: Unknown::Open(node, 0), equations, forward: None });
        Ok(Form::default())
    }

    fn mixture(&self, system: &System) -> Option<Mixture> {
        let (nodes, mut mixture) = (self.nodes, Mixture::default());
        let is_inner = |node| system.inner.contains(&node);
        for Unsolved { start, next, loops, .. } in &system.variables {
            for (root, loops) in [(*start, &loops[..loops.len() - 1]), (*next, loops)] {
                let (count, mut pending, mut seen) =
                    (nodes.combinations(loops)?, vec![root], BTreeSet::new());
                while let Some(node) = pending.pop() {
                    if !is_inner(node) {
                        mixture.terms.insert((node, false));
                        continue;
                    } else if !seen.insert(node) || nodes.unsolved(node).is_some() {
                        continue;
                    }
                    let ordered = |a, b| if is_inner(a) { (a, b) } else { (b, a) };
                    let (added, coefficient) = match nodes.op(node) {
                        Op::Select(_, a, b) | Op::Binary(Binary::Add, a, b) => (vec![a, b], None),
                        Op::Binary(Binary::Sub, a, b) if !is_inner(b) => {
                            mixture.terms.insert((b, true));
                            (vec![a], None)
                        }
                        Op::Binary(Binary::Mul, a, b) => {
                            (vec![ordered(a, b).0], Some(ordered(a, b).1))
                        }
                        Op::Binary(Binary::Div, a, b) => (vec![a], Some(b)),
                        Op::MulAdd(a, b, c) if is_inner(a) || is_inner(b) => {
                            (vec![ordered(a, b).0, c], Some(ordered(a, b).1))
                        }
                        _ => return None,
                    };
                    if coefficient.is_some_and(|it| is_inner(it) || self.range(it).lo < 0.0) {
                        return None;
                    }
                    pending.extend(added);
                    mixture.steps.push((node, coefficient, count.clone()));
                }
            }
        }
        Some(mixture)
    }

    /// Each term reaches the result along paths of one sign, so its weight has a mean of their θ.
    fn mix(&mut self, mixture: &Mixture, node: NodeId) -> Halting<Form> {
        let mut path = Form::default();
        for (step, coefficient, count) in &mixture.steps {
            path = path.with_error(&self.rounding(*step).times(count));
            if let Some(coefficient) = coefficient {
                path = path.plus_many(count, &*self.form(*coefficient)?);
            }
        }
        let (mut summands, mut signs) = (Vec::new(), Interval::ZERO);
        for &(term, is_subtracted) in &mixture.terms {
            let Some(Summand { form, range, .. }) =
                self.summand(term, if is_subtracted { -ONE } else { ONE })?
            else {
                continue;
            };
            signs = signs.hull(range);
            let indices = self.nodes.free(term).to_vec();
            summands.push(Summand { form: form.plus(ONE, &path), range: Interval::ALL, indices });
        }
        Ok(self.join(summands, sign(signs).is_some(), node))
    }

    /// If no variable has a θ when a turn starts, inputs of that turn can see to it that none has one
    /// when it ends.
    fn pin_turns(&mut self, system: &System, node: NodeId) -> Halting<Form> {
        let mut equations = Vec::new();
        for variable in &system.variables {
            self.pinned.entry(variable.current).or_insert(node);
        }
        for variable in system.variables.iter().filter(|it| self.pinned[&it.current] == node) {
            for value in
                [variable.start, variable.next].into_iter().flat_map(|it| arms(self.nodes, it))
            {
                let form = Form::clone(&*self.form(value)?);
                equations.push(self.equation(form, value, &[]));
            }
        }
        self.demands.push(Demand { node, open: Unknown::Open(node, 0), equations, forward: None });
        Ok(Form::default())
    }
}
