//! One operation's range in real arithmetic: forward from its operands, and backward to them.

use crate::ir::graph::Op;
use crate::math::interval::Interval;
use crate::math::op::{Binary, Unary};
use crate::math::primitive::Primitive;

/// The range of a float operation before its own rounding, given its operands' `ranges`.
pub fn forward(op: Op, ranges: &[Interval]) -> Interval {
    let product =
        |a: usize, b: usize| if a == b { ranges[a].square() } else { ranges[a] * ranges[b] };
    match op {
        Op::Binary(Binary::Mul, a, b) => product(a, b),
        Op::Binary(op, a, b) => op.range(ranges[a], ranges[b]),
        Op::Unary(op, a) => op.range(ranges[a]),
        Op::MulAdd(a, b, c) => product(a, b) + ranges[c],
        Op::Select(_, a, b) => ranges[a].hull(ranges[b]),
        _ => Interval::ALL,
    }
}

/// The same, where the argument that `op` rounds first moves by up to the relative `change`.
pub fn forward_moved(op: Op, ranges: &[Interval], change: f64) -> Interval {
    match op {
        Op::Unary(op, a) if change > 0.0 => op.range(ranges[a].widened(change)),
        Op::Binary(op, a, b) if change > 0.0 => op.range(ranges[a], ranges[b].widened(change)),
        _ => forward(op, ranges),
    }
}

/// Narrows the operands' `ranges` to where `op` is defined and, before rounding, lies in `result`.
pub fn backward(op: Op, result: Interval, ranges: &mut [Interval]) {
    let (a, b, first, second) = match op {
        Op::Unary(op, a) => {
            let x = ranges[a].meet(op.facts().domain);
            ranges[a] = match op {
                Unary::Abs => with_size(x, result),
                Unary::Sqrt => x.meet(result.meet(Interval::NON_NEGATIVE).square()),
                Unary::Cosh => with_size(x, Unary::Acosh.range(result)),
                Unary::Recip => x.meet(factor(Interval::ONE, result)),
                _ => op.facts().inverse.map_or(x, |inverse| x.meet(inverse.range(result))),
            };
            return;
        }
        Op::Binary(op, a, b) => {
            let (x, y) = (ranges[a], ranges[b]);
            let (first, second) = match op {
                Binary::Add => (result - y, result - x),
                Binary::Sub => (result + y, x - result),
                Binary::Mul if a == b => (with_size(x, result.sqrt()), y),
                Binary::Mul => (factor(result, y), factor(result, x)),
                Binary::Div if y.contains(0.0) && !result.is_bounded() => (x, y),
                Binary::Div => (result * y, factor(x, result)),
                Binary::Powi | Binary::Powf if y == Interval::point(2.0) => {
                    (with_size(x, result.sqrt()), y)
                }
                Binary::Hypot => (Interval::symmetric(result.hi), Interval::symmetric(result.hi)),
                Binary::Min => (
                    Interval::new(result.lo, f64::INFINITY),
                    Interval::new(result.lo, f64::INFINITY),
                ),
                Binary::Max => (
                    Interval::new(f64::NEG_INFINITY, result.hi),
                    Interval::new(f64::NEG_INFINITY, result.hi),
                ),
                _ => return,
            };
            (a, b, first, second)
        }
        _ => return,
    };
    ranges[a] = ranges[a].meet(first);
    ranges[b] = ranges[b].meet(second);
}

/// The numbers that give one of `product` when multiplied by one of `other`, or are the limit of such.
fn factor(product: Interval, other: Interval) -> Interval {
    if other.contains(0.0) && (product.contains(0.0) || other == Interval::ZERO) {
        Interval::ALL
    } else {
        product / other
    }
}

/// The part of `x` whose absolute value lies in `size`.
fn with_size(x: Interval, size: Interval) -> Interval {
    let size = size.meet(Interval::NON_NEGATIVE);
    x.meet(size).hull(x.meet(-size))
}
