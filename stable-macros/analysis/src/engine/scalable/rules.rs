//! The rule of each scalar primitive, at one instance of its family.

use super::equations::{Attempt, Demand, Halting, MODEST_GAIN};
use super::form::{Form, Unknown};
use super::lemmas::Lemma;
use super::ranges;
use super::sums::Summand;
use crate::engine::unroll::{Growth, Term};
use crate::eval::rounding::REWRITTEN_BASES;
use crate::ir::graph::{InputKind, NodeId, Op};
use crate::math::interval::Interval;
use crate::math::op::{Binary, Unary};
use crate::math::primitive::{Amenability, Primitive, Rounding};

const ONE: Interval = Interval::ONE;

impl Attempt<'_> {
    /// The θ of `node`.
    pub fn rule(&mut self, node: NodeId) -> Halting<Form> {
        let (nodes, graph) = (self.nodes, &self.nodes.builder.graph);
        let input = |kind| {
            if kind == InputKind::Float { Form::of(Unknown::Input(node)) } else { Form::default() }
        };
        if let Some(lemma) = self.setting.lemmas.at(node) {
            return self.apply(lemma, node);
        }
        let exact = match (nodes.op(node), nodes.term_at(node).as_deref()) {
            (_, Some(Term::Fold(fold))) => return self.fold(fold, node),
            (_, Some(Term::Read { sequence, .. })) => input(nodes.table.sequences[*sequence].kind),
            (_, Some(&Term::Product(a, b))) => self.product(a, ONE, b)?,
            (_, Some(_)) if let Some(variable) = nodes.unsolved(node) => {
                return self.invariant(variable, node);
            }
            (_, Some(_)) => {
                let reason =
                    "what this loop accumulates is no sum, product, maximum or linear recurrence";
                return self.stuck(node, reason);
            }
            (Op::Input(index), _) => input(graph.inputs[index].kind),
            (Op::Unary(Unary::Convert, a), _) if nodes.range(a).is_some() => {
                return Ok(self.cast(a, node));
            }
            (Op::Unary(op, a), _) => self.unary(op, a, node)?,
            (Op::Binary(op, a, b), _) => return self.binary(op, [a, b], node),
            (Op::MulAdd(a, b, c), _) => {
                let range =
                    if a == b { self.wide(a).square() } else { self.wide(a) * self.wide(b) };
                let product =
                    Summand { form: self.product(a, ONE, b)?, range, indices: Vec::new() };
                let summands = [product].into_iter().chain(self.summand(c, ONE)?).collect();
                return Ok(self.sum(summands, node));
            }
            (Op::Select(_, a, b), _) => self.either([a, b], node)?,
            _ => Form::default(),
        };
        Ok(exact.with_error(&self.rounding(node)))
    }

    /// The error that the scalar operation `node` adds.
    pub fn rounding(&self, node: NodeId) -> Growth {
        self.units(self.roundings(node).result, node)
    }

    /// The θ of `argument`, once `node` has rounded it.
    fn moved(&self, argument: NodeId, node: NodeId) -> Halting<Form> {
        let error = self.units(self.roundings(node).argument, node);
        Ok(Form::clone(&*self.form(argument)?).with_error(&error))
    }

    fn roundings(&self, node: NodeId) -> Rounding {
        self.nodes.builder.graph.rounding(node, |operand| self.range(operand))
    }

    /// θ(a) + `power` · θ(b).
    fn product(&self, a: NodeId, power: Interval, b: NodeId) -> Halting<Form> {
        Ok(Form::clone(&*self.form(a)?).plus(power, &*self.form(b)?))
    }

    /// An integer as a float. A length is exact, as the proof stops short of those that are not.
    fn cast(&mut self, integer: NodeId, node: NodeId) -> Form {
        let (range, exact) = (self.range(integer), 1.0 / self.nodes.format(node).roundoff());
        if range.magnitude() > exact {
            match self
                .nodes
                .size(integer)
                .filter(|size| range.lo >= -exact && size.at(1024.0).hi <= exact)
            {
                Some(size) => self.limits.push((size, exact)),
                None => return Form::default().with_error(&self.units(1.0, node)),
            }
        }
        Form::default()
    }

    fn unary(&mut self, op: Unary, a: NodeId, node: NodeId) -> Halting<Form> {
        if self.roundings(node).result.is_infinite() {
            return self.stuck(node, "it has no relative accuracy for some of its operands");
        }
        let operand = self.moved(a, node)?;
        // Powers: x′ keeps every sign, so no zero is crossed.
        if op.facts().is_power {
            return Ok(operand.times(op.relative(Interval::ALL).value()));
        }
        if self.jumps(node) {
            return self.pin(&[a], node);
        }
        self.margins.push(operand.clone());
        let x = self.wide(a);
        let [gain, inverse] = match x.is_within(op.facts().domain) {
            true => [op.relative(x).value(), op.relative(x).reciprocal()],
            false => [Interval::ALL; 2],
        };
        Ok(self.through(operand, [gain, inverse], (node, 0)))
    }

    /// λ θ, where the relative derivative λ and its reciprocal have these ranges.
    fn through(
        &mut self,
        operand: Form,
        [gain, inverse]: [Interval; 2],
        (node, slot): (NodeId, usize),
    ) -> Form {
        let open = Unknown::Open(node, slot);
        let is_usable = |range: Interval| range.is_bounded() && !range.is_empty();
        let forward = is_usable(gain).then(|| (operand.times(gain), gain.magnitude()));
        // Whatever λ may be, an operand with no θ gives a result with none.
        let forms = match is_usable(inverse) {
            true => vec![operand.plus(-inverse, &Form::of(open))],
            false => vec![operand, Form::of(open)],
        };
        let equations = forms.into_iter().map(|form| self.equation(form, node, &[])).collect();
        self.theta(Demand { node, open, equations, forward })
    }

    fn jumps(&self, node: NodeId) -> bool {
        match self.nodes.op(node) {
            Op::Unary(op, _) => op.facts().amenability == Amenability::Jumps,
            op => matches!(op, Op::Binary(Binary::Rem | Binary::RemEuclid, ..)),
        }
    }

    /// A primitive with jumps, whose operands must be exact, and the same at x′ as at x.
    fn pin(&mut self, operands: &[NodeId], node: NodeId) -> Halting<Form> {
        let mut total = Form::default();
        for (slot, &operand) in operands.iter().enumerate() {
            let form = self.form(operand)?;
            // An open θ may stand for roundings too, unless it is that of another jump.
            let is_rounded =
                |unknown| matches!(unknown, Unknown::Open(node, _) if !self.jumps(node));
            if !form.error.is_zero() || form.unknowns().any(is_rounded) {
                return self.stuck(node, "rounding may carry its operand across a jump");
            }
            total = total
                .plus(ONE, &self.through(Form::clone(&form), [Interval::ALL; 2], (node, slot)));
        }
        Ok(total)
    }

    fn binary(&mut self, op: Binary, [a, b]: [NodeId; 2], node: NodeId) -> Halting<Form> {
        let exact = match op {
            Binary::Add if a == b => Form::clone(&*self.form(a)?),
            Binary::Add | Binary::Sub => {
                let sign = if op == Binary::Add { ONE } else { -ONE };
                let cancels = ranges::sign(self.range(a).hull(sign * self.range(b))).is_none();
                let special = match cancels {
                    false => self.with_logarithm([a, b], sign, node)?,
                    true if op == Binary::Add
                        && let Some(form) = self.translated([a, b], node)? =>
                    {
                        Some(form)
                    }
                    true => self.collect(node)?,
                };
                if let Some(form) = special {
                    return Ok(form);
                }
                let summands = [self.summand(a, ONE)?, self.summand(b, sign)?];
                return Ok(self.sum(summands.into_iter().flatten().collect(), node));
            }
            Binary::Mul => self.product(a, ONE, b)?,
            Binary::Div => self.product(a, -ONE, b)?,
            Binary::Min | Binary::Max | Binary::Hypot => self.either([a, b], node)?,
            // The second operand has a θ, so it has the same sign at x′.
            Binary::Copysign => self.product(a, Interval::ZERO, b)?,
            Binary::Rem | Binary::RemEuclid => self.pin(&[a, b], node)?,
            // With φ the angle, λ = ±sin 2φ / 2φ.
            Binary::Atan2 => self.product(a, -ONE, b)?.times(Interval::UNIT),
            Binary::Powi | Binary::Powf => self.power(op, [a, b], node)?,
        };
        Ok(exact.with_error(&self.rounding(node)))
    }

    /// aᵇ has λ = b in a, and λ = b ln a in b.
    fn power(&mut self, op: Binary, [a, b]: [NodeId; 2], node: NodeId) -> Halting<Form> {
        let base = Form::clone(&*self.form(a)?);
        if let Some(power) = self.nodes.builder.graph.exact_constant(b).filter(|b| b.is_finite())
            && self.roundings(node).argument == 0.0
        {
            return Ok(base.times(Interval::point(power)));
        }
        if op == Binary::Powi {
            return Ok(self.through(base, [self.range(b), Interval::ALL], (node, 0)));
        }
        // A rounding δ of the exponent is also a change of δ ln a in the base. It goes where it is
        // likelier to be made up for, or to stay small.
        let [bases, exponents] = [a, b].map(|operand| self.nodes.free(operand).len());
        let is_modest = self.wide(b).magnitude() <= MODEST_GAIN;
        let (base, exponent) = if bases > exponents || (bases == exponents && is_modest) {
            let logarithm =
                Unary::Ln.range(self.range(a).meet(REWRITTEN_BASES)).hull(Interval::ZERO);
            let change = self.units(self.roundings(node).argument, node);
            (base.with_error(&change.scaled(logarithm.magnitude())), Form::clone(&*self.form(b)?))
        } else {
            (base, self.moved(b, node)?)
        };
        let format = self.nodes.format(a);
        self.margins.push(exponent.clone());
        let first = self.through(base, [self.wide(b), Interval::ALL], (node, 0));
        if let Some(logarithm) = self.log_size(a).filter(|_| self.wide(b).is_bounded()) {
            return Ok(first.plus_many(&logarithm.scaled(self.wide(b).magnitude()), &exponent));
        }
        // A zero base gives the same power whatever the exponent's size. The tenth covers the
        // base's θ below the smallest float. A negative base counts as undefined where the
        // exponent has a θ, unless that is a constant's.
        let positive = self.wide(a).abs().meet(Interval::new(format.smallest(), f64::MAX));
        let by_exponent = match self.range(a).lo >= 0.0 || self.nodes.value(b).is_none() {
            true => self.wide(b) * Unary::Ln.range(positive).hull(Interval::ZERO).widened(0.1),
            false => Interval::ALL,
        };
        Ok(first.plus(ONE, &self.through(exponent, [by_exponent, Interval::ALL], (node, 1))))
    }

    fn apply(&mut self, lemma: &Lemma, node: NodeId) -> Halting<Form> {
        match lemma {
            Lemma::Power { base, size } => {
                let own = match self.nodes.op(node) {
                    Op::Binary(Binary::Powf, _, exponent) => {
                        self.limits
                            .push((size.clone(), 1.0 / self.nodes.format(exponent).roundoff()));
                        Growth::default()
                    }
                    // A chain of products, after an inversion at worst.
                    _ => self.units(2.0, node).times(size),
                };
                let library = self.units(2.0 * stable_runtime::accuracy::POWF, node);
                Ok(Form::default()
                    .plus_many(size, &*self.form(*base)?)
                    .with_error(&own.plus(&library)))
            }
            Lemma::Products { base } => self.products(*base, node),
            Lemma::RunningMean(values) => self.running_mean(values, node),
            Lemma::RunningSpread(values) => self.running_spread(values, node),
            Lemma::Shift { extreme, .. } => self.shift(*extreme, node),
            Lemma::Damped { exponentials } => self.damped(exponentials, node),
            Lemma::Centre(mean) => {
                let change = self.mean_error(mean.total, node)?;
                let form = self.about_mean(&mean.values, &change, (node, 0))?;
                Ok(form.with_error(&self.rounding(node)))
            }
            Lemma::Spread { deviation, rest } => self.spread(deviation, rest, node),
            Lemma::Covariance { deviations, rest } => self.covariance(deviations, rest, node),
        }
    }
}
