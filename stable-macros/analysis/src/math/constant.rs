//! Constants: the real number that the source means, and the float that the program holds.

use super::format::Format;
use dashu_float::{DBig, FBig, round::mode::HalfAway};
use std::sync::Arc;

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

macro_rules! named {
    ($($variant:ident $name:ident $digits:literal,)*) => {
        /// An irrational constant of `std::f64::consts`, or a factor of `to_radians` or `to_degrees`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Named {
            $(#[doc = concat!("`", stringify!($name), "`.")] $variant,)*
        }

        impl Named {
            /// Every named constant.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// Its name in capitals, as in `std::f64::consts`.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => stringify!($name),)* }
            }

            /// Its first 50 digits.
            pub fn digits(self) -> &'static str {
                match self { $(Self::$variant => $digits,)* }
            }
        }
    };
}

named! {
    Pi PI "3.1415926535897932384626433832795028841971693993751",
    Tau TAU "6.2831853071795864769252867665590057683943387987502",
    E E "2.7182818284590452353602874713526624977572470937000",
    FracPi2 FRAC_PI_2 "1.5707963267948966192313216916397514420985846996876",
    FracPi3 FRAC_PI_3 "1.0471975511965977461542144610931676280657231331250",
    FracPi4 FRAC_PI_4 "0.78539816339744830961566084581987572104929234984378",
    FracPi6 FRAC_PI_6 "0.52359877559829887307710723054658381403286156656252",
    FracPi8 FRAC_PI_8 "0.39269908169872415480783042290993786052464617492189",
    Frac1Pi FRAC_1_PI "0.31830988618379067153776752674502872406891929148091",
    Frac2Pi FRAC_2_PI "0.63661977236758134307553505349005744813783858296183",
    Frac2SqrtPi FRAC_2_SQRT_PI "1.1283791670955125738961589031215451716881012586580",
    Sqrt2 SQRT_2 "1.4142135623730950488016887242096980785696718753769",
    Frac1Sqrt2 FRAC_1_SQRT_2 "0.70710678118654752440084436210484903928483593768847",
    Ln2 LN_2 "0.69314718055994530941723212145817656807550013436026",
    Ln10 LN_10 "2.3025850929940456840179914546843642076011014886288",
    Log2E LOG2_E "1.4426950408889634073599246810018921374266459541530",
    Log10E LOG10_E "0.43429448190325182765112891891660508229439700580367",
    Log2Ten LOG2_10 "3.3219280948873623478703194294893901758648313930246",
    Log10Two LOG10_2 "0.30102999566398119521373889472449302676818988146211",
    GoldenRatio GOLDEN_RATIO "1.6180339887498948482045868343656381177203091798058",
    RadiansPerDegree RADIANS_PER_DEGREE "0.017453292519943295769236907684886127134428718885417",
    DegreesPerRadian DEGREES_PER_RADIAN "57.295779513082320876798154814105170332405472466564",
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
