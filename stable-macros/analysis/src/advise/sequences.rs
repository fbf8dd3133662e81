//! Rewrites of sums over sequences, which hold for every length.

use super::factor::Style;
use super::folds::{self, Folds, Kind, Value};
use super::normal::ALL_LEVELS;
use super::paste::best_of;
use super::polynomial::{Polynomial, Term};
use super::rewrite::Rewriter;
use super::source::identifiers;
use super::{Edit, Failure, Rewrite, Subject, loops};
use crate::front::load::options::{Check, Level};
use crate::ir::graph::{NodeId, Op};
use crate::ir::program::Passing;
use crate::math::format::Format;
use crate::math::interval::Interval;
use crate::math::op::{Binary, Unary};
use quote::ToTokens;

/// Longer formulas are left alone.
const MOST_NODES: usize = 200;

/// Gives the new form of one node, whose operands have had their turn.
type Rule = fn(&mut Formula, NodeId) -> Option<NodeId>;

const CENTRED: &str = "centred sums";
const STEPS: [(&str, Rule); 4] = [
    ("one sum", Formula::fuse),
    (CENTRED, Formula::centre),
    ("shifted log-sum-exp", Formula::shift),
    ("folding in range", Formula::keep_in_range),
];

struct Formula {
    rewriter: Rewriter,
    folds: Folds,
}

/// A rewrite of the function's folds that passes: in its own format, or else in a wider one.
pub(super) fn rewrite(subject: Subject, failure: Failure) -> Option<Rewrite> {
    let (format, entry) = (failure.graph.format, subject.program.entry());
    if entry.parameters.iter().any(|parameter| parameter.passing == Passing::Mutable) {
        return None;
    }
    let mut bodies = bodies(subject, format, false).unwrap_or_default();
    if format == Format::F32 && subject.program.generic.is_none() {
        bodies.extend(self::bodies(subject, Format::F64, true).unwrap_or_default());
    }
    best_of(
        subject,
        failure,
        bodies.into_iter().map(|(name, code)| (name, Edit { replaces: None, code })),
    )
}

/// The new bodies that compute in `format`, each with the name of its step.
fn bodies(subject: Subject, format: Format, is_wider: bool) -> Option<Vec<(&'static str, String)>> {
    let (terms, folds, results) = folds::read(subject.program, format)?;
    let (roots, is_sequence) = match results[..] {
        [Value::Sequence(root)] => (vec![root], true),
        _ => {
            let float = |value| if let Value::Float(node) = value { Some(node) } else { None };
            (results.into_iter().map(float).collect::<Option<_>>()?, false)
        }
    };
    if terms.graph().nodes.len() > MOST_NODES || roots.is_empty() {
        return None;
    }
    let mut formula = Formula { rewriter: Rewriter::new(terms), folds };
    let style = loops::Style { is_sequence, is_wider, is_one_pass: false };
    let mut forms = Vec::from_iter(is_wider.then(|| ("a wider accumulator", roots.clone(), style)));
    for (name, step) in STEPS {
        let new =
            roots.iter().map(|&root| formula.transform(root, step)).collect::<Option<Vec<_>>>();
        let Some(new) = new.filter(|new| *new != roots) else { continue };
        // Code that makes one pass goes on doing so, where the lack of a proof costs no warning.
        let has_loop = identifiers(subject.source.body.to_token_stream()).get("for") == Some(&1);
        if name == CENTRED && has_loop && subject.options.level(Check::Unproven) == Level::Allow {
            forms.push((
                "Welford's update",
                new.clone(),
                loops::Style { is_one_pass: true, ..style },
            ));
        }
        forms.push((name, new, style));
    }
    let Formula { rewriter, folds } = &mut formula;
    let body = |(name, new, style): (_, Vec<_>, _)| {
        Some((name, loops::body(subject, &mut rewriter.terms, folds, &new, style)?))
    };
    Some(forms.into_iter().filter_map(body).collect())
}

impl Formula {
    /// `root` after `step` at each node, operands first.
    fn transform(&mut self, root: NodeId, step: Rule) -> Option<NodeId> {
        let order = self.rewriter.terms.walk(&[root], true);
        let mut new: Vec<NodeId> = Vec::new();
        for &id in &order {
            let old = self.rewriter.terms.op(id);
            let op = old.map(|operand| order.binary_search(&operand).map_or(operand, |at| new[at]));
            let node = match op == old {
                true => id,
                false => {
                    let node = self.rewriter.terms.simplified(op);
                    self.rewriter.shortest(node)
                }
            };
            new.push(step(self, node).unwrap_or(node));
        }
        new.pop()
    }

    fn sum(&mut self, body: NodeId) -> NodeId {
        self.folds.fold(&mut self.rewriter.terms, Kind::By(Binary::Add), body)
    }

    /// a Σf + b Σg = Σ(af + bg), with that factored.
    fn fuse(&mut self, node: NodeId) -> Option<NodeId> {
        let terms = &mut self.rewriter.terms;
        let (mut inside, mut outside) = (Vec::new(), Vec::new());
        for term in terms.collect(node)?.terms() {
            let mut sums = term.powers.iter().filter_map(|&(atom, power)| {
                Some((atom, power, self.folds.body(atom, Binary::Add)?))
            });
            match (sums.next(), sums.next()) {
                (Some((sum, 1, body)), None) => {
                    inside.push(term.over(&Term::power_of(sum, 1))?.times(&terms.as_term(body)?)?);
                }
                _ => outside.push(term.clone()),
            }
        }
        if inside.len() < 2 {
            return None;
        }
        let body = terms.expand(Polynomial::sum(inside)?, ALL_LEVELS)?;
        let (body, rest) = (
            terms.write_factored(&body, Style::Flat)?,
            terms.write_sum(&Polynomial::sum(outside)?),
        );
        let sum = self.sum(body);
        Some(self.rewriter.terms.binary(Binary::Add, sum, rest))
    }

