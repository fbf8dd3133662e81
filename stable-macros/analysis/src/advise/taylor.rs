//! Writes a node whose leading terms cancel as a series, near the point where they do.
//!
//! The polynomial is within one rounding of the node, relative to its value, wherever it is used.

use super::polynomial::Term;
use super::rational::Rational;
use super::series::{Coefficient, Expansion, REACHES, Series};
use super::terms::Terms;
use crate::ir::graph::{NodeId, Op};
use crate::math::op::{Binary, Comparison, Unary};
use std::collections::HashMap;

/// The name of this kind of rewrite.
pub(super) const SERIES: &str = "series";
/// Larger nodes are not expanded.
const LARGEST_NODE: usize = 40;
/// The values that are tried as the variable, at most.
const MOST_BASES: usize = 4;
/// Where the series ends, the formula's terms may be about so many times as large as their sum.
const MOST_CANCELLATION: i128 = 100;
/// Nobody wants more terms, nor longer numbers in them.
const MOST_TERMS: usize = 10;
const LARGEST_NUMBER: i128 = 10i128.pow(18);

/// Where the series is taken.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Centre {
    Zero,
    One,
    Infinity,
}

/// A value, and the place at which it makes t zero.
type Variable = (NodeId, Centre);

/// Finds series, each node's once.
pub(super) struct Taylor {
    /// The relative error that a polynomial may have.
    accuracy: f64,
    /// Each series, and how many powers of t cancelled on the way to it.
    known: HashMap<(NodeId, Variable), Option<(Series, u32)>>,
}

impl Taylor {
    pub fn new(accuracy: f64) -> Self {
        Self { accuracy, known: HashMap::new() }
    }

    /// Nodes that are a polynomial near some centre and `node` elsewhere, one for each reach.
    pub fn forms(&mut self, terms: &mut Terms, node: NodeId) -> Vec<NodeId> {
        let (bases, mut forms) = (bases(terms, node), Vec::new());
        for centre in [Centre::Zero, Centre::One, Centre::Infinity] {
            let expanded = |&base: &NodeId| match self.expand(terms, node, (base, centre))? {
                (series, lost @ 1..) => Some((base, series, lost)),
                _ => None,
            };
            let Some((base, series, lost)) = bases.iter().find_map(expanded) else { continue };
            let one = terms.integer(1);
            let t = match centre {
                Centre::Zero => base,
                Centre::One => terms.binary(Binary::Sub, base, one),
                Centre::Infinity => terms.binary(Binary::Div, one, base),
            };
            for (reach, &inverse) in REACHES.iter().enumerate() {
                let (range, radius) = (terms.range(t), 1.0 / inverse as f64);
                let needed = series.needed(self.accuracy, reach);
                let needed = needed.filter(|_| range.least_magnitude() < radius);
                let Some(near) = needed.and_then(|it| polynomial(terms, it, series.order, t))
                else {
                    continue;
                };
                if range.magnitude() < radius {
                    forms.push(near);
                    break;
                }
                if inverse.saturating_pow(lost) > MOST_CANCELLATION {
                    continue;
                }
                let (op, value, limit) = match centre {
                    Centre::Infinity => (Comparison::Gt, base, Rational::integer(inverse)),
                    _ => (Comparison::Lt, t, Rational { numerator: 1, denominator: inverse }),
                };
                let (size, limit) = (terms.unary(Unary::Abs, value), terms.number(limit));
                let is_near = terms.compare(op, size, limit);
                forms.push(terms.push(Op::Select(is_near, near, node)));
            }
        }
        forms
    }

    fn expand(&mut self, terms: &mut Terms, node: NodeId, at: Variable) -> Option<(Series, u32)> {
        if let Some(known) = self.known.get(&(node, at)) {
            return known.clone();
        }
        let found = self.expand_anew(terms, node, at);
        self.known.entry((node, at)).or_insert(found).clone()
    }

