//! The crate's own traits: the types that have what they provide, and their meaning for a generic float.

use super::infer::{DOUBLE, SINGLE};
use super::member::is_forwarder;
use super::written::{angled, passing};
use crate::front::lower::body::function::Callee;
use crate::front::lower::body::path::exact_float;
use crate::front::lower::library::{method::Call, table::Family};
use crate::front::lower::{Lowerer, NodeKey, Result, Source, Value, build};
use crate::front::names::resolve::{Argument, Context};
use crate::front::names::scope::{Member, trait_name};
use crate::ir::program::{Expr, ExprKind, FloatType, Type};
use crate::ir::site::Site;
use crate::math::format::Format;
use crate::math::op::Comparison;
use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use std::rc::Rc;
use syn::ImplItem;

pub const GENERIC: Type = Type::Float(FloatType::Generic);

/// Whether `single` and `double` differ just in that one has `f32` wherever the other has `f64`.
fn are_alike(single: TokenStream, double: TokenStream) -> bool {
    let (single, double): (Vec<_>, Vec<_>) =
        (single.into_iter().collect(), double.into_iter().collect());
    single.len() == double.len()
        && single.into_iter().zip(double).all(|pair| match pair {
            (TokenTree::Group(a), TokenTree::Group(b)) => {
                a.delimiter() == b.delimiter() && are_alike(a.stream(), b.stream())
            }
            (a, b) => match (&*a.to_string(), &*b.to_string()) {
                ("f32", "f64") => true,
                (a, b) => a == b && !b.contains("f64") && b != "consts",
            },
        })
}

