//! The table of the special functions. ψ is Γ′ / Γ, which rises between any two poles.

use super::enclose::{around, monotone};
use super::facts::{IDENTITY, entry};
use super::{Facts, Primitive, Ratio, Singular};
use crate::math::interval::Interval;
use crate::math::op::{Special, Unary};
use std::f64::consts::{FRAC_2_SQRT_PI, PI};

const ALL: Interval = Interval::ALL;
const ONE: Interval = Interval::ONE;
const NON_NEGATIVE: Interval = Interval::NON_NEGATIVE;

/// The entry of `op`.
#[rustfmt::skip]
pub(super) fn facts(op: Special) -> &'static Facts {
    match op {
        Special::Erf => entry!(Special(Erf) from IDENTITY, value: (libm::erff, libm::erf),
            range: |x| monotone(libm::erf, x).meet(Interval::UNIT),
            slope: |x, _| FRAC_2_SQRT_PI * (-x * x).exp(), slope_range: |x, _| bell(x),
            relative: |x| at_ends(erf_relative, x.abs()).into(),
            keeps_sign: true, landmarks: &[-5.5, -3.5, 3.5, 5.5]),
        Special::Erfc => entry!(Special(Erfc) from IDENTITY, value: (libm::erfcf, libm::erfc),
            range: |x| monotone(libm::erfc, x).meet(Interval::new(0.0, 2.0)),
            slope: |x, _| -FRAC_2_SQRT_PI * (-x * x).exp(), slope_range: |x, _| -bell(x),
            relative: |x| erfc_relative(x).into(),
            underflows: true, grows_fast: true, log_size: Some(|x| -x * x - (x * PI.sqrt()).ln()),
            landmarks: &[-5.5, -3.5, 1e-9, 11.0, 28.0]),
        Special::Tgamma => entry!(Special(Tgamma) from IDENTITY, value: (libm::tgammaf, libm::tgamma),
            range: gamma, slope: |x, y| y * digamma(x).0, slope_range: |x, y| y * digamma_range(x),
            relative: |x| gamma_relative(x).into(), singular: Singular::Poles,
            underflows: true, grows_fast: true, log_size: Some(libm::lgamma),
            landmarks: &[-2.0, -1.0, 0.0, 1.0, 2.0, 36.0, 173.0]),
        Special::Lgamma => entry!(Special(Lgamma) from IDENTITY, value: (libm::lgammaf, libm::lgamma),
            range: log_gamma, slope: |x, _| digamma(x).0, slope_range: |x, _| digamma_range(x),
            relative: log_gamma_relative, singular: Singular::Poles, accurate: NON_NEGATIVE,
            landmarks: &[-1.0, 0.0, 1.0, 2.0]),
    }
}

/// The range of a function that is monotone on `x`, from its `enclosure` at a point.
fn at_ends(enclosure: fn(f64) -> Interval, x: Interval) -> Interval {
    if x.is_empty() { x } else { enclosure(x.lo).hull(enclosure(x.hi)) }
}

/// erf′ = 2 exp(−x²) / √π.
fn bell(x: Interval) -> Interval {
    around(FRAC_2_SQRT_PI) * Unary::Exp.range(-x.square())
}

/// λ of erf at x ≥ 0. It falls, as 1 / λ = Σ (2x²)ᵏ / (2k + 1)!!.
fn erf_relative(x: f64) -> Interval {
    match x {
        ..1e-8 => Interval::new(1.0 - f64::EPSILON, 1.0),
        27.0.. => Interval::new(0.0, 1e-300),
        _ => Interval::point(x) * bell(Interval::point(x)) / around(libm::erf(x)),
    }
}

/// λ of erfc is −x h(x), where the hazard rate h = erf′ / erfc rises.
fn erfc_relative(x: Interval) -> Interval {
    let hazard = |end: f64| match Interval::point(end) {
        // From the continued fraction, 2x < h < 2x + 1/x.
        x if end > 25.0 => x + x + Interval::new(0.0, 1.0) / x,
        x => bell(x) / around(libm::erfc(end)),
    };
    let [left, right] = [-NON_NEGATIVE, NON_NEGATIVE].map(|side| x.meet(side));
    // Below zero erfc x > erf |x|, so its λ is the smaller.
    let limit = at_ends(erf_relative, left.abs()).hull(Interval::ZERO);
    (-left * at_ends(hazard, left)).meet(limit).hull(-right * at_ends(hazard, right))
}

