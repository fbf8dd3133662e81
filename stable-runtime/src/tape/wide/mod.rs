//! Numbers of about 32 digits that neither overflow nor underflow.

mod elementary;
mod special;

use crate::bounding::residual;
use crate::math::Math;
use crate::twin::Unary;
use core::cmp::Ordering;
use core::ops::{Add, Div, Mul, Neg, Sub};

/// (high + low) · 2^exponent, with 1 ≤ |high| < 2 and low below half an ulp of it. A zero, an
/// infinity or a NaN is held in `high` alone.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Wide {
    high: f64,
    low: f64,
    exponent: i64,
}

const BIAS: i64 = f64::MAX_EXP as i64 - 1;
const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
/// Exponents saturate here, so that adding two cannot overflow.
const EXPONENT_LIMIT: i64 = 1 << 60;

/// x · 2^power.
fn scale(x: f64, power: i64) -> f64 {
    let factor = |power: i64| f64::from_bits(((power + BIAS) as u64) << FRACTION_BITS);
    match power {
        0 => x,
        -2000..=2000 => x * factor(power / 2) * factor(power - power / 2),
        _ => scale(x, 2000 * power.signum()),
    }
}

/// The rounded sum and its error.
fn two_sum(a: f64, b: f64) -> (f64, f64) {
    (a + b, residual::of_sum(a, b, a + b))
}

impl Wide {
    pub const ZERO: Self = Self { high: 0.0, low: 0.0, exponent: 0 };
    pub const ONE: Self = Self { high: 1.0, low: 0.0, exponent: 0 };

    /// (a + b) · 2^exponent, for finite `a` and `b`.
    fn new(a: f64, b: f64, exponent: i64) -> Self {
        let (high, low) = two_sum(a, b);
        if high == 0.0 {
            return Self::ZERO;
        }
        let shift = (high.abs().to_bits() >> FRACTION_BITS) as i64 - BIAS;
        if shift == -BIAS {
            return Self::new(scale(high, 64), 0.0, exponent - 64);
        }
        let exponent = (exponent + shift).clamp(-EXPONENT_LIMIT, EXPONENT_LIMIT);
        Self { high: scale(high, -shift), low: scale(low, -shift), exponent }
    }

    /// The nearest `f64`.
    pub fn narrow(self) -> f64 {
        scale(self.high, self.exponent)
    }

    /// The first 53 bits.
    pub fn leading(self) -> Self {
        Self { low: 0.0, ..self }
    }

    /// The first 53 bits, if the rest may be the noise of a result that is really exact.
    pub fn snapped(self) -> Self {
        if self.low.abs() < 1e-30 { self.leading() } else { self }
    }

    pub fn is_zero(self) -> bool {
        self.high == 0.0
    }

    pub fn is_finite(self) -> bool {
        self.high.is_finite()
    }

    fn is_special(self) -> bool {
        self.high == 0.0 || !self.high.is_finite()
    }

    /// ±1, by the sign bit.
    pub fn signum(self) -> Self {
        self.high.signum().into()
    }

    pub fn abs(self) -> Self {
        if self.high.is_sign_negative() { -self } else { self }
    }

    /// self · 2^power.
    fn shifted(self, power: i64) -> Self {
        if self.is_special() { self } else { Self::new(self.high, self.low, self.exponent + power) }
    }

    pub fn recip(self) -> Self {
        Self::ONE / self
    }

    pub fn square(self) -> Self {
        self * self
    }

    pub fn sqrt(self) -> Self {
        if self.is_special() || self.high < 0.0 {
            return self.high.unary(Unary::Sqrt).into();
        }
        let odd = self.exponent & 1;
        let (high, low) = (scale(self.high, odd), scale(self.low, odd));
        let root = high.unary(Unary::Sqrt);
        Self::new(root, (root.fused(-root, high) + low) / (2.0 * root), self.exponent >> 1)
    }

    pub fn powi(self, power: i32) -> Self {
        let bits = power.unsigned_abs();
        let product =
            (0..u32::BITS - bits.leading_zeros()).rev().fold(Self::ONE, |product, bit| {
                if bits >> bit & 1 == 1 { product.square() * self } else { product.square() }
            });
        if power < 0 { product.recip() } else { product }
    }

    pub fn floor(self) -> Self {
        if self.is_special() || self.exponent > 2 * i64::from(f64::MANTISSA_DIGITS) {
            return self;
        }
        if self.exponent < -1 {
            return if self.high < 0.0 { -Self::ONE } else { Self::ZERO };
        }
        let high = self.narrow().unary(Unary::Floor);
        let low = if high == self.narrow() { scale(self.low, self.exponent) } else { 0.0 };
        Self::new(high, low.unary(Unary::Floor), 0)
    }

    /// The inner product.
    pub fn dot(left: &[Self], right: &[Self]) -> Self {
        left.iter().zip(right).fold(Self::ZERO, |sum, (&a, &b)| sum + a * b)
    }

    /// The Euclidean norm.
    pub fn norm(entries: impl IntoIterator<Item = Self>) -> Self {
        entries.into_iter().fold(Self::ZERO, |sum, entry| sum + entry.square()).sqrt()
    }
}

impl From<f64> for Wide {
    fn from(value: f64) -> Self {
        let special = Self { high: value, ..Self::ZERO };
        if special.is_special() { special } else { Self::new(value, 0.0, 0) }
    }
}

impl PartialOrd for Wide {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        if self == other { Some(Ordering::Equal) } else { (*self - *other).high.partial_cmp(&0.0) }
    }
}

impl Neg for Wide {
    type Output = Self;

    fn neg(self) -> Self {
        Self { high: -self.high, low: -self.low, ..self }
    }
}

impl Add for Wide {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        if self.is_special() || other.is_special() {
            return match (self.is_zero(), other.is_zero()) {
                (true, false) => other,
                (false, true) => self,
                _ => (self.high + other.high).into(),
            };
        }
        let (large, small) =
            if self.exponent < other.exponent { (other, self) } else { (self, other) };
        let shift = small.exponent - large.exponent;
        let (high, high_error) = two_sum(large.high, scale(small.high, shift));
        let (low, low_error) = two_sum(large.low, scale(small.low, shift));
        let (high, error) = two_sum(high, high_error + low);
        Self::new(high, error + low_error, large.exponent)
    }
}

impl Sub for Wide {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Wide {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let high = self.high * other.high;
        if self.is_special() || other.is_special() {
            return high.into();
        }
        let cross = self.high * other.low + self.low * other.high;
        Self::new(high, self.high.fused(other.high, -high) + cross, self.exponent + other.exponent)
    }
}

impl Div for Wide {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        let high = self.high / other.high;
        if self.is_special() || other.is_special() {
            return high.into();
        }
        let remainder = high.fused(-other.high, self.high) + (self.low - high * other.low);
        Self::new(high, remainder / other.high, self.exponent - other.exponent)
    }
}