impl<'a> Lowerer<'a> {
    /// Whether `owner` implements the trait that provides `member`, whose context is `home`.
    pub fn is_provided_to(
        &mut self,
        member: &'a Member<'a>,
        owner: &Type,
        home: &Rc<Context<'a>>,
        node: NodeKey<'a>,
    ) -> bool {
        let Some(name) = trait_name(member.owner).map(ToString::to_string) else { return false };
        let owner = match self.types.shallow(owner) {
            GENERIC => DOUBLE,
            other => other,
        };
        let (parameters, blocks) =
            (&home.generics[..home.generics.len() - 1], home.scope.traits.get(&name));
        // The trait's arguments in an `impl` for `owner`.
        let arguments = |this: &mut Self, (module, block): &'a (Vec<String>, &'a syn::ItemImpl)| {
            let inside = Context { owner: Some(block), ..home.at(module) };
            let inside = this.bind_generics(&block.generics, &[], node, &inside);
            let ty = this.ty(passing(&block.self_ty).1, &inside).ok()?;
            let is_read = !block.items.iter().any(|item| matches!(item, ImplItem::Macro(_)));
            (is_read && this.types.unify(&ty, &owner)).then_some(())?;
            this.arguments(angled(block.trait_.as_ref()?.0.segments.last()?), &inside).ok()
        };
        let fitting: Vec<_> = blocks
            .into_iter()
            .flatten()
            .filter(|it| self.trial(|this| arguments(this, it)).is_some())
            .collect();
        if let [only] = fitting[..]
            && owner != DOUBLE
        {
            for (parameter, argument) in
                parameters.iter().zip(arguments(self, only).unwrap_or_default())
            {
                self.types.unify(&parameter.ty, &argument);
            }
        }
        !fitting.is_empty()
    }

    /// The members of this name that a trait has for `f32` and for `f64`, if Rust would take that
    /// trait's for the generic float. One of the two may be left to the trait.
    fn per_format(
        &self,
        name: &str,
        via: Option<&proc_macro2::Ident>,
    ) -> Option<[Option<&'a Member<'a>>; 2]> {
        let context = &self.frame.context;
        let is_bound = |name: &str| {
            context.generics.iter().any(|it| it.bounds.iter().any(|bound| bound == name))
        };
        let is_std = Family::Number.receiver(name).is_some() || name.starts_with("from");
        let members = context.scope.members.get(name).into_iter().flatten();
        let is_unique = members.filter(|it| it.owner_name.as_deref() == Some("f64")).count() == 1;
        let pair = ["f32", "f64"].map(|float| {
            context.scope.members.get(name)?.iter().find(|member| {
                member.owner_name.as_deref() == Some(float)
                    && trait_name(member.owner).is_some_and(|of| match via {
                        Some(via) => via == of,
                        None => is_bound(&of.to_string()) || !is_std && is_unique,
                    } && context.scope.supertraits.contains_key(&of.to_string()))
            })
        });
        pair.iter().any(Option::is_some).then_some(pair)
    }

    /// Calls a function that a trait defines for each format, on the generic float.
    pub fn call_per_format(
        &mut self,
        mut call: Call<'a>,
    ) -> Result<std::result::Result<Value<'a>, Call<'a>>> {
        let Some(pair) = self.per_format(&call.name, call.via.as_ref()) else {
            return Ok(Err(call));
        };
        let methods = pair.map(|member| match member?.item {
            ImplItem::Fn(method) => Some((member?, method)),
            _ => None,
        });
        let Some((member, method)) = methods[1].or(methods[0]) else { return Ok(Err(call)) };
        let (site, via) = (call.site.clone(), trait_name(member.owner).cloned());
        if let [Some((_, single)), Some(_)] = methods {
            let code = |it: &syn::ImplItemFn| {
                [it.sig.to_token_stream(), it.block.to_token_stream()].into_iter().collect()
            };
            let is_std = Family::Number.receiver(&call.name).is_some();
            if is_std && is_forwarder(single) && is_forwarder(method) {
                return Ok(Err(call));
            }
            if are_alike(code(single), code(method)) {
                let generics = vec![Argument::plain("f64", GENERIC)];
                let context = Context {
                    owner: Some(member.owner),
                    generics,
                    ..self.frame.context.at(&member.module)
                };
                let callee = Callee {
                    source: Source::method(member.owner, method),
                    context: Rc::new(context),
                    domain: None,
                };
                return self.call_function(callee, call).map(Ok);
            }
        }
        // Whether the trait writes `Self` there, which each `impl` may spell out.
        let scope = self.frame.context.scope;
        let declared = scope
            .required
            .get(&(via.to_token_stream().to_string(), call.name.clone()))
            .copied()
            .unwrap_or(&method.sig);
        let is_own = |ty: &dyn ToTokens| {
            ["Self", "& Self", "self", "& self"].contains(&&*ty.to_token_stream().to_string())
        };
        let mut arguments = Vec::new();
        for (argument, input) in
            std::mem::take(&mut call.arguments).into_iter().zip(&declared.inputs)
        {
            let is_own =
                if let syn::FnArg::Typed(it) = input { is_own(&it.ty) } else { is_own(input) };
            let argument =
                if is_own { self.read_as(argument, &GENERIC)? } else { self.read(argument)? };
            arguments.push((self.keep(argument), is_own));
        }
        let gives_own = matches!(&declared.output, syn::ReturnType::Type(_, ty) if is_own(ty));
        let [single, double] = [SINGLE, DOUBLE].map(|float| {
            self.enclosed(|this| {
                let converted = |(argument, is_own): &(Expr, bool)| match is_own {
                    true => this.convert(argument.clone(), &float, &site).map(Value::from),
                    false => Ok(argument.clone().into()),
                };
                let arguments = arguments.iter().map(converted).collect::<Result<_>>()?;
                let call = Call { via: via.clone(), ..Call::new(&call.name, arguments, &site) };
                let result = this
                    .call_member(&float, call)?
                    .map_err(|it| this.invisible_member(&it.name, &float, &site))?;
                let result = this.read(result)?;
                if gives_own { this.convert(result, &GENERIC, &site) } else { Ok(result) }
            })
        });
        let (single, double) = (single?, double?);
        self.expect(&single.ty, &double.ty, site.span)?;
        let [flag, one] = [0.0, 1.0].map(|double| exact_float(1.0, double, &GENERIC, &site));
        Ok(Ok(build::select(
            build::compare(Comparison::Eq, flag, one, &site),
            single,
            double,
            &site,
        )
        .into()))
    }

    /// A constant of the generic float that a trait defines for each format, if both are worked out.
    pub fn constant_per_format(
        &mut self,
        name: &str,
        via: Option<&proc_macro2::Ident>,
        site: &Site,
    ) -> Result<Option<Expr>> {
        if self.per_format(name, via).is_none() {
            return Ok(None);
        }
        let mut values = Vec::new();
        for (float, format) in [(SINGLE, Format::F32), (DOUBLE, Format::F64)] {
            let Some((ty, value, home)) = self.member_constant(&float, name, via, site)? else {
                return Ok(None);
            };
            let value = self.visible_constant(Some(ty), value, &home, None, site);
            values.push(match value {
                Ok(Expr { ty, .. }) if ty != float => return Ok(None),
                Ok(Expr { kind: ExprKind::Float(literal), .. }) => literal.constant(format).rounded,
                Ok(_) if self.is_rehearsal => 0.0,
                _ => return Ok(None),
            });
        }
        Ok(Some(exact_float(values[0], values[1], &GENERIC, site)))
    }
}
