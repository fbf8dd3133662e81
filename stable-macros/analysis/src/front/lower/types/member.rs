//! The items of visible `impl` blocks: methods, operators, constants and types.

use super::infer::{DOUBLE, Kind, Origin, SINGLE};
use super::written::{passing, primitive};
use crate::front::load::is_provided;
use crate::front::lower::body::function::{Callee, is_converted, passing_of};
use crate::front::lower::body::inline::takes_any;
use crate::front::lower::library::method::Call;
use crate::front::lower::{Blame, Error, Lowerer, NodeKey, Result, Source, Value, text};
use crate::front::names::resolve::Context;
use crate::front::names::scope::{Member, last_name, trait_name};
use crate::ir::program::{Expr, Passing, Type};
use crate::ir::site::Site;
use proc_macro2::Ident;
use quote::quote;
use std::rc::Rc;
use syn::{FnArg, ImplItem, PathSegment};

/// The type, the value and the context of an associated constant.
type Constant<'a> = (&'a syn::Type, &'a syn::Expr, Rc<Context<'a>>);

/// Whether a method only hands its arguments to the method of its own name.
pub fn is_forwarder(method: &syn::ImplItemFn) -> bool {
    let name = &method.sig.ident;
    let is_variable = |argument: &syn::Expr| match argument {
        syn::Expr::Unary(it) => matches!(it.op, syn::UnOp::Deref(_)),
        other => matches!(other, syn::Expr::Path(_)),
    };
    match &method.block.stmts[..] {
        [syn::Stmt::Expr(syn::Expr::MethodCall(it), None)] => {
            it.method == *name
                && is_variable(text::peeled(&it.receiver))
                && it.args.iter().all(is_variable)
        }
        [syn::Stmt::Expr(syn::Expr::Call(it), None)] => {
            let path = text::spaced(&it.func);
            path.ends_with(&format!("::{name}"))
                && !path.contains("libm")
                && it.args.iter().all(is_variable)
        }
        _ => false,
    }
}

impl<'a> Lowerer<'a> {
    /// The members of this name whose `impl` may be for `owner`, by its name alone.
    fn candidates(&self, name: &str, owner: &Type, context: &Context<'a>) -> Vec<&'a Member<'a>> {
        let scope = context.scope;
        let Some(members) = scope.members.get(name) else { return Vec::new() };
        let owner = self.types.shallow(owner);
        let written = match &owner {
            Type::Record(id) => self.types.records.get(*id).name.to_string(),
            Type::Array(..) | Type::Slice(_) | Type::Tuple(_) => String::new(),
            Type::Vec(_) => "Vec".to_owned(),
            _ => self
                .type_tokens(&owner)
                .into_iter()
                .last()
                .map(|it| it.to_string())
                .unwrap_or_default(),
        };
        let is_open_number =
            matches!(owner, Type::Unknown(id) if self.types.variables[id].kind != Kind::Any);
        let is_for_owner = |member: &&Member| match &member.owner_name {
            None => !matches!(owner, Type::Unknown(_)) || is_open_number,
            Some(name) if *name == written => true,
            Some(name) if matches!(owner, Type::Unknown(_)) => {
                is_open_number && primitive(name).is_some()
            }
            Some(name) => scope.aliases.contains(name) || self.is_model_name(name, &owner),
        };
        members
            .iter()
            .filter(is_for_owner)
            .filter(|it| !scope.is_hidden(it, &context.module))
            .collect()
    }

