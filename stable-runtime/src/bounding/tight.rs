//! The signed error of + − × ÷ √, by error-free transforms, with a rigorous remainder.

use super::residual::{self, Fma};
use super::rules::rescaled;
use super::{Arithmetic, Term};
use crate::Float;

/// Covers up to four underflows, of 2^-1075 each, in computing a correction.
const UNDERFLOW: f64 = 4.0 * f64::MIN_POSITIVE;

/// The arithmetic of `tight`.
#[derive(Clone, Copy)]
pub struct Tight {
    fma: Fma,
}

/// exact = value + `correction`, to within the error `remainder`.
#[derive(Clone, Copy)]
pub struct Signed {
    pub(super) correction: f64,
    pub(super) remainder: f64,
}

/// The error of `f64` operations whose results have magnitudes that add up to `total`.
#[cfg_attr(not(debug_assertions), inline(always))]
fn rounded<T: Float>(total: f64) -> f64 {
    total * (f64::EPSILON / 2.0 / T::UNIT)
}

impl Tight {
    #[inline]
    pub(super) fn new() -> Self {
        Self { fma: Fma::detect() }
    }

    /// `base` plus `factor` times `error`, whose remainder is multiplied by at most `size`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn moved<T: Float>(&self, base: Signed, factor: f64, size: f64, error: Signed) -> Signed {
        let correction = self.fma.apply(factor, error.correction, base.correction);
        let own = base.remainder + rounded::<T>(correction.abs());
        Signed { correction, remainder: self.fma.apply(size, error.remainder, own) }
    }
}

impl Arithmetic for Tight {
    type Estimate = Signed;
    const KERNELS: bool = false;

