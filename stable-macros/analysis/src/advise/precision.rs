//! Forms that round less: products kept whole by `mul_add`, and `f32` worked out in `f64`.

use super::terms::Terms;
use crate::ir::graph::{NodeId, Op};
use crate::math::constant::Real;
use crate::math::format::Format;
use crate::math::op::{Binary, Unary};

impl Terms {
    /// The forms of a sum or a difference in which a product is not rounded first.
    pub fn fused(&mut self, node: NodeId) -> Vec<NodeId> {
        let Op::Binary(op @ (Binary::Add | Binary::Sub), left, right) = self.op(node) else {
            return Vec::new();
        };
        let factors = |id: NodeId| match self.op(id) {
            Op::Binary(Binary::Mul, a, b) if self.varies(a) => Some((a, b)),
            Op::Binary(Binary::Mul, a, b) => Some((b, a)),
            _ => self.squared(id).map(|root| (root, root)),
        };
        let (first, second, mut forms) = (factors(left), factors(right), Vec::new());
        // As they stand: simplifying would undo them.
        let negated = |terms: &mut Self, id| terms.push(Op::Unary(Unary::Neg, id));
        let signed = |terms: &mut Self, id| if op == Binary::Sub { negated(terms, id) } else { id };
        if let Some((a, b)) = first {
            let rest = signed(self, right);
            forms.push(self.push(Op::MulAdd(a, b, rest)));
        }
        if let Some((c, d)) = second {
            if let Some(&main) = forms.first() {
                // Kahan's form: `c.mul_add(d, -(c * d))` is exactly the rounding of `c * d`.
                let rounded = negated(self, right);
                let error = self.push(Op::MulAdd(c, d, rounded));
                forms.push(self.push(Op::Binary(op, main, error)));
            }
            let d = signed(self, d);
            forms.push(self.push(Op::MulAdd(c, d, left)));
        }
        forms
    }

    /// The `f32` `node`, worked out in `f64` from the inputs on and rounded once.
    pub fn widened(&mut self, node: NodeId) -> NodeId {
        let (order, mut wide) = (self.walk(&[node], true), Vec::new());
        for &id in &order {
            let op = self.op(id).map(|part| order.binary_search(&part).map_or(part, |at| wide[at]));
            wide.push(match (op, self.graph().constant(id).map(|it| it.real.clone())) {
                (Op::Input(_), _) if self.graph().nodes[id].format == Format::F64 => id,
                (Op::Unary(Unary::Convert, inner), _) => inner,
                (Op::Input(_), _) => self.push_in(Op::Unary(Unary::Convert, id), Format::F64),
                // Such a constant has no literal, only its name in `f32`.
                (_, Some(Real::Float(_))) if self.value(id).is_none() => {
                    self.push_in(Op::Unary(Unary::Convert, id), Format::F64)
                }
                (_, Some(real)) => self.real_in(real, Format::F64),
                _ => self.push_in(op, Format::F64),
            });
        }
        match (self.op(node), wide[order.len() - 1]) {
            (Op::Compare(..) | Op::Not(_) | Op::And(..) | Op::Or(..), truth) => truth,
            (_, value) => self.push(Op::Unary(Unary::Convert, value)),
        }
    }
}
