//! One case of a function, as the real formula F(x, δ) whose roundings δ are variables.
//!
//! The region of a proof is every δ within its bound, and every x near an input of the case.

use crate::eval::ranges::forward;
use crate::ir::graph::{NodeId, Op};
use crate::math::interval::{Interval, add_up, div_up, mul_up};
use crate::math::op::{Binary, Unary};
use crate::math::primitive::{Primitive, Ratio};

/// A position in [`Formula::terms`].
pub type TermId = usize;

/// |ln x| is below this for any x within a factor of 2 of a nonzero float.
const LARGEST_LOGARITHM: f64 = 746.0;

/// One step of a formula: an operation, then a factor 1 + δ.
#[derive(Clone, Copy, Debug)]
pub struct Term {
    /// `Input` is a float argument; `Constant` is any value that does not count in κ. The others
    /// are those of the graph without `Sub`, `MulAdd`, `Hypot`, `Copysign`, steps and branches.
    pub op: Op,
    /// The node that it comes from.
    pub node: NodeId,
    /// The largest |δ|.
    pub rounding: f64,
    /// Its values over the region.
    pub range: Interval,
    /// The largest distance from the float that the program computes to a value in the region.
    pub drift: f64,
    /// Whether nothing in it rounds.
    pub is_exact: bool,
    /// For a sine, cosine or tangent: the exact sine and cosine of its operand, which are adjacent.
    pub waves: Option<TermId>,
}

/// A condition `low <= high` of the case.
#[derive(Clone, Copy, Debug)]
pub struct Order {
    /// The term `high + (-low)`.
    pub difference: TermId,
    /// In the region, the two sides can be out of order by at most this factor.
    pub slack: f64,
}

/// The terms of one case, operands first.
#[derive(Clone, Debug, Default)]
pub struct Formula {
    pub terms: Vec<Term>,
    /// Terms whose range a condition narrows.
    pub stated: Vec<TermId>,
    /// Conditions that relate two terms.
    pub orders: Vec<Order>,
}

/// How a term's relative change follows from that of one operand.
pub enum Edge {
    /// By a fixed factor λ.
    Fixed(f64),
    /// By a factor λ that depends on the operands.
    Varying,
}

impl Formula {
    /// Adds `op` followed by a rounding of at most `rounding`.
    pub fn push(&mut self, op: Op, node: NodeId, rounding: f64) -> TermId {
        let id = self.terms.len();
        let ([a, b, _], count) = op.operand_array();
        let b = if count == 2 { b } else { a };
        // `forward` sees only the two operands, as nodes 0 and 1.
        let local = op.map(|operand| usize::from(operand != a));
        let range = forward(local, &[self.terms[a].range, self.terms[b].range]).widened(rounding);
        let is_exact = rounding == 0.0 && self.terms[a].is_exact && self.terms[b].is_exact;
        self.terms.push(Term {
            op,
            node,
            rounding,
            range,
            drift: f64::INFINITY,
            is_exact,
            waves: None,
        });
        self.terms[id].drift = self.drift(id);
        id
    }

    /// Adds `op` of `a`, a sine, cosine or tangent. All three of one operand share an exact sine
    /// and cosine, so that what is known of one tells about the others.
    pub fn wave(&mut self, op: Unary, a: TermId, node: NodeId, rounding: f64) -> TermId {
        let known = self.terms.iter().position(|term| term.op == Op::Unary(Unary::Sin, a));
        let sine = known.unwrap_or_else(|| {
            let pair = [Unary::Sin, Unary::Cos].map(|op| self.push(Op::Unary(op, a), node, 0.0));
            pair.into_iter().for_each(|term| self.terms[term].waves = Some(pair[0]));
            pair[0]
        });
        if op != Unary::Tan {
            return self.push(
                Op::Unary(Unary::Convert, sine + usize::from(op == Unary::Cos)),
                node,
                rounding,
            );
        }
        let tangent = self.push(Op::Unary(op, a), node, rounding);
        self.terms[tangent].waves = Some(sine);
        tangent
    }

