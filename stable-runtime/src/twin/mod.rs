//! The interface of the twin: the copy of a function that the macro writes once, generic over a
//! [`Mode`].
//!
//! ```text
//! fn twin<M: Mode>(cx: &Context<M>, x: Num<M, f64>, ys: &[impl Operand<M, f64>]) -> Num<M, f64> {
//!     let mut sum = cx.constant(0, 0.1f64, -5.551115123125783e-18, Real::Decimal("0.1"));
//!     for y in ys {
//!         if cx.lt(x, cx.exact(1f64)) {
//!             sum = cx.add(2, sum, cx.mul(1, x, cx.lift(*y)));
//!         }
//!     }
//!     sum
//! }
//!
//! let cx = &Context::bounded();
//! cx.finish(twin(cx, cx.lift(x), ys))
//! ```
//!
//! An optimised build inlines every operation, so that what is known of exact inputs and constants
//! folds away. A debug build inlines none, so that a crate compiles each of them only once.

mod decide;
mod foreign;
mod mode;
mod op;
mod operand;

pub(crate) use crate::primitive::Unary;
pub use mode::{Mode, Num};
pub use op::{Binary, Real, Site};
pub use operand::{Integer, Operand};

use crate::{Bounded, Float};
use core::cell::Cell;

/// One run of a twin.
pub struct Context<M> {
    pub(crate) mode: M,
    /// Whether exact arithmetic might have taken another path.
    pub(crate) diverged: Cell<bool>,
}

macro_rules! binary {
    ($($method:ident $op:ident)*) => {$(
        #[doc = concat!("[`Binary::", stringify!($op), "`].")]
        #[cfg_attr(not(debug_assertions), inline(always))]
        pub fn $method<T: Float>(&self, site: Site, a: Num<M, T>, b: Num<M, T>) -> Num<M, T> {
            self.binary(site, Binary::$op, a, b)
        }
    )*};
}

impl<M: Mode> Context<M> {
    /// Starts a run.
    #[inline]
    pub fn new(mode: M) -> Self {
        Self { mode, diverged: Cell::new(false) }
    }

    /// Reads an argument or one of its elements.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn lift<T: Float>(&self, operand: impl Operand<M, T>) -> Num<M, T> {
        operand.lift(&self.mode)
    }

    /// A float that means itself: an exact literal, a user's `const`, an infinity.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn exact<T: Float>(&self, value: T) -> Num<M, T> {
        Num { value, track: self.mode.exact(value) }
    }

    /// A constant that the program holds as `value`. `residual` is `real` − `value`, within
    /// 2^-52 of itself plus 2^-1074, and zero only if `value` is exact.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn constant<T: Float>(&self, site: Site, value: T, residual: f64, real: Real) -> Num<M, T> {
        if residual == 0.0 {
            return self.exact(value);
        }
        Num { value, track: self.mode.constant(site, value, residual, real) }
    }

    /// A constant of a generic function: its value and residual in each format.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn generic<T: Float>(
        &self,
        site: Site,
        single: (f32, f64),
        double: (f64, f64),
        real: Real,
    ) -> Num<M, T> {
        let residual = if T::PRECISION == f32::MANTISSA_DIGITS { single.1 } else { double.1 };
        self.constant(site, T::pick(single.0, double.0), residual, real)
    }

    /// `integer as T`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn integer<T: Float>(&self, site: Site, integer: impl Integer) -> Num<M, T> {
        let (value, residual) = integer.rounded();
        self.constant(site, value, residual, integer.real())
    }

    /// `a as T`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn convert<S: Float, T: Float>(&self, site: Site, a: Num<M, S>) -> Num<M, T> {
        let value = T::nearest(a.value.widen());
        Num { value, track: self.mode.convert(site, a, value) }
    }

    /// `op` of `a`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn unary<T: Float>(&self, site: Site, op: Unary, a: Num<M, T>) -> Num<M, T> {
        let value = a.value.unary(op);
        Num { value, track: self.mode.unary(site, op, a, value) }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn binary<T: Float>(&self, site: Site, op: Binary, a: Num<M, T>, b: Num<M, T>) -> Num<M, T> {
        let value = a.value.binary(op, b.value);
        Num { value, track: self.mode.binary(site, op, [a, b], value) }
    }

    binary! {
        add Add  sub Sub  mul Mul  div Div  rem Rem  rem_euclid RemEuclid
        min Min  max Max  copysign Copysign  hypot Hypot  atan2 Atan2  powf Powf
    }

    /// `a.powi(n)`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn powi<T: Float>(&self, site: Site, a: Num<M, T>, n: i32) -> Num<M, T> {
        let value = a.value.power(n);
        Num { value, track: self.mode.powi(site, a, n, value) }
    }

    /// `a * a`, which unlike a product is known not to be negative.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn square<T: Float>(&self, site: Site, a: Num<M, T>) -> Num<M, T> {
        let value = a.value * a.value;
        Num { value, track: self.mode.square(site, a, value) }
    }

    /// `a.mul_add(b, c)`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn mul_add<T: Float>(
        &self,
        site: Site,
        a: Num<M, T>,
        b: Num<M, T>,
        c: Num<M, T>,
    ) -> Num<M, T> {
        let value = a.value.fused(b.value, c.value);
        Num { value, track: self.mode.mul_add(site, [a, b, c], value) }
    }

    /// `a.clamp(low, high)`, which the mode sees as a maximum and then a minimum.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn clamp<T: Float>(
        &self,
        site: Site,
        a: Num<M, T>,
        low: Num<M, T>,
        high: Num<M, T>,
    ) -> Num<M, T> {
        let value = match self.mode.order(low, high) {
            // Only their floats can be out of order.
            Some(order) if order.is_le() => {
                a.value.binary(Binary::Max, low.value).binary(Binary::Min, high.value)
            }
            _ => a.value.clamped(low.value, high.value),
        };
        // The exact limits might be out of order, where `clamp` is undefined.
        self.require(self.le(low, high));
        Num {
            value,
            track: self.mode.binary(site, Binary::Min, [self.max(site, a, low), high], value),
        }
    }

    /// `a`, about to be written to an element of a sequence. The optimiser cannot see that nothing
    /// reads part of a track in memory, so this drops the parts that only sharpen edge cases.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn stored<T: Float>(&self, a: Num<M, T>) -> Num<M, T> {
        Num { value: a.value, track: self.mode.stored(a.track) }
    }

    /// A result with its bound. Call it only after the twin has returned.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn finish<T: Float>(&self, a: Num<M, T>) -> Bounded<T> {
        match self.mode.refined(a) {
            Some(result) if !self.diverged.get() => return result,
            Some(result) => return Bounded::enclosing(result.value(), f64::INFINITY),
            None => {}
        }
        let (error, scale) = self.mode.factored_radius(a);
        // An infinite scale leaves no bound even for an error of zero: their product is NaN.
        let scale = if self.diverged.get() { f64::INFINITY } else { scale };
        Bounded::enclosing_product(a.value, error, scale)
    }
}
