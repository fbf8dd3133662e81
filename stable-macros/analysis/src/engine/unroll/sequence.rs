//! Reads and writes the parts of sequences, tuples and structs.

use super::machine::{Flow, Machine, Stop};
use super::nodes::FALSE;
use super::value::{Int, List, Value};
use crate::ir::program::{Expr, ExprKind, LocalId};
use crate::ir::site::Site;
use crate::math::op::Comparison;
use std::mem::replace;
use std::ops::Range;
use std::rc::Rc;

/// One step from a variable towards a place in it.
enum Projection {
    At(Int),
    Part(Range<usize>),
    /// The payload of `Some`.
    Inside,
    /// The ends of a part of a sequence of any length.
    Window([Int; 2]),
}

/// The positions of `list` that `at` can be.
fn positions(list: &List, at: Int) -> Range<usize> {
    let count = list.items.len() as i128;
    at.lo.clamp(0, count) as usize..at.hi.saturating_add(1).clamp(0, count) as usize
}

impl<'a> Machine<'a> {
    pub(super) fn build(
        &mut self,
        index: LocalId,
        len: &'a Expr,
        element: &'a Expr,
    ) -> Flow<Value> {
        let (site, len) = (&len.site, self.int(len)?);
        if self.is_summarised(Int::known(0), len) {
            return self.summarise(
                index,
                [Int::known(0), len],
                |this| this.evaluate(element),
                site,
            );
        }
        len.node.map_or(Ok(()), |node| self.fix(node, site))?;
        self.spend(len.hi.try_into().unwrap_or(usize::MAX), site)?;
        let mut items = Vec::new();
        for at in (0..len.hi).map(Int::known) {
            self.frame.locals[index.0] = Value::Int(at);
            let exists = self.compare_ints(Comparison::Gt, len, at, site);
            items.push(self.branch(exists, site, &mut |this, exists| match exists {
                true => this.evaluate(element),
                false => Ok(Value::Nothing),
            })?);
        }
        Ok(Value::List(List { items: Rc::new(items), len }))
    }

    /// An insertion sort that makes every comparison, so that only the elements depend on them.
    pub(super) fn sorted(
        &mut self,
        sequence: &'a Expr,
        pair: [LocalId; 2],
        order: &'a Expr,
    ) -> Flow<Value> {
        let site = &order.site;
        self.refuse_if_repeated(site)?;
        if self.nodes.is_general() {
            let sequence = self.evaluate(sequence)?;
            return self.permuted(&sequence, order);
        }
        let list = self.list(sequence)?;
        let len = self.fixed(list.len, site)? as usize;
        let Some(mut items) = list.items.get(..len).map(<[_]>::to_vec) else {
            return self.ill_typed(site);
        };
        for at in (1..len).flat_map(|last| (1..=last).rev()) {
            let (earlier, later) = (items[at - 1].clone(), items[at].clone());
            (self.frame.locals[pair[0].0], self.frame.locals[pair[1].0]) =
                (later.clone(), earlier.clone());
            let sign = self.int(order)?;
            let moves = self.compare_ints(Comparison::Lt, sign, Int::known(0), site);
            items[at - 1] = self.merge(moves, &later, &earlier, site);
            items[at] = self.merge(moves, &earlier, &later, site);
        }
        Ok(Value::list(items))
    }

    fn require_order(&mut self, op: Comparison, a: Int, b: Int, site: &Site) -> Flow<()> {
        let holds = self.compare_ints(op, a, b, site);
        self.require(holds, site)
    }

    /// `list[at]`.
    pub(super) fn element(&mut self, list: &List, at: Int, site: &Site) -> Flow<Value> {
        if list.len.hi > list.items.len() as i128 && !self.is_compact(list) {
            return self.ill_typed(site);
        }
        self.require_order(Comparison::Gt, list.len, at, site)?;
        if self.is_compact(list) {
            return Ok(list.items[0].clone());
        }
        let mut positions = positions(list, at);
        let mut value = list.items[positions.next_back().ok_or(Stop::Diverged)?].clone();
        for position in positions.rev() {
            let here = self.compare_ints(Comparison::Le, at, Int::known(position as i128), site);
            value = self.merge(here, &list.items[position], &value, site);
        }
        Ok(value)
    }

    /// The positions of `list[start..end]`.
    pub(super) fn range(
        &mut self,
        list: &List,
        start: &'a Expr,
        end: &'a Expr,
        site: &Site,
    ) -> Flow<Range<usize>> {
        let (first, last) = (self.int(start)?, self.int(end)?);
        let range = self.fixed(first, &start.site)? as usize..self.fixed(last, &end.site)? as usize;
        self.require_order(Comparison::Le, first, last, site)?;
        self.require_order(Comparison::Ge, list.len, last, site)?;
        if self.is_compact(list) {
            return Ok(range);
        }
        self.spend(range.len() / 8, site)?;
        if range.end > list.items.len() { self.ill_typed(site) } else { Ok(range) }
    }

