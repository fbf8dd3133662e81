//! Runs a loop's body once, for every turn.
//!
//! Each number that the loop could change is replaced by a name for its value at the start of a
//! turn. The body gives the next value in terms of that name, and the recurrence is then solved.

use super::recurrence::{Kind, Variable};
use super::substitute::Substitution;
use super::{SHORT, Term};
use crate::engine::unroll::ErrorKind;
use crate::engine::unroll::machine::{Flow, Machine, Stop};
use crate::engine::unroll::nodes::Source;
use crate::engine::unroll::value::{Int, List, Value};
use crate::ir::graph::NodeId;
use crate::ir::program::{IntOp, LocalId, Stmt, Type};
use crate::ir::site::Site;
use crate::math::format::Format;
use crate::math::op::Comparison;
use std::rc::Rc;

/// A loop with at most this many turns is unrolled, unless the arguments have longer arrays.
const UNROLLED: i128 = 32;

impl<'a> Machine<'a> {
    /// Whether a loop over `start..end` is run once for all its turns.
    pub(in crate::engine::unroll) fn is_summarised(&self, start: Int, end: Int) -> bool {
        let most = if self.nodes.table.longest_array > SHORT { SHORT as i128 } else { UNROLLED };
        self.nodes.is_general()
            && (start.node.or(end.node).is_some() || end.lo.saturating_sub(start.lo) > most)
    }

    /// Runs a turn of a `loop`. If an input may have ended it there, runs all the others at once.
    pub(in crate::engine::unroll) fn open_turn(
        &mut self,
        body: &'a [Stmt],
        site: &Site,
    ) -> Flow<()> {
        let before: Vec<_> = self.targets.iter().map(|target| target.exits.len()).collect();
        self.statements(body, site)?;
        let mut new =
            self.targets.iter().zip(before).flat_map(|(target, old)| &target.exits[old..]);
        if !self.nodes.is_general()
            || new.all(|exit| self.nodes.source(exit.guard) == Source::Constants)
        {
            return Ok(());
        }
        let turns = self.nodes.unknown(None, &self.loops, site);
        let turns = [Int::known(0), self.nodes.int(turns)];
        self.summarise(
            None,
            turns,
            |this| this.statements(body, site).map(|()| Value::Nothing),
            site,
        )?;
        // Only its jumps leave it.
        Err(Stop::Diverged)
    }

    /// Runs `body` for each `local` of `start..end`, and gives the sequence of its values.
    pub(in crate::engine::unroll) fn summarise(
        &mut self,
        local: impl Into<Option<LocalId>>,
        [start, end]: [Int; 2],
        body: impl FnOnce(&mut Self) -> Flow<Value>,
        site: &Site,
    ) -> Flow<Value> {
        let (first, last) = (self.int_node(start, site), self.int_node(end, site));
        let count = self.nodes.operation(IntOp::Sub, last, first, site);
        let index = self.nodes.index(count, site);
        let at = self.nodes.operation(IntOp::Add, first, index, site);
        let at = self.nodes.int(at);
        if let Some(local) = local.into() {
            self.frame.locals[local.0] =
                Value::Int(Int { lo: at.lo.max(start.lo), hi: at.hi.min(end.hi), ..at });
        }

        let mut variables = Vec::new();
        let mut opened = Vec::new();
        for &local in Rc::clone(&self.frame.mutable).iter() {
            let (before, ty) =
                (self.frame.locals[local].clone(), &self.frame.function.locals[local].ty);
            if !matches!(before, Value::Nothing | Value::Lost) {
                self.frame.locals[local] = self.open(&before, ty, &[], &mut variables, site);
            }
            opened.push((local, before, self.frame.locals[local].clone()));
        }
        let targets: Vec<_> =
            self.targets.iter().map(|target| (target.exits.len(), target.clear)).collect();
        self.loops.push(index);
        let flow = body(self);
        self.loops.pop();
        let element = match flow {
            Err(Stop::Diverged) => {
                return self
                    .fail(ErrorKind::Unsupported("this loop never takes a second turn"), site);
            }
            flow => flow?,
        };

        let mut fits = Vec::new();
        for (local, _, open) in &opened {
            fits.push(self.pair(open, &self.frame.locals[*local].clone(), &mut variables, site));
        }
        let (during, after) = self.nodes.solve(&mut variables, index, &self.loops);
        for ((local, before, open), fits) in opened.into_iter().zip(fits) {
            self.frame.locals[local] = match (&open, &self.frame.locals[local]) {
                _ if !fits => Value::Lost,
                (Value::Family(open), Value::Family(end)) if Rc::ptr_eq(open, end) => before,
                _ => self.substituted(&open, &after),
            };
        }
        self.leave_early(&targets, &during, index, site);
        self.spend(variables.len(), site)?;
        Ok(Value::family(self.nodes.int(count), index, self.substituted(&element, &during)))
    }

