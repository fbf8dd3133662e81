//! Closed intervals of real numbers, rounded outward.
//!
//! An infinite end means "unbounded", so 0 · ∞ is 0. A result that is exact is not widened, and
//! underflow never loses a sign. Any operation on an empty interval is empty.

use std::ops::{Add, Div, Mul, Neg, Sub};

/// The reals from `lo` to `hi`; empty if `lo > hi`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    /// The lower end; never NaN, and +∞ only if empty.
    pub lo: f64,
    /// The upper end; never NaN, and −∞ only if empty.
    pub hi: f64,
}

const INFINITY: f64 = f64::INFINITY;
/// Above this a product's rounding error is itself a float, so `mul_add` finds it exactly.
const RESIDUAL_FLOOR: f64 = 1e-290;

/// The next float above the nonzero, non-NaN `x`; cheaper than `next_up` when unoptimised.
#[inline(always)]
fn step_up(x: f64) -> f64 {
    if x == INFINITY {
        x
    } else if x > 0.0 {
        f64::from_bits(x.to_bits() + 1)
    } else {
        f64::from_bits(x.to_bits() - 1)
    }
}

/// An upper bound on a + b.
#[inline(always)]
pub fn add_up(a: f64, b: f64) -> f64 {
    let sum = a + b;
    let b_part = sum - a;
    // Knuth's two-sum; the error is NaN if anything is infinite.
    let error = (a - (sum - b_part)) + (b - b_part);
    if error <= 0.0 {
        sum
    } else if sum.is_nan() {
        INFINITY
    } else {
        step_up(sum)
    }
}

/// An upper bound on a · b.
#[inline(always)]
pub fn mul_up(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 {
        return 0.0;
    }
    let product = a * b;
    if product == 0.0 {
        return if (a > 0.0) == (b > 0.0) { f64::from_bits(1) } else { 0.0 };
    }
    let tiny = product < RESIDUAL_FLOOR && product > -RESIDUAL_FLOOR;
    if !tiny && a.mul_add(b, -product) <= 0.0 { product } else { step_up(product) }
}

/// An upper bound on a / b, where a zero `b` stands for small values of its sign.
#[inline(always)]
pub fn div_up(a: f64, b: f64) -> f64 {
    if a == 0.0 {
        return 0.0;
    }
    let quotient = a / b;
    if quotient.is_nan() {
        return if (a > 0.0) == (b > 0.0) { INFINITY } else { 0.0 };
    }
    if quotient == 0.0 {
        return if (a > 0.0) == (b > 0.0) && b.is_finite() { f64::from_bits(1) } else { 0.0 };
    }
    let tiny = a < RESIDUAL_FLOOR && a > -RESIDUAL_FLOOR;
    let excess = quotient.mul_add(b, -a);
    let above = if b > 0.0 { excess >= 0.0 } else { excess <= 0.0 };
    if !tiny && above && quotient > -INFINITY { quotient } else { step_up(quotient) }
}

