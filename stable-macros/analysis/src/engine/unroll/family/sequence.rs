//! Sequences of any length.

use super::substitute::Substitution;
use super::{Part, Role, Term};
use crate::engine::unroll::ErrorKind;
use crate::engine::unroll::machine::{Flow, Machine};
use crate::engine::unroll::value::{Int, List, Value};
use crate::ir::graph::NodeId;
use crate::ir::program::{Expr, ExprKind, IntOp, Type};
use crate::ir::site::Site;
use crate::math::format::Format;
use crate::math::op::Comparison;
use std::rc::Rc;

/// A sequence that has `element` at the position `index`.
pub(in crate::engine::unroll) struct Family {
    pub len: Int,
    pub index: NodeId,
    pub element: Value,
}

impl Value {
    pub(in crate::engine::unroll) fn family(len: Int, index: NodeId, element: Self) -> Self {
        Self::Family(Rc::new(Family { len, index, element }))
    }
}

impl<'a> Machine<'a> {
    /// An index that stands for any position at all.
    pub(super) fn position(&mut self, site: &Site) -> NodeId {
        let count = self.nodes.whole(i128::from(u64::MAX), site);
        self.nodes.index(count, site)
    }

    pub(super) fn substituted(&mut self, value: &Value, with: &Substitution) -> Value {
        let int = |this: &mut Self, int: Int| match int.node {
            Some(node) => {
                let node = this.nodes.substitute(node, with);
                this.nodes.int(node)
            }
            None => int,
        };
        match value {
            Value::Nothing | Value::Lost => value.clone(),
            Value::Float(node) => Value::Float(self.nodes.substitute(*node, with)),
            Value::Bool(node) => Value::Bool(self.nodes.substitute(*node, with)),
            Value::Int(value) => Value::Int(int(self, *value)),
            Value::List(list) => {
                let items = list.items.iter().map(|item| self.substituted(item, with)).collect();
                Value::List(List { items: Rc::new(items), len: int(self, list.len) })
            }
            Value::Either(is_first, payloads) => Value::Either(
                self.nodes.substitute(*is_first, with),
                Rc::new([0, 1].map(|at| self.substituted(&payloads[at], with))),
            ),
            Value::Family(family) => {
                // A new index, so that none in the replacements is captured.
                let site = &self.nodes.site(family.index);
                let count = self.nodes.substitute(self.nodes.count_of(family.index), with);
                let (index, mut inside) = (self.nodes.index(count, site), with.clone());
                inside.nodes.push((family.index, index));
                Value::family(
                    int(self, family.len),
                    index,
                    self.substituted(&family.element, &inside),
                )
            }
        }
    }

    /// The element of `family` at `at`.
    pub(super) fn instance(&mut self, family: &Family, at: NodeId) -> Value {
        self.substituted(&family.element, &Substitution::one(family.index, at))
    }

    /// The element of any sequence at `at`, which is taken to be in bounds.
    pub(super) fn item(&mut self, sequence: &Value, at: NodeId, site: &Site) -> Value {
        match sequence {
            Value::Family(family) => self.instance(family, at),
            Value::List(list) => {
                let mut value = Value::Nothing;
                for (position, item) in list.items.iter().enumerate().rev() {
                    let position = self.nodes.whole(position as i128, site);
                    let here = self.nodes.order(Comparison::Le, at, position, site);
                    value = self.merge(here, item, &value, site);
                }
                value
            }
            _ => sequence.clone(),
        }
    }

    pub(super) fn len_node(&mut self, sequence: &Value, site: &Site) -> Flow<NodeId> {
        match sequence.len() {
            Some(len) => Ok(self.int_node(len, site)),
            None => self.ill_typed(site),
        }
    }

    /// An `Index`, a `Slice` or a `Len`. Where it panics, the function has no value to bound.
    pub(in crate::engine::unroll) fn general_access(
        &mut self,
        base: &'a Expr,
        expr: &'a Expr,
    ) -> Flow<Value> {
        let (site, sequence) = (&expr.site, self.evaluate(base)?);
        let Some(len) = sequence.len() else { return self.ill_typed(site) };
        match &expr.kind {
            ExprKind::Index(_, at) => match (self.int(at)?, &sequence) {
                (at, Value::List(list)) if at.node.is_none() => self.element(list, at, site),
                (at, _) => {
                    let at = self.int_node(at, site);
                    Ok(self.item(&sequence, at, site))
                }
            },
            ExprKind::Slice(parts) => {
                let ends = [self.int(&parts[1])?, self.int(&parts[2])?];
                Ok(self.window(&sequence, ends, site))
            }
            _ => Ok(Value::Int(len)),
        }
    }

