//! Each primitive of one float in `f64`, with a bound on its error.

use super::{distance, library, library_after, rounding};
use crate::float::binade;
use crate::math::Math;
use crate::primitive::{Accuracy, Unary};
use crate::{Float, accuracy};
use core::f64::consts::LN_2;

/// Above this, `asinh` and `acosh` are ln 2x to within u / 500.
const LARGE: f64 = (1u32 << 28) as f64;

/// `op` of `x`, and its error.
pub(super) fn evaluate(op: Unary, x: f64) -> (f64, f64) {
    let (size, root) = (x.abs(), |x: f64| x.unary(Unary::Sqrt));
    let value = match op {
        Unary::Acosh if x < 1.0 => f64::NAN,
        Unary::Asinh | Unary::Acosh if size > LARGE => size.unary(Unary::Ln) + LN_2,
        Unary::Asinh => (size + x * x / (1.0 + root(1.0 + x * x))).unary(Unary::Ln1p),
        Unary::Acosh => (x - 1.0 + root((x - 1.0) * (x + 1.0))).unary(Unary::Ln1p),
        Unary::Atanh => 0.5 * (2.0 * size / (1.0 - size)).unary(Unary::Ln1p),
        _ if op.accuracy() == Accuracy::Formula => f64::NAN,
        _ => {
            let value = x.unary(op);
            return (value, with_own_error::<f64>(-0.0, op, x, value));
        }
    };
    // Each argument of `ln_1p` is within 6u, and `ln_1p` of a positive number does not amplify.
    (value.copysign(x), 6.0 * value + library::<f64>(accuracy::LN_1P, value) + rounding::<f64>(0.0))
}

/// `spread` plus the error of the `value` that the back end returned for `op` of an exact `x`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn with_own_error<T: Float>(spread: f64, op: Unary, x: f64, value: f64) -> f64 {
    match op.accuracy() {
        Accuracy::Exact => spread,
        Accuracy::Nearest => spread + binade(value),
        Accuracy::Ulps(ulps) => library_after::<T>(spread, ulps, value),
        Accuracy::Formula => spread + distance::<T>(value, evaluate(op, x)),
    }
}
