//! Measures coordinates from the first of their kind, where a formula does not depend on the origin.

use super::terms::Terms;
use crate::ir::graph::{InputKind, NodeId, Op};
use crate::math::op::{Binary, Unary};

/// What the names on one axis may share: the start as in `xs[1]` and `x1`, the end as in `b.x`,
/// `b[0]` and `bx`, or nothing.
const AXES: [fn(&str) -> &str; 3] = [
    |name| name.split(|letter: char| !letter.is_alphabetic()).next().unwrap_or(name),
    |name| name.rmatches(char::is_alphanumeric).next().unwrap_or(name),
    |_| "",
];
/// With fewer coordinates, factoring does as well.
const FEWEST: usize = 3;

impl Terms {
    /// `node` in coordinates from a new origin, if the algebra shows that it is a polynomial which
    /// stays as it is, or a quotient which stays or moves with the origin.
    pub fn centred(&mut self, node: NodeId) -> Option<NodeId> {
        use Binary::{Add, Div, Mul, Powi, Sub};
        let order = self.walk(&[node], true);
        let mut inputs = Vec::new();
        for &id in &order {
            match self.op(id) {
                Op::Input(index) if self.graph().inputs[index].kind == InputKind::Float => {
                    inputs.push((id, self.graph().inputs[index].name.clone()));
                }
                Op::Binary(Div, _, divisor) if id == node || !self.varies(divisor) => {}
                Op::Binary(Add | Sub | Mul | Powi, ..) | Op::Unary(Unary::Neg, _) => {}
                _ if !self.varies(id) => {}
                _ => return None,
            }
        }
        AXES.into_iter().find_map(|axis| {
            let (mut changes, mut origins) = (Vec::new(), Vec::new());
            for (id, name) in &inputs {
                let alike: Vec<_> = inputs.iter().filter(|it| axis(&it.1) == axis(name)).collect();
                if alike.len() >= FEWEST {
                    changes.push((*id, self.binary(Sub, *id, alike[0].0)));
                    origins.extend((*id == alike[0].0).then_some(*id));
                }
            }
            origins.first()?;
            let Op::Binary(Div, top, bottom) = self.op(node) else {
                let new = self.substitute(&[node], &order, &changes)[0];
                return self.are_equal(node, new).then_some(new);
            };
            let new = self.substitute(&[top, bottom], &order, &changes);
            self.are_equal(bottom, new[1]).then_some(())?;
            origins.push(self.integer(0));
            let origin = origins.into_iter().find(|&origin| {
                let moved = self.binary(Mul, origin, new[1]);
                let total = self.binary(Add, moved, new[0]);
                self.are_equal(top, total)
            })?;
            let offset = self.binary(Div, new[0], new[1]);
            Some(self.binary(Add, origin, offset))
        })
    }
}
