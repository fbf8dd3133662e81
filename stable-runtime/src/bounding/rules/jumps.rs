//! The primitives that jump. Where the exact operand may be across a jump, its height is error.

use super::Ball;
use super::smooth::monotone;
use crate::float::{Float, binade};
use crate::math::Math;
use crate::twin::{Binary, Unary};

/// `floor`, `ceil`, `round` and `trunc`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(in crate::bounding) fn staircase<T: Float>(op: Unary, a: Ball, value: f64) -> f64 {
    if a.error == 0.0 { 0.0 } else { monotone::<T>(op, a, value) }
}

/// `fract` is x − trunc x, which does not round.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(in crate::bounding) fn fract<T: Float>(a: Ball) -> f64 {
    a.error + staircase::<T>(Unary::Trunc, a, a.value.unary(Unary::Trunc))
}

/// `copysign`, and `signum` with a `magnitude` of one.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(in crate::bounding) fn copysign<T: Float>(magnitude: Ball, sign: Ball) -> f64 {
    if sign.radius() == 0.0 || sign.value.abs() > sign.radius() {
        magnitude.error
    } else if sign.is_known() {
        magnitude.error + 2.0 * magnitude.value.abs() / T::UNIT
    } else {
        f64::INFINITY
    }
}

/// `%` and `rem_euclid` are a − nb for an integer n, which stays the same while the remainder stays
/// clear of 0 and |b|. Only `rem_euclid` rounds, when it adds |b| to a negative remainder.
pub(in crate::bounding) fn remainder<T: Float>(op: Binary, a: Ball, b: Ball, value: f64) -> f64 {
    let divisor = b.value.abs();
    if !(divisor > b.radius() && a.is_known() && value.is_finite()) {
        return f64::INFINITY;
    }
    let rest = a.value % b.value;
    let wrapped = op == Binary::RemEuclid && rest < 0.0;
    let own = if wrapped { binade(value) } else { 0.0 };
    if a.error + b.error == 0.0 {
        return own;
    }
    let n = (a.value.abs() / divisor).unary(Unary::Trunc) + f64::from(wrapped);
    let moved = |of_a: f64, of_b: f64| if of_b == 0.0 { of_a } else { of_a + n * of_b };
    let shift = moved(a.radius(), b.radius()) * (1.0 + 4.0 * f64::EPSILON);
    let clear_of_zero = rest.abs() > shift || (op == Binary::Rem && n == 0.0);
    if clear_of_zero && divisor - rest.abs() > shift + b.radius() {
        moved(a.error, b.error) + own
    } else {
        (value.abs() + divisor + b.radius()) / T::UNIT
    }
}
