//! Turns an iterator into loops.

use super::iterator::{Access, Iter, Stage};
use crate::front::lower::body::control::Purpose;
use crate::front::lower::{Lowerer, Result, Value, build};
use crate::ir::program::{Expr, IntOp, Stmt, Type, Variant};
use crate::ir::site::Site;
use crate::math::op::Comparison;

/// Emits what is done with one item.
pub type Sink<'w, 'a> = &'w mut dyn FnMut(&mut Lowerer<'a>, Value<'a>) -> Result<()>;

impl<'a> Lowerer<'a> {
    /// `for index in start..end { body }`.
    pub fn count_up(
        &mut self,
        start: Expr,
        end: Expr,
        body: impl FnOnce(&mut Self, Expr) -> Result<()>,
    ) -> Result<()> {
        let (index, at) = self.variable(None, &start.ty, false, &end.site);
        let (body, ()) = self.apart(|this| body(this, at))?;
        self.emit(Stmt::For { index, start, end, body });
        Ok(())
    }

    /// A new `usize` variable that starts at zero.
    pub fn counter(&mut self, site: &Site) -> Expr {
        self.declare(None, build::size(0, site), true)
    }

    /// Adds one to a counter, and gives its value before that.
    pub fn advance(&mut self, counter: &Expr) -> Result<Expr> {
        let (before, site) = (self.keep(counter.clone()), &counter.site);
        let after = build::integer(IntOp::Add, counter.clone(), build::size(1, site), site);
        self.assign(counter.clone().into(), after.into())?;
        Ok(before)
    }

    /// Hands each item to `sink`.
    pub fn drive(&mut self, iterator: &Iter<'a>, site: &Site, sink: Sink<'_, 'a>) -> Result<()> {
        self.descend(site.span, |this| match iterator {
            Iter::Indexed(len, access) => this.drive_indexed(len.clone(), access, site, sink),
            Iter::Stepped(position, len, access) => {
                let mut round = |this: &mut Self, at: Expr| {
                    let next = build::integer(IntOp::Add, at.clone(), build::size(1, site), site);
                    this.assign(position.clone().into(), next.into())?;
                    this.item(access, at, site).and_then(|item| sink(this, item))
                };
                let from = this.keep(position.clone());
                if let Some(len) = len {
                    return this.count_up(from, len.clone(), &mut round);
                }
                let (body, ()) = this.apart(|this| {
                    let at = this.keep(position.clone());
                    round(this, at)
                })?;
                this.emit(Stmt::Loop(body));
                Ok(())
            }
            Iter::Chain(first, second) => {
                this.drive(first, site, sink)?;
                this.drive(second, site, sink)
            }
            Iter::Staged(inner, stage) => {
                let value = this.leavable(Purpose::Stop, &None, site, |this, exit| {
                    this.drive_stage(inner, stage, exit, site, sink)?;
                    Ok(build::unit(site).into())
                });
                value.map(drop)
            }
        })
    }

    fn drive_indexed(
        &mut self,
        len: Option<Expr>,
        access: &Access<'a>,
        site: &Site,
        sink: Sink<'_, 'a>,
    ) -> Result<()> {
        if let Access::Count { start, end: Some(end), ty } = access {
            return self.count_up(start.clone(), end.clone(), |this, at| {
                sink(this, build::cast(at, ty, site).into())
            });
        }
        let mut round = |this: &mut Self, at| {
            let item = this.item(access, at, site)?;
            sink(this, item)
        };
        if let Some(len) = len {
            return self.count_up(build::size(0, site), len, round);
        }
        let counter = self.counter(site);
        let (body, ()) = self.apart(|this| {
            let at = this.advance(&counter)?;
            round(this, at)
        })?;
        self.emit(Stmt::Loop(body));
        Ok(())
    }

    /// Drives `inner` through `stage`, which ends early by `exit`.
    fn drive_stage(
        &mut self,
        inner: &Iter<'a>,
        stage: &Stage<'a>,
        exit: usize,
        site: &Site,
        sink: Sink<'_, 'a>,
    ) -> Result<()> {
        let stop_unless = |this: &mut Self, holds: Expr| {
            this.when(build::not(holds, site), site, |this| {
                this.leave(exit, build::unit(site).into(), site)
            })
        };
        let is_below =
            |a: &Expr, b: &Expr| build::compare(Comparison::Lt, a.clone(), b.clone(), site);
        let state = match stage {
            Stage::Take(_) | Stage::Skip(_) | Stage::Enumerate => self.counter(site),
            Stage::SkipWhile(_) => self.declare(None, build::boolean(true, site), true),
            Stage::Scan(first, _) => {
                let first = self.store(first.clone())?;
                self.declare(None, first, true)
            }
            _ => build::unit(site),
        };
        if let Stage::Take(count) = stage {
            stop_unless(self, is_below(&state, count))?;
        }
        self.drive(inner, site, &mut |this, item| match stage {
            Stage::Map(function) => {
                let item = this.apply(function, vec![item])?;
                sink(this, item)
            }
            Stage::Lent => sink(this, item),
            Stage::Copied => sink(this, item.dereferenced()),
            Stage::Enumerate => {
                let position = this.advance(&state)?;
                sink(this, Value::Tuple(vec![position.into(), item], site.clone()))
            }
            Stage::Filter(predicate) => {
                let item = this.keep_value(item);
                let holds = this.holds_for(predicate, item.clone())?;
                this.when(holds, site, |this| sink(this, item))
            }
            Stage::TakeWhile(predicate) => {
                let item = this.keep_value(item);
                let holds = this.holds_for(predicate, item.clone())?;
                stop_unless(this, holds)?;
                sink(this, item)
            }
            Stage::SkipWhile(predicate) => {
                let item = this.keep_value(item);
                this.when(state.clone(), site, |this| {
                    let holds = this.holds_for(predicate, item.clone())?;
                    this.assign(state.clone().into(), holds.into())
                })?;
                this.when(build::not(state.clone(), site), site, |this| sink(this, item))
            }
            Stage::Take(count) => {
                this.advance(&state)?;
                sink(this, item)?;
                stop_unless(this, is_below(&state, count))
            }
            Stage::Skip(count) => {
                let position = this.advance(&state)?;
                this.when(build::not(is_below(&position, count), site), site, |this| {
                    sink(this, item)
                })
            }
            Stage::FilterMap(function) => {
                let wrapped = this.apply(function, vec![item])?;
                this.flatten(wrapped, site, sink)
            }
            Stage::Flatten => this.flatten(item, site, sink),
            Stage::Scan(_, function) => {
                let wrapped = this.apply(function, vec![Value::Ref(state.clone(), true), item])?;
                let wrapped = this.keep_value(wrapped);
                let (holds, item) = this.variant_test(Variant::Some, wrapped, site)?;
                stop_unless(this, holds)?;
                sink(this, item.into())
            }
        })
    }

    /// Hands on each item of an `Option` or of something that can be iterated.
    fn flatten(&mut self, items: Value<'a>, site: &Site, sink: Sink<'_, 'a>) -> Result<()> {
        if !matches!(items.ty().map(|ty| self.types.shallow(&ty)), Some(Type::Option(_))) {
            let iterator = self.iterator(items)?;
            return self.drive(&iterator, site, sink);
        }
        let wrapped = self.keep_value(items);
        let (holds, item) = self.variant_test(Variant::Some, wrapped, site)?;
        self.when(holds, site, |this| sink(this, item.into()))
    }
}
