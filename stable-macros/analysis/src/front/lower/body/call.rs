//! Calls by path: functions of the scope, fetched ones, the catalogue and std's free functions.

use super::function::{Callee, Signature, is_converted};
use crate::front::load::options::suggest;
use crate::front::lower::emit::text::peeled;
use crate::front::lower::library::method::Call;
use crate::front::lower::library::option::variant_named;
use crate::front::lower::library::table::{Family, Items};
use crate::front::lower::types::infer::{Kind, held};
use crate::front::lower::types::written::angled;
use crate::front::lower::{Error, Lowerer, NodeKey, Result, Source, Value, build};
use crate::front::names::resolve::{self, Context, Resolved, Space, is_capitalised};
use crate::front::names::scope::segments;
use crate::ir::program::{Expr, ExprKind, FunctionId, Kernel, Passing, Type, Variant};
use crate::ir::site::Site;
use proc_macro2::Ident;
use std::{rc::Rc, sync::Arc};
use syn::Item;

/// The traits through which a function of a number type can be named: `Float::sqrt(x)`.
#[rustfmt::skip]
const NUMBER_TRAITS: [&str; 23] = [
    "Float", "FloatCore", "FloatConst", "Real", "Zero", "One", "NumCast", "FromPrimitive", "Signed",
    "Bounded", "Default", "From", "Into", "Clone", "PartialOrd", "Ord", "ToPrimitive", "Add", "Sub",
    "Mul", "Div", "Rem", "Neg",
];

fn is_number_trait(name: &Ident) -> bool {
    NUMBER_TRAITS.iter().any(|known| name == known)
}

impl<'a> Lowerer<'a> {
    pub fn call(&mut self, it: &'a syn::ExprCall, site: &Site) -> Result<Value<'a>> {
        let function = match peeled(&it.func) {
            syn::Expr::Path(path)
                if path.path.get_ident().and_then(|it| self.frame.names.get(it)).is_none() =>
            {
                if let (Some(Variant::Err), 1) = (variant_named(&path.path), it.args.len()) {
                    let error = self.error_value(&it.args[0])?;
                    return self.wrapped(Variant::Err, error, site).map(Value::from);
                }

                if is_capitalised(&path.path.segments[path.path.segments.len() - 1].ident)
                    && variant_named(&path.path).is_none()
                    && let Some(variant) = self.data_variant(&path.path)?
                    && let types = self.held_by(variant)
                    && types.len() == it.args.len()
                {
                    let values = self.in_order(types.len(), |this, at| {
                        this.field_value(&it.args[at], &types[at])
                    })?;
                    return self.variant_value(variant, values, site).map(Value::from);
                }
                Value::Function(path, self.frame.context.clone(), site.clone())
            }
            function => match self.value(function)? {
                Value::Expr(source) | Value::Ref(source, _) => {
                    Expr { site: site.clone(), ..source }.into()
                }
                other => other,
            },
        };
        let arguments = self.values(None, &it.args)?;
        self.apply(&function, arguments)
    }

    pub fn call_path(
        &mut self,
        path: &'a syn::ExprPath,
        arguments: Vec<Value<'a>>,
        site: &Site,
    ) -> Result<Value<'a>> {
        let (context, names) = (self.frame.context.clone(), segments(&path.path));
        let last = &path.path.segments[names.len() - 1];
        let turbofish = self.arguments(angled(last), &context)?;
        let mut call = Call { turbofish, ..Call::new(&last.ident.to_string(), arguments, site) };
        if let Some(variant) = variant_named(&path.path) {
            let [value] = call.take()?;
            return self.wrapped(variant, value, site).map(Value::from);
        }
        if let [.., owner, _] = &names[..]
            && (path.qself.as_ref().is_some_and(|it| it.position > 0)
                || self.is_trait(&names[..names.len() - 1], &call))
        {
            call.via = Some(owner.clone());
            let owner = path.qself.as_ref().map(|it| self.local_type(&it.ty)).transpose()?;
            return self.trait_function(owner, call);
        }
        let resolved = context.resolve(&names, Space::Value);
        if !matches!(resolved, Resolved::Item(..))
            && is_capitalised(&last.ident)
            && super::path::named(&call.name).is_none()
        {
            return self.tuple_struct(&path.path, call.arguments, site).map(Value::from);
        }
        if let Some(owner) = self.qualifier(path)? {
            let generic = context.generic(&names[0]).filter(|_| path.qself.is_none());
            if generic.is_none() && path.qself.is_none() {
                self.assume_alias(&names[..names.len() - 1], &owner);
            }
            // One letter is a parameter of an `impl` that is not visible.
            let is_letter = || {
                names.len() == 2
                    && names[0].to_string().len() == 1
                    && matches!(context.resolve(&names[..1], Space::Type), Resolved::Outside(_))
            };
            let is_cast = generic.map_or_else(is_letter, |it| !it.has_from_bound);
            return self.associated_function(&owner, is_cast, call);
        }
        match resolved {
            Resolved::Item(whole @ Item::Fn(item), home) => {
                self.confirm_item(&names, whole, &home, &context);
                let callee = Callee { source: Source::function(item), context: home, domain: None };
                self.call_function(callee, call)
            }
            Resolved::Outside(full) => self.call_outside(&full, &self.reachable(&names), call),
            Resolved::Ambiguous => refuse!(
                site.span,
                "`{}` has several definitions; keep one, or call it by its full path",
                call.name
            ),
            Resolved::Item(..) => refuse!(
                site.span,
                "the analysis cannot see which function `{}` holds; call it by name",
                call.name
            ),
        }
    }