#[inline(always)]
fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[inline(always)]
fn smaller(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

impl Interval {
    /// No number.
    pub const EMPTY: Self = Self::new(INFINITY, -INFINITY);
    /// Every number.
    pub const ALL: Self = Self::new(-INFINITY, INFINITY);
    /// Zero and above.
    pub const NON_NEGATIVE: Self = Self::new(0.0, INFINITY);
    /// From −1 to 1.
    pub const UNIT: Self = Self::new(-1.0, 1.0);
    /// Zero.
    pub const ZERO: Self = Self::new(0.0, 0.0);
    /// One.
    pub const ONE: Self = Self::new(1.0, 1.0);
    /// π.
    pub const PI: Self = Self::new(std::f64::consts::PI, std::f64::consts::PI.next_up());

    /// From `lo` to `hi`.
    #[inline(always)]
    pub const fn new(lo: f64, hi: f64) -> Self {
        Self { lo, hi }
    }

    /// Just `value`; for an infinity, everything past the largest float; for NaN, nothing.
    #[inline(always)]
    pub fn point(value: f64) -> Self {
        if value.is_nan() {
            return Self::EMPTY;
        }
        Self::new(smaller(value, f64::MAX), larger(value, f64::MIN))
    }

    /// From −`radius` to `radius`.
    #[inline(always)]
    pub fn symmetric(radius: f64) -> Self {
        Self::new(-radius, radius)
    }

    /// Whether it holds no number.
    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.lo > self.hi
    }

    /// Whether both ends are finite.
    #[inline(always)]
    pub fn is_bounded(self) -> bool {
        self.lo > -INFINITY && self.hi < INFINITY
    }

    /// Whether it holds `value`.
    #[inline(always)]
    pub fn contains(self, value: f64) -> bool {
        self.lo <= value && value <= self.hi
    }

    /// Whether it lies inside `other`.
    #[inline(always)]
    pub fn is_within(self, other: Self) -> bool {
        other.lo <= self.lo && self.hi <= other.hi
    }

    /// The largest absolute value.
    #[inline(always)]
    pub fn magnitude(self) -> f64 {
        larger(-self.lo, self.hi)
    }

    /// The smallest absolute value.
    #[inline(always)]
    pub fn least_magnitude(self) -> f64 {
        larger(larger(self.lo, -self.hi), 0.0)
    }

    /// The numbers in both.
    #[inline(always)]
    pub fn meet(self, other: Self) -> Self {
        let (lo, hi) = (larger(self.lo, other.lo), smaller(self.hi, other.hi));
        if lo > hi { Self::EMPTY } else { Self { lo, hi } }
    }

    /// The smallest interval that holds both.
    #[inline(always)]
    pub fn hull(self, other: Self) -> Self {
        Self::new(smaller(self.lo, other.lo), larger(self.hi, other.hi))
    }

    /// The absolute values.
    #[inline(always)]
    pub fn abs(self) -> Self {
        if self.is_empty() { self } else { Self::new(self.least_magnitude(), self.magnitude()) }
    }

    /// The squares: tighter than `self * self`.
    pub fn square(self) -> Self {
        let size = self.abs();
        size * size
    }

    /// The square roots of the part that has them.
    pub fn sqrt(self) -> Self {
        let Self { lo, hi } = self.meet(Self::NON_NEGATIVE);
        if lo > hi {
            return Self::EMPTY;
        }
        let (below, above) = (lo.sqrt(), hi.sqrt());
        Self::new(
            if mul_up(below, below) <= lo { below } else { below.next_down() },
            if -mul_up(-above, above) >= hi { above } else { above.next_up() },
        )
    }

    /// The `exponent`th powers.
    pub fn powi(self, exponent: i32) -> Self {
        if self.is_empty() {
            return self;
        }
        let power = |mut base: Self| {
            let (mut result, mut rest) = (Self::ONE, exponent.unsigned_abs());
            while rest > 0 {
                if rest & 1 == 1 {
                    result = result * base;
                }
                base = base.square();
                rest >>= 1;
            }
            result
        };
        let positive = if exponent % 2 == 0 {
            power(self.abs())
        } else {
            Self::new(power(Self::point(self.lo)).lo, power(Self::point(self.hi)).hi)
        };
        if exponent < 0 { Self::ONE / positive } else { positive }
    }

    /// The smaller of a number from each.
    pub fn min(self, other: Self) -> Self {
        -(-self).max(-other)
    }

    /// The larger of a number from each.
    pub fn max(self, other: Self) -> Self {
        if self.is_empty() || other.is_empty() {
            return Self::EMPTY;
        }
        Self::new(larger(self.lo, other.lo), larger(self.hi, other.hi))
    }

    /// Its numbers times 1 + δ, for every |δ| ≤ `relative`, which is below 1.
    #[inline]
    pub fn widened(self, relative: f64) -> Self {
        if relative == 0.0 {
            return self;
        }
        self * Self::new(-add_up(-1.0, relative), add_up(1.0, relative))
    }
}

