//! What a way of running the twin must supply.

use super::{Binary, Real, Site, Unary};
use crate::{Bounded, Float};
use core::cmp::Ordering;

/// A way of running the twin. [`Context`](super::Context) computes each value; the mode computes
/// what travels beside it. Each method gets the operands and the rounded result `value`.
pub trait Mode: Sized {
    /// What travels beside each value.
    type Track: Copy;

    /// Whether a catalogue call on exact inputs may run a vectorised kernel, and hand its result
    /// to [`Mode::uncertain`], rather than go through the mode one operation at a time.
    const KERNELS: bool = false;

    /// Whether any proved bound will do for a value, however that is found.
    const ENCLOSES: bool = false;

    /// A float that means itself.
    fn exact<T: Float>(&self, value: T) -> Self::Track;

    /// A float within `error` of the real number meant.
    fn uncertain<T: Float>(&self, value: T, error: f64) -> Self::Track;

    /// A rounded constant; see [`Context::constant`](super::Context::constant).
    fn constant<T: Float>(&self, site: Site, value: T, residual: f64, real: Real) -> Self::Track;

    /// `op` of `a`.
    fn unary<T: Float>(&self, site: Site, op: Unary, a: Num<Self, T>, value: T) -> Self::Track;

    /// `a.powi(n)`.
    fn powi<T: Float>(&self, site: Site, a: Num<Self, T>, n: i32, value: T) -> Self::Track;

    /// `a * a`.
    fn square<T: Float>(&self, site: Site, a: Num<Self, T>, value: T) -> Self::Track;

    /// `op` of `a` and `b`.
    fn binary<T: Float>(
        &self,
        site: Site,
        op: Binary,
        operands: [Num<Self, T>; 2],
        value: T,
    ) -> Self::Track;

    /// `a * b + c`, rounded once.
    fn mul_add<T: Float>(&self, site: Site, operands: [Num<Self, T>; 3], value: T) -> Self::Track;

    /// `a` in another format.
    fn convert<S: Float, T: Float>(&self, site: Site, a: Num<Self, S>, value: T) -> Self::Track;

    /// A bound on |exact − value| if no comparison was flipped; +∞ or NaN if there is none.
    fn radius<T: Float>(&self, a: Num<Self, T>) -> f64;

    /// Whether the value is known to be exact. It may know more than [`Mode::radius`], at a cost.
    #[inline]
    fn is_exact<T: Float>(&self, a: Num<Self, T>) -> bool {
        self.radius(a) == 0.0
    }

    /// [`Mode::radius`] as a product of two factors, the second at least 2^-53.
    #[inline]
    fn factored_radius<T: Float>(&self, a: Num<Self, T>) -> (f64, f64) {
        (self.radius(a), 1.0)
    }

    /// A maker of copies of this run, if it can be copied. Each may lift two operands and do one
    /// operation, whose result joins this run once it is [stored](Mode::stored). The copies share
    /// no memory, so a loop over them can be vectorised.
    #[inline]
    fn copies(&self) -> Option<impl Fn() -> Self + Copy> {
        None::<fn() -> Self>
    }

    /// See [`Context::stored`](super::Context::stored).
    #[inline]
    fn stored(&self, track: Self::Track) -> Self::Track {
        track
    }

    /// How the exact numbers compare. A mode that answers this and the next three questions leads
    /// the twin along the branches of real arithmetic, rather than the function's own.
    #[inline(always)]
    fn order<T: Float>(&self, _a: Num<Self, T>, _b: Num<Self, T>) -> Option<Ordering> {
        None
    }

    /// Whether the exact number is known to exist, though there is no radius.
    #[inline(always)]
    fn is_real<T: Float>(&self, _a: Num<Self, T>) -> bool {
        false
    }

    /// Whether the exact number's whole part is negative, and its magnitude up to `u128::MAX`.
    #[inline(always)]
    fn truncated<T: Float>(&self, _a: Num<Self, T>) -> Option<(bool, u128)> {
        None
    }

    /// A result to give in place of the function's own.
    #[inline(always)]
    fn refined<T: Float>(&self, _a: Num<Self, T>) -> Option<Bounded<T>> {
        None
    }
}

/// A float of the twin: the value that the function itself computes, and the mode's track.
pub struct Num<M: Mode, T> {
    pub(crate) value: T,
    pub(crate) track: M::Track,
}

impl<M: Mode, T: Float> Num<M, T> {
    /// The computed value, for a message. Nothing that reaches the result may depend on it.
    #[inline]
    pub fn value(self) -> T {
        self.value
    }
}

impl<M: Mode, T: Copy> Copy for Num<M, T> {}

impl<M: Mode, T: Copy> Clone for Num<M, T> {
    #[inline]
    fn clone(&self) -> Self {
        *self
    }
}