    /// Notes that `path` is taken for a number type, since a struct may have a `one` or a `from` too.
    fn assume_alias(&mut self, path: &[Ident], ty: &Type) {
        let context = &self.frame.context;
        let is_guess = matches!(ty, Type::Float(_) | Type::Int(_))
            && path[0] != "Self"
            && matches!(context.resolve(path, Space::Type), Resolved::Outside(full) if is_capitalised(&full[full.len() - 1]));
        if is_guess && !self.is_rehearsal && context.fetched.is_empty() {
            let name = self.output.sources.add_tokens(resolve::tokens(&self.reachable(path)));
            self.output.program.aliases.push((name, ty.clone()));
        }
    }

    /// Whether the path before a function's name is a trait rather than a type.
    fn is_trait(&self, path: &[Ident], call: &Call) -> bool {
        let (context, last) = (&self.frame.context, &path[path.len() - 1]);
        let Resolved::Outside(full) = context.resolve(path, Space::Type) else { return false };
        let is_type = context.generic(&path[0]).is_some()
            || path[0] == "Self"
            || self.types.outside.contains_key(&context.type_key(&resolve::tokens(&full)))
            || context.scope.impls.contains_key(&last.to_string());
        // `Name::sqrt(x)` is std's only if `Name` is known to be a type.
        let is_spelt_so = is_number_trait(last)
            || context.scope.traits.contains_key(&last.to_string())
            || is_capitalised(last) && Family::Number.receiver(&call.name).is_some();
        is_spelt_so && !is_type
    }

