//! What a variable holds while unrolling.

use super::family::Family;
use super::machine::Machine;
use super::nodes::TRUE;
use crate::ir::graph::NodeId;
use crate::ir::site::Site;
use std::rc::Rc;

#[derive(Clone)]
pub(super) enum Value {
    /// Not assigned yet, absent from this variant, or not numeric.
    Nothing,
    /// What a loop has left in a form that could not be followed.
    Lost,
    Float(NodeId),
    Int(Int),
    Bool(NodeId),
    /// A sequence, a tuple or a struct.
    List(List),
    /// A sequence, when every length is evaluated at once.
    Family(Rc<Family>),
    /// An `Option` or a `Result`: when it is `Some` or `Ok`, then each variant's payload.
    Either(NodeId, Rc<[Value; 2]>),
}

/// An integer from `lo` to `hi`, which has a node unless those are equal.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Int {
    pub lo: i128,
    pub hi: i128,
    pub node: Option<NodeId>,
}

/// The first `len` of `items`.
#[derive(Clone)]
pub(super) struct List {
    pub items: Rc<Vec<Value>>,
    pub len: Int,
}

impl Int {
    pub fn known(value: i128) -> Self {
        Self { lo: value, hi: value, node: None }
    }

    pub fn varying(node: NodeId, lo: i128, hi: i128) -> Self {
        Self { lo, hi, node: (lo != hi).then_some(node) }
    }
}

impl Value {
    /// Its length, if it is a sequence.
    pub fn len(&self) -> Option<Int> {
        match self {
            Self::List(list) => Some(list.len),
            Self::Family(family) => Some(family.len),
            _ => None,
        }
    }

    /// Whether it is plainly the same as `other`.
    pub fn is_same(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Nothing, Self::Nothing) => true,
            (Self::Float(a), Self::Float(b)) | (Self::Bool(a), Self::Bool(b)) => a == b,
            (Self::Int(a), Self::Int(b)) => a == b,
            (Self::List(a), Self::List(b)) => a.len == b.len && Rc::ptr_eq(&a.items, &b.items),
            (Self::Either(a, first), Self::Either(b, second)) => {
                a == b && Rc::ptr_eq(first, second)
            }
            _ => false,
        }
    }

    pub fn list(items: Vec<Self>) -> Self {
        Self::List(List { len: Int::known(items.len() as i128), items: Rc::new(items) })
    }
}

impl Machine<'_> {
    /// `if condition { a } else { b }`.
    pub(super) fn merge(&mut self, condition: NodeId, a: &Value, b: &Value, site: &Site) -> Value {
        self.steps += 1;
        match (a, b) {
            (Value::Nothing, other) | (other, Value::Nothing) => other.clone(),
            _ if condition <= TRUE => if condition == TRUE { a } else { b }.clone(),
            (Value::Float(a), Value::Float(b)) => {
                Value::Float(self.nodes.select(condition, *a, *b, site))
            }
            (Value::Bool(a), Value::Bool(b)) => {
                Value::Bool(self.nodes.select(condition, *a, *b, site))
            }
            (Value::Int(a), Value::Int(b)) => Value::Int(self.merge_ints(condition, *a, *b, site)),
            (Value::List(a), Value::List(b)) => {
                let len = self.merge_ints(condition, a.len, b.len, site);
                if Rc::ptr_eq(&a.items, &b.items) {
                    return Value::List(List { items: Rc::clone(&a.items), len });
                }
                let item = |list: &List, at| list.items.get(at).cloned().unwrap_or(Value::Nothing);
                let items = (0..a.items.len().max(b.items.len()))
                    .map(|at| self.merge(condition, &item(a, at), &item(b, at), site))
                    .collect();
                Value::List(List { items: Rc::new(items), len })
            }
            (Value::Either(a, first), Value::Either(b, second)) => Value::Either(
                self.nodes.select(condition, *a, *b, site),
                Rc::new([0, 1].map(|at| self.merge(condition, &first[at], &second[at], site))),
            ),
            _ => self.merge_families(condition, a, b, site),
        }
    }

    pub(super) fn merge_ints(&mut self, condition: NodeId, a: Int, b: Int, site: &Site) -> Int {
        if a == b {
            return a;
        }
        let (x, y) = (self.int_node(a, site), self.int_node(b, site));
        let node = match self.nodes.is_general() {
            true => self.nodes.choose(condition, x, y, site),
            false => self.nodes.select(condition, x, y, site),
        };
        Int::varying(node, a.lo.min(b.lo), a.hi.max(b.hi))
    }
}
