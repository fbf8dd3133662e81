//! How near to zero a number made by + − × ÷ √ can be without being zero.
//!
//! No ball shows that 0.1 + 0.2 − 0.3 is zero, but one that lies within this gap does. Each number
//! is 2ᵃ 5ᵇ U / L for algebraic integers U and L, whose conjugates are at most u and l in size.
//! With k square roots U has degree at most 2ᵏ, and the product of its conjugates is a whole
//! number. So a U that is not zero is at least u^(1 − 2ᵏ): the bound of Burnikel, Funke, Mehlhorn,
//! Schirra and Schmitt.

use super::ball::log_sum;
use crate::math::op::{Binary, Unary};

const LOG2_5: f64 = std::f64::consts::LOG2_10 - 1.0;

/// The a, b, log₂ u and log₂ l of a number, and a bit for each square root that it involves.
#[derive(Clone, Copy, Debug, Default)]
pub struct Height {
    twos: f64,
    fives: f64,
    upper: f64,
    lower: f64,
    roots: u64,
}

impl Height {
    /// That of a finite float.
    pub fn of(value: f64) -> Self {
        let (biased, fraction) =
            ((value.to_bits() >> 52) & 0x7ff, value.to_bits() & ((1 << 52) - 1));
        let mut whole = fraction | u64::from(biased > 0) << 52;
        if whole == 0 {
            return Self::default();
        }
        let twos = (biased.max(1) + u64::from(whole.trailing_zeros())) as f64 - 1075.0;
        let mut fives = 0.0;
        whole >>= whole.trailing_zeros();
        while whole % 5 == 0 {
            (whole, fives) = (whole / 5, fives + 1.0);
        }
        Self { twos, fives, upper: (whole as f64).log2(), ..Self::default() }
    }

    /// That of a literal such as `2.5e-3`.
    pub fn of_decimal(text: &str) -> Option<Self> {
        let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let places = digits.split_once('.').map_or(0, |(_, fraction)| fraction.len());
        let tens = exponent.parse::<f64>().ok()? - places as f64;
        let upper = digits.replace('.', "").parse::<f64>().ok()?.max(1.0).log2();
        Some(Self { twos: tens, fives: tens, upper, ..Self::default() })
    }

    /// log₂ of a size that the number reaches unless it is zero, less a bit for our own rounding.
    pub fn gap(self) -> f64 {
        let degree = f64::from(self.roots.count_ones()).exp2();
        self.twos + self.fives * LOG2_5 - (degree - 1.0) * self.upper - self.lower - 1.0
    }

    /// That of a sum or a difference, which also covers either term alone.
    pub fn plus(self, other: Self) -> Self {
        let (twos, fives) = (self.twos.min(other.twos), self.fives.min(other.fives));
        let term =
            |a: Self, b: Self| a.twos - twos + (a.fives - fives) * LOG2_5 + a.upper + b.lower;
        let upper = log_sum(term(self, other), term(other, self));
        Self { twos, fives, upper, ..self.times(other) }
    }

    /// That of a product.
    pub fn times(self, other: Self) -> Self {
        Self {
            twos: self.twos + other.twos,
            fives: self.fives + other.fives,
            upper: self.upper + other.upper,
            lower: self.lower + other.lower,
            roots: self.roots | other.roots,
        }
    }

    fn power(self, exponent: f64) -> Self {
        let (upper, lower) =
            if exponent < 0.0 { (self.lower, self.upper) } else { (self.upper, self.lower) };
        let (twos, fives, size) = (self.twos * exponent, self.fives * exponent, exponent.abs());
        Self { twos, fives, upper: upper * size, lower: lower * size, ..self }
    }

    /// √(U / L) is √(U L) / L, once the odd factors of 2 and 5 are moved into U.
    fn root(self, count: &mut u32) -> Option<Self> {
        let (twos, fives) = ((self.twos / 2.0).floor(), (self.fives / 2.0).floor());
        let odd = self.twos - 2.0 * twos + (self.fives - 2.0 * fives) * LOG2_5;
        let roots = self.roots | 1u64.checked_shl(*count)?;
        *count += 1;
        Some(Self { twos, fives, upper: (odd + self.upper + self.lower) / 2.0, roots, ..self })
    }

    /// That of `op` of it, if that is algebraic. `count` numbers the square roots.
    pub fn unary(self, op: Unary, count: &mut u32) -> Option<Self> {
        match op {
            Unary::Neg | Unary::Abs | Unary::Convert => Some(self),
            Unary::Recip => Some(self.power(-1.0)),
            Unary::Sqrt => self.root(count),
            _ => None,
        }
    }

    /// The same for two operands, of which the second is about `value`.
    pub fn binary(self, op: Binary, other: Self, value: f64, count: &mut u32) -> Option<Self> {
        match op {
            Binary::Add | Binary::Sub | Binary::Min | Binary::Max => Some(self.plus(other)),
            Binary::Mul => Some(self.times(other)),
            Binary::Div => Some(self.times(other.power(-1.0))),
            Binary::Powi => Some(self.power(value.round())),
            Binary::Hypot => self.power(2.0).plus(other.power(2.0)).root(count),
            _ => None,
        }
    }
}
