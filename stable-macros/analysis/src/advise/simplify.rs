//! Builds operations, leaving out what plainly does nothing.
//!
//! Each step keeps the real value wherever the operation as asked for is defined.

use super::rational::Rational;
use super::terms::Terms;
use crate::ir::graph::{NodeId, Op};
use crate::math::constant::Named;
use crate::math::op::{Binary, Comparison, Unary};

/// The arms of a larger branch, which may nest others many times over, are left alone.
const LARGEST_BRANCH: usize = 100;

impl Terms {
    /// A node with the value of `op`.
    pub fn simplified(&mut self, op: Op) -> NodeId {
        if let Some(value) = self.fold(op) {
            return self.number(value);
        }
        let simple = match op {
            Op::Unary(op, a) => self.simple_unary(op, a),
            Op::Binary(op, a, b) => self.simple_binary(op, a, b),
            Op::Select(condition, a, b) if self.size(a) <= LARGEST_BRANCH => {
                self.simple_branch(condition, a, b)
            }
            _ => None,
        };
        simple.unwrap_or_else(|| self.push(op))
    }

    pub fn unary(&mut self, op: Unary, a: NodeId) -> NodeId {
        self.simplified(Op::Unary(op, a))
    }

    pub fn binary(&mut self, op: Binary, a: NodeId, b: NodeId) -> NodeId {
        self.simplified(Op::Binary(op, a, b))
    }

    /// What `node` is the square of, as it is written.
    pub fn squared(&self, node: NodeId) -> Option<NodeId> {
        match self.op(node) {
            Op::Binary(Binary::Mul, a, b) if a == b => Some(a),
            Op::Binary(Binary::Powi | Binary::Powf, a, b) if self.is(b, 2) => Some(a),
            _ => None,
        }
    }

    fn is(&self, node: NodeId, value: i128) -> bool {
        self.value(node) == Some(Rational::integer(value))
    }

    /// What `node` is the negation of, as it is written.
    fn negated(&mut self, node: NodeId) -> Option<NodeId> {
        match (self.op(node), self.value(node)) {
            (_, Some(value)) => value.is_negative().then(|| self.number(value.abs())),
            (Op::Unary(Unary::Neg, a), _) => Some(a),
            _ => None,
        }
    }

    /// The branch, less one in its first arm whose condition contradicts its own.
    fn simple_branch(
        &mut self,
        condition: NodeId,
        first: NodeId,
        second: NodeId,
    ) -> Option<NodeId> {
        use Comparison::{Gt, Lt};
        let Op::Compare(op @ (Lt | Gt), a, b) = self.op(condition) else { return None };
        let opposite = Op::Compare(if op == Lt { Gt } else { Lt }, a, b);
        let order = self.walk(&[first], true);
        let decided = order.iter().find_map(|&id| match self.op(id) {
            Op::Select(inner, _, otherwise) if self.op(inner) == opposite => Some((id, otherwise)),
            _ => None,
        })?;
        let first = self.substitute(&[first], &order, &[decided])[0];
        Some(self.push(Op::Select(condition, first, second)))
    }

    fn simple_unary(&mut self, op: Unary, a: NodeId) -> Option<NodeId> {
        use Unary::{
            Abs, Asin, Asinh, Atan, Cos, Cosh, Exp, ExpM1, Ln, Ln1p, Neg, Sin, Sinh, Sqrt, Tan,
            Tanh,
        };
        Some(match (op, self.op(a)) {
            (Neg, Op::Unary(Neg, inner))
            | (Ln, Op::Unary(Exp, inner))
            | (Exp, Op::Unary(Ln, inner))
            | (Ln1p, Op::Unary(ExpM1, inner))
            | (ExpM1, Op::Unary(Ln1p, inner)) => inner,
            (Neg, Op::Binary(Binary::Sub, first, second)) => {
                self.binary(Binary::Sub, second, first)
            }
            (Neg, Op::Select(condition, first, second)) if self.size(a) <= LARGEST_BRANCH => {
                let (first, second) = (self.unary(Neg, first), self.unary(Neg, second));
                self.push(Op::Select(condition, first, second))
            }
            (Abs | Cos | Cosh, Op::Unary(Neg, inner)) => self.unary(op, inner),
            (Sin | Sinh | Tan | Tanh | Asin | Asinh | Atan, Op::Unary(Neg, inner)) => {
                let positive = self.unary(op, inner);
                self.unary(Neg, positive)
            }
            (Abs, _) if self.range(a).lo >= 0.0 => a,
            (Exp | Cos | Cosh, _) if self.is(a, 0) => self.integer(1),
            (Sqrt, _) if self.is(a, 1) => a,
            (Ln, _) if self.is(a, 1) => self.integer(0),
            (Ln, _) if self.named(a) == Some(Named::E) => self.integer(1),
            (Sqrt, _) => self.squared(a).map(|root| self.unary(Abs, root))?,
            _ => return None,
        })
    }

    fn simple_binary(&mut self, op: Binary, a: NodeId, b: NodeId) -> Option<NodeId> {
        use Binary::{Add, Div, Max, Min, Mul, Powi, Sub};
        // What rounding can push out of range, as under a root, keeps its `max` or `min`.
        let (x, y) = (self.enclose(a), self.enclose(b));
        Some(match (op, self.negated(a), self.negated(b)) {
            (Add | Sub, ..) if self.is(b, 0) => a,
            (Add, ..) if self.is(a, 0) => b,
            (Sub, ..) if self.is(a, 0) => self.unary(Unary::Neg, b),
            (Sub, ..) if a == b => self.integer(0),
            (Add, _, Some(b)) => self.binary(Sub, a, b),
            (Add, Some(a), _) => self.binary(Sub, b, a),
            (Sub, _, Some(b)) => self.binary(Add, a, b),
            (Mul | Div | Powi, ..) if self.is(b, 1) => a,
            (Mul, ..) if self.is(a, 1) => b,
            (Mul | Div, ..) if self.is(a, 0) => a,
            (Mul, ..) if self.is(b, 0) => b,
            (Div, ..) if a == b => self.integer(1),
            (Mul | Div, Some(a), Some(b)) => self.binary(op, a, b),
            (Mul | Div, Some(positive), _) => {
                let size = self.binary(op, positive, b);
                self.unary(Unary::Neg, size)
            }
            (Mul | Div, _, Some(positive)) => {
                let size = self.binary(op, a, positive);
                self.unary(Unary::Neg, size)
            }
            (Mul | Powi, ..) if (op == Mul && a == b) || (op == Powi && self.is(b, 2)) => {
                match self.op(a) {
                    Op::Unary(Unary::Sqrt, square) => square,
                    _ => return None,
                }
            }
            (Max | Min, ..) if x.lo >= y.hi => {
                if op == Max {
                    a
                } else {
                    b
                }
            }
            (Max | Min, ..) if y.lo >= x.hi => {
                if op == Max {
                    b
                } else {
                    a
                }
            }
            _ => return None,
        })
    }
}
