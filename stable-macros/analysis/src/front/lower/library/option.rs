//! `Option`, `Result` and `?`.

use super::method::Call;
use super::table::{Receiver, Wrapper as M};
use crate::front::lower::{Kind, Lowerer, Result, Value, build};
use crate::ir::program::{Expr, ExprKind, Stmt, Type, Variant};
use crate::ir::site::Site;

/// The variant that a path names.
pub fn variant_named(path: &syn::Path) -> Option<Variant> {
    let mut names = path.segments.iter().rev().map(|segment| segment.ident.to_string());
    let (variant, owner) = match names.next()?.as_str() {
        "Some" => (Variant::Some, "Option"),
        "None" => (Variant::None, "Option"),
        "Ok" => (Variant::Ok, "Result"),
        "Err" => (Variant::Err, "Result"),
        _ => return None,
    };
    names.next().is_none_or(|name| name == owner).then_some(variant)
}

/// The variant that holds the value of an `Option` or a `Result`.
fn success(ty: &Type) -> Variant {
    if matches!(ty, Type::Result(..)) { Variant::Ok } else { Variant::Some }
}

impl<'a> Lowerer<'a> {
    /// `Some(value)`, `Ok(value)` or `Err(value)`.
    pub fn wrapped(&mut self, variant: Variant, value: Value<'a>, site: &Site) -> Result<Expr> {
        let value = self.store(value)?;
        let (own, mut other) = (value.ty.clone().into(), || self.open(site, 2, Kind::Any).into());
        let ty = match variant {
            Variant::Some => Type::Option(own),
            Variant::Ok => Type::Result(own, other()),
            Variant::Err => Type::Result(other(), own),
            Variant::None => refuse!(site.span, "`None` holds no value"),
        };
        Ok(build::wrap(variant, value, &ty, site))
    }

    /// `value`, which has the type that `variant` belongs to.
    fn wrapper(&mut self, variant: Variant, value: Value<'a>) -> Result<Expr> {
        let mut open = || self.types.local(Kind::Any).into();
        let ty = match variant {
            Variant::Some | Variant::None => Type::Option(open()),
            Variant::Ok | Variant::Err => Type::Result(open(), open()),
        };
        let wrapper = self.read_as(value, &ty)?;
        Ok(Expr { ty: self.types.resolved(&ty), ..wrapper })
    }

    /// Whether `value` is this variant, and its payload if so.
    pub fn variant_test(
        &mut self,
        variant: Variant,
        value: Value<'a>,
        site: &Site,
    ) -> Result<(Expr, Expr)> {
        let wrapper = self.wrapper(variant, value)?;
        Ok((build::is(variant, wrapper.clone(), site), build::payload(variant, wrapper, site)))
    }

    /// Whether `value` is `Some`, and its payload if so: a `&mut`, if `value` is or holds one.
    pub fn some_test(&mut self, value: Value<'a>, site: &Site) -> Result<(Expr, Value<'a>)> {
        let is_mutable = value.holds_mutable_ref();
        if let Value::Maybe(parts) = value {
            let [holds, place] = *parts;
            return Ok((holds, Value::Ref(place, true)));
        }
        let (holds, payload) = self.variant_test(Variant::Some, value, site)?;
        Ok((
            holds,
            match payload.kind {
                ExprKind::Payload(_, base) if is_mutable && base.is_place() => {
                    Value::Ref(build::node(ExprKind::Inside(base), &payload.ty, site), true)
                }
                kind => Expr { kind, ..payload }.into(),
            },
        ))
    }

