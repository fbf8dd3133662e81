//! Ranges of real functions, from the platform's values at an interval's ends.

use crate::math::interval::{Interval, add_up};

/// Covers the accuracy table's worst entry through the few steps of any formula in our own table.
const EVALUATION_ERROR: f64 = 64.0 * f64::EPSILON;
/// The same error for a result in the subnormal range.
const SUBNORMAL_ERROR: f64 = 64.0 * f64::from_bits(1);

/// Holds the real number that was evaluated as `value`, whose sign is right.
pub(super) fn around(value: f64) -> Interval {
    if value.is_nan() {
        return Interval::ALL;
    }
    let wide = Interval::point(value).widened(EVALUATION_ERROR);
    if value.abs() > 1e-300 {
        return wide;
    }
    let wide = Interval::new(-add_up(-wide.lo, SUBNORMAL_ERROR), add_up(wide.hi, SUBNORMAL_ERROR));
    wide.meet(if value.is_sign_negative() {
        -Interval::NON_NEGATIVE
    } else {
        Interval::NON_NEGATIVE
    })
}

/// Holds g(x). Every function in the table that gives 0 or 1 at 0, or 0 at 1, does so exactly.
fn at(function: fn(f64) -> f64, x: f64) -> Interval {
    let value = function(x);
    let exact = (x == 0.0 && (value == 0.0 || value == 1.0)) || (x == 1.0 && value == 0.0);
    if exact { Interval::point(value) } else { around(value) }
}

/// The range of a function that is monotone on `x`.
pub(super) fn monotone(function: fn(f64) -> f64, x: Interval) -> Interval {
    if x.is_empty() {
        return x;
    }
    let first = at(function, x.lo);
    if x.lo == x.hi { first } else { first.hull(at(function, x.hi)) }
}

/// The range of an even function that is monotone in |x|.
pub(super) fn even(function: fn(f64) -> f64, x: Interval) -> Interval {
    monotone(function, x.abs())
}

/// The range of a step function that never falls, which floats evaluate exactly.
pub(super) fn steps(function: fn(f64) -> f64, x: Interval) -> Interval {
    Interval::new(function(x.lo), function(x.hi))
}

/// Whether `x` may hold (`phase` + k · `period`) π for an integer k.
pub(super) fn meets_multiple(x: Interval, phase: f64, period: f64) -> bool {
    let turns = (x / Interval::PI - Interval::point(phase)) / Interval::point(period);
    turns.lo.ceil() <= turns.hi
}

/// The range of sin or cos, whose maxima are at (`peak` + 2k) π.
pub(super) fn wave(function: fn(f64) -> f64, peak: f64, x: Interval) -> Interval {
    if x.hi - x.lo > 7.0 {
        return Interval::UNIT;
    }
    let ends = monotone(function, x);
    let lo = if meets_multiple(x, peak + 1.0, 2.0) { -1.0 } else { ends.lo };
    let hi = if meets_multiple(x, peak, 2.0) { 1.0 } else { ends.hi };
    Interval::new(lo, hi).meet(Interval::UNIT)
}

/// numerator / denominator, or `limit` where both vanish or both overflow.
pub(super) fn quotient(numerator: f64, denominator: f64, limit: f64) -> f64 {
    let value = numerator / denominator;
    if value.is_nan() { limit } else { value }
}
