//! One operation in real arithmetic: where it is defined, and what it makes of its operands' errors.

use super::Value;
use crate::engine::prove::formula::log_distance;
use crate::ir::graph::{NodeId, Op};
use crate::math::format::Format;
use crate::math::interval::{Interval, add_up, div_up, mul_up};
use crate::math::op::{Binary, Special, Unary};
use crate::math::primitive::Primitive;

const INFINITY: f64 = f64::INFINITY;

/// How a step passes on errors. What its derivatives at the exact operands leave out is at most
/// `bend` times what they account for, plus `kink` times the size of its exact result.
#[derive(Clone, Copy)]
pub struct Step {
    /// The operation, for its operands.
    pub op: Op,
    /// The largest size of the relative derivative by each operand.
    pub gains: [f64; 3],
    pub bend: f64,
    pub kink: f64,
    /// The largest relative rounding of its result.
    pub rounding: f64,
    /// That of its last operand, for a function that std computes by a formula.
    pub change: f64,
}

impl Step {
    pub const LEAF: Self = Self {
        op: Op::Input(0),
        gains: [1.0; 3],
        bend: 0.0,
        kink: 0.0,
        rounding: 0.0,
        change: 0.0,
    };

    /// A step that gives `operand` as it is.
    pub fn passing(operand: NodeId) -> Self {
        Self { op: Op::Unary(Unary::Convert, operand), ..Self::LEAF }
    }
}

/// Whether `op` has a real value at the exact operands and at their models. An operand that must
/// not be zero is taken not to be from here on.
pub fn is_defined(op: Op, [a, b, _]: &mut [Value; 3]) -> bool {
    let nonzero = |value: &mut Value| {
        let is_known = value.avoids(0.0);
        if value.held != Interval::ZERO {
            *value = Value { is_nonzero: true, ..*value }.tightened();
        }
        is_known
    };
    match op {
        Op::Unary(Unary::Recip, _) => nonzero(a),
        Op::Unary(Unary::Tan, _) => Unary::Tan.range(a.span()).is_bounded(),
        Op::Unary(op, _) => {
            let (domain, singular) = (op.facts().domain, op.facts().singular);
            let is_inside = a.span().is_within(domain) && singular.poles(a.span()).is_none();
            let is_clear = |edge: f64| match edge {
                _ if edge.is_infinite() || op.compute(Format::F64, edge).is_finite() => true,
                0.0 => nonzero(a),
                _ => a.avoids(edge),
            };
            [domain.lo, domain.hi].map(is_clear) == [true; 2] && is_inside
        }
        Op::Binary(Binary::Div | Binary::Rem | Binary::RemEuclid, ..) => nonzero(b),
        Op::Binary(Binary::Atan2, ..) => a.avoids(0.0) || b.avoids(0.0),
        Op::Binary(op @ (Binary::Powf | Binary::Powi), ..) => {
            let exponent = b.span();
            let is_whole = exponent.lo == exponent.hi && exponent.lo.fract() == 0.0;
            let takes_zero = exponent.lo >= 0.0 && !b.may_cross_zero();
            (takes_zero || nonzero(a)) && (op == Binary::Powi || is_whole || a.span().lo >= 0.0)
        }
        _ => true,
    }
}

/// The result of `op` before its rounding. Its `least` and `dust` are not worked out.
pub fn step(op: Op, [a, b, c]: &[Value; 3]) -> (Value, Step) {
    let (mut value, step) = match op {
        Op::Unary(op, _) => unary(op, a),
        Op::Binary(op, first, second) => binary(op, a, b, first == second),
        Op::MulAdd(first, second, _) => {
            let (product, inner) = binary(Binary::Mul, a, b, first == second);
            let (sum, Step { gains: [own, other, _], .. }) =
                binary(Binary::Add, &product, c, false);
            (sum, Step { gains: [own, own, other], ..inner })
        }
        _ => (Value::within(Interval::ALL, Interval::ALL), Step::LEAF),
    };
    // A divisor can be kept from zero though its range is not.
    let divided = match op {
        Op::Unary(Unary::Recip, _) => Some((1.0, a)),
        Op::Binary(Binary::Div, ..) => Some((a.held.magnitude(), b)),
        _ => None,
    };
    if let Some((size, divisor)) = divided.filter(|(_, divisor)| divisor.dust == 0.0) {
        value.held = value.held.meet(Interval::symmetric(div_up(size, divisor.least)));
    }
    (value, Step { op, ..step })
}

/// `value` and its step, if the operands' errors may carry them across a jump.
fn jumped(value: Value) -> (Value, Step) {
    (value, Step { kink: INFINITY, ..Step::LEAF })
}

/// The size of a slope, where an empty range says nothing.
fn size(slope: Interval) -> f64 {
    if slope.is_empty() { INFINITY } else { slope.magnitude() }
}

/// |ln(model / exact)| times `gain`.
fn moved(gain: f64, value: &Value) -> f64 {
    mul_up(gain, log_distance(value.drift))
}

