//! Constants: the real number that the source means, and the float that the program holds.

use super::format::Format;
use dashu_float::{DBig, FBig, round::mode::HalfAway};
use std::sync::Arc;

pub use stable_runtime::__private::Named;

/// A real number written in the source.
#[derive(Clone, Debug, PartialEq)]
pub enum Real {
    /// A float that means itself: a user's `const`, `f64::EPSILON`, an infinity.
    Float(f64),
    /// An unsigned literal such as `0.1` or `25e-3`, without underscores or suffix.
    Decimal(Arc<str>),
    /// An irrational constant.
    Named(Named),
}

/// A real number together with its float in one format.
#[derive(Clone, Debug, PartialEq)]
pub struct Constant {
    /// What the source means.
    pub real: Real,
    /// What the program holds.
    pub rounded: f64,
    /// real − rounded, within 2^-52 of itself plus 2^-1074. Zero only if the float is exact.
    pub residual: f64,
}

impl Constant {
    /// A float that means itself.
    pub fn exact(value: f64) -> Self {
        Self { real: Real::Float(value), rounded: value, residual: 0.0 }
    }

    /// `real` as Rust rounds it to `format`.
    pub fn new(real: Real, format: Format) -> Self {
        let parse = |digits: &str| match format {
            Format::F32 => digits.parse::<f32>().map_or(f64::NAN, f64::from),
            Format::F64 => digits.parse().unwrap_or(f64::NAN),
        };
        let rounded = match &real {
            Real::Float(value) => return Self::exact(format.round(*value)),
            Real::Decimal(digits) => parse(digits),
            Real::Named(Named::RadiansPerDegree) => {
                format.pick(1f32.to_radians().into(), 1f64.to_radians())
            }
            Real::Named(Named::DegreesPerRadian) => {
                format.pick(1f32.to_degrees().into(), 1f64.to_degrees())
            }
            Real::Named(named) => parse(named.digits()),
        };
        Self::holding(real, rounded)
    }

    /// `real`, where the program holds `rounded` for it, as after rounding twice.
    pub fn holding(real: Real, rounded: f64) -> Self {
        let residual = match &real {
            Real::Float(value) if *value == rounded => 0.0,
            Real::Float(value) => value - rounded,
            Real::Decimal(digits) => residual(digits, rounded),
            Real::Named(named) => residual(named.digits(), rounded),
        };
        Self { real, rounded, residual }
    }

    /// Whether the float is the real number.
    pub fn is_exact(&self) -> bool {
        self.residual == 0.0
    }
}

/// The decimal `digits` minus `rounded`; never zero unless they are equal.
fn residual(digits: &str, rounded: f64) -> f64 {
    let (mantissa, _) = digits.split_once(['e', 'E']).unwrap_or((digits, ""));
    if rounded == 0.0 {
        let is_zero = mantissa.bytes().all(|byte| matches!(byte, b'0' | b'.'));
        return if is_zero { 0.0 } else { f64::from_bits(1) };
    }
    if !rounded.is_finite() {
        return f64::INFINITY;
    }
    let (Ok(decimal), Ok(float)) = (digits.parse::<DBig>(), FBig::<HalfAway, 2>::try_from(rounded))
    else {
        return f64::INFINITY;
    };
    // m·2^e is the decimal m·5^-e·10^e for a negative e, so the difference is exact.
    let (significand, exponent) = float.into_repr().into_parts();
    let base = |value: u8| DBig::from(value).into_repr().into_parts().0;
    let float = match usize::try_from(exponent) {
        Ok(shift) => DBig::from_parts(significand << shift, 0),
        Err(_) => DBig::from_parts(significand * base(5).pow(exponent.unsigned_abs()), exponent),
    };
    let unlimited = |value: DBig| value.with_precision(0).value();
    let (digits, exponent) = (unlimited(decimal) - unlimited(float)).into_repr().into_parts();
    let difference: f64 = format!("{digits}e{exponent}").parse().unwrap_or(f64::INFINITY);
    if difference == 0.0 && !digits.is_zero() { f64::from_bits(1) } else { difference }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decimal(digits: &str, format: Format) -> Constant {
        Constant::new(Real::Decimal(digits.into()), format)
    }

    #[test]
    fn dyadic_literals_are_exact() {
        for digits in ["0.0", "1.", "3", "0.125", "1e22", "25e-2", "0.00048828125"] {
            assert!(decimal(digits, Format::F64).is_exact(), "{digits}");
        }
    }

    #[test]
    fn residuals_match_mpmath() {
        assert_eq!(decimal("0.1", Format::F64).residual, -5.551115123125783e-18);
        assert_eq!(decimal("1e23", Format::F64).residual, 8388608.0);
        assert_eq!(decimal("16777217.0", Format::F32).residual, 1.0);
        assert_eq!(decimal("1.00000001", Format::F32).residual, 1e-8);
        let pi = Constant::new(Real::Named(Named::Pi), Format::F64);
        assert_eq!((pi.rounded, pi.residual), (std::f64::consts::PI, 1.2246467991473532e-16));
    }

    #[test]
    fn a_literal_that_underflows_is_inexact() {
        assert!(!decimal("1e-999999999", Format::F64).is_exact());
    }
}