    pub(super) fn assign(&mut self, place: &'a Expr, value: Value) -> Flow<()> {
        self.change(place, &mut |_, old| *old = value.clone())
    }

    pub(super) fn push(&mut self, place: &'a Expr, value: &Value) -> Flow<()> {
        let site = &place.site;
        self.refuse_if_repeated(site)?;
        self.change(place, &mut |this, old| {
            if let Value::Family(family) = old {
                let (at, len) = (family.len, this.offset(family.len, 1, site));
                *old = this.with_item(old, at, value, len, site);
            }
            let Value::List(list) = old else { return };
            let (positions, len) = (positions(list, list.len), list.len);
            let items = this.owned(list);
            for position in positions {
                let here =
                    this.compare_ints(Comparison::Eq, len, Int::known(position as i128), site);
                items[position] = this.merge(here, value, &items[position], site);
            }
            items.push(value.clone());
            list.len = this.offset(len, 1, site);
        })
    }

    fn owned<'l>(&mut self, list: &'l mut List) -> &'l mut Vec<Value> {
        if Rc::strong_count(&list.items) > 1 {
            self.steps += list.items.len() / 8;
        }
        Rc::make_mut(&mut list.items)
    }

    fn change(&mut self, place: &'a Expr, edit: &mut dyn FnMut(&mut Self, &mut Value)) -> Flow<()> {
        let mut steps = Vec::new();
        let local = self.locate(place, &mut steps)?;
        let mut value = replace(&mut self.frame.locals[local.0], Value::Nothing);
        self.descend(&mut value, &steps, edit, &place.site);
        self.frame.locals[local.0] = value;
        Ok(())
    }

    /// The variable that `place` is in, and the way there, with each index checked.
    fn locate(&mut self, place: &'a Expr, steps: &mut Vec<Projection>) -> Flow<LocalId> {
        let site = &place.site;
        if matches!(place.kind, ExprKind::Index(..) | ExprKind::Slice(_)) {
            self.refuse_if_repeated(site)?;
        }
        let (local, step) = match &place.kind {
            ExprKind::Local(local) => return Ok(*local),
            ExprKind::Inside(base) => (self.locate(base, steps)?, Projection::Inside),
            ExprKind::Field(base, at) => {
                (self.locate(base, steps)?, Projection::At(Int::known(*at as i128)))
            }
            ExprKind::Index(base, at) if self.nodes.is_general() => {
                (self.locate(base, steps)?, Projection::At(self.int(at)?))
            }
            ExprKind::Slice(parts) if self.nodes.is_general() => (
                self.locate(&parts[0], steps)?,
                Projection::Window([self.int(&parts[1])?, self.int(&parts[2])?]),
            ),
            ExprKind::Index(base, at) => {
                let (local, len, at) =
                    (self.locate(base, steps)?, self.list(base)?.len, self.int(at)?);
                self.require_order(Comparison::Gt, len, at, site)?;
                (local, Projection::At(at))
            }
            ExprKind::Slice(parts) => {
                let (local, list) = (self.locate(&parts[0], steps)?, self.list(&parts[0])?);
                (local, Projection::Part(self.range(&list, &parts[1], &parts[2], site)?))
            }
            _ => return self.ill_typed(site),
        };
        steps.push(step);
        Ok(local)
    }

    fn descend(
        &mut self,
        value: &mut Value,
        steps: &[Projection],
        edit: &mut dyn FnMut(&mut Self, &mut Value),
        site: &Site,
    ) {
        let Some((step, rest)) = steps.split_first() else { return edit(self, value) };
        match (step, &mut *value) {
            (Projection::Inside, Value::Either(_, payloads)) => {
                self.descend(&mut Rc::make_mut(payloads)[0], rest, edit, site);
            }
            (Projection::Window(ends), _) => {
                let mut part = self.window(value, *ends, site);
                self.descend(&mut part, rest, edit, site);
                *value = self.with_window(value, ends[0], &part, site);
            }
            (Projection::At(at), Value::Family(_)) => {
                self.edit_item(value, *at, |this, item| this.descend(item, rest, edit, site), site);
            }
            (Projection::At(at), Value::List(list)) => {
                for position in positions(list, *at) {
                    let item = &mut self.owned(list)[position];
                    if at.node.is_none() {
                        return self.descend(item, rest, edit, site);
                    }
                    let known = Int::known(position as i128);
                    let here = self.compare_ints(Comparison::Eq, *at, known, site);
                    if here != FALSE {
                        let mut changed = item.clone();
                        self.descend(&mut changed, rest, edit, site);
                        *item = self.merge(here, &changed, item, site);
                    }
                }
            }
            (Projection::Part(range), Value::List(list)) => {
                let mut part = Value::list(list.items[range.clone()].to_vec());
                self.descend(&mut part, rest, edit, site);
                if let Value::List(part) = part {
                    self.owned(list).splice(range.clone(), part.items.iter().cloned());
                }
            }
            _ => {}
        }
    }
}
