//! The special functions and their derivatives.

use super::Wide;
use crate::primitive::Special;

/// From here up, Stirling's series is as accurate as a wide number.
const STIRLING: f64 = 20.0;

impl Wide {
    /// The value of `op` and its derivative.
    pub fn special(self, op: Special) -> (Self, Self) {
        match op {
            Special::Erf => (self.signum() * self.abs().error_functions().0, self.bell()),
            Special::Erfc => {
                let (erf, erfc) = self.abs().error_functions();
                (if self.high < 0.0 { Self::ONE + erf } else { erfc }, -self.bell())
            }
            Special::Lgamma => self.log_gamma(),
            Special::Tgamma => {
                let (logarithm, digamma) = self.log_gamma();
                let half = self.floor().shifted(-1);
                let is_negative = self.high < 0.0 && half.floor() != half;
                let value = if is_negative { -logarithm.exp() } else { logarithm.exp() };
                // A factorial is a whole number, and noise must not move it across a jump.
                let is_factorial = self.floor() == self && self.narrow() <= 23.0;
                let value = if is_factorial { value.leading() } else { value };
                (value, value * digamma)
            }
        }
    }

    /// 2 exp(−x²) / √π.
    fn bell(self) -> Self {
        (-self.square()).exp() / Self::HALF_PI.shifted(-1).sqrt()
    }

    /// erf x and erfc x for x ≥ 0: by a series of positive terms, or by Laplace's continued fraction.
    fn error_functions(self) -> (Self, Self) {
        let x = self.narrow();
        if x < 2.0 {
            let erf = self.bell() * Self::series(self, self.square().shifted(1), |k| 2.0 * k + 1.0);
            return (erf, Self::ONE - erf);
        }
        let depth = 30 + (800.0 / (x * x)) as u32;
        let fraction =
            (1..=depth).rev().fold(self, |rest, k| self + Self::from(0.5 * f64::from(k)) / rest);
        let erfc = self.bell().shifted(-1) / fraction;
        (Self::ONE - erfc, erfc)
    }

    /// ln |Γ(x)| and its derivative ψ(x).
    fn log_gamma(self) -> (Self, Self) {
        let (pi, half) = (Self::HALF_PI.shifted(1), Self::from(0.5));
        if self.high < 0.0 {
            // Γ(x) Γ(1 − x) = π / sin πx.
            let (logarithm, digamma) = (Self::ONE - self).log_gamma();
            let (sin, cos) = (pi * (self - (self + half).floor())).sin_cos();
            return ((pi / sin.abs()).ln() - logarithm, digamma - pi * cos / sin);
        }
        // Γ(x) = Γ(x + 1) / x.
        let (mut z, mut product, mut digamma) = (self, Self::ONE, Self::ZERO);
        while z.narrow() < STIRLING {
            (z, product, digamma) = (z + Self::ONE, product * z, digamma - z.recip());
        }
        let mut logarithm = (z - half) * z.ln() - z + half * pi.shifted(1).ln() - product.ln();
        digamma = digamma + z.ln() - half / z;
        let (mut power, mut order) = (Self::ONE, 0.0);
        for (numerator, denominator) in Special::BERNOULLI {
            (power, order) = (power / z.square(), order + 2.0);
            let term = power * numerator.into() / (denominator * order).into();
            logarithm = logarithm + term * z / (order - 1.0).into();
            digamma = digamma - term;
        }
        let is_zero = self == Self::ONE || self == Self::from(2.0);
        (if is_zero { Self::ZERO } else { logarithm }, digamma)
    }
}
