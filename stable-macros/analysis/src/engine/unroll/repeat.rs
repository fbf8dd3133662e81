//! Runs a loop over constant sequences once for all its turns, where each turn only adds up.
//!
//! The body runs on placeholders for its index and for the variables that it changes. If what it
//! adds to each depends on no placeholder, then every turn adds the same.

use super::machine::{Flow, Machine};
use super::nodes::Source;
use super::signature::SHORT;
use super::value::{Int, List, Value};
use super::{ErrorKind, Manner};
use crate::ir::graph::{InputKind, NodeId, Op};
use crate::ir::program::{LocalId, Stmt};
use crate::ir::site::Site;
use crate::math::format::Format;
use crate::math::op::{Binary, Unary};
use std::ops::Range;

const UNEVEN: ErrorKind = ErrorKind::Unsupported("the turns of this loop differ");

impl<'a> Machine<'a> {
    /// Whether `list` holds one element for all its copies.
    pub(super) fn is_compact(&self, list: &List) -> bool {
        self.shape.manner == Manner::Repeated && list.len.lo > list.items.len() as i128
    }

    /// Refuses what cannot be done to such a list.
    pub(super) fn refuse_if_repeated(&mut self, site: &Site) -> Flow<()> {
        if self.shape.manner == Manner::Repeated { self.fail(UNEVEN, site) } else { Ok(()) }
    }

    pub(super) fn is_repeated(&self, start: Int, end: Int) -> bool {
        self.shape.manner == Manner::Repeated
            && start.node.or(end.node).is_none()
            && end.lo.saturating_sub(start.lo) > SHORT
    }

    /// Runs `for index in turns { body }`.
    pub(super) fn repeat(
        &mut self,
        index: LocalId,
        turns: Range<i128>,
        body: &'a [Stmt],
        site: &Site,
    ) -> Flow<()> {
        let (before, count) = (self.frame.locals.clone(), turns.end - turns.start);
        let mut changed: Vec<usize> = self.frame.mutable.to_vec();
        changed.retain(|&local| !matches!(before[local], Value::Nothing));
        let exits = |this: &Self| this.targets.iter().map(|it| it.exits.len()).sum::<usize>();
        let graph = &self.nodes.builder.graph;
        let (conditions, first) = (graph.domain.len(), graph.inputs.len());
        let ends = (exits(self), graph.truncated);
        // The first run finds the variables that change, and the second how.
        let mut held = Vec::new();
        for _ in 0..2 {
            self.forget_conditions(conditions);
            self.frame.locals.clone_from(&before);
            let turn = self.placeholder(Format::F64, site);
            self.frame.locals[index.0] = Value::Int(Int::varying(turn, turns.start, turns.end - 1));
            for &local in &changed {
                self.frame.locals[local] = self.stand_in(&before[local], count, site);
            }
            held.clone_from(&self.frame.locals);
            self.statements(body, site)?;
            changed.retain(|&local| !self.frame.locals[local].is_same(&held[local]));
        }
        self.nodes.builder.graph.requirements.clear();
        let graph = &self.nodes.builder.graph;
        let mut varies = Vec::new();
        for node in &graph.nodes {
            let is_placeholder = matches!(node.op, Op::Input(at) if at >= first);
            varies.push(is_placeholder || node.op.operands().any(|operand| varies[operand]));
        }
        if ends != (exits(self), graph.truncated)
            || graph.domain[conditions..].iter().any(|&it| varies[it])
        {
            return self.fail(UNEVEN, site);
        }
        let after = std::mem::replace(&mut self.frame.locals, before.clone());
        for &local in self.frame.mutable.clone().iter() {
            if !matches!(before[local], Value::Nothing) && !after[local].is_same(&held[local]) {
                let total =
                    self.total([&before[local], &held[local], &after[local]], count, &varies);
                self.frame.locals[local] = total.map_or_else(|| self.fail(UNEVEN, site), Ok)?;
            }
        }
        Ok(())
    }

    fn placeholder(&mut self, format: Format, site: &Site) -> NodeId {
        self.nodes.placeholders += 1;
        self.nodes.input(None, (InputKind::Outside, Source::Floats), format, site)
    }

    /// What a variable that starts as `value` holds at the start of any of `count` turns. An
    /// integer is taken to count them, which [`Self::total`] checks.
    fn stand_in(&mut self, value: &Value, count: i128, site: &Site) -> Value {
        match value {
            Value::Float(node) => Value::Float(self.placeholder(self.nodes.format(*node), site)),
            Value::Int(Int { lo, node: None, .. }) => Value::Int(Int::varying(
                self.placeholder(Format::F64, site),
                *lo,
                lo.saturating_add(count - 1),
            )),
            Value::List(list)
                if list.len == Int::known(list.items.len() as i128) && list.len.lo <= SHORT =>
            {
                Value::list(
                    list.items.iter().map(|item| self.stand_in(item, count, site)).collect(),
                )
            }
            _ => value.clone(),
        }
    }

    /// A variable after `count` turns, each of which takes it from `held` to `after`.
    fn total(
        &mut self,
        [start, held, after]: [&Value; 3],
        count: i128,
        varies: &[bool],
    ) -> Option<Value> {
        match (start, held, after) {
            _ if after.is_same(held) => Some(start.clone()),
            (&Value::Float(start), &Value::Float(held), &Value::Float(after)) => {
                self.float_total([start, held, after], count as f64, varies).map(Value::Float)
            }
            (Value::Int(start @ Int { node: None, .. }), Value::Int(held), Value::Int(after)) => {
                let Op::Binary(Binary::Add, from, step) = self.nodes.op(after.node?) else {
                    return None;
                };
                let counts = Some(from) == held.node && self.nodes.value(step) == Some(1.0);
                counts.then(|| Value::Int(Int::known(start.lo + count)))
            }
            (Value::List(start), Value::List(held), Value::List(after))
                if after.len == start.len && start.len.hi <= SHORT =>
            {
                let parts = start.items.iter().zip(&*held.items).zip(&*after.items);
                let totals = parts
                    .map(|((start, held), after)| self.total([start, held, after], count, varies));
                totals.collect::<Option<_>>().map(Value::list)
            }
            _ => None,
        }
    }

    fn float_total(
        &mut self,
        [start, held, after]: [NodeId; 3],
        count: f64,
        varies: &[bool],
    ) -> Option<NodeId> {
        let site = &self.nodes.builder.graph.nodes[after].site.clone();
        let (op, step) = match self.nodes.op(after) {
            _ if after == held => return Some(start),
            _ if !varies[after] => return Some(after),
            Op::Select(condition, a, b) if !varies[condition] => {
                let a = self.float_total([start, held, a], count, varies)?;
                let b = self.float_total([start, held, b], count, varies)?;
                return Some(self.nodes.select(condition, a, b, site));
            }
            Op::Binary(op, a, step) if a == held && !varies[step] => (op, step),
            Op::Binary(op, step, b) if b == held && !varies[step] && op != Binary::Sub => {
                (op, step)
            }
            _ => return None,
        };
        let step = match op {
            Binary::Min | Binary::Max => return Some(self.nodes.binary(op, start, step, site)),
            Binary::Add => step,
            Binary::Sub => self.nodes.unary(Unary::Neg, step, self.nodes.format(step), site),
            _ => return None,
        };
        let call = self.nodes.builder.graph.nodes[after].call;
        let total = self.nodes.repeated_sum(start, step, count, site);
        self.nodes.builder.graph.nodes[total].call = call;
        Some(total)
    }
}
