//! The error of each primitive other than + − × ÷, from its operands' errors and its rounded
//! result. Every estimate shares these rules.

mod jumps;
mod pairs;
mod reference;
mod smooth;
mod special;

pub(super) use jumps::{copysign, fract, remainder, staircase};
pub(super) use pairs::{atan2, hypot, powf};
pub(super) use smooth::smooth;
pub(super) use special::special;

use super::limits::Limits;
use crate::float::{Float, binade, scaled};

/// A computed operand, and where the exact one may be.
#[derive(Clone, Copy)]
pub(super) struct Ball {
    pub(super) value: f64,
    /// For first-order terms, so that the allowance in the radius is not compounded at each step.
    pub(super) error: f64,
    /// What turns an error into a radius.
    pub(super) scale: f64,
    pub(super) limits: Limits,
    /// The operand is exact whatever the arguments.
    pub(super) given: bool,
}

impl Ball {
    /// A bound on |exact − value|, which is zero only if the error is.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn radius(self) -> f64 {
        if self.given { 0.0 } else { scaled(self.error, self.scale) }
    }

    /// Whether the radius is below the [`narrow`] share of `room`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn is_narrow<T: Float>(self, room: f64) -> bool {
        self.error * (self.scale / narrow::<T>()) < room
    }

    /// Whether there is a bound.
    #[inline]
    pub(super) fn is_known(self) -> bool {
        self.radius() < f64::INFINITY
    }

    /// Floats that enclose the exact operand, which must be known.
    fn ends(self) -> (f64, f64) {
        if self.radius() == 0.0 {
            return (self.value, self.value);
        }
        let (low, high) = self.limits.ends();
        let (below, above) = (self.value - self.radius(), self.value + self.radius());
        (below.next_down().max(low), above.next_up().min(high))
    }
}

/// The larger of the two, in one instruction; `b` if either is NaN.
#[inline]
pub(super) fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// The smaller of the two, in one instruction; `b` if either is NaN.
#[inline]
fn smaller(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// The error of a correctly rounded `value`. It is never subnormal, so beside it an underflow in
/// the last product of an error term is no worse than a rounding.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn rounding<T: Float>(value: f64) -> f64 {
    larger(T::NORMAL, value.abs())
}

/// An error of an `S` as an error of a `T`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn rescaled<S: Float, T: Float>(error: f64) -> f64 {
    let moved = error * (S::UNIT / T::UNIT);
    if S::UNIT < T::UNIT && error != 0.0 { moved + f64::MIN_POSITIVE } else { moved }
}

/// A relative error that no elementary function of the accuracy table reaches.
#[cfg_attr(not(debug_assertions), inline(always))]
fn slack<T: Float>() -> f64 {
    32.0 * T::UNIT
}

/// The error of a `value` within `ulps` of the true result, which may lie in the next binade.
#[cfg_attr(not(debug_assertions), inline(always))]
fn library<T: Float>(ulps: f64, value: f64) -> f64 {
    library_after::<T>(-0.0, ulps, value)
}

/// `spread` plus [`library`], in the order that leaves least to do once `value` has arrived.
#[cfg_attr(not(debug_assertions), inline(always))]
fn library_after<T: Float>(spread: f64, ulps: f64, value: f64) -> f64 {
    // A power of two passes through `binade`, and often it is the whole factor.
    let (factor, power) = (2.0 * ulps, binade(2.0 * ulps));
    let size = binade(value * (power * (1.0 + slack::<T>())));
    (spread + factor * T::NORMAL) + size * (factor / power)
}

/// About √u. Within this share of the distance to a singularity, first order suffices.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn narrow<T: Float>() -> f64 {
    1.0 / (1u32 << (T::PRECISION / 2)) as f64
}

/// The error of `value` as an approximation of a number within `error` of the `f64` `reference`.
#[inline]
fn distance<T: Float>(value: f64, (reference, error): (f64, f64)) -> f64 {
    let total = (reference - value).abs() / T::UNIT + rescaled::<f64, T>(error);
    smaller(total, f64::INFINITY)
}
