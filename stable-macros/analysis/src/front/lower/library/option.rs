//! `Option`, `Result` and `?`.

use super::method::Call;
use crate::front::lower::emit::build;
use crate::front::lower::emit::value::Value;
use crate::front::lower::types::infer::{Kind, Origin};
use crate::front::lower::{Lowerer, Result};
use crate::ir::program::{Expr, ExprKind, Type, Variant};
use crate::ir::site::Site;

/// Every method of an `Option`, a `Result` or a `bool`.
#[rustfmt::skip]
pub const METHODS: &[&str] = &[
    "unwrap", "expect", "unwrap_or", "unwrap_or_else", "unwrap_or_default", "is_some", "is_none",
    "is_ok", "is_err", "is_some_and", "is_none_or", "is_ok_and", "map", "map_or", "map_or_else",
    "and_then", "filter", "or", "or_else", "ok", "ok_or", "ok_or_else", "map_err", "copied",
    "cloned", "as_ref", "then", "then_some",
];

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
        let mut open = || self.types.open(Kind::Any, Origin::Local).into();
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

    pub fn option_method(&mut self, mut call: Call<'a>) -> Result<Expr> {
        let (name, site) = (call.name.clone(), &call.site.clone());
        let receiver = call.arguments.remove(0);
        if matches!(name.as_str(), "then" | "then_some") {
            let (holds, [value]) = (self.read_as(receiver, &Type::Bool)?, call.take()?);
            let mut then = |this: &mut Self| {
                let value =
                    if name == "then" { this.apply(&value, Vec::new())? } else { value.clone() };
                this.wrapped(Variant::Some, value, site).map(Value::from)
            };
            return self.choose(holds, &mut then, &mut |this| Ok(this.nothing(site)), site);
        }
        if !METHODS.contains(&name.as_str()) {
            let what = self.describe(&receiver.ty().unwrap_or(Type::Never));
            return Err(call.unknown(&what));
        }
        let variant = match name.as_str() {
            "is_ok" | "is_err" | "is_ok_and" | "ok" | "map_err" => Variant::Ok,
            _ => receiver.ty().map_or(Variant::Some, |ty| success(&ty)),
        };
        let wrapper = self.wrapper(variant, receiver)?;
        match name.as_str() {
            "unwrap" | "expect" => {
                Ok(Expr { site: site.clone(), ..build::payload(variant, wrapper, site) })
            }
            "copied" | "cloned" | "as_ref" => Ok(wrapper),
            "is_some" | "is_ok" => Ok(build::is(variant, wrapper, site)),
            "is_none" | "is_err" => Ok(build::not(build::is(variant, wrapper, site), site)),
            _ => {
                let wrapper = self.place(wrapper);
                let arguments: Vec<_> =
                    call.arguments.into_iter().map(|it| self.keep_value(it)).collect();
                let mut then = |this: &mut Self| this.on_success(&name, &wrapper, &arguments, site);
                let mut otherwise =
                    |this: &mut Self| this.on_failure(&name, &wrapper, &arguments, site);
                self.choose(
                    build::is(variant, wrapper.clone(), site),
                    &mut then,
                    &mut otherwise,
                    site,
                )
            }
        }
    }

    /// `None`, of the type that its use shows.
    pub fn nothing(&mut self, site: &Site) -> Value<'a> {
        build::none(&self.open(site, 3, Kind::Any), site).into()
    }

    /// What a combinator gives for `Some` or `Ok`.
    fn on_success(
        &mut self,
        name: &str,
        wrapper: &Expr,
        arguments: &[Value<'a>],
        site: &Site,
    ) -> Result<Value<'a>> {
        let variant = success(&wrapper.ty);
        let payload = Value::from(build::payload(variant, wrapper.clone(), site));
        Ok(match (name, arguments) {
            ("unwrap_or" | "unwrap_or_else", [_]) | ("unwrap_or_default", []) => payload,
            ("or" | "or_else", [_]) => self.wrapped(variant, payload, site)?.into(),
            ("ok", []) => self.wrapped(Variant::Some, payload, site)?.into(),
            ("ok_or" | "ok_or_else" | "map_err", [_]) => {
                self.wrapped(Variant::Ok, payload, site)?.into()
            }
            ("and_then" | "is_some_and" | "is_ok_and" | "is_none_or", [f])
            | ("map_or" | "map_or_else", [_, f]) => self.apply(f, vec![payload])?,
            ("map", [f]) => {
                let value = self.apply(f, vec![payload])?;
                self.wrapped(variant, value, site)?.into()
            }
            ("filter", [f]) => {
                let holds = self.holds_for(f, payload)?;
                self.choose(
                    holds,
                    &mut |_| Ok(wrapper.clone().into()),
                    &mut |this| Ok(this.nothing(site)),
                    site,
                )?
                .into()
            }
            _ => refuse!(site.span, "`{name}` has the wrong number of arguments"),
        })
    }

    /// What a combinator gives for `None` or `Err`.
    fn on_failure(
        &mut self,
        name: &str,
        wrapper: &Expr,
        arguments: &[Value<'a>],
        site: &Site,
    ) -> Result<Value<'a>> {
        let is_result = success(&wrapper.ty) == Variant::Ok;
        let error: Vec<Value> = is_result
            .then(|| build::payload(Variant::Err, wrapper.clone(), site).into())
            .into_iter()
            .collect();
        let error = match (name, arguments, &error[..]) {
            ("unwrap_or" | "map_or" | "or", [value, ..], _) => return Ok(value.clone()),
            ("unwrap_or_else" | "map_or_else" | "or_else", [f, ..], _) => {
                return self.apply(f, error);
            }
            ("unwrap_or_default", ..) => {
                let ty = build::payload(Variant::Ok, wrapper.clone(), site).ty;
                return self.default_value(&ty, site).map(Value::from);
            }
            ("is_some_and" | "is_ok_and" | "is_none_or", ..) => {
                return Ok(build::boolean(name == "is_none_or", site).into());
            }
            ("ok_or", [error], _) | ("map" | "and_then", _, [error]) => error.clone(),
            ("ok_or_else" | "map_err", [skipped @ Value::Expr(_)], _) => skipped.clone(),
            ("ok_or_else" | "map_err", [f], _) => self.apply(f, error)?,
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
