//! Writes every term and weight of a formula as a monomial.
//!
//! The atoms are the inputs, the sums, the functions' values and λs, and the weights of shared terms.

use super::cell::{Cell, Slot};
use super::formula::{Edge, Formula, TermId, log_distance};
use super::monomial::{MOST_ATOMS, Monomial};
use super::weights::{Origin, Row, Unknown, Weights};
use crate::ir::graph::Op;
use crate::math::interval::Interval;
use crate::math::op::{Binary, Unary};
use crate::math::primitive::Primitive;

/// A weight with more parts than this is left unknown, as the work grows with their square.
const MOST_PARTS: usize = 4;

/// Where a cell has the range of a monomial.
#[derive(Clone, Copy, Debug)]
pub enum Source {
    /// In a slot of a term.
    Slot(Slot, TermId),
    /// It is the λ of a term's edge on this side.
    Relative(TermId, usize),
    /// g(x) / x for a function with g(0) = 0: a mean of g′.
    MeanSlope(Unary, TermId),
    /// g′(x) for the term g(x).
    Slope(Unary, TermId, TermId),
    /// ln |term|.
    Logarithm(TermId),
    /// The slope of a kink over the slope beside it.
    Kink(TermId),
    /// `min` or `max` over its operand on this side: 1 where that is picked.
    Picked(TermId, usize),
    /// It is that entry of [`Algebra::totals`], whose range follows from the other facts.
    Parts(usize),
}

impl Source {
    /// The monomial's range in `cell`.
    pub fn range(self, formula: &Formula, cell: &Cell) -> Interval {
        let value = |term: TermId| cell.get(Slot::Value, term);
        match self {
            Self::Slot(slot, term) => cell.get(slot, term),
            Self::Relative(term, side) => cell.relative(formula, term, side).0,
            Self::MeanSlope(op, argument) => {
                let span = value(argument).hull(Interval::ZERO).meet(op.facts().domain);
                let range = op.range(span);
                if range.is_bounded() || op != Unary::Tan {
                    (op.facts().slope_range)(span, range)
                } else {
                    Interval::ALL
                }
            }
            Self::Slope(op, argument, term) => (op.facts().slope_range)(
                value(argument).meet(op.facts().domain),
                cell.unrounded(formula, term),
            ),
            Self::Logarithm(term) => formula.logarithm(term, value(term)),
            // Each zero stands for tiny values of its own, so two that are picked need not be equal.
            Self::Picked(term, _) if value(term) == Interval::ZERO => Interval::ALL,
            Self::Picked(term, side) if cell.relative(formula, term, side).0 == Interval::ONE => {
                Interval::ONE
            }
            Self::Picked(term, _) if cell.is_tied(term) => Interval::ONE,
            Self::Picked(..) | Self::Parts(_) => Interval::ALL,
            Self::Kink(term) if cell.may_cancel(formula, term) => Interval::UNIT,
            Self::Kink(_) => Interval::ONE,
        }
    }
}

/// A monomial whose range each cell knows.
#[derive(Debug)]
pub struct Fact {
    pub monomial: Monomial,
    pub source: Source,
    /// The term after whose narrowing it is up to date.
    pub term: TermId,
}

/// A formula in monomials.
#[derive(Debug, Default)]
pub struct Algebra {
    /// For each sum a + b, the monomial a / b.
    pub ratios: Vec<Option<Monomial>>,
    /// Each unknown over F.
    pub unknowns: Vec<Monomial>,
    /// In the order of their terms.
    pub facts: Vec<Fact>,
    /// Unknowns to divide by, each with the parts of a sum.
    pub totals: Vec<(Unknown, Row)>,
    pub atoms: usize,
    terms: Vec<Monomial>,
    /// The λ of each varying edge.
    relatives: Vec<[Monomial; 2]>,
}

impl Algebra {
    /// `None` if the formula has too many atoms.
    pub fn new(formula: &Formula, weights: &Weights) -> Option<Self> {
        let mut this = Self::default();
        for id in 0..formula.terms.len() {
            let product = this.product(formula, id).filter(Monomial::is_moderate);
            let monomial = match product {
                Some(product) => product.blurred(log_distance(formula.terms[id].rounding)),
                None => this.atom()?,
            };
            this.note(monomial.clone(), Source::Slot(Slot::Value, id), id);
            this.terms.push(monomial);
            this.relate(formula, id)?;
        }
        for origin in &weights.origins {
            let edge = match *origin {
                Origin::Result | Origin::Total(_) => None,
                Origin::Edge { term, side, parent } => {
                    Some((parent, this.relatives[term][side].clone()))
                }
                Origin::Kink { term, parent } => Some((parent, this.relatives[term][0].clone())),
            };
            let product =
                edge.filter(|(parent, _)| !parent.scale.contains(0.0)).map(|(parent, relative)| {
                    this.unknowns[parent.unknown]
                        .times(&Monomial::number(parent.scale), 1.0)
                        .times(&relative, 1.0)
                });
            let product = if this.unknowns.is_empty() {
                Some(Monomial::ONE)
            } else {
                product.filter(Monomial::is_moderate)
            };
            let monomial = product.or_else(|| this.atom())?;
            if let Origin::Total(row) = *origin {
                this.note_total(&monomial, &weights.rows[row]);
            }
            this.unknowns.push(monomial);
        }
        Some(this)
    }

