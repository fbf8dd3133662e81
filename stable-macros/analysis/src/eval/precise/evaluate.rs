//! Runs a graph in real arithmetic, along the branches that real arithmetic takes.

use super::arithmetic::Arithmetic;
use super::ball::{Ball, Failure, Outcome};
use super::separation::Height;
use crate::ir::graph::{Graph, InputKind, NodeId, Op};
use crate::math::constant::Real;
use crate::math::op::{Binary, Comparison, Unary};
use crate::math::primitive::Primitive;

/// What a node holds.
#[derive(Clone, Debug)]
enum Value {
    Number(Ball),
    /// A constant that only `min`, `max` and comparisons can use.
    Infinity(f64),
    Truth(bool),
}

/// A graph's exact values at one input, to some precision.
pub struct Exact<'a> {
    /// The operations at that precision.
    pub arithmetic: Arithmetic<'a>,
    pub(super) graph: &'a Graph,
    inputs: Vec<f64>,
    /// `None` for a node that the result does not depend on here.
    values: Vec<Option<Value>>,
    /// Whether a small relative change of the inputs can change each node.
    pub(super) varies: Vec<bool>,
    /// Whether the input lies exactly on a jump, or on the edge of where the function is defined.
    pub(super) is_on_edge: bool,
    /// Whether it lies exactly on the boundary of a branch, which is for `wrong_branch` to judge.
    pub(super) is_tied: bool,
    /// What tells an exact zero, for each number that is algebraic, and the square roots so far.
    heights: Vec<Option<Height>>,
    roots: u32,
    /// Whether they have shown a zero that no ball does.
    has_disguise: bool,
}

impl<'a> Exact<'a> {
    pub(super) fn new(
        graph: &'a Graph,
        inputs: &[f64],
        arithmetic: Arithmetic<'a>,
    ) -> Outcome<Self> {
        let count = graph.nodes.len();
        let (values, varies) = (vec![None; count], vec![false; count]);
        let mut this = Self {
            arithmetic,
            graph,
            inputs: inputs.to_vec(),
            values,
            varies,
            is_on_edge: false,
            is_tied: false,
            heights: vec![None; count],
            roots: 0,
            has_disguise: false,
        };
        for output in &graph.outputs {
            if let Some(when) = output.when {
                this.demand(when, inputs)?;
            }
            if output.when.is_none_or(|when| this.truth(when) == Some(true)) {
                this.demand(output.value, inputs)?;
                this.operand(output.value)?;
            }
        }
        // A loop may take more turns in real arithmetic than were unrolled.
        if let Some(cut) = graph.truncated {
            let (is_tied, is_on_edge) = (this.is_tied, this.is_on_edge);
            this.demand(cut, inputs)?;
            (this.is_tied, this.is_on_edge) = (is_tied, is_on_edge);
        }
        if graph.truncated.is_some_and(|cut| this.truth(cut) == Some(true)) {
            Err(Failure::Undefined)
        } else {
            Ok(this)
        }
    }

    /// The value of `node`, if it is a number that the result depends on here.
    pub fn number(&self, node: NodeId) -> Option<&Ball> {
        match &self.values[node] {
            Some(Value::Number(ball)) => Some(ball),
            _ => None,
        }
    }

    /// The value of `node`, if it is a condition that the result depends on here.
    pub fn truth(&self, node: NodeId) -> Option<bool> {
        match self.values[node] {
            Some(Value::Truth(value)) => Some(value),
            _ => None,
        }
    }

    /// Each output's node, or `None` for one that is not returned here.
    pub fn returned(&self) -> impl Iterator<Item = Option<NodeId>> {
        self.graph.outputs.iter().map(|output| {
            output.when.is_none_or(|when| self.truth(when) == Some(true)).then_some(output.value)
        })
    }

    /// The value of `node` if it is an input, whether or not the result depends on it.
    pub(super) fn input(&self, node: NodeId) -> f64 {
        if let Op::Input(index) = self.graph.nodes[node].op { self.inputs[index] } else { 0.0 }
    }

    pub(super) fn operand(&self, node: NodeId) -> Outcome<&Ball> {
        self.number(node).ok_or(Failure::Undefined)
    }

