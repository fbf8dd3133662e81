//! A real number at one precision: a fraction for as long as that is exact and short, then a ball.

use crate::precise::arithmetic::Arithmetic;
use crate::precise::ball::{Ball, Failure, NOTHING, Outcome};
use crate::twin::{Binary, Real, Unary};
use crate::{Bounded, Float};
use core::cmp::Ordering;
use dashu_float::DBig;
use dashu_int::ops::{Abs, BitTest, RemEuclid};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

/// A result is settled when it is known to so many bits beyond its last.
const GUARD_BITS: f64 = 8.0;

#[derive(Clone)]
pub(super) enum Number {
    Exact(RBig),
    Near(Ball),
    /// A constant that only `min`, `max` and comparisons can use.
    Infinite(f64),
}

/// The most bits that a fraction keeps: 2^8 at the lowest precision, and 2^18 at the cap.
fn longest(arithmetic: &Arithmetic) -> usize {
    (arithmetic.bits() as usize / 8).pow(2)
}

fn length(fraction: &RBig) -> usize {
    fraction.numerator().bit_len().max(fraction.denominator().bit_len())
}

/// `base` to the power `n`, if that is defined and not too long to keep.
fn power(base: &RBig, n: isize, arithmetic: &Arithmetic) -> Option<RBig> {
    let is_short = length(base).saturating_mul(n.unsigned_abs()) <= 2 * longest(arithmetic);
    (is_short && (n >= 0 || !base.is_zero())).then(|| base.pow(n))
}

fn enclose(fraction: &RBig, arithmetic: &Arithmetic) -> Outcome {
    let numerator = arithmetic.integer(fraction.numerator().clone())?;
    arithmetic.div(&numerator, &arithmetic.integer(fraction.denominator().clone().into())?)
}

impl Number {
    fn of_fraction(fraction: RBig, arithmetic: &Arithmetic) -> Outcome<Self> {
        if length(&fraction) <= longest(arithmetic) {
            return Ok(Self::Exact(fraction));
        }
        enclose(&fraction, arithmetic).map(Self::Near)
    }

    fn of_ball(ball: Ball, arithmetic: &Arithmetic) -> Self {
        let exponent = ball.centre.exponent();
        if !ball.is_exact() || exponent.unsigned_abs() > longest(arithmetic) {
            return Self::Near(ball);
        }
        let (above, below) = (exponent.max(0).unsigned_abs(), exponent.min(0).unsigned_abs());
        Self::Exact(RBig::from_parts(ball.centre.significand() << above, UBig::ONE << below))
    }

    pub(super) fn constant(real: Real, arithmetic: &Arithmetic) -> Outcome<Self> {
        let fraction = match real {
            Real::Float(value) if value.is_infinite() => return Ok(Self::Infinite(value)),
            Real::Float(value) => RBig::try_from(value).map_err(|_| Failure::Undefined)?,
            Real::Integer(is_negative, size) => {
                RBig::from(if is_negative { -IBig::from(size) } else { size.into() })
            }
            Real::Decimal(digits) => {
                let decimal: DBig = digits.parse().map_err(|_| Failure::Undefined)?;
                let (significand, exponent) = decimal.into_repr().into_parts();
                match power(&10.into(), exponent, arithmetic) {
                    Some(scale) => scale * significand,
                    None => return arithmetic.decimal(digits).map(Self::Near),
                }
            }
            Real::Named(named) => return arithmetic.named(named).map(Self::Near),
        };
        Self::of_fraction(fraction, arithmetic)
    }

    /// A ball that holds it.
    pub(super) fn ball(&self, arithmetic: &Arithmetic) -> Outcome {
        match self {
            Self::Exact(fraction) => enclose(fraction, arithmetic),
            Self::Near(ball) => Ok(ball.clone()),
            Self::Infinite(_) => Err(Failure::Undefined),
        }
    }

    pub(super) fn is_zero(&self) -> bool {
        matches!(self, Self::Exact(fraction) if fraction.is_zero())
    }

    /// Whether hardly a digit of it is known.
    pub(super) fn is_vague(&self) -> bool {
        matches!(self, Self::Near(ball) if !ball.is_within(GUARD_BITS))
    }

    pub(super) fn order(&self, other: &Self, arithmetic: &Arithmetic) -> Outcome<Ordering> {
        let end = |number: &Self| if let Self::Infinite(end) = number { *end } else { 0.0 };
        match (self, other) {
            (Self::Exact(a), Self::Exact(b)) => Ok(a.cmp(b)),
            (Self::Infinite(_), _) | (_, Self::Infinite(_)) => Ok(end(self).total_cmp(&end(other))),
            _ => Ok(arithmetic
                .sub(&self.ball(arithmetic)?, &other.ball(arithmetic)?)?
                .signum()?
                .cmp(&0)),
        }
    }

