//! Where an exact value lies relative to −1, 0 and 1, whatever its error.
//!
//! Those are the edges of the primitives' domains. Knowing them keeps the bound finite for the root
//! of a sum of squares, or `acos` of a clamped cosine.

use crate::twin::{Binary, Unary};

/// A limit that says nothing.
const OPEN: i8 = 2;

/// `low` ≤ exact ≤ `high`. Each is −1, 0 or 1, or open: −2 for `low`, 2 for `high`.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    low: i8,
    high: i8,
}

impl Limits {
    pub(super) const NONE: Self = Self { low: -OPEN, high: OPEN };
    const NONNEGATIVE: Self = Self { low: 0, high: OPEN };
    const UNIT: Self = Self { low: -1, high: 1 };

    /// The limits of a number within `radius` of `value`.
    #[inline]
    pub(super) fn around(value: f64, radius: f64) -> Self {
        Self { low: lower(value, radius), high: -lower(-value, radius) }
    }

    /// The limits of a sum of two floats that rounds to `value`, which has its sign.
    #[inline]
    pub(super) fn of_rounded_sum(value: f64) -> Self {
        Self {
            low: if value >= 0.0 { 0 } else { -OPEN },
            high: if value <= 0.0 { 0 } else { OPEN },
        }
    }

    /// The limits that bear on the domain of `op`. Nothing need compute the others.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn for_domain(self, op: Unary) -> Self {
        match op {
            Unary::Asin | Unary::Acos => self,
            Unary::Sqrt | Unary::Acosh => Self { high: OPEN, ..self },
            _ => Self::NONE,
        }
    }

    /// The limits as floats.
    #[inline]
    pub(super) fn ends(self) -> (f64, f64) {
        (
            if self.low == -OPEN { f64::NEG_INFINITY } else { self.low.into() },
            if self.high == OPEN { f64::INFINITY } else { self.high.into() },
        )
    }

    #[inline]
    pub(super) fn negated(self) -> Self {
        Self { low: -self.high, high: -self.low }
    }

    #[inline]
    pub(super) fn plus(self, other: Self) -> Self {
        let low = |a: i8, b: i8| if a == -OPEN || b == -OPEN { -OPEN } else { (a + b).min(1) };
        Self { low: low(self.low, other.low), high: -low(-self.high, -other.high) }
    }

    #[inline]
    pub(super) fn times(self, other: Self) -> Self {
        let signed = self.over(other);
        if self.is_unit() && other.is_unit() { signed.within(Self::UNIT) } else { signed }
    }

    #[inline]
    pub(super) fn over(self, other: Self) -> Self {
        let alike = |a: Self, b: Self| (a.low >= 0 && b.low >= 0) || (a.high <= 0 && b.high <= 0);
        Self {
            low: if alike(self, other) { 0 } else { -OPEN },
            high: if alike(self, other.negated()) { 0 } else { OPEN },
        }
    }

    #[inline]
    pub(super) fn squared(self) -> Self {
        Self { low: 0, high: if self.is_unit() { 1 } else { OPEN } }
    }

    /// The limits of `op` of this number, where that is defined.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn unary(self, op: Unary) -> Self {
        match op {
            Unary::Abs => self.squared(),
            Unary::Sqrt => self.within(Self::NONNEGATIVE),
            // These increase, and keep −1, 0 and 1 in place.
            Unary::Cbrt | Unary::Floor | Unary::Ceil | Unary::Round | Unary::Trunc => self,
            Unary::Exp | Unary::Exp2 => {
                Self { low: (self.low >= 0).into(), high: if self.high <= 0 { 1 } else { OPEN } }
            }
            Unary::Sin | Unary::Cos | Unary::Tanh | Unary::Fract => Self::UNIT,
            Unary::Cosh => Self { low: 1, high: OPEN },
            Unary::Acos | Unary::Acosh => Self::NONNEGATIVE,
            _ => Self::NONE,
        }
    }

    /// The limits of `op` of the two, for the primitives other than + − × ÷.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn binary(self, op: Binary, other: Self) -> Self {
        match op {
            Binary::Min => Self { low: self.low.min(other.low), high: self.high.min(other.high) },
            Binary::Max => Self { low: self.low.max(other.low), high: self.high.max(other.high) },
            Binary::Hypot | Binary::RemEuclid => Self::NONNEGATIVE,
            Binary::Powf if self.low >= 0 => Self::NONNEGATIVE,
            _ => Self::NONE,
        }
    }

    #[inline]
    fn is_unit(self) -> bool {
        self.low >= -1 && self.high <= 1
    }

    #[inline]
    fn within(self, other: Self) -> Self {
        Self { low: self.low.max(other.low), high: self.high.min(other.high) }
    }
}

/// The largest limit that is certainly not above `value − radius`.
#[inline]
fn lower(value: f64, radius: f64) -> i8 {
    let clears = |edge: f64| if radius == 0.0 { value >= edge } else { value - edge > radius };
    i8::from(clears(-1.0)) + i8::from(clears(0.0)) + i8::from(clears(1.0)) - OPEN
}
