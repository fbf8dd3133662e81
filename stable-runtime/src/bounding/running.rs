//! The running error bound: one unsigned error beside each value.

use super::rules::rounding;
use super::{Arithmetic, Term};
use crate::Float;

/// The arithmetic of `bounded`. Its estimate is the error.
#[derive(Clone, Copy)]
pub struct Running;

/// With a′ and b′ exact, |a′b′ − ab| ≤ |a| |b′ − b| + |b′| |a′ − a|. This adds that to `rest`.
#[cfg_attr(not(debug_assertions), inline(always))]
fn product_spread<T: Float>(a: &Term<Running, T>, b: &Term<Running, T>, rest: f64) -> f64 {
    let (x, y) = (a.value.widen().abs(), b.value.widen().abs());
    let (rest, y) =
        if b.given { (rest, y) } else { (x * b.estimate + rest, y + b.reach(b.estimate)) };
    if a.given { rest } else { y * a.estimate + rest }
}

impl Arithmetic for Running {
    type Estimate = f64;
    const KERNELS: bool = true;

    #[inline]
    fn within(error: f64) -> f64 {
        error
    }

    #[inline]
    fn error<T: Float>(error: f64) -> f64 {
        error
    }

    #[inline]
    fn negated(error: f64) -> f64 {
        error
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn shifted<S: Float, T: Float>(error: f64, offset: f64) -> f64 {
        super::rules::rescaled::<S, T>(error) + offset.abs() / T::UNIT
    }

    /// A sum that underflows is exact. The left operand's error comes last, as that is where a loop
    /// accumulates: its chain of dependent additions is then no longer than the values' own.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn sum<T: Float>(&self, [a, b]: [Term<Self, T>; 2], value: T) -> f64 {
        a.estimate + (b.estimate + value.widen().abs())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn product<T: Float>(&self, [a, b]: [Term<Self, T>; 2], value: T) -> f64 {
        product_spread(&a, &b, rounding::<T>(value.widen()))
    }

    /// |a′/b′ − a/b| ≤ (|a′ − a| + |a/b| |b′ − b|) / |b′|.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn quotient<T: Float>(&self, [a, b]: [Term<Self, T>; 2], value: T) -> f64 {
        let (own, divisor) = (rounding::<T>(value.widen()), b.value.widen().abs());
        if b.given {
            return if a.given { own } else { a.estimate / divisor + own };
        }
        let inverse = b.inverse_of_least();
        // `own` is also |a/b|, but for a rounding that only `f32` makes large enough to count.
        let size = if T::UNIT > f64::EPSILON { own * (1.0 + T::UNIT) } else { own };
        let rest = size * (b.estimate * inverse) + own;
        if a.given { rest } else { a.estimate * inverse + rest }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn fused<T: Float>(&self, [a, b, c]: [Term<Self, T>; 3], value: T) -> f64 {
        c.estimate + product_spread(&a, &b, rounding::<T>(value.widen()))
    }

    #[inline]
    fn root<T: Float>(&self, _: Term<Self, T>, _: T) -> Option<f64> {
        None
    }
}
