//! The record of a run, evaluated on demand at rising precision.
//!
//! A question is answered where the twin asks it, so the twin runs once, and never takes a branch
//! that real arithmetic does not. Each step is evaluated at most once at each precision.

use super::number::Number;
use crate::precise::arithmetic::{Arithmetic, Budget};
use crate::precise::ball::{Failure, Outcome};
use crate::twin::{Binary, Real, Unary};
use crate::{Bounded, Float};
use alloc::vec::Vec;
use core::cell::RefCell;
use core::cmp::Ordering;
use dashu_int::{Sign, ops::UnsignedAbs};

/// The precisions tried. The last is the documented cap.
const LADDER: [usize; 6] = [128, 256, 512, 1024, 2048, 4096];
/// How many steps back two numbers are compared, to see that they are one.
const LIKENESS_DEPTH: u32 = 8;

/// A position in the record.
pub type Id = u32;

/// Where a number comes from.
#[derive(Clone, Copy)]
pub(super) enum Step {
    /// No one real number is meant.
    Unknown,
    Constant(Real),
    Unary(Unary, Id),
    Binary(Binary, Id, Id),
}

struct Node {
    step: Step,
    /// Whether its float is −0. An exact zero has the sign of its float, as in `bounded`.
    is_minus_zero: bool,
    /// Whether it is known to have a real value, even if an operand's ball leaves the domain.
    is_defined: bool,
}

/// The values so far at one precision.
type Values = Vec<Option<Outcome<Number>>>;

/// Every step of a run, each after its operands.
#[derive(Default)]
pub struct Graph {
    nodes: RefCell<Vec<Node>>,
    values: RefCell<Vec<Values>>,
}

impl Graph {
    pub(super) fn push(&self, step: Step, is_minus_zero: bool, is_defined: bool) -> Id {
        let nodes = &mut *self.nodes.borrow_mut();
        if nodes.is_empty() {
            // Most runs are short, and growing to this size would take longer than they do.
            nodes.reserve(64);
        }
        nodes.push(Node { step, is_minus_zero, is_defined });
        Id::try_from(nodes.len() - 1).expect("cannot record more than 2^32 operations")
    }

    /// Records a part of a primitive, which has no float of its own.
    pub(super) fn part(&self, step: Step) -> Id {
        self.push(step, false, false)
    }

    /// The step for `op`. `hypot` is spelt out, so that its sum of squares is exact.
    #[inline]
    pub(super) fn binary(&self, op: Binary, a: Id, b: Id) -> Step {
        if op != Binary::Hypot {
            return Step::Binary(op, a, b);
        }
        let [a, b] = [a, b].map(|side| self.part(Step::Binary(Binary::Mul, side, side)));
        Step::Unary(Unary::Sqrt, self.part(Step::Binary(Binary::Add, a, b)))
    }

    /// How two numbers compare.
    pub(super) fn order(&self, a: Id, b: Id) -> Option<Ordering> {
        self.climb(&[a, b], |rung| match rung.value(a)?.order(rung.value(b)?, rung.arithmetic) {
            Err(Failure::Unsettled) if rung.are_alike(a, b, LIKENESS_DEPTH) => Ok(Ordering::Equal),
            order => order,
        })
    }

    /// Whether it is known to be a real number.
    pub(super) fn is_real(&self, a: Id) -> bool {
        self.climb(&[a], |rung| rung.value(a)?.ball(rung.arithmetic)).is_some()
    }

    /// See [`Mode::truncated`](crate::twin::Mode::truncated).
    pub(super) fn truncated(&self, a: Id) -> Option<(bool, u128)> {
        let whole = self.part(Step::Unary(Unary::Trunc, a));
        self.climb(&[whole], |rung| {
            if let Ok(Number::Exact(whole)) = rung.value(whole) {
                let magnitude = whole.numerator().unsigned_abs().try_into();
                return Ok((whole.sign() == Sign::Negative, magnitude.unwrap_or(u128::MAX)));
            }
            let ball = rung.value(a)?.ball(rung.arithmetic)?;
            if ball.least()? >= 128.0 {
                Ok((ball.leans_negative(), u128::MAX))
            } else {
                Err(Failure::Unsettled)
            }
        })
    }

    /// The number within an ulp; failing that, the narrowest enclosure found, or else `best`. One
    /// that has no value at all keeps the function's `own`.
    pub(super) fn improve<T: Float>(&self, a: Id, mut best: Bounded<T>, own: T) -> Bounded<T> {
        if best.abs_error().widen() == f64::INFINITY {
            best = Bounded::enclosing(own, f64::INFINITY);
        }
        let settled = self.climb(&[a], |rung| {
            let (result, is_settled) = rung.value(a)?.rounded::<T>(rung.arithmetic)?;
            if result.abs_error() < best.abs_error() {
                best = result;
            }
            if is_settled { Ok(result) } else { Err(Failure::Unsettled) }
        });
        settled.unwrap_or(best)
    }

