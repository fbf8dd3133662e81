//! Sums that keep their own rounding errors in a second variable, by an error-free transform.
//!
//! That variable is zero in real arithmetic, so it has no relative accuracy. The two are read
//! together, as one fold with a smaller error.

use super::recurrence::{Kind, Variable};
use super::substitute::Substitution;
use super::{Fold, Reduction, Role, Summation, Term};
use crate::engine::unroll::Nodes;
use crate::engine::unroll::nodes::{FALSE, TRUE};
use crate::ir::graph::{NodeId, Op};
use crate::ir::site::Site;
use crate::math::format::Format;
use crate::math::op::{Binary, Comparison, Unary};

/// How many operations deep a comparison of the operands' sizes is looked for.
const BRANCH_DEPTH: usize = 4;

/// A node or its negative. Rounding is symmetric, so a sign may move through a sum.
#[derive(Clone, Copy, PartialEq)]
struct Signed {
    node: NodeId,
    is_negative: bool,
}

impl std::ops::Neg for Signed {
    type Output = Self;

    fn neg(self) -> Self {
        Self { is_negative: !self.is_negative, ..self }
    }
}

/// The names of a sum and of the variable that keeps its errors.
pub(super) struct Compensation {
    sum: NodeId,
    errors: NodeId,
    /// Whether the errors are kept with the sign that is to be subtracted.
    is_negative: bool,
    /// Whether they go into the next term.
    is_fed_back: bool,
}

impl Compensation {
    pub fn has(&self, variable: &Variable) -> bool {
        variable.name == self.sum || variable.name == self.errors
    }
}

impl Nodes {
    /// Finds the compensated sums among `variables`. Each gets the recurrence of a plain sum, and its
    /// errors one that only waits for that.
    pub(super) fn compensate(&mut self, variables: &mut [Variable]) -> Vec<Compensation> {
        let is_scalar = |one: &Variable| one.kind == Kind::Float && one.at.is_empty();
        let scalars: Vec<_> =
            (0..variables.len()).filter(|&at| is_scalar(&variables[at])).collect();
        let mut found: Vec<Compensation> = Vec::new();
        for (&sum, &errors) in scalars.iter().flat_map(|a| scalars.iter().map(move |b| (a, b))) {
            let pair = [&variables[sum], &variables[errors]];
            if sum != errors
                && pair[1].next.is_some_and(|next| self.mentions(next, pair[0].name))
                && self.builder.graph.exact_constant(pair[1].start) == Some(0.0)
                && !found.iter().any(|other| pair.iter().any(|one| other.has(one)))
                && let Some((compensation, plain)) = self.compensation(pair)
            {
                found.push(compensation);
                (variables[sum].next, variables[errors].next) =
                    (Some(plain), Some(variables[sum].carried));
            }
        }
        found
    }

    /// How `errors` compensates `sum`, and the next value of `sum` if it did not.
    fn compensation(&mut self, [sum, errors]: [&Variable; 2]) -> Option<(Compensation, NodeId)> {
        let (mut total, mut kept) = (sum.next?, errors.next?);
        let mut filter = TRUE;
        let site = &self.site(total);
        if let (Op::Select(condition, a, b), Op::Select(same, c, d)) =
            (self.op(total), self.op(kept))
        {
            (filter, total, kept) = match (sum.carried, errors.carried) {
                skipped if condition == same && skipped == (b, d) => (condition, a, c),
                skipped if condition == same && skipped == (a, c) => {
                    (self.not(condition, site), b, d)
                }
                _ => return None,
            };
        }
        let (total, old) = (self.signed(total, false), self.signed(sum.carried, false));
        let added = self.other_half(total, old)?;
        let cases = self.cases(kept, [old, added]);
        for is_negative in [false, true] {
            let carried = self.signed(errors.carried, is_negative);
            let fed = self.other_half(added, carried);
            let keeps = |(arm, is_smaller): (NodeId, bool)| {
                let next = self.signed(arm, is_negative);
                let error = match fed {
                    Some(_) => Some(next),
                    None => self.increment(next, carried, added),
                };
                error.is_some_and(|error| self.is_error(error, total, [old, added], is_smaller))
            };
            if cases.iter().copied().all(keeps) {
                let Signed { node, is_negative: is_subtracted } = fed.unwrap_or(added);
                let op = if is_subtracted { Binary::Sub } else { Binary::Add };
                let plain = self.binary(op, sum.carried, node, site);
                let (is_fed_back, plain) =
                    (fed.is_some(), self.select(filter, plain, sum.carried, site));
                return Some((
                    Compensation { sum: sum.name, errors: errors.name, is_negative, is_fed_back },
                    plain,
                ));
            }
        }
        None
    }

