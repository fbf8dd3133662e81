//! Polynomials in nodes, with exact coefficients. Exponents may be negative.
//!
//! An operation whose result would be too large gives `None`.

use super::rational::Rational;
use crate::ir::graph::NodeId;
use std::cmp::Ordering;

/// The most terms that a product may have before like terms are collected.
const MOST_TERMS: usize = 256;
const LARGEST_EXPONENT: i32 = 64;

/// A coefficient times powers of nodes.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Term {
    pub coefficient: Rational,
    /// Distinct nodes in ascending order, each with a nonzero exponent.
    pub powers: Vec<(NodeId, i32)>,
}

impl Term {
    pub const ONE: Self = Self::number(Rational::ONE);

    pub const fn number(coefficient: Rational) -> Self {
        Self { coefficient, powers: Vec::new() }
    }

    pub fn power_of(atom: NodeId, exponent: i32) -> Self {
        let powers = if exponent == 0 { Vec::new() } else { vec![(atom, exponent)] };
        Self { coefficient: Rational::ONE, powers }
    }

    pub fn exponent(&self, atom: NodeId) -> i32 {
        self.powers.iter().find(|power| power.0 == atom).map_or(0, |power| power.1)
    }

    pub fn times(&self, other: &Self) -> Option<Self> {
        let powers = self.combine(other, |a, b| a + b);
        Some(Self { coefficient: self.coefficient.times(other.coefficient)?, powers })
    }

    pub fn over(&self, other: &Self) -> Option<Self> {
        let powers = self.combine(other, |a, b| a - b);
        Some(Self { coefficient: self.coefficient.over(other.coefficient)?, powers })
    }

    pub fn power(&self, exponent: i32) -> Option<Self> {
        let raised = |&(atom, old): &(NodeId, i32)| {
            Some((atom, old.checked_mul(exponent).filter(|new| new.abs() <= LARGEST_EXPONENT)?))
        };
        let mut powers: Vec<_> = self.powers.iter().map(raised).collect::<Option<_>>()?;
        powers.retain(|power| power.1 != 0);
        Some(Self { coefficient: self.coefficient.power(exponent)?, powers })
    }

    /// The powers whose exponents are `merge` of the two terms'.
    pub fn combine(&self, other: &Self, merge: fn(i32, i32) -> i32) -> Vec<(NodeId, i32)> {
        let (left, right) = (&self.powers[..], &other.powers[..]);
        let mut powers = Vec::with_capacity(left.len() + right.len());
        let (mut i, mut j) = (0, 0);
        while i < left.len() || j < right.len() {
            let takes_left = j == right.len() || (i < left.len() && left[i].0 <= right[j].0);
            let takes_right = i == left.len() || (j < right.len() && right[j].0 <= left[i].0);
            let exponent = merge(
                if takes_left { left[i].1 } else { 0 },
                if takes_right { right[j].1 } else { 0 },
            );
            if exponent != 0 {
                powers.push((if takes_left { left[i].0 } else { right[j].0 }, exponent));
            }
            (i, j) = (i + takes_left as usize, j + takes_right as usize);
        }
        powers
    }

    /// Orders by exponents, the higher first, which multiplying by a term does not disturb.
    fn order(&self, other: &Self) -> Ordering {
        let (left, right) = (&self.powers[..], &other.powers[..]);
        let mut at = 0;
        while at < left.len()
            && at < right.len()
            && left[at].0 == right[at].0
            && left[at].1 == right[at].1
        {
            at += 1;
        }
        match (left.get(at), right.get(at)) {
            (None, None) => Ordering::Equal,
            (Some(a), Some(b)) if a.0 == b.0 => b.1.cmp(&a.1),
            (Some(a), Some(b)) if a.0 > b.0 => b.1.cmp(&0),
            (Some(a), _) => 0.cmp(&a.1),
            (None, Some(b)) => b.1.cmp(&0),
        }
    }
}

/// A sum of terms with distinct powers and nonzero coefficients, in order.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Polynomial(Vec<Term>);

