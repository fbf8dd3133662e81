//! Reads a node as a polynomial or a fraction in its other parts, so that terms cancel exactly.

use super::polynomial::{Polynomial, Term};
use super::rational::Rational;
use super::terms::Terms;
use crate::ir::graph::{NodeId, Op};
use crate::math::constant::{Named, Real};
use crate::math::op::{Binary, Unary};

/// What handling a term costs, in the units of [`Terms::work`].
pub(super) const TERM_WORK: usize = 3;
/// Larger nodes are left whole, as reading a shared part once for each use can take very long.
const LARGEST_NODE: usize = 300;
/// How many levels of sums are multiplied out, at most.
pub(super) const ALL_LEVELS: usize = 8;

impl Terms {
    /// `node` as a sum of products, with like terms collected. Sums inside products stay whole.
    pub fn collect(&mut self, node: NodeId) -> Option<Polynomial> {
        self.work += TERM_WORK;
        if let Some(value) = self.value(node) {
            return Some(Term::number(value).into());
        }
        let whole = Term::power_of(node, 1).into();
        if self.size(node) > LARGEST_NODE || self.is_sealed(node) {
            return Some(whole);
        }
        match self.op(node) {
            Op::Unary(Unary::Neg, a) => Some(self.collect(a)?.negated()),
            Op::Binary(Binary::Add, a, b) => self.collect(a)?.plus(self.collect(b)?),
            Op::Binary(Binary::Sub, a, b) => self.collect(a)?.plus(self.collect(b)?.negated()),
            Op::Binary(Binary::Mul, a, b) => self.collect_product(a, b, 1),
            Op::Binary(Binary::Div, a, b) => self.collect_product(a, b, -1),
            Op::MulAdd(a, b, c) => self.collect_product(a, b, 1)?.plus(self.collect(c)?),
            Op::Unary(Unary::Recip, a) => Some(self.as_term(a)?.power(-1)?.into()),
            Op::Binary(Binary::Powi | Binary::Powf, a, b) => match self.value(b) {
                Some(Rational { numerator: exponent @ -16..=16, denominator: 1 }) => {
                    Some(self.as_term(a)?.power(exponent as i32)?.into())
                }
                _ => Some(whole),
            },
            _ => match self.named(node).and_then(multiple_of_pi) {
                Some(coefficient) => {
                    let pi = self.real(Real::Named(Named::Pi));
                    Some(Term { coefficient, ..Term::power_of(pi, 1) }.into())
                }
                None => Some(whole),
            },
        }
    }

    /// a · bᵉ. Only a number is multiplied into a sum.
    fn collect_product(&mut self, a: NodeId, b: NodeId, exponent: i32) -> Option<Polynomial> {
        match (self.value(a), self.value(b)) {
            (_, Some(value)) => {
                self.collect(a)?.times(&Term::number(value.power(exponent)?).into())
            }
            (Some(value), _) if exponent == 1 => {
                self.collect(b)?.times(&Term::number(value).into())
            }
            _ => Some(self.as_term(a)?.times(&self.as_term(b)?.power(exponent)?)?.into()),
        }
    }

    /// `node` as one product, in which a sum is a factor.
    pub fn as_term(&mut self, node: NodeId) -> Option<Term> {
        Some(match self.collect(node)?.terms() {
            [] => Term::number(Rational::ZERO),
            [term] => term.clone(),
            _ => Term::power_of(node, 1),
        })
    }

    /// The least power of `atom` that is a polynomial in other nodes, and that polynomial.
    fn opening(&mut self, atom: NodeId, exponent: i32) -> Option<(i32, Polynomial)> {
        let (power, inside) = match self.op(atom) {
            Op::Unary(Unary::Sqrt, a) if exponent >= 2 => (2, self.collect(a)?),
            Op::Unary(Unary::Cbrt, a) if exponent >= 3 => (3, self.collect(a)?),
            Op::Unary(Unary::Abs, a) if exponent >= 2 => (2, self.as_term(a)?.power(2)?.into()),
            Op::Binary(Binary::Hypot, a, b) if exponent >= 2 => {
                let squares = vec![self.as_term(a)?.power(2)?, self.as_term(b)?.power(2)?];
                (2, Polynomial::sum(squares)?)
            }
            Op::Input(_) | Op::Constant(_) => return None,
            _ => (1, self.collect(atom).filter(|inside| inside.terms().len() > 1)?),
        };
        (exponent >= power).then_some((power, inside))
    }

    /// Multiplies out so many `levels` of the sums and squared roots outside denominators.
    pub fn expand(&mut self, mut polynomial: Polynomial, levels: usize) -> Option<Polynomial> {
        for _ in 0..levels {
            let (mut terms, mut is_changed) = (Vec::new(), false);
            for term in polynomial.terms() {
                let mut product = Polynomial::from(term.clone());
                for &(atom, exponent) in term.powers.iter().filter(|power| power.1 > 0) {
                    let Some((power, inside)) = self.opening(atom, exponent) else { continue };
                    let ratio = inside.scaled(&Term::power_of(atom, -power))?;
                    for _ in 0..exponent / power {
                        self.work += 2 * TERM_WORK * product.terms().len() * ratio.terms().len();
                        product = product.times(&ratio)?;
                    }
                    is_changed = true;
                }
                terms.extend_from_slice(product.terms());
            }
            self.work += TERM_WORK * terms.len();
            polynomial = Polynomial::sum(terms)?;
            if !is_changed {
                break;
            }
        }
        Some(polynomial)
    }

    /// `polynomial` over one denominator, as a numerator multiplied out and a term that scales it.
    ///
    /// The term divides only by what the polynomial does, so it is defined wherever that is.
    pub fn together(&mut self, mut polynomial: Polynomial) -> Option<(Polynomial, Term)> {
        let mut scale = Term::ONE;
        for _ in 0..ALL_LEVELS {
            let Some((content, rest)) = polynomial.without_content() else { break };
            scale = scale.times(&content)?;
            polynomial = self.expand(rest.clone(), 1)?;
            if polynomial == rest {
                return Some((polynomial, scale));
            }
        }
        polynomial.terms().is_empty().then_some((polynomial, scale))
    }

    /// Whether the algebra shows two nodes to be equal.
    pub fn are_equal(&mut self, a: NodeId, b: NodeId) -> bool {
        let difference = self.push(Op::Binary(Binary::Sub, a, b));
        let expanded = self.collect(difference).and_then(|sum| self.expand(sum, ALL_LEVELS));
        expanded.is_some_and(|sum| sum.terms().is_empty())
    }
}

fn multiple_of_pi(named: Named) -> Option<Rational> {
    match named {
        Named::Tau => Rational::new(2, 1),
        Named::FracPi2 => Rational::new(1, 2),
        Named::FracPi3 => Rational::new(1, 3),
        Named::FracPi4 => Rational::new(1, 4),
        Named::FracPi6 => Rational::new(1, 6),
        Named::FracPi8 => Rational::new(1, 8),
        _ => None,
    }
}
