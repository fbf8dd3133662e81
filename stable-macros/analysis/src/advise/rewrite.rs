//! The other forms of one node: by an identity, or by algebra.

use super::factor::Style;
use super::identities::OFFSET;
use super::normal::ALL_LEVELS;
use super::pattern::{Bindings, Identity, Pattern};
use super::polynomial::{Polynomial, Term};
use super::rational::Rational;
use super::taylor::{SERIES, Taylor};
use super::terms::Terms;
use crate::ir::graph::{NodeId, Op};
use crate::math::constant::Real;
use crate::math::interval::Interval;
use crate::math::op::{Binary, Comparison, Unary};
use std::collections::HashMap;
use std::rc::Rc;

/// The terms of a longer sum are not tried in pairs.
const LONGEST_PAIRED: usize = 7;
/// The nodes that a polynomial is nested in, one form for each.
const NESTINGS: usize = 4;
/// The ways to offset a sum's functions that are tried, at most.
const MOST_OFFSETS: usize = 8;

/// A node equal to another, and the name of what shows that.
pub(super) type Form = (NodeId, &'static str);

/// Finds forms, each node's once.
pub(super) struct Rewriter {
    pub terms: Terms,
    /// What finds series, which are not quite equal to their nodes, while they are wanted.
    pub taylor: Option<Taylor>,
    identities: Rc<[Identity]>,
    forms: HashMap<NodeId, Rc<[Form]>>,
    shortest: HashMap<NodeId, NodeId>,
}

impl Rewriter {
    pub fn new(terms: Terms) -> Self {
        let identities = Identity::all().into();
        Self { terms, taylor: None, identities, forms: HashMap::new(), shortest: HashMap::new() }
    }

    /// Nodes that have the real value of `node` wherever that is defined.
    pub fn forms(&mut self, node: NodeId) -> Rc<[Form]> {
        if let Some(forms) = self.forms.get(&node) {
            return Rc::clone(forms);
        }
        let mut forms = Vec::new();
        if self.terms.graph().nodes[node].format == self.terms.format && !self.terms.is_sealed(node)
        {
            forms = self.by_table(node, |name| name != OFFSET);
            if let Some(sum) = self.terms.collect(node).filter(|_| self.is_arithmetic(node)) {
                self.by_algebra(&sum, &mut forms);
                self.by_pairs(&sum, &mut forms);
                self.by_root(&sum, &mut forms);
                self.by_offsets(node, &sum, &mut forms);
                forms.extend(self.largest_first(&sum).map(|new| (new, "largest first")));
                forms.extend(self.inside_branch(node).map(|new| (new, "cases")));
            }
            if let Some(taylor) = &mut self.taylor {
                forms
                    .extend(taylor.forms(&mut self.terms, node).into_iter().map(|it| (it, SERIES)));
            }
        }

        forms.sort_by_key(|form| form.0);
        forms.dedup_by_key(|form| form.0);
        forms.retain(|form| form.0 != node);
        Rc::clone(self.forms.entry(node).or_insert(forms.into()))
    }

    /// The forms of `node` by the identities whose names are wanted.
    fn by_table(&mut self, node: NodeId, is_wanted: fn(&str) -> bool) -> Vec<Form> {
        let mut forms = Vec::new();
        self.terms.work += self.identities.len() / 8;
        for identity in Rc::clone(&self.identities).iter().filter(|it| is_wanted(it.name)) {
            for bindings in identity.left.matches(&self.terms, node, [None; 3]) {
                forms.extend(self.apply(identity, &bindings, node).map(|new| (new, identity.name)));
            }
        }
        forms
    }

    fn is_arithmetic(&self, node: NodeId) -> bool {
        use Binary::{Add, Div, Mul, Powi, Sub};
        matches!(self.terms.op(node), Op::Binary(Add | Sub | Mul | Div | Powi, ..) | Op::MulAdd(..))
    }

    /// The right side of `identity`, whose left side is `left`, where its condition holds.
    fn apply(&mut self, identity: &Identity, bindings: &Bindings, left: NodeId) -> Option<NodeId> {
        let Some((op, [a, b])) = &identity.condition else {
            return self.build(&identity.right, bindings);
        };
        let (a, b) = (self.build(a, bindings)?, self.build(b, bindings)?);
        let holds = match op {
            Comparison::Eq => Some(self.terms.are_equal(a, b)),
            _ => self.decide(*op, a, b),
        };
        if holds == Some(false) {
            return None;
        }
        let right = self.build(&identity.right, bindings)?;
        if holds == Some(true) {
            return Some(right);
        }
        let guard = self.guard(*op, a, b);
        Some(self.terms.push(Op::Select(guard, right, left)))
    }

    /// `a op b`, in its plainest form.
    fn guard(&mut self, op: Comparison, a: NodeId, b: NodeId) -> NodeId {
        use Comparison::{Gt, Lt};
        let is_sign = op == Gt && self.terms.range(b) == Interval::ZERO;
        let is_positive = |id: NodeId| is_sign && self.terms.range(id).lo > 0.0;
        let mirrored = if op == Gt { Lt } else { Gt };
        match (self.terms.op(a), op) {
            (Op::Binary(Binary::Mul | Binary::Min, x, y), _) if is_positive(x) => {
                self.guard(op, y, b)
            }
            (Op::Binary(Binary::Mul | Binary::Min, x, y), _) if is_positive(y) => {
                self.guard(op, x, b)
            }
            (Op::Unary(Unary::Neg, x), Gt | Lt) => {
                let limit = self.terms.unary(Unary::Neg, b);
                self.guard(mirrored, x, limit)
            }
            (Op::Binary(Binary::Sub, x, y), Gt | Lt)
                if self.terms.value(x).and(self.terms.value(b)).is_some() =>
            {
                let limit = self.terms.binary(Binary::Sub, x, b);
                self.guard(mirrored, y, limit)
            }
            _ => self.terms.compare(op, a, b),
        }
    }

    /// Whether `a op b` holds everywhere or nowhere, if the ranges show it.
    fn decide(&self, op: Comparison, a: NodeId, b: NodeId) -> Option<bool> {
        let mut difference = self.terms.range(a) - self.terms.range(b);
        // An exponential is positive, though its range reaches down to zero.
        if matches!(self.terms.op(a), Op::Unary(Unary::Exp, _))
            && self.terms.range(b) == Interval::ZERO
        {
            difference.lo = difference.lo.max(f64::from_bits(1));
        }
        op.with_zero(difference)
    }

    /// The node for `pattern`, with whatever cancels in its arithmetic cancelled.
    fn build(&mut self, pattern: &Pattern, bindings: &Bindings) -> Option<NodeId> {
        Some(match pattern {
            Pattern::Variable(index) => bindings[*index]?,
            Pattern::Number(number) => self.terms.number(*number),
            Pattern::Named(named) => self.terms.real(Real::Named(*named)),
            Pattern::Unary(op, inner) => {
                let inner = self.build(inner, bindings)?;
                self.terms.unary(*op, inner)
            }
            Pattern::Binary(op, parts) => {
                let (a, b) = (self.build(&parts[0], bindings)?, self.build(&parts[1], bindings)?);
                let node = self.terms.binary(*op, a, b);
                // The order of a product may be the point of an identity; only its numbers are merged.
                let has_number = self.terms.value(a).or(self.terms.value(b)).is_some();
                if has_number || matches!(op, Binary::Add | Binary::Sub) {
                    self.shortest(node)
                } else {
                    node
                }
            }
        })
    }

    /// The shortest of `node` and its forms by algebra.
    pub fn shortest(&mut self, node: NodeId) -> NodeId {
        if let Some(&known) = self.shortest.get(&node) {
            return known;
        }
        let mut forms = vec![node];
        if let Some(sum) = self.terms.collect(node).filter(|_| self.is_arithmetic(node)) {
            // Of two that are as long, `-2.0 * x` reads better than `-x - x`.
            let is_sum = matches!(self.terms.op(node), Op::Binary(Binary::Add | Binary::Sub, ..));
            forms.insert(usize::from(!is_sum || sum.terms().len() > 1), self.terms.write_sum(&sum));
            if sum.terms().len() > 1 {
                let fraction = self.terms.fraction(sum);
                forms.extend(
                    fraction.and_then(|parts| self.terms.write_factors(&parts, Style::Flat)),
                );
            }
        }
        let shortest = forms.into_iter().min_by_key(|&form| self.terms.size(form)).unwrap_or(node);
        *self.shortest.entry(node).or_insert(shortest)
    }

    fn by_algebra(&mut self, sum: &Polynomial, forms: &mut Vec<Form>) {
        let terms = &mut self.terms;
        let mut add = |node: Option<NodeId>, name| forms.extend(node.map(|node| (node, name)));
        add(Some(terms.write_sum(sum)), "collecting terms");
        add(terms.write_factored(sum, Style::Flat), "factoring");
        let mut last = sum.clone();
        for levels in [1, ALL_LEVELS] {
            let Some(expanded) = terms.expand(last.clone(), levels).filter(|new| *new != last)
            else {
                break;
            };
            add(terms.write_factored(&expanded, Style::Flat), "multiplying out");
            for atom in expanded.atoms().into_iter().rev().take(NESTINGS) {
                add(terms.write_factored(&expanded, Style::Nested(Some(atom))), "multiplying out");
            }
            last = expanded;
        }
        if let Some(fraction) = terms.fraction(sum.clone()) {
            for style in [Style::Flat, Style::Nested(None)] {
                add(terms.write_factors(&fraction, style), "common denominator");
            }
        }
    }

    /// The forms of `sum` in which two of its terms are taken together.
    fn by_pairs(&mut self, sum: &Polynomial, forms: &mut Vec<Form>) {
        let all = sum.terms();
        if all.len() > LONGEST_PAIRED {
            return;
        }
        for (i, first) in all.iter().enumerate() {
            for (j, second) in all.iter().enumerate().filter(|&(j, _)| j != i) {
                let mut pairs = self.by_identity(first, second).unwrap_or_default();
                if i < j && all.len() > 2 {
                    let pair = sum.part(|term| term == first || term == second);
                    let grouped = self.terms.write_factored(&pair, Style::Flat);
                    let fraction = self.terms.fraction(pair);
                    let joined =
                        fraction.and_then(|parts| self.terms.write_factors(&parts, Style::Flat));
                    pairs.extend(grouped.map(|node| (node, "regrouping")));
                    pairs.extend(joined.map(|node| (node, "regrouping")));
                }
                for (pair, name) in pairs {
                    let rest =
                        self.terms.write_sum(&sum.part(|term| term != first && term != second));
                    forms.push((self.terms.binary(Binary::Add, rest, pair), name));
                }
            }
        }
    }

    /// The forms of a longer `sum` in which a root is taken together with all the other terms.
    fn by_root(&mut self, sum: &Polynomial, forms: &mut Vec<Form>) {
        for root in sum.terms().iter().filter(|_| (3..=LONGEST_PAIRED).contains(&sum.terms().len()))
        {
            let [(atom, 1)] = root.powers[..] else { continue };
            if let Op::Unary(Unary::Sqrt, _) | Op::Binary(Binary::Hypot, ..) = self.terms.op(atom) {
                let unit = root.coefficient.abs();
                let rest = sum.part(|term| term != root);
                let Some(rest) = Term::number(unit).power(-1).and_then(|it| rest.scaled(&it))
                else {
                    continue;
                };
                let rest =
                    Term { coefficient: unit, ..Term::power_of(self.terms.write_sum(&rest), 1) };
                forms.extend(self.by_identity(root, &rest).unwrap_or_default());
            }
        }
    }

    /// The forms of `node`, which is `sum`, with each function in it as a number and a small rest,
    /// multiplied out so that the numbers cancel.
    fn by_offsets(&mut self, node: NodeId, sum: &Polynomial, forms: &mut Vec<Form>) {
        let expanded = self.terms.expand(sum.clone(), 1).filter(|_| sum.terms().len() > 1);
        let mut ways = vec![Vec::new()];
        for atom in expanded.map_or(Vec::new(), |it| it.atoms()) {
            let offsets = self.by_table(atom, |name| name == OFFSET);
            if !offsets.is_empty() {
                let with = |new| ways.iter().map(move |way| [&way[..], &[(atom, new)]].concat());
                ways = offsets.iter().flat_map(|it| with(it.0)).take(MOST_OFFSETS).collect();
            }
        }
        let order = self.terms.walk(&[node], true);
        for way in ways.into_iter().filter(|way| !way.is_empty()) {
            let new = self.terms.substitute(&[node], &order, &way)[0];
            let new = self.terms.collect(new).and_then(|it| self.terms.expand(it, ALL_LEVELS));
            let new = new.and_then(|it| self.terms.write_factored(&it, Style::Nested(None)));
            forms.extend(new.map(|new| (new, OFFSET)));
        }
    }

    /// a + b − c as (max(a, b) − c) + min(a, b). Where the three cancel, the difference is exact.
    fn largest_first(&mut self, sum: &Polynomial) -> Option<NodeId> {
        let [first, second, third] = sum.terms() else { return None };
        let sign = |term: &Term| term.coefficient.is_negative();
        let (a, b, c) = [(first, second, third), (first, third, second), (second, third, first)]
            .into_iter()
            .find(|(a, b, c)| sign(a) == sign(b) && sign(a) != sign(c))?;
        let unit = Term::number(a.coefficient);
        let parts = [a.over(&unit)?, b.over(&unit)?, c.over(&unit)?];
        let [a, b, c] = parts.map(|part| self.terms.write_term(&part));
        let [large, small] = [Binary::Max, Binary::Min].map(|op| self.terms.binary(op, a, b));
        let difference = self.terms.binary(Binary::Add, large, c);
        let total = self.terms.binary(Binary::Add, difference, small);
        Some(self.terms.write_term(&unit.times(&Term::power_of(total, 1))?))
    }

    /// `node` done in each arm of the branch that is its operand.
    fn inside_branch(&mut self, node: NodeId) -> Option<NodeId> {
        let op = self.terms.op(node);
        let (branch, condition, arms) = op.operands().find_map(|id| match self.terms.op(id) {
            Op::Select(condition, a, b) => Some((id, condition, [a, b])),
            _ => None,
        })?;
        let [a, b] =
            arms.map(|arm| self.terms.simplified(op.map(|id| if id == branch { arm } else { id })));
        Some(self.terms.push(Op::Select(condition, a, b)))
    }

    /// The forms of `first + second` that the identities give, after the terms' common factor.
    fn by_identity(&mut self, first: &Term, second: &Term) -> Option<Vec<Form>> {
        let shared = first.combine(second, |a, b| {
            if a * b <= 0 {
                0
            } else if a > 0 {
                a.min(b)
            } else {
                a.max(b)
            }
        });
        let mut commons = vec![Term { coefficient: first.coefficient, powers: shared }];
        // In √a / b − 1 the root is paired with b; in 1 / √a − 1, with 1.
        let least =
            Term { coefficient: first.coefficient, powers: first.combine(second, i32::min) };
        commons.extend((least != commons[0]).then_some(least));
        let mut forms = Vec::new();
        for common in commons {
            let (left, right) = (first.over(&common)?, second.over(&common)?);
            if !matches!(left.powers[..], [(atom, _)] | [_, (atom, _)] if self.terms.size(atom) > 0)
            {
                continue;
            }
            let op = if right.coefficient.is_negative() { Binary::Sub } else { Binary::Add };
            let right = Term { coefficient: right.coefficient.abs(), ..right };
            let nodes = [self.terms.write_term(&left), self.terms.write_term(&right)];
            self.terms.work += self.identities.len() / 8;
            for identity in Rc::clone(&self.identities).iter() {
                let Pattern::Binary(other, parts) = &identity.left else { continue };
                if *other != op {
                    continue;
                }
                for bindings in Pattern::match_both(parts, &self.terms, nodes, [None; 3]) {
                    let old = self.terms.binary(op, nodes[0], nodes[1]);
                    let Some(new) = self.apply(identity, &bindings, old) else { continue };
                    forms.extend(self.times(&common, new).map(|node| (node, identity.name)));
                }
            }
        }
        Some(forms)
    }

    fn times(&mut self, factor: &Term, node: NodeId) -> Option<NodeId> {
        if factor.powers.is_empty() && factor.coefficient.abs() == Rational::ONE {
            let sign = self.terms.number(factor.coefficient);
            return Some(self.terms.binary(Binary::Mul, sign, node));
        }
        let product = factor.times(&self.terms.as_term(node)?)?;
        Some(self.terms.write_term(&product))
    }
}
