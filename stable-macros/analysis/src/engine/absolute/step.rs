//! How one real operation carries its operands' ranges and errors.

use super::forward::Value;
use crate::ir::graph::Op;
use crate::math::format::Format;
use crate::math::interval::{Interval, add_up, div_up, mul_up};
use crate::math::op::{Binary, Unary};
use crate::math::primitive::Primitive;
use stable_runtime::accuracy;

const INFINITY: f64 = f64::INFINITY;

/// The ranges of the real operation and of its derivatives.
#[inline(always)]
pub(in crate::engine) fn real_step(
    op: Op,
    x: Interval,
    y: Interval,
    z: Interval,
) -> (Interval, [Interval; 3]) {
    let (one, unused) = (Interval::ONE, Interval::ZERO);
    let known = |slope: Interval| if slope.is_empty() { Interval::ALL } else { slope };
    match op {
        Op::Binary(Binary::Add, ..) => (x + y, [one, one, unused]),
        Op::Binary(Binary::Sub, ..) => (x - y, [one, -one, unused]),
        Op::Binary(Binary::Mul, a, b) => (if a == b { x.square() } else { x * y }, [y, x, unused]),
        Op::MulAdd(a, b, _) => (if a == b { x.square() } else { x * y } + z, [y, x, one]),
        Op::Binary(op, ..) => {
            let real = op.range(x, y);
            let (first, second) = op.slope_ranges(x, y, real);
            (real, [known(first), known(second), unused])
        }
        Op::Unary(op, _) if x.is_within(op.facts().domain) => {
            let real = op.range(x);
            (real, [known((op.facts().slope_range)(x, real)), unused, unused])
        }
        _ => (Interval::EMPTY, [unused; 3]),
    }
}

/// Whether the operation may be undefined, or overflow inside, though its range does not show it.
#[inline(always)]
pub(in crate::engine) fn is_singular(
    op: Op,
    x: Interval,
    y: Interval,
    real: Interval,
    format: Format,
) -> bool {
    match op {
        Op::Binary(Binary::Div | Binary::Rem | Binary::RemEuclid, ..) => y.contains(0.0),
        // The accuracy table's usual figure does not cover huge exponents.
        Op::Binary(Binary::Powf, ..) if y.magnitude() > accuracy::HUGE_EXPONENT => true,
        Op::Binary(Binary::Powf, ..) => x.lo < 0.0 && (y.lo != y.hi || y.lo.fract() != 0.0),
        // The reciprocal of a power that underflowed.
        Op::Binary(Binary::Powi, ..) => {
            y.lo < 0.0 && real.magnitude() > 0.5 / format.smallest_normal()
        }
        Op::Unary(Unary::Asinh, _) => x.magnitude() > format.largest() / 4.0,
        Op::Unary(Unary::Acosh, _) => x.magnitude() > format.largest().sqrt() / 2.0,
        _ => false,
    }
}

/// Whether the operands' errors may carry them across a jump.
#[inline(always)]
pub(super) fn may_jump(op: Op, a: &Value, b: &Value) -> bool {
    let (x, y) = (a.range, b.range);
    let varies = |step: Unary| step.range(x).lo != step.range(x).hi;
    match op {
        Op::Unary(step, _) if step.facts().is_staircase || step == Unary::Signum => varies(step),
        Op::Unary(Unary::Fract, _) => varies(Unary::Trunc),
        Op::Binary(Binary::Rem | Binary::RemEuclid, ..) => (x / y).lo.ceil() <= (x / y).hi,
        Op::Binary(Binary::Copysign, ..) => b.error > 0.0 && y.contains(0.0),
        Op::Binary(Binary::Atan2, ..) => x.contains(0.0) && y.lo <= 0.0,
        Op::Binary(Binary::Powf | Binary::Powi, ..) => {
            b.error > 0.0 && x.lo <= 0.0 && y.contains(0.0)
        }
        _ => false,
    }
}

/// A bound on the change of the result that needs no bounded slope.
#[inline(always)]
pub(super) fn modulus(op: Op, a: &Value, b: &Value) -> f64 {
    let change = a.error;
    match op {
        Op::Unary(Unary::Sqrt, _) => a.error_of_root(),
        // Steepest at the ends: acos(1 − d) = 2 asin √(d/2) ≤ π√(d/2), and π/√2 < 2.25.
        Op::Unary(Unary::Asin | Unary::Acos, _) => mul_up(2.25, root_up(change)),
        // Steepest across zero: 2∛(d/2) < 1.6∛d.
        Op::Unary(Unary::Cbrt, _) => mul_up(1.6, Unary::Cbrt.range(Interval::point(change)).hi),
        Op::Unary(op, _) if op.facts().is_staircase => add_up(change, 1.0),
        Op::Binary(Binary::Min | Binary::Max, ..) => change.max(b.error),
        Op::Binary(Binary::Hypot, ..) => hypot_up(change, b.error),
        _ => INFINITY,
    }
}

/// A bound on the change of the root of a non-negative result, before its own rounding.
pub(super) fn root_step(op: Op, a: &Value, b: &Value, c: &Value) -> f64 {
    match op {
        Op::Binary(Binary::Mul, first, second) if first == second => a.error,
        Op::Binary(Binary::Powi | Binary::Powf, ..) if b.range == Interval::point(2.0) => a.error,
        // √(a + b) is the length of (√a, √b): the triangle inequality.
        Op::Binary(Binary::Add, ..) => hypot_up(a.error_of_root(), b.error_of_root()),
        Op::MulAdd(first, second, _) if first == second => hypot_up(a.error, c.error_of_root()),
        _ if a.range.lo < 0.0 || b.range.lo < 0.0 => INFINITY,
        Op::Binary(Binary::Mul, ..) => add_up(
            mul_up(a.error_of_root(), root_up(b.range.hi)),
            mul_up(b.error_of_root(), root_up(a.range.hi)),
        ),
        Op::Binary(Binary::Div, ..) => add_up(
            div_up(a.error_of_root(), b.range.sqrt().lo),
            div_up(mul_up(b.error_of_root(), root_up(a.range.hi)), b.range.lo),
        ),
        Op::Binary(Binary::Min | Binary::Max, ..) => a.error_of_root().max(b.error_of_root()),
        Op::Unary(Unary::Convert | Unary::Abs, _) => a.error_of_root(),
        _ => INFINITY,
    }
}

pub(super) fn root_up(value: f64) -> f64 {
    if value == 0.0 { 0.0 } else { value.sqrt().next_up() }
}

fn hypot_up(a: f64, b: f64) -> f64 {
    root_up(add_up(mul_up(a, a), mul_up(b, b))).min(add_up(a, b))
}
