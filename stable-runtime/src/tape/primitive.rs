//! Each primitive in real arithmetic: its value, its derivatives, and where it has none.

use super::wide::Wide;
use crate::twin::{Binary, Unary};

const ZERO: Wide = Wide::ZERO;
const ONE: Wide = Wide::ONE;

#[derive(Clone, Copy)]
pub(super) enum Primitive {
    Unary(Unary),
    Binary(Binary),
    MulAdd,
    Powi(i32),
}

/// A primitive at one point.
pub(super) struct Local {
    pub value: Wide,
    /// The derivative by each operand. At a kink or a jump it is that of one side.
    pub slopes: [Wide; 3],
    /// Whether the point is a kink or a jump.
    pub corner: bool,
}

impl Primitive {
    pub fn arity(self) -> usize {
        match self {
            Self::Unary(_) | Self::Powi(_) => 1,
            Self::Binary(_) => 2,
            Self::MulAdd => 3,
        }
    }

    /// How many of the first operands make the result zero by being zero.
    pub fn factors(self) -> usize {
        match self {
            Self::Binary(Binary::Mul) => 2,
            Self::Binary(Binary::Div) => 1,
            _ => 0,
        }
    }

    pub fn at(self, [a, b, c]: [Wide; 3]) -> Local {
        match self {
            Self::Unary(op) => {
                let (value, slope) = unary(op, a);
                Local { value, slopes: [slope, ZERO, ZERO], corner: unary_corner(op, a) }
            }
            Self::Binary(op) => {
                let (value, by_a, by_b) = binary(op, a, b);
                Local { value, slopes: [by_a, by_b, ZERO], corner: binary_corner(op, a, b, value) }
            }
            Self::MulAdd => Local { value: a * b + c, slopes: [b, a, ONE], corner: false },
            Self::Powi(0) => Local { value: ONE, slopes: [ZERO; 3], corner: false },
            Self::Powi(n) => {
                let value = a.powi(n);
                let slope = (if n < 0 { value / a } else { a.powi(n - 1) }) * f64::from(n).into();
                Local { value, slopes: [slope, ZERO, ZERO], corner: false }
            }
        }
    }
}

/// The value and the derivative.
fn unary(op: Unary, x: Wide) -> (Wide, Wide) {
    let (two, half) = (Wide::from(2.0), Wide::from(0.5));
    let with = |value: Wide, slope: &dyn Fn(Wide) -> Wide| (value, slope(value));
    let logarithm = |base: Wide| ((x.ln() / base).snapped(), (x * base).recip());
    let complement = || (ONE - x) * (ONE + x);
    // Odd functions are computed on |x|, where their formulas do not cancel.
    let (size, sign) = (x.abs(), x.signum());
    let sinh = || with(size.exp_m1(), &|grown| sign * half * (grown + grown / (grown + ONE))).1;
    let cosh = || half * (x.exp() + (-x).exp());
    match op {
        Unary::Neg => (-x, -ONE),
        Unary::Abs => (size, sign),
        Unary::Signum => (sign, ZERO),
        Unary::Recip => (x.recip(), -x.square().recip()),
        Unary::Convert => (x, ONE),
        Unary::Special(op) => x.special(op),
        Unary::Sqrt => with(x.sqrt(), &|root| half / root),
        Unary::Cbrt => {
            let three = Wide::from(3.0);
            with(sign * size.powf(three.recip()), &|root| (three * root.square()).recip())
        }
        Unary::Exp => with(x.exp(), &|value| value),
        Unary::Exp2 => with(two.powf(x), &|value| value * Wide::LN_2),
        Unary::ExpM1 => (x.exp_m1(), x.exp()),
        Unary::Ln => (x.ln(), x.recip()),
        Unary::Log2 => logarithm(Wide::LN_2),
        Unary::Log10 => logarithm(Wide::from(10.0).ln()),
        Unary::Ln1p => (x.ln_1p(), (ONE + x).recip()),
        Unary::Sin => x.sin_cos(),
        Unary::Cos => {
            let (sin, cos) = x.sin_cos();
            (cos, -sin)
        }
        Unary::Tan => {
            let (sin, cos) = x.sin_cos();
            (sin / cos, cos.square().recip())
        }
        Unary::Asin => (x.atan2(complement().sqrt()), complement().sqrt().recip()),
        Unary::Acos => (complement().sqrt().atan2(x), -complement().sqrt().recip()),
        Unary::Atan => (x.atan2(ONE), (ONE + x.square()).recip()),
        Unary::Sinh => (sinh(), cosh()),
        Unary::Cosh => (cosh(), sinh()),
        Unary::Tanh => {
            let shrunk = (-two * size).exp_m1();
            (-sign * shrunk / (shrunk + two), cosh().square().recip())
        }
        Unary::Asinh => {
            let root = Wide::norm([ONE, x]);
            (sign * (size + x.square() / (ONE + root)).ln_1p(), root.recip())
        }
        Unary::Acosh => {
            let root = (-complement()).sqrt();
            ((x - ONE + root).ln_1p(), root.recip())
        }
        Unary::Atanh => (sign * half * (two * size / (ONE - size)).ln_1p(), complement().recip()),
        Unary::Floor => (floor(x), ZERO),
        Unary::Ceil => (-floor(-x), ZERO),
        Unary::Round => (sign * floor(size + half), ZERO),
        Unary::Trunc => (sign * floor(size), ZERO),
        Unary::Fract => (sign * (size.snapped() - floor(size)), ONE),
    }
}

