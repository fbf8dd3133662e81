//! One operation of a tape, and what a run leaves in it.

use super::double::Double;
use crate::ir::graph::{Graph, NodeId, Op, add_repeatedly, compute};
use crate::math::format::Format;
use crate::math::interval::Interval;
use crate::math::op::{Binary, Unary};
use crate::math::primitive::{Amenability, Primitive, Singular};

/// A position in a tape.
pub type StepId = usize;

/// What has happened to a value or to any that it was computed from, a bit each.
pub mod mark {
    /// An overflow or an underflow.
    pub const RANGE: u8 = 1;
    /// It reads a value made up for an outside `const`.
    pub const MADE_UP: u8 = 2;
    /// The argument of `sin`, `cos` or `tan` is too large for it to be amenable.
    pub const WAVE: u8 = 4;
    /// A rounded value is within its error of a jump.
    pub const JUMP: u8 = 32;
    /// Rounding has flipped a comparison or a sign, or an operand is at a pole or beyond an edge.
    pub const FLIP: u8 = 8;
    /// It reads an input.
    pub const INPUT: u8 = 16;
}

/// One node of the graph.
#[derive(Clone, Copy, Debug)]
pub struct Instruction {
    /// Its operation, on steps.
    pub op: Op,
    /// The format of its result.
    pub format: Format,
    /// Its node.
    pub node: NodeId,
    /// Its operands; the first stands in for any that it lacks.
    pub operands: [StepId; 3],
    /// A result of nonzero operands has left the range if its size is outside these.
    pub range: (f64, f64),
    /// Whether its error is to be overlooked.
    pub is_excused: bool,
    /// Whether it is among the graph's repeated additions.
    is_repeated: bool,
}

/// One step's state after a run.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cell {
    /// What Rust computes.
    pub value: f64,
    /// About the exact value.
    pub exact: Double,
    /// The derivative by each operand.
    pub slopes: [f64; 3],
    /// The derivative by this step of what the last sweep was seeded with.
    pub adjoint: f64,
    /// Its [`mark`]s.
    pub marks: u8,
}

impl Cell {
    /// About exact − computed.
    #[inline(always)]
    pub fn error(&self) -> f64 {
        (self.exact.high - self.value) + self.exact.low
    }
}

impl Instruction {
    /// The step for `node`, given each node's step.
    pub fn new(graph: &Graph, node: NodeId, step_of: &[StepId]) -> Self {
        let (op, format) =
            (graph.nodes[node].op.map(|operand| step_of[operand]), graph.nodes[node].format);
        let (found, count) = op.operand_array();
        let first = if count == 0 { step_of[node] } else { found[0] };
        let operands =
            [0, 1, 2].map(|position| if position < count { found[position] } else { first });
        let range = match op {
            _ if can_underflow(op) => (format.smallest_normal(), format.largest()),
            Op::Binary(Binary::Min | Binary::Max, ..) | Op::Unary(Unary::Neg | Unary::Abs, _) => {
                (0.0, f64::INFINITY)
            }
            Op::Unary(..) | Op::Binary(..) | Op::MulAdd(..) => (0.0, format.largest()),
            _ => (0.0, f64::INFINITY),
        };
        Self {
            op,
            format,
            node,
            operands,
            range,
            is_excused: false,
            is_repeated: graph.repeated.contains(&node),
        }
    }

    /// Whether each operand that has left the range has only underflowed, unnoticed by a result of this `size`.
    pub fn absorbs_underflow(&self, operands: [&Cell; 2], slopes: [f64; 3], size: f64) -> bool {
        let tiny = self.format.smallest_normal();
        // A slope of zero may hide a jump.
        let is_harmless = |at: usize| {
            operands[at].marks & mark::RANGE == 0
                || operands[at].value.abs() < tiny
                    && slopes[at] != 0.0
                    && slopes[at].abs() * tiny < size * self.format.roundoff()
        };
        match self.op {
            Op::Unary(..) => is_harmless(0),
            Op::Binary(..) => is_harmless(0) && is_harmless(1),
            _ => false,
        }
    }

