//! The rules of sums, where errors can be magnified by cancellation.

use super::equations::{Attempt, Demand, Halting, MODEST_GAIN};
use super::form::{Form, Unknown};
use super::monomial::{Monomial, expand};
use super::ranges::sign;
use crate::engine::unroll::Term;
use crate::ir::graph::{InputKind, NodeId, Op};
use crate::math::interval::Interval;
use crate::math::op::Unary;
use crate::math::primitive::Primitive;
use std::collections::BTreeMap;

const ONE: Interval = Interval::ONE;

/// A term of a sum, at each value of `indices`.
pub(super) struct Summand {
    pub form: Form,
    /// Its widened range, with the sign that it is added with.
    pub range: Interval,
    pub indices: Vec<NodeId>,
}

/// What like terms share: the sequence that they are multiples of, if any, and the sign of their
/// coefficients, as a known sign and the factors whose signs are not known.
type Likeness = (Option<usize>, bool, Vec<NodeId>);

impl Attempt<'_> {
    /// `sign` · `node` as a term, unless it is zero or infinite, which any θ fits.
    pub fn summand(&self, node: NodeId, sign: Interval) -> Halting<Option<Summand>> {
        if self
            .nodes
            .builder
            .graph
            .exact_constant(node)
            .is_some_and(|x| x == 0.0 || x.is_infinite())
        {
            return Ok(None);
        }
        let form = Form::clone(&*self.form(node)?);
        Ok(Some(Summand { form, range: sign * self.wide(node), indices: Vec::new() }))
    }

    /// A result that scales with its operands and grows with each: its θ lies between theirs.
    pub fn either(&mut self, operands: [NodeId; 2], node: NodeId) -> Halting<Form> {
        let summands = [self.summand(operands[0], ONE)?, self.summand(operands[1], ONE)?];
        Ok(self.join(summands.into_iter().flatten().collect(), true, node))
    }

    /// The θ of a scalar sum, with its rounding.
    pub fn sum(&mut self, summands: Vec<Summand>, node: NodeId) -> Form {
        let agrees =
            sign(summands.iter().fold(Interval::ZERO, |all, one| all.hull(one.range))).is_some();

        self.join(summands, agrees, node).with_error(&self.rounding(node))
    }

    /// Terms that all have the same θ give a result that has it too. If they `agree`, so that none
    /// can cancel another, the result's θ is a mean of theirs.
    pub fn join(&mut self, mut summands: Vec<Summand>, agree: bool, node: NodeId) -> Form {
        if summands.len() <= 1 && summands.iter().all(|summand| summand.indices.is_empty()) {
            return summands.pop().map_or_else(Form::default, |summand| summand.form);
        }
        let means =
            summands.iter().map(|summand| self.mean(summand.form.clone(), &summand.indices));
        let forward = match &summands[..] {
            _ if agree => means.reduce(|all, next| all.hull(&next)).map(|form| (form, 1.0)),
            [a, b] if a.indices.is_empty() && b.indices.is_empty() => weighted(a, b),
            _ => None,
        };
        let open = Unknown::Open(node, 0);
        let equation =
            |one: Summand| self.equation(one.form.plus(-ONE, &Form::of(open)), node, &one.indices);
        let equations = summands.into_iter().map(equation).collect();
        self.theta(Demand { node, open, equations, forward })
    }

    /// The θ of a sum that is multiplied out, if the strategy does that. Like terms c₁z + c₂z + …,
    /// whose coefficients have one sign, are one term whose coefficient's θ is a mean of theirs.
    pub fn collect(&mut self, node: NodeId) -> Halting<Option<Form>> {
        let terms = self.strategy.expands.then(|| expand(self.nodes, &self.setting.ranges, node));
        let Some(mut terms) = terms.flatten() else { return Ok(None) };
        // A scalar sum rounds once, after its terms have cancelled.
        if self.nodes.term_at(node).is_none() {
            terms.iter_mut().for_each(|term| term.rounded.retain(|&(step, _)| step != node));
        }
        let mut summands = Vec::new();
        let mut groups: BTreeMap<Likeness, Vec<(Summand, Form)>> = BTreeMap::new();
        for term in &terms {
            let form = self.monomial(term, None)?;
            let summand = Summand { form, range: Interval::ALL, indices: term.indices.clone() };
            match self.likeness(term, &summand.form) {
                Some((likeness, element)) => {
                    let coefficient = self.monomial(term, element)?;
                    let coefficient = match element {
                        Some(_) => coefficient.averaged(|_| true),
                        None => coefficient,
                    };
                    groups.entry(likeness).or_default().push((summand, coefficient));
                }
                None => summands.push(summand),
            }
        }
        for ((sequence, ..), mut members) in groups {
            if sequence.is_some() && members.len() == 1 {
                summands.extend(members.pop().map(|(summand, _)| summand));
                continue;
            }
            let coefficients = members.into_iter().map(|(_, coefficient)| coefficient);
            let mean = coefficients.reduce(|all, next| all.hull(&next)).unwrap_or_default();
            let element = sequence.map_or_else(Form::default, |id| Form::of(Unknown::Whole(id)));
            let indices =
                sequence.map_or_else(Vec::new, |id| self.nodes.table.sequences[id].indices.clone());
            summands.push(Summand {
                form: mean.plus(ONE, &element),
                range: Interval::ALL,
                indices,
            });
        }
        Ok(Some(self.join(summands, false, node).with_error(&self.rounding(node))))
    }

    /// What `term` has in common with those like it, and the element that it is a multiple of.
    fn likeness(&self, term: &Monomial, form: &Form) -> Option<(Likeness, Option<NodeId>)> {
        let sequence_of =
            |&(factor, power): &(NodeId, i32)| match self.nodes.term_at(factor).as_deref() {
                Some(&Term::Read { sequence, .. }) if power == 1 => {
                    (self.nodes.table.sequences[sequence].kind == InputKind::Float)
                        .then_some((sequence, factor))
                }
                _ => None,
            };
        let element = term.factors.iter().find_map(sequence_of);
        if element.is_none()
            && form.sharp.keys().any(|&unknown| self.depends(unknown, &term.indices))
        {
            return None;
        }
        let (mut is_negative, mut unsigned) = (term.is_negative, Vec::new());
        for &(factor, power) in &term.factors {
            if power % 2 == 0 || Some(factor) == element.map(|(_, read)| read) {
                continue;
            }
            match sign(self.range(factor)) {
                Some(sign) => is_negative ^= sign < 0.0,
                None if term.indices.iter().any(|&index| self.nodes.mentions(factor, index)) => {
                    return None;
                }
                None => unsigned.push(factor),
            }
        }
        unsigned.sort_unstable();
        Some((
            (element.map(|(sequence, _)| sequence), is_negative, unsigned),
            element.map(|(_, read)| read),
        ))
    }

    /// The θ of `term`, leaving out one factor.
    pub fn monomial(&mut self, term: &Monomial, without: Option<NodeId>) -> Halting<Form> {
        let mut form = Form::default();
        for &(factor, power) in term.factors.iter().filter(|(factor, _)| Some(*factor) != without) {
            form = form.plus(Interval::point(power.into()), &*self.form(factor)?);
        }
        for &(node, power) in &term.rounded {
            let error = match self.nodes.term_at(node).as_deref() {
                Some(Term::Fold(_)) => self.own_error(node)?,
                _ => self.rounding(node),
            };
            form = form.with_error(&error.scaled(power.abs().into()));
        }
        Ok(form)
    }

    /// a ± ln b, where the two terms have one sign and their sum s stays away from zero. The θ of b
    /// is an absolute error in the sum, so a relative one of θ / s, however close b is to 1.
    pub fn with_logarithm(
        &mut self,
        [a, b]: [NodeId; 2],
        second: Interval,
        node: NodeId,
    ) -> Halting<Option<Form>> {
        let steep = |term: NodeId| match self.nodes.op(term) {
            Op::Unary(Unary::Ln, inner)
                if Unary::Ln.relative(self.wide(inner)).value().magnitude() > MODEST_GAIN =>
            {
                Some(inner)
            }
            _ => None,
        };
        let Some((other, logarithm, inner)) = [(a, b), (b, a)]
            .into_iter()
            .find_map(|(other, term)| Some((other, term, steep(term)?)))
        else {
            return Ok(None);
        };
        let (x, y) = (self.wide(a), second * self.wide(b));
        let least = Interval::point((x + y).least_magnitude());
        let clear = least - Interval::point(self.setting.slack);
        if self.strategy.gain == 0.0 || clear.lo <= 0.0 {
            return Ok(None);
        }
        let own = Form::default().with_error(&self.rounding(logarithm));
        let terms = own.hull(&*self.form(other)?).times(Interval::new(0.0, (least / clear).hi));
        let form = terms.plus(Interval::UNIT / clear, &*self.form(inner)?);
        Ok(Some(form.with_error(&self.rounding(node))))
    }
}

/// The θ of a + b and its gain, if the sum stays away from zero: λ = a / (a + b) in a.
fn weighted(a: &Summand, b: &Summand) -> Option<(Form, f64)> {
    let total = a.range + b.range;
    let weight = |own: Interval, other: Interval| {
        let (plain, sharp) = (own / total, ONE / (ONE + other / own));
        if own.contains(0.0) || sharp.is_empty() { plain } else { plain.meet(sharp) }
    };
    let (first, second) = (weight(a.range, b.range), weight(b.range, a.range));
    let gain = first.magnitude() + second.magnitude();
    (!total.contains(0.0) && gain.is_finite())
        .then(|| (a.form.times(first).plus(second, &b.form), gain))
}
