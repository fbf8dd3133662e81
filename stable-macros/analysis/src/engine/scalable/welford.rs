//! The running mean m += (z − m) / k, and Welford's sum of squared deviations beside it.

use super::equations::{Attempt, Halting};
use super::form::Form;
use super::lemmas::{Lemma, plain_sum, quotient};
use super::ranges::sign;
use super::sums::Summand;
use super::system::System;
use crate::engine::unroll::{Growth, Nodes, Part, Role, Summation, Term};
use crate::ir::graph::{NodeId, Op};
use crate::math::interval::Interval;
use crate::math::op::{Binary, Unary};

/// The values that `node` is a running mean of, over all the turns of its loop.
pub(super) fn mean(nodes: &Nodes, node: NodeId) -> Option<Part> {
    let variable = nodes.unsolved(node)?;
    let Op::Binary(Binary::Add, a, b) = nodes.op(variable.next) else { return None };
    let (old, step) = if a == variable.current { (a, b) } else { (b, a) };
    let ((difference, count), turn) = (quotient(nodes, step)?, *variable.loops.last()?);
    let Op::Binary(Binary::Sub, value, subtracted) = nodes.op(difference) else { return None };
    let is_mean = [old, subtracted] == [variable.current; 2]
        && nodes.builder.graph.exact_constant(variable.start) == Some(0.0)
        && counts_turns(nodes, count, turn)
        && !System::of(nodes, node)?.inner.contains(&value);
    is_mean.then(|| Part { role: Role::Term, node: value, indices: vec![turn] })
}

/// Whether the float `count` is 1 at the first `turn`, and one more at each.
fn counts_turns(nodes: &Nodes, count: NodeId, turn: NodeId) -> bool {
    let is_one = |node| nodes.builder.graph.exact_constant(node) == Some(1.0);
    let is_whole = |float, gap: i128| match (nodes.op(float), nodes.term_at(float).as_deref()) {
        (Op::Unary(Unary::Convert, integer), _) => {
            nodes.range(integer).is_some()
                && nodes.exceeds(integer, turn, gap)
                && nodes.exceeds(turn, integer, -gap)
        }
        (_, Some(Term::Fold(fold))) if gap == 0 && fold.summation == Summation::Plain => {
            plain_sum(nodes, fold)
                .is_some_and(|ones| is_one(ones.node) && nodes.count_of(ones.indices[0]) == turn)
        }
        _ => false,
    };
    match nodes.op(count) {
        Op::Binary(Binary::Add, a, b) => {
            (is_whole(a, 0) && is_one(b)) || (is_one(a) && is_whole(b, 0))
        }
        _ => is_whole(count, 1),
    }
}

/// The lemma for a sum of `part`, if that is (z − m)(z − m′), with the running mean before and after z.
pub(super) fn spread(nodes: &mut Nodes, part: &Part) -> Option<Lemma> {
    let Op::Binary(Binary::Mul, a, b) = nodes.op(part.node) else { return None };
    let (Op::Binary(Binary::Sub, z, a), Op::Binary(Binary::Sub, same, b)) =
        (nodes.op(a), nodes.op(b))
    else {
        return None;
    };
    let (before, after) = (a.min(b), a.max(b));
    let (values, variable) = (mean(nodes, before)?, nodes.unsolved(before)?.clone());
    let here = [values.node, variable.current, variable.next]
        .map(|node| nodes.replace(node, values.indices[0], part.indices[0]));
    (z == same && here == [z, before, after])
        .then(|| Lemma::RunningSpread(Part { node: z, ..part.clone() }))
}

impl Attempt<'_> {
    /// γ = 5nu. While that is within η, the count is exact too.
    fn running_error(&mut self, values: &Part, node: NodeId) -> Halting<Growth> {
        let error = self.instances(values, node)?.times(&self.units(5.0, node));
        self.margins.push(Form::default().with_error(&error));
        Ok(error)
    }

    /// The computed mean is the exact one of values that are each within γ.
    pub fn running_mean(&mut self, values: &Part, node: NodeId) -> Halting<Form> {
        let form =
            Form::clone(&*self.form(values.node)?).with_error(&self.running_error(values, node)?);
        let indices = [self.nodes.free(values.node), &values.indices].concat();
        let agree = sign(self.range(values.node)).is_some();
        Ok(self.join(vec![Summand { form, range: Interval::ALL, indices }], agree, node))
    }

    /// No term is negative, and moving each value by (15 + 3.6n) √n u makes up for the errors of the means.
    pub fn running_spread(&mut self, values: &Part, node: NodeId) -> Halting<Form> {
        self.running_error(values, node)?;
        let (count, unit) = (self.instances(values, node)?, self.units(1.0, node));
        let change =
            count.scaled(3.6).plus(&Growth::constant(15.0)).times(&count.sqrt()).times(&unit);
        let error = self.own_error(node)?.plus(&unit.scaled(3.0));
        Ok(self
            .about_mean(values, &change, (node, 0))?
            .times(Interval::point(2.0))
            .with_error(&error))
    }
}
