//! The math back end: the very functions that the user's own code calls.

use crate::twin::{Binary, Unary};
// Without std, this trait is how the user's code gets these methods too.
#[cfg(not(feature = "std"))]
#[allow(unused_imports, reason = "std's own methods win if a dependency links std")]
use num_traits::Float as _;

/// The value of each primitive.
pub(crate) trait Math: Sized {
    /// `op` of `self`.
    fn unary(self, op: Unary) -> Self;
    /// `powi`.
    fn power(self, n: i32) -> Self;
    /// `op` of `self` and `other`.
    fn binary(self, op: Binary, other: Self) -> Self;
    /// `self * factor + addend`, rounded once.
    fn fused(self, factor: Self, addend: Self) -> Self;
    /// `clamp`, with its panic.
    fn clamped(self, low: Self, high: Self) -> Self;
}

macro_rules! math {
    ($float:ident, $unary:ident) => {
        impl Math for $float {
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn unary(self, op: Unary) -> Self {
                op.$unary(self)
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn power(self, n: i32) -> Self {
                self.powi(n)
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn binary(self, op: Binary, other: Self) -> Self {
                match op {
                    Binary::Add => self + other,
                    Binary::Sub => self - other,
                    Binary::Mul => self * other,
                    Binary::Div => self / other,
                    Binary::Rem => self % other,
                    Binary::RemEuclid => {
                        let rest = self % other;
                        if rest < 0.0 { rest + other.abs() } else { rest }
                    }
                    Binary::Min => self.min(other),
                    Binary::Max => self.max(other),
                    Binary::Copysign => self.copysign(other),
                    Binary::Hypot => self.hypot(other),
                    Binary::Atan2 => self.atan2(other),
                    Binary::Powf => self.powf(other),
                }
            }

            #[inline]
            fn fused(self, factor: Self, addend: Self) -> Self {
                self.mul_add(factor, addend)
            }

            #[inline]
            fn clamped(self, low: Self, high: Self) -> Self {
                self.clamp(low, high)
            }
        }
    };
}

math!(f32, of_f32);
math!(f64, of_f64);