    fn expand_anew(
        &mut self,
        terms: &mut Terms,
        node: NodeId,
        at: Variable,
    ) -> Option<(Series, u32)> {
        if let Some(value) = terms.value(node) {
            return Some((Series::monomial(value, 0), 0));
        }
        // However a product is bracketed, it may be a multiple of the base or of a power of it.
        let (own, base) = (terms.as_term(node)?, terms.as_term(at.0)?);
        for exponent in [1, 2, 3, -1] {
            let ratio = own.over(&base.power(exponent)?)?;
            if ratio.powers.is_empty() {
                let t =
                    Series::monomial(Rational::ONE, if at.1 == Centre::Infinity { -1 } else { 1 });
                let base = if at.1 == Centre::One { t.plus(&constant(1)) } else { t };
                let (scale, work) = (Series::monomial(ratio.coefficient, 0), &mut terms.work);
                return Some((power(&base, exponent.into(), work)?.times(&scale, work), 0));
            }
        }
        match terms.op(node) {
            Op::Unary(op, a) => {
                let (a, lost) = self.expand(terms, a, at)?;
                let result = apply(op, &a, &mut terms.work)?;
                let own = if op == Unary::Ln { result.order.unsigned_abs() } else { 0 };
                Some((result, lost + own))
            }
            Op::Binary(Binary::Powi | Binary::Powf, a, b) => {
                let (exponent, (a, lost)) = (terms.value(b)?, self.expand(terms, a, at)?);
                let work = &mut terms.work;
                Some(match exponent {
                    Rational { numerator, denominator: 1 } => (power(&a, numerator, work)?, lost),
                    _ => (binomial(&a, exponent, work)?, lost),
                })
            }
            Op::Binary(op, a, b) => {
                let ((a, left), (b, right)) =
                    (self.expand(terms, a, at)?, self.expand(terms, b, at)?);
                let work = &mut terms.work;
                let result = match op {
                    Binary::Add => a.plus(&b),
                    Binary::Sub => a.plus(&b.times(&constant(-1), work)),
                    Binary::Mul => a.times(&b, work),
                    Binary::Div => a.times(&b.reciprocal(work)?, work),
                    _ => return None,
                };
                let is_sum = matches!(op, Binary::Add | Binary::Sub);
                let own = if is_sum { result.order.abs_diff(a.order.min(b.order)) } else { 0 };
                Some((result, left.max(right) + own))
            }
            _ => None,
        }
    }
}

/// The values that `node` may be a function of: what its elementary functions take, and its inputs.
fn bases(terms: &mut Terms, node: NodeId) -> Vec<NodeId> {
    if terms.size(node) > LARGEST_NODE
        || !matches!(terms.op(node), Op::Binary(..) | Op::Unary(Unary::Ln, _))
    {
        return Vec::new();
    }
    let order = terms.walk(&[node], true);
    let argument = |&id: &NodeId| match terms.op(id) {
        Op::Unary(Unary::Neg | Unary::Abs | Unary::Convert, _) => None,
        Op::Unary(_, a) | Op::Binary(Binary::Powf, a, _) => Some(a),
        _ => None,
    };
    // In ln(1 + x) or exp(−x), x is the better variable.
    let core = |id: NodeId| match terms.op(id) {
        Op::Unary(Unary::Neg, a) => a,
        Op::Binary(Binary::Add | Binary::Sub, a, b) if !terms.varies(a) => b,
        Op::Binary(Binary::Add | Binary::Sub, a, b) if !terms.varies(b) => a,
        _ => id,
    };
    let mut bases: Vec<_> = order.iter().filter_map(argument).map(core).collect();
    if !bases.is_empty() {
        bases.sort_by_key(|&id| (terms.size(id), id));
        bases.extend(order.iter().filter(|&&id| matches!(terms.op(id), Op::Input(_))));
    }
    bases.retain(|&id| terms.varies(id) && terms.graph().nodes[id].format == terms.format);
    bases.dedup();
    bases.truncate(MOST_BASES);
    bases
}

fn constant(value: i128) -> Series {
    Series::monomial(Rational::integer(value), 0)
}

fn power(base: &Series, exponent: i128, work: &mut usize) -> Option<Series> {
    let factor = match exponent {
        1..=8 => base.clone(),
        -8..=-1 => base.reciprocal(work)?,
        _ => return None,
    };
    Some((1..exponent.abs()).fold(factor.clone(), |product, _| product.times(&factor, work)))
}

