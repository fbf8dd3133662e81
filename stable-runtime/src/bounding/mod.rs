//! The mode behind `bounded`, `propagate` and `tight`.
//! `docs/theory/bounds.md` derives its formulas.
//!
//! An *error* is an `f64` in units of the value's own u, so that it does not underflow where the
//! value does not. A *radius* is absolute. Errors are computed to nearest; [`Bounding::scale`]
//! makes up for that when one becomes a radius. An error of +∞ or NaN means that the exact value
//! may not exist, and every rule passes that on.

#[cfg(feature = "accurate")]
mod corrected;
mod dispatch;
mod exactness;
pub(crate) mod identity;
mod limits;
pub(crate) mod residual;
mod rules;
mod running;
mod tight;

#[cfg(feature = "accurate")]
pub(crate) use corrected::DoubleWord;

use crate::float::{Float, NORMAL_ERROR};
use crate::twin::{Binary, Context, Mode, Num, Real, Site, Unary};
use core::cell::Cell;
use core::marker::PhantomData;
use identity::{Identity, Named, Nameless};
use limits::Limits;
use rules::Ball;
use running::Running;
use tight::Tight;

/// How the error of + − × ÷ √ is estimated. Each operation gets its rounded result `value`.
pub trait Arithmetic: Copy {
    /// What is known of exact − value.
    type Estimate: Copy;
    /// See [`Mode::KERNELS`].
    const KERNELS: bool;

    /// An error of unknown sign.
    fn within(error: f64) -> Self::Estimate;
    /// A bound on |exact − value|.
    fn error<T: Float>(estimate: Self::Estimate) -> f64;
    /// The estimate for the negated number.
    fn negated(estimate: Self::Estimate) -> Self::Estimate;
    /// The estimate for a value of type `T` that is `offset` below the old one of type `S`.
    /// `offset` has been rounded once.
    fn shifted<S: Float, T: Float>(estimate: Self::Estimate, offset: f64) -> Self::Estimate;

    /// `a + b`.
    fn sum<T: Float>(&self, operands: [Term<Self, T>; 2], value: T) -> Self::Estimate;
    /// `a * b`.
    fn product<T: Float>(&self, operands: [Term<Self, T>; 2], value: T) -> Self::Estimate;
    /// `a / b`.
    fn quotient<T: Float>(&self, operands: [Term<Self, T>; 2], value: T) -> Self::Estimate;
    /// `a * b + c`, rounded once.
    fn fused<T: Float>(&self, operands: [Term<Self, T>; 3], value: T) -> Self::Estimate;
    /// √`a`, if there is a better estimate than the general rule's.
    fn root<T: Float>(&self, a: Term<Self, T>, value: T) -> Option<Self::Estimate>;
}

/// An operand of an [`Arithmetic`].
pub struct Term<A: Arithmetic, T> {
    value: T,
    estimate: A::Estimate,
    /// See [`Track::given`].
    given: bool,
    /// See [`Bounding::scale`].
    scale: f64,
}

impl<A: Arithmetic, T: Float> Term<A, T> {
    /// A radius for `error` that is never subnormal, for higher-order terms.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn reach(&self, error: f64) -> f64 {
        rules::larger(NORMAL_ERROR, error) * self.scale
    }

    /// A bound on 1 / |exact|. The usual case need not wait for the error before it divides.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn inverse(&self) -> f64 {
        let error = A::error::<T>(self.estimate);
        let inverse = (1.0 / self.value.widen()).abs() * (1.0 + 2.0 * rules::narrow::<T>());
        // The scale is below 4u for as long as the run has bounds at all.
        if error * inverse < rules::narrow::<T>() / (4.0 * T::UNIT) {
            return inverse;
        }
        core::hint::cold_path();
        self.inverse_of_least()
    }

    /// The same with no branch, so that a loop around it can be vectorised.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn inverse_of_least(&self) -> f64 {
        let least = self.value.widen().abs() - self.reach(A::error::<T>(self.estimate));
        1.0 / rules::larger(least, 0.0)
    }
}

/// What travels beside a value. The optimiser removes the parts that nothing reads.
pub struct Track<A: Arithmetic, I> {
    estimate: A::Estimate,
    /// The value is exact whatever the arguments. This folds to a constant, and removes terms.
    given: bool,
    /// The value is exact for these arguments, if it has a bound at all. Only decisions read it.
    unrounded: bool,
    limits: Limits,
    identity: I,
}

impl<A: Arithmetic, I: Identity> Copy for Track<A, I> {}

impl<A: Arithmetic, I: Identity> Clone for Track<A, I> {
    #[inline]
    fn clone(&self) -> Self {
        *self
    }
}

/// The mode that bounds each value's error, with `A` for the basic operations and `I` for cancellation.
pub struct Bounding<A, I> {
    arithmetic: A,
    /// How many numbers have been made.
    steps: Cell<i64>,
    identity: PhantomData<I>,
}

impl Context<Bounding<Running, Named>> {
    /// Starts a run of `bounded` or `propagate`.
    #[inline]
    pub fn bounded() -> Self {
        Self::new(Bounding::new(Running))
    }
}

impl Context<Bounding<Tight, Named>> {
    /// Starts a run of `tight`.
    #[inline]
    pub fn tight() -> Self {
        Self::new(Bounding::new(Tight::new()))
    }
}

