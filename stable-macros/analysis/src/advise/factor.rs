//! Factors polynomials, and writes them as nodes again.

use super::normal::TERM_WORK;
use super::polynomial::{Polynomial, Term};
use super::rational::Rational;
use super::terms::Terms;
use crate::ir::graph::{NodeId, Op};
use crate::math::op::{Binary, Unary};

/// Longer polynomials are neither factored nor written out: nobody would paste them.
const LONGEST: usize = 24;

/// A term times powers of sums, none of which has a content.
pub(super) struct Factors {
    scale: Term,
    sums: Vec<(Polynomial, i32)>,
}

impl Factors {
    fn include(&mut self, sum: Polynomial, exponent: i32) {
        match self.sums.iter_mut().find(|(old, _)| *old == sum) {
            Some((_, old)) => *old += exponent,
            None => self.sums.push((sum, exponent)),
        }
    }
}

/// How the sums among the factors are written.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Style {
    /// Term by term.
    Flat,
    /// By Horner's rule, starting with this node if it occurs, and with each coefficient factored.
    Nested(Option<NodeId>),
}

impl Terms {
    /// The factors of `scale` · `polynomial` that trying likely divisors finds.
    pub fn factor(&mut self, polynomial: &Polynomial, scale: &Term) -> Option<Factors> {
        let Some((content, rest)) = polynomial.without_content() else {
            let zero = Factors { scale: Term::number(Rational::ZERO), sums: Vec::new() };
            return polynomial.terms().is_empty().then_some(zero);
        };
        let mut factors = Factors { scale: scale.times(&content)?, sums: Vec::new() };
        let mut pending = vec![rest];
        while let Some(sum) = pending.pop() {
            match sum.terms().len() {
                1 => {}
                2..=LONGEST => match self.split(&sum) {
                    Some(parts) => pending.extend(parts),
                    None => factors.include(sum, 1),
                },
                _ => return None,
            }
        }
        Some(factors)
    }

    /// Two sums whose product is `sum`, which has no content.
    fn split(&mut self, sum: &Polynomial) -> Option<[Polynomial; 2]> {
        let atoms = sum.atoms();
        let mut divisors = Vec::new();
        for (position, &atom) in atoms.iter().enumerate() {
            self.work += TERM_WORK * sum.terms().len() * 2;
            let degree = sum.terms().iter().map(|term| term.exponent(atom)).max()?;
            let leading = sum.part(|term| term.exponent(atom) == degree);
            if degree > 1 {
                // The only linear factor whose power has these two leading coefficients.
                let next = sum.part(|term| term.exponent(atom) == degree - 1);
                let weight = Term::number(Rational::integer(degree.into()));
                divisors.extend(leading.scaled(&weight)?.plus(next));
            }
            // A factor without this atom divides each of its coefficients.
            divisors.push(leading);
            // Where the sum vanishes at atom = ±1 or ±other, that difference may divide it.
            for other in atoms[position + 1..].iter().copied().map(Some).chain([None]) {
                for sign in [1, -1] {
                    let generic = |node: NodeId| (node as f64 + 2.0).ln();
                    let root = f64::from(sign) * other.map_or(1.0, generic);
                    let (value, size) =
                        sum.at(|node| if node == atom { root } else { generic(node) });
                    self.work += sum.terms().len() / 2;
                    if value.abs() <= 1e-9 * size {
                        let powers = other.map(|other| (other, 1)).into_iter().collect();
                        let root = Term { coefficient: Rational::integer((-sign).into()), powers };
                        divisors.extend(Polynomial::sum(vec![Term::power_of(atom, 1), root]));
                    }
                }
            }
        }
        divisors.into_iter().filter(|divisor| divisor.terms().len() > 1).find_map(|divisor| {
            self.work += TERM_WORK * sum.terms().len() * 4;
            let (_, divisor) = divisor.without_content()?;
            let quotient = sum.over(&divisor).filter(|quotient| quotient.terms().len() > 1)?;
            Some([divisor, quotient])
        })
    }

    /// `polynomial` as one factored fraction, less the factors that its two sides share.
    pub fn fraction(&mut self, polynomial: Polynomial) -> Option<Factors> {
        let (numerator, scale) = self.together(polynomial)?;
        let mut factors = self.factor(&numerator, &scale)?;
        let mut whole = Vec::new();
        for &(atom, exponent) in &factors.scale.powers {
            let inside = self.collect(atom).filter(|inside| inside.terms().len() > 1);
            let inside = inside.and_then(|inside| self.together(inside));
            let parts = inside.and_then(|(sum, scale)| self.factor(&sum, &scale));
            whole.extend(parts.map(|parts| (atom, exponent, parts)));
        }
        // A sum stays as it is written unless a factor of it cancels.
        let inner = whole.iter().flat_map(|(_, exponent, parts)| {
            parts.sums.iter().map(|(sum, _)| (sum.clone(), *exponent))
        });
        let all: Vec<_> = inner.chain(factors.sums.clone()).collect();
        for (atom, exponent, parts) in whole {
            let cancels = |(sum, _): &(Polynomial, i32)| {
                all.iter().any(|(other, power)| other == sum && power * exponent < 0)
            };
            // A fraction inside a denominator is cleared too.
            let is_nested = exponent < 0 && parts.scale.powers.iter().any(|power| power.1 < 0);
            if is_nested || parts.sums.iter().any(cancels) {
                let ratio = parts.scale.over(&Term::power_of(atom, 1))?;
                factors.scale = factors.scale.times(&ratio.power(exponent)?)?;
                for (sum, power) in parts.sums {
                    factors.include(sum, power * exponent);
                }
            }
        }
        Some(factors)
    }

