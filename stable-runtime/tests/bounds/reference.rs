//! The primitives in high precision. `None` is an undefined result, or one beyond every float.

use dashu_float::{FBig, round::mode::HalfEven};
use stable_runtime::__private::{Binary, Unary};

pub type Big = FBig<HalfEven, 2>;

/// Enough for the exact sum of any two floats.
const WIDE: usize = 2400;
/// For elementary functions.
const SHORT: usize = 220;

pub fn big(x: f64) -> Big {
    wide(Big::try_from(if x == 0.0 { 0.0 } else { x }).expect("a finite float"))
}

pub fn wide(x: Big) -> Big {
    x.with_precision(WIDE).value()
}

fn short(x: &Big) -> Big {
    x.clone().with_precision(SHORT).value()
}

pub fn abs(x: &Big) -> Big {
    if *x < Big::ZERO { -x } else { x.clone() }
}

pub fn float(x: &Big) -> f64 {
    x.to_f64().value()
}

/// Far below the floats, any tiny positive number will do.
fn exp(x: &Big) -> Option<Big> {
    (float(x) < 5e3).then(|| short(x.max(&big(-5e3))).exp())
}

pub fn unary(op: Unary, x: &Big) -> Option<Big> {
    let (zero, one, s) = (big(0.0), big(1.0), short(x));
    let result = match op {
        Unary::Neg => -x,
        Unary::Abs => abs(x),
        Unary::Signum => return binary(Binary::Copysign, &one, x),
        Unary::Recip => return binary(Binary::Div, &one, x),
        Unary::Sqrt if *x >= zero => x.sqrt(),
        Unary::Cbrt => s.nth_root(3),
        Unary::Exp => exp(x)?,
        Unary::Exp2 => exp(&(x * short(&big(2.0)).ln()))?,
        Unary::ExpM1 if abs(x) < one => s.exp_m1(),
        Unary::ExpM1 => wide(exp(x)?) - one,
        Unary::Ln if *x > zero => s.ln(),
        Unary::Log2 if *x > zero => s.log2(),
        Unary::Log10 if *x > zero => s.log10(),
        Unary::Ln1p if s > -&one => s.ln_1p(),
        Unary::Sin => s.sin(),
        Unary::Cos => s.cos(),
        Unary::Tan => s.tan(),
        Unary::Asin if abs(x) <= one => s.asin(),
        Unary::Acos if abs(x) <= one => s.acos(),
        Unary::Atan => s.atan(),
        Unary::Sinh if float(x).abs() < 5e3 => s.sinh(),
        Unary::Cosh if float(x).abs() < 5e3 => s.cosh(),
        Unary::Tanh => short(x.clamp(&big(-200.0), &big(200.0))).tanh(),
        Unary::Asinh => s.asinh(),
        Unary::Acosh if *x >= one => s.acosh(),
        Unary::Atanh if abs(&s) < one => s.atanh(),
        Unary::Floor => x.floor(),
        Unary::Ceil => x.ceil(),
        Unary::Round => x.round(),
        Unary::Trunc => x.trunc(),
        Unary::Fract => x - x.trunc(),
        _ => return None,
    };
    Some(wide(result))
}

pub fn powi(x: &Big, n: i32) -> Option<Big> {
    (n >= 0 || *x != big(0.0)).then(|| wide(if n == 0 { big(1.0) } else { x.powi(n.into()) }))
}

pub fn binary(op: Binary, x: &Big, y: &Big) -> Option<Big> {
    let zero = big(0.0);
    let result = match op {
        Binary::Add => x + y,
        Binary::Sub => x - y,
        Binary::Mul => x * y,
        Binary::Div if *y != zero => x / y,
        Binary::Rem if *y != zero => x - wide((x / y).trunc()) * y,
        Binary::RemEuclid if *y != zero => x - wide((x / abs(y)).floor()) * abs(y),
        Binary::Min => x.min(y).clone(),
        Binary::Max => x.max(y).clone(),
        Binary::Copysign if *y < zero => -abs(x),
        Binary::Copysign => abs(x),
        Binary::Hypot => (x * x + y * y).sqrt(),
        Binary::Atan2 if *x == zero && *y == zero => zero,
        Binary::Atan2 if *x == zero && *y < zero => Big::pi(SHORT),
        Binary::Atan2 => short(x).atan2(&short(y)),
        Binary::Powf => power(x, y)?,
        _ => return None,
    };
    Some(wide(result))
}

fn power(x: &Big, y: &Big) -> Option<Big> {
    let zero = big(0.0);
    if *y == zero {
        return Some(big(1.0));
    }
    if *x == zero {
        return (*y > zero).then_some(zero);
    }
    let size = exp(&(y * short(&abs(x)).ln()))?;
    let half = y / big(2.0);
    match (*x > zero || half == half.trunc(), *y == y.trunc()) {
        (true, _) => Some(size),
        (false, true) => Some(-size),
        (false, false) => None,
    }
}