    /// `Trait::name(..)`, or `<Owner as Trait>::name(..)`.
    fn trait_function(&mut self, owner: Option<Type>, call: Call<'a>) -> Result<Value<'a>> {
        let has_receiver = !call.arguments.is_empty() && !call.name.starts_with("from");
        let receiver = call.arguments.first().and_then(Value::ty).filter(|_| has_receiver);
        let owner = owner.or(receiver).unwrap_or_else(|| self.open(&call.site, 1, Kind::Any));
        let owner = self.types.resolved(&owner);
        let call = match self.call_member(&owner, call)? {
            Ok(called) => return Ok(called),
            Err(call) => call,
        };
        match &call.via {
            Some(via) if is_number_trait(via) => {
                self.associated_function(&owner, via == "NumCast", call)
            }
            _ if self.is_rehearsal && matches!(owner, Type::Unknown(_)) => {
                Ok(build::int(0, &self.open(&call.site, 0, Kind::Any), &call.site).into())
            }
            _ => Err(self.invisible_member(&call.name, &owner, &call.site)),
        }
    }

    /// Calls what is `full` after imports, and `path` for the entry.
    fn call_outside(
        &mut self,
        full: &[Ident],
        path: &[Ident],
        mut call: Call<'a>,
    ) -> Result<Value<'a>> {
        let (context, site) = (self.frame.context.clone(), call.site.clone());
        if let Some(fetched) = context.scope.fetched.iter().find(|it| it.path == path) {
            let mut home = (*Context::new(&fetched.scope, &fetched.source.module)).clone();
            home.fetched = [&context.fetched[..], &[resolve::tokens(path)]].concat();
            let domain = Some(&fetched.options.domain[..]);
            let callee = Callee { source: fetched.source.clone(), context: Rc::new(home), domain };
            return self.call_function(callee, call);
        }
        let names = resolve::names(full);
        let names: Vec<_> = names.iter().map(String::as_str).collect();
        call.name = names[names.len() - 1].to_owned();
        call = match self.call_model_function(full, call)? {
            Ok(called) => return Ok(called),
            Err(call) => call,
        };
        match names[..] {
            [.., "catalogue", _] => self.kernel(call).map(Value::from),
            [.., "array", "from_fn"] => self.array_from_fn(call).map(Value::from),
            [.., "mem", "swap" | "replace"] => self.exchange(call).map(Value::from),
            [.., "mem", "take"] => {
                let ty = call.arguments.first().and_then(Value::ty).unwrap_or(Type::Never);
                call.arguments.push(self.default_value(&ty, &site)?.into());
                self.exchange(Call { name: "replace".to_owned(), ..call }).map(Value::from)
            }
            [.., "iter", "repeat" | "repeat_n" | "once"] => self.repeated(call),
            [.., "iter", "zip"] if call.arguments.is_empty() => self.method(call),
            [.., "iter", "zip"] => Items::zip.lower(self, call),
            // std's take no floats, so such a call is of another `cmp`.
            [.., "cmp", "min" | "max"]
                if !matches!(call.arguments.first().and_then(Value::ty), Some(Type::Float(_))) =>
            {
                self.method(call)
            }
            ["num_traits" | "num", .., "abs" | "signum" | "clamp"] => self.method(call),
            ["num_traits" | "num" | "nalgebra" | "na", .., "zero" | "one" | "cast" | "convert"] => {
                let owner = call
                    .turbofish
                    .last()
                    .cloned()
                    .unwrap_or_else(|| self.open(&site, 1, Kind::Any));
                let is_cast = call.name == "cast";
                if !call.arguments.is_empty() {
                    call.name = "from".to_owned();
                }
                self.associated_function(&owner, is_cast, call)
            }
            ["libm", _] => self.libm(call),
            ["rand", "rng" | "thread_rng"] => {
                Ok(super::opaque::opaque(&self.generator("ThreadRng"), &site).into())
            }
            ["rand", "random"] => {
                let ty = call.turbofish.pop().unwrap_or_else(|| self.open(&site, 0, Kind::Any));
                self.called_for(None, Vec::new(), &ty, &site)
            }
            ["std" | "core", "hint", "black_box"] | ["std" | "core", "convert", "identity"] => {
                call.take().map(|[value]| value)
            }
            ["drop"] => Ok(build::unit(&site).into()),
            ["std" | "core" | "alloc" | "libm" | "num_traits", _, ..] => refuse!(
                site.span,
                "the analysis does not know `{}`; use the methods of `f32` and `f64`, slices and iterators, or a loop",
                names.join("::")
            ),
            _ => self.unresolved_call(path, &site),
        }
    }

    /// What to do about a callee that is not visible: `alone`, unless the whole crate is.
    pub fn way_out(&self, alone: &'static str) -> &'static str {
        let declare = "call it from a function with `#[forward_stable(same_as = ..)]`";
        if self.frame.context.scope.is_crate { declare } else { alone }
    }

    fn unresolved_call(&mut self, path: &[Ident], site: &Site) -> Result<Value<'a>> {
        let Some(unresolved) =
            self.output.unresolved.as_mut().filter(|_| self.frame.context.fetched.is_empty())
        else {
            refuse!(
                site.span,
                "the analysis cannot see inside `{}`; {}",
                resolve::names(path).join("::"),
                self.way_out(
                    "put `#[forward_stable]` on it, or on a `mod` that holds both functions"
                )
            );
        };
        if !unresolved.iter().any(|it| segments(it) == path) {
            let segments = path.iter().cloned().map(syn::PathSegment::from).collect();
            unresolved.push(syn::Path { leading_colon: None, segments });
        }
        let ty = self.open(site, 0, Kind::Any);
        Ok(build::node(ExprKind::Call(FunctionId(0), Vec::new()), &ty, site).into())
    }