    /// Runs any step but the four basic operations, which the tape runs itself.
    pub fn other(&self, id: StepId, cells: &[Cell]) -> Cell {
        let [a, b, c] =
            [&cells[self.operands[0]], &cells[self.operands[1]], &cells[self.operands[2]]];
        let mut marks = a.marks | b.marks;
        let truth = |value: bool, exact: bool, marks: u8| {
            let marks = if value == exact { marks & !mark::FLIP } else { marks | mark::FLIP };
            let exact = Double::of(exact as u8 as f64);
            Cell { value: value as u8 as f64, exact, slopes: [0.0; 3], adjoint: 0.0, marks }
        };
        let (value, exact, slopes) = match self.op {
            Op::Unary(op, _) => {
                let (exact, slope) = a.exact.unary(op);
                let value = op.compute(self.format, a.value);
                if op.facts().amenability != Amenability::Everywhere {
                    marks |= self.irregularity(a, b, value);
                }
                (value, exact, [slope, 0.0, 0.0])
            }
            Op::Binary(op, ..) => {
                let (exact, slopes) = a.exact.binary(op, b.exact);
                let value = op.compute(self.format, a.value, b.value);
                if op.amenability() != Amenability::Everywhere {
                    marks |= self.irregularity(a, b, value);
                }
                (value, exact, [slopes.0, slopes.1, 0.0])
            }
            Op::MulAdd(..) => {
                marks |= c.marks;
                let value = if self.is_repeated {
                    add_repeatedly(c.value, b.value, a.value, self.format)
                } else {
                    compute(Op::MulAdd(0, 1, 2), self.format, &[a.value, b.value, c.value])
                };
                (
                    value,
                    a.exact.times(b.exact).plus(1.0, c.exact),
                    [b.exact.high, a.exact.high, 1.0],
                )
            }
            Op::Select(..) => {
                let (taken, real) =
                    (if a.value != 0.0 { b } else { c }, if a.exact.high != 0.0 { b } else { c });
                marks = a.marks | taken.marks;
                (taken.value, real.exact, [0.0, a.exact.high, 1.0 - a.exact.high])
            }
            Op::Compare(op, ..) => {
                let (x, y) = (a.exact, b.exact);
                // What is left of a tie in disguise is far below the floats' own errors.
                let noise = 1e-13 * (a.error().abs() + b.error().abs());
                let exact =
                    if ((x.high - y.high) + (x.low - y.low)).abs() < noise && noise < f64::MAX {
                        op.holds(0.0, 0.0)
                    } else if x.high == y.high {
                        op.holds(x.low, y.low)
                    } else {
                        op.holds(x.high, y.high)
                    };
                return truth(op.holds(a.value, b.value), exact, marks);
            }
            Op::And(..) | Op::Or(..) => {
                let decides = matches!(self.op, Op::Or(..));
                let last = if (a.value != 0.0) == decides { a } else { b };
                let real = if (a.exact.high != 0.0) == decides { a } else { b };
                return truth(last.value != 0.0, real.exact.high != 0.0, a.marks | last.marks);
            }
            Op::Not(_) => return truth(a.value == 0.0, a.exact.high == 0.0, marks),
            Op::Truth(value) => return truth(value, value, 0),
            Op::Input(_) | Op::Constant(_) => return cells[id],
        };
        Cell { value, exact, slopes, adjoint: 0.0, marks }
    }

    /// The marks for a `value` that is outside [`Self::range`] or NaN.
    pub fn mishap(&self, a: f64, b: f64, value: f64) -> u8 {
        let is_pole = match self.op {
            Op::Unary(Unary::Atanh | Unary::Ln1p, _) => true,
            Op::Unary(op, _) => op.facts().singular.poles(Interval::point(a)).is_some(),
            _ => false,
        };
        match value {
            _ if matches!(self.op, Op::MulAdd(..))
                && value.is_finite()
                && (a * b).abs() >= self.range.0 =>
            {
                0
            }
            _ if !(value.is_nan() || is_pole || a == 0.0 || b == 0.0) => mark::RANGE,
            _ if value.is_finite() => 0,
            _ => mark::FLIP,
        }
    }

