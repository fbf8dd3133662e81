//! The elementary functions of two floats.

use super::{Ball, distance, larger, library, narrow, slack, smaller};
use crate::float::binade;
use crate::math::Math;
use crate::twin::{Binary, Unary};
use crate::{Float, accuracy};
use core::f64::consts::{LN_2, TAU};

/// `hypot` moves no further than its operands, and by at most Σ (|x| + r) r / hypot.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(in crate::bounding) fn hypot<T: Float>(a: Ball, b: Ball, value: f64) -> f64 {
    let (own, plain) = (library::<T>(accuracy::HYPOT, value), a.error + b.error);
    if plain == 0.0 || value < T::NORMAL {
        return plain + own;
    }
    let least = value * (1.0 - slack::<T>());
    let share = |x: Ball| x.error * ((x.value.abs() + x.radius()) / least);
    smaller(share(a) + share(b), plain) + own
}

/// Off the cut along the negative x-axis, the gradient of `atan2` is (x, −y) / (x² + y²).
#[cfg_attr(not(debug_assertions), inline(always))]
pub(in crate::bounding) fn atan2<T: Float>(y: Ball, x: Ball, value: f64) -> f64 {
    let own = library::<T>(accuracy::ATAN2, value);
    if y.error + x.error == 0.0 {
        return own;
    }
    let gap = |a: Ball| larger(a.value.abs() - a.radius(), 0.0);
    let (far, near) = (larger(gap(x), gap(y)), smaller(gap(x), gap(y)));
    if !(far > 0.0 && x.is_known() && y.is_known()) {
        return f64::INFINITY;
    }
    let above = y.value.is_sign_positive() && y.limits.ends().0 >= 0.0;
    let turn = TAU / T::UNIT;
    if !(x.value > x.radius() || gap(y) > 0.0 || y.radius() == 0.0 || above) {
        return turn + own;
    }
    // Either quotient may underflow while the other is large.
    let ratio = |size: f64| size / far + f64::MIN_POSITIVE;
    let share = |a: Ball, other: Ball| match a.error {
        0.0 => 0.0,
        error => ratio(error) * ratio(other.value.abs() + other.radius()),
    };
    let slant = near / far;
    smaller((share(y, x) + share(x, y)) / (1.0 + slant * slant), turn) + own
}

/// To first order `powf` changes by the factor 1 + y δx / x + ln |x| δy.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(in crate::bounding) fn powf<T: Float>(x: Ball, y: Ball, value: f64) -> f64 {
    if y.value.abs() > accuracy::HUGE_EXPONENT {
        return corners::<T>(x, y, value);
    }
    let own = of_power::<T>(accuracy::POWF, (x.value, y.value), value);
    if x.error + y.error == 0.0 {
        return own;
    }
    let size = x.value.abs();
    // The floor keeps an underflow of the quotient from being multiplied by a large exponent.
    let mut change = (y.value.abs() + y.radius()) * larger(x.error / size, f64::MIN_POSITIVE);
    if y.error != 0.0 {
        // A negative base makes this NaN: it has no power but at an exact integer.
        change += x.value.unary(Unary::Ln).abs() * y.error;
    }
    if x.is_narrow::<T>(size) && change * T::UNIT < narrow::<T>() {
        larger(value.abs(), T::NORMAL) * change * (1.0 + 8.0 * narrow::<T>()) + own
    } else {
        corners::<T>(x, y, value)
    }
}

/// The error of `value`, the computed power of exact operands. Where the optimiser sees that the base
/// is 2ⁿ, it calls `exp2(n * exponent)`, and rounding that product moves the logarithm of the result.
#[cfg_attr(not(debug_assertions), inline(always))]
fn of_power<T: Float>(ulps: f64, (base, exponent): (f64, f64), value: f64) -> f64 {
    let own = library::<T>(ulps, value);
    if base != binade(base) {
        return own;
    }
    core::hint::cold_path();
    let n = (base.to_bits() >> (f64::MANTISSA_DIGITS - 1)).abs_diff(f64::MAX_EXP as u64 - 1);
    if base == 0.0 || n.count_ones() <= 1 {
        return own;
    }
    // Past this many octaves, the result is out of range however the product rounds.
    let octaves = smaller((n as f64 * exponent).abs(), 1100.0);
    own + larger(value, T::NORMAL) * (octaves * LN_2 * (1.0 + narrow::<T>()))
}

/// `powf` is monotone in each operand on either side of x = 0.
#[cold]
fn corners<T: Float>(x: Ball, y: Ball, value: f64) -> f64 {
    let ((low, high), (least, most)) = (x.ends(), y.ends());
    if !(x.is_known() && y.is_known()) || (low < 0.0 && y.radius() != 0.0) {
        return f64::INFINITY;
    }
    let at = |base: f64, exponent: f64| {
        let power = base.binary(Binary::Powf, exponent);
        let error = if exponent.abs() <= accuracy::HUGE_EXPONENT {
            of_power::<f64>(accuracy::POWF, (base, exponent), power)
        } else {
            of_power::<f64>(accuracy::POWF_HUGE, (base, exponent), power * (1.0 + narrow::<f64>()))
        };
        distance::<T>(value, (power, error))
    };
    let turning = if low < 0.0 && 0.0 < high { at(0.0, least) } else { 0.0 };
    at(low, least).max(at(low, most)).max(at(high, least)).max(at(high, most)).max(turning)
}