    /// Calls a function whose own generic parameters are not in its context yet.
    pub fn call_function(&mut self, mut callee: Callee<'a>, call: Call<'a>) -> Result<Value<'a>> {
        let (site, written) = (&call.site, callee.source.signature);
        let node = NodeKey::Site(site.span);
        callee.context =
            self.bind_generics(&written.generics, &call.turbofish, node, &callee.context);
        let is_elsewhere = callee.context.blocks.is_empty()
            && callee.context.scope.is_elsewhere(callee.source.attributes);
        let (name, span) = (callee.name(), site.span);
        let located = |error: Error| if is_elsewhere { error.inside(&name, span) } else { error };
        if self.is_inlined(&callee, &call)? {
            return self.inline_function(&callee, call).map_err(located);
        }
        let Signature { parameters, result } = self.signature(&callee)?;
        if parameters.len() != call.arguments.len() {
            refuse!(site.span, "`{}` takes {} arguments", callee.name(), parameters.len());
        }
        let (mut arguments, mut has_effects) = (Vec::new(), false);
        for (((passing, ty), mut argument), input) in
            parameters.iter().zip(call.arguments).zip(&written.inputs)
        {
            if is_converted(input) {
                let site = argument.site().clone();
                argument = self.converted(argument, ty, &site)?.into();
            }
            let mut argument = self.read_as(argument, ty)?;
            if *passing == Passing::Mutable {
                argument = self.pin(argument);
                self.write(&argument)?;
                has_effects = true;
            }
            arguments.push(argument);
        }
        for (argument, (passing, _)) in arguments.iter_mut().zip(&parameters) {
            // `p.scale(p.x)` reads `p.x` before `p` is lent.
            if has_effects && *passing == Passing::Value {
                *argument = self.keep(argument.clone());
            }
        }
        let id = match self.recursion(&callee, site)? {
            Some(own) => own,
            None if self.is_rehearsal => {
                self.rehearse(&callee).map(|()| FunctionId(0)).map_err(located)?
            }
            None => self.instantiate(&callee).map_err(located)?,
        };
        let called =
            build::node(ExprKind::Call(id, arguments), &self.types.resolved(&result), site);
        Ok(if has_effects || called.ty == Type::Never { self.perform(called) } else { called }
            .into())
    }

    fn kernel(&mut self, call: Call<'a>) -> Result<Expr> {
        let (name, site) = (&call.name, &call.site);
        let Some(&kernel) = Kernel::ALL.iter().find(|kernel| kernel.name() == name) else {
            let names: Vec<_> = Kernel::ALL.iter().map(|kernel| kernel.name()).collect();
            refuse!(
                site.span,
                "the catalogue has no `{name}`; {}",
                suggest::hint(name, &names, "it has")
            );
        };
        let ((ranks, result), float) = (kernel.ranks(), self.open(site, 0, Kind::Float));
        if ranks.len() != call.arguments.len() {
            refuse!(site.span, "`{name}` takes {} arguments", ranks.len());
        }
        let nested = |rank: usize, wrap: fn(Arc<Type>) -> Type| {
            (0..rank).fold(float.clone(), |ty, _| wrap(ty.into()))
        };
        let mut arguments = Vec::new();
        for (&rank, argument) in ranks.iter().zip(call.arguments) {
            arguments.push(self.read_as(argument, &nested(rank, Type::Slice))?);
        }
        Ok(build::node(
            ExprKind::Catalogue(kernel, arguments),
            &self.types.resolved(&nested(result, Type::Vec)),
            site,
        ))
    }

    fn array_from_fn(&mut self, mut call: Call<'a>) -> Result<Expr> {
        let [element] = call.take()?;
        let open =
            call.turbofish.get(1).cloned().unwrap_or_else(|| self.open(&call.site, 0, Kind::Any));
        let size = held(&open).map(|size| self.types.resolved_size(size));
        if let (Type::Unknown(_), false) | (Type::Opaque(_), _) = (open, self.is_rehearsal) {
            refuse!(
                call.site.span,
                "the length of this array is not clear; give its variable a type"
            );
        }
        let len = build::length_of(size.unwrap_or(crate::ir::program::Size::Known(0)), &call.site);
        self.tabulate(len, size, &call.site, |this, at| this.apply(&element, vec![at.into()]))
    }

    /// `mem::swap` and `mem::replace`.
    pub fn exchange(&mut self, mut call: Call<'a>) -> Result<Expr> {
        let [place, other] = call.take()?.map(Value::dereferenced);
        let old = self.read(place.clone())?;
        let old = self.declare(None, old, false);
        self.assign(place, other.clone())?;
        if call.name == "replace" {
            return Ok(old);
        }
        self.assign(other, old.into())?;
        Ok(build::unit(&call.site))
    }
}