    /// `sequence` in an order that is not known. Where the elements are arguments and `order` only
    /// compares them, real arithmetic sorts them alike.
    pub(in crate::engine::unroll) fn permuted(
        &mut self,
        sequence: &Value,
        order: &Expr,
    ) -> Flow<Value> {
        let site = &order.site;
        let computes = order.any(&mut |part| {
            matches!(part.ty, Type::Float(_)) && !matches!(part.kind, ExprKind::Local(_))
                || matches!(part.kind, ExprKind::Call(..) | ExprKind::Unseen(..))
        });
        let len = match sequence {
            Value::Family(family)
                if !computes
                    && matches!(family.element, Value::Float(node) if self.nodes.read(node).is_some()) =>
            {
                family.len
            }
            _ => {
                return self.fail(
                    ErrorKind::Unsupported("rounding may change the order of this sort"),
                    site,
                );
            }
        };
        let count = self.int_node(len, site);
        let (index, last) = (self.nodes.index(count, site), self.nodes.shifted(count, -1, site));
        let at = self.nodes.unknown(Some(last), &[&self.loops[..], &[index]].concat(), site);
        Ok(Value::family(len, index, self.item(sequence, at, site)))
    }

    /// `sequence[start..end]`.
    pub(in crate::engine::unroll) fn window(
        &mut self,
        sequence: &Value,
        ends: [Int; 2],
        site: &Site,
    ) -> Value {
        let [start, end] = ends.map(|end| self.int_node(end, site));
        let len = self.nodes.operation(IntOp::Sub, end, start, site);
        let index = self.nodes.index(len, site);
        let at = self.nodes.operation(IntOp::Add, start, index, site);
        Value::family(self.nodes.int(len), index, self.item(sequence, at, site))
    }

    /// `sequence` with `item` at `at`, and the length `len`.
    pub(in crate::engine::unroll) fn with_item(
        &mut self,
        sequence: &Value,
        at: Int,
        item: &Value,
        len: Int,
        site: &Site,
    ) -> Value {
        let (index, at) = (self.position(site), self.int_node(at, site));
        let here = self.nodes.compare(Comparison::Eq, index, at, site);
        let old = self.item(sequence, index, site);
        Value::family(len, index, self.merge(here, item, &old, site))
    }

    /// `sequence` with `part` written from `start` on.
    pub(in crate::engine::unroll) fn with_window(
        &mut self,
        sequence: &Value,
        start: Int,
        part: &Value,
        site: &Site,
    ) -> Value {
        let (Some(len), Some(count)) = (sequence.len(), part.len()) else { return Value::Lost };
        let (index, start, count) =
            (self.position(site), self.int_node(start, site), self.int_node(count, site));
        let at = self.nodes.operation(IntOp::Sub, index, start, site);
        let inside = self.nodes.is_below(at, count, site);
        let (new, old) = (self.item(part, at, site), self.item(sequence, index, site));
        Value::family(len, index, self.merge(inside, &new, &old, site))
    }

    /// Applies `edit` to the element of `sequence` at `at`.
    pub(in crate::engine::unroll) fn edit_item(
        &mut self,
        sequence: &mut Value,
        at: Int,
        edit: impl FnOnce(&mut Self, &mut Value),
        site: &Site,
    ) {
        let (Some(len), position) = (sequence.len(), self.int_node(at, site)) else { return };
        let mut item = self.item(sequence, position, site);
        edit(self, &mut item);
        *sequence = self.with_item(sequence, at, &item, len, site);
    }

    pub(in crate::engine::unroll) fn merge_families(
        &mut self,
        condition: NodeId,
        a: &Value,
        b: &Value,
        site: &Site,
    ) -> Value {
        if let (Value::Family(first), Value::Family(second)) = (a, b)
            && Rc::ptr_eq(first, second)
        {
            return a.clone();
        }
        let (Some(first), Some(second)) = (a.len(), b.len()) else { return Value::Lost };
        let (len, index) = (self.merge_ints(condition, first, second, site), self.position(site));
        let (a, b) = (self.item(a, index, site), self.item(b, index, site));
        Value::family(len, index, self.merge(condition, &a, &b, site))
    }

    /// Whether `test` holds for every element of `family`.
    pub(in crate::engine::unroll) fn every(
        &mut self,
        family: &Family,
        test: impl FnOnce(&mut Self, &Value) -> Flow<NodeId>,
        site: &Site,
    ) -> Flow<NodeId> {
        let count = self.int_node(family.len, site);
        let index = self.nodes.index(count, site);
        let element = self.instance(family, index);
        let holds = test(self, &element)?;
        let fails = self.nodes.not(holds, site);
        let any = self.any(fails, index, site);
        Ok(self.nodes.not(any, site))
    }

    /// Whether `condition` holds at some value of `index`.
    pub(super) fn any(&mut self, condition: NodeId, index: NodeId, site: &Site) -> NodeId {
        let part =
            self.nodes.bind(&Part { role: Role::Term, node: condition, indices: vec![index] });
        self.nodes.term(Term::Any(part), Format::F64, site)
    }
}
