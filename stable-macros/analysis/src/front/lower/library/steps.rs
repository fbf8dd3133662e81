//! Iterators that are advanced a little at a time. A variable holds their position.

use super::iterator::{Access, Iter, Stage};
use super::method::Call;
use super::table::Items as M;
use crate::front::lower::body::closure::identifiers;
use crate::front::lower::emit::text::peeled;
use crate::front::lower::library::option::variant_named;
use crate::front::lower::{Lowerer, Result, Value, build};
use crate::ir::program::{IntOp, Variant};
use crate::ir::site::Site;
use crate::math::op::Comparison;
use quote::ToTokens;
use std::rc::Rc;
use syn::Pat;

impl Iter<'_> {
    /// Whether taking an item changes a variable.
    pub fn is_stepped(&self) -> bool {
        match self {
            Self::Indexed(..) => false,
            Self::Stepped(..) => true,
            Self::Staged(inner, _) => inner.is_stepped(),
            Self::Chain(first, second) => first.is_stepped() || second.is_stepped(),
        }
    }
}

fn is_irrefutable(pattern: &Pat) -> bool {
    match pattern {
        Pat::Ident(it) => {
            it.subpat.is_none() && it.ident.to_string().starts_with(|it: char| !it.is_uppercase())
        }
        Pat::Reference(it) => is_irrefutable(&it.pat),
        Pat::Tuple(it) => it.elems.iter().all(is_irrefutable),
        other => matches!(other, Pat::Wild(_)),
    }
}

impl<'a> Lowerer<'a> {
    /// `items` as the value of a `mut` variable.
    pub fn stepped(&mut self, items: Value<'a>) -> Result<Value<'a>> {
        let site = items.site().clone();
        let items = self.iterator(items)?;
        Ok(Value::Iter(self.with_position(&items, &site)?, site))
    }

    fn with_position(&mut self, items: &Rc<Iter<'a>>, site: &Site) -> Result<Rc<Iter<'a>>> {
        Ok(Rc::new(match &**items {
            Iter::Indexed(len, access) => Iter::Stepped(
                self.counter(site),
                len.clone().map(|len| self.keep(len)),
                access.clone(),
            ),
            Iter::Stepped(..) => return Ok(items.clone()),
            Iter::Chain(first, second) => {
                Iter::Chain(self.with_position(first, site)?, self.with_position(second, site)?)
            }
            Iter::Staged(inner, stage) => match **stage {
                Stage::Lent
                | Stage::Map(_)
                | Stage::Copied
                | Stage::Filter(_)
                | Stage::FilterMap(_) => {
                    Iter::Staged(self.with_position(inner, site)?, stage.clone())
                }
                _ => refuse!(
                    site.span,
                    "the analysis cannot use this iterator in several steps; `collect` it first"
                ),
            },
        }))
    }

    /// `&mut items`.
    pub fn lent(&mut self, items: Value<'a>) -> Result<Value<'a>> {
        match items {
            Value::Iter(items, site) if items.is_stepped() => {
                Ok(Value::Iter(Iter::Staged(items, Stage::Lent.into()).into(), site))
            }
            // Nothing else can see how far a temporary has got, but whoever borrows it can.
            other => self.stepped(other).and_then(|items| self.lent(items)),
        }
    }

    /// The items that are left, for a use that takes the iterator or a copy of it.
    pub fn remaining(&mut self, items: &Rc<Iter<'a>>, site: &Site) -> Rc<Iter<'a>> {
        Rc::new(match &**items {
            Iter::Stepped(position, len, inner) => {
                let first = self.keep(position.clone());
                let len = len
                    .clone()
                    .map(|len| self.keep(build::integer(IntOp::Sub, len, first.clone(), site)));
                Iter::Indexed(
                    len,
                    Access::Moved {
                        inner: inner.clone(),
                        first,
                        stride: build::size(1, site),
                        op: IntOp::Add,
                    }
                    .into(),
                )
            }
            Iter::Staged(inner, stage) if !matches!(**stage, Stage::Lent) => {
                Iter::Staged(self.remaining(inner, site), stage.clone())
            }
            Iter::Chain(first, second) => {
                Iter::Chain(self.remaining(first, site), self.remaining(second, site))
            }
            _ => return items.clone(),
        })
    }

    /// `next`, `peek` and the methods that prepare for them.
    pub fn step(&mut self, method: M, mut call: Call<'a>) -> Result<Value<'a>> {
        let ([items], site) = (call.take()?, &call.site);
        let mut inner = if let Value::Iter(inner, _) = &items {
            inner.clone()
        } else {
            self.iterator(items.clone())?
        };
        while let Iter::Staged(lender, stage) = &*inner
            && matches!(**stage, Stage::Lent)
        {
            inner = lender.clone();
        }
        let (position, len, access) = match (method, &*inner) {
            (M::peekable, _) => return Ok(items),
            (M::by_ref, _) => return if inner.is_stepped() { self.lent(items) } else { Ok(items) },
            (_, Iter::Stepped(position, len, access)) => (position.clone(), len, access),
            (_, Iter::Indexed(len, access)) => (build::size(0, site), len, access),
            (M::next, _) => {
                return self
                    .search(&inner, method, site, &mut |_, _| Ok(build::boolean(true, site)));
            }
            _ => return Err(super::iterator::needs_positions(&call)),
        };
        let mut then = |this: &mut Self| {
            let item = match method {
                M::next if position.is_place() => {
                    this.advance(&position).and_then(|at| this.item(access, at, site))?
                }
                M::next => this.item(access, position.clone(), site)?,
                _ => this.undisturbed(access, position.clone(), site)?,
            };
            this.wrapped(Variant::Some, item, site).map(Value::from)
        };
        let has_more = len.clone().map_or(build::boolean(true, site), |len| {
            build::compare(Comparison::Lt, position.clone(), len, site)
        });
        self.choose(has_more, &mut then, &mut |this| Ok(this.nothing(site)), site).map(Value::from)
    }

    /// The pattern and the iterator of `while let Some(pattern) = items.next()`, if that is a `for` loop.
    pub fn as_for_loop(&self, it: &'a syn::ExprWhile) -> Option<(&'a Pat, Rc<Iter<'a>>)> {
        let syn::Expr::Let(syn::ExprLet { pat, expr, .. }) = peeled(&it.cond) else { return None };
        let (Pat::TupleStruct(some), syn::Expr::MethodCall(next)) = (&**pat, peeled(expr)) else {
            return None;
        };
        let syn::Expr::Path(path) = peeled(&next.receiver) else { return None };
        let (name, pattern) = (path.path.get_ident()?, some.elems.first()?);
        let Value::Iter(items, _) = self.frame.names.get(name)? else { return None };
        // The body might reach the iterator through a closure too.
        let reaches = |it: &syn::Ident| {
            matches!(self.frame.names.get(it), Some(Value::Iter(..) | Value::Closure(_)))
        };
        let is_plain = next.method == "next"
            && variant_named(&some.path) == Some(Variant::Some)
            && is_irrefutable(pattern);
        (is_plain && !identifiers(it.body.to_token_stream()).iter().any(reaches))
            .then(|| (pattern, items.clone()))
    }
}
