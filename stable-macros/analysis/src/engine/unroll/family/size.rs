//! What can be shown of integers: their ranges, their signs, and bounds in terms of the length n.

use super::{Growth, Polynomial, SHORT, Term};
use crate::engine::unroll::Nodes;
use crate::ir::graph::{InputKind, NodeId, Op};
use crate::ir::program::IntOp;
use crate::math::interval::Interval;
use crate::math::op::Comparison;

/// How many atoms are replaced by their bounds in showing a sign, or followed in bounding a size.
const DEPTH: usize = 3;
const SIZE_DEPTH: usize = 12;

fn enclose(value: i128) -> Interval {
    let point = Interval::point(value as f64);
    if value.unsigned_abs() <= 1 << 53 { point } else { point.widened(f64::EPSILON) }
}

impl Nodes {
    /// The values of `node`, if it is an integer.
    pub fn range(&self, node: NodeId) -> Option<Interval> {
        self.table.entries[node].integer
    }

    pub(in crate::engine::unroll) fn set_range(&mut self, node: NodeId, range: Interval) {
        self.table.entries[node].integer = Some(range);
    }

    fn values(&self, node: NodeId) -> Interval {
        self.range(node).unwrap_or(Interval::ALL)
    }

    fn product_range(&self, product: &[NodeId], coefficient: i128) -> Interval {
        product.iter().fold(enclose(coefficient), |all, &atom| all * self.values(atom))
    }

    fn polynomial_range(&self, polynomial: &Polynomial) -> Interval {
        let add = |sum, (product, &c): (&Vec<NodeId>, _)| sum + self.product_range(product, c);
        polynomial.0.iter().fold(Interval::ZERO, add)
    }

    pub(super) fn term_range(&self, term: &Term) -> Option<Interval> {
        let up_to = |most: Interval| Interval::new(0.0, most.hi.max(0.0));
        Some(match term {
            Term::Index { count, .. } => up_to(self.values(*count) - Interval::ONE),
            Term::Integer(polynomial) => self.polynomial_range(polynomial),
            Term::Operation(op, a, b) => match (op, self.values(*a), self.values(*b)) {
                (IntOp::Min, a, b) => a.min(b),
                (IntOp::Max, a, b) => a.max(b),
                (IntOp::Rem, a, b) if a.lo >= 0.0 => up_to(a.min(b.abs() - Interval::ONE)),
                (IntOp::Div, a, b) if b.lo >= 0.0 => {
                    let quotient = a / b.max(Interval::ONE);
                    Interval::new(quotient.lo.trunc(), quotient.hi.trunc())
                }
                (IntOp::Shr | IntOp::BitAnd, a, _) if a.lo >= 0.0 => up_to(a),
                _ => Interval::ALL,
            },
            Term::Unknown { most, .. } => {
                most.map_or(Interval::ALL, |most| up_to(self.values(most)))
            }
            Term::Read { sequence, .. } => {
                let sequence = &self.table.sequences[*sequence];
                (sequence.kind == InputKind::Integer).then_some(sequence.range)?
            }
            Term::Carried { is_integer: true, .. } => Interval::ALL,
            _ => return None,
        })
    }

    /// The integer `node` as a polynomial.
    pub fn polynomial(&self, node: NodeId) -> Polynomial {
        match (self.table.entries[node].term.as_deref(), self.builder.graph.exact_constant(node)) {
            (Some(Term::Integer(polynomial)), _) => polynomial.clone(),
            (_, Some(value)) => Polynomial::constant(value as i128),
            _ => Polynomial::atom(node),
        }
    }

    /// Notes that `condition` holds on the whole domain. For a comparison of integers, says whether
    /// that agrees with what is known.
    pub(in crate::engine::unroll) fn learn(&mut self, condition: NodeId) -> Option<bool> {
        let (op, a, b) = match self.op(condition) {
            Op::Compare(op, a, b) => (op, a, b),
            Op::Not(inner) => match self.op(inner) {
                Op::Compare(op, a, b) => (op.negated(), a, b),
                _ => return None,
            },
            _ => return None,
        };
        self.range(a).and(self.range(b))?;
        let difference = self.polynomial(a).plus(-1, &self.polynomial(b))?;
        let opposite = Polynomial::default().plus(-1, &difference)?;
        let facts = match op {
            Comparison::Ge => vec![difference],
            Comparison::Le => vec![opposite],
            Comparison::Eq => vec![difference, opposite],
            Comparison::Gt => vec![difference.offset(-1)?],
            Comparison::Ne if self.is_natural(&difference) => vec![difference.offset(-1)?],
            Comparison::Lt => vec![opposite.offset(-1)?],
            Comparison::Ne => return Some(!self.equals(a, b)),
        };
        for fact in facts {
            if self.is_natural(&Polynomial::constant(-1).plus(-1, &fact)?) {
                return Some(false);
            }
            if let [atom] = fact.atoms()[..]
                && let Some((slope, rest)) = fact.split(atom)
            {
                let (slope, rest) = (enclose(slope.as_constant()?), enclose(rest.as_constant()?));
                self.set_range(
                    atom,
                    self.values(atom).meet((Interval::NON_NEGATIVE - rest) / slope),
                );
            }
            self.table.facts.push(fact);
        }
        Some(true)
    }

    /// Whether `polynomial` is certainly not negative.
    pub fn is_natural(&self, polynomial: &Polynomial) -> bool {
        self.shows_natural(polynomial, DEPTH)
    }

    /// Whether a ≥ b + `gap` is certain.
    pub fn exceeds(&self, a: NodeId, b: NodeId, gap: i128) -> bool {
        let difference = self.polynomial(a).plus(-1, &self.polynomial(b));
        difference.and_then(|d| d.offset(-gap)).is_some_and(|d| self.is_natural(&d))
    }