    /// Adds a leaf whose values in the region are `range`.
    pub fn leaf(
        &mut self,
        op: Op,
        node: NodeId,
        range: Interval,
        rounding: f64,
        drift: f64,
    ) -> TermId {
        self.terms.push(Term {
            op,
            node,
            rounding,
            range,
            drift,
            is_exact: rounding == 0.0,
            waves: None,
        });
        self.terms.len() - 1
    }

    /// Adds an exact value that does not count in κ.
    pub fn fixed(&mut self, node: NodeId, range: Interval) -> TermId {
        self.leaf(Op::Constant(0), node, range, 0.0, 0.0)
    }

    /// The value of `term`, if it is one exact number.
    pub fn number(&self, term: TermId) -> Option<f64> {
        let Term { op, range, rounding, .. } = self.terms[term];
        (matches!(op, Op::Constant(_)) && rounding == 0.0 && range.lo == range.hi)
            .then_some(range.lo)
    }

    /// The edge from `term` to its operand on `side`, 0 or 1.
    pub fn edge(&self, term: TermId, side: usize) -> Edge {
        match self.terms[term].op {
            Op::Unary(Unary::Neg | Unary::Abs | Unary::Convert, _)
            | Op::Binary(Binary::Mul, ..) => Edge::Fixed(1.0),
            Op::Unary(Unary::Recip, _) => Edge::Fixed(-1.0),
            Op::Unary(Unary::Sqrt, _) => Edge::Fixed(0.5),
            Op::Unary(Unary::Signum, _) => Edge::Fixed(0.0),
            Op::Binary(Binary::Div, ..) => Edge::Fixed(if side == 0 { 1.0 } else { -1.0 }),
            Op::Binary(Binary::Powf | Binary::Powi, _, exponent) => match self.number(exponent) {
                Some(power) => Edge::Fixed(if side == 0 { power } else { 0.0 }),
                None => Edge::Varying,
            },
            _ => Edge::Varying,
        }
    }

    /// Whether `term` is an absolute value or a root whose operand can cancel to zero. At such a
    /// kink, the proof must hold for every slope between those on its sides.
    pub fn has_kink(&self, term: TermId) -> bool {
        let cancels = |operand: TermId| {
            self.terms[operand].drift.is_infinite() && self.terms[operand].range.contains(0.0)
        };
        match self.terms[term].op {
            Op::Unary(Unary::Abs, a) => cancels(a),
            // An operand that can be negative has a guard, which keeps it from zero.
            Op::Unary(Unary::Sqrt, a) => cancels(a) && self.terms[a].range.lo == 0.0,
            Op::Binary(Binary::Powf, a, exponent) => {
                cancels(a) && self.number(exponent).is_some_and(|power| 0.0 < power && power < 1.0)
            }
            _ => false,
        }
    }

    /// The λ of a varying edge, from the ranges of the operands and of the result before rounding.
    /// For a sum, `min` or `max` this is what the ranges alone tell.
    pub fn relative(
        &self,
        term: TermId,
        side: usize,
        [x, y]: [Interval; 2],
        result: Interval,
    ) -> Ratio {
        match self.terms[term].op {
            Op::Unary(Unary::Ln, _) => Ratio { numerator: Interval::ONE, denominator: result },
            Op::Unary(op, _) => op.relative(x),
            Op::Binary(Binary::Add, ..) => {
                let (own, other) = if side == 0 { (x, y) } else { (y, x) };
                let inverse = Ratio { numerator: other, denominator: own }.value();
                Ratio { numerator: Interval::ONE, denominator: Interval::ONE + inverse }
            }
            Op::Binary(Binary::Powf | Binary::Powi, ..) if side == 0 => y.into(),
            Op::Binary(Binary::Powf | Binary::Powi, base, _) => {
                let mut relative = y * self.logarithm(base, x);
                if self.terms[term].drift < 0.5 {
                    relative = relative.meet(Interval::symmetric(LARGEST_LOGARITHM));
                }
                relative.into()
            }
            // With θ = atan2(y, x), λ = sin 2θ / 2θ for y and its negative for x.
            Op::Binary(Binary::Atan2, ..) => {
                let relative = Unary::Tan.relative(result).reciprocal();
                (if side == 0 { relative } else { -relative }).into()
            }
            _ => Interval::new(0.0, 1.0).into(),
        }
    }

