//! The methods that finish an iterator.

use super::iterator::{Iter, needs_positions};
use super::method::Call;
use super::number::ORDERING;
use super::table::Items as M;
use crate::front::lower::body::control::Purpose;
use crate::front::lower::body::operator::{ADD, MUL};
use crate::front::lower::{Blame, Kind, Lowerer, Result, Value, build};
use crate::ir::program::{Expr, ExprKind, Type, Variant};
use crate::ir::site::Site;
use crate::math::op::Comparison;

/// Gives the next value of an accumulator from its present one and an item.
type Combine<'w, 'a> =
    &'w mut dyn FnMut(&mut Lowerer<'a>, Value<'a>, Value<'a>) -> Result<Value<'a>>;

impl<'a> Lowerer<'a> {
    pub fn consume(&mut self, method: M, mut call: Call<'a>) -> Result<Value<'a>> {
        let site = &call.site.clone();
        if let (M::contains, [Value::Range(range), value]) = (method, &call.arguments[..]) {
            return self.contains(range, value.clone(), site).map(Value::from);
        }
        // These leave the iterator where they stop.
        if matches!(method, M::nth | M::all | M::any | M::find | M::position)
            && matches!(&call.arguments[0], Value::Iter(items, _) if items.is_stepped())
        {
            call.arguments[0] = self.lent(call.arguments[0].clone())?;
        }
        if method == M::nth {
            let skipped = self.adapt(M::skip, Call::new("skip", call.arguments, site))?;
            return self.step(M::next, Call::new("next", vec![skipped], site));
        }
        let iterator = &*self.iterator(call.arguments.remove(0))?;
        let arguments = std::mem::take(&mut call.arguments);
        Ok(match (method, &arguments[..]) {
            (M::sum | M::product, []) => self.total(method, iterator, &call)?,
            (M::rfold, _) if !matches!(iterator, Iter::Indexed(..)) => {
                return Err(needs_positions(&call));
            }
            (M::fold | M::rfold, [first, function]) => {
                let reversed = if method == M::rfold {
                    self.indexed_adapter(M::rev, iterator, &call)?
                } else {
                    None
                };
                let mut step =
                    |this: &mut Self, so_far, item| this.apply(function, vec![so_far, item]);
                self.fold(reversed.as_ref().unwrap_or(iterator), first.clone(), site, &mut step)?
            }
            (M::reduce, [function]) => self
                .reduce(iterator, site, &mut |this, so_far, item| {
                    this.apply(function, vec![so_far, item])
                })?
                .into(),
            (M::last, []) => self.reduce(iterator, site, &mut |_, _, item| Ok(item))?.into(),
            (M::max_by | M::min_by, [order]) => {
                self.extreme(iterator, order, method == M::max_by, site)?.into()
            }
            (M::max | M::min, []) => {
                let mut step = |this: &mut Self, so_far, item| {
                    this.number_method(Call::new(&call.name, vec![so_far, item], site))
                };
                self.reduce(iterator, site, &mut step)?.into()
            }
            (M::collect, []) => self.collect(iterator, &call)?.into(),
            (M::unzip, []) => {
                let vecs = [0, 1].map(|slot| self.empty_vec(slot, site));
                self.drive(iterator, site, &mut |this, item| {
                    let parts = this.tuple_parts(item, 2, site)?;
                    vecs.iter().zip(parts).try_for_each(|(vec, part)| this.push(vec, part))
                })?;
                Value::Tuple(vecs.map(Value::from).into(), site.clone())
            }
            (M::for_each, [function]) => {
                self.drive(iterator, site, &mut |this, item| {
                    let value = this.apply(function, vec![item])?;
                    this.discard(value);
                    Ok(())
                })?;
                build::unit(site).into()
            }
            (M::len, []) if let Iter::Indexed(Some(len), _) = iterator => len.clone().into(),
            (M::count, []) => {
                let counter = self.counter(site);
                self.drive(iterator, site, &mut |this, _| this.advance(&counter).map(drop))?;
                counter.into()
            }
            (M::all | M::any | M::find | M::position, [predicate]) => {
                self.search(iterator, method, site, &mut |this, item| {
                    this.holds_for(predicate, item)
                })?
            }
            _ => return Err(call.unknown("an iterator")),
        })
    }

    /// `sum` and `product`. std's sum of floats starts at −0.
    fn total(&mut self, method: M, iterator: &Iter<'a>, call: &Call<'a>) -> Result<Value<'a>> {
        let site = &call.site;
        let ty = self.open(site, 0, Kind::Any);
        let not_numbers = || {
            let message = format!(
                "the analysis follows `{}` only for numbers; use `fold` or a `for` loop",
                call.name
            );
            Blame::error(site.span, message)
        };
        call.turbofish
            .iter()
            .try_for_each(|written| self.expect(written, &ty, site.span))
            .map_err(|_| not_numbers())?;
        let (op, first) = if method == M::sum { (ADD, -0.0) } else { (MUL, 1.0) };
        let first = match self.model_of(&ty) {
            Some(_) => {
                self.model_form(Some(&ty), &format!("empty_{}", call.name), Vec::new(), site)?
            }
            None => Expr { site: site.clone(), ..build::whole(first, &ty, site) }.into(),
        };
        self.fold(iterator, first, site, &mut |this, so_far, item| {
            let item = this.read_as(item, &ty).map_err(|_| not_numbers())?;
            if this.model_of(&ty).is_none() && !this.types.narrow(&ty, Kind::Number) {
                return Err(not_numbers());
            }
            this.arithmetic(op, so_far, item.into(), site).map(Value::from)
        })
    }