/// `base`, which must be 1 at t = 0, to the power `exponent`.
fn binomial(base: &Series, exponent: Rational, work: &mut usize) -> Option<Series> {
    // The ratios (α − k) / (k + 1) are at most 1 in size from k = 1 on if −1 ≤ α ≤ 3.
    let (top, bottom) = (exponent.numerator, exponent.denominator);
    (-bottom..=bottom.checked_mul(3)?).contains(&top).then_some(())?;
    let ratio = |k: i128| exponent.plus(Rational::integer(-k))?.over(Rational::integer(k + 1));
    let function = Expansion { first: 0, step: 1, ratio: &ratio, is_entire: false };
    base.plus(&constant(-1)).put_into(&function, work)
}

/// `op` of `a`, which must be 0 at t = 0, or 1 for a root or `ln`.
fn apply(op: Unary, a: &Series, work: &mut usize) -> Option<Series> {
    use Unary::*;
    let sign = if matches!(op, Sin | Cos | Ln1p | Atan | Asinh) { -1 } else { 1 };
    type Ratio = fn(i128) -> (i128, i128);
    let (first, step, ratio): (i128, i128, Ratio) = match op {
        Exp => (0, 1, |k| (1, k + 1)),
        ExpM1 => (1, 1, |k| (1, k + 1)),
        Sin | Sinh => (1, 2, |k| (1, (k + 1) * (k + 2))),
        Cos | Cosh => (0, 2, |k| (1, (k + 1) * (k + 2))),
        Ln1p => (1, 1, |k| (k, k + 1)),
        Atan | Atanh => (1, 2, |k| (k, k + 2)),
        Asin | Asinh => (1, 2, |k| (k * k, (k + 1) * (k + 2))),
        Tan | Tanh => {
            let (top, bottom) = if op == Tan { (Sin, Cos) } else { (Sinh, Cosh) };
            return Some(
                apply(top, a, work)?.times(&apply(bottom, a, work)?.reciprocal(work)?, work),
            );
        }
        Ln => return apply(Ln1p, &a.plus(&constant(-1)), work),
        Sqrt => return binomial(a, Rational::new(1, 2)?, work),
        Cbrt => return binomial(a, Rational::new(1, 3)?, work),
        Neg => return Some(a.times(&constant(-1), work)),
        Recip => return a.reciprocal(work),
        _ => return None,
    };
    let ratio = |k: i128| Rational::new(sign * ratio(k).0, ratio(k).1);
    let is_entire = matches!(op, Exp | ExpM1 | Sin | Sinh | Cos | Cosh);
    a.put_into(&Expansion { first, step, ratio: &ratio, is_entire }, work)
}

/// tᵒʳᵈᵉʳ Σ cₖ tᵏ by Horner's rule, with the signs between the terms: `t * (1.0 - t * t / 6.0)`.
fn polynomial(
    terms: &mut Terms,
    coefficients: &[Coefficient],
    order: i32,
    t: NodeId,
) -> Option<NodeId> {
    let is_short = |it: &Rational| it.numerator.abs().max(it.denominator) <= LARGEST_NUMBER;
    let present = (0..).zip(coefficients).filter(|(_, coefficient)| !coefficient.is_zero());
    let present = present.map(|(power, it)| Some((order + power, it.exact.filter(is_short)?)));
    let mut present: Vec<(i32, Rational)> = present.collect::<Option<_>>()?;
    let (mut inner, mut last) = present.pop().filter(|_| present.len() < MOST_TERMS)?;
    let mut sum = Term::number(last.abs());
    let times_power = |terms: &mut Terms, sum: &Term, exponent: i32| {
        let product = terms.write_term(&sum.times(&Term::power_of(t, exponent))?);
        Some(terms.seal(product))
    };
    for &(power, coefficient) in present.iter().rev() {
        let rest = times_power(terms, &sum, inner - power)?;
        let is_alike = coefficient.is_negative() == last.is_negative();
        let own = terms.number(coefficient.abs());
        let total =
            terms.push(Op::Binary(if is_alike { Binary::Add } else { Binary::Sub }, own, rest));
        (sum, inner, last) = (Term::power_of(terms.seal(total), 1), power, coefficient);
    }
    if last.is_negative() {
        sum.coefficient = sum.coefficient.negated();
    }
    times_power(terms, &sum, inner)
}
