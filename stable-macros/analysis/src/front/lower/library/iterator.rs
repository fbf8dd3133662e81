//! Iterators and their adapters. While every item's position is known, they are index arithmetic.

use super::method::Call;
use super::table::Items as M;
use crate::front::lower::emit::value::{Range, Value};
use crate::front::lower::{Blame, Error, Kind, Lowerer, Result, build};
use crate::ir::program::{Expr, IntOp, IntType, Type};
use crate::ir::site::Site;
use std::rc::Rc;

#[derive(Clone)]
pub enum Iter<'a> {
    /// A number of items, unless they are endless, and how to get each.
    Indexed(Option<Expr>, Rc<Access<'a>>),
    /// The same from the position that a variable holds.
    Stepped(Expr, Option<Expr>, Rc<Access<'a>>),
    /// What one iterator gives, passed through a stage.
    Staged(Rc<Self>, Rc<Stage<'a>>),
    Chain(Rc<Self>, Rc<Self>),
}

/// The item at a position.
#[allow(clippy::large_enum_variant, reason = "it always stands behind an `Rc`")]
pub enum Access<'a> {
    /// An element: a reference, and whether it is `&mut`, or else a copy.
    Element(Expr, Option<bool>),
    /// `start` plus the position, as a number of this type. With `end`, a plain `start..end`.
    Count {
        start: Expr,
        end: Option<Expr>,
        ty: Type,
    },
    /// A sub-slice of `width` at each `stride`, cut off at `limit`.
    Pieces {
        sequence: Expr,
        is_mutable: bool,
        width: Expr,
        stride: Expr,
        limit: Option<Expr>,
    },
    /// One value at every position.
    Same(Value<'a>),
    Map(Rc<Self>, Value<'a>),
    Copied(Rc<Self>),
    Zip(Rc<Self>, Rc<Self>),
    /// The item at `first + position * stride`, or at `first - position * stride`.
    Moved {
        inner: Rc<Self>,
        first: Expr,
        stride: Expr,
        op: IntOp,
    },
}

/// A step after which positions are not known.
pub enum Stage<'a> {
    /// `&mut`: whoever takes it leaves the iterator where it stops.
    Lent,
    Map(Value<'a>),
    Copied,
    Filter(Value<'a>),
    FilterMap(Value<'a>),
    Flatten,
    TakeWhile(Value<'a>),
    SkipWhile(Value<'a>),
    Take(Expr),
    Skip(Expr),
    Enumerate,
    Scan(Value<'a>, Value<'a>),
}

/// A type in which neither the length nor the end of a range of `ty` overflows.
fn widened(ty: &Type) -> Type {
    Type::Int(match ty {
        Type::Int(IntType::Usize) => IntType::Usize,
        Type::Int(int) if int.range().1 > u32::MAX.into() => IntType::I128,
        _ => IntType::I64,
    })
}

impl<'a> Lowerer<'a> {
    /// Whether a `usize` may be `usize::MAX`, as a caller's "no limit" is. Lengths and indices are not.
    fn may_be_largest(&self, end: &Expr) -> bool {
        use crate::ir::program::ExprKind::*;
        match &end.kind {
            Int(value) => *value >= u32::MAX.into(),
            Local(id) => id.0 < self.frame.parameters || self.frame.unlimited.contains(id),
            Integer(IntOp::Min, a, b) => self.may_be_largest(a) && self.may_be_largest(b),
            Integer(IntOp::Max, a, b) => self.may_be_largest(a) || self.may_be_largest(b),
            If(parts) => parts[1..].iter().any(|arm| self.may_be_largest(arm)),
            Block(None, _, value) => self.may_be_largest(value),
            Field(..) | Index(..) | Cast(_) | Payload(..) | Call(..) | Block(..) => true,
            Symbol(id) => self.output.program.symbols.get(id.0).is_some_and(|it| !it.is_parameter),
            _ => false,
        }
    }

    /// Notes that a variable is given `value`, for [`Self::may_be_largest`].
    pub fn note_size(&mut self, variable: &Expr, value: &Expr) {
        if value.ty == Type::USIZE && self.may_be_largest(value) {
            self.frame.unlimited.extend(variable.root());
        }
    }

    /// `value.into_iter()`.
    pub fn iterator(&mut self, value: Value<'a>) -> Result<Rc<Iter<'a>>> {
        let by_reference = match &value {
            _ if self.is_modelled(&value) => return self.model_iterator(value),
            Value::Iter(iterator, site) => return Ok(self.remaining(iterator, site)),
            Value::Range(range) => return self.counting(range).map(Rc::new),
            Value::Ref(_, is_mutable) => Some(*is_mutable),
            _ => None,
        };
        let mut sequence = self.sequence(value)?;
        if by_reference.is_none() {
            sequence = self.keep(sequence);
        }
        let len = self.keep(build::len(&sequence, &sequence.site));
        Ok(Rc::new(Iter::Indexed(Some(len), Access::Element(sequence, by_reference).into())))
    }

    /// `iter::repeat`, `iter::repeat_n` and `iter::once`.
    pub fn repeated(&mut self, mut call: Call<'a>) -> Result<Value<'a>> {
        let len = match call.arguments.pop_if(|_| call.name == "repeat_n") {
            Some(count) => Some(self.count(count)?),
            None => (call.name == "once").then(|| build::size(1, &call.site)),
        };
        let [value] = call.take()?;
        let access = Access::Same(self.keep_value(value));
        Ok(Value::Iter(Iter::Indexed(len, access.into()).into(), call.site))
    }

    fn counting(&mut self, range: &Range) -> Result<Iter<'a>> {
        let (Some(start), site) = (&range.start, &range.site) else {
            refuse!(range.site.span, "a range that is iterated needs a start");
        };
        self.expect_kind(&start.ty, Kind::Int, start.site.span)?;
        let ty = self.types.resolved(&start.ty);
        let may_overflow =
            range.is_inclusive && range.end.as_ref().is_some_and(|end| self.may_be_largest(end));
        let wide =
            if may_overflow && ty == Type::USIZE { Type::Int(IntType::I128) } else { widened(&ty) };
        let widened = |side: &Expr| build::cast(side.clone(), &wide, site);
        let constant = |value: i128| build::int(value, &wide, site);
        let past = |end| {
            build::integer(IntOp::Add, widened(end), constant(range.is_inclusive.into()), site)
        };
        let len = range.end.as_ref().map(|end| {
            let len = match wide {
                Type::USIZE => build::integer(IntOp::SaturatingSub, past(end), start.clone(), site),
                _ => build::integer(
                    IntOp::Max,
                    build::integer(IntOp::Sub, past(end), widened(start), site),
                    constant(0),
                    site,
                ),
            };
            // The cast is kept, so that generated code has the target's own `usize::MAX`.
            let most = build::int(IntType::Usize.range().1, &Type::USIZE, site);
            let most = match len.kind {
                crate::ir::program::ExprKind::Int(_) => widened(&most),
                _ => build::node(crate::ir::program::ExprKind::Cast(most.into()), &wide, site),
            };
            let is_huge = wide == Type::Int(IntType::I128);
            build::cast(
                if is_huge { build::integer(IntOp::Min, len, most, site) } else { len },
                &Type::USIZE,
                site,
            )
        });
        let (start, end) = match &range.end {
            Some(end) if range.is_inclusive => (widened(start), Some(past(end))),
            end => (start.clone(), end.clone()),
        };
        Ok(Iter::Indexed(len, Access::Count { start, end, ty }.into()))
    }

    /// The item at position `at`, which is in range and cheap to repeat.
    pub fn item(&mut self, access: &Access<'a>, at: Expr, site: &Site) -> Result<Value<'a>> {
        let op = |op, a: Expr, b: &Expr| build::integer(op, a, b.clone(), site);
        self.descend(site.span, |this| {
            Ok(match access {
                Access::Element(sequence, by_reference) => {
                    let element = build::element(sequence.clone(), at, &sequence.site);
                    by_reference.map_or(Value::Expr(element.clone()), |is_mutable| {
                        Value::Ref(element, is_mutable)
                    })
                }
                Access::Count { start, ty, .. } => {
                    let is_plain = matches!(start.kind, crate::ir::program::ExprKind::Int(0));
                    let wide = if is_plain { ty.clone() } else { widened(ty) };
                    let sum = op(
                        IntOp::Add,
                        build::cast(start.clone(), &wide, site),
                        &build::cast(at, &wide, site),
                    );
                    build::cast(sum, ty, site).into()
                }
                Access::Pieces { sequence, is_mutable, width, stride, limit } => {
                    let start = op(IntOp::Mul, at, stride);
                    let left = limit.clone().map(|limit| op(IntOp::Sub, limit, &start));
                    let width = left.map_or(width.clone(), |left| op(IntOp::Min, left, width));
                    let end = op(IntOp::Add, start.clone(), &width);
                    Value::Ref(build::slice(sequence.clone(), start, end), *is_mutable)
                }
                Access::Same(value) => value.clone(),
                Access::Map(inner, function) => {
                    let item = this.item(inner, at, site)?;
                    this.apply(function, vec![item])?
                }
                Access::Copied(inner) => this.item(inner, at, site)?.dereferenced(),
                Access::Zip(left, right) => {
                    let pair = [
                        this.undisturbed(left, at.clone(), site)?,
                        this.undisturbed(right, at, site)?,
                    ];
                    Value::Tuple(pair.into(), site.clone())
                }

                Access::Moved { inner, first, stride, op: step } => {
                    let at = op(*step, first.clone(), &op(IntOp::Mul, at, stride));
                    if *step == IntOp::Sub {
                        this.item(inner, at, site)?
                    } else {
                        this.undisturbed(inner, at, site)?
                    }
                }
            })
        })
    }

    /// An item of an iterator that std may advance further than its items show.
    pub fn undisturbed(&mut self, access: &Access<'a>, at: Expr, site: &Site) -> Result<Value<'a>> {
        match self.watch(|this| this.item(access, at, site))? {
            (item, false) => Ok(item),
            (item, true) => refuse!(
                item.site().span,
                "the analysis cannot follow a closure that changes a variable and is followed by \
                 `zip`, `enumerate`, `skip`, `take` or `step_by`; use a `for` loop"
            ),
        }
    }

    pub fn adapt(&mut self, method: M, mut call: Call<'a>) -> Result<Value<'a>> {
        let iterator = self.iterator(call.arguments.remove(0))?;
        let adapted = match self.indexed_adapter(method, &iterator, &call)? {
            Some(adapted) => adapted,
            None => self.staged_adapter(method, iterator, &call)?,
        };
        Ok(Value::Iter(adapted.into(), call.site))
    }

    /// The adapters that keep positions known.
    pub fn indexed_adapter(
        &mut self,
        method: M,
        iterator: &Iter<'a>,
        call: &Call<'a>,
    ) -> Result<Option<Iter<'a>>> {
        let Iter::Indexed(len, inner) = iterator.clone() else { return Ok(None) };
        let site = &call.site;
        let op = |op, a: Expr, b: &Expr| build::integer(op, a, b.clone(), site);
        let shorter = |len: Option<Expr>, other: Option<Expr>| {
            len.into_iter().chain(other).reduce(|a, b| op(IntOp::Min, a, &b))
        };
        let [zero, one] = [0, 1].map(|it| build::size(it, site));
        let (len, access) = match (method, &call.arguments[..]) {
            (M::map, [function]) => (len, Access::Map(inner, function.clone())),
            (M::copied | M::cloned, []) => (len, Access::Copied(inner)),
            (M::enumerate, []) => (
                len,
                Access::Zip(
                    Access::Count { start: zero, end: None, ty: Type::USIZE }.into(),
                    inner,
                ),
            ),
            (M::zip, [other]) => match &*self.iterator(other.clone())? {
                Iter::Indexed(other_len, other) => {
                    (shorter(len, other_len.clone()), Access::Zip(inner, other.clone()))
                }
                _ => return Ok(None),
            },
            (M::rev, []) if let Some(count) = len.clone() => (
                len,
                Access::Moved {
                    inner,
                    first: op(IntOp::Sub, count, &one),
                    stride: one,
                    op: IntOp::Sub,
                },
            ),
            (M::skip, [count]) => {
                let first = self.count(count.clone())?;
                (
                    len.map(|len| op(IntOp::SaturatingSub, len, &first)),
                    Access::Moved { inner, first, stride: one, op: IntOp::Add },
                )
            }
            (M::take, [count]) => (
                shorter(len, Some(self.count(count.clone())?)),
                Access::Moved { inner, first: zero, stride: one, op: IntOp::Add },
            ),
            (M::step_by, [stride]) => {
                let stride = self.count(stride.clone())?;
                let len = len.map(|len| build::div_ceil(&len, &stride, site));
                (len, Access::Moved { inner, first: zero, stride, op: IntOp::Add })
            }
            _ => return Ok(None),
        };
        Ok(Some(Iter::Indexed(len.map(|len| self.keep(len)), access.into())))
    }

    fn staged_adapter(
        &mut self,
        method: M,
        mut inner: Rc<Iter<'a>>,
        call: &Call<'a>,
    ) -> Result<Iter<'a>> {
        let stage = match (method, &call.arguments[..]) {
            (M::into_iter, []) => return Ok((*inner).clone()),
            (M::chain, [other]) => return Ok(Iter::Chain(inner, self.iterator(other.clone())?)),
            (M::map, [function]) => Stage::Map(function.clone()),
            (M::copied | M::cloned, []) => Stage::Copied,
            (M::enumerate, []) => Stage::Enumerate,
            (M::filter, [predicate]) => Stage::Filter(predicate.clone()),
            (M::filter_map, [function]) => Stage::FilterMap(function.clone()),
            (M::take_while, [predicate]) => Stage::TakeWhile(predicate.clone()),
            (M::skip_while, [predicate]) => Stage::SkipWhile(predicate.clone()),
            (M::take, [count]) => Stage::Take(self.count(count.clone())?),
            (M::skip, [count]) => Stage::Skip(self.count(count.clone())?),
            (M::scan, [state, function]) => {
                Stage::Scan(self.keep_value(state.clone()), function.clone())
            }
            (M::flatten, []) => Stage::Flatten,
            (M::flat_map, [function]) => {
                inner = Rc::new(Iter::Staged(inner, Stage::Map(function.clone()).into()));
                Stage::Flatten
            }
            (M::zip | M::rev | M::step_by, _) => return Err(needs_positions(call)),
            _ => return Err(call.unknown("an iterator")),
        };
        Ok(Iter::Staged(inner, stage.into()))
    }
}

pub fn needs_positions(call: &Call) -> Error {
    call.site.span.error(format!(
        "the analysis follows `{}` only where each item's position is known; move it before \
         `filter`, `chain` and the like, or `collect` first",
        call.name
    ))
}
