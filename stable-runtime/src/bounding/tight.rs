//! The signed error of + − × ÷ √, by error-free transforms, with a rigorous remainder.

use super::residual::{self, Fma};
use super::rules::{larger, rescaled};
use super::{Arithmetic, Term};
use crate::Float;

/// Covers up to four underflows, of 2^-1075 each, in computing a correction.
const UNDERFLOW: f64 = 4.0 * f64::MIN_POSITIVE;
/// The residual of a product this large does not underflow.
const SAFE: f64 = 1e-290;

/// The arithmetic of `tight`.
pub struct Tight {
    fma: Fma,
}

/// exact = value + `correction`, to within the error `remainder`.
#[derive(Clone, Copy)]
pub struct Signed {
    correction: f64,
    remainder: f64,
}

impl Signed {
    const EXACT: Self = Self { correction: 0.0, remainder: 0.0 };

    #[inline]
    fn is_exact(self) -> bool {
        self.correction == 0.0 && self.remainder == 0.0
    }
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
        let own = if b.given { correction.abs() } else { partial.abs() + correction.abs() };
        let remainder = a.estimate.remainder + (b.estimate.remainder + rounded::<T>(own));
        Signed { correction, remainder }
    }

    /// (a + α)(b + β) − value = (ab − value) + aβ + α(b + β).
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn product<T: Float>(&self, [a, b]: [Term<Self, T>; 2], value: T) -> Signed {
        let (x, mut y) = (a.value.widen(), b.value.widen());
        let mut correction = self.fma.residual(a.value, b.value, value);
        if correction == 0.0
            && (a.estimate.is_exact() && b.estimate.is_exact())
            && (value.widen().abs() >= SAFE || x == 0.0 || y == 0.0)
        {
            return Signed::EXACT;
        }
        // An overflow makes the residual infinite.
        let (mut remainder, mut size) = (UNDERFLOW, y.abs());
        if !b.given {
            let term = x * b.estimate.correction;
            correction += term;
            y += b.estimate.correction;
            size = y.abs() + b.reach(b.estimate.remainder);
            let factor = (x + a.estimate.correction).abs();
            remainder +=
                rounded::<T>(term.abs() + correction.abs()) + factor * b.estimate.remainder;
        }
        if !a.given {
            let term = a.estimate.correction * y;
            correction += term;
            remainder += rounded::<T>(2.0 * term.abs() + correction.abs());
            remainder += size * a.estimate.remainder;
        }
        Signed { correction, remainder }
    }

    /// (a + α) / (b + β) − q = ((a − qb) + α − qβ) / (b + β).
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn quotient<T: Float>(&self, [a, b]: [Term<Self, T>; 2], value: T) -> Signed {
        let (x, q) = (a.value.widen(), value.widen());
        let left = -self.fma.residual(value, b.value, a.value);
        if left == 0.0
            && (a.estimate.is_exact() && b.estimate.is_exact())
            && (x.abs() >= SAFE || x == 0.0)
        {
            return Signed::EXACT;
        }
        let partial = left + a.estimate.correction;
        let doubt = UNDERFLOW + rounded::<T>(partial.abs()) + a.estimate.remainder;
        if b.given {
            let correction = partial / b.value.widen();
            let own = UNDERFLOW + rounded::<T>(correction.abs());
            return Signed { correction, remainder: doubt / b.value.widen().abs() + own };
        }
        let term = q * b.estimate.correction;
        let (numerator, divisor) = (partial - term, b.value.widen() + b.estimate.correction);
        let correction = numerator / divisor;
        // The second |numerator| is for the rounding of `divisor`.
        let doubt = doubt
            + rounded::<T>(term.abs() + 2.0 * numerator.abs())
            + (q.abs() + correction.abs() + f64::MIN_POSITIVE) * b.estimate.remainder;
        let least = divisor.abs() * (1.0 - 2.0 * f64::EPSILON) - b.reach(b.estimate.remainder);
        let least = if least < f64::INFINITY { larger(least, 0.0) } else { 0.0 };
        let own = UNDERFLOW + rounded::<T>(correction.abs());
        Signed { correction, remainder: doubt / least + own }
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
        if left == 0.0 && a.estimate.is_exact() && x >= SAFE {
            return Some(Signed::EXACT);
        }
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
