//! Slices, arrays and `Vec`s: indexing and methods.

use super::iterator::{Access, Iter};
use super::method::Call;
use super::number::ORDERING;
use super::table::{Items, Receiver, Sequence as M};
use crate::front::lower::body::opaque::opaque;
use crate::front::lower::emit::value::{Range, Value};
use crate::front::lower::types::infer::{Kind, Origin};
use crate::front::lower::{Lowerer, NodeKey, Result, build};
use crate::ir::program::{Expr, ExprKind, IntOp, Size, Stmt, Type, Variant};
use crate::ir::site::Site;
use crate::math::op::Comparison;

impl<'a> Lowerer<'a> {
    /// The place that holds a sequence. An open type becomes a slice.
    pub fn sequence(&mut self, value: Value<'a>) -> Result<Expr> {
        let mut sequence = self.read(value)?;
        if let Some(open) = self.types.variable(&sequence.ty).filter(|open| open.kind == Kind::Any)
        {
            // The elements have no name of their own.
            let origin = match open.origin {
                Origin::Local => Origin::Local,
                _ => {
                    let text = format!("{}[0]", sequence.site.text).into();
                    Origin::Field(Site { text, ..sequence.site.clone() })
                }
            };
            let fallback = open.fallback.take();
            let element = self.types.open(Kind::Any, origin);
            self.types.variable(&element).into_iter().for_each(|it| it.fallback = fallback.clone());
            self.expect(&sequence.ty, &Type::Slice(element.into()), sequence.site.span)?;
        }
        sequence.ty = self.types.resolved(&sequence.ty);
        if sequence.ty.element().is_none() {
            refuse!(
                sequence.site.span,
                "expected a slice, an array or a `Vec`, found {}",
                self.describe(&sequence.ty)
            );
        }
        Ok(self.place(sequence))
    }