    /// A sum of a polynomial, in terms of each element's distance d from its mean: Σ1 = n, Σd = 0.
    fn centre(&mut self, node: NodeId) -> Option<NodeId> {
        let (body, terms) = (self.folds.body(node, Binary::Add)?, &mut self.rewriter.terms);
        let (mut parts, mut distances) = (Vec::new(), Vec::new());
        for (element, _) in self.folds.elements.clone() {
            let (mean, distance) =
                (self.folds.fold(terms, Kind::Mean, element), terms.unknown(Interval::ALL));
            parts.push((element, terms.binary(Binary::Add, mean, distance)));
            distances.push((distance, terms.binary(Binary::Sub, element, mean)));
        }
        let order = terms.walk(&[body], true);
        let body = terms.substitute(&[body], &order, &parts)[0];
        let body = terms.collect(body)?;
        let mut total = Vec::new();
        for term in terms.expand(body, ALL_LEVELS)?.terms() {
            let (mut varying, mut fixed) = (Term::ONE, Term::number(term.coefficient));
            for &(atom, power) in &term.powers {
                match distances.iter().find(|distance| distance.0 == atom) {
                    Some(distance) if power > 0 => {
                        varying = varying.times(&Term::power_of(distance.1, power))?
                    }
                    None if terms.size(atom) == 0 => {
                        fixed = fixed.times(&Term::power_of(atom, power))?
                    }
                    _ => return None,
                }
            }
            let sum = match varying.powers[..] {
                [] => self.folds.length,
                [(_, 1)] => continue,
                _ => {
                    let product = terms.write_term(&varying);
                    self.folds.fold(terms, Kind::By(Binary::Add), product)
                }
            };
            total.push(fixed.times(&terms.as_term(sum)?)?);
        }
        Some(terms.write_sum(&Polynomial::sum(total)?))
    }

    /// With m = max g: ln(c Σeᵍ) = m + ln(c Σeᵍ⁻ᵐ), and eʰ / Σeᵍ = eʰ⁻ᵐ / Σeᵍ⁻ᵐ.
    fn shift(&mut self, node: NodeId) -> Option<NodeId> {
        let terms = &mut self.rewriter.terms;
        let (product, is_logarithm) = match terms.op(node) {
            Op::Unary(Unary::Ln, inside) => (terms.as_term(inside)?, true),
            _ => (terms.as_term(node)?, false),
        };
        let exponent = |node: NodeId| {
            if let Op::Unary(Unary::Exp, inside) = terms.op(node) { Some(inside) } else { None }
        };
        let with_power = |power: i32| {
            product.powers.iter().filter(move |factor| factor.1 == power).map(|factor| factor.0)
        };
        let mut sums = with_power(if is_logarithm { 1 } else { -1 });
        let mut shifted =
            vec![sums.find_map(|sum| Some((sum, exponent(self.folds.body(sum, Binary::Add)?)?)))?];
        if !is_logarithm {
            shifted.push(with_power(1).find_map(|factor| Some((factor, exponent(factor)?)))?);
        }
        let largest = self.folds.fold(terms, Kind::By(Binary::Max), shifted[0].1);
        for (position, (_, new)) in shifted.iter_mut().enumerate() {
            let difference = terms.binary(Binary::Sub, *new, largest);
            *new = terms.unary(Unary::Exp, difference);
            if position == 0 {
                *new = self.folds.fold(terms, Kind::By(Binary::Add), *new);
            }
        }
        let order = terms.walk(&[node], true);
        let new = terms.substitute(&[node], &order, &shifted)[0];
        Some(if is_logarithm { terms.binary(Binary::Add, largest, new) } else { new })
    }

    /// √Σg² as a fold by `hypot`, ln Πg = Σ ln |g|, and (Πg)ᶜ = exp(c Σ ln g) if no g is negative.
    fn keep_in_range(&mut self, node: NodeId) -> Option<NodeId> {
        let terms = &mut self.rewriter.terms;
        match terms.op(node) {
            Op::Unary(Unary::Sqrt, sum) => {
                let root = terms.squared(self.folds.body(sum, Binary::Add)?)?;
                Some(self.folds.fold(terms, Kind::By(Binary::Hypot), root))
            }
            Op::Unary(Unary::Ln, product) => {
                let size = terms.unary(Unary::Abs, self.folds.body(product, Binary::Mul)?);
                let logarithm = terms.unary(Unary::Ln, size);
                Some(self.sum(logarithm))
            }
            Op::Binary(Binary::Powf, product, exponent) => {
                let factor = self.folds.body(product, Binary::Mul)?;
                (terms.range(factor).lo >= 0.0).then_some(())?;
                let logarithm = terms.unary(Unary::Ln, factor);
                let sum = self.sum(logarithm);
                let scaled = self.rewriter.terms.binary(Binary::Mul, sum, exponent);
                let scaled = self.rewriter.shortest(scaled);
                Some(self.rewriter.terms.unary(Unary::Exp, scaled))
            }
            _ => None,
        }
    }
}