    /// `value` with a new variable for each number in it, at the position `at`.
    fn open(
        &mut self,
        value: &Value,
        ty: &'a Type,
        at: &[NodeId],
        variables: &mut Vec<Variable>,
        site: &Site,
    ) -> Value {
        let mut carry = |this: &mut Self, start: Option<NodeId>, kind, format| {
            let name = Term::Variable(this.nodes.table.fresh());
            let name = this.nodes.term(name, Format::F64, site);
            let carried = Term::Carried {
                variable: name,
                at: at.to_vec(),
                is_integer: kind == Kind::Integer,
            };
            let carried = this.nodes.term(carried, format, site);
            // Nothing reads a position that has no value yet.
            let start = start.unwrap_or_else(|| match kind {
                Kind::Truth => crate::engine::unroll::nodes::FALSE,
                _ => this.nodes.exact(0.0, format, site),
            });
            variables.push(Variable { name, at: at.to_vec(), kind, carried, start, next: None });
            carried
        };
        let mut integer = |this: &mut Self, start: Option<Int>, (lo, hi)| {
            let start = start.map(|start| this.int_node(start, site));
            Int { lo, hi, node: Some(carry(this, start, Kind::Integer, Format::F64)) }
        };
        let item = |at: usize| match value {
            Value::List(list) => list.items.get(at).cloned().unwrap_or(Value::Nothing),
            Value::Either(_, payloads) => payloads[at].clone(),
            _ => Value::Nothing,
        };
        let node = match *value {
            Value::Float(node) | Value::Bool(node) | Value::Either(node, _) => Some(node),
            _ => None,
        };
        let parts: Vec<&Type> = match (ty, value) {
            (_, Value::Lost) => return Value::Lost,
            (Type::Float(_), _) => {
                return Value::Float(carry(self, node, Kind::Float, self.format(ty)));
            }
            (Type::Bool, _) => return Value::Bool(carry(self, node, Kind::Truth, Format::F64)),
            (Type::Int(int), Value::Int(start)) => {
                return Value::Int(integer(self, Some(*start), int.range()));
            }
            (Type::Int(int), _) => return Value::Int(integer(self, None, int.range())),
            (Type::Array(element, _), Value::List(list)) if list.items.len() <= SHORT => {
                vec![element; list.items.len()]
            }
            (Type::Array(element, _) | Type::Slice(element) | Type::Vec(element), _) => {
                let len = match (ty, value.len()) {
                    (Type::Array(..), Some(len)) => len,
                    (_, len) => integer(self, len, (0, i128::from(u64::MAX))),
                };
                let index = self.position(site);
                let item = self.item(value, index, site);
                return Value::family(
                    len,
                    index,
                    self.open(&item, element, &[at, &[index]].concat(), variables, site),
                );
            }
            (Type::Tuple(parts), _) => parts.iter().collect(),
            (Type::Record(record), _) => {
                self.program.record(*record).fields.iter().map(|field| &field.ty).collect()
            }
            (Type::Option(first) | Type::Result(first, _), _) => {
                let is_first = carry(self, node, Kind::Truth, Format::F64);
                let first = self.open(&item(0), first, at, variables, site);
                let second = match ty {
                    Type::Result(_, second) => self.open(&item(1), second, at, variables, site),
                    _ => Value::Nothing,
                };
                return Value::Either(is_first, Rc::new([first, second]));
            }
            (Type::Opaque(_) | Type::Unknown(_) | Type::Never, _) => return Value::Nothing,
        };
        let parts = parts.into_iter().enumerate();
        Value::list(
            parts
                .map(|(position, ty)| self.open(&item(position), ty, at, variables, site))
                .collect(),
        )
    }

    /// Gives each variable of `open` its value in `next`, and says whether the two have one form.
    fn pair(
        &mut self,
        open: &Value,
        next: &Value,
        variables: &mut [Variable],
        site: &Site,
    ) -> bool {
        let mut set = |carried: NodeId, next: NodeId| {
            let variable = variables.iter_mut().find(|variable| variable.carried == carried);
            variable.into_iter().for_each(|variable| variable.next = Some(next));
            true
        };
        match (open, next) {
            (Value::Nothing, Value::Nothing) => true,
            (Value::Float(open), Value::Float(next)) | (Value::Bool(open), Value::Bool(next)) => {
                set(*open, *next)
            }
            (Value::Int(open), Value::Int(next)) => {
                open.node.is_none_or(|open| set(open, self.int_node(*next, site)))
            }
            (Value::Either(open, before), Value::Either(next, after)) => {
                set(*open, *next)
                    && (0..2).all(|at| self.pair(&before[at], &after[at], variables, site))
            }
            (Value::List(List { items, .. }), _) => (0..).zip(items.iter()).all(|(at, open)| {
                let at = self.nodes.whole(at, site);
                let next = self.item(next, at, site);
                self.pair(open, &next, variables, site)
            }),
            (Value::Family(family), _) => next.len().is_some_and(|len| {
                let element = self.item(next, family.index, site);
                self.pair(&Value::Int(family.len), &Value::Int(len), variables, site)
                    && self.pair(&family.element, &element, variables, site)
            }),
            _ => false,
        }
    }

    /// Makes each jump out of the loop one that happens at some unknown turn.
    fn leave_early(
        &mut self,
        before: &[(usize, NodeId)],
        during: &Substitution,
        index: NodeId,
        site: &Site,
    ) {
        let total: usize =
            self.targets.iter().zip(before).map(|(now, then)| now.exits.len() - then.0).sum();
        for (depth, &(count, mut clear)) in before.iter().enumerate() {
            for mut exit in self.targets[depth].exits.split_off(count) {
                exit.guard = if total == 1 {
                    let guard = self.nodes.substitute(exit.guard, during);
                    self.any(guard, index, site)
                } else {
                    let (unknown, zero) =
                        (self.nodes.unknown(None, &self.loops, site), self.nodes.whole(0, site));
                    self.nodes.compare(Comparison::Gt, unknown, zero, site)
                };
                let turn = self.nodes.some_turn(index, &self.loops);
                for value in exit.state.variables.iter_mut().chain([&mut exit.state.value]) {
                    let general = self.substituted(value, during);
                    *value = self.substituted(&general, &Substitution::one(index, turn));
                }
                let stays = self.nodes.not(exit.guard, site);
                clear = self.nodes.and(clear, stays, site);
                self.targets[depth].exits.push(exit);
            }
            self.targets[depth].clear = clear;
        }
    }
}
