//! The stability polynomial, and the precision that follows from it.

/// A proved bound on the loss, as a polynomial in the length n.
#[derive(Clone, Copy, Debug)]
pub struct LossBound {
    /// The coefficients of 1, n, n², .., none negative.
    pub coefficients: &'static [f64],
    /// Those of 1, √n, n, .., in a second bound, which is the smaller at large n.
    pub roots: &'static [f64],
    /// The proof applies at the lengths where the first is at most this.
    pub ceiling: f64,
}

impl LossBound {
    /// The smaller bound at `n`, rounded up, if the proof applies there.
    pub(super) fn at(&self, n: usize) -> Option<f64> {
        let horner = |coefficients: &[f64], x| {
            coefficients.iter().rev().fold(0.0, |value, &next| sum_up(product_up(value, x), next))
        };
        let nearest = n as f64;
        let length = if (nearest as u128) < n as u128 { nearest.next_up() } else { nearest };
        // `core` has no square root of floats, so this one is in fixed point, with 20 bits after it.
        let scaled = (n as u128) << 40;
        let root = scaled.isqrt() + u128::from(scaled.isqrt().pow(2) < scaled);
        let value = horner(self.coefficients, length);
        (value <= self.ceiling).then(|| value.min(horner(self.roots, root as f64 / 1_048_576.0)))
    }
}

/// The least p with 2^-p ≤ ε / (loss · (1 + κ)), which gives dist ≤ ε: the second form of forward
/// stability. Here 1/ε = 1 + 1/tolerance, so that ε ≤ 1 and e^ε − 1 ≤ tolerance.
pub(super) fn bits_needed(loss: f64, condition: f64, tolerance: f64) -> Option<u32> {
    if !(tolerance > 0.0 && condition >= 0.0) {
        return None;
    }
    let inverse = sum_up(1.0, (1.0 / tolerance).next_up());
    let factors = [loss.max(1.0), sum_up(1.0, condition), inverse];
    // Exponents are added apart from significands, since the product may overflow.
    let (mut exponents, mut significands) = (0, 1.0);
    for factor in factors {
        let (exponent, significand) = factor.is_finite().then(|| split(factor))?;
        exponents += exponent;
        significands = product_up(significands, significand);
    }
    let (exponent, significand) = split(significands);
    Some(exponents + exponent + u32::from(significand > 1.0))
}

const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;

/// A finite `value` ≥ 1 as its exponent and its significand in [1, 2).
fn split(value: f64) -> (u32, f64) {
    let exponent = (value.to_bits() - 1f64.to_bits()) >> FRACTION_BITS;
    (exponent as u32, f64::from_bits(value.to_bits() - (exponent << FRACTION_BITS)))
}

/// a + b rounded up, for a, b ≥ 0. Subtracting the larger term from the sum is exact.
fn sum_up(a: f64, b: f64) -> f64 {
    let sum = a + b;
    if sum - a.max(b) < a.min(b) { sum.next_up() } else { sum }
}

/// At least a · b, for a ≥ 0 and b = 0 or b ≥ 1; exact where the significands are short enough.
pub(super) fn product_up(a: f64, b: f64) -> f64 {
    let spare_bits = |x: f64| x.to_bits().trailing_zeros().min(FRACTION_BITS);
    let exact = spare_bits(a) + spare_bits(b) > FRACTION_BITS && a.is_normal();
    if exact || a == 0.0 || b == 0.0 { a * b } else { (a * b).next_up() }
}