    fn fold(
        &mut self,
        iterator: &Iter<'a>,
        first: Value<'a>,
        site: &Site,
        step: Combine<'_, 'a>,
    ) -> Result<Value<'a>> {
        let accumulator = self.accumulator(first, site)?;
        self.drive(iterator, site, &mut |this, item| {
            let next = step(this, this.shown(accumulator.clone()), item)?;
            this.assign(accumulator.clone(), next)
        })?;
        Ok(accumulator)
    }

    /// Variables that start at `first`, one for each part of a tuple.
    fn accumulator(&mut self, first: Value<'a>, site: &Site) -> Result<Value<'a>> {
        if let Value::Tuple(parts, site) = first {
            let parts = parts
                .into_iter()
                .map(|part| self.accumulator(part, &site))
                .collect::<Result<_>>()?;
            return Ok(Value::Tuple(parts, site));
        }
        let first = self.store(first)?;
        Ok(Expr { site: site.clone(), ..self.declare(None, first, true) }.into())
    }

    /// An accumulator as a step sees it: its floats by alias, so that the update reads `s = s + x`.
    fn shown(&self, accumulator: Value<'a>) -> Value<'a> {
        match accumulator {
            Value::Tuple(parts, site) => {
                Value::Tuple(parts.into_iter().map(|it| self.shown(it)).collect(), site)
            }
            Value::Expr(number) if matches!(number.ty, Type::Float(_)) => Value::Ref(number, false),
            other => other,
        }
    }

    /// A fold that starts from the first item, if there is one.
    fn reduce(&mut self, iterator: &Iter<'a>, site: &Site, step: Combine<'_, 'a>) -> Result<Expr> {
        if let Iter::Indexed(Some(len), access) = iterator {
            let [zero, one] = [0, 1].map(|it| build::size(it, site));
            let mut then = |this: &mut Self| {
                let first = this.item(access, zero.clone(), site)?;
                let accumulator = this.accumulator(first, site)?;
                this.count_up(one.clone(), len.clone(), |this, at| {
                    let item = this.item(access, at, site)?;
                    let next = step(this, this.shown(accumulator.clone()), item)?;
                    this.assign(accumulator.clone(), next)
                })?;
                this.wrapped(Variant::Some, accumulator, site).map(Value::from)
            };
            let has_items = build::compare(Comparison::Gt, len.clone(), zero.clone(), site);
            return self.choose(has_items, &mut then, &mut |this| Ok(this.nothing(site)), site);
        }
        let first = self.nothing(site);
        let reduced = self.fold(iterator, first, site, &mut |this, so_far, item| {
            let item = this.keep_value(item);
            let first = this.wrapped(Variant::Some, item.clone(), site)?;
            this.read_as(so_far.clone(), &first.ty)?;
            let (has_one, so_far) = this.variant_test(Variant::Some, so_far, site)?;
            let mut then = |this: &mut Self| {
                let next = step(this, so_far.clone().into(), item.clone())?;
                this.wrapped(Variant::Some, next, site).map(Value::from)
            };
            this.choose(has_one, &mut then, &mut |_| Ok(first.clone().into()), site)
                .map(Value::from)
        })?;
        self.read(reduced)
    }

    /// `max_by` keeps the last of equal items, and `min_by` the first.
    fn extreme(
        &mut self,
        iterator: &Iter<'a>,
        order: &Value<'a>,
        is_max: bool,
        site: &Site,
    ) -> Result<Expr> {
        self.reduce(iterator, site, &mut |this, so_far, item| {
            let item = this.keep_value(item);
            let sign = this.apply(order, vec![so_far.clone(), item.clone()])?;
            let is_greater = build::compare(
                Comparison::Gt,
                this.read_as(sign, &ORDERING)?,
                build::int(0, &ORDERING, site),
                site,
            );
            let (then, otherwise) = if is_max { (so_far, item) } else { (item, so_far) };
            this.choose(is_greater, &mut |_| Ok(then.clone()), &mut |_| Ok(otherwise.clone()), site)
                .map(Value::from)
        })
    }

    /// A variable that holds an empty `Vec`. `slot` tells apart those of one site.
    fn empty_vec(&mut self, slot: usize, site: &Site) -> Expr {
        let ty = Type::Vec(self.open(site, slot, Kind::Any).into());
        self.declare(None, build::node(ExprKind::Aggregate(Vec::new()), &ty, site), true)
    }

    fn collect(&mut self, iterator: &Iter<'a>, call: &Call<'a>) -> Result<Expr> {
        let site = &call.site;
        let collected = match iterator {
            Iter::Indexed(Some(len), access) => {
                self.tabulate(len.clone(), None, site, |this, at| this.item(access, at, site))?
            }
            _ => {
                let vec = self.empty_vec(0, site);
                self.drive(iterator, site, &mut |this, item| this.push(&vec, item))?;
                vec
            }
        };
        if let [wanted] = &call.turbofish[..]
            && self.model_of(wanted).is_some()
        {
            return self.store_as(collected.into(), wanted);
        }
        if call.turbofish.iter().any(|written| !self.types.unify(written, &collected.ty)) {
            refuse!(
                site.span,
                "the analysis follows `collect` only into a `Vec`; use a `for` loop"
            );
        }
        Ok(collected)
    }

    /// The methods that stop at the first item that decides.
    pub fn search(
        &mut self,
        iterator: &Iter<'a>,
        method: M,
        site: &Site,
        test: &mut dyn FnMut(&mut Self, Value<'a>) -> Result<Expr>,
    ) -> Result<Value<'a>> {
        let counter = (method == M::position).then(|| self.counter(site));
        self.leavable(Purpose::Found, &None, site, |this, exit| {
            this.drive(iterator, site, &mut |this, item| {
                let item = this.keep_value(item);
                let position = counter.as_ref().map(|counter| this.advance(counter)).transpose()?;
                let holds = test(this, item.clone())?;
                this.when(
                    if method == M::all { build::not(holds, site) } else { holds },
                    site,
                    |this| {
                        let found = match method {
                            M::all | M::any => build::boolean(method == M::any, site),
                            _ => this.wrapped(
                                Variant::Some,
                                position.map_or(item, Value::from),
                                site,
                            )?,
                        };
                        this.leave(exit, found.into(), site)
                    },
                )
            })?;
            Ok(if matches!(method, M::all | M::any) {
                build::boolean(method == M::all, site).into()
            } else {
                this.nothing(site)
            })
        })
    }
}
