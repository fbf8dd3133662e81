//! The special functions, each from a bound on its slope over all of the operand's ball.

use super::{Ball, larger, smaller};
use crate::Float;
use crate::math::Math;
use crate::primitive::{Special, Unary};
use core::f64::consts::FRAC_2_SQRT_PI;

/// The error of `value`, the computed `op` of `a`.
#[inline]
pub(in crate::bounding) fn special<T: Float>(op: Special, a: Ball, value: f64) -> f64 {
    if !a.is_known() {
        return f64::INFINITY;
    }
    let (x, radius, units) = (a.value, a.radius(), 2.0 * op.ulps());
    let cancelled =
        if op == Special::Lgamma && x < 0.0 { -x * (-x).unary(Unary::Ln1p) } else { 0.0 };
    // At least the size whose last place is the unit: that of the true result, not of `value`.
    let size = (value.abs() + cancelled + T::NORMAL) * (1.0 + 2.0 * units * T::UNIT);
    let spread = match op {
        _ if radius == 0.0 => 0.0,
        Special::Erf | Special::Erfc => smaller(a.error * bell(x, radius), 2.0 / T::UNIT),
        Special::Lgamma => a.error * digamma(x, radius),
        // ln |Γ| moves by at most t, so Γ by a share of at most eᵗ − 1 ≤ t eᵗ.
        Special::Tgamma => {
            let slope = digamma(x, radius);
            a.error * slope * (radius * slope).unary(Unary::Exp) * size
        }
    };
    spread + units * size
}

/// A bound on 2 exp(−t²) / √π within `radius` of `x`.
fn bell(x: f64, radius: f64) -> f64 {
    // `exp` would magnify the roundings of its argument, so they are made to lower it.
    let nearest = larger(x.abs() - radius, 0.0) * (1.0 - 2.0 * f64::EPSILON);
    FRAC_2_SQRT_PI * (-nearest * nearest).unary(Unary::Exp) + f64::MIN_POSITIVE
}

/// A bound on |ψ| = |Γ′ / Γ| within `radius` of `x`; +∞ if a pole is there.
fn digamma(x: f64, radius: f64) -> f64 {
    // Above zero ψ rises, and ψ(t) + 1/t lies between ln(t + 1/2) and ln(t + 0.5615). The wider
    // constants cover the roundings where the two terms cancel.
    let around = |t: f64| {
        let at = |t: f64, shift: f64| (t + shift).unary(Unary::Ln) - 1.0 / t;
        larger(-at(t - radius, 0.49), at(t + radius, 0.57))
    };
    let pole = smaller(x.unary(Unary::Round), 0.0);
    match (x - pole).abs() - radius {
        gap if gap <= 0.0 => f64::INFINITY,
        _ if x > 0.0 => around(x),
        // ψ(t) = ψ(1 − t) − π cot πt, and the last term is at most 1 over the distance to a pole.
        gap => around(1.0 - x) + 1.0 / gap,
    }
}