    pub fn index(&mut self, it: &'a syn::ExprIndex, site: &Site) -> Result<Value<'a>> {
        let base = self.value(&it.expr)?;
        if self.is_record(&base) {
            let at = self.value(&it.index)?;
            if self.is_modelled(&base) {
                return self.model_form(None, "index", vec![base, at], site);
            }
            if self.frame.written_indices.contains(&NodeKey::of(it)) {
                let base = self.borrow(base, true)?;
                return self
                    .operator_call("index_mut", vec![base, at], site)
                    .map(Value::dereferenced);
            }
            let element = self.overloaded("index", vec![base, at], site)?;
            let copy = self.declare(None, element, false);
            self.frame.read_only.extend(copy.root());
            return Ok(copy.into());
        }
        let mut sequence = self.sequence(base)?;
        let (mark, writes) = (self.frame.statements.len(), self.frame.writes.len());
        let at = self.value(&it.index)?;
        if writes != self.frame.writes.len() {
            sequence = self.before(mark, |this| this.pin(sequence));
        }
        Ok(match at {
            Value::Range(range) => Expr { site: site.clone(), ..self.sub_slice(sequence, &range)? },
            at => build::index(sequence, self.read_as(at, &Type::USIZE)?, site),
        }
        .into())
    }

    pub fn sub_slice(&mut self, sequence: Expr, range: &Range) -> Result<Expr> {
        let site = &range.site;
        for side in range.start.iter().chain(&range.end) {
            self.expect(&side.ty, &Type::USIZE, side.site.span)?;
        }
        let past = |end: Expr| {
            build::integer(IntOp::Add, end, build::size(range.is_inclusive.into(), site), site)
        };
        let end = range.end.clone().map_or_else(|| build::len(&sequence, site), past);
        Ok(build::slice(sequence, range.start.clone().unwrap_or_else(|| build::size(0, site)), end))
    }

    /// `range.contains(&value)`.
    pub fn contains(&mut self, range: &Range, value: Value<'a>, site: &Site) -> Result<Expr> {
        let value = self.keep_value(value);
        let below = if range.is_inclusive { Comparison::Le } else { Comparison::Lt };
        let mut tests = Vec::new();
        for (side, comparison) in [(&range.start, Comparison::Ge), (&range.end, below)] {
            if let Some(side) = side {
                let side = side.clone().into();
                tests.push(self.comparison(comparison, value.clone(), side, site)?);
            }
        }
        Ok(build::all(tests, site))
    }

    /// A `usize` argument, to be used many times.
    pub fn count(&mut self, value: Value<'a>) -> Result<Expr> {
        let count = self.read_as(value, &Type::USIZE)?;
        Ok(self.keep(count))
    }

    /// The methods that measure or copy a sequence.
    pub fn whole_sequence(&mut self, method: M, mut call: Call<'a>) -> Result<Value<'a>> {
        let (sequence, site) = (self.sequence(call.arguments.remove(0))?, &call.site);
        let len = build::len(&sequence, site);
        Ok(Value::Expr(match (method, &call.arguments[..]) {
            (M::len, []) => len,
            (M::is_empty, []) => build::compare(Comparison::Eq, len, build::size(0, site), site),
            (M::to_vec, []) => self.copy(sequence, len, None, site)?,
            (M::try_into, []) => self.try_into_array(sequence, site)?,
            (M::map, [f]) if let Type::Array(_, size) = sequence.ty => {
                let sequence = self.keep(sequence);
                self.tabulate(len, Some(size), site, |this, at| {
                    this.apply(f, vec![build::element(sequence, at, site).into()])
                })?
            }
            _ => return Err(self.invisible_member(&call.name, &sequence.ty, site)),
        }))
    }

    /// The first `len` elements, as an array of this size or else a `Vec`.
    fn copy(&mut self, from: Expr, len: Expr, size: Option<Size>, site: &Site) -> Result<Expr> {
        self.tabulate(len, size, site, |_, at| Ok(build::element(from, at, site).into()))
    }

    /// The methods that lend a sequence or its parts.
    pub fn view(&mut self, method: M, mut call: Call<'a>) -> Result<Value<'a>> {
        let (receiver, site) = (call.arguments.remove(0), &call.site);
        if method == M::into_iter {
            return Ok(Value::Iter(self.iterator(receiver)?, site.clone()));
        }
        let (sequence, is_mutable) =
            (self.sequence(receiver)?, method.receiver() == Receiver::Mutable);
        let whole = self.borrow(sequence.into(), is_mutable)?;
        let sequence = self.read(whole.clone())?;
        match (method, &call.arguments[..]) {
            (M::iter | M::iter_mut, []) => Ok(Value::Iter(self.iterator(whole)?, site.clone())),
            (M::as_slice | M::as_mut_slice | M::as_ref, []) => Ok(whole),
            (M::contains, [wanted]) => {
                let (items, wanted) = (self.iterator(whole)?, self.keep_value(wanted.clone()));
                self.search(&items, Items::any, site, &mut |this, item| {
                    this.comparison(Comparison::Eq, item, wanted.clone(), site)
                })
            }
            (
                M::windows | M::chunks | M::chunks_exact | M::chunks_mut | M::chunks_exact_mut,
                [width],
            ) => {
                let width = self.count(width.clone())?;
                Ok(Value::Iter(self.pieces(method, sequence, width, site).into(), site.clone()))
            }
            (M::split_at | M::split_at_mut, [middle]) => {
                let (middle, len) =
                    (self.count(middle.clone())?, self.keep(build::len(&sequence, site)));
                let halves = [(build::size(0, site), middle.clone()), (middle, len)];
                let half = |(start, end)| {
                    Value::Ref(build::slice(sequence.clone(), start, end), is_mutable)
                };
                Ok(Value::Tuple(halves.map(half).into(), site.clone()))
            }
            _ => Err(self.invisible_member(&call.name, &sequence.ty, site)),
        }
    }

    /// `sequence.try_into()`, where its use shows which array is wanted.
    fn try_into_array(&mut self, sequence: Expr, site: &Site) -> Result<Expr> {
        let (target, error) = (self.open(site, 0, Kind::Any), Type::Opaque("_".into()));
        let ty = Type::Result(target.clone().into(), error.clone().into());
        let failure = build::wrap(Variant::Err, opaque(&error, site), &ty, site);
        let size = match self.types.resolved(&target) {
            Type::Array(_, size) => size,
            _ if self.is_rehearsal => return Ok(failure),
            _ => refuse!(
                site.span,
                "the analysis follows `try_into` only to an array; give its variable a type"
            ),
        };
        let len = build::length_of(size, site);
        let fits = build::compare(Comparison::Eq, build::len(&sequence, site), len.clone(), site);
        let array = self.copy(sequence, len, Some(size), site)?;
        self.expect(&array.ty, &target, site.span)?;
        Ok(build::select(fits, build::wrap(Variant::Ok, array, &ty, site), failure, site))
    }

    /// The methods that give `None` out of bounds.
    pub fn checked_access(&mut self, method: M, mut call: Call<'a>) -> Result<Value<'a>> {
        let (sequence, site) = (self.sequence(call.arguments.remove(0))?, &call.site);
        let sequence = self.borrow(sequence.into(), false).and_then(|whole| self.read(whole))?;
        let (len, [zero, one]) =
            (build::len(&sequence, site), [0, 1].map(|it| build::size(it, site)));
        let last = build::integer(IntOp::Sub, len.clone(), one.clone(), site);
        let (at, least, rest) = match (method, &call.arguments[..]) {
            (M::first, []) => (zero.clone(), zero, None),
            (M::last, []) => (last, zero, None),
            (M::split_first, []) => (zero.clone(), zero, Some((one, len.clone()))),
            (M::split_last, []) => (last.clone(), zero.clone(), Some((zero, last))),
            (M::get, [Value::Range(range)]) => {
                let part = self.sub_slice(sequence, range)?;
                let ExprKind::Slice(parts) = &part.kind else { return Ok(part.into()) };
                let is_below =
                    |a: &Expr, b: &Expr| build::compare(Comparison::Le, a.clone(), b.clone(), site);
                let fits =
                    build::and(is_below(&parts[1], &parts[2]), is_below(&parts[2], &len), site);
                // One past an inclusive end may overflow.
                let has_end = range
                    .end
                    .iter()
                    .filter(|_| range.is_inclusive)
                    .map(|end| build::compare(Comparison::Lt, end.clone(), len.clone(), site));
                let fits = build::all(has_end.chain([fits]).collect(), site);
                return Ok(build::some_if(fits, part, site).into());
            }
            (M::get, [at]) => {
                let at = self.count(at.clone())?;
                (at.clone(), at, None)
            }
            _ => return Err(self.invisible_member(&call.name, &sequence.ty, site)),
        };
        let mut value = build::element(sequence.clone(), at, site);
        if let Some((start, end)) = rest {
            let parts = vec![value.into(), build::slice(sequence, start, end).into()];
            value = self.read(Value::Tuple(parts, site.clone()))?;
        }
        Ok(build::some_if(build::compare(Comparison::Gt, len, least, site), value, site).into())
    }

    /// The methods that lend one element for writing, or that leave the check to the caller.
    pub fn lend_element(&mut self, method: M, mut call: Call<'a>) -> Result<Value<'a>> {
        let (sequence, site) = (self.sequence(call.arguments.remove(0))?, &call.site);
        let sequence = self.pin(sequence);
        let (len, zero) = (self.keep(build::len(&sequence, site)), build::size(0, site));
        let (at, least) = match (method, &call.arguments[..]) {
            (M::first_mut, []) => (zero.clone(), zero),
            (M::last_mut, []) => {
                (build::integer(IntOp::Sub, len.clone(), build::size(1, site), site), zero)
            }
            (M::get_unchecked | M::get_unchecked_mut, [at]) => {
                let part = match at {
                    Value::Range(range) => self.sub_slice(sequence, range)?,
                    at => build::index(sequence, self.count(at.clone())?, site),
                };
                return self.borrow(part.into(), method == M::get_unchecked_mut);
            }
            (M::get_mut, [at]) => self.count(at.clone()).map(|at| (at.clone(), at))?,
            _ => return Err(call.miscounted()),
        };
        Ok(Value::Maybe(
            [build::compare(Comparison::Gt, len, least, site), build::element(sequence, at, site)]
                .into(),
        ))
    }

    /// `sort_by` and its relatives.
    pub fn sort(&mut self, method: M, mut call: Call<'a>) -> Result<Value<'a>> {
        let (sequence, site) = (self.sequence(call.arguments.remove(0))?, &call.site);
        let (sequence, element) =
            (self.pin(sequence.clone()), build::element(sequence, build::size(0, site), site).ty);
        let [(first, a), (second, b)] =
            [(); 2].map(|()| self.variable(None, &element, false, site));
        let (order, writes) = self.watch(|this| {
            this.enclosed(|this| {
                let mut pair = vec![Value::Ref(a, false), Value::Ref(b, false)];
                if let (M::sort_by_key | M::sort_unstable_by_key, [key]) =
                    (method, &call.arguments[..])
                {
                    pair = pair
                        .into_iter()
                        .map(|it| this.apply(key, vec![it]))
                        .collect::<Result<_>>()?;
                }
                let order = match (method, &call.arguments[..]) {
                    (M::sort_by | M::sort_unstable_by, [order]) => this.apply(order, pair)?,
                    _ => this.method(Call::new("cmp", pair, site))?,
                };
                this.read_as(order, &ORDERING)
            })
        })?;
        if writes {
            refuse!(
                site.span,
                "the analysis cannot follow a comparison that changes a variable; do that after the sort"
            );
        }
        // std does not say in which order it leaves equal elements.
        self.output.program.is_inexact_copy |= call.name.contains("unstable");
        let kind = ExprKind::Sorted {
            sequence: sequence.clone().into(),
            pair: [first, second],
            order: order.into(),
        };
        let sorted = build::node(kind, &sequence.ty, site);
        self.assign(sequence.into(), sorted.into()).map(|()| build::unit(site).into())
    }

    /// `windows`, `chunks` and their relatives.
    fn pieces(&mut self, method: M, sequence: Expr, width: Expr, site: &Site) -> Iter<'a> {
        let op = |op, a: &Expr, b: &Expr| build::integer(op, a.clone(), b.clone(), site);
        let (len, one) = (self.keep(build::len(&sequence, site)), build::size(1, site));
        let spare = op(IntOp::Sub, &width, &one);
        let (count, stride, limit) = match method {
            M::windows => (op(IntOp::SaturatingSub, &len, &spare), one, None),
            M::chunks | M::chunks_mut => {
                (build::div_ceil(&len, &width, site), width.clone(), Some(len))
            }
            _ => (op(IntOp::Div, &len, &width), width.clone(), None),
        };
        let is_mutable = method.receiver() == Receiver::Mutable;
        let access = Access::Pieces { sequence, is_mutable, width, stride, limit };
        Iter::Indexed(Some(self.keep(count)), access.into())
    }

    /// The methods that change a sequence.
    pub fn change(&mut self, method: M, mut call: Call<'a>) -> Result<Value<'a>> {
        let sequence = self.sequence(call.arguments.remove(0))?;
        let sequence = self.pin(sequence);
        let (site, element) =
            (&call.site.clone(), sequence.ty.element().cloned().unwrap_or(Type::Never));
        let at = |at: Expr| Value::from(build::element(sequence.clone(), at, site));
        let (zero, len) = (build::size(0, site), build::len(&sequence, site));
        let changed = match (method, &call.arguments[..]) {
            (M::reserve, [_]) => Ok(()),
            (M::clear, []) => {
                let empty = self.default_value(&sequence.ty, site)?;
                self.assign(sequence.into(), empty.into())
            }
            (M::truncate, [new_len]) | (M::resize, [new_len, _]) => {
                let new_len = self.count(new_len.clone())?;
                let filler = call.arguments.get(1).map(|it| self.keep_value(it.clone()));
                let kept =
                    self.keep(build::integer(IntOp::Min, len.clone(), new_len.clone(), site));
                let shorter = self.copy(sequence.clone(), kept.clone(), None, site)?;
                let is_cut = build::compare(Comparison::Lt, kept.clone(), len, site);
                self.when(is_cut, site, |this| {
                    this.assign(sequence.clone().into(), shorter.into())
                })?;
                filler.map_or(Ok(()), |filler| {
                    self.count_up(kept, new_len, |this, _| this.push(&sequence, filler))
                })
            }
            (M::push, [value]) => self.push(&sequence, value.clone()),
            (M::extend | M::extend_from_slice, [source]) => {
                // The items are copied, so a `&mut` slice is only read.
                let source = self.borrow(source.clone(), false)?;
                let source = self.iterator(source)?;
                self.drive(&source, site, &mut |this, item| this.push(&sequence, item))
            }
            (M::fill, [value]) => {
                let value = self.store_as(value.clone(), &element)?;
                let value = self.keep(value);
                self.count_up(zero, len, |this, index| this.assign(at(index), value.into()))
            }
            (M::copy_from_slice | M::clone_from_slice, [source]) => {
                let source = self.sequence(source.clone())?;
                let condition =
                    build::compare(Comparison::Eq, len.clone(), build::len(&source, site), site);
                self.emit(Stmt::Assert { condition, debug: false });
                self.count_up(zero, len, |this, index| {
                    this.assign(at(index.clone()), build::element(source, index, site).into())
                })
            }
            (M::swap, [a, b]) => {
                call.arguments = vec![at(self.count(a.clone())?), at(self.count(b.clone())?)];
                self.exchange(call).map(drop)
            }
            (M::reverse, []) => {
                let last = build::integer(IntOp::Sub, len.clone(), build::size(1, site), site);
                let half = build::integer(IntOp::Div, len, build::size(2, site), site);
                self.count_up(zero, half, |this, index| {
                    let mirrored = build::integer(IntOp::Sub, last, index.clone(), site);
                    call.arguments = vec![at(index), at(mirrored)];
                    this.exchange(call).map(drop)
                })
            }
            _ => Err(call.miscounted()),
        };
        changed.map(|()| build::unit(site).into())
    }

    pub fn push(&mut self, vec: &Expr, value: Value<'a>) -> Result<()> {
        let Type::Vec(element) = self.types.resolved(&vec.ty) else {
            refuse!(
                vec.site.span,
                "`{}` is not visibly a `Vec`, so the analysis cannot let it grow",
                vec.site.text
            );
        };
        let value = self.store_as(value, &element)?;
        self.write(vec)?;
        self.emit(Stmt::Push(vec.clone(), value));
        Ok(())
    }
}