    /// Whether two integers are certainly equal.
    pub fn equals(&self, a: NodeId, b: NodeId) -> bool {
        a == b || (self.exceeds(a, b, 0) && self.exceeds(b, a, 0))
    }

    /// Whether each of `indices` certainly has a value.
    pub fn is_inhabited(&self, indices: &[NodeId]) -> bool {
        let has_one =
            |count| self.polynomial(count).offset(-1).is_some_and(|p| self.is_natural(&p));
        indices.iter().all(|&index| has_one(self.count_of(index)))
    }

    fn shows_natural(&self, polynomial: &Polynomial, depth: usize) -> bool {
        let is_plain = |polynomial: &Polynomial| self.polynomial_range(polynomial).lo >= 0.0;
        let follows = |fact| polynomial.plus(-1, fact).is_some_and(|rest| is_plain(&rest));
        if is_plain(polynomial) || self.table.facts.iter().rev().take(16).any(follows) {
            return true;
        }
        let with_bound = |atom: NodeId| {
            let (slope, rest) = polynomial.split(atom)?;
            let slope = slope.as_constant()?;
            let holds = |bound: NodeId, by: i128| {
                let bound = self.polynomial(bound).offset(by).and_then(|b| rest.plus(slope, &b));
                bound.is_some_and(|bound| self.shows_natural(&bound, depth - 1))
            };
            Some(match *self.table.entries[atom].term.as_deref()? {
                Term::Index { count, .. } if slope < 0 => holds(count, -1),
                Term::Operation(op @ (IntOp::Min | IntOp::Max), a, b) => {
                    match (op == IntOp::Min) == (slope < 0) {
                        true => holds(a, 0) || holds(b, 0),
                        false => holds(a, 0) && holds(b, 0),
                    }
                }
                _ => false,
            })
        };
        depth > 0 && polynomial.atoms().into_iter().any(|atom| with_bound(atom) == Some(true))
    }

    /// An upper bound on the integer `node`, where no sequence is longer than n.
    pub fn size(&self, node: NodeId) -> Option<Growth> {
        self.size_within(node, SIZE_DEPTH)
    }

    /// An upper bound on how many values `indices` have together.
    pub fn combinations(&self, indices: &[NodeId]) -> Option<Growth> {
        let counts = || indices.iter().map(|&index| self.count_of(index));
        let each = counts()
            .try_fold(Growth::constant(1.0), |all, count| Some(all.times(&self.size(count)?)));
        each.or_else(|| {
            // The sides of a matrix that is held in one sequence.
            let area = counts().try_fold(Polynomial::constant(1), |all, count| {
                all.times(&self.polynomial(count))
            })?;
            let is_rectangular =
                counts().all(|count| indices.iter().all(|&index| !self.mentions(count, index)));
            let fits = |area: &Polynomial| {
                self.table.lengths.iter().any(|&len| {
                    self.polynomial(len).plus(-1, area).is_some_and(|room| self.is_natural(&room))
                })
            };
            (is_rectangular && (fits(&area) || fits(&area.times(&area)?))).then(Growth::length)
        })
    }

    fn constant_size(&self, size: f64) -> Growth {
        let is_long = size > SHORT as f64 && size <= self.table.longest_array as f64;
        if is_long { Growth::length() } else { Growth::constant(size.max(0.0)) }
    }

    fn size_within(&self, node: NodeId, depth: usize) -> Option<Growth> {
        let most = self.values(node).hi;
        if most > SHORT as f64 && self.table.lengths.iter().any(|&len| self.exceeds(len, node, 0)) {
            return Some(Growth::length());
        }
        if most <= SHORT.max(self.table.longest_array) as f64 {
            return Some(self.constant_size(most));
        }
        let bound = depth.checked_sub(1).and_then(|depth| self.size_by_parts(node, depth));
        bound.or_else(|| (most < f64::from(i32::MAX)).then(|| Growth::constant(most)))
    }

    fn size_by_parts(&self, node: NodeId, depth: usize) -> Option<Growth> {
        let size = |node| self.size_within(node, depth);
        let Some(term) = self.table.entries[node].term.as_deref() else {
            let Op::Select(_, a, b) = self.op(node) else { return None };
            return Some(size(a)?.max(&size(b)?));
        };
        match *term {
            Term::Index { count: most, .. } | Term::Unknown { most: Some(most), .. } => size(most),
            Term::Read { sequence, .. } => {
                self.table.sequences[sequence].is_length.then(Growth::length)
            }
            Term::Operation(IntOp::Min, a, b) => size(a).or_else(|| size(b)),
            Term::Operation(IntOp::Max, a, b) => Some(size(a)?.max(&size(b)?)),
            Term::Operation(IntOp::Div | IntOp::Rem | IntOp::Shr, a, b)
                if self.values(b).lo >= 0.0 =>
            {
                size(a)
            }
            Term::Integer(ref polynomial) => {
                let mut total = Growth::default();
                for (product, &coefficient) in &polynomial.0 {
                    if self.product_range(product, coefficient).hi <= 0.0 {
                        continue;
                    }
                    if coefficient < 0
                        || (product.len() > 1
                            && product.iter().any(|&atom| self.values(atom).lo < 0.0))
                    {
                        return None;
                    }
                    let first = Growth::constant(enclose(coefficient).hi);
                    let bound =
                        product.iter().try_fold(first, |all, &atom| Some(all.times(&size(atom)?)));
                    total = total.plus(&bound?);
                }
                Some(total)
            }
            _ => None,
        }
    }
}