    /// The operand that `node` merely passes on here, if it does.
    pub fn passes_on(&self, node: NodeId) -> Option<NodeId> {
        let loses = |op: Binary, operand: NodeId| matches!(self.values[operand], Some(Value::Infinity(end)) if (end > 0.0) == (op == Binary::Min));
        match self.graph.nodes[node].op {
            Op::Select(condition, a, b) => Some(if self.truth(condition)? { a } else { b }),
            Op::And(a, b) => Some(if self.truth(a)? { b } else { a }),
            Op::Or(a, b) => Some(if self.truth(a)? { a } else { b }),
            Op::Binary(op @ (Binary::Min | Binary::Max), a, b) if loses(op, a) => Some(b),
            Op::Binary(op @ (Binary::Min | Binary::Max), a, b) if loses(op, b) => Some(a),
            _ => None,
        }
    }

    /// Evaluates `root` and what it needs, with a stack of our own since graphs can be deep.
    fn demand(&mut self, root: NodeId, inputs: &[f64]) -> Outcome<()> {
        let mut stack = vec![root];
        while let Some(&node) = stack.last() {
            let op = self.graph.nodes[node].op;
            let missing = match op {
                Op::Select(first, ..) | Op::And(first, _) | Op::Or(first, _) => {
                    Some(self.passes_on(node).unwrap_or(first))
                        .filter(|&a| self.values[a].is_none())
                }
                _ => op.operands().find(|&operand| self.values[operand].is_none()),
            };
            if let Some(operand) = missing {
                stack.push(operand);
                continue;
            }
            if self.values[node].is_none() {
                (self.values[node], self.varies[node]) = match self.passes_on(node) {
                    Some(operand) => {
                        self.heights[node] = self.heights[operand];
                        (self.values[operand].clone(), self.varies[operand])
                    }
                    None => {
                        let value = self.sharpened(node, inputs)?;
                        let is_argument = |index: usize| {
                            self.graph.inputs[index].kind == InputKind::Float
                                && inputs[index] != 0.0
                        };
                        let is_free = matches!(op, Op::Input(index) if is_argument(index));
                        (Some(value), is_free || self.can_vary(op, &self.varies))
                    }
                };
            }
            stack.pop();
        }
        Ok(())
    }

    /// The value of `node`, made exact where it is a zero or meets an edge in disguise.
    fn sharpened(&mut self, node: NodeId, inputs: &[f64]) -> Outcome<Value> {
        let op = self.graph.nodes[node].op;
        let mut value = self.step(op, inputs);
        if let (Err(Failure::Unsettled), Op::Unary(_, a)) = (&value, op)
            && let (Some(ball), Some(height)) = (self.number(a), self.heights[a])
            && let nearest = ball.nearest()
            && nearest.is_finite()
            && self.arithmetic.plus(ball, -nearest)?.most() < height.plus(Height::of(nearest)).gap()
        {
            self.values[a] = Some(float(nearest)?);
            value = self.step(op, inputs);
        }
        let Ok(Value::Number(ball)) = &value else { return value };
        let (heights, mut roots) = (&self.heights, self.roots);
        let height = match op {
            _ if ball.is_zero() => Some(Height::of(0.0)),
            Op::Input(index) => Some(Height::of(inputs[index])),
            Op::Constant(index) => match &self.graph.constants[index].real {
                Real::Float(value) => Some(Height::of(*value)),
                Real::Decimal(digits) => Height::of_decimal(digits),
                Real::Named(_) => None,
            },
            Op::Unary(op, a) => heights[a].and_then(|a| a.unary(op, &mut roots)),
            Op::Binary(op, a, b) => heights[a].zip(heights[b]).and_then(|(x, y)| {
                let exponent = if op == Binary::Powi { self.number(b)?.nearest() } else { 0.0 };
                x.binary(op, y, exponent, &mut roots)
            }),
            Op::MulAdd(a, b, c) => {
                heights[a].zip(heights[b]).and_then(|(a, b)| Some(a.times(b).plus(heights[c]?)))
            }
            _ => None,
        };
        (self.heights[node], self.roots) = (height, roots);
        let is_zero = !ball.is_zero() && height.is_some_and(|height| ball.most() < height.gap());
        self.has_disguise |= is_zero;
        if is_zero { float(0.0) } else { value }
    }

