//! Floats whose exponent has no limit: what the program would compute if nothing overflowed.
//!
//! Like the search's other estimates, this only picks the inputs worth confirming.

use super::step::{Instruction, mark};
use super::tape::Tape;
use crate::ir::graph::Op;
use crate::math::format::Format;
use crate::math::op::{Binary, Unary};
use crate::math::primitive::Primitive;
use std::f64::consts::{LN_2, LOG2_E, LOG10_2};

/// Within 2 to the power of plus or minus this, a wide number is safely an `f64`.
const NARROW: f64 = 900.0;

/// `fraction` · 2^`exponent`, where the fraction is from 1 to 2 in size, or zero, or not finite.
#[derive(Clone, Copy, Debug, Default)]
pub struct Wide {
    fraction: f64,
    /// The base-2 exponent, a whole number.
    pub exponent: f64,
}

impl Wide {
    fn new(value: f64, exponent: f64) -> Self {
        match (value.to_bits() >> 52) & 0x7ff {
            0 if value != 0.0 => Self::new(value / f64::EPSILON, exponent - 52.0),
            0 | 0x7ff => Self { fraction: value, exponent: 0.0 },
            biased => {
                let fraction = f64::from_bits(value.to_bits() & !(0x7ff << 52) | 1f64.to_bits());
                Self { fraction, exponent: exponent + biased as f64 - 1023.0 }
            }
        }
    }

    fn of(value: f64) -> Self {
        Self::new(value, 0.0)
    }

    /// The nearest `f64`, or about.
    pub fn narrow(self) -> f64 {
        self.fraction * self.exponent.exp2()
    }

    fn with(self, fraction: f64) -> Self {
        Self::new(fraction, self.exponent)
    }

    fn plus(self, sign: f64, other: Self) -> Self {
        if other.fraction != 0.0 && (self.fraction == 0.0 || other.exponent > self.exponent) {
            return other.with(sign * other.fraction).plus(1.0, self);
        }
        self.with(
            self.fraction
                + sign * other.fraction * (other.exponent - self.exponent).min(0.0).exp2(),
        )
    }

    fn times(self, other: Self) -> Self {
        Self::new(self.fraction * other.fraction, self.exponent + other.exponent)
    }

    fn over(self, other: Self) -> Self {
        Self::new(self.fraction / other.fraction, self.exponent - other.exponent)
    }

    fn log2(self) -> f64 {
        self.exponent + self.fraction.log2()
    }

    fn exp2(x: f64) -> Self {
        if x.is_finite() {
            Self::new((x - x.floor()).exp2(), x.floor())
        } else {
            Self::of(x.exp2())
        }
    }

    fn root(self, degree: f64, root: fn(f64) -> f64) -> Self {
        let whole = (self.exponent / degree).floor();
        Self::new(root(self.fraction * (self.exponent - whole * degree).exp2()), whole)
    }

