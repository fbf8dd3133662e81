//! Each primitive's value and slopes, on balls.
//!
//! At a kink the slope is a ball that holds both sides. Where it is infinite, it is undefined.

use super::arithmetic::Arithmetic;
use super::ball::{Ball, Failure, Outcome};
use crate::primitive::Named;
use crate::twin::{Binary, Unary};

/// A primitive's value, and whether its operands sit exactly on a jump or on an edge of its domain.
pub type Stepped = (Ball, bool);

impl Arithmetic<'_> {
    /// The value of `op` at `x`.
    pub fn unary(&self, op: Unary, x: &Ball) -> Outcome<Stepped> {
        let negative = x.leans_negative();
        let value = match op {
            Unary::Convert => x.clone(),
            Unary::Special(op) => self.special(op, x)?,
            Unary::Neg => x.negated(),
            Unary::Abs => x.abs(),
            Unary::Signum => sign(x)?,
            Unary::Recip => self.recip(x)?,
            Unary::Sqrt => self.sqrt(x)?,
            Unary::Cbrt => {
                self.pow(&x.abs(), &self.recip(&Ball::exact(3.0))?)?.negated_if(negative)
            }
            Unary::Exp => self.exp(x)?,
            Unary::Exp2 => self.pow(&Ball::exact(2.0), x)?,
            Unary::ExpM1 => self.exp_m1(x)?,
            Unary::Ln => self.ln(x)?,
            Unary::Log2 => self.div(&self.ln(x)?, &self.named(Named::Ln2)?)?,
            Unary::Log10 => self.div(&self.ln(x)?, &self.named(Named::Ln10)?)?,
            Unary::Ln1p => self.ln_1p(x)?,
            Unary::Sin => self.sin_cos(x)?.0,
            Unary::Cos => self.sin_cos(x)?.1,
            Unary::Tan => self.sin_cos(x).and_then(|(sine, cosine)| self.div(&sine, &cosine))?,
            Unary::Asin => self.angle(x, &self.conic(x, 1)?, false)?,
            Unary::Acos => self.angle(&self.conic(x, 1)?, x, true)?,
            Unary::Atan => self.atan(x)?,
            Unary::Sinh => {
                let m = self.exp_m1(&x.abs())?;
                self.add(&m, &self.div(&m, &self.plus(&m, 1.0)?)?)?.scaled(-1).negated_if(negative)
            }
            Unary::Cosh => {
                let power = self.exp(&x.abs())?;
                self.add(&power, &self.recip(&power)?)?.scaled(-1)
            }
            Unary::Tanh => {
                let m = self.exp_m1(&x.abs().scaled(1).negated())?;
                self.div(&m, &self.plus(&m, 2.0)?)?.negated_if(!negative)
            }
            Unary::Asinh => {
                let root = self.hypot(x, &Ball::exact(1.0))?;
                let rest = self.div(&self.mul(x, x)?, &self.plus(&root, 1.0)?)?;
                self.ln_1p(&self.add(&x.abs(), &rest)?)?.negated_if(negative)
            }
            Unary::Acosh if negative => return Err(Failure::Undefined),
            Unary::Acosh => self.ln_1p(&self.add(&self.plus(x, -1.0)?, &self.conic(x, -1)?)?)?,
            Unary::Atanh => {
                let ratio = self.div(&x.abs().scaled(1), &self.plus(&x.abs().negated(), 1.0)?)?;
                self.ln_1p(&ratio)?.scaled(-1).negated_if(negative)
            }
            Unary::Floor => return self.floor(x),
            Unary::Ceil => return self.floor(&x.negated()).map(|(n, jumps)| (n.negated(), jumps)),
            Unary::Trunc => return self.trunc(x),
            Unary::Round => return self.trunc(&self.plus(x, if negative { -0.5 } else { 0.5 })?),
            Unary::Fract => {
                let (whole, jumps) = self.trunc(x)?;
                return Ok((self.sub(x, &whole)?, jumps));
            }
        };
        let is_on_edge = match op {
            Unary::Sqrt => x.is_zero(),
            Unary::Asin | Unary::Acos | Unary::Acosh => self.plus(&x.abs(), -1.0)?.is_zero(),
            _ => false,
        };
        Ok((value, is_on_edge))
    }

    /// The value of `op` at `a` and `b`.
    pub fn binary(&self, op: impl Into<Binary>, a: &Ball, b: &Ball) -> Outcome<Stepped> {
        let op = op.into();
        let value = match op {
            Binary::Add => self.add(a, b)?,
            Binary::Sub => self.sub(a, b)?,
            Binary::Mul => self.mul(a, b)?,
            Binary::Div => self.div(a, b)?,
            Binary::Rem | Binary::RemEuclid => {
                let (quotient, jumps) = self.quotient(op, a, b)?;
                return Ok((self.sub(a, &self.mul(&quotient, b)?)?, jumps));
            }
            Binary::Min | Binary::Max => match self.first_wins(op, a, b)? {
                Some(first) => if first { a } else { b }.clone(),
                None => a.clone().widened(self.sub(a, b)?.most()),
            },
            Binary::Copysign => self.mul(&a.abs(), &sign(b)?)?,
            Binary::Hypot => self.hypot(a, b)?,
            Binary::Atan2 => self.angle(a, b, false)?,
            Binary::Powf => self.pow(a, b)?,
        };
        Ok((value, false))
    }

    /// The slope of `op` at `x`, where its value is `y`.
    pub fn slope(&self, op: Unary, x: &Ball, y: &Ball) -> Outcome {
        let one = Ball::exact(1.0);
        match op {
            Unary::Convert | Unary::Fract => Ok(one),
            Unary::Special(op) => self.special_slope(op, x, y),
            Unary::Neg => Ok(one.negated()),
            Unary::Abs => Ok(either_sign(x)),
            Unary::Signum | Unary::Floor | Unary::Ceil | Unary::Round | Unary::Trunc => {
                Ok(Ball::exact(0.0))
            }
            Unary::Recip => Ok(self.mul(y, y)?.negated()),
            Unary::Sqrt => self.recip(&y.scaled(1)),
            Unary::Cbrt => self.div(y, &self.mul(x, &Ball::exact(3.0))?),
            Unary::Exp => Ok(y.clone()),
            Unary::Exp2 => self.mul(y, &self.named(Named::Ln2)?),
            Unary::ExpM1 => self.plus(y, 1.0),
            Unary::Ln => self.recip(x),
            Unary::Log2 => self.div(&self.named(Named::Log2E)?, x),
            Unary::Log10 => self.div(&self.named(Named::Log10E)?, x),
            Unary::Ln1p => self.recip(&self.plus(x, 1.0)?),
            Unary::Sin => Ok(self.sin_cos(x)?.1),
            Unary::Cos => Ok(self.sin_cos(x)?.0.negated()),
            Unary::Tan => self.plus(&self.mul(y, y)?, 1.0),
            Unary::Asin => self.recip(&self.conic(x, 1)?),
            Unary::Acos => Ok(self.recip(&self.conic(x, 1)?)?.negated()),
            Unary::Atan => self.recip(&self.plus(&self.mul(x, x)?, 1.0)?),
            Unary::Sinh => self.hypot(y, &one),
            Unary::Cosh => Ok(self.unary(Unary::Sinh, x)?.0),
            Unary::Tanh => self.sub(&one, &self.mul(y, y)?),
            Unary::Asinh => self.recip(&self.hypot(x, &one)?),
            Unary::Acosh => self.recip(&self.conic(x, -1)?),
            Unary::Atanh => self.recip(&self.sub(&one, &self.mul(x, x)?)?),
        }
    }

    /// The slope of `op` in its `first` or its second operand, where its value is `y`.
    pub fn partial(&self, op: impl Into<Binary>, first: bool, [a, b, y]: [&Ball; 3]) -> Outcome {
        let op = op.into();
        let (own, other) = if first { (a, b) } else { (b, a) };
        match (op, first) {
            (Binary::Add, _) | (Binary::Sub | Binary::Rem | Binary::RemEuclid, true) => {
                Ok(Ball::exact(1.0))
            }
            (Binary::Sub, false) => Ok(Ball::exact(-1.0)),
            (Binary::Mul, _) => Ok(other.clone()),
            (Binary::Div, true) => self.recip(b),
            (Binary::Div, false) => Ok(self.div(y, b)?.negated()),
            (Binary::Rem | Binary::RemEuclid, false) => Ok(self.quotient(op, a, b)?.0.negated()),
            (Binary::Min | Binary::Max, _) => Ok(match self.first_wins(op, a, b)? {
                Some(winner) => Ball::exact(f64::from(winner == first)),
                None => Ball::exact(0.5).widened(-1.0),
            }),
            (Binary::Copysign, true) => self.mul(&either_sign(a), &sign(b)?),
            (Binary::Copysign, false) => Ok(Ball::exact(0.0)),
            (Binary::Hypot, _) if y.is_zero() => Ok(either_sign(y)),
            (Binary::Hypot, _) => self.div(own, y),
            (Binary::Atan2, _) => {
                let square = self.add(&self.mul(a, a)?, &self.mul(b, b)?)?;
                Ok(self.div(other, &square)?.negated_if(!first))
            }
            (Binary::Powf, true) => match a.signum() {
                _ if b.is_zero() => Ok(b.clone()),
                Ok(-1 | 1) => self.mul(b, &self.div(y, a)?),
                _ => self.mul(b, &self.pow(a, &self.plus(b, -1.0)?)?),
            },
            (Binary::Powf, false) if y.is_zero() => Ok(y.clone()),
            (Binary::Powf, false) => self.mul(y, &self.ln(a)?),
        }
    }

    /// Whether a `min` or `max` takes its first operand; `None` at a tie, or too near one to tell.
    fn first_wins(&self, op: Binary, a: &Ball, b: &Ball) -> Outcome<Option<bool>> {
        let side = self.sub(a, b)?.signum().unwrap_or(0);
        Ok((side != 0).then_some((side > 0) == (op == Binary::Max)))
    }

    fn trunc(&self, x: &Ball) -> Outcome<Stepped> {
        if x.most() < -1.0 {
            return Ok((Ball::exact(0.0), false));
        }
        let (whole, jumps) = self.floor(&x.abs())?;
        Ok((whole.negated_if(x.leans_negative()), jumps))
    }

    /// The integer q for which a remainder is a − q b.
    fn quotient(&self, op: Binary, a: &Ball, b: &Ball) -> Outcome<Stepped> {
        if op == Binary::Rem {
            return self.trunc(&self.div(a, b)?);
        }
        let (floor, jumps) = self.floor(&self.div(a, &b.abs())?)?;
        Ok((floor.negated_if(b.leans_negative()), jumps))
    }
}

/// ±1. The floats give zero a sign, but the real numbers do not.
fn sign(x: &Ball) -> Outcome {
    x.least().map(|_| either_sign(x))
}

/// ±1, or all from −1 to 1 if `x` may be zero.
fn either_sign(x: &Ball) -> Ball {
    match x.signum() {
        Ok(side @ (-1 | 1)) => Ball::exact(side.into()),
        _ => Ball::exact(0.0).widened(0.0),
    }
}
