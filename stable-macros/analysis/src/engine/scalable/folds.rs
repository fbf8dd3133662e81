//! The rules of folds, and of the lemmas about them.

use super::equations::{Attempt, Demand, Halting};
use super::form::{Form, Unknown};
use super::lemmas::Deviation;
use super::monomial::Monomial;
use super::ranges::sign;
use super::reads::instances;
use super::sums::Summand;
use crate::engine::unroll::{Fold, Growth, Part, Reduction, Role, Summation, Term};
use crate::ir::graph::{NodeId, Op};
use crate::math::interval::Interval;
use crate::math::op::Unary;
use crate::math::primitive::Primitive;
use stable_runtime::accuracy;

const ONE: Interval = Interval::ONE;
/// 1/e, rounded up: the largest value of |d| exp(d) for d ≤ 0.
const PEAK: f64 = 0.368;

impl Attempt<'_> {
    pub fn instances(&self, part: &Part, node: NodeId) -> Halting<Growth> {
        let reason = "the number of turns of this loop is not bounded by the arguments' lengths";
        instances(self.nodes, part).map_or_else(|| self.stuck(node, reason), Ok)
    }

    /// The most error that a term can gather from the operations of the fold `node`, in any order.
    /// The fold's range assumes that it is within η.
    pub fn own_error(&mut self, node: NodeId) -> Halting<Growth> {
        let mut error = Growth::default();
        if let Some(Term::Fold(fold)) = self.nodes.term_at(node).as_deref() {
            let each = match fold.reduction {
                Reduction::Max | Reduction::Min => return Ok(error),
                Reduction::Linear => self.units(1.0, node),
                Reduction::Hypot => self.units(2.0 * accuracy::HYPOT, node),
            };
            for part in &fold.parts {
                let (count, u) = (self.instances(part, node)?, self.nodes.format(node).roundoff());
                let compensated = |rest: Growth| rest.scaled(32.0 * u).plus(&Growth::constant(3.0));
                let roundings = match fold.summation {
                    Summation::Plain => count,
                    Summation::Compensated => compensated(count),
                    Summation::Corrected => compensated(count.times(&count)),
                };
                error = error.plus(&roundings.times(&each));
            }
        }
        self.margins.push(Form::default().with_error(&error));
        Ok(error)
    }

    /// A fold is the sum of its start and its terms, each times some of the factors and roundings.
    pub fn fold(&mut self, fold: &Fold, node: NodeId) -> Halting<Form> {
        let error = self.own_error(node)?;
        let (terms, factors): (Vec<_>, Vec<_>) =
            fold.parts.iter().partition(|part| part.role == Role::Term);
        let mut carried = Form::default();
        for part in &factors {
            carried = carried.plus_many(&self.instances(part, node)?, &*self.form(part.node)?);
        }
        if terms.is_empty() {
            return Ok(self.product_fold(fold, &carried, node)?.with_error(&error));
        }
        let carried = carried.with_error(&error);
        let keeps_signs = factors.iter().all(|part| self.range(part.node).lo >= 0.0);
        let signs =
            terms.iter().fold(self.range(fold.start), |all, part| all.hull(self.range(part.node)));
        let agrees = fold.reduction != Reduction::Linear || (keeps_signs && sign(signs).is_some());
        if !agrees
            && factors.is_empty()
            && let Some(form) = self.collect(node)?
        {
            return Ok(form);
        }
        let mut summands = Vec::new();
        let terms = terms.iter().map(|part| (part.node, &part.indices[..]));
        for (term, indices) in terms.chain([(fold.start, &[][..])]) {
            // Copies of one value, with coefficients of one sign, are one term.
            let differs =
                !keeps_signs || indices.iter().any(|&index| self.nodes.mentions(term, index));
            summands.extend(self.summand(term, ONE)?.map(|summand| Summand {
                form: summand.form.plus(ONE, &carried),
                range: Interval::ALL,
                indices: if differs { indices.to_vec() } else { Vec::new() },
            }));
        }
        Ok(self.join(summands, agrees, node))
    }

    /// A product's θ is the sum of its factors'. To be given one, it shares it out among them.
    fn product_fold(&mut self, fold: &Fold, factors: &Form, node: NodeId) -> Halting<Form> {
        let start = self.form(fold.start)?;
        let forward = factors.clone().plus(ONE, &start);
        let [part] = &fold.parts[..] else { return Ok(forward) };
        if !self.nodes.is_inhabited(&part.indices) {
            return Ok(forward);
        }
        let open = Unknown::Open(node, 0);
        let share = Form::of(open).plus(-ONE, &start);
        let form = Form::clone(&*self.form(part.node)?).plus(Interval::UNIT, &share);
        let equations = vec![self.equation(form, node, &part.indices)];
        Ok(self.theta(Demand { node, open, equations, forward: Some((forward, 1.0)) }))
    }

    /// A bound on |ln `node`| over its widened range, if it is a product of positive, bounded factors.
    pub fn log_size(&self, node: NodeId) -> Option<Growth> {
        let Term::Fold(fold) = &*self.nodes.term_at(node)? else { return None };
        let size = |factor| {
            let range = self.range(factor);
            (range.lo > 0.0 && range.is_bounded()).then(|| Unary::Ln.range(range).magnitude())
        };
        // Its roundings and its θ add η each.
        let mut total =
            Growth::constant(size(fold.start)?).plus(&Growth::constant(2.0 * self.setting.slack));
        for part in &fold.parts {
            let each = size(part.node).filter(|_| part.role != Role::Term)?;
            total = total.plus(&instances(self.nodes, part)?.scaled(each));
        }
        Some(total)
    }

    /// zᵢ − max z. If every z has one θ, so has the maximum, and so has each difference.
    pub fn shift(&mut self, extreme: NodeId, node: NodeId) -> Halting<Form> {
        let open = Unknown::Open(extreme, 1);
        if let Some(Term::Fold(fold)) = self.nodes.term_at(extreme).as_deref()
            && self.demands.iter().all(|demand| demand.open != open)
        {
            let start = (fold.start, &[][..]);
            let members = fold.parts.iter().map(|part| (part.node, &part.indices[..]));
            let mut equations = Vec::new();
            for (member, indices) in
                members.chain(self.setting.lemmas.is_start_apart(extreme).then_some(start))
            {
                let form = Form::clone(&*self.form(member)?).plus(-ONE, &Form::of(open));
                equations.push(self.equation(form, extreme, indices));
            }
            self.demands.push(Demand { node, open, equations, forward: None });
        }
        Ok(Form::of(open).with_error(&self.rounding(node)))
    }

    /// Σ exp(dᵢ), where no dᵢ is positive and one is zero. Its λ in dᵢ is dᵢ exp(dᵢ) / Σ, and
    /// |d| exp(d) ≤ 1/e, so a term that is sensitive is also small.
    pub fn damped(&mut self, part: &Part, node: NodeId) -> Halting<Form> {
        let exponent = match self.nodes.op(part.node) {
            Op::Unary(_, exponent) if self.range(exponent).hi <= 0.0 => exponent,
            _ => {
                return self
                    .stuck(node, "these exponents are shifted by an extreme, yet may be positive");
            }
        };
        let weight = self.instances(part, node)?.scaled(PEAK);
        let error = self.own_error(node)?.plus(&self.rounding(part.node));
        Ok(Form::default().plus_many(&weight, &*self.form(exponent)?).with_error(&error))
    }

    /// m + ln Σ exp(zᵢ − m), where z stays away from zero. Its errors before the last addition are
    /// a small absolute one, and adding that to every z adds it to the exact value.
    pub fn translated(&mut self, [a, b]: [NodeId; 2], node: NodeId) -> Halting<Option<Form>> {
        let (nodes, lemmas) = (self.nodes, self.setting.lemmas);
        let found = lemmas.log_sum_exp(nodes, a, b).or_else(|| lemmas.log_sum_exp(nodes, b, a));
        let Some((element, exponentials, [shift, sum, logarithm])) = found else { return Ok(None) };
        let least = Interval::point(self.wide(element).least_magnitude());
        if least.lo == 0.0 {
            return Ok(None);
        }
        // The logarithm of the sum is at most ln n + η ≤ n.
        let count = self.instances(exponentials, node)?;
        let each = self.rounding(shift).scaled(PEAK).plus(&self.rounding(logarithm));
        let absolute =
            count.times(&each).plus(&self.own_error(sum)?).plus(&self.rounding(exponentials.node));
        let moved = Form::default().with_error(&absolute.scaled((ONE / least).hi));
        let form = moved.clone().plus(ONE, &*self.form(element)?);
        let equations = vec![self.equation(form, node, &exponentials.indices)];
        self.margins.extend([moved, Form::default().with_error(&absolute)]);
        self.demands.push(Demand { node, open: Unknown::Open(node, 0), equations, forward: None });
        Ok(Some(Form::default().with_error(&self.rounding(node))))
    }

    /// γ, a bound on the θ of each term of a mean: the roundings of the sum `total`, and those of a
    /// reciprocal, a product and a cast at most.
    pub fn mean_error(&mut self, total: NodeId, node: NodeId) -> Halting<Growth> {
        Ok(self.own_error(total)?.plus(&self.units(1.0, node).scaled(3.0)))
    }

    /// The θ of something that scales with `values`, once they have been moved by up to `change` so
    /// as to make up for the error of their mean.
    pub fn about_mean(
        &mut self,
        values: &Part,
        change: &Growth,
        (node, slot): (NodeId, usize),
    ) -> Halting<Form> {
        // One factor turns a θ into a relative change, and the other turns that back.
        let clear = ONE - Interval::point(self.setting.slack);
        let error = change.scaled((ONE / clear.square()).hi);
        self.margins.push(Form::default().with_error(&error));
        let open = Unknown::Open(node, slot);
        let form =
            Form::clone(&*self.form(values.node)?).plus(-ONE, &Form::of(open)).with_error(&error);
        let equations = vec![self.equation(form, node, &values.indices)];
        Ok(self.theta(Demand { node, open, equations, forward: None }))
    }

    /// Σ (zᵢ − m)², where m is the computed mean. An error e in m adds ne², and moving the largest z
    /// away from the mean by |e| √(2n) adds at least as much.
    pub fn spread(
        &mut self,
        deviation: &Deviation,
        rest: &Monomial,
        node: NodeId,
    ) -> Halting<Form> {
        let (two, values) = (Interval::point(2.0), &deviation.values);
        let error = self.own_error(node)?.plus(&self.rounding(deviation.difference).scaled(2.0));
        let gain = self.instances(values, node)?.sqrt().scaled(two.sqrt().hi);
        let change = self.mean_error(deviation.total, node)?.times(&gain);
        let rest = self.monomial(rest, None)?;
        Ok(rest.plus(two, &self.about_mean(values, &change, (node, 0))?).with_error(&error))
    }

    /// Σ (yᵢ − l)(zᵢ − m), where l and m are the computed means. With Γ the larger of γ and the
    /// terms' θ, moving each y and z by (5 + n/2) Γ makes up for every error but a common one.
    pub fn covariance(
        &mut self,
        [y, z]: &[Deviation; 2],
        rest: &Monomial,
        node: NodeId,
    ) -> Halting<Form> {
        let differences = self.rounding(y.difference).plus(&self.rounding(z.difference));
        let terms =
            self.monomial(rest, None)?.with_error(&self.own_error(node)?.plus(&differences));
        let gain = self.instances(&y.values, node)?.scaled(0.5).plus(&Growth::constant(5.0));
        let means = self.mean_error(y.total, node)?.max(&self.mean_error(z.total, node)?);
        let change = means.max(&terms.error).times(&gain);
        let first = self.about_mean(&y.values, &change, (node, 0))?;
        Ok(terms.plus(ONE, &first).plus(ONE, &self.about_mean(&z.values, &change, (node, 1))?))
    }
}