    fn step(&mut self, op: Op, inputs: &[f64]) -> Outcome<Value> {
        let arithmetic = &self.arithmetic;
        let (value, jumps) = match op {
            Op::Input(index) => return float(inputs[index]),
            Op::Constant(index) => match &self.graph.constants[index] {
                constant if constant.is_exact() => return float(constant.rounded),
                constant => match &constant.real {
                    Real::Float(value) => return float(*value),
                    Real::Decimal(digits) => (arithmetic.decimal(digits)?, false),
                    Real::Named(named) => (arithmetic.named(*named)?, false),
                },
            },
            Op::Truth(value) => return Ok(Value::Truth(value)),
            Op::Not(a) => return Ok(Value::Truth(self.truth(a) == Some(false))),
            Op::Compare(op, a, b) => return self.compare(op, a, b).map(Value::Truth),
            Op::Unary(op, a) => match self.values[a] {
                Some(Value::Infinity(end))
                    if matches!(op, Unary::Neg | Unary::Abs | Unary::Convert) =>
                {
                    return float(op.compute(self.graph.format, end));
                }
                _ => arithmetic.unary(op, self.operand(a)?)?,
            },
            Op::Binary(Binary::Sub, a, b) if a == b => {
                self.operand(a).map(|_| (Ball::exact(0.0), false))?
            }
            Op::Binary(Binary::Powf, a, b) => {
                let (base, exponent) = (self.operand(a)?, self.operand(b)?);
                // Only an exponent that stays an integer is defined on both sides of zero.
                let is_integer =
                    !self.varies[b] && matches!(arithmetic.floor(exponent), Ok((_, true)));
                let is_on_edge =
                    !is_integer && (base.leans_negative() || (base.is_zero() && self.varies[a]));
                (arithmetic.pow(base, exponent)?, is_on_edge)
            }
            Op::Binary(op, a, b) => arithmetic.binary(op, self.operand(a)?, self.operand(b)?)?,
            Op::MulAdd(a, b, c) => {
                let product = arithmetic.mul(self.operand(a)?, self.operand(b)?)?;
                (arithmetic.add(&product, self.operand(c)?)?, false)
            }
            Op::Select(..) | Op::And(..) | Op::Or(..) => return Err(Failure::Undefined),
        };
        self.is_on_edge |= jumps && op.operands().any(|operand| self.varies[operand]);
        Ok(Value::Number(value))
    }

    fn compare(&mut self, op: Comparison, a: NodeId, b: NodeId) -> Outcome<bool> {
        let end = |node: NodeId| match self.values[node] {
            Some(Value::Infinity(end)) => end,
            _ => 0.0,
        };
        let (Some(left), Some(right), true) = (self.number(a), self.number(b), a != b) else {
            return Ok(op.holds(end(a), end(b)));
        };
        let difference = self.arithmetic.sub(left, right)?;
        let gap = self.heights[a].zip(self.heights[b]).map(|(a, b)| a.plus(b).gap());
        let is_zero = gap.is_some_and(|gap| difference.most() < gap);
        let side = if is_zero { 0 } else { difference.signum()? };
        self.has_disguise |= is_zero && !difference.is_zero();
        self.is_tied |= side == 0 && (self.varies[a] || self.varies[b] || self.has_disguise);
        Ok(op.holds(side.into(), 0.0))
    }

    /// Whether `op` can change when the nodes marked in `varies` do.
    ///
    /// Zero is an isolated point, so a zero input stays zero, and so does its product with anything.
    pub(super) fn can_vary(&self, op: Op, varies: &[bool]) -> bool {
        let stays_zero =
            |node: NodeId| !varies[node] && self.number(node).is_some_and(Ball::is_zero);
        match op {
            Op::Unary(op, _) if op.facts().is_staircase || op == Unary::Signum => false,
            Op::Binary(Binary::Sub, a, b) if a == b => false,
            Op::Binary(Binary::Mul, a, b) if stays_zero(a) || stays_zero(b) => false,
            Op::Binary(Binary::Div, a, _) if stays_zero(a) => false,
            Op::MulAdd(a, b, c) if stays_zero(a) || stays_zero(b) => varies[c],
            _ => op.operands().any(|operand| varies[operand]),
        }
    }
}

fn float(value: f64) -> Outcome<Value> {
    match value {
        _ if value.is_finite() => Ok(Value::Number(Ball::exact(value))),
        _ if value.is_nan() => Err(Failure::Undefined),
        _ => Ok(Value::Infinity(value)),
    }
}