impl Neg for Interval {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self::new(-self.hi, -self.lo)
    }
}

impl Add for Interval {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        if self.is_empty() || other.is_empty() {
            return Self::EMPTY;
        }
        Self::new(-add_up(-self.lo, -other.lo), add_up(self.hi, other.hi))
    }
}

impl Sub for Interval {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Interval {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        if self.is_empty() || other.is_empty() {
            return Self::EMPTY;
        }
        let (a, b) = if self.hi <= 0.0 { (-self, -other) } else { (self, other) };
        if a.lo >= 0.0 {
            let lo = -mul_up(if b.lo >= 0.0 { a.lo } else { a.hi }, -b.lo);
            return Self::new(lo, mul_up(if b.hi >= 0.0 { a.hi } else { a.lo }, b.hi));
        }
        let lo = -larger(mul_up(-a.lo, b.hi), mul_up(a.hi, -b.lo));
        Self::new(lo, larger(mul_up(a.lo, b.lo), mul_up(a.hi, b.hi)))
    }
}

impl Div for Interval {
    type Output = Self;

    /// The quotients by the divisor's nonzero numbers.
    fn div(self, other: Self) -> Self {
        if self.is_empty() || other.is_empty() || (other.lo == 0.0 && other.hi == 0.0) {
            return Self::EMPTY;
        }
        if other.lo < 0.0 && other.hi > 0.0 {
            return if self.lo == 0.0 && self.hi == 0.0 { Self::ZERO } else { Self::ALL };
        }
        let (a, b) = if other.hi <= 0.0 { (-self, -other) } else { (self, other) };
        let least = if b.lo == 0.0 { 0.0 } else { b.lo };
        let lo = -div_up(-a.lo, if a.lo >= 0.0 { b.hi } else { least });
        Self::new(lo, div_up(a.hi, if a.hi >= 0.0 { least } else { b.hi }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use dashu_float::{FBig, round::mode::HalfEven};

    const ENDS: [f64; 11] =
        [0.0, 5e-324, 3e-310, 1e-200, 1e-160, 0.1, 1.0, 3.0, 1e17, 1e200, f64::MAX];

    fn exact(value: f64) -> FBig<HalfEven> {
        FBig::try_from(value).unwrap().with_precision(2300).value()
    }

    fn holds(range: Interval, value: FBig<HalfEven>) -> bool {
        (range.lo == -INFINITY || exact(range.lo) <= value)
            && (range.hi == INFINITY || value <= exact(range.hi))
    }

    #[test]
    fn arithmetic_encloses_the_exact_result() {
        let ends: Vec<f64> = ENDS.iter().flat_map(|&end| [end, -end]).collect();
        for &a in &ends {
            for &b in &ends {
                let (x, y) = (Interval::point(a), Interval::point(b));
                assert!(holds(x + y, exact(a) + exact(b)), "{a:e} + {b:e}");
                assert!(holds(x * y, exact(a) * exact(b)), "{a:e} * {b:e}");
                assert!(b == 0.0 || holds(x / y, exact(a) / exact(b)), "{a:e} / {b:e}");
                for wide in [x.hull(Interval::ONE), x.hull(-x), x.hull(Interval::NON_NEGATIVE)] {
                    assert!(
                        (x * y).is_within(wide * y) && (x * y).is_within(y * wide),
                        "{wide:?} * {b:e}"
                    );
                    assert!(
                        (x / y).is_within(wide / y) && (y / x).is_within(y / wide),
                        "{wide:?} / {b:e}"
                    );
                }
            }
        }
    }

    #[test]
    fn exact_results_stay_thin() {
        let (three, four) = (Interval::point(3.0), Interval::point(4.0));
        assert_eq!((three.square() + four.square()).sqrt() / four, Interval::point(1.25));
        assert_eq!(Interval::new(-2.0, 3.0).powi(3), Interval::new(-8.0, 27.0));
        assert_eq!(Interval::ONE / Interval::NON_NEGATIVE, Interval::NON_NEGATIVE);
    }
}
