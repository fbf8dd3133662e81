//! The table of the primitives of one float.

use super::enclose::{around, even, meets_multiple, monotone, quotient, steps, wave};
use super::{Amenability, Ratio, Rounding};
use crate::math::format::Format;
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

type Function<T> = fn(T) -> T;

/// What is known of a primitive g of one float. In each function, y stands for g(x).
pub struct Facts {
    /// The method's name.
    pub name: &'static str,
    /// What Rust computes in `f32` and in `f64`.
    pub value: (Function<f32>, Function<f64>),
    /// The closure of the set where g is defined.
    pub domain: Interval,
    /// The range of g on a non-empty part of its domain.
    range: fn(Interval) -> Interval,
    /// g′, from x and y.
    pub slope: fn(f64, f64) -> f64,
    /// The range of g′, from those of x and y, between jumps.
    pub slope_range: fn(Interval, Interval) -> Interval,
    /// The range of x g′ / g on a non-empty part of the domain, between jumps.
    relative: fn(Interval) -> Ratio,
    /// The inverse function, if it is a primitive.
    pub inverse: Option<Unary>,
    /// How it rounds.
    pub rounding: Rounding,
    /// Where it stops being amenable.
    pub amenability: Amenability,
}

/// The facts of the identity, which the others amend.
const IDENTITY: Facts = Facts {
    name: "convert",
    value: (|x| x, |x| x),
    domain: ALL,
    range: |x| x,
    slope: |_, _| 1.0,
    slope_range: |_, _| ONE,
    relative: |_| ONE.into(),
    inverse: None,
    rounding: Rounding::EXACT,
    amenability: Amenability::Everywhere,
};

const STEP: Facts = Facts {
    slope: |_, _| 0.0,
    slope_range: |_, _| Interval::ZERO,
    relative: |_| Interval::ZERO.into(),
    amenability: Amenability::Jumps,
    ..IDENTITY
};

/// Every base has the relative derivative 1 / ln x.
const LOGARITHM: Facts = Facts {
    domain: NON_NEGATIVE,
    relative: |x| Ratio { numerator: ONE, denominator: monotone(f64::ln, x) },
    rounding: Rounding::ulps(accuracy::LOG),
    ..IDENTITY
};

/// One entry: the method's name gives `name` and `value`.
macro_rules! entry {
    ($method:ident from $base:ident, $($field:ident: $value:expr),* $(,)?) => {
        &const { Facts { name: stringify!($method), value: (f32::$method, f64::$method), $($field: $value,)* ..$base } }
    };
}

