//! The other forms of one node: by an identity, or by algebra.

use super::factor::Style;
use super::normal::ALL_LEVELS;
use super::pattern::{Bindings, Identity, Pattern};
use super::polynomial::{Polynomial, Term};
use super::rational::Rational;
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

/// A node equal to another, and the name of what shows that.
pub(super) type Form = (NodeId, &'static str);

/// Finds forms, each node's once.
pub(super) struct Rewriter {
    pub terms: Terms,
    identities: Rc<[Identity]>,
    forms: HashMap<NodeId, Rc<[Form]>>,
    shortest: HashMap<NodeId, NodeId>,
}

impl Rewriter {
    pub fn new(terms: Terms) -> Self {
        let identities = Identity::all().into();
        Self { terms, identities, forms: HashMap::new(), shortest: HashMap::new() }
    }

    /// Nodes that have the real value of `node` wherever that is defined.
    pub fn forms(&mut self, node: NodeId) -> Rc<[Form]> {
        if let Some(forms) = self.forms.get(&node) {
            return Rc::clone(forms);
        }
        let mut forms = Vec::new();
        if self.terms.graph().nodes[node].format == self.terms.format {
            self.terms.work += self.identities.len() / 8;
            for identity in Rc::clone(&self.identities).iter() {
                for bindings in identity.left.matches(&self.terms, node, [None; 3]) {
                    forms.extend(
                        self.apply(identity, &bindings, node).map(|new| (new, identity.name)),
                    );
                }
            }
            if let Some(sum) = self.terms.collect(node).filter(|_| self.is_arithmetic(node)) {
                self.by_algebra(&sum, &mut forms);
                self.by_pairs(&sum, &mut forms);
            }
        }

        forms.sort_by_key(|form| form.0);
        forms.dedup_by_key(|form| form.0);
        forms.retain(|form| form.0 != node);
        Rc::clone(self.forms.entry(node).or_insert(forms.into()))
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
        let guard = match self.terms.op(a) {
            Op::Unary(Unary::Neg, positive) if matches!(op, Comparison::Gt | Comparison::Lt) => {
                let other = self.terms.unary(Unary::Neg, b);
                let op = if *op == Comparison::Gt { Comparison::Lt } else { Comparison::Gt };
                self.terms.compare(op, positive, other)
            }
            _ => self.terms.compare(*op, a, b),
        };
        Some(self.terms.push(Op::Select(guard, right, left)))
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
            forms.push(self.terms.write_sum(&sum));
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
