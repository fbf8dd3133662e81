//! A value with a guaranteed bound on its error.

mod display;
#[cfg(feature = "serde")]
mod serialised;

use crate::float::{Float, binade, scaled};
use core::cmp::Ordering;

/// A computed value, and a bound on its distance from the exact one.
///
/// A companion's `bounded`, `tight` and `propagate` return it, and `propagate` takes it for
/// arguments that already carry error. Where nothing is known the bound is +∞; it is never NaN.
///
/// ```
/// # use stable_runtime::Bounded;
/// use std::cmp::Ordering;
///
/// let g = Bounded::with_abs_error(9.80665, 0.004);
/// assert_eq!(g.correct_digits(), 3);
/// assert_eq!(g.to_string(), "9.81 ± 7.4e-3");
/// assert_eq!(g.compare(9.8), Some(Ordering::Greater));
/// assert_eq!(g.compare(9.81), None);
/// ```
///
/// `==` compares the value and the bound; [`compare`](Self::compare) is about the exact numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Bounded<T> {
    value: T,
    abs_error: T,
}

impl<T: Float> Bounded<T> {
    /// `value` within `radius`, which is not negative. There is no bound if either is not finite.
    #[inline]
    pub(crate) fn enclosing(value: T, radius: f64) -> Self {
        // The product is NaN unless the value is finite, and `min` replaces a NaN.
        let radius = radius + 0.0 * value.widen().abs();
        Self { value, abs_error: T::at_least(radius.min(f64::INFINITY)) }
    }

    /// [`enclosing`](Self::enclosing) for the radius `error` times `scale`, which is at least 2^-53.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn enclosing_product(value: T, error: f64, scale: f64) -> Self {
        Self::enclosing(value, scaled(error, scale))
    }

    /// A float that is exactly the number meant.
    #[inline]
    pub fn exact(value: T) -> Self {
        Self::enclosing(value, 0.0)
    }

    /// The float nearest to the number meant, such as one parsed from decimal text.
    pub fn rounded(value: T) -> Self {
        let half_ulp = binade(value.widen()) * T::UNIT;
        Self::enclosing(value, half_ulp.max(T::ZERO.above().widen()))
    }

    /// A float within `error` of the number meant. A NaN `error` says that nothing is known.
    ///
    /// # Panics
    /// If `error` is negative.
    #[track_caller]
    pub fn with_abs_error(value: T, error: T) -> Self {
        Self::enclosing(value, magnitude(error))
    }

    /// A float within `error` · |`value`| of the number meant: 0.01 is one per cent of `value`.
    ///
    /// # Panics
    /// If `error` is negative.
    #[track_caller]
    pub fn with_rel_error(value: T, error: T) -> Self {
        let (size, error) = (value.widen().abs(), magnitude(error));
        let radius = size * error;
        Self::enclosing(value, if size == 0.0 || error == 0.0 { radius } else { radius.next_up() })
    }

    /// The computed value.
    #[inline]
    pub fn value(self) -> T {
        self.value
    }

    /// A bound on |value − exact|.
    #[inline]
    pub fn abs_error(self) -> T {
        self.abs_error
    }

    /// A bound on |value − exact| / |exact|: zero for an exact value, and otherwise +∞ if the exact
    /// one may be zero.
    pub fn rel_error(self) -> T {
        let (size, error) = (self.value.widen().abs(), self.abs_error.widen());
        if error == 0.0 {
            return T::ZERO;
        }
        let least = (size - error).next_down();
        T::at_least(if least > 0.0 { (error / least).next_up() } else { f64::INFINITY })
    }

    /// The ends `(low, high)` of an interval that holds the exact value, rounded outward.
    pub fn interval(self) -> (T, T) {
        let Self { value, abs_error } = self;
        if abs_error == T::ZERO {
            (value, value)
        } else if abs_error.widen() == f64::INFINITY {
            (-abs_error, abs_error)
        } else {
            (-(abs_error - value).above(), (value + abs_error).above())
        }
    }

    /// How many significant decimal digits are guaranteed: the largest d with
    /// [`rel_error`](Self::rel_error) below 10^-d. It stops at the 17 (`f32`: 9) that spell a float.
    pub fn correct_digits(self) -> u32 {
        let error = self.rel_error().widen();
        let supported = |digits: &u32| error * (10u64.pow(*digits) as f64) < 1.0;
        (1..=Self::ALL_DIGITS).take_while(supported).last().unwrap_or(0)
    }

    /// How the exact value compares with that of `other`, a `Bounded` or a plain float; `None` if
    /// the bounds leave it open.
    pub fn compare(self, other: impl Into<Self>) -> Option<Ordering> {
        let other = other.into();
        let reach = self.abs_error.widen() + other.abs_error.widen();
        // Rounding is monotone, so a strict order between rounded numbers held before rounding.
        let certain = reach == 0.0 || (self.value.widen() - other.value.widen()).abs() > reach;
        self.value.partial_cmp(&other.value).filter(|_| certain)
    }

    /// How the exact value compares with zero; `None` if the bound leaves it open.
    pub fn sign(self) -> Option<Ordering> {
        self.compare(T::ZERO)
    }

    /// The number of significant digits that tells any two floats apart.
    const ALL_DIGITS: u32 = T::PRECISION * 3 / 10 + 2;
}

impl<T: Float> From<T> for Bounded<T> {
    /// [`Bounded::exact`].
    #[inline]
    fn from(value: T) -> Self {
        Self::exact(value)
    }
}

#[track_caller]
fn magnitude<T: Float>(error: T) -> f64 {
    let is_negative = error < T::ZERO;
    assert!(!is_negative, "an error bound cannot be negative, but it is {error:?}");
    error.widen().abs()
}
