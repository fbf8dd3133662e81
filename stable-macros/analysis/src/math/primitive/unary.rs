//! The table of the primitives of one float.

use super::enclose::{around, even, meets_multiple, monotone, quotient, steps, wave};
use super::facts::{IDENTITY, entry};
use super::{Amenability, Facts, Primitive, Ratio, Rounding, Singular};
use crate::math::interval::Interval;
use crate::math::op::Unary;
use stable_runtime::accuracy;
use std::f64::consts::{LN_2, LN_10};

const ALL: Interval = Interval::ALL;
const ONE: Interval = Interval::ONE;
const UNIT: Interval = Interval::UNIT;
const NON_NEGATIVE: Interval = Interval::NON_NEGATIVE;
const FROM_ONE: Interval = Interval::new(1.0, f64::INFINITY);
const FROM_MINUS_ONE: Interval = Interval::new(-1.0, f64::INFINITY);

/// Zero at zero alone, and of the operand's sign.
const SIGNED: Facts = Facts { keeps_sign: true, ..IDENTITY };

const POWER: Facts = Facts { is_power: true, ..SIGNED };

const EXPONENTIAL: Facts = Facts { grows_fast: true, ..IDENTITY };

const STEP: Facts = Facts {
    slope: |_, _| 0.0,
    slope_range: |_, _| Interval::ZERO,
    relative: |_| Interval::ZERO.into(),
    amenability: Amenability::Jumps,
    is_staircase: true,
    ..IDENTITY
};

/// Every base has the relative derivative 1 / ln x.
const LOGARITHM: Facts = Facts {
    domain: NON_NEGATIVE,
    relative: |x| Ratio { numerator: ONE, denominator: monotone(f64::ln, x) },
    landmarks: &[1.0],
    ..IDENTITY
};

