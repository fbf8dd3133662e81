//! Where a float decides something discrete. Unless the mode knows the answer of exact arithmetic,
//! each is the one that the function itself gets; if the two might differ, the run is marked and
//! its bounds become infinite. So they do where an integer wraps.

use super::{Context, Integer, Mode, Num, Unary};
use crate::Float;
use crate::math::Math;
use core::cmp::Ordering;

macro_rules! comparisons {
    ($($method:ident $operator:tt)*) => {$(
        #[doc = concat!("`a ", stringify!($operator), " b`.")]
        #[cfg_attr(not(debug_assertions), inline(always))]
        pub fn $method<T: Float>(&self, a: Num<M, T>, b: Num<M, T>) -> bool {
            if let Some(order) = self.mode.order(a, b) {
                return order $operator Ordering::Equal;
            }
            self.require_order(a, b);
            a.value $operator b.value
        }
    )*};
}

impl<M: Mode> Context<M> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn require(&self, certain: bool) {
        if !certain {
            self.diverged.set(true);
        }
    }

    /// Rounding is monotone, so a strict order between the rounded gap and the rounded sum of the
    /// radii holds between the unrounded ones too.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn require_order<T: Float>(&self, a: Num<M, T>, b: Num<M, T>) {
        let reach = self.mode.radius(a) + self.mode.radius(b);
        let apart = (a.value.widen() - b.value.widen()).abs() > reach;
        self.require(apart || (self.mode.is_exact(a) && self.mode.is_exact(b)));
    }

    comparisons!(lt < le <= gt > ge >= eq == ne !=);

    /// The plain value, where the exact one need only be a real number for the answer to agree.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn classify<T: Float>(&self, a: Num<M, T>) -> f64 {
        let has_radius = self.mode.radius(a) < f64::INFINITY;
        if !has_radius && self.mode.is_real(a) {
            return 0.0;
        }
        self.require(has_radius);
        a.value.widen()
    }

    /// `a.is_nan()`.
    #[inline]
    pub fn is_nan<T: Float>(&self, a: Num<M, T>) -> bool {
        self.classify(a).is_nan()
    }

    /// `a.is_finite()`.
    #[inline]
    pub fn is_finite<T: Float>(&self, a: Num<M, T>) -> bool {
        self.classify(a).is_finite()
    }

    /// `a.is_sign_negative()`.
    #[inline]
    pub fn is_sign_negative<T: Float>(&self, a: Num<M, T>) -> bool {
        let (zero, is_negative) = (self.exact(T::ZERO), a.value.widen().is_sign_negative());
        match self.mode.order(a, zero) {
            Some(Ordering::Equal) => return is_negative && a.value == T::ZERO,
            Some(order) => return order.is_lt(),
            None => self.require_order(a, zero),
        }
        is_negative
    }

    /// The value of `a`, for code that knows nothing of its error, and so needs it to have none.
    #[inline]
    pub fn plain<T: Float>(&self, a: Num<M, T>) -> T {
        self.require(self.mode.is_exact(a));
        a.value
    }

    /// Sorts by the sign of `order`.
    pub fn sort<E>(&self, items: &mut [E], mut order: impl FnMut(&E, &E) -> i8) {
        #[cfg(feature = "alloc")]
        items.sort_by(|a, b| order(a, b).cmp(&0));
        #[cfg(not(feature = "alloc"))]
        for last in 1..items.len() {
            let at = items[..last].partition_point(|item| order(&items[last], item) >= 0);
            items[at..=last].rotate_right(1);
        }
    }

    /// The result of integer arithmetic, which has wrapped unless it `fits`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn fitting<I>(&self, value: I, fits: bool) -> I {
        self.require(fits);
        value
    }

    /// The relative error that a run has before any float of its result is counted.
    #[inline]
    pub fn doubt(&self) -> f64 {
        if self.diverged.get() { f64::INFINITY } else { 0.0 }
    }

    /// The larger of `error` and a bound on the relative error of the result `a`.
    #[inline]
    pub fn worse<T: Float>(&self, error: f64, a: Num<M, T>) -> f64 {
        error.max(self.finish(a).rel_error().widen())
    }

    /// `a as I`.
    #[inline]
    pub fn truncating<T: Float, I: Integer>(&self, a: Num<M, T>) -> I {
        let (x, radius) = (a.value.widen(), self.mode.radius(a));
        let (low, high) = ((x - radius).next_down(), (x + radius).next_up());
        let is_certain =
            low.unary(Unary::Trunc) == high.unary(Unary::Trunc) || self.mode.is_exact(a);
        if !is_certain && let Some((is_negative, magnitude)) = self.mode.truncated(a) {
            return I::saturating(is_negative, magnitude);
        }
        self.require(is_certain);
        I::of_float(x)
    }

    /// A result without floats, unless a decision on the way to it was in doubt.
    #[inline(always)]
    pub fn certain<R>(&self, result: R) -> Option<R> {
        (!self.diverged.get()).then_some(result)
    }

    /// How an exact result compares with zero, if that is certain.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn sign<T: Float>(&self, a: Num<M, T>) -> Option<Ordering> {
        let value = a.value.widen();
        self.certain(match self.mode.order(a, self.exact(T::ZERO)) {
            Some(order) => order,
            None if value.abs() > self.mode.radius(a) => {
                if value > 0.0 {
                    Ordering::Greater
                } else {
                    Ordering::Less
                }
            }
            None => value.partial_cmp(&0.0).filter(|_| self.mode.is_exact(a))?,
        })
    }
}
