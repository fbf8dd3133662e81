//! The functions of the catalogue, at every length. A fold allows any order of its operations.

use super::{Fold, Part, Reduction, Role, Summation};
use crate::engine::unroll::machine::{Flow, Machine};
use crate::engine::unroll::value::Value;
use crate::ir::graph::NodeId;
use crate::ir::program::{IntOp, Kernel};
use crate::ir::site::Site;
use crate::math::format::Format;
use crate::math::op::{Binary, Comparison, Unary};

/// One call.
struct Call<'m, 'a> {
    machine: &'m mut Machine<'a>,
    format: Format,
    /// Whether its sums are dealt into lanes, rather than added from left to right.
    is_in_lanes: bool,
    site: &'m Site,
}

impl Machine<'_> {
    pub(in crate::engine::unroll) fn general_kernel(
        &mut self,
        kernel: Kernel,
        [a, b]: [&Value; 2],
        format: Format,
        site: &Site,
    ) -> Flow<Value> {
        let is_in_lanes = !matches!(kernel, Kernel::Product | Kernel::LinearCombination);
        let call = &mut Call { machine: self, format, is_in_lanes, site };
        match kernel {
            Kernel::Sum => call.reduce(Role::Term, a, |call, i| Ok(call.at(a, i))),
            Kernel::Product => call.reduce(Role::Factor, a, |call, i| Ok(call.at(a, i))),
            Kernel::Dot => call.dot(a, b),
            Kernel::Norm => {
                let square = call.dot(a, a).and_then(|square| call.float(&square))?;
                Ok(Value::Float(self.nodes.unary(Unary::Sqrt, square, format, site)))
            }
            Kernel::Scale => call.spread(Binary::Mul, a, b),
            Kernel::AddConstant => call.spread(Binary::Add, a, b),
            Kernel::Add | Kernel::Hadamard => {
                let op = if kernel == Kernel::Add { Binary::Add } else { Binary::Mul };
                call.require_equal(a, b)?;
                call.map(a, |call, i| call.pairwise(op, a, b, i))
            }
            Kernel::Tensor => call.map(a, |call, i| {
                let factor = call.at(a, i);
                call.spread(Binary::Mul, &factor, b)
            }),
            Kernel::Kronecker => call.kronecker(a, b, 2),
            Kernel::Matvec => call.map(a, |call, i| {
                let row = call.at(a, i);
                call.dot(&row, b)
            }),
            Kernel::LinearCombination => {
                call.require_equal(a, b)?;
                let zero = call.machine.nodes.whole(0, site);
                let first = call.at(b, zero);
                call.map(&first, |call, j| {
                    call.reduce(Role::Term, a, |call, i| {
                        let (weight, row) = (call.at(a, i), call.at(b, i));
                        let entry = call.at(&row, j);
                        call.binary(Binary::Mul, &weight, &entry)
                    })
                })
            }
        }
    }
}

impl Call<'_, '_> {
    fn at(&mut self, sequence: &Value, index: NodeId) -> Value {
        self.machine.item(sequence, index, self.site)
    }

    fn float(&mut self, value: &Value) -> Flow<NodeId> {
        if let Value::Float(node) = value { Ok(*node) } else { self.machine.ill_typed(self.site) }
    }

    fn binary(&mut self, op: Binary, a: &Value, b: &Value) -> Flow<Value> {
        let (a, b) = (self.float(a)?, self.float(b)?);
        Ok(Value::Float(self.machine.nodes.binary(op, a, b, self.site)))
    }

    fn pairwise(&mut self, op: Binary, a: &Value, b: &Value, index: NodeId) -> Flow<Value> {
        let (a, b) = (self.at(a, index), self.at(b, index));
        self.binary(op, &a, &b)
    }

    fn lengths(&mut self, a: &Value, b: &Value) -> Flow<[NodeId; 2]> {
        Ok([self.machine.len_node(a, self.site)?, self.machine.len_node(b, self.site)?])
    }

    fn require_equal(&mut self, a: &Value, b: &Value) -> Flow<()> {
        let [a, b] = self.lengths(a, b)?;
        let equal = self.machine.nodes.order(Comparison::Eq, a, b, self.site);
        self.machine.require(equal, self.site)
    }

    /// What `body` gives at a new index over `0..count`, and that index.
    fn each(
        &mut self,
        count: NodeId,
        body: impl FnOnce(&mut Self, NodeId) -> Flow<Value>,
    ) -> Flow<(NodeId, Value)> {
        let index = self.machine.nodes.index(count, self.site);
        self.machine.loops.push(index);
        let value = body(self, index);
        self.machine.loops.pop();
        Ok((index, value?))
    }

    fn build(
        &mut self,
        count: NodeId,
        element: impl FnOnce(&mut Self, NodeId) -> Flow<Value>,
    ) -> Flow<Value> {
        let (index, element) = self.each(count, element)?;
        Ok(Value::family(self.machine.nodes.int(count), index, element))
    }

    fn map(
        &mut self,
        over: &Value,
        element: impl FnOnce(&mut Self, NodeId) -> Flow<Value>,
    ) -> Flow<Value> {
        let count = self.machine.len_node(over, self.site)?;
        self.build(count, element)
    }

    /// `scalar op x` for each `x` of `sequence`.
    fn spread(&mut self, op: Binary, scalar: &Value, sequence: &Value) -> Flow<Value> {
        self.map(sequence, |call, i| {
            let element = call.at(sequence, i);
            call.binary(op, scalar, &element)
        })
    }

    fn reduce(
        &mut self,
        role: Role,
        over: &Value,
        part: impl FnOnce(&mut Self, NodeId) -> Flow<Value>,
    ) -> Flow<Value> {
        let count = self.machine.len_node(over, self.site)?;
        let (index, node) = self.each(count, part)?;
        let parts = vec![Part { role, node: self.float(&node)?, indices: vec![index] }];
        let order = if self.is_in_lanes { Vec::new() } else { vec![1] };
        let nodes = &mut self.machine.nodes;
        let start = nodes.exact(if role == Role::Term { 0.0 } else { 1.0 }, self.format, self.site);
        Ok(Value::Float(nodes.fold(
            Fold { reduction: Reduction::Linear, start, parts, order, summation: Summation::Plain },
            self.format,
            self.site,
        )))
    }

    fn dot(&mut self, a: &Value, b: &Value) -> Flow<Value> {
        self.require_equal(a, b)?;
        self.reduce(Role::Term, a, |call, i| call.pairwise(Binary::Mul, a, b, i))
    }

    fn kronecker(&mut self, a: &Value, b: &Value, rank: usize) -> Flow<Value> {
        let Some(rank) = rank.checked_sub(1) else { return self.binary(Binary::Mul, a, b) };
        let ([outer, inner], site) = (self.lengths(a, b)?, self.site);
        let count = self.machine.nodes.operation(IntOp::Mul, outer, inner, site);
        self.build(count, |call, at| {
            let [i, k] = [IntOp::Div, IntOp::Rem]
                .map(|op| call.machine.nodes.operation(op, at, inner, site));
            let (a, b) = (call.at(a, i), call.at(b, k));
            call.kronecker(&a, &b, rank)
        })
    }
}