impl<A: Arithmetic> Context<Bounding<A, Named>> {
    /// A fresh run with smaller numbers, for code that cannot hold a compensated sum.
    #[inline]
    pub fn uncompensated(self) -> Context<Bounding<A, Nameless>> {
        Context::new(Bounding::new(self.mode.arithmetic))
    }
}

impl<A: Arithmetic, I: Identity> Bounding<A, I> {
    #[inline]
    fn new(arithmetic: A) -> Self {
        Self { arithmetic, steps: Cell::new(0), identity: PhantomData }
    }

    /// Turns an error into a radius. A step loses at most a factor 1 + 2^-48 by rounding its own
    /// error, and (1 + 2^-48)^n ≤ 1 + 2^-47 n up to n = 2^48. One more step covers the product.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn scale<T: Float>(&self) -> f64 {
        let steps = self.steps.get().wrapping_add(1);
        let growth = 1.0 + steps as f64 / (1u64 << 47) as f64;
        if steps <= 1 << 48 { T::UNIT * growth } else { f64::INFINITY }
    }

    /// A new number that may have been rounded.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn step(&self, estimate: A::Estimate, limits: Limits) -> Track<A, I> {
        self.steps.set(self.steps.get().wrapping_add(1));
        let identity = I::new(self.steps.get());
        Track { estimate, given: false, unrounded: false, limits, identity }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn term<T: Float>(&self, a: Num<Self, T>) -> Term<A, T> {
        let Track { estimate, given, .. } = a.track;
        Term { value: a.value, estimate, given, scale: self.scale::<T>() }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn ball<T: Float>(&self, a: Num<Self, T>) -> Ball {
        let Track { estimate, limits, given, .. } = a.track;
        let (error, scale) = (A::error::<T>(estimate), self.scale::<T>());
        Ball { value: a.value.widen(), error, scale, limits, given }
    }

    /// The ball of an operand whose exactness decides a jump.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn sharp_ball<T: Float>(&self, a: Num<Self, T>) -> Ball {
        let ball = self.ball(a);
        if self.is_exact(a) { Ball { error: 0.0, ..ball } } else { ball }
    }
}

impl<A: Arithmetic, I: Identity> Mode for Bounding<A, I> {
    type Track = Track<A, I>;
    const KERNELS: bool = A::KERNELS;
    const ENCLOSES: bool = true;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn exact<T: Float>(&self, value: T) -> Track<A, I> {
        // Adding −0.0 folds away; adding +0.0 does not.
        let track = self.step(A::within(-0.0), Limits::around(value.widen(), 0.0));
        Track { given: true, unrounded: true, ..track }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn uncertain<T: Float>(&self, value: T, error: f64) -> Track<A, I> {
        let track = self.step(A::within(error / T::UNIT), Limits::around(value.widen(), error));
        Track { unrounded: error == 0.0, ..track }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn constant<T: Float>(&self, _: Site, value: T, residual: f64, _: Real) -> Track<A, I> {
        let slack = residual.abs() * (f64::EPSILON / T::UNIT) + 4.0 * f64::MIN_POSITIVE;
        let estimate = A::shifted::<T, T>(A::within(slack), residual);
        self.step(estimate, Limits::around(value.widen(), 2.0 * residual.abs()))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn unary<T: Float>(&self, _: Site, op: Unary, a: Num<Self, T>, value: T) -> Track<A, I> {
        self.track_unary(op, a, value)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn powi<T: Float>(&self, _: Site, a: Num<Self, T>, n: i32, value: T) -> Track<A, I> {
        self.restated(self.power(a, n), value)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn square<T: Float>(&self, _: Site, a: Num<Self, T>, value: T) -> Track<A, I> {
        Track { limits: a.track.limits.squared(), ..self.product(a, a, value) }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn binary<T: Float>(
        &self,
        _: Site,
        op: Binary,
        pair: [Num<Self, T>; 2],
        value: T,
    ) -> Track<A, I> {
        self.track_binary(op, pair, value)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn mul_add<T: Float>(&self, _: Site, [a, b, c]: [Num<Self, T>; 3], value: T) -> Track<A, I> {
        let estimate = self.arithmetic.fused([self.term(a), self.term(b), self.term(c)], value);
        self.step(estimate, a.track.limits.times(b.track.limits).plus(c.track.limits))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn convert<S: Float, T: Float>(&self, _: Site, a: Num<Self, S>, value: T) -> Track<A, I> {
        if a.track.given && S::PRECISION <= T::PRECISION {
            return a.track;
        }
        self.restated(a, value)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn radius<T: Float>(&self, a: Num<Self, T>) -> f64 {
        self.ball(a).radius()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn is_exact<T: Float>(&self, a: Num<Self, T>) -> bool {
        let error = A::error::<T>(a.track.estimate);
        error == 0.0 || (a.track.unrounded && error < f64::INFINITY)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn factored_radius<T: Float>(&self, a: Num<Self, T>) -> (f64, f64) {
        (A::error::<T>(a.track.estimate), self.scale::<T>())
    }

    /// No copy reads another's result, so their steps count once: two lifts and an operation.
    #[inline]
    fn copies(&self) -> Option<impl Fn() -> Self + Copy> {
        let (arithmetic, steps) = (self.arithmetic, self.steps.get());
        self.steps.set(steps.wrapping_add(3));
        Some(move || Self { steps: Cell::new(steps), ..Self::new(arithmetic) })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn stored(&self, track: Track<A, I>) -> Track<A, I> {
        let (limits, identity) = (Limits::NONE, I::new(0));
        Track { unrounded: track.given, limits, identity, ..track }
    }
}