impl From<Term> for Polynomial {
    fn from(term: Term) -> Self {
        Self(if term.coefficient == Rational::ZERO { Vec::new() } else { vec![term] })
    }
}

impl Polynomial {
    pub fn sum(mut terms: Vec<Term>) -> Option<Self> {
        terms.sort_by(Term::order);
        let mut collected: Vec<Term> = Vec::with_capacity(terms.len());
        for term in terms {
            match collected.last_mut() {
                Some(last) if last.order(&term) == Ordering::Equal => {
                    last.coefficient = last.coefficient.plus(term.coefficient)?;
                }
                _ => collected.push(term),
            }
        }
        collected.retain(|term| term.coefficient.numerator != 0);
        (collected.len() <= MOST_TERMS).then_some(Self(collected))
    }

    pub fn terms(&self) -> &[Term] {
        &self.0
    }

    /// The nodes that occur, in ascending order.
    pub fn atoms(&self) -> Vec<NodeId> {
        let mut atoms: Vec<_> =
            self.0.iter().flat_map(|term| &term.powers).map(|power| power.0).collect();
        atoms.sort_unstable();
        atoms.dedup();
        atoms
    }

    /// The terms that `keeps`.
    pub fn part(&self, keeps: impl Fn(&Term) -> bool) -> Self {
        Self(self.0.iter().filter(|term| keeps(term)).cloned().collect())
    }

    pub fn plus(mut self, other: Self) -> Option<Self> {
        self.0.extend(other.0);
        Self::sum(self.0)
    }

    pub fn negated(mut self) -> Self {
        self.0.iter_mut().for_each(|term| term.coefficient = term.coefficient.negated());
        self
    }

    /// The product with a nonzero term.
    pub fn scaled(&self, factor: &Term) -> Option<Self> {
        Some(Self(self.0.iter().map(|term| term.times(factor)).collect::<Option<_>>()?))
    }

    pub fn times(&self, other: &Self) -> Option<Self> {
        if self.0.len() * other.0.len() > MOST_TERMS {
            return None;
        }
        let products = self.0.iter().flat_map(|a| other.0.iter().map(move |b| a.times(b)));
        Self::sum(products.collect::<Option<_>>()?)
    }

    /// The term with each node's least exponent and the first coefficient, and the rest.
    pub fn without_content(&self) -> Option<(Term, Self)> {
        let mut content = self.0.first()?.clone();
        for term in &self.0[1..] {
            content.powers = content.combine(term, i32::min);
        }
        let rest = self.scaled(&content.power(-1)?)?;
        Some((content, rest))
    }

    /// The quotient, if there is no remainder. Neither may have a negative exponent.
    pub fn over(&self, divisor: &Self) -> Option<Self> {
        let divides = |divisor: &Term, term: &Term| {
            term.over(divisor).filter(|ratio| ratio.powers.iter().all(|power| power.1 > 0))
        };
        divides(divisor.0.last()?, self.0.last()?)?;
        let (mut rest, mut quotient) = (self.clone(), Vec::new());
        while let Some(first) = rest.0.first() {
            let ratio =
                divides(&divisor.0[0], first).filter(|_| quotient.len() < 2 * self.0.len() + 4)?;
            rest = rest.plus(divisor.scaled(&ratio)?.negated())?;
            quotient.push(ratio);
        }
        Some(Self(quotient))
    }

    /// Its value with each node replaced by `value` of it, and the sum of the terms' sizes.
    pub fn at(&self, value: impl Fn(NodeId) -> f64) -> (f64, f64) {
        let (mut sum, mut size) = (0.0, 0.0);
        for term in &self.0 {
            let mut product =
                term.coefficient.numerator as f64 / term.coefficient.denominator as f64;
            for &(atom, exponent) in &term.powers {
                product *= value(atom).powi(exponent);
            }
            (sum, size) = (sum + product, size + product.abs());
        }
        (sum, size)
    }
}
