//! What the twin can read a number from.

use super::{Mode, Num, Real};
use crate::{Bounded, Float};

/// An argument, or an element of one, that stands for a `T`: an exact `T`, a `Bounded<T>`, or a
/// number that the twin or its caller has made.
pub trait Operand<M: Mode, T: Float>: Copy {
    /// The number that it stands for.
    fn lift(self, mode: &M) -> Num<M, T>;

    /// The elements as plain floats, if their type makes them exact.
    #[inline]
    fn as_exact(_elements: &[Self]) -> Option<&[T]> {
        None
    }
}

impl<M: Mode, T: Float> Operand<M, T> for T {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn lift(self, mode: &M) -> Num<M, T> {
        Num { value: self, track: mode.exact(self) }
    }

    #[inline]
    fn as_exact(elements: &[T]) -> Option<&[T]> {
        Some(elements)
    }
}

impl<M: Mode, T: Float> Operand<M, T> for Bounded<T> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn lift(self, mode: &M) -> Num<M, T> {
        Num { value: self.value(), track: mode.uncertain(self.value(), self.abs_error().widen()) }
    }
}

impl<M: Mode, T: Float> Operand<M, T> for Num<M, T> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn lift(self, _: &M) -> Self {
        self
    }
}

/// A primitive integer type.
pub trait Integer: Copy {
    /// `self as T`, and the integer minus that float, rounded.
    fn rounded<T: Float>(self) -> (T, f64);

    /// The integer itself.
    fn real(self) -> Real;

    /// `value as Self`.
    fn of_float(value: f64) -> Self;

    /// The value nearest to the integer of this sign and magnitude.
    fn saturating(is_negative: bool, magnitude: u128) -> Self;
}

macro_rules! integers {
    ($($integer:ty)*) => {$(
        impl Integer for $integer {
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn rounded<T: Float>(self) -> (T, f64) {
                let value = T::pick(self as f32, self as f64);
                let magnitude = self.abs_diff(0) as u128;
                let fits = magnitude <= 1 << T::PRECISION;
                (value, if fits { 0.0 } else { residual(magnitude, value.widen()) })
            }

            #[inline]
            fn real(self) -> Real {
                Real::Integer(self.lt(&0), self.abs_diff(0) as u128)
            }

            #[inline(always)]
            fn of_float(value: f64) -> Self {
                value as Self
            }

            fn saturating(is_negative: bool, magnitude: u128) -> Self {
                match is_negative {
                    true => 0i128.saturating_sub_unsigned(magnitude).try_into().unwrap_or(Self::MIN),
                    false => magnitude.try_into().unwrap_or(Self::MAX),
                }
            }
        }
    )*};
}

integers!(u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize);

/// The integer of this magnitude minus `value`, which is that integer rounded.
#[cold]
fn residual(magnitude: u128, value: f64) -> f64 {
    // Halving keeps 2^128 in range, and the wrapped difference is small.
    let rounded = ((value.abs() / 2.0) as u128).wrapping_mul(2);
    magnitude.wrapping_sub(rounded) as i128 as f64 * value.signum()
}
