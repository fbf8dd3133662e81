//! Sends each primitive to its rule, and keeps the rest of the track up to date.

use super::identity::Identity;
use super::limits::Limits;
use super::{Arithmetic, Bounding, Track, exactness, rules};
use crate::Float;
use crate::twin::{Binary, Mode, Num, Unary};

impl<A: Arithmetic, I: Identity> Bounding<A, I> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn track_unary<T: Float>(
        &self,
        op: Unary,
        a: Num<Self, T>,
        value: T,
    ) -> Track<A, I> {
        let limits = a.track.limits.unary(op);
        let y = value.widen();
        match op {
            Unary::Neg => Self::negative(a).track,
            Unary::Abs => self.magnitude(a, limits),
            Unary::Recip => self.quotient(self.given(T::ONE), a, value),
            Unary::Convert => self.restated(a, value),
            Unary::Sqrt => {
                let estimate = match self.arithmetic.root(self.term(a), value) {
                    Some(estimate) => estimate,
                    None => A::within(rules::smooth::<T>(op, self.ball(a), y)),
                };
                let unrounded = a.track.unrounded && exactness::undoes(value, value, a.value);
                Track { unrounded, ..self.step(estimate, limits) }
            }
            Unary::Signum => self.track_binary(Binary::Copysign, [self.given(T::ONE), a], value),
            Unary::Floor | Unary::Ceil | Unary::Round | Unary::Trunc => {
                self.unsigned(rules::staircase::<T>(op, self.sharp_ball(a), y), limits)
            }
            Unary::Special(op) => {
                self.step(A::within(rules::special::<T>(op, self.ball(a), y)), limits)
            }
            Unary::Fract => self.unsigned(rules::fract::<T>(self.sharp_ball(a)), limits),
            _ => self.step(A::within(rules::smooth::<T>(op, self.ball(a), y)), limits),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn track_binary<T: Float>(
        &self,
        op: Binary,
        [a, b]: [Num<Self, T>; 2],
        value: T,
    ) -> Track<A, I> {
        let y = value.widen();
        let error = match op {
            Binary::Add => return self.sum(a, b, value, false),
            Binary::Sub => return self.sum(a, Self::negative(b), value, true),
            Binary::Mul => return self.product(a, b, value),
            Binary::Div => return self.quotient(a, b, value),
            Binary::Min | Binary::Max => return self.extremum(op, a, b, value),
            Binary::Rem | Binary::RemEuclid => {
                rules::remainder::<T>(op, self.sharp_ball(a), self.sharp_ball(b), y)
            }
            Binary::Copysign => rules::copysign::<T>(self.ball(a), self.sharp_ball(b)),
            Binary::Hypot => rules::hypot::<T>(self.ball(a), self.ball(b), y),
            Binary::Atan2 => rules::atan2::<T>(self.sharp_ball(a), self.sharp_ball(b), y),
            Binary::Powf => rules::powf::<T>(self.ball(a), self.sharp_ball(b), y),
        };
        self.unsigned(error, a.track.limits.binary(op, b.track.limits))
    }

    /// The real number that `a` stands for, held as `value`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn restated<S: Float, T: Float>(&self, a: Num<Self, S>, value: T) -> Track<A, I> {
        let (old, new) = (a.value.widen(), value.widen());
        let offset = if old == new { 0.0 } else { old - new };
        let track = self.step(A::shifted::<S, T>(a.track.estimate, offset), a.track.limits);
        Track { unrounded: a.track.unrounded && old == new, ..track }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn given<T: Float>(&self, value: T) -> Num<Self, T> {
        Num { value, track: self.exact(value) }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn unsigned(&self, error: f64, limits: Limits) -> Track<A, I> {
        Track { unrounded: error == 0.0, ..self.step(A::within(error), limits) }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn negative<T: Float>(a: Num<Self, T>) -> Num<Self, T> {
        let Track { estimate, given, limits, identity, .. } = a.track;
        let estimate = if given { estimate } else { A::negated(estimate) };
        let (limits, identity) = (limits.negated(), identity.negated());
        Num { value: -a.value, track: Track { estimate, limits, identity, ..a.track } }
    }

    /// `abs` never adds to an error, but it keeps the error's sign only away from zero.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn magnitude<T: Float>(&self, a: Num<Self, T>, limits: Limits) -> Track<A, I> {
        let ball = self.ball(a);
        let estimate = if ball.value > ball.radius() || a.track.given {
            a.track.estimate
        } else if -ball.value > ball.radius() {
            A::negated(a.track.estimate)
        } else {
            A::within(ball.error)
        };
        Track { given: a.track.given, unrounded: a.track.unrounded, ..self.step(estimate, limits) }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn sum<T: Float>(
        &self,
        a: Num<Self, T>,
        b: Num<Self, T>,
        value: T,
        minus: bool,
    ) -> Track<A, I> {
        let estimate = self.arithmetic.sum([self.term(a), self.term(b)], value);
        let (left, right) = (a.track, b.track);
        if left.identity.cancels(right.identity) && A::error::<T>(estimate) < f64::INFINITY {
            return self.restated(self.given(T::ZERO), value);
        }
        let limits = if left.given && right.given {
            Limits::of_rounded_sum(value.widen())
        } else {
            left.limits.plus(right.limits)
        };
        let track = self.step(estimate, limits);
        let identity = track.identity.of_sum(left.identity, right.identity, minus);
        let unrounded =
            left.unrounded && right.unrounded && exactness::sum(a.value, b.value, value);
        Track { unrounded, identity, ..track }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn product<T: Float>(
        &self,
        a: Num<Self, T>,
        b: Num<Self, T>,
        value: T,
    ) -> Track<A, I> {
        let estimate = self.arithmetic.product([self.term(a), self.term(b)], value);
        let unrounded = Self::is_zero(a)
            || Self::is_zero(b)
            || (a.track.unrounded && b.track.unrounded && exactness::product(a.value, b.value));
        Track { unrounded, ..self.step(estimate, a.track.limits.times(b.track.limits)) }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn quotient<T: Float>(&self, a: Num<Self, T>, b: Num<Self, T>, value: T) -> Track<A, I> {
        let estimate = self.arithmetic.quotient([self.term(a), self.term(b)], value);
        let unrounded = Self::is_zero(a)
            || (a.track.unrounded
                && b.track.unrounded
                && exactness::undoes(value, b.value, a.value));
        Track { unrounded, ..self.step(estimate, a.track.limits.over(b.track.limits)) }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn is_zero<T: Float>(a: Num<Self, T>) -> bool {
        a.track.unrounded && a.value == T::ZERO
    }

    /// `a` to the power `n` by repeated squaring. How `powi` got its own value does not matter.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn power<T: Float>(&self, a: Num<Self, T>, n: i32) -> Num<Self, T> {
        let one = self.given(T::ONE);
        if n == 0 {
            let error = if self.radius(a) < f64::INFINITY { 0.0 } else { f64::INFINITY };
            return Num { track: self.unsigned(error, one.track.limits), ..one };
        }
        let mut power = a;
        let mut bit = n.unsigned_abs().ilog2();
        while bit > 0 {
            bit -= 1;
            let (value, limits) = (power.value * power.value, power.track.limits.squared());
            power = Num { value, track: Track { limits, ..self.product(power, power, value) } };
            if n.unsigned_abs() >> bit & 1 == 1 {
                let value = power.value * a.value;
                power = Num { value, track: self.product(power, a, value) };
            }
        }
        let value = T::ONE / power.value;
        if n < 0 { Num { value, track: self.quotient(one, power, value) } } else { power }
    }

    /// `min` and `max` move by no more than the operand that moves more.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn extremum<T: Float>(
        &self,
        op: Binary,
        a: Num<Self, T>,
        b: Num<Self, T>,
        value: T,
    ) -> Track<A, I> {
        let (x, y) = (self.ball(a), self.ball(b));
        let given = a.track.given && b.track.given;
        let chosen = if value == a.value { a.track } else { b.track };
        let (estimate, unrounded) = if given {
            (A::within(-0.0), true)
        } else if (x.value - y.value).abs() > x.radius() + y.radius() {
            (chosen.estimate, chosen.unrounded)
        } else if x.is_known() && y.is_known() {
            (A::within(rules::larger(x.error, y.error)), a.track.unrounded && b.track.unrounded)
        } else {
            (A::within(f64::INFINITY), false)
        };
        Track { given, unrounded, ..self.step(estimate, x.limits.binary(op, y.limits)) }
    }
}