impl Primitive for Unary {
    #[rustfmt::skip]
    fn facts(self) -> &'static Facts {
        match self {
            Self::Convert => entry!(Convert from POWER, inverse: Some(Self::Convert), underflows: true),
            Self::Special(op) => super::special::facts(op),
            Self::Neg => entry!(Neg from POWER, range: |x| -x, inverse: Some(Self::Neg),
                slope: |_, _| -1.0, slope_range: |_, _| -ONE),
            Self::Abs => entry!(Abs from POWER, range: Interval::abs,
                slope: |x, _| x.signum(), slope_range: |x, _| signs(x)),
            Self::Signum => entry!(Signum from STEP, singular: Singular::AtZero, is_staircase: false, is_power: true, keeps_sign: true, range: signs),
            Self::Recip => entry!(Recip from POWER, singular: Singular::AtZero, underflows: true, range: |x| ONE / x, inverse: Some(Self::Recip),
                slope: |_, y| -y * y, slope_range: |_, y| -y.square(),
                relative: |_| (-ONE).into()),
            Self::Sqrt => entry!(Sqrt from POWER, domain: NON_NEGATIVE, range: Interval::sqrt,
                slope: |_, y| 0.5 / y, slope_range: |_, y| over(0.5, y),
                relative: |_| Interval::point(0.5).into()),
            Self::Cbrt => entry!(Cbrt from POWER, singular: Singular::AtZero, range: |x| monotone(f64::cbrt, x),
                slope: |_, y| 1.0 / (3.0 * y * y), slope_range: |_, y| over(1.0, Interval::point(3.0) * y.square()),
                relative: |_| over(1.0, Interval::point(3.0)).into()),

            Self::Exp => entry!(Exp from EXPONENTIAL, underflows: true, range: |x| monotone(f64::exp, x), inverse: Some(Self::Ln),
                slope: |_, y| y, slope_range: |_, y| y,
                relative: Ratio::from),
            Self::Exp2 => entry!(Exp2 from EXPONENTIAL, underflows: true, range: |x| monotone(f64::exp2, x), inverse: Some(Self::Log2),
                slope: |_, y| y * LN_2, slope_range: |_, y| y * around(LN_2),
                relative: |x| (x * around(LN_2)).into()),
            Self::ExpM1 => entry!(ExpM1 from EXPONENTIAL, keeps_sign: true, range: |x| monotone(f64::exp_m1, x).meet(FROM_MINUS_ONE), inverse: Some(Self::Ln1p),
                slope: |x, _| x.exp(), slope_range: |x, _| monotone(f64::exp, x),
                relative: |x| vanishing(monotone(|x| if x == f64::NEG_INFINITY { 0.0 } else { quotient(x, -(-x).exp_m1(), 1.0) }, x))),
            Self::Ln => entry!(Ln from LOGARITHM, range: |x| monotone(f64::ln, x), inverse: Some(Self::Exp),
                slope: |x, _| 1.0 / x, slope_range: |x, _| over(1.0, x)),
            Self::Log2 => entry!(Log2 from LOGARITHM, range: |x| monotone(f64::log2, x), inverse: Some(Self::Exp2),
                slope: |x, _| 1.0 / (x * LN_2), slope_range: |x, _| over(1.0, x * around(LN_2))),
            Self::Log10 => entry!(Log10 from LOGARITHM, range: |x| monotone(f64::log10, x),
                slope: |x, _| 1.0 / x / LN_10, slope_range: |x, _| over(1.0, x * around(LN_10))),
            Self::Ln1p => entry!(Ln1p from SIGNED, landmarks: &[-1.0], domain: FROM_MINUS_ONE, range: |x| monotone(f64::ln_1p, x), inverse: Some(Self::ExpM1),
                slope: |x, _| 1.0 / (1.0 + x), slope_range: |x, _| over(1.0, ONE + x),
                relative: |x| monotone(ln_1p_relative, x).into()),

            Self::Sin => entry!(Sin from IDENTITY, range: sine,
                slope: |x, _| x.cos(), slope_range: |x, _| cosine(x),
                relative: |x| if x.magnitude() < 3.0 { even(|x| quotient(x, x.tan(), 1.0), x).into() } else { Ratio { numerator: x * cosine(x), denominator: sine(x) } }, amenability: Amenability::Periodic),
            Self::Cos => entry!(Cos from IDENTITY, range: cosine,
                slope: |x, _| -x.sin(), slope_range: |x, _| -sine(x),
                relative: |x| Ratio { numerator: if x.magnitude() < 3.0 { -(x.abs() * sine(x.abs())) } else { -(x * sine(x)) }, denominator: cosine(x) }, amenability: Amenability::Periodic),
            Self::Tan => entry!(Tan from IDENTITY, range: |x| if meets_multiple(x, 0.5, 1.0) { ALL } else { monotone(f64::tan, x) },
                slope: |_, y| 1.0 + y * y, slope_range: |_, y| ONE + y.square(),
                relative: |x| Ratio { numerator: ONE, denominator: sinc(x + x) }, amenability: Amenability::Periodic),
            Self::Asin => entry!(Asin from SIGNED, landmarks: &[-1.0, 1.0], domain: UNIT, range: |x| monotone(f64::asin, x), inverse: Some(Self::Sin),
                slope: |x, _| 1.0 / circle(x), slope_range: |x, _| over(1.0, even(circle, x)),
                relative: |x| even(|x| quotient(x, x.asin(), 1.0) / circle(x), x).into()),
            Self::Acos => entry!(Acos from IDENTITY, landmarks: &[-1.0, 1.0], domain: UNIT, range: |x| monotone(f64::acos, x), inverse: Some(Self::Cos),
                slope: |x, _| -1.0 / circle(x), slope_range: |x, _| over(-1.0, even(circle, x)),
                relative: |x| monotone(|x| -x / (circle(x) * x.acos()), x).into()),
            Self::Atan => entry!(Atan from SIGNED, range: |x| monotone(f64::atan, x), inverse: Some(Self::Tan),
                slope: |x, _| 1.0 / (1.0 + x * x), slope_range: |x, _| over(1.0, ONE + x.square()),
                relative: |x| even(|x| if x < 1.0 { quotient(x, x.atan(), 1.0) / (1.0 + x * x) } else { 1.0 / (x + 1.0 / x) / x.atan() }, x).into()),

            Self::Sinh => entry!(Sinh from EXPONENTIAL, keeps_sign: true, range: |x| monotone(f64::sinh, x), inverse: Some(Self::Asinh),
                slope: |x, _| x.cosh(), slope_range: |x, _| even(f64::cosh, x),
                relative: |x| even(|x| quotient(x, x.tanh(), 1.0), x).into()),
            Self::Cosh => entry!(Cosh from EXPONENTIAL, range: |x| even(f64::cosh, x).meet(FROM_ONE),
                slope: |x, _| x.sinh(), slope_range: |x, _| monotone(f64::sinh, x),
                relative: |x| even(|x| x * x.tanh(), x).into()),
            Self::Tanh => entry!(Tanh from SIGNED, landmarks: &[0.0], range: |x| monotone(f64::tanh, x).meet(UNIT), inverse: Some(Self::Atanh),
                slope: |x, _| x.cosh().powi(-2), slope_range: |x, _| over(1.0, even(f64::cosh, x).square()),
                relative: |x| vanishing(even(|x| if x > 400.0 { 0.0 } else { quotient(2.0 * x, (2.0 * x).sinh(), 1.0) }, x))),
            // std: ln_1p(|x| + |x| / (hypot(1, 1/|x|) + 1/|x|)). No step cancels, and ln_1p has λ ≤ 1 there:
            // its argument takes 4 roundings and hypot's.
            Self::Asinh => entry!(Asinh from SIGNED, range: |x| monotone(asinh, x), inverse: Some(Self::Sinh),
                slope: |x, _| 1.0 / x.hypot(1.0), slope_range: |x, _| over(1.0, (ONE + x.square()).sqrt()),
                relative: |x| even(|x| quotient(quotient(x, x.hypot(1.0), 1.0), asinh(x), 1.0), x).into(),
                rounding: formula(4.0 + 2.0 * (accuracy::HYPOT + accuracy::LN_1P), 0.0)),
            // std: ln(x + sqrt(x² − 1)). With s = sqrt(x² − 1), the square's rounding is a change of x by u/2 (and
            // u/2 in the sum), and the sum then errs by at most 3u. An absolute error εu in the logarithm
            // is a relative change of x by εu·s/x ≤ εu, as acosh′ = 1/s.
            Self::Acosh => entry!(Acosh from IDENTITY, landmarks: &[1.0], domain: FROM_ONE, range: |x| monotone(acosh, x), inverse: Some(Self::Cosh),
                slope: |x, _| 1.0 / hyperbola(x), slope_range: |x, _| over(1.0, monotone(hyperbola, x)),
                relative: |x| monotone(|x| quotient(x, hyperbola(x), 1.0) / acosh(x), x).into(),
                rounding: formula(2.0 * accuracy::LN, 3.5)),
            // std: ln_1p(t) / 2 with t = 2x / (1 − x), which takes 2 roundings. As x = t / (2 + t), they are a
            // relative change of x by 2 / (2 + t) = 1 − x ≤ 2 times as much.
            Self::Atanh => entry!(Atanh from SIGNED, landmarks: &[-1.0, 1.0], domain: UNIT, range: |x| monotone(atanh, x), inverse: Some(Self::Tanh),
                slope: |x, _| 1.0 / ((1.0 - x) * (1.0 + x)), slope_range: |x, _| over(1.0, even(circle, x).square()),
                relative: |x| even(|x| if x == 1.0 { f64::INFINITY } else { quotient(x, atanh(x), 1.0) / ((1.0 - x) * (1.0 + x)) }, x).into(),
                rounding: formula(2.0 * accuracy::LN_1P, 4.0)),

            Self::Floor => entry!(Floor from STEP, range: |x| steps(f64::floor, x)),
            Self::Ceil => entry!(Ceil from STEP, range: |x| steps(f64::ceil, x)),
            Self::Round => entry!(Round from STEP, range: |x| steps(f64::round, x)),
            Self::Trunc => entry!(Trunc from STEP, range: |x| steps(f64::trunc, x)),
            Self::Fract => entry!(Fract from IDENTITY, range: fraction,
                relative: |x| if x.magnitude() < 1.0 { ONE.into() } else { Ratio { numerator: x, denominator: fraction(x) } },
                amenability: Amenability::Jumps),
        }
    }
}