    pub(super) fn unary(&self, op: Unary, arithmetic: &Arithmetic) -> Outcome<Self> {
        let fraction = match (self, op) {
            (Self::Infinite(end), Unary::Neg) => return Ok(Self::Infinite(-end)),
            (Self::Infinite(end), Unary::Abs) => return Ok(Self::Infinite(end.abs())),
            (Self::Exact(x), Unary::Neg) => -x,
            (Self::Exact(x), Unary::Abs) => x.clone().abs(),
            (Self::Exact(x), Unary::Recip) if !x.is_zero() => RBig::ONE / x,
            (Self::Exact(x), Unary::Floor) => x.floor().into(),
            (Self::Exact(x), Unary::Ceil) => x.ceil().into(),
            (Self::Exact(x), Unary::Round) => x.round().into(),
            (Self::Exact(x), Unary::Trunc) => x.trunc().into(),
            (Self::Exact(x), Unary::Fract) => x.fract(),
            _ => {
                let ball = arithmetic.unary(op, &self.ball(arithmetic)?)?.0;
                match self.undone(op, ball.nearest(), arithmetic) {
                    Some(fraction) => fraction,
                    None => return Ok(Self::of_ball(ball, arithmetic)),
                }
            }
        };
        Self::of_fraction(fraction, arithmetic)
    }

    /// `guess`, if the inverse of `op` shows that it is exact, as for `log10(1000.0)`.
    fn undone(&self, op: Unary, guess: f64, arithmetic: &Arithmetic) -> Option<RBig> {
        let (Self::Exact(operand), Unary::Cbrt | Unary::Log2 | Unary::Log10) = (self, op) else {
            return None;
        };
        let guess = RBig::try_from(guess).ok()?;
        let (base, exponent) = match op {
            Unary::Cbrt => (guess.clone(), 3),
            _ => (RBig::from(if op == Unary::Log2 { 2 } else { 10 }), whole(&guess)?),
        };
        (power(&base, exponent, arithmetic)? == *operand).then_some(guess)
    }

    pub(super) fn binary(
        &self,
        op: Binary,
        other: &Self,
        arithmetic: &Arithmetic,
    ) -> Outcome<Self> {
        if matches!(op, Binary::Min | Binary::Max)
            && let Ok(order) = self.order(other, arithmetic)
        {
            return Ok(if order.is_lt() == (op == Binary::Min) { self } else { other }.clone());
        }
        if let (Self::Exact(a), Self::Exact(b)) = (self, other) {
            let fraction = match op {
                Binary::Add => Some(a + b),
                Binary::Sub => Some(a - b),
                Binary::Mul => Some(a * b),
                Binary::Powf => whole(b).and_then(|n| power(a, n, arithmetic)),
                _ if b.is_zero() => None,
                Binary::Div => Some(a / b),
                Binary::Rem => Some((a / b).fract() * b),
                Binary::RemEuclid => Some(a.rem_euclid(b)),
                Binary::Copysign => Some(a.clone().abs() * b.signum()),
                _ => None,
            };
            if let Some(fraction) = fraction {
                return Self::of_fraction(fraction, arithmetic);
            }
        }
        let (a, b) = (self.ball(arithmetic)?, other.ball(arithmetic)?);
        Ok(Self::of_ball(arithmetic.binary(op, &a, &b)?.0, arithmetic))
    }

    /// The nearest float with its bound, and whether more precision would leave it as it is.
    pub(super) fn rounded<T: Float>(&self, arithmetic: &Arithmetic) -> Outcome<(Bounded<T>, bool)> {
        if let Self::Infinite(end) = self {
            return Ok((Bounded::exact(T::nearest(*end)), true));
        }
        let ball = self.ball(arithmetic)?;
        let (value, least) = (T::nearest(ball.nearest()), T::ZERO.above().widen());
        let is_settled = ball.is_within(f64::from(T::PRECISION) + GUARD_BITS)
            || ball.radius < least.log2() - GUARD_BITS;
        let error = match value.widen() {
            value if value.is_finite() => match arithmetic.plus(&ball, -value)?.most() {
                NOTHING => 0.0,
                most if most < least.log2() => least,
                // `most` has been raised by far more than `exp2` errs, unless that underflows.
                most => most.exp2().next_up(),
            },
            _ => f64::INFINITY,
        };
        Ok((Bounded::enclosing(value, error), is_settled))
    }
}

/// The fraction as a small integer, if it is one.
fn whole(fraction: &RBig) -> Option<isize> {
    fraction.numerator().try_into().ok().filter(|_| fraction.is_int())
}