    /// The context of `member`, if its `impl` is for `owner`.
    fn enter_impl(
        &mut self,
        member: &'a Member<'a>,
        owner: &Type,
        node: NodeKey<'a>,
        from: &Context<'a>,
    ) -> Option<Rc<Context<'a>>> {
        let home = Context { owner: Some(member.owner), ..from.at(&member.module) };
        let home = self.bind_generics(&member.owner.generics, &[], node, &home);
        let ty = self.ty(passing(&member.owner.self_ty).1, &home).ok()?;
        (self.types.unify(&ty, owner)
            && (!is_provided(member.owner) || self.is_provided_to(member, owner, &home, node)))
        .then_some(home)
    }

    /// The member that fits best, by `fit`; `None` if none fits.
    fn best_member(
        &mut self,
        (name, owner, site): (&str, &Type, &Site),
        from: &Context<'a>,
        fit: impl Fn(&mut Self, &'a Member<'a>, &Rc<Context<'a>>) -> Option<usize>,
    ) -> Result<Option<(&'a Member<'a>, Rc<Context<'a>>)>> {
        let (node, mut fitting) = (NodeKey::Site(site.span), Vec::new());
        for member in self.candidates(name, owner, from) {
            // Bounds are not checked, but a blanket `impl` cannot apply beside a specific one.
            let (is_inherent, is_specific) =
                (member.owner.trait_.is_none(), member.owner_name.is_some());
            let score = self.trial(|this| {
                let home = this.enter_impl(member, owner, node, from)?;
                fit(this, member, &home)
            });
            fitting.extend(score.map(|score| {
                ((is_inherent, is_specific, !is_provided(member.owner), score), member)
            }));
        }
        fitting.sort_by_key(|(score, _)| std::cmp::Reverse(*score));
        // What an `impl` defines beats what its own trait provides, but not what another does.
        let is_tie = |(a, first): &(_, &Member), (b, second): &(_, &Member)| {
            let [a, b]: [(bool, bool, bool, usize); 2] = [*a, *b];
            a == b
                || !a.0 && !b.2 && a.3 == b.3 && trait_name(first.owner) != trait_name(second.owner)
        };
        match fitting[..] {
            [ref best, ref others @ ..]
                if !self.is_rehearsal && others.iter().any(|it| is_tie(best, it)) =>
            {
                refuse!(
                    site.span,
                    "several definitions of `{name}` fit here, and the analysis cannot tell which one Rust takes"
                )
            }
            [(_, member), ref others @ ..]
                if !self.is_rehearsal
                    && others.iter().any(|it| self.may_lose(member, it.1, owner)) =>
            {
                refuse!(
                    site.span,
                    "`{name}` is both the type's own and a trait's, and the analysis cannot tell which one \
                 Rust takes here; write `Trait::{name}`, or rename one"
                )
            }
            [(_, member), ..] => {
                Ok(self.enter_impl(member, owner, node, from).map(|home| (member, home)))
            }
            [] => Ok(None),
        }
    }

    /// Whether Rust may take a trait's `other` before the inherent `member` of `owner`: in generic
    /// code, or where they take `self` in different ways. It is no matter if one calls the other.
    fn may_lose(&mut self, member: &Member, other: &Member, owner: &Type) -> bool {
        let (context, owner) = (self.frame.context.clone(), self.types.resolved(owner));
        let is_generic = context.generics.iter().any(|it| self.types.resolved(&it.ty) == owner);
        let receiver = |method: &syn::ImplItemFn| method.sig.inputs.first().map(passing_of);
        member.owner.trait_.is_none()
            && other.owner.trait_.is_some()
            && match (member.item, other.item) {
                (ImplItem::Fn(own), ImplItem::Fn(other)) => {
                    !is_forwarder(own)
                        && !is_forwarder(other)
                        && (is_generic || receiver(own) != receiver(other))
                }
                _ => is_generic,
            }
    }

    /// Refuses a method of a generic float that a visible trait gives a meaning of its own.
    pub fn check_not_redefined(&self, call: &Call) -> Result<()> {
        let context = &self.frame.context;
        let is_own = |member: &Member| {
            matches!(member.owner_name.as_deref(), Some("f32" | "f64"))
                && matches!(member.item, ImplItem::Fn(it) if !is_forwarder(it))
        };
        let is_bound = |member: &&Member| {
            let name = trait_name(member.owner).map(Ident::to_string).unwrap_or_default();
            context.generics.iter().any(|it| it.bounds.contains(&name)) || !context.scope.is_crate
        };
        if !context.generics.is_empty()
            && context
                .scope
                .members
                .get(&call.name)
                .is_some_and(|it| it.iter().filter(is_bound).any(is_own))
        {
            refuse!(
                call.site.span,
                "a trait here defines its own `{}` for floats, which the analysis cannot follow in \
                 generic code; use `num_traits::Float`, or one float type",
                call.name
            );
        }
        Ok(())
    }

    pub fn has_member(&mut self, name: &str, owner: &Type) -> bool {
        let context = self.frame.context.clone();
        let candidates = self.candidates(name, owner, &context);
        candidates.into_iter().any(|member| {
            self.trial(|this| {
                this.enter_impl(member, owner, NodeKey::of(member), &context).is_some()
            })
        })
    }

    /// Calls a visible function of `owner`, or hands the call back.
    pub fn call_member(
        &mut self,
        owner: &Type,
        call: Call<'a>,
    ) -> Result<std::result::Result<Value<'a>, Call<'a>>> {
        let call = match self.model_member(owner, call)? {
            Ok(called) => return Ok(Ok(called)),
            Err(call) => call,
        };
        let call = match self.types.shallow(owner) {
            super::traits::GENERIC => match self.call_per_format(call)? {
                Ok(called) => return Ok(Ok(called)),
                Err(call) => call,
            },
            _ => call,
        };
        let callee = |member: &'a Member<'a>, context: Rc<Context<'a>>| match member.item {
            ImplItem::Fn(item) => {
                Some(Callee { source: Source::method(member.owner, item), context, domain: None })
            }
            _ => None,
        };
        let fit = |this: &mut Self, member: &'a Member<'a>, home: &Rc<Context<'a>>| {
            let is_named = call.via.is_none() || call.via.as_ref() == trait_name(member.owner);
            this.fit(callee(member, home.clone()).filter(|_| is_named)?, &call)
        };
        let context = self.frame.context.clone();
        let best = self.best_member((&call.name, owner, &call.site), &context, fit)?;
        match best.and_then(|(member, home)| callee(member, home)) {
            Some(callee) => self.call_function(callee, call).map(Ok),
            None => Ok(Err(call)),
        }
    }

    /// How many arguments are references just where the callee takes them, if their types fit.
    fn fit(&mut self, mut callee: Callee<'a>, call: &Call<'a>) -> Option<usize> {
        let (written, node) = (callee.source.signature, NodeKey::Site(call.site.span));
        callee.context =
            self.bind_generics(&written.generics, &call.turbofish, node, &callee.context);
        let Ok(signature) = self.signature(&callee) else {
            // Calling it gives the reason.
            return Some(0);
        };
        (signature.parameters.len() == call.arguments.len()).then_some(())?;
        let mut score = 1;
        for (((passing, ty), argument), input) in
            signature.parameters.iter().zip(&call.arguments).zip(&written.inputs)
        {
            argument
                .ty()
                .is_none_or(|found| {
                    is_converted(input)
                        || takes_any(input, &callee.source)
                        || self.types.unify(&found, ty)
                })
                .then_some(())?;
            let is_self = match input {
                FnArg::Receiver(_) => true,
                FnArg::Typed(it) => last_name(&it.ty).is_some_and(|name| name == "Self"),
            };
            let of_impl = callee
                .source
                .owner
                .is_some_and(|it| super::written::passing(&it.self_ty).0 != Passing::Value);
            let is_reference = *passing != Passing::Value || is_self && of_impl;
            score += usize::from(is_reference == matches!(argument, Value::Ref(..)));
        }
        Some(score)
    }

    /// An operator on a struct.
    pub fn overloaded(
        &mut self,
        name: &str,
        arguments: Vec<Value<'a>>,
        site: &Site,
    ) -> Result<Expr> {
        self.operator_call(name, arguments, site).and_then(|value| self.read(value))
    }

    /// The same, of which the result may be a reference.
    pub fn operator_call(
        &mut self,
        name: &str,
        arguments: Vec<Value<'a>>,
        site: &Site,
    ) -> Result<Value<'a>> {
        let owner = self.read(arguments[0].clone())?.ty;
        // An inherent method of the same name is no operator.
        let capitalised = |word: &str| word[..1].to_uppercase() + &word[1..];
        let via = match name.strip_prefix("bit") {
            _ if name == "eq" => "PartialEq".to_owned(),
            Some(rest) => format!("bit_{rest}").split('_').map(capitalised).collect(),
            None => name.split('_').map(capitalised).collect(),
        };
        let call = Call {
            via: Some(Ident::new(&via, self.output.sources[site.span])),
            ..Call::new(name, arguments, site)
        };
        self.call_member(&owner, call)?.map_err(|_| self.invisible_member(name, &owner, site))
    }

    pub fn invisible_member(&mut self, name: &str, owner: &Type, site: &Site) -> Error {
        if let Some(error) = self.unmodelled(name, owner, site) {
            return error;
        }
        let described = self.describe(owner);
        let is_std = ["`std::", "`core::", "`Box<", "`Rc<", "`Arc<", "`Cow<"]
            .iter()
            .any(|start| described.starts_with(start));
        let instead = match owner {
            Type::Int(_) => "use `as`, or an operator",
            _ if is_std => "pass a number or a slice instead",
            Type::Unknown(id) if !matches!(self.types.variables[*id].origin, Origin::Named(..)) => {
                "give the value a type in a `let`, or put the attribute on a `mod` that holds its definition"
            }
            _ => self.way_out(
                "put the attribute on an `impl` block or a `mod` that holds both functions",
            ),
        };
        let message = format!("the analysis cannot see `{name}` of {described}; {instead}");
        Blame::error(site.span, message)
    }

    pub fn member_constant(
        &mut self,
        owner: &Type,
        name: &str,
        via: Option<&Ident>,
        site: &Site,
    ) -> Result<Option<Constant<'a>>> {
        let is_named =
            |member: &Member| (via.is_none() || via == trait_name(member.owner)).then_some(0);
        let context = self.frame.context.clone();
        Ok(
            match self
                .best_member((name, owner, site), &context, |_, member, _| is_named(member))?
            {
                Some((Member { item: ImplItem::Const(it), .. }, home)) => {
                    Some((&it.ty, &it.expr, home))
                }
                _ => None,
            },
        )
    }

    /// `base::Name`, where `path` ends with the name.
    pub fn associated_type(
        &mut self,
        base: &Type,
        path: &[&'a PathSegment],
        context: &Rc<Context<'a>>,
    ) -> Result<Type> {
        let last = path[path.len() - 1];
        let own =
            context.owner.filter(|_| path[0].ident == "Self").into_iter().flat_map(|it| &it.items);
        for item in own {
            match item {
                ImplItem::Type(it) if it.ident == last.ident => return self.ty(&it.ty, context),
                _ => {}
            }
        }
        for member in self.candidates(&last.ident.to_string(), base, context) {
            if let ImplItem::Type(it) = member.item
                && self.trial(|this| {
                    this.enter_impl(member, base, NodeKey::of(last), context).is_some()
                })
                && let Some(home) = self.enter_impl(member, base, NodeKey::of(last), context)
            {
                return self.ty(&it.ty, &home);
            }
        }
        match self.types.shallow(base) {
            // That of std's operators.
            number @ (Type::Float(_) | Type::Int(_)) if last.ident == "Output" => {
                return Ok(number);
            }
            super::traits::GENERIC
                if !self.candidates(&last.ident.to_string(), &DOUBLE, context).is_empty() =>
            {
                match (
                    self.associated_type(&SINGLE, path, context)?,
                    self.associated_type(&DOUBLE, path, context)?,
                ) {
                    (SINGLE, DOUBLE) => return Ok(super::traits::GENERIC),
                    (single, double) if single == double => return Ok(double),
                    _ => {}
                }
            }
            Type::Unknown(id)
                if last.ident == "Output"
                    && self.is_rehearsal
                    && matches!(self.types.variables[id].origin, Origin::Local) =>
            {
                return Ok(self.types.local(Kind::Any));
            }
            _ => {}
        }
        if path.len() != 2 {
            refuse!(
                last.ident.span(),
                "the analysis cannot see the type `{}`; write it out",
                text::spaced(last)
            );
        }
        Ok(self.outside_type(quote!(#(#path)::*), context))
    }
}
