//! Underflow: how small a step's result can be, and how far the damage goes if it is too small.

use super::Value;
use crate::eval::ranges::forward;
use crate::ir::graph::{NodeId, Op};
use crate::math::format::Format;
use crate::math::interval::{Interval, mul_up};
use crate::math::op::{Binary, Unary};
use crate::math::primitive::Primitive;

/// Whether g(0) is 0 with slope 1, so that a tiny operand is its own result.
fn is_tangent(op: Unary) -> bool {
    op != Unary::Convert
        && op.compute(Format::F64, 0.0) == 0.0
        && (op.facts().slope)(0.0, 0.0) == 1.0
}

/// Whether a result below the normal range may round by more than usual. A sum there is exact, and
/// so is a product with an integer.
pub fn can_underflow(op: Op, has_whole_operand: bool) -> bool {
    use Binary::*;
    match op {
        Op::Unary(op, _) => !(is_tangent(op) || op == Unary::Neg),
        Op::Binary(Mul, ..) => !has_whole_operand,
        Op::Binary(op, ..) => matches!(op, Div | Hypot | Atan2 | Powf | Powi),
        _ => true,
    }
}

/// About the least size other than zero of the result before rounding, from operands that are
/// computed as their models.
pub fn least(op: Op, [a, b, c]: &[Value; 3], format: Format) -> f64 {
    let unit = format.roundoff();
    // A float is a multiple of u times the power of two above it. For a sum to be far below one
    // operand, the other must be about as large.
    let sum = |(x, least_x): (Interval, f64), (y, least_y): (Interval, f64)| {
        let larger = x.least_magnitude().max(y.least_magnitude());
        least_x.min(least_y).max(larger / 2.0) * if (x * y).lo >= 0.0 { 1.0 } else { unit }
    };
    let sizes = Interval::new(a.least, a.held.magnitude());
    match op {
        Op::Unary(op, _) if op.facts().is_staircase => 1.0,
        Op::Unary(op, _) if op.facts().is_power => op.range(sizes).least_magnitude(),
        Op::Unary(op, _) if op.facts().underflows => 0.0,
        // No float is within u² of a zero of these, other than 0.
        Op::Unary(op, _) if op.compute(format, 0.0) != 0.0 => unit * unit,
        Op::Unary(..) => (a.least / 4.0).min(unit * unit),
        Op::Binary(Binary::Add, ..) => sum((a.held, a.least), (b.held, b.least)),
        Op::Binary(Binary::Sub, ..) => sum((a.held, a.least), (-b.held, b.least)),
        Op::Binary(Binary::Mul, ..) => a.least * b.least,
        Op::Binary(Binary::Div, ..) => a.least / b.held.magnitude().min(f64::MAX),
        Op::Binary(Binary::Atan2, ..) => {
            (a.least / b.held.magnitude().min(f64::MAX)).min(1.0) / 2.0
        }
        Op::Binary(op @ (Binary::Powf | Binary::Powi), ..) => {
            op.range(sizes, b.held).least_magnitude().min(1.0)
        }
        Op::Binary(Binary::Rem | Binary::RemEuclid, ..) => a.least.min(b.least) * unit,
        Op::MulAdd(..) => sum((a.held * b.held, a.least * b.least), (c.held, c.least)) * unit,
        _ => a.least.min(b.least),
    }
}

/// The dust that the result has from its operands', and where that comes from.
pub fn dust(op: Op, operands: &[Value; 3], format: Format) -> (f64, NodeId) {
    let (unit, ([first, second, _], count)) = (format.roundoff(), op.operand_array());
    let mut worst = (0.0, 0);
    for (side, operand) in operands[..count].iter().enumerate().filter(|it| it.1.dust > 0.0) {
        let mut ranges = operands.map(|operand| operand.held);
        ranges[side] = operand.held.meet(Interval::symmetric(operand.dust));
        let other = if first == second { side } else { 1 - side.min(1) };
        // The other term of a sum is either that small too, or so large that this one is lost in
        // the sum's own rounding.
        let beside = |dust: f64, term: &Value| {
            let size = mul_up(dust, 4.0 / unit);
            if term.held.least_magnitude() >= size { 0.0 } else { size }
        };
        let size = match op {
            Op::Binary(Binary::Add | Binary::Sub, ..) => beside(operand.dust, &operands[other]),
            Op::MulAdd(..) if side == 2 => f64::INFINITY,
            Op::MulAdd(..) => beside(mul_up(operand.dust, ranges[other].magnitude()), &operands[2]),
            Op::Binary(Binary::Min | Binary::Max, ..) => operand.dust,
            // These give exactly 1, which is a rounding of the model.
            Op::Unary(Unary::Exp | Unary::Exp2 | Unary::Cos | Unary::Cosh, _)
                if operand.dust < unit * unit =>
            {
                0.0
            }
            Op::Unary(op, _) => size_of(forward(Op::Unary(op, 0), &ranges)),
            Op::Binary(op, ..) if first == second => {
                size_of(forward(Op::Binary(op, side, side), &ranges))
            }
            Op::Binary(op, ..) => size_of(forward(Op::Binary(op, 0, 1), &ranges)),
            _ => f64::INFINITY,
        };
        if size > 0.0 && 2.0 * size.max(format.smallest_normal()) > worst.0 {
            worst = (2.0 * size.max(format.smallest_normal()), operand.source);
        }
    }
    worst
}

/// A positive bound on the sizes in `range`, where an empty one stands for a pole.
fn size_of(range: Interval) -> f64 {
    if range.is_empty() { f64::INFINITY } else { range.magnitude().max(f64::MIN_POSITIVE) }
}