    #[inline]
    fn within(error: f64) -> Signed {
        Signed { correction: -0.0, remainder: error }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn error<T: Float>(estimate: Signed) -> f64 {
        estimate.correction.abs() / T::UNIT + estimate.remainder
    }

    #[inline]
    fn negated(estimate: Signed) -> Signed {
        Signed { correction: -estimate.correction, ..estimate }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn shifted<S: Float, T: Float>(estimate: Signed, offset: f64) -> Signed {
        let correction = estimate.correction + offset;
        let own = rounded::<T>(offset.abs() + correction.abs());
        Signed { correction, remainder: rescaled::<S, T>(estimate.remainder) + own }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn sum<T: Float>(&self, [a, b]: [Term<Self, T>; 2], value: T) -> Signed {
        let partial = b.estimate.correction + residual::of_sum(a.value, b.value, value);
        let correction = a.estimate.correction + partial;
        let (of_a, of_b) = (a.estimate.remainder, b.estimate.remainder);
        let last = rounded::<T>(correction.abs());
        let remainder = match (a.given, b.given) {
            (true, true) => -0.0,
            (false, false) => (of_a + (of_b + rounded::<T>(partial.abs()))) + last,
            _ => of_a + (of_b + last),
        };
        Signed { correction, remainder }
    }

    /// (a + α)(b + β) − value = (ab − value) + aβ + α(b + β).
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn product<T: Float>(&self, [a, b]: [Term<Self, T>; 2], value: T) -> Signed {
        let (x, y) = (a.value.widen(), b.value.widen());
        let Signed { correction: alpha, remainder: of_a } = a.estimate;
        let Signed { correction: beta, remainder: of_b } = b.estimate;
        // An overflow makes the residual infinite.
        let residual = self.fma.residual(a.value, b.value, value);
        let base = Signed { correction: residual, remainder: UNDERFLOW };
        match (a.given, b.given) {
            (true, true) => base,
            (true, false) => self.moved::<T>(base, x, x.abs(), b.estimate),
            (false, true) => self.moved::<T>(base, y, y.abs(), a.estimate),
            (false, false) => {
                let base = self.moved::<T>(base, x, (x + alpha).abs(), b.estimate);
                // Rounding b + β is as good as an error in α.
                let error = Signed { remainder: of_a + rounded::<T>(alpha.abs()), ..a.estimate };
                self.moved::<T>(base, y + beta, (y + beta).abs() + b.reach(of_b), error)
            }
        }
    }

    /// With n = (a − qb) + α − qβ, (a + α) / (b + β) − q = n / b − (n / b) β / (b + β).
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn quotient<T: Float>(&self, [a, b]: [Term<Self, T>; 2], value: T) -> Signed {
        let (q, divisor) = (value.widen(), b.value.widen());
        let partial = a.estimate.correction - self.fma.residual(value, b.value, a.value);
        let doubt = UNDERFLOW + a.estimate.remainder;
        let doubt = if a.given { doubt } else { doubt + rounded::<T>(partial.abs()) };
        // At least |n / b|, and large enough that its rounding covers four underflows.
        let size = |correction: f64| correction.abs() + UNDERFLOW / rounded::<T>(1.0);
        if b.given {
            let correction = partial / divisor;
            let remainder = doubt / divisor.abs() + rounded::<T>(size(correction));
            return Signed { correction, remainder };
        }
        let inverse = b.inverse();
        // A negation of the product would move into the reciprocal, which `inverse` shares.
        let correction = self.fma.apply(-q, b.estimate.correction, partial) * (1.0 / divisor);
        // n and the product round once each. The reciprocal counts four times, if it is subnormal.
        let share = Self::error::<T>(b.estimate) * inverse + rounded::<T>(6.0);
        let spread = self.fma.apply(q.abs(), b.estimate.remainder, doubt) * inverse;
        Signed { correction, remainder: self.fma.apply(size(correction), share, spread) }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn fused<T: Float>(&self, [a, b, c]: [Term<Self, T>; 3], value: T) -> Signed {
        let (product, scale) = (a.value * b.value, a.scale);
        let unfused = product + c.value;
        let estimate = self.product([a, b], product);
        let sum = self.sum([c, Term { value: product, estimate, given: false, scale }], unfused);
        Self::shifted::<T, T>(sum, unfused.widen() - value.widen())
    }

    /// √(v² + m) − v = m / 2v, to within m² / 4v³ if |m| ≤ v² / 2.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn root<T: Float>(&self, a: Term<Self, T>, value: T) -> Option<Signed> {
        let (x, v) = (a.value.widen(), value.widen());
        let left = -self.fma.residual(value, value, a.value);
        let excess = left + a.estimate.correction;
        let doubt = UNDERFLOW + rounded::<T>(excess.abs()) + a.estimate.remainder;
        let most = excess.abs() + a.reach(doubt);
        let half_inverse = 0.5 / v;
        let (correction, shift) = (excess * half_inverse, most * half_inverse);
        let curvature = (shift * (2.0 / T::UNIT)) * (shift * half_inverse);
        let own = UNDERFLOW + rounded::<T>(2.0 * correction.abs());
        let remainder = doubt * half_inverse + curvature + own;
        if 64.0 * most < x { Some(Signed { correction, remainder }) } else { None }
    }
}

/// A finished bound hides the remainder behind the far larger correction, so it is checked here.
#[cfg(test)]
mod tests {
    use super::*;
    use crate::float::Format;
    use dashu_float::{FBig, round::mode::HalfEven};

    type Big = FBig<HalfEven, 2>;

    fn big(x: f64) -> Big {
        Big::try_from(x).expect("a finite float").with_precision(400).value()
    }

    fn operand(rng: &mut fastrand::Rng) -> (Term<Tight, f64>, Big) {
        let given = rng.u8(..3) == 0;
        let value = (2.0 * rng.f64()).exp2();
        let size = if given { 0.0 } else { (-50.0 - 6.0 * rng.f64()).exp2() };
        let estimate = Signed { correction: if rng.bool() { size } else { -size }, remainder: 0.0 };
        (Term { value, estimate, given, scale: f64::UNIT }, big(value) + big(estimate.correction))
    }

    #[test]
    fn the_remainder_covers_the_rounding_of_the_correction() {
        let (tight, rng) = (Tight::new(), &mut fastrand::Rng::with_seed(1));
        for kind in (0..5).cycle().take(15_000) {
            let ((a, x), (b, y)) = (operand(rng), operand(rng));
            let (p, q) = (a.value, b.value);
            let (value, estimate, exact) = match kind {
                0 => (p + q, tight.sum([a, b], p + q), x + y),
                1 => (p * q, tight.product([a, b], p * q), x * y),
                2 => (p / q, tight.quotient([a, b], p / q), x / y),
                3 => (p.sqrt(), tight.root(a, p.sqrt()).expect("a small error"), x.sqrt()),
                _ => (q / 9.0, Tight::shifted::<f64, f64>(a.estimate, p - q / 9.0), x),
            };
            let left = (exact - big(value) - big(estimate.correction)).to_f64().value();
            assert!(left.abs() <= estimate.remainder * f64::UNIT, "operation {kind} of {p}, {q}");
        }
    }

    #[test]
    fn the_remainder_covers_a_subnormal_reciprocal() {
        let (tight, rng) = (Tight::new(), &mut fastrand::Rng::with_seed(2));
        let huge = 0.5 / f64::MIN_POSITIVE;
        let term =
            |value, given| Term { value, estimate: Tight::within(0.0), given, scale: f64::UNIT };
        for _ in 0..2000 {
            let (p, q) = (huge * (1.0 + rng.f64()), huge * (7.0 + rng.f64()));
            let estimate = tight.quotient([term(p, true), term(q, false)], p / q);
            let left = (big(p) / big(q) - big(p / q) - big(estimate.correction)).to_f64().value();
            assert!(left.abs() <= estimate.remainder * f64::UNIT, "{p} / {q}");
            assert!(estimate.remainder < 1e-15, "{p} / {q}");
        }
    }
}