    fn unary(self, op: Unary) -> Self {
        use Unary::*;
        let (x, size) = (self.narrow(), self.with(self.fraction.abs()));
        let (is_huge, is_tiny) = (self.exponent > NARROW, self.exponent < -NARROW);
        match op {
            Convert => self,
            Neg | Abs => self.with(op.compute(Format::F64, self.fraction)),
            Recip => Self::of(1.0).over(self),
            Sqrt => self.root(2.0, f64::sqrt),
            Cbrt => self.root(3.0, f64::cbrt),
            Exp2 => Self::exp2(x),
            Exp if x.abs() > 600.0 => Self::exp2(x * LOG2_E),
            ExpM1 if x > 600.0 => Self::exp2(x * LOG2_E),
            Sinh | Cosh if x.abs() > 600.0 => Self::exp2(x.abs() * LOG2_E - 1.0)
                .times(Self::of(if op == Sinh { x.signum() } else { 1.0 })),
            Ln | Log2 | Log10 if is_huge || is_tiny => Self::of(
                self.log2()
                    * if op == Ln {
                        LN_2
                    } else if op == Log10 {
                        LOG10_2
                    } else {
                        1.0
                    },
            ),
            Ln1p if is_huge => Self::of(self.log2() * LN_2),
            Asinh | Acosh if self.exponent > NARROW / 2.0 => {
                Self::of((size.log2() + 1.0) * LN_2.copysign(x))
            }
            // The phase of so large an angle is lost however wide the range.
            Sin | Cos | Tan if self.exponent > 40.0 => Self::of(f64::NAN),
            _ if is_huge && op.facts().is_staircase => self,
            // So near a simple zero, a function is its tangent.
            _ if is_tiny
                && op.compute(Format::F64, 0.0) == 0.0
                && (op.facts().slope)(0.0, 0.0) != 0.0 =>
            {
                self.times(Self::of((op.facts().slope)(0.0, 0.0)))
            }
            _ => match (op.compute(Format::F64, x), op.facts().log_size) {
                (y, Some(log_size)) if !y.is_normal() => {
                    Self::exp2(log_size(x) * LOG2_E).times(Self::of(y.signum()))
                }
                (y, _) => Self::of(y),
            },
        }
    }

    fn binary(self, op: Binary, other: Self) -> Self {
        match op {
            Binary::Add => self.plus(1.0, other),
            Binary::Sub => self.plus(-1.0, other),
            Binary::Mul => self.times(other),
            Binary::Div => self.over(other),
            Binary::Min | Binary::Max
                if (self.plus(-1.0, other).fraction > 0.0) == (op == Binary::Max) =>
            {
                self
            }
            Binary::Min | Binary::Max => other,
            Binary::Copysign => self.with(self.fraction.copysign(other.fraction)),
            Binary::Hypot => self.times(self).plus(1.0, other.times(other)).unary(Unary::Sqrt),
            Binary::Atan2 if other.fraction > 0.0 => self.over(other).unary(Unary::Atan),
            Binary::Atan2 => Self::of(self.over(other.unary(Unary::Abs)).narrow().atan2(-1.0)),
            Binary::Powf | Binary::Powi if self.fraction != 0.0 => {
                let sign = Self::of(self.fraction.signum().powf(other.narrow()));
                Self::exp2(other.narrow() * self.unary(Unary::Abs).unary(Unary::Log2).narrow())
                    .times(sign)
            }
            _ => Self::of(op.compute(Format::F64, self.narrow(), other.narrow())),
        }
    }
}

/// Fills `values` with each step's wide value at the point of the tape's last run.
pub fn widen(tape: &mut Tape, values: &mut [Wide]) {
    let mut id = 0;
    while id < values.len() {
        let (step, cell) = (&tape.steps[id], &tape.cells[id]);
        let is_marked = cell.marks & mark::RANGE != 0;
        values[id] = if is_marked { compute(step, values) } else { Wide::of(cell.value) };
        tape.work += if is_marked { 5 } else { 1 };
        id += 1;
    }
}

fn compute(step: &Instruction, values: &[Wide]) -> Wide {
    let [a, b, c] = [values[step.operands[0]], values[step.operands[1]], values[step.operands[2]]];
    let truth = |holds: bool| Wide::of(f64::from(holds));
    let value = match step.op {
        Op::Unary(op, _) => a.unary(op),
        Op::Binary(op, ..) => a.binary(op, b),
        Op::MulAdd(..) => a.times(b).plus(1.0, c),
        Op::Select(..) => {
            if a.fraction != 0.0 {
                b
            } else {
                c
            }
        }
        Op::Compare(op, ..) => truth(op.holds(a.plus(-1.0, b).fraction, 0.0)),
        Op::And(..) => truth(a.fraction != 0.0 && b.fraction != 0.0),
        Op::Or(..) => truth(a.fraction != 0.0 || b.fraction != 0.0),
        Op::Not(_) => truth(a.fraction == 0.0),
        Op::Input(_) | Op::Constant(_) | Op::Truth(_) => a,
    };
    value.with(step.format.round(value.fraction))
}
