//! The facts of the primitives of two floats.

use super::enclose::around;
use super::unary::signs;
use super::{Amenability, Primitive, Rounding};
use crate::math::format::Format;
use crate::math::interval::Interval;
use crate::math::op::{Binary, Unary};
use stable_runtime::accuracy;

const ALL: Interval = Interval::ALL;
const ONE: Interval = Interval::ONE;
const NON_NEGATIVE: Interval = Interval::NON_NEGATIVE;

macro_rules! compute {
    ($op:expr, $a:expr, $b:expr, $exponent:expr) => {
        match $op {
            Binary::Add => $a + $b,
            Binary::Sub => $a - $b,
            Binary::Mul => $a * $b,
            Binary::Div => $a / $b,
            Binary::Rem => $a % $b,
            Binary::RemEuclid => $a.rem_euclid($b),
            Binary::Min => $a.min($b),
            Binary::Max => $a.max($b),
            Binary::Copysign => $a.copysign($b),
            Binary::Hypot => $a.hypot($b),
            Binary::Atan2 => $a.atan2($b),
            Binary::Powf => $a.powf($b),
            Binary::Powi => $a.powi($exponent),
        }
    };
}

impl Binary {
    /// The operator or the method's name.
    pub fn name(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Sub => "-",
            Self::Mul => "*",
            Self::Div => "/",
            Self::Rem => "%",
            Self::RemEuclid => "rem_euclid",
            Self::Min => "min",
            Self::Max => "max",
            Self::Copysign => "copysign",
            Self::Hypot => "hypot",
            Self::Atan2 => "atan2",
            Self::Powf => "powf",
            Self::Powi => "powi",
        }
    }

    /// What Rust computes in `format`.
    pub fn compute(self, format: Format, a: f64, b: f64) -> f64 {
        match format {
            Format::F32 => compute!(self, a as f32, b as f32, b as i32).into(),
            Format::F64 => compute!(self, a, b, b as i32),
        }
    }

    /// How it rounds. For `powi` that depends on the exponent: ask the graph.
    pub fn rounding(self) -> Rounding {
        match self {
            Self::Add | Self::Sub | Self::Mul | Self::Div | Self::RemEuclid | Self::Powi => {
                Rounding::NEAREST
            }
            Self::Rem | Self::Min | Self::Max | Self::Copysign => Rounding::EXACT,
            Self::Hypot => Rounding::ulps(accuracy::HYPOT),
            Self::Atan2 => Rounding::ulps(accuracy::ATAN2),
            Self::Powf => Rounding::ulps(accuracy::POWF),
        }
    }

    /// Where it stops being amenable. `copysign` jumps in its second operand, `atan2` across the
    /// negative axis.
    pub fn amenability(self) -> Amenability {
        match self {
            Self::Rem | Self::RemEuclid | Self::Copysign | Self::Atan2 => Amenability::Jumps,
            _ => Amenability::Everywhere,
        }
    }

    /// The two partial derivatives at `a` and `b`, where the result is `y`.
    pub fn slopes(self, a: f64, b: f64, y: f64) -> (f64, f64) {
        match self {
            Self::Add => (1.0, 1.0),
            Self::Sub => (1.0, -1.0),
            Self::Mul => (b, a),
            Self::Div => (1.0 / b, -y / b),
            Self::Rem | Self::RemEuclid => (1.0, ((y - a) / b).round()),
            Self::Min | Self::Max if y == a => (1.0, 0.0),
            Self::Min | Self::Max => (0.0, 1.0),
            Self::Copysign => (a.signum() * b.signum(), 0.0),
            Self::Hypot if y == 0.0 => (0.0, 0.0),
            Self::Hypot => (a / y, b / y),
            Self::Atan2 => {
                let radius = a.hypot(b);
                (b / radius / radius, -a / radius / radius)
            }
            Self::Powf | Self::Powi if a == 0.0 => {
                (if b == 0.0 { 0.0 } else { b * a.powf(b - 1.0) }, 0.0)
            }
            Self::Powf => (b * (y / a), y * a.abs().ln()),
            Self::Powi => (b * (y / a), 0.0),
        }
    }

    /// The real function's range where it is defined.
    pub fn range(self, a: Interval, b: Interval) -> Interval {
        match self {
            Self::Add => a + b,
            Self::Sub => a - b,
            Self::Mul => a * b,
            Self::Div => a / b,
            _ if a.is_empty() || b.is_empty() => Interval::EMPTY,
            Self::Rem => Interval::symmetric(b.magnitude()).meet(a.hull(Interval::ZERO)),
            Self::RemEuclid => Interval::new(0.0, b.magnitude()),
            Self::Min => a.min(b),
            Self::Max => a.max(b),
            Self::Copysign => a.abs() * signs(b),
            Self::Hypot => (a.square() + b.square())
                .sqrt()
                .meet(Interval::new(a.abs().max(b.abs()).lo, (a.abs() + b.abs()).hi)),
            Self::Atan2 => angle(a, b),
            Self::Powf | Self::Powi => power(a, b),
        }
    }

    /// The ranges of the two partial derivatives, between jumps, where the result lies in `y`.
    pub fn slope_ranges(self, a: Interval, b: Interval, y: Interval) -> (Interval, Interval) {
        let over = |numerator, denominator| super::Ratio { numerator, denominator }.value();
        let either = Interval::new(0.0, 1.0);
        match self {
            Self::Add => (ONE, ONE),
            Self::Sub => (ONE, -ONE),
            Self::Mul => (b, a),
            Self::Div => (over(ONE, b), -over(y, b)),
            Self::Rem | Self::RemEuclid => (ONE, over(y - a, b)),
            Self::Min | Self::Max if a.hi >= b.lo && b.hi >= a.lo => (either, either),
            Self::Min | Self::Max if (a.hi < b.lo) == (self == Self::Min) => (ONE, Interval::ZERO),
            Self::Min | Self::Max => (Interval::ZERO, ONE),
            Self::Copysign => (signs(a) * signs(b), Interval::ZERO),
            Self::Hypot => (over(a, y).meet(Interval::UNIT), over(b, y).meet(Interval::UNIT)),
            Self::Atan2 => {
                let square = a.square() + b.square();
                (over(b, square), -over(a, square))
            }
            Self::Powf | Self::Powi => {
                let by_base = if b == Interval::ZERO { b } else { b * power(a, b - ONE) };
                let by_exponent =
                    if self == Self::Powi { Interval::ZERO } else { y * Unary::Ln.range(a.abs()) };
                (if by_base.is_empty() { ALL } else { by_base }, by_exponent)
            }
        }
    }
}