    /// `as_mut`.
    pub fn lend_payload(&mut self, _: M, mut call: Call<'a>) -> Result<Value<'a>> {
        let [option] = call.take()?;
        let option = self.borrow(option, true)?;
        let (holds, payload) = self.some_test(option, &call.site)?;
        Ok(Value::Maybe([self.keep(holds), self.read(payload)?].into()))
    }

    /// A method of an `Option` of a `&mut`.
    pub fn method_of_maybe(&mut self, mut call: Call<'a>) -> Result<Value<'a>> {
        if !matches!(M::named(&call.name), Some(M::unwrap | M::expect)) {
            refuse!(
                call.site.span,
                "the analysis follows an `Option` of a `&mut` only through `unwrap`, `expect` and patterns; use `if let`"
            );
        }
        let (condition, place) = self.some_test(call.arguments.swap_remove(0), &call.site)?;
        self.emit(Stmt::Assert { condition, debug: false });
        Ok(place)
    }

    pub fn question_mark(&mut self, it: &'a syn::ExprTry, site: &Site) -> Result<Expr> {
        let (value, returned) = (self.value(&it.expr)?, self.returned_type());
        let known = value
            .ty()
            .map(|ty| self.types.resolved(&ty))
            .filter(|ty| !matches!(ty, Type::Unknown(_)));
        let variant = success(&known.unwrap_or_else(|| self.types.shallow(&returned)));
        let wrapper = self.wrapper(variant, value)?;
        if matches!(wrapper.kind, ExprKind::Wrap(actual, _) if actual == variant) {
            return Ok(build::payload(variant, wrapper, site));
        }
        let wrapper = self.place(wrapper);
        self.when(build::not(build::is(variant, wrapper.clone(), site), site), site, |this| {
            let failure = match variant {
                Variant::Some => build::none(&this.open(site, 0, Kind::Any), site),
                _ => {
                    let error = this.propagated(
                        build::payload(Variant::Err, wrapper.clone(), site),
                        &returned,
                    )?;
                    this.wrapped(Variant::Err, error.into(), site)?
                }
            };
            this.leave_function(failure.into(), site)
        })?;
        Ok(build::payload(variant, wrapper, site))
    }

    /// The error that `?` returns for `error`.
    fn propagated(&mut self, error: Expr, returned: &Type) -> Result<Expr> {
        let Type::Result(_, target) = self.types.resolved(returned) else { return Ok(error) };
        let site = error.site.clone();
        match *target {
            _ if error.ty == *target => Ok(error),
            Type::Float(_) | Type::Int(_) => self.convert(error, &target, &site),
            _ => Ok(crate::front::lower::body::opaque::opaque(&target, &site)),
        }
    }

    /// `then` and `then_some`.
    pub fn conditionally(&mut self, method: M, mut call: Call<'a>) -> Result<Value<'a>> {
        let holds = self.read_as(call.arguments.remove(0), &Type::Bool)?;
        let ([value], site) = (call.take()?, &call.site);
        let mut then = |this: &mut Self| {
            let value =
                if method == M::then { this.apply(&value, Vec::new())? } else { value.clone() };
            this.wrapped(Variant::Some, value, site).map(Value::from)
        };
        self.choose(holds, &mut then, &mut |this| Ok(this.nothing(site)), site).map(Value::from)
    }

    pub fn combinator(&mut self, method: M, mut call: Call<'a>) -> Result<Value<'a>> {
        let (receiver, site) = (call.arguments.remove(0), &call.site);
        let variant = match method.receiver() {
            Receiver::Fallible => Variant::Ok,
            _ => receiver.ty().map_or(Variant::Some, |ty| success(&ty)),
        };
        let wrapper = self.wrapper(variant, receiver)?;
        Ok(Value::Expr(match method {
            M::unwrap | M::expect => {
                Expr { site: site.clone(), ..build::payload(variant, wrapper, site) }
            }
            M::copied | M::cloned | M::as_ref => wrapper,
            M::is_some | M::is_ok => build::is(variant, wrapper, site),
            M::is_none | M::is_err => build::not(build::is(variant, wrapper, site), site),
            _ => {
                let wrapper = self.place(wrapper);
                call.arguments = call.arguments.into_iter().map(|it| self.keep_value(it)).collect();
                let mut then = |this: &mut Self| this.on_success(method, &wrapper, &call);
                let mut otherwise = |this: &mut Self| this.on_failure(method, &wrapper, &call);
                let holds = build::is(variant, wrapper.clone(), site);
                self.choose(holds, &mut then, &mut otherwise, site)?
            }
        }))
    }

    /// `None`, of the type that its use shows.
    pub fn nothing(&mut self, site: &Site) -> Value<'a> {
        build::none(&self.open(site, 3, Kind::Any), site).into()
    }

    /// What a combinator gives for `Some` or `Ok`.
    fn on_success(&mut self, method: M, wrapper: &Expr, call: &Call<'a>) -> Result<Value<'a>> {
        let (arguments, site) = (&call.arguments[..], &call.site);
        let variant = success(&wrapper.ty);
        let payload = Value::from(build::payload(variant, wrapper.clone(), site));
        Ok(match (method, arguments) {
            (M::unwrap_or | M::unwrap_or_else, [_]) | (M::unwrap_or_default, []) => payload,
            (M::or | M::or_else, [_]) => self.wrapped(variant, payload, site)?.into(),
            (M::ok, []) => self.wrapped(Variant::Some, payload, site)?.into(),
            (M::ok_or | M::ok_or_else | M::map_err, [_]) => {
                self.wrapped(Variant::Ok, payload, site)?.into()
            }
            (M::and_then | M::is_some_and | M::is_ok_and | M::is_none_or, [f])
            | (M::map_or | M::map_or_else, [_, f]) => self.apply(f, vec![payload])?,
            (M::map, [f]) => {
                let value = self.apply(f, vec![payload])?;
                self.wrapped(variant, value, site)?.into()
            }
            (M::filter, [f]) => {
                let holds = self.holds_for(f, payload)?;
                self.choose(
                    holds,
                    &mut |_| Ok(wrapper.clone().into()),
                    &mut |this| Ok(this.nothing(site)),
                    site,
                )?
                .into()
            }
            _ => return Err(call.miscounted()),
        })
    }

    /// What a combinator gives for `None` or `Err`.
    fn on_failure(&mut self, method: M, wrapper: &Expr, call: &Call<'a>) -> Result<Value<'a>> {
        let (arguments, site) = (&call.arguments[..], &call.site);
        let is_result = success(&wrapper.ty) == Variant::Ok;
        let error: Vec<Value> = is_result
            .then(|| build::payload(Variant::Err, wrapper.clone(), site).into())
            .into_iter()
            .collect();
        let error = match (method, arguments, &error[..]) {
            (M::unwrap_or | M::map_or | M::or, [value, ..], _) => return Ok(value.clone()),
            (M::unwrap_or_else | M::map_or_else | M::or_else, [f, ..], _) => {
                return self.apply(f, error);
            }
            (M::unwrap_or_default, ..) => {
                let ty = build::payload(Variant::Ok, wrapper.clone(), site).ty;
                return self.default_value(&ty, site).map(Value::from);
            }
            (M::is_some_and | M::is_ok_and | M::is_none_or, ..) => {
                return Ok(build::boolean(method == M::is_none_or, site).into());
            }
            (M::ok_or, [error], _) | (M::map | M::and_then, _, [error]) => error.clone(),
            (M::ok_or_else | M::map_err, [skipped @ Value::Expr(_)], _) => skipped.clone(),
            (M::ok_or_else | M::map_err, [f], _) => self.apply(f, error)?,
            _ => return Ok(self.nothing(site)),
        };
        let (error, value) = (self.store(error)?, self.open(site, 4, Kind::Any));
        let ty = Type::Result(value.into(), error.ty.clone().into());
        Ok(build::wrap(Variant::Err, error, &ty, site).into())
    }

    /// `predicate(item)`.
    pub fn holds_for(&mut self, predicate: &Value<'a>, item: Value<'a>) -> Result<Expr> {
        let holds = self.apply(predicate, vec![item])?;
        self.read_as(holds, &Type::Bool)
    }
}
