//! A value with a guaranteed bound on its error.

use crate::Float;

/// A computed value, and a bound on its distance from the exact one.
#[derive(Clone, Copy, Debug)]
pub struct Bounded<T> {
    value: T,
    abs_error: T,
}

impl<T: Float> Bounded<T> {
    /// `value` within `radius`, which is not negative. There is no bound if either is not finite.
    #[inline]
    pub(crate) fn enclosing(value: T, radius: f64) -> Self {
        let known = value.widen().abs() < f64::INFINITY && radius < f64::INFINITY;
        Self { value, abs_error: T::at_least(if known { radius } else { f64::INFINITY }) }
    }

    /// The computed value.
    #[inline]
    pub fn value(self) -> T {
        self.value
    }

    /// A bound on |value − exact|: +∞ if there is none, and never NaN.
    #[inline]
    pub fn abs_error(self) -> T {
        self.abs_error
    }
}