/// ψ(x), and a size beside which each of the roundings that made it is at most u.
fn digamma(x: f64) -> (f64, f64) {
    if x < 0.0 {
        // ψ(x) = ψ(1 − x) − π cot πx. A relative change ε of the angle moves the last term by less
        // than ε times the size that it adds.
        let ((value, size), pole) = (digamma(1.0 - x), PI / (PI * (x - x.round())).tan());
        return (value - pole, size + pole.abs() + 5.0);
    }
    // ψ(x) = ψ(x + 1) − 1/x. From 12 up, 8 terms of Stirling's series leave less than 2^-60.
    let (mut steps, mut sum) = (0.0, 0.0);
    while x + steps < 12.0 {
        sum += 1.0 / (x + steps);
        steps += 1.0;
    }
    let (z, mut series, mut k) = (x + steps, 0.0, 8);
    while k > 0 {
        let (numerator, denominator) = Special::BERNOULLI[k - 1];
        series = (series + numerator / (denominator * 2.0 * k as f64)) / (z * z);
        k -= 1;
    }
    (z.ln() - 0.5 / z - series - sum, z.ln() + sum)
}

/// Whether `x` holds a pole, other than a lower end of zero, which is approached from above.
fn crosses_pole(x: Interval) -> bool {
    x.lo < 0.0 && Singular::Poles.poles(x).is_some()
}

fn digamma_range(x: Interval) -> Interval {
    // The roundings of `digamma`, with the errors of `ln` and `tan`, come to less than 64u of its size.
    let enclosure = |x: f64| match digamma(x) {
        (value, _) if value.is_infinite() => around(value),
        (value, size) => Interval::point(value) + Interval::symmetric(32.0 * f64::EPSILON * size),
    };
    if crosses_pole(x) { ALL } else { at_ends(enclosure, x) }
}

/// How far ln |Γ| can fall below its value at the start of `x` without that showing at the end.
/// It is convex, so it stays above its tangent.
fn dip(x: Interval) -> Interval {
    let slopes = digamma_range(x);
    let width = (Interval::point(x.hi) - Interval::point(x.lo)).hi;
    if slopes.contains(0.0) {
        Interval::new(slopes.lo, 0.0) * Interval::new(0.0, width)
    } else {
        Interval::ZERO
    }
}

fn gamma(x: Interval) -> Interval {
    if crosses_pole(x) {
        return ALL;
    }
    // Adding zero drops the sign of a zero.
    let gamma = |x: f64| libm::tgamma(x + 0.0);
    let range = monotone(gamma, x).hull(around(gamma(x.lo)) * Unary::Exp.range(dip(x)));
    // The least value above zero is 0.885603194..
    if x.lo < 0.0 { range } else { range.meet(Interval::new(0.885_603_19, f64::INFINITY)) }
}

fn log_gamma(x: Interval) -> Interval {
    if x.lo < 0.0 {
        return Unary::Ln.range(gamma(x).abs());
    }
    let start = monotone(libm::lgamma, Interval::new(x.lo, x.lo));
    // The least value is −0.121486290..
    monotone(libm::lgamma, x).hull(start + dip(x)).meet(Interval::new(-0.121_486_3, f64::INFINITY))
}

/// x ψ(x), which is also x ψ(1 + x) − 1 and so stays bounded near zero.
fn gamma_relative(x: Interval) -> Interval {
    if crosses_pole(x) {
        return ALL;
    }
    (x * digamma_range(x)).meet(x * digamma_range(ONE + x) - ONE)
}

/// λ = x ψ / ln Γ. From 3 up it lies in 1..4: x ψ − ln Γ and 4 ln Γ − x ψ are positive at 3, and
/// their slopes x ψ′ and 3 ψ − x ψ′ are positive from there on.
fn log_gamma_relative(x: Interval) -> Ratio {
    let ratio = Ratio { numerator: gamma_relative(x), denominator: log_gamma(x) };
    if x.lo >= 3.0 { ratio.value().meet(Interval::new(1.0, 4.0)).into() } else { ratio }
}