    /// The marks that a periodic or jumping primitive earns at these operands.
    fn irregularity(&self, a: &Cell, b: &Cell, value: f64) -> u8 {
        let is_flipped =
            |cell: &Cell| cell.value.is_sign_negative() != cell.exact.high.is_sign_negative();
        let (is_marked, mark) = match self.op {
            Op::Unary(Unary::Signum, _) => (is_flipped(a), mark::FLIP),
            Op::Binary(Binary::Copysign, ..) => (is_flipped(b), mark::FLIP),
            Op::Binary(Binary::Atan2, ..) => (is_flipped(a) && b.value < 0.0, mark::FLIP),
            _ if (a.marks | b.marks) & (mark::INPUT | mark::RANGE) != mark::INPUT => (false, 0),
            Op::Unary(op, _) if op.is_periodic() => {
                (value.is_finite() && a.value.abs() > periodic_limit(self.format), mark::WAVE)
            }
            _ => {
                let Some(jump) = self.nearest_jump(a.value, b.value) else { return 0 };
                // An error in a divisor moves the k-th jump by k times as much.
                let shift = if self.operands[1] == self.operands[0] {
                    0.0
                } else {
                    b.error() * jump / b.value
                };
                let error = a.error().abs() + shift.abs();
                let reach = error + 4.0 * self.format.roundoff() * jump.abs();
                (error > 0.0 && (a.value - jump).abs() <= reach, mark::JUMP)
            }
        };
        if is_marked { mark } else { 0 }
    }

    /// The first operand nearest to `a` at which this step jumps, other than by a change of sign,
    /// which a small relative error cannot bring about.
    pub fn nearest_jump(&self, a: f64, b: f64) -> Option<f64> {
        let jump = match self.op {
            Op::Unary(Unary::Floor | Unary::Ceil | Unary::Trunc | Unary::Fract, _) => a.round(),
            Op::Unary(Unary::Round, _) => a.floor() + 0.5,
            Op::Binary(Binary::Rem | Binary::RemEuclid, ..) => (a / b).round() * b,
            _ => return None,
        };
        (jump != 0.0).then_some(jump)
    }
}

/// u^(-1/2): the largest argument of `sin`, `cos` and `tan` that counts as amenable.
pub fn periodic_limit(format: Format) -> f64 {
    format.roundoff().sqrt().recip()
}

/// Whether `op` can round a result of nonzero operands to less than a normal float.
fn can_underflow(op: Op) -> bool {
    match op {
        Op::Unary(op, _) => op.facts().underflows,
        Op::Binary(op, ..) => {
            matches!(op, Binary::Mul | Binary::Div | Binary::Powf | Binary::Powi | Binary::Atan2)
        }
        _ => matches!(op, Op::MulAdd(..)),
    }
}

/// Where an operation jumps or ceases to be defined: Σ weight · operand over `terms` = `level`.
pub struct Boundary {
    /// The operands, with their weights.
    pub terms: Vec<(usize, f64)>,
    /// Their sum on the boundary.
    pub level: f64,
    /// A crossing within this relative change of the inputs is excused, even if more than a
    /// backward stable algorithm would be granted.
    pub leeway: f64,
}

/// The leeway of a comparison. A test for convergence or a switch to a series compares a value
/// that cancels by design, and flips in a thin sliver of inputs where either branch will do.
const BRANCH_LEEWAY: f64 = 0.01;

/// The boundary of `op` that is nearest to its operands' values.
pub fn boundary(op: Op, value: impl Fn(usize) -> f64) -> Option<Boundary> {
    use Binary::{Atan2, Copysign, Div, Powf, Powi};
    use Unary::*;
    let (operand, level) = match op {
        Op::Compare(_, a, b) => {
            return Some(Boundary {
                terms: vec![(a, 1.0), (b, -1.0)],
                level: 0.0,
                leeway: BRANCH_LEEWAY,
            });
        }
        Op::Unary(Signum | Recip, a)
        | Op::Binary(Atan2 | Powf | Powi, a, _)
        | Op::Binary(Copysign | Div, _, a) => (a, 0.0),
        Op::Unary(op, a) if op.facts().domain != Interval::ALL => {
            let Interval { lo, hi } = op.facts().domain;
            (a, if hi - value(a) < value(a) - lo { hi } else { lo })
        }
        Op::Unary(op, a) if op.facts().singular == Singular::Poles => {
            (a, value(a).round().min(0.0))
        }
        _ => return None,
    };
    Some(Boundary { terms: vec![(operand, 1.0)], level, leeway: 0.0 })
}