/// Noise must not move a value such as `0.1 * 10.0` across a jump.
fn floor(x: Wide) -> Wide {
    x.snapped().floor()
}

fn unary_corner(op: Unary, x: Wide) -> bool {
    let whole = |x: Wide| floor(x) == x.snapped();
    match op {
        Unary::Abs | Unary::Signum => x.is_zero(),
        Unary::Floor | Unary::Ceil | Unary::Trunc | Unary::Fract => whole(x),
        Unary::Round => whole(x + 0.5.into()),
        _ => false,
    }
}

/// The value, and the derivatives by `a` and `b`.
fn binary(op: Binary, a: Wide, b: Wide) -> (Wide, Wide, Wide) {
    // Like std, `min` and `max` pass over a NaN.
    let choose = |second: bool| match second || a.partial_cmp(&a).is_none() {
        true => (b, ZERO, ONE),
        false => (a, ONE, ZERO),
    };
    let remainder = |value: Wide| (value, ONE, (value - a) / b);
    match op {
        Binary::Add => (a + b, ONE, ONE),
        Binary::Sub => (a - b, ONE, -ONE),
        Binary::Mul => (a * b, b, a),
        Binary::Div => (a / b, b.recip(), -a / b.square()),
        Binary::Rem => remainder(rem(a, b)),
        Binary::RemEuclid => {
            let value = rem(a, b);
            remainder(if value < ZERO { value + b.abs() } else { value })
        }
        Binary::Min => choose(b < a),
        Binary::Max => choose(b > a),
        Binary::Copysign => (a.abs() * b.signum(), a.signum() * b.signum(), ZERO),
        Binary::Hypot => {
            let value = Wide::norm([a, b]);
            (value, a / value, b / value)
        }
        Binary::Atan2 => {
            let square = a.square() + b.square();
            (a.atan2(b), b / square, -a / square)
        }
        Binary::Powf => {
            let value = a.powf(b);
            let by_base = if a.is_zero() { b * a.powf(b - ONE) } else { b * value / a };
            (value, by_base, if value.is_zero() { ZERO } else { value * a.abs().ln() })
        }
    }
}

fn rem(a: Wide, b: Wide) -> Wide {
    // Between two floats `%` is exact, however large the quotient.
    if Wide::from(a.narrow()) == a && Wide::from(b.narrow()) == b {
        return (a.narrow() % b.narrow()).into();
    }
    unary(Unary::Fract, a / b).0 * b
}

fn binary_corner(op: Binary, a: Wide, b: Wide, value: Wide) -> bool {
    match op {
        Binary::Min | Binary::Max => a == b,
        Binary::Rem | Binary::RemEuclid => value.is_zero(),
        Binary::Copysign => a.is_zero() || b.is_zero(),
        Binary::Atan2 => a.is_zero() && b < ZERO,
        _ => false,
    }
}
