//! Pairs of floats that carry about 32 digits: a cheap stand-in for the exact value.
//!
//! Nothing here is rigorous. It only steers the search, and picks the inputs worth confirming.

use super::random::noise;
use crate::math::format::Format;
use crate::math::op::{Binary, Unary};
use crate::math::primitive::Primitive;
use std::f64::consts::LN_2;

/// The number `high + low`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Double {
    /// The nearest float.
    pub high: f64,
    /// The rest.
    pub low: f64,
}

impl Double {
    /// `value` itself.
    #[inline(always)]
    pub fn of(value: f64) -> Self {
        Self { high: value, low: 0.0 }
    }

    /// a + b, by Knuth's two-sum.
    #[inline(always)]
    pub fn sum(a: f64, b: f64) -> Self {
        let high = a + b;
        let part = high - a;
        Self { high, low: (a - (high - part)) + (b - part) }
    }

    /// `high` + `low`, where `low` is small; a `low` that is NaN is dropped.
    #[inline(always)]
    fn tidy(high: f64, low: f64) -> Self {
        let sum = high + low;
        if sum > f64::MIN && sum < f64::MAX {
            Self { high: sum, low: low - (sum - high) }
        } else {
            Self::of(high)
        }
    }

    /// `self` + `sign` · `other`.
    #[inline(always)]
    pub fn plus(self, sign: f64, other: Self) -> Self {
        let sum = Self::sum(self.high, sign * other.high);
        Self::tidy(sum.high, sum.low + (self.low + sign * other.low))
    }

    /// The product.
    #[inline(always)]
    pub fn times(self, other: Self) -> Self {
        let high = self.high * other.high;
        let cross = self.high * other.low + self.low * other.high;
        Self::tidy(high, self.high.mul_add(other.high, -high) + cross)
    }

    /// The quotient.
    #[inline(always)]
    pub fn over(self, other: Self) -> Self {
        let high = self.high / other.high;
        let rest = (-high).mul_add(other.high, self.high) + (self.low - high * other.low);
        Self::tidy(high, rest / other.high)
    }

    fn sqrt(self) -> Self {
        let high = self.high.sqrt();
        Self::tidy(high, ((-high).mul_add(high, self.high) + self.low) / (2.0 * high))
    }

    fn power(self, exponent: u32) -> Self {
        match exponent {
            0 => Self::of(1.0),
            1 => self,
            _ if exponent.is_multiple_of(2) => self.times(self).power(exponent / 2),
            _ => self.times(self.power(exponent - 1)),
        }
    }

    /// `op` of it, and the slope there.
    pub fn unary(self, op: Unary) -> (Self, f64) {
        let (facts, x) = (op.facts(), self.high);
        let y = facts.value.1(x);
        let slope = (facts.slope)(x, y);
        // Where a function is flat, its float is off by all that it has moved from ±1.
        let from_one = |one: f64, offset: f64| (one - y) + offset;
        let rounding = match op {
            Unary::Sqrt => return (self.sqrt(), slope),
            Unary::Recip => return (Self::of(1.0).over(self), slope),
            Unary::Asin | Unary::Acos | Unary::Acosh if slope.is_infinite() && self.low != 0.0 => {
                // Near ±1 each moves by the root of twice the distance.
                let inward = if op == Unary::Acosh { 1.0 } else { -x };
                let root = (2.0 * inward * self.low).sqrt();
                return (Self::sum(y, slope.signum() * inward * root), slope.signum() / root);
            }
            Unary::Sin | Unary::Cos | Unary::Tan if self.low.abs() > 0.1 => {
                return (Self::of(f64::NAN), slope);
            }
            _ if facts.rounding.result <= 1.0 => 0.0,
            Unary::Exp if x.abs() < 0.01 => from_one(1.0, x.exp_m1()),
            Unary::Exp2 if x.abs() < 0.01 => from_one(1.0, (x * LN_2).exp_m1()),
            Unary::ExpM1 if x < -5.0 => from_one(-1.0, slope),
            Unary::Cosh if x.abs() < 0.1 => from_one(1.0, slope * slope / (1.0 + y)),
            Unary::Sin | Unary::Cos if slope.abs() < 0.1 => {
                from_one(y.signum(), -slope * slope / (y.signum() + y))
            }
            Unary::Tanh if x.abs() > 3.0 => from_one(y.signum(), -slope / (y.signum() + y)),
            // Near zero these are x and a smaller term, which is the most that can be lost.
            Unary::ExpM1 | Unary::Ln1p if y == x => 0.5 * x * x,
            _ if y == x => 0.2 * x * x * x.clamp(-f64::EPSILON.sqrt(), f64::EPSILON.sqrt()),
            _ => made_up_rounding(y, x.to_bits()),
        };
        (Self::tidy(y, rounding + slope * self.low), slope)
    }

    /// `op` of it and `other`, other than `+`, `-`, `*` and `/`, and the slopes there.
    pub fn binary(self, op: Binary, other: Self) -> (Self, (f64, f64)) {
        let (a, b) = (self.high, other.high);
        let y = op.compute(Format::F64, a, b);
        let slopes = op.slopes(a, b, y);
        let rounding = match op {
            Binary::Min | Binary::Max => {
                let is_larger = a > b || (a == b && self.low > other.low);
                let first = b.is_nan() || (!a.is_nan() && is_larger == (op == Binary::Max));
                return if first { (self, (1.0, 0.0)) } else { (other, (0.0, 1.0)) };
            }
            Binary::Powf | Binary::Powi
                if b.abs() <= 64.0 && b.fract() == 0.0 && other.low == 0.0 =>
            {
                let power = self.power(b.abs() as u32);
                return (if b < 0.0 { Self::of(1.0).over(power) } else { power }, slopes);
            }
            Binary::Hypot => {
                let (large, small) = (a.abs().max(b.abs()), a.abs().min(b.abs()));
                (large - y) + small * (small / (large + y))
            }
            Binary::Powf if (y - 1.0).abs() < 0.01 => (1.0 - y) + (b * a.abs().ln()).exp_m1(),
            Binary::Powf | Binary::Powi | Binary::Atan2 => {
                made_up_rounding(y, a.to_bits() ^ b.to_bits().rotate_left(32))
            }
            _ => 0.0,
        };
        (Self::tidy(y, rounding + slopes.0 * self.low + slopes.1 * other.low), slopes)
    }
}

/// A likely rounding error for the result `y` of a platform function, the same for the same `key`.
/// A result with few bits is taken to be exact.
fn made_up_rounding(y: f64, key: u64) -> f64 {
    if y.to_bits().trailing_zeros() > 30 { 0.0 } else { y * noise(key) * (f64::EPSILON / 6.0) }
}