impl Unary {
    /// Its entry in the table.
    #[rustfmt::skip]
    pub fn facts(self) -> &'static Facts {
        use std::ops::Neg;
        match self {
            Self::Convert => &const { Facts { inverse: Some(Self::Convert), rounding: Rounding::NEAREST, ..IDENTITY } },
            Self::Neg => entry!(neg from IDENTITY, range: |x| -x, inverse: Some(Self::Neg),
                slope: |_, _| -1.0, slope_range: |_, _| -ONE),
            Self::Abs => entry!(abs from IDENTITY, range: Interval::abs,
                slope: |x, _| x.signum(), slope_range: |x, _| signs(x)),
            Self::Signum => entry!(signum from STEP, range: signs),
            Self::Recip => entry!(recip from IDENTITY, range: |x| ONE / x, inverse: Some(Self::Recip),
                slope: |_, y| -y * y, slope_range: |_, y| -y.square(),
                relative: |_| (-ONE).into(), rounding: Rounding::NEAREST),
            Self::Sqrt => entry!(sqrt from IDENTITY, domain: NON_NEGATIVE, range: Interval::sqrt,
                slope: |_, y| 0.5 / y, slope_range: |_, y| over(0.5, y),
                relative: |_| Interval::point(0.5).into(), rounding: Rounding::NEAREST),
            Self::Cbrt => entry!(cbrt from IDENTITY, range: |x| monotone(f64::cbrt, x),
                slope: |_, y| 1.0 / (3.0 * y * y), slope_range: |_, y| over(1.0, Interval::point(3.0) * y.square()),
                relative: |_| over(1.0, Interval::point(3.0)).into(), rounding: Rounding::ulps(accuracy::CBRT)),

            Self::Exp => entry!(exp from IDENTITY, range: |x| monotone(f64::exp, x), inverse: Some(Self::Ln),
                slope: |_, y| y, slope_range: |_, y| y,
                relative: Ratio::from, rounding: Rounding::ulps(accuracy::EXP)),
            Self::Exp2 => entry!(exp2 from IDENTITY, range: |x| monotone(f64::exp2, x), inverse: Some(Self::Log2),
                slope: |_, y| y * LN_2, slope_range: |_, y| y * around(LN_2),
                relative: |x| (x * around(LN_2)).into(), rounding: Rounding::ulps(accuracy::EXP)),
            Self::ExpM1 => entry!(exp_m1 from IDENTITY, range: |x| monotone(f64::exp_m1, x).meet(FROM_MINUS_ONE), inverse: Some(Self::Ln1p),
                slope: |x, _| x.exp(), slope_range: |x, _| monotone(f64::exp, x),
                relative: |x| vanishing(monotone(|x| if x == f64::NEG_INFINITY { 0.0 } else { quotient(x, -(-x).exp_m1(), 1.0) }, x)),
                rounding: Rounding::ulps(accuracy::EXP_M1)),
            Self::Ln => entry!(ln from LOGARITHM, range: |x| monotone(f64::ln, x), inverse: Some(Self::Exp),
                slope: |x, _| 1.0 / x, slope_range: |x, _| over(1.0, x), rounding: Rounding::ulps(accuracy::LN)),
            Self::Log2 => entry!(log2 from LOGARITHM, range: |x| monotone(f64::log2, x), inverse: Some(Self::Exp2),
                slope: |x, _| 1.0 / (x * LN_2), slope_range: |x, _| over(1.0, x * around(LN_2))),
            Self::Log10 => entry!(log10 from LOGARITHM, range: |x| monotone(f64::log10, x),
                slope: |x, _| 1.0 / x / LN_10, slope_range: |x, _| over(1.0, x * around(LN_10))),
            Self::Ln1p => entry!(ln_1p from IDENTITY, domain: FROM_MINUS_ONE, range: |x| monotone(f64::ln_1p, x), inverse: Some(Self::ExpM1),
                slope: |x, _| 1.0 / (1.0 + x), slope_range: |x, _| over(1.0, ONE + x),
                relative: |x| monotone(ln_1p_relative, x).into(), rounding: Rounding::ulps(accuracy::LN_1P)),

            Self::Sin => entry!(sin from IDENTITY, range: sine,
                slope: |x, _| x.cos(), slope_range: |x, _| cosine(x),
                relative: |x| if x.magnitude() < 3.0 { even(|x| quotient(x, x.tan(), 1.0), x).into() } else { Ratio { numerator: x * cosine(x), denominator: sine(x) } },
                rounding: Rounding::ulps(accuracy::SIN_COS), amenability: Amenability::Periodic),
            Self::Cos => entry!(cos from IDENTITY, range: cosine,
                slope: |x, _| -x.sin(), slope_range: |x, _| -sine(x),
                relative: |x| Ratio { numerator: if x.magnitude() < 3.0 { -(x.abs() * sine(x.abs())) } else { -(x * sine(x)) }, denominator: cosine(x) },
                rounding: Rounding::ulps(accuracy::SIN_COS), amenability: Amenability::Periodic),
            Self::Tan => entry!(tan from IDENTITY, range: |x| if meets_multiple(x, 0.5, 1.0) { ALL } else { monotone(f64::tan, x) },
                slope: |_, y| 1.0 + y * y, slope_range: |_, y| ONE + y.square(),
                relative: |x| Ratio { numerator: ONE, denominator: sinc(x + x) },
                rounding: Rounding::ulps(accuracy::TAN), amenability: Amenability::Periodic),
            Self::Asin => entry!(asin from IDENTITY, domain: UNIT, range: |x| monotone(f64::asin, x), inverse: Some(Self::Sin),
                slope: |x, _| 1.0 / circle(x), slope_range: |x, _| over(1.0, even(circle, x)),
                relative: |x| even(|x| quotient(x, x.asin(), 1.0) / circle(x), x).into(), rounding: Rounding::ulps(accuracy::INVERSE_TRIG)),
            Self::Acos => entry!(acos from IDENTITY, domain: UNIT, range: |x| monotone(f64::acos, x), inverse: Some(Self::Cos),
                slope: |x, _| -1.0 / circle(x), slope_range: |x, _| over(-1.0, even(circle, x)),
                relative: |x| monotone(|x| -x / (circle(x) * x.acos()), x).into(), rounding: Rounding::ulps(accuracy::INVERSE_TRIG)),
            Self::Atan => entry!(atan from IDENTITY, range: |x| monotone(f64::atan, x), inverse: Some(Self::Tan),
                slope: |x, _| 1.0 / (1.0 + x * x), slope_range: |x, _| over(1.0, ONE + x.square()),
                relative: |x| even(|x| if x < 1.0 { quotient(x, x.atan(), 1.0) / (1.0 + x * x) } else { 1.0 / (x + 1.0 / x) / x.atan() }, x).into(),
                rounding: Rounding::ulps(accuracy::INVERSE_TRIG)),

            Self::Sinh => entry!(sinh from IDENTITY, range: |x| monotone(f64::sinh, x), inverse: Some(Self::Asinh),
                slope: |x, _| x.cosh(), slope_range: |x, _| even(f64::cosh, x),
                relative: |x| even(|x| quotient(x, x.tanh(), 1.0), x).into(), rounding: Rounding::ulps(accuracy::SINH_COSH)),
            Self::Cosh => entry!(cosh from IDENTITY, range: |x| even(f64::cosh, x).meet(FROM_ONE),
                slope: |x, _| x.sinh(), slope_range: |x, _| monotone(f64::sinh, x),
                relative: |x| even(|x| x * x.tanh(), x).into(), rounding: Rounding::ulps(accuracy::SINH_COSH)),
            Self::Tanh => entry!(tanh from IDENTITY, range: |x| monotone(f64::tanh, x).meet(UNIT), inverse: Some(Self::Atanh),
                slope: |x, _| x.cosh().powi(-2), slope_range: |x, _| over(1.0, even(f64::cosh, x).square()),
                relative: |x| vanishing(even(|x| if x > 400.0 { 0.0 } else { quotient(2.0 * x, (2.0 * x).sinh(), 1.0) }, x)),
                rounding: Rounding::ulps(accuracy::TANH)),
            // std: ln_1p(|x| + |x| / (hypot(1, 1/|x|) + 1/|x|)). No step cancels, and ln_1p has λ ≤ 1 there:
            // its argument takes 4 roundings and hypot's.
            Self::Asinh => entry!(asinh from IDENTITY, range: |x| monotone(asinh, x), inverse: Some(Self::Sinh),
                slope: |x, _| 1.0 / x.hypot(1.0), slope_range: |x, _| over(1.0, (ONE + x.square()).sqrt()),
                relative: |x| even(|x| quotient(quotient(x, x.hypot(1.0), 1.0), asinh(x), 1.0), x).into(),
                rounding: formula(4.0 + 2.0 * (accuracy::HYPOT + accuracy::LN_1P), 0.0)),
            // std: ln(x + sqrt(x² − 1)). With s = sqrt(x² − 1), the square's rounding is a change of x by u/2 (and
            // u/2 in the sum), and the sum then errs by at most 3u. An absolute error εu in the logarithm
            // is a relative change of x by εu·s/x ≤ εu, as acosh′ = 1/s.
            Self::Acosh => entry!(acosh from IDENTITY, domain: FROM_ONE, range: |x| monotone(acosh, x), inverse: Some(Self::Cosh),
                slope: |x, _| 1.0 / hyperbola(x), slope_range: |x, _| over(1.0, monotone(hyperbola, x)),
                relative: |x| monotone(|x| quotient(x, hyperbola(x), 1.0) / acosh(x), x).into(),
                rounding: formula(2.0 * accuracy::LN, 3.5)),
            // std: ln_1p(t) / 2 with t = 2x / (1 − x), which takes 2 roundings. As x = t / (2 + t), they are a
            // relative change of x by 2 / (2 + t) = 1 − x ≤ 2 times as much.
            Self::Atanh => entry!(atanh from IDENTITY, domain: UNIT, range: |x| monotone(atanh, x), inverse: Some(Self::Tanh),
                slope: |x, _| 1.0 / ((1.0 - x) * (1.0 + x)), slope_range: |x, _| over(1.0, even(circle, x).square()),
                relative: |x| even(|x| if x == 1.0 { f64::INFINITY } else { quotient(x, atanh(x), 1.0) / ((1.0 - x) * (1.0 + x)) }, x).into(),
                rounding: formula(2.0 * accuracy::LN_1P, 4.0)),

            Self::Floor => entry!(floor from STEP, range: |x| steps(f64::floor, x)),
            Self::Ceil => entry!(ceil from STEP, range: |x| steps(f64::ceil, x)),
            Self::Round => entry!(round from STEP, range: |x| steps(f64::round, x)),
            Self::Trunc => entry!(trunc from STEP, range: |x| steps(f64::trunc, x)),
            Self::Fract => entry!(fract from IDENTITY, range: fraction,
                relative: |x| if x.magnitude() < 1.0 { ONE.into() } else { Ratio { numerator: x, denominator: fraction(x) } },
                amenability: Amenability::Jumps),
        }
    }

    /// What Rust computes in `format`.
    pub fn compute(self, format: Format, x: f64) -> f64 {
        let (single, double) = self.facts().value;
        match format {
            Format::F32 => single(x as f32).into(),
            Format::F64 => double(x),
        }
    }

    /// The real function's range on the part of `x` where it is defined.
    pub fn range(self, x: Interval) -> Interval {
        let facts = self.facts();
        let x = x.meet(facts.domain);
        if x.is_empty() { x } else { (facts.range)(x) }
    }

    /// The range of its relative derivative on the part of `x` where it is defined, between jumps.
    pub fn relative(self, x: Interval) -> Ratio {
        let facts = self.facts();
        let x = x.meet(facts.domain);
        if x.is_empty() { ALL.into() } else { (facts.relative)(x) }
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
