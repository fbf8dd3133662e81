//! The elementary functions of one float.

use super::reference::{evaluate, with_own_error};
use super::{Ball, distance, larger, narrow, slack, smaller};
use crate::Float;
use crate::math::Math;
use crate::twin::Unary;
use core::f64::consts::{LN_2, LN_10};

/// The error of `value`, the computed `op` of `a`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(in crate::bounding) fn smooth<T: Float>(op: Unary, a: Ball, value: f64) -> f64 {
    let spread = match op {
        _ if a.given => -0.0,
        Unary::Sin | Unary::Cos => wave::<T>(a, value),
        Unary::Tan => tangent::<T>(a, value),
        _ => {
            let (room, first_order) = linearised::<T>(op, a, value.abs());
            if a.is_narrow::<T>(room) {
                first_order * (1.0 + 4.0 * narrow::<T>())
            } else {
                return monotone::<T>(op, Ball { limits: a.limits.for_domain(op), ..a }, value);
            }
        }
    };
    with_own_error::<T>(spread, op, a.value, value)
}

/// A distance `room`, and the error times a slope, such that the slope is exceeded by a factor of
/// at most 1 + 3t within t · `room` of the operand, for small t. `size` is the result's magnitude.
#[cfg_attr(not(debug_assertions), inline(always))]
fn linearised<T: Float>(op: Unary, a: Ball, size: f64) -> (f64, f64) {
    let Ball { value: x, error, .. } = a;
    let (inside, outside) = (1.0 - x.abs(), larger(x.abs(), 1.0));
    match op {
        Unary::Sqrt => (x, error / (2.0 * size)),
        Unary::Cbrt => (x.abs(), error / (3.0 * size * size)),
        Unary::Exp => (1.0, error * larger(size, T::NORMAL)),
        Unary::Exp2 => (1.0, error * larger(size, T::NORMAL) * LN_2),
        Unary::ExpM1 => (1.0, error * (1.0 + size.copysign(x) + slack::<T>())),
        Unary::Ln => (x, error / x),
        Unary::Log2 => (x, error / x / LN_2),
        Unary::Log10 => (x, error / x / LN_10),
        Unary::Ln1p => (1.0 + x, error / (1.0 + x)),
        Unary::Asin | Unary::Acos => (inside, error / root(inside * (1.0 + x.abs()))),
        Unary::Atan => (outside, error / (1.0 + x * x)),
        Unary::Sinh => (1.0, error * smaller(1.0 + size, 1.0 + 0.5 * size * size)),
        Unary::Cosh => (1.0, error * size * smaller(x.abs() + a.radius(), 1.0)),
        Unary::Tanh => (1.0, error * (1.0 - size * size + slack::<T>())),
        Unary::Asinh => (outside, error / outside),
        Unary::Acosh => (x - 1.0, error / (root(x - 1.0) * root(x + 1.0))),
        Unary::Atanh => (inside, error / (inside * (1.0 + x.abs()))),
        // These have rules of their own. Any other must be fit for `monotone`.
        Unary::Sin | Unary::Cos | Unary::Tan | Unary::Special(_) => (0.0, f64::INFINITY),
        Unary::Neg | Unary::Abs | Unary::Signum | Unary::Recip | Unary::Convert => {
            (0.0, f64::INFINITY)
        }
        Unary::Floor | Unary::Ceil | Unary::Round | Unary::Trunc | Unary::Fract => {
            (0.0, f64::INFINITY)
        }
    }
}

/// A monotone function is furthest from `value` at an end of the operand's range. An end outside
/// the domain gives +∞. `cosh` turns at zero.
#[cold]
pub(super) fn monotone<T: Float>(op: Unary, a: Ball, value: f64) -> f64 {
    if !a.is_known() {
        return f64::INFINITY;
    }
    let (low, high) = a.ends();
    let at = |x: f64| distance::<T>(value, evaluate(op, x));
    let turning = if op == Unary::Cosh && low < 0.0 && 0.0 < high { at(0.0) } else { 0.0 };
    at(low).max(at(high)).max(turning)
}

/// `sin` and `cos`: the slope is √(1 − value²) here and changes no faster than the operand, so its
/// mean over the radius is at most half the radius more.
#[cfg_attr(not(debug_assertions), inline(always))]
fn wave<T: Float>(a: Ball, value: f64) -> f64 {
    let slope = smaller(root(1.0 - value * value + slack::<T>()) + 0.5 * a.radius(), 1.0);
    if a.is_known() { smaller(a.error * slope, 2.0 / T::UNIT) } else { f64::INFINITY }
}

/// With t = tan x, tan(x + δ) − t = (1 + t²) tan δ / (1 − t tan δ); and tan δ ≤ δ (1 + δ²) up to 1.
#[cfg_attr(not(debug_assertions), inline(always))]
fn tangent<T: Float>(a: Ball, value: f64) -> f64 {
    let (size, stretch) = (value.abs() * (1.0 + slack::<T>()), 1.0 + a.radius() * a.radius());
    let clearance = 1.0 - size * a.radius() * stretch;
    let spread = a.error * stretch * (1.0 + size * size) / clearance;
    if a.radius() <= 1.0 && clearance > 0.0 { spread } else { f64::INFINITY }
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn root(x: f64) -> f64 {
    x.unary(Unary::Sqrt)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bounding::limits::Limits;
    use crate::float::Format;

    #[test]
    fn a_cosh_that_is_too_high_counts_from_the_turning_point() {
        // Both ends give about 1 + 4u, and so does a back end that is two ulps high.
        let error = root(8.0 * f32::UNIT) / f32::UNIT;
        let a = Ball { value: 0.0, error, scale: f32::UNIT, limits: Limits::NONE, given: false };
        assert!(smooth::<f32>(Unary::Cosh, a, 1.0 + 4.0 * f32::UNIT) >= 4.0);
    }
}