    /// `node` on each side of a comparison of |a| and |b| in it, with whether |a| ≤ |b| there.
    fn cases(&mut self, node: NodeId, [a, b]: [Signed; 2]) -> Vec<(NodeId, bool)> {
        let size = |node| match self.op(node) {
            Op::Unary(Unary::Abs, inner) => Some(self.signed(inner, false).node),
            _ => None,
        };
        let mut level = vec![node];
        for _ in 0..BRANCH_DEPTH {
            for &condition in &level {
                let Op::Compare(op, left, right) = self.op(condition) else { continue };
                let sizes = match op {
                    Comparison::Lt | Comparison::Le => size(left).zip(size(right)),
                    Comparison::Gt | Comparison::Ge => size(right).zip(size(left)),
                    Comparison::Eq | Comparison::Ne => None,
                };
                if sizes == Some((a.node, b.node)) || sizes == Some((b.node, a.node)) {
                    let is_smaller = sizes == Some((a.node, b.node));
                    let sides = [(TRUE, is_smaller), (FALSE, !is_smaller)];
                    return sides
                        .map(|(truth, is)| (self.replace(node, condition, truth), is))
                        .into();
                }
            }
            level = level.into_iter().flat_map(|node| self.op(node).operands()).collect();
        }
        vec![(node, false)]
    }

    fn signed(&self, node: NodeId, is_negative: bool) -> Signed {
        match self.op(node) {
            Op::Unary(Unary::Neg, inner) => self.signed(inner, !is_negative),
            _ => Signed { node, is_negative },
        }
    }

    /// The two terms of `sum`, in both orders.
    fn halves(&self, sum: Signed) -> Vec<[Signed; 2]> {
        let Op::Binary(op @ (Binary::Add | Binary::Sub), a, b) = self.op(sum.node) else {
            return Vec::new();
        };
        let (a, b) = (
            self.signed(a, sum.is_negative),
            self.signed(b, sum.is_negative ^ (op == Binary::Sub)),
        );
        vec![[a, b], [b, a]]
    }

    /// The y of `sum` = `known` + y.
    fn other_half(&self, sum: Signed, known: Signed) -> Option<Signed> {
        self.halves(sum).into_iter().find(|halves| halves[0] == known).map(|halves| halves[1])
    }

    /// The e of `next` = `carried` + e, leaving out the error of the product `term`, as `mul_add` finds it.
    fn increment(&self, next: Signed, carried: Signed, term: Signed) -> Option<Signed> {
        let without_product = |sum| {
            let is_error = |half: Signed| match (self.op(half.node), self.op(term.node)) {
                (Op::MulAdd(a, b, c), Op::Binary(Binary::Mul, x, y)) => {
                    ((a, b) == (x, y) || (a, b) == (y, x))
                        && self.signed(c, true) == self.signed(term.node, false)
                }
                _ => false,
            };
            self.halves(sum).into_iter().find(|halves| is_error(halves[0])).map(|halves| halves[1])
        };
        match without_product(next) {
            Some(rest) => self.other_half(rest, carried),
            None => self.other_half(next, carried).map(|e| without_product(e).unwrap_or(e)),
        }
    }