fn unary(op: Unary, a: &Value) -> (Value, Step) {
    let (facts, x) = (op.facts(), a.span());
    let mut value = Value::within(op.range(a.exact), op.range(a.held));
    value.is_nonzero = a.is_nonzero && facts.keeps_sign;
    if a.drift == 0.0 {
        return (Value { drift: 0.0, error: 0.0, ..value }, Step::LEAF);
    }
    let varies = |op: Unary| op.range(x).lo != op.range(x).hi;
    let jumps = match op {
        Unary::Signum => a.may_cross_zero(),
        Unary::Fract => varies(Unary::Trunc),
        _ => facts.is_staircase && varies(op),
    };
    if jumps {
        return jumped(value);
    }
    let gain = size(op.relative(x).value());
    value.drift = match op {
        Unary::Neg | Unary::Abs | Unary::Convert => a.drift,
        _ if a.is_steady() => log_distance(moved(gain, a)),
        _ => INFINITY,
    };
    // The mean value theorem needs the whole way between the operands.
    if x.is_within(facts.domain) && op.range(x).is_bounded() {
        value.error = mul_up(size((facts.slope_range)(x, op.range(x))), a.error);
    }
    // Where |g″ / g′| ≤ h, the slope changes by at most the factor exp(h · error).
    let turning = |h: f64| log_distance(mul_up(h, a.error));
    let over = |top: f64, bottom: Interval| div_up(top, bottom.least_magnitude());
    let square = if a.error <= 1.0 { mul_up(a.error, a.error) } else { INFINITY };
    let mut step = Step { gains: [gain; 3], ..Step::LEAF };
    use Unary::*;
    step.bend = match op {
        Neg | Convert | Fract | Signum | Floor | Ceil | Round | Trunc => 0.0,
        Abs => 2.0 * f64::from(a.may_cross_zero()),
        // Here |x g″ / g′| ≤ 2.
        Recip | Sqrt | Cbrt | Ln | Log2 | Log10 => log_distance(moved(2.0, a)),
        Atan | Asinh => log_distance(moved(2.0, a)).min(turning(1.0)),
        Exp | Exp2 | ExpM1 => turning(1.0),
        Tanh => turning(2.0),
        Tan => turning(2.0 * size(op.range(x))),
        Ln1p => turning(over(1.0, Interval::ONE + x)),
        Asin | Acos | Acosh | Atanh => {
            turning(over(2.0 * x.magnitude(), Interval::ONE - x.square()))
        }
        Special(self::Special::Erf | self::Special::Erfc) => turning(2.0 * x.magnitude()),
        // g(x + e) = g(x) C(e) + g′(x) S(e), where C − 1 and S / e − 1 are at most e².
        Sin | Cos | Sinh | Cosh => {
            step.kink = square;
            square
        }
        _ => INFINITY,
    };
    (value, step)
}

fn binary(op: Binary, a: &Value, b: &Value, is_same: bool) -> (Value, Step) {
    let range =
        |x: Interval, y| if is_same && op == Binary::Mul { x.square() } else { op.range(x, y) };
    let (x, y) = (a.span(), b.span());
    let mut value = Value::within(range(a.exact, b.exact), range(a.held, b.held));
    let mut step = Step::LEAF;
    value.is_nonzero = match op {
        Binary::Mul => a.is_nonzero && b.is_nonzero,
        Binary::Div | Binary::Powf | Binary::Powi | Binary::Copysign => a.is_nonzero,
        Binary::Hypot => a.is_nonzero || b.is_nonzero,
        _ => false,
    };
    if a.drift == 0.0 && b.drift == 0.0 {
        return (Value { drift: 0.0, error: 0.0, ..value }, step);
    }
    let jumps = match op {
        Binary::Rem | Binary::RemEuclid => y.contains(0.0) || (x / y).lo.ceil() <= (x / y).hi,
        Binary::Copysign => b.may_cross_zero(),
        Binary::Atan2 => {
            y.lo <= 0.0 && (a.may_cross_zero() || (x.contains(0.0) && b.may_cross_zero()))
        }
        Binary::Powf | Binary::Powi => x.contains(0.0) && b.may_cross_zero(),
        _ => false,
    };
    if jumps {
        return jumped(value);
    }
    let real = range(x, y);
    if real.is_bounded() {
        let (by_a, by_b) = op.slope_ranges(x, y, real);
        value.error = add_up(mul_up(size(by_a), a.error), mul_up(size(by_b), b.error));
    }
    let (larger, both) = (a.drift.max(b.drift), add_up(moved(1.0, a), moved(1.0, b)));
    value.drift = match op {
        Binary::Add | Binary::Sub if (if op == Binary::Add { x * y } else { -x * y }).lo >= 0.0 => {
            larger
        }
        Binary::Add | Binary::Sub | Binary::Rem | Binary::RemEuclid => {
            // The two relative derivatives add up to 1.
            let gain = div_up(x.magnitude(), value.exact.least_magnitude());
            step.gains = [gain, add_up(1.0, gain), 0.0];
            INFINITY
        }
        Binary::Min | Binary::Max => {
            value.error = a.error.max(b.error);
            if a.may_cross(b) {
                let by_errors = div_up(add_up(a.error, b.error), value.exact.least_magnitude());
                step.kink = log_distance(add_up(a.drift, b.drift)).min(by_errors);
            }
            if larger < 1.0 { larger } else { INFINITY }
        }
        Binary::Copysign => {
            step.bend = 2.0 * f64::from(a.may_cross_zero());
            a.drift
        }
        Binary::Hypot => {
            step.kink = mul_up(larger, log_distance(larger));
            larger
        }
        Binary::Mul | Binary::Div | Binary::Atan2 => {
            step.bend = match op {
                Binary::Mul => a.drift.min(b.drift),
                Binary::Div => log_distance(b.drift),
                _ => log_distance(2.0 * both),
            };
            log_distance(both)
        }
        Binary::Powf | Binary::Powi => {
            let least = if a.dust == 0.0 && a.drift < 0.5 { a.least / 2.0 } else { 0.0 };
            let logarithm = Unary::Ln.range(x.abs().meet(Interval::new(least, INFINITY)));
            step.gains = [y.magnitude(), mul_up(y.magnitude(), size(logarithm)), 0.0];
            let drift = log_distance(add_up(moved(step.gains[0], a), moved(step.gains[1], b)));
            step.kink = mul_up(drift, add_up(drift, both));
            drift
        }
    };
    (value, step)
}
