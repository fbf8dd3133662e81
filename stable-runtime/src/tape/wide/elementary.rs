//! The elementary functions from which the others follow.

use super::{Wide, scale};
use crate::math::Math;
use crate::twin::{Binary, Unary};
use core::f64::consts;

/// Past this, a multiple of ln 2 or π/2 is too coarse to subtract from an argument.
const LARGEST_REDUCED: f64 = (1u64 << 48) as f64;

impl Wide {
    pub const LN_2: Self =
        Self { high: 2.0 * consts::LN_2, low: 4.638_093_627_692_599e-17, exponent: -1 };
    pub(super) const HALF_PI: Self =
        Self { high: consts::FRAC_PI_2, low: 6.123_233_995_736_766e-17, exponent: 0 };

    /// first + first · ratio / divisor(1) + .., each term being the last times ratio / divisor(k).
    pub(super) fn series(first: Self, ratio: Self, divisor: fn(f64) -> f64) -> Self {
        let (mut sum, mut term, mut k) = (first, first, 1.0);
        loop {
            term = term * ratio / divisor(k).into();
            sum = sum + term;
            if term.is_special() || term.exponent < first.exponent - 110 || k > 60.0 {
                return sum;
            }
            k += 1.0;
        }
    }

    /// A huge argument counts as ±2^48, which keeps the result apart from 0 and ∞.
    pub fn exp(self) -> Self {
        if self.is_special() {
            return self.high.unary(Unary::Exp).into();
        }
        if self.narrow().abs() > LARGEST_REDUCED {
            return Self::from(LARGEST_REDUCED.copysign(self.high)).exp();
        }
        let doublings = (self.narrow() / consts::LN_2).unary(Unary::Round);
        let rest = self - Self::LN_2 * doublings.into();
        (rest.exp_m1() + Self::ONE).shifted(doublings as i64)
    }

    pub fn exp_m1(self) -> Self {
        if self.narrow().abs() < 0.75 {
            Self::series(self, self, |k| k + 1.0)
        } else {
            self.exp() - Self::ONE
        }
    }

    pub fn ln(self) -> Self {
        if self.is_special() || self.high < 0.0 {
            return self.high.unary(Unary::Ln).into();
        }
        let doublings = self.exponent + i64::from(self.high > consts::SQRT_2);
        (self.shifted(-doublings) - Self::ONE).ln_1p() + Self::LN_2 * (doublings as f64).into()
    }

    /// One Newton step doubles the digits of the `f64` result.
    pub fn ln_1p(self) -> Self {
        if self.narrow().abs() < 0.5 {
            let guess = Self::from(self.narrow().unary(Unary::Ln1p));
            let back = guess.exp_m1();
            guess + (self - back) / (back + Self::ONE)
        } else {
            (self + Self::ONE).ln()
        }
    }

    pub fn sin_cos(self) -> (Self, Self) {
        if self.narrow().abs() < LARGEST_REDUCED {
            let quarters = (self.narrow() / consts::FRAC_PI_2).unary(Unary::Round);
            let rest = self - Self::HALF_PI * quarters.into();
            let sin = Self::series(rest, -rest.square(), |k| 2.0 * k * (2.0 * k + 1.0));
            let cos = Self::series(Self::ONE, -rest.square(), |k| 2.0 * k * (2.0 * k - 1.0));
            return [(sin, cos), (cos, -sin), (-sin, -cos), (-cos, sin)]
                [(quarters as i64 & 3) as usize];
        }
        // The back end reduces each part exactly, and the angles add.
        let [(sin, cos), (low_sin, low_cos)] = [self.high, self.low].map(|part| {
            let angle = scale(part, self.exponent);
            (Self::from(angle.unary(Unary::Sin)), Self::from(angle.unary(Unary::Cos)))
        });
        (sin * low_cos + cos * low_sin, cos * low_cos - sin * low_sin)
    }

    /// Turning the point back by the `f64` result leaves an angle that equals its tangent.
    pub fn atan2(self, x: Self) -> Self {
        if !(self.is_finite() && x.is_finite()) || self.is_zero() && x.is_zero() {
            return self.high.binary(Binary::Atan2, x.high).into();
        }
        let shift = -Self::norm([self, x]).exponent;
        let guess = self.shifted(shift).narrow().binary(Binary::Atan2, x.shifted(shift).narrow());
        let (sin, cos) = Self::from(guess).sin_cos();
        Self::from(guess) + (self * cos - x * sin) / (x * cos + self * sin)
    }

    pub fn powf(self, power: Self) -> Self {
        let whole = power.narrow() as i32;
        if power == f64::from(whole).into() {
            return self.powi(whole);
        }
        if self.high < 0.0 && power.floor() == power {
            let half = power.shifted(-1);
            let magnitude = (-self).powf(power);
            return if half.floor() == half { magnitude } else { -magnitude };
        }
        let logarithm = self.ln() * power;
        // Near 1, the low part is all that tells the result from 1.
        if logarithm.exponent < -20 { logarithm.exp() } else { logarithm.exp().snapped() }
    }
}