    /// Whether `error` is what rounding has taken from `total` = a + b: exactly, or to within u |b|.
    fn is_error(
        &self,
        error: Signed,
        total: Signed,
        [a, b]: [Signed; 2],
        is_smaller: bool,
    ) -> bool {
        // b + (a − total), which is exact if |a| ≥ |b| (Dekker). Gives a − total.
        let fast = |error, a, b| {
            self.other_half(error, b).filter(|&rest| self.other_half(rest, a) == Some(-total))
        };
        // That, plus a − (total − (total − a)), which is always exact (Knuth).
        let full = |a, b| {
            self.halves(error).into_iter().any(|[first, second]| {
                let rest =
                    self.other_half(second, a).and_then(|rest| self.other_half(rest, -total));
                rest.is_some_and(|rest| fast(first, a, b) == Some(-rest))
            })
        };
        fast(error, a, b).is_some()
            || (is_smaller && fast(error, b, a).is_some())
            || full(a, b)
            || full(b, a)
    }

    /// The value of `variable`, which is part of `sum`, given what the changed recurrences give: `plain`
    /// for it, and `values` for those before it.
    pub(super) fn compensated(
        &mut self,
        sum: &Compensation,
        variable: &Variable,
        plain: NodeId,
        values: &Substitution,
    ) -> Option<NodeId> {
        let (format, site) = (self.format(plain), &self.site(plain));
        if variable.name == sum.sum {
            let fold = self.single_sum(plain).filter(|fold| fold.start == variable.start)?;
            let summation =
                if sum.is_fed_back { Summation::Compensated } else { return Some(plain) };
            return Some(self.summed(fold, summation, sum.errors, format, site));
        }
        let &(.., total) = values.variables.iter().find(|one| one.0 == sum.sum)?;
        self.single_sum(total)?;
        let correction = self.term(Term::Correction { id: sum.errors, sum: total }, format, site);
        Some(if sum.is_negative {
            self.unary(Unary::Neg, correction, format, site)
        } else {
            correction
        })
    }

    /// `a op b` as a fold, if it adds to a sum the errors that were kept of it.
    pub(in crate::engine::unroll) fn corrected(
        &mut self,
        op: Binary,
        a: NodeId,
        b: NodeId,
        site: &Site,
    ) -> Option<NodeId> {
        let (a, b) = (self.signed(a, false), self.signed(b, op == Binary::Sub));
        if !matches!(op, Binary::Add | Binary::Sub) || a.is_negative || b.is_negative {
            return None;
        }
        let (id, sum) = [(a, b), (b, a)].into_iter().find_map(|(total, errors)| {
            let Term::Correction { id, sum } = *self.term_at(errors.node)? else { return None };
            (sum == total.node).then_some((id, sum))
        })?;
        let fold = self.single_sum(sum)?;
        let is_plain = fold.summation == Summation::Plain;
        let summation = if is_plain { Summation::Corrected } else { fold.summation };
        Some(self.summed(fold, summation, id, self.format(sum), site))
    }

    /// The fold `node`, if it adds one term in each turn.
    fn single_sum(&self, node: NodeId) -> Option<Fold> {
        let Term::Fold(fold) = &*self.term_at(node)? else { return None };
        let is_single =
            matches!(&fold.parts[..], [part] if part.role == Role::Term && part.indices.len() == 1);
        (is_single && fold.reduction == Reduction::Linear).then(|| fold.clone())
    }

    /// `fold` with this `summation`. The `id` keeps apart transforms that round differently.
    fn summed(
        &mut self,
        mut fold: Fold,
        summation: Summation,
        id: usize,
        format: Format,
        site: &Site,
    ) -> NodeId {
        fold.order.push(id);
        self.term(Term::Fold(Fold { summation, ..fold }), format, site)
    }
}
