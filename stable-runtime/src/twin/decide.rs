//! Where a float decides something discrete. Each answer is the one that the function itself gets;
//! if exact arithmetic might answer otherwise, the run is marked and its bounds become infinite.

use super::{Context, Mode, Num, Unary};
use crate::Float;
use crate::math::Math;

macro_rules! comparisons {
    ($($method:ident $operator:tt)*) => {$(
        #[doc = concat!("`a ", stringify!($operator), " b`.")]
        #[cfg_attr(not(debug_assertions), inline(always))]
        pub fn $method<T: Float>(&self, a: Num<M, T>, b: Num<M, T>) -> bool {
            self.require_order(a, b);
            a.value $operator b.value
        }
    )*};
}

impl<M: Mode> Context<M> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn require(&self, certain: bool) {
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
        self.require(self.mode.radius(a) < f64::INFINITY);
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
        self.require_order(a, self.exact(T::ZERO));
        a.value.widen().is_sign_negative()
    }

    /// The plain value, to be cast to an integer: `cx.truncating(a) as usize`.
    #[inline]
    pub fn truncating<T: Float>(&self, a: Num<M, T>) -> T {
        let (x, radius) = (a.value.widen(), self.mode.radius(a));
        let (low, high) = ((x - radius).next_down(), (x + radius).next_up());
        self.require(low.unary(Unary::Trunc) == high.unary(Unary::Trunc) || self.mode.is_exact(a));
        a.value
    }
}
