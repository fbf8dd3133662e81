//! The float types, and what the crate needs to know of each.

use crate::math::Math;
use core::fmt::{Debug, Display, LowerExp};
use core::ops::{Add, Div, Mul, Neg, Rem, Sub};

/// `f32` or `f64`.
///
/// The companion of a generic function asks for this bound. It is sealed and has no methods, so it
/// can stand beside `num_traits::Float`.
#[expect(private_bounds, reason = "private methods cannot clash with another trait's")]
pub trait Float: Format + Math {}

impl Float for f32 {}
impl Float for f64 {}

/// A binary floating-point format.
pub(crate) trait Format:
    Copy
    + Default
    + PartialOrd
    + Debug
    + Display
    + LowerExp
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Rem<Output = Self>
    + Neg<Output = Self>
    + Send
    + Sync
    + 'static
{
    /// Bits in the significand.
    const PRECISION: u32;
    /// The unit roundoff u.
    const UNIT: f64 = 1.0 / (1u64 << Self::PRECISION) as f64;
    /// The smallest normal number. Rounding below it errs by at most u times it.
    const NORMAL: f64;
    const ZERO: Self;
    const ONE: Self;

    /// The same number.
    fn widen(self) -> f64;
    /// The nearest float.
    fn nearest(value: f64) -> Self;
    /// The next float toward +∞.
    fn above(self) -> Self;
    /// Whichever argument has this type.
    fn pick(single: f32, double: f64) -> Self;

    /// The least float that is not below `value`.
    #[inline]
    fn at_least(value: f64) -> Self {
        let nearest = Self::nearest(value);
        if nearest.widen() < value { nearest.above() } else { nearest }
    }
}

macro_rules! describe {
    ($float:ident, $pick:tt) => {
        impl Format for $float {
            const PRECISION: u32 = $float::MANTISSA_DIGITS;
            const NORMAL: f64 = $float::MIN_POSITIVE as f64;
            const ZERO: Self = 0.0;
            const ONE: Self = 1.0;

            #[inline(always)]
            fn widen(self) -> f64 {
                self.into()
            }

            #[inline(always)]
            fn nearest(value: f64) -> Self {
                value as Self
            }

            #[inline]
            fn above(self) -> Self {
                self.next_up()
            }

            #[inline(always)]
            fn pick(single: f32, double: f64) -> Self {
                (single, double).$pick
            }
        }
    };
}

describe!(f32, 0);
describe!(f64, 1);

/// From this error upward, in units of u, the radius is a normal `f64`.
pub(crate) const NORMAL_ERROR: f64 = f64::MIN_POSITIVE / f64::UNIT;

/// `error` times `scale`, made up for an underflow. It is zero only if the error is.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn scaled(error: f64, scale: f64) -> f64 {
    // No branch, so that a loop around it can be vectorised.
    let least = f64::from_bits(1);
    error * scale + if error < least { error } else { least }
}

/// The power of two at or below |`value`|, which is half an ulp in units of u. It is zero for a
/// subnormal `f64` and +∞ for a NaN.
#[inline]
pub(crate) fn binade(value: f64) -> f64 {
    f64::from_bits(value.to_bits() & f64::INFINITY.to_bits())
}