    /// The node for `factors`.
    pub fn write_factors(&mut self, factors: &Factors, style: Style) -> Option<NodeId> {
        let mut product = factors.scale.clone();
        for (sum, exponent) in factors.sums.iter().filter(|(_, exponent)| *exponent != 0) {
            // Whole coefficients read better, and a sum's own sign can absorb the product's.
            let is_literal =
                |term: &&Term| term.powers.is_empty() && term.coefficient.literal().is_some();
            let least = sum
                .terms()
                .iter()
                .filter(|term| !is_literal(term))
                .map(|term| term.coefficient.abs());
            let mut unit = least
                .filter(|unit| unit.numerator == 1 && unit.denominator <= 64)
                .max_by_key(|unit| unit.denominator)
                .unwrap_or(Rational::ONE);
            let is_mixed = sum.terms().iter().any(|term| term.coefficient.is_negative());
            if is_mixed && product.coefficient.is_negative() && exponent % 2 != 0 {
                unit = unit.negated();
            }
            let sum = sum.scaled(&Term::number(unit.power(-1)?))?;
            let node = match style {
                Style::Flat => self.write_sum(&sum),
                Style::Nested(first) => self.write_nested(&sum, first)?,
            };
            let factor = Term { coefficient: unit, ..Term::power_of(node, 1) };
            product = product.times(&factor.power(*exponent)?)?;
        }
        Some(self.write_term(&product))
    }

    /// The node for `polynomial`, factored.
    pub fn write_factored(&mut self, polynomial: &Polynomial, style: Style) -> Option<NodeId> {
        let factors = self.factor(polynomial, &Term::ONE)?;
        self.write_factors(&factors, style)
    }

    /// `sum`, which has no content, as the terms that hold some node and the terms that do not.
    fn write_nested(&mut self, sum: &Polynomial, first: Option<NodeId>) -> Option<NodeId> {
        let uses = |atom: NodeId| sum.terms().iter().filter(|term| term.exponent(atom) > 0).count();
        let commonest =
            sum.atoms().into_iter().max_by_key(|&atom| uses(atom)).filter(|&atom| uses(atom) > 1);
        let Some(atom) = first.filter(|&atom| uses(atom) > 0).or(commonest) else {
            return Some(self.write_sum(sum));
        };
        let [with, without] = [true, false].map(|holds| {
            self.write_factored(
                &sum.part(|term| (term.exponent(atom) > 0) == holds),
                Style::Nested(None),
            )
        });
        Some(self.binary(Binary::Add, without?, with?))
    }

    /// The node for `sum`, term by term.
    pub fn write_sum(&mut self, sum: &Polynomial) -> NodeId {
        let mut total = self.integer(0);
        for is_negative in [false, true] {
            for term in
                sum.terms().iter().filter(|term| term.coefficient.is_negative() == is_negative)
            {
                let size =
                    self.write_term(&Term { coefficient: term.coefficient.abs(), ..term.clone() });
                total =
                    self.binary(if is_negative { Binary::Sub } else { Binary::Add }, total, size);
            }
        }
        total
    }

    /// The node for `term`: a product, over another if it needs one.
    pub fn write_term(&mut self, term: &Term) -> NodeId {
        let size = term.coefficient.abs();
        let is_decimal = (size.numerator != 1 || size.denominator > 1000 || term.powers.is_empty())
            && size.literal().is_some();
        let (top, bottom) = if is_decimal {
            (size, 1)
        } else {
            (Rational::integer(size.numerator), size.denominator)
        };
        let mut sides = [self.number(top), self.integer(bottom)];
        for &(atom, exponent) in &term.powers {
            let power = match exponent.abs() {
                2 if matches!(self.op(atom), Op::Input(_)) => self.binary(Binary::Mul, atom, atom),
                exponent => {
                    let exponent = self.integer(exponent.into());
                    self.binary(Binary::Powi, atom, exponent)
                }
            };
            let side = &mut sides[usize::from(exponent < 0)];
            *side = self.binary(Binary::Mul, *side, power);
        }
        let quotient = self.binary(Binary::Div, sides[0], sides[1]);
        if term.coefficient.is_negative() { self.unary(Unary::Neg, quotient) } else { quotient }
    }
}