/// The range of `y.atan2(x)`. A zero may have either sign.
fn angle(y: Interval, x: Interval) -> Interval {
    let whole = Interval::symmetric(Interval::PI.hi);
    if x.lo > 0.0 {
        return Unary::Atan.range(y / x);
    }
    if y.contains(0.0) {
        return whole;
    }
    // Off the axis the angle is ±π/2 − atan(x / y).
    let quarter = around(std::f64::consts::FRAC_PI_2) * signs(y);
    (quarter - Unary::Atan.range(x / y)).meet(whole).meet(NON_NEGATIVE * signs(y))
}

/// The range of aᵇ. A negative base is allowed where the exponent is an integer.
fn power(a: Interval, b: Interval) -> Interval {
    if b.lo == b.hi && b.lo.fract() == 0.0 && b.lo.abs() < 1e9 {
        return a.powi(b.lo as i32);
    }
    let of_positive = |base: Interval| {
        if base.is_empty() {
            return base;
        }
        // aᵇ is monotone in each operand, so its extremes are at the corners.
        let corner =
            |a: f64, b: f64| if a == 1.0 || b == 0.0 { ONE } else { around(a.abs().powf(b)) };
        corner(base.lo, b.lo)
            .hull(corner(base.lo, b.hi))
            .hull(corner(base.hi, b.lo))
            .hull(corner(base.hi, b.hi))
    };
    let positive = of_positive(a.meet(NON_NEGATIVE));
    if a.lo >= 0.0 || b.lo.ceil() > b.hi {
        return positive;
    }
    let size = of_positive((-a).meet(NON_NEGATIVE));
    positive.hull(size).hull(-size)
}
