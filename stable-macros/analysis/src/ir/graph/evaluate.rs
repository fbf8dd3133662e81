//! Runs a graph in the floats that the program itself uses.

use super::{Graph, Op};
use crate::math::format::Format;
use crate::math::op::Binary;
use crate::math::primitive::Primitive;

/// What Rust computes for `op` in `format`, given the earlier nodes' `values`.
///
/// Inputs and constants are not computed: they give NaN.
#[inline(always)]
pub fn compute(op: Op, format: Format, values: &[f64]) -> f64 {
    let truth = match op {
        // One rounding to f64 and then to f32 equals one rounding to f32 for these four.
        Op::Binary(Binary::Add, a, b) => return format.round(values[a] + values[b]),
        Op::Binary(Binary::Sub, a, b) => return format.round(values[a] - values[b]),
        Op::Binary(Binary::Mul, a, b) => return format.round(values[a] * values[b]),
        Op::Binary(Binary::Div, a, b) => return format.round(values[a] / values[b]),
        Op::Binary(op, a, b) => return op.compute(format, values[a], values[b]),
        Op::Unary(op, a) => return op.compute(format, values[a]),
        Op::MulAdd(a, b, c) => {
            return match format {
                Format::F32 => {
                    (values[a] as f32).mul_add(values[b] as f32, values[c] as f32).into()
                }
                Format::F64 => values[a].mul_add(values[b], values[c]),
            };
        }
        Op::Select(condition, a, b) => return values[if values[condition] != 0.0 { a } else { b }],
        Op::Input(_) | Op::Constant(_) => return f64::NAN,
        Op::Compare(op, a, b) => op.holds(values[a], values[b]),
        Op::And(a, b) => values[a] != 0.0 && values[b] != 0.0,
        Op::Or(a, b) => values[a] != 0.0 || values[b] != 0.0,
        Op::Not(a) => values[a] == 0.0,
        Op::Truth(value) => value,
    };
    if truth { 1.0 } else { 0.0 }
}

/// What `count` additions of `step` to `sum` give in `format`, a binade at a time.
///
/// Within a binade every addition moves the sum by the same amount, once the first has made its
/// last digit even in case of a tie.
pub fn add_repeatedly(mut sum: f64, step: f64, mut count: f64, format: Format) -> f64 {
    let binade = |x: f64| f64::from_bits(x.to_bits() & (0xfff << 52));
    while count >= 2.0 {
        let (start, next) = (binade(sum), format.round(sum + step));
        (sum, count) = (format.round(next + step), count - 2.0);
        if sum == next || !sum.is_finite() {
            return sum;
        }
        if binade(sum) == start {
            let (stride, floor) = (sum - next, start.abs());
            let ceiling = (2.0 * floor).clamp(f64::MIN_POSITIVE, format.largest());
            let room = if sum.abs() > next.abs() { ceiling - sum.abs() } else { sum.abs() - floor };
            let skipped = ((room / stride.abs()).floor() - 2.0).clamp(0.0, count);
            (sum, count) = (sum + skipped * stride, count - skipped);
        }
    }
    if count > 0.0 { format.round(sum + step) } else { sum }
}

impl Graph {
    /// Fills `values` with what Rust computes for each node, given one value for each input.
    pub fn evaluate(&self, inputs: &[f64], values: &mut [f64]) {
        let (nodes, constants) = (&self.nodes[..], &self.constants[..]);
        let mut id = 0;
        while id < nodes.len() {
            values[id] = match nodes[id].op {
                Op::Input(index) => inputs[index],
                Op::Constant(index) => constants[index].rounded,
                Op::MulAdd(count, step, start) if self.repeated.contains(&id) => {
                    add_repeatedly(values[start], values[step], values[count], nodes[id].format)
                }
                op => compute(op, nodes[id].format, values),
            };
            id += 1;
        }
    }

    /// Whether `values`, from [`Self::evaluate`], lie in the domain and within what was unrolled.
    pub fn admits(&self, values: &[f64]) -> bool {
        self.domain.iter().all(|&condition| values[condition] != 0.0)
            && self.truncated.is_none_or(|condition| values[condition] == 0.0)
    }

    /// Marks the nodes that the result depends on at `values`: the arms taken, and their conditions.
    pub fn live(&self, values: &[f64], live: &mut [bool]) {
        live.fill(false);
        for output in &self.outputs {
            output.when.into_iter().for_each(|when| live[when] = true);
            live[output.value] |= output.when.is_none_or(|when| values[when] != 0.0);
        }
        let nodes = &self.nodes[..];
        let mut id = nodes.len();
        while id > 0 {
            id -= 1;
            if !live[id] {
                continue;
            }
            let (operands, mut count) = match nodes[id].op {
                Op::Select(condition, a, b) => {
                    ([condition, if values[condition] != 0.0 { a } else { b }, 0], 2)
                }
                Op::And(a, _) if values[a] == 0.0 => ([a, 0, 0], 1),
                Op::Or(a, _) if values[a] != 0.0 => ([a, 0, 0], 1),
                op => op.operand_array(),
            };
            while count > 0 {
                count -= 1;
                live[operands[count]] = true;
            }
        }
    }
}