    /// The range of ln |term| where the term, which lies in `range`, is not zero.
    pub fn logarithm(&self, term: TermId, range: Interval) -> Interval {
        let logarithm = Unary::Ln.range(range.abs());
        let near_floats = logarithm.meet(Interval::symmetric(LARGEST_LOGARITHM));
        if self.terms[term].drift < 0.5 && !near_floats.is_empty() {
            near_floats
        } else {
            logarithm
        }
    }

    /// Sums |λ| times each operand's drift, and the distance between two values of δ.
    fn drift(&self, id: TermId) -> f64 {
        let term = self.terms[id];
        let ([a, b, _], count) = term.op.operand_array();
        let ranges = [self.terms[a].range, self.terms[if count == 2 { b } else { a }].range];
        let mut drift = mul_up(2.0, log_distance(term.rounding));
        let mut larger: f64 = 0.0;
        for (side, operand) in [a, b].into_iter().take(count).enumerate() {
            let own = self.terms[operand].drift;
            if own == f64::INFINITY {
                return own;
            }
            let factor = match self.edge(id, side) {
                _ if own == 0.0 => 0.0,
                Edge::Fixed(factor) => factor.abs(),
                Edge::Varying => self
                    .relative(id, side, ranges, term.range.widened(2.0 * term.rounding))
                    .value()
                    .magnitude(),
            };
            drift = add_up(drift, mul_up(factor, own));
            larger = larger.max(own);
        }
        // Where the two λ are non-negative and add up to 1, the result moves no more than either operand.
        let is_mean = match term.op {
            Op::Binary(Binary::Add, ..) => (ranges[0] * ranges[1]).lo >= 0.0,
            op => matches!(op, Op::Binary(Binary::Min | Binary::Max, ..)),
        };
        let drift =
            if is_mean { add_up(larger, mul_up(2.0, log_distance(term.rounding))) } else { drift };
        if (0.0..0.25).contains(&drift) { drift } else { f64::INFINITY }
    }

    /// The part that `root` and the conditions need, and the root's place in it.
    pub fn restricted(&self, root: TermId) -> (Self, TermId) {
        let mut needed = vec![false; self.terms.len()];
        let differences = self.orders.iter().map(|order| order.difference);
        differences
            .chain(self.stated.iter().copied())
            .chain([root])
            .for_each(|term| needed[term] = true);
        for id in (0..self.terms.len()).rev() {
            if needed[id] {
                self.terms[id].op.operands().for_each(|operand| needed[operand] = true);
                self.terms[id].waves.into_iter().for_each(|sine| needed[sine..sine + 2].fill(true));
            }
        }
        let (mut terms, mut place) = (Vec::new(), vec![0; self.terms.len()]);
        for (id, term) in self.terms.iter().enumerate().filter(|(id, _)| needed[*id]) {
            place[id] = terms.len();
            let waves = term.waves.map(|sine| place[sine]);
            terms.push(Term { op: term.op.map(|operand| place[operand]), waves, ..*term });
        }
        let stated = self.stated.iter().map(|&term| place[term]).collect();
        let orders = self
            .orders
            .iter()
            .map(|order| Order { difference: place[order.difference], ..*order })
            .collect();
        (Self { terms, stated, orders }, place[root])
    }
}

/// δ / (1 − δ). It bounds |ln(1 ± δ)|, and also e^δ − 1.
pub fn log_distance(relative: f64) -> f64 {
    if relative < 1.0 { div_up(relative, -add_up(-1.0, relative)) } else { f64::INFINITY }
}
