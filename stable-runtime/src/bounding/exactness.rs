//! Tells when an operation did not round, so that `2.0 * x < 1.0` is decided even at the tie.

use crate::Float;

/// Whether `value` is `a + b`. Subtracting the operand of larger magnitude is always exact.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn sum<T: Float>(a: T, b: T, value: T) -> bool {
    value - a == b && value - b == a
}

/// True only if `a * b` is a normal float: its significand is no longer than the two together.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn product<T: Float>(a: T, b: T) -> bool {
    let (left, right) = (significant_bits(a.widen()), significant_bits(b.widen()));
    let size = (a * b).widen().abs();
    let is_normal = size > T::NORMAL && size < f64::INFINITY;
    is_normal && (left == 1 || right == 1 || left + right <= T::PRECISION)
}

/// True only if `value * factor` is exactly `whole`: the check of a quotient or a root.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn undoes<T: Float>(value: T, factor: T, whole: T) -> bool {
    value * factor == whole && (whole == T::ZERO && value == T::ZERO || product(value, factor))
}

/// The length of the significand without its trailing zeros; too long for a subnormal.
#[inline]
fn significant_bits(x: f64) -> u32 {
    f64::MANTISSA_DIGITS - (x.to_bits() | 1 << 52).trailing_zeros()
}