/// The rounding of a formula inside std, from first-order counts below 16. The higher-order terms
/// of k roundings are below k·ku, which is under k / 2^19 even for `f32`.
const fn formula(result: f64, argument: f64) -> Rounding {
    const HIGHER_ORDER: f64 = 1.0 + 1.0 / (1 << 19) as f64;
    Rounding { result: result * HIGHER_ORDER, argument: argument * HIGHER_ORDER }
}

/// A relative derivative that decays like an exponential, whose evaluation flushes to zero early.
fn vanishing(range: Interval) -> Ratio {
    Interval::new(range.lo, range.hi.max(1e-300)).into()
}

/// numerator / x, unbounded if x can only be zero.
fn over(numerator: f64, x: Interval) -> Interval {
    Ratio { numerator: Interval::point(numerator), denominator: x }.value()
}

/// The signs of `x`; a zero may have either.
pub(super) fn signs(x: Interval) -> Interval {
    Interval::new(if x.lo > 0.0 { 1.0 } else { -1.0 }, if x.hi < 0.0 { -1.0 } else { 1.0 })
}

fn fraction(x: Interval) -> Interval {
    (x - steps(f64::trunc, x)).meet(UNIT).meet(x.hull(Interval::ZERO))
}

fn sine(x: Interval) -> Interval {
    wave(f64::sin, 0.5, x)
}

fn cosine(x: Interval) -> Interval {
    wave(f64::cos, 0.0, x)
}

/// sin x / x, which falls on [0, π] and is never below −1/4.
fn sinc(x: Interval) -> Interval {
    if x.magnitude() < 3.0 {
        even(|x| quotient(x.sin(), x, 1.0), x)
    } else {
        (sine(x) / x).meet(Interval::new(-0.25, 1.0))
    }
}

/// √(1 − x²).
fn circle(x: f64) -> f64 {
    ((1.0 - x) * (1.0 + x)).sqrt()
}

/// √(x² − 1).
fn hyperbola(x: f64) -> f64 {
    (x - 1.0).sqrt() * (x + 1.0).sqrt()
}

fn ln_1p_relative(x: f64) -> f64 {
    if x == -1.0 { f64::INFINITY } else { quotient(quotient(x, 1.0 + x, 1.0), x.ln_1p(), 1.0) }
}

// Accurate forms of the three functions that std computes by formulas that cancel or overflow.

fn asinh(x: f64) -> f64 {
    if x.abs() > 1e150 {
        (x.abs().ln() + LN_2).copysign(x)
    } else if x.abs() < 1e-150 {
        x
    } else {
        x.asinh()
    }
}

fn acosh(x: f64) -> f64 {
    if x > 1e150 { x.ln() + LN_2 } else { (x - 1.0 + hyperbola(x)).ln_1p() }
}

fn atanh(x: f64) -> f64 {
    x.abs().atanh().copysign(x)
}