    /// What `read` makes of the values of `roots`, at the first precision that settles it.
    fn climb<R>(&self, roots: &[Id], mut read: impl FnMut(&Rung) -> Outcome<R>) -> Option<R> {
        let (nodes, all) = (&*self.nodes.borrow(), &mut *self.values.borrow_mut());
        all.resize_with(LADDER.len(), Vec::new);
        let budget = Budget::new(usize::MAX);
        let mut attempts = LADDER.into_iter().zip(all).map(|(bits, values)| {
            values.resize(nodes.len(), None);
            let mut rung = Rung { nodes, values, arithmetic: &Arithmetic::new(bits, &budget) };
            rung.demand(roots);
            read(&rung)
        });
        attempts.find(|outcome| !matches!(outcome, Err(Failure::Unsettled)))?.ok()
    }
}

/// The record at one precision.
struct Rung<'a> {
    nodes: &'a [Node],
    values: &'a mut Values,
    arithmetic: &'a Arithmetic<'a>,
}

impl Step {
    fn operands(self) -> impl Iterator<Item = Id> {
        let (first, second) = match self {
            Self::Unknown | Self::Constant(_) => (None, None),
            Self::Unary(_, a) => (Some(a), None),
            Self::Binary(_, a, b) => (Some(a), Some(b)),
        };
        first.into_iter().chain(second)
    }
}

impl Rung<'_> {
    fn node(&self, id: Id) -> &Node {
        &self.nodes[id as usize]
    }

    fn value(&self, id: Id) -> Outcome<&Number> {
        let value = self.values[id as usize].as_ref().expect("it has been demanded");
        value.as_ref().map_err(|failure| *failure)
    }

    /// Evaluates `roots` and what they need, with a stack of our own since a record can be deep.
    fn demand(&mut self, roots: &[Id]) {
        let mut stack = roots.to_vec();
        while let Some(&id) = stack.last() {
            let is_missing = |id: &Id| self.values[*id as usize].is_none();
            if let Some(operand) = self.node(id).step.operands().find(is_missing) {
                stack.push(operand);
                continue;
            }
            if is_missing(&id) {
                self.values[id as usize] = Some(self.evaluate(self.node(id)));
            }
            stack.pop();
        }
    }

    fn evaluate(&self, &Node { step, is_defined, .. }: &Node) -> Outcome<Number> {
        let arithmetic = self.arithmetic;
        arithmetic.is_defined.set(is_defined);
        let value = match step {
            Step::Unknown => Err(Failure::Undefined),
            Step::Constant(real) => Number::constant(real, arithmetic),
            Step::Unary(Unary::Signum, a) => self.oriented(a)?.unary(Unary::Signum, arithmetic),
            Step::Unary(op, a) => self.value(a)?.unary(op, arithmetic),
            Step::Binary(op @ Binary::Copysign, a, b) => {
                self.value(a)?.binary(op, &self.oriented(b)?, arithmetic)
            }
            // Along the axis the angle is ±0 or ±π, by the sign of the zero.
            Step::Binary(Binary::Atan2, y, x) if self.value(y)?.is_zero() => {
                let angle = self
                    .oriented(x)?
                    .unary(Unary::Signum, arithmetic)?
                    .unary(Unary::Acos, arithmetic)?;
                angle.binary(Binary::Mul, &self.oriented(y)?, arithmetic)
            }
            Step::Binary(op, a, b) => match self.value(a)?.binary(op, self.value(b)?, arithmetic) {
                Ok(gap)
                    if op == Binary::Sub
                        && gap.is_vague()
                        && self.are_alike(a, b, LIKENESS_DEPTH) =>
                {
                    Number::constant(Real::Float(0.0), arithmetic)
                }
                value => value,
            },
        };
        // A wide ball can grow out of reach where the number in it does not.
        let is_vague = |id| self.value(id).is_ok_and(Number::is_vague);
        value.map_err(
            |failure| if step.operands().any(is_vague) { Failure::Unsettled } else { failure },
        )
    }

    /// The number, with ±1 for a zero.
    fn oriented(&self, id: Id) -> Outcome<Number> {
        let (value, side) = (self.value(id)?, if self.node(id).is_minus_zero { -1.0 } else { 1.0 });
        if value.is_zero() {
            Number::constant(Real::Float(side), self.arithmetic)
        } else {
            Ok(value.clone())
        }
    }

    /// Whether two numbers come by the same steps from equal fractions, as equal distances do. No
    /// ball can show that they are equal.
    fn are_alike(&self, a: Id, b: Id, depth: u32) -> bool {
        let (left, right) = (self.node(a), self.node(b));
        let alike = |a, b| depth > 0 && self.are_alike(a, b, depth - 1);
        match (self.value(a), self.value(b), left.step, right.step) {
            _ if a == b => true,
            (Ok(Number::Exact(x)), Ok(Number::Exact(y)), ..) => {
                x == y && (!x.is_zero() || left.is_minus_zero == right.is_minus_zero)
            }
            (.., Step::Constant(x), Step::Constant(y)) => x == y,
            (.., Step::Unary(f, a), Step::Unary(g, b)) => f == g && alike(a, b),
            (.., Step::Binary(f, a, c), Step::Binary(g, b, d)) if f == g => {
                let commutes = matches!(f, Binary::Add | Binary::Mul);
                alike(a, b) && alike(c, d) || commutes && alike(a, d) && alike(c, b)
            }
            _ => false,
        }
    }
}