    /// Notes a shared term's weight over each of its parts, and over F.
    fn note_total(&mut self, total: &Monomial, row: &Row) {
        let parts = &row[..row.len() - 1];
        for base in parts.iter().map(|part| part.0).chain([0]).filter(|_| parts.len() <= MOST_PARTS)
        {
            let (monomial, source) =
                (total.times(&self.unknowns[base], -1.0), Source::Parts(self.totals.len()));
            self.totals.push((base, parts.to_vec()));
            self.note(monomial, source, TermId::MAX);
        }
    }

    fn atom(&mut self) -> Option<Monomial> {
        self.atoms += 1;
        (self.atoms <= MOST_ATOMS).then(|| Monomial::atom(self.atoms - 1))
    }

    fn note(&mut self, monomial: Monomial, source: Source, term: TermId) {
        if monomial.is_moderate() && (!monomial.powers.is_empty() || monomial.signs != 0) {
            self.facts.push(Fact { monomial, source, term });
        }
    }

    /// A term before its rounding, if that is a product of powers of its operands.
    fn product(&self, formula: &Formula, id: TermId) -> Option<Monomial> {
        let term = formula.terms[id];
        match term.op {
            Op::Constant(_)
                if !term.range.contains(0.0)
                    && term.range.magnitude() < 1.001 * term.range.least_magnitude() =>
            {
                Some(Monomial::number(term.range))
            }
            Op::Input(_) | Op::Constant(_) | Op::Unary(Unary::Signum, _) => None,
            Op::Unary(Unary::Neg, a) => Some(self.terms[a].clone().negated()),
            Op::Unary(Unary::Abs, a) => Some(self.terms[a].abs()),
            Op::Unary(Unary::Tan, _) => {
                term.waves.map(|sine| self.terms[sine].times(&self.terms[sine + 1], -1.0))
            }
            Op::Unary(Unary::Cos, _) => Some(Monomial::atom(self.atoms - 1)),
            op => op.operands().enumerate().try_fold(Monomial::ONE, |product, (side, operand)| {
                match formula.edge(id, side) {
                    Edge::Fixed(power) if power.abs() <= 64.0 && (power * 16.0).fract() == 0.0 => {
                        Some(product.times(&self.terms[operand], power))
                    }
                    _ => None,
                }
            }),
        }
    }

    /// Finds the λs of term `id`, and notes how it relates to its operands.
    fn relate(&mut self, formula: &Formula, id: TermId) -> Option<()> {
        let term = formula.terms[id];
        let unrounded = self.terms[id].clone().blurred(log_distance(term.rounding));
        let ([a, b, _], count) = term.op.operand_array();
        let (x, y) = (self.terms[a].clone(), self.terms[b].clone());
        let mut relatives = [Monomial::ONE; 2];
        self.ratios.push(None);
        match term.op {
            _ if formula.has_kink(id) => {
                let slope = self.atom()?;
                self.note(slope.clone(), Source::Kink(id), id);
                self.relatives.push([slope, Monomial::ONE]);
                return Some(());
            }
            _ if count == 0 || matches!(formula.edge(id, 0), Edge::Fixed(_)) => {}
            Op::Binary(Binary::Add, ..) => {
                relatives = [x.times(&unrounded, -1.0), y.times(&unrounded, -1.0)];
                self.ratios[id] = Some(x.times(&y, -1.0)).filter(Monomial::is_moderate);
                self.note(x.times(&y, -1.0), Source::Slot(Slot::Ratio, id), id);
                self.note(y.times(&x, -1.0), Source::Slot(Slot::Inverse, id), id);
            }
            Op::Unary(Unary::Exp, _) => relatives[0] = x,
            Op::Unary(Unary::Ln, _) => relatives[0] = Monomial::ONE.times(&unrounded, -1.0),
            Op::Unary(op, _) => {
                relatives[0] = match (op, term.waves) {
                    // A sine's cosine comes next, and takes this atom.
                    (Unary::Sin, _) => x.times(&self.atom()?, 1.0).times(&unrounded, -1.0),
                    (Unary::Cos, Some(sine)) => {
                        x.times(&self.terms[sine], 1.0).times(&unrounded, -1.0).negated()
                    }
                    (_, Some(sine)) => {
                        x.times(&self.terms[sine], -1.0).times(&self.terms[sine + 1], -1.0)
                    }
                    _ => self.atom()?,
                };
                self.note(
                    relatives[0].times(&unrounded, 1.0).times(&x, -1.0),
                    Source::Slope(op, a, id),
                    id,
                );
                if matches!(op, Unary::Sin | Unary::Cos) {
                    self.note(unrounded.abs(), Source::Slot(Slot::Size, id), id);
                }
                if op.range(Interval::ZERO) == Interval::ZERO {
                    self.note(unrounded.times(&x, -1.0), Source::MeanSlope(op, a), id);
                }
            }
            Op::Binary(Binary::Powf | Binary::Powi, ..) => {
                let logarithm = self.atom()?;
                relatives = [y.clone(), y.times(&logarithm, 1.0)];
                self.note(logarithm, Source::Logarithm(a), id);
            }
            op => {
                relatives = [self.atom()?, self.atom()?];
                if matches!(op, Op::Binary(Binary::Min | Binary::Max, ..)) {
                    self.note(unrounded.times(&x, -1.0), Source::Picked(id, 0), id);
                    self.note(unrounded.times(&y, -1.0), Source::Picked(id, 1), id);
                }
            }
        }
        for (side, relative) in relatives.iter().enumerate().take(count) {
            self.note(relative.clone(), Source::Relative(id, side), id);
        }
        self.relatives.push(relatives);
        Some(())
    }
}
