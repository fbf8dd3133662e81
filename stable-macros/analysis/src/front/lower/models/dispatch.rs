//! Finds the method of a model that a call means: the first whose parameters fit.

use crate::front::lower::library::method::Call;
use crate::front::lower::types::infer::{Kind, held};
use crate::front::lower::types::written::passing;
use crate::front::lower::{Callee, Lowerer, NodeKey, Result, Source, Value, text};
use crate::front::names::models::Method;
use crate::front::names::resolve::Context;
use crate::ir::program::{Expr, Passing, Size, Type};
use crate::ir::site::Site;
use std::rc::Rc;
use syn::{FnArg, GenericParam, ImplItem, ImplItemFn, Item, ItemImpl, ReturnType};

/// What is known of a call besides its arguments.
#[derive(Clone, Copy, Default)]
pub struct Hints<'t> {
    /// The type before the `::`.
    pub owner: Option<&'t Type>,
    /// The type of its result.
    pub result: Option<&'t Type>,
    /// Whether it may be a method that only the model has.
    pub is_internal: bool,
}

fn is_impl(ty: &syn::Type) -> bool {
    matches!(ty, syn::Type::ImplTrait(_))
}

fn has_attribute(method: &ImplItemFn, name: &str) -> bool {
    method.attrs.iter().any(|attribute| attribute.path().is_ident(name))
}

fn only_method(block: &ItemImpl) -> &ImplItemFn {
    let [ImplItem::Fn(method)] = &block.items[..] else { unreachable!("it is parsed alone") };
    method
}

/// Whether it takes or gives what only the caller's own body can hold: a closure, an iterator, a place.
fn is_inlined(method: &ImplItemFn) -> bool {
    has_attribute(method, "inline")
        || method
            .sig
            .inputs
            .iter()
            .any(|input| matches!(input, FnArg::Typed(it) if is_impl(&it.ty)))
        || matches!(&method.sig.output, ReturnType::Type(_, ty) if is_impl(ty) || passing(ty).0 != Passing::Value)
}

impl<'a> Lowerer<'a> {
    /// Calls a method of the model of the owner or of an argument, or hands the call back.
    pub fn call_model(
        &mut self,
        hints: Hints,
        mut call: Call<'a>,
    ) -> Result<std::result::Result<Value<'a>, Call<'a>>> {
        let types: Vec<_> = call.arguments.iter().filter_map(Value::ty).collect();
        let is_internal = hints.is_internal || self.frame.context.model.is_some();
        for ty in hints.owner.map_or(&types[..], std::slice::from_ref) {
            let (Some(model), Type::Record(id)) = (self.model_of(ty), self.types.shallow(ty))
            else {
                continue;
            };
            let (loaded, owner) =
                (self.models.loaded[&model].clone(), self.types.records.get(id).name.clone());
            let methods = loaded.methods.get(&*call.name).into_iter().flatten();
            for method in
                methods.filter(|it| *it.owner() == *owner && (is_internal || it.is_public()))
            {
                let block = self.parsed_method(method, &call.site, false)?;
                let fits =
                    |this: &mut Self| this.model_callee(block, &loaded.context, hints, &call, None);
                if self.trial(fits).is_none() {
                    continue;
                }
                self.trust(stable_runtime::Assumption::Model, &call.site);
                let is_inlined = is_inlined(only_method(block));
                let block = self.parsed_method(method, &call.site, is_inlined)?;
                let node = Some(NodeKey::Site(call.site.span));
                let Some(callee) = self.model_callee(block, &loaded.context, hints, &call, node)
                else {
                    continue;
                };
                let called = if is_inlined {
                    self.inline_model(&callee, call)
                } else {
                    self.call_function(callee, call)
                };
                return called.map(Ok);
            }
        }
        // As Rust would, look through a `Unit`: in the arguments, and failing that in the receiver.
        let count = if call.name == "deref" { 0 } else { call.arguments.len() };
        for at in (0..count).rev() {
            let inner = Call::new("deref", vec![call.arguments[at].clone()], &call.site);
            if let Ok(inner) = self.call_model(Hints::default(), inner)? {
                let outer = std::mem::replace(&mut call.arguments[at], inner);
                call = match self.call_model(hints, call)? {
                    Ok(called) => return Ok(Ok(called)),
                    Err(call) => call,
                };
                call.arguments[at] = outer;
            }
        }
        Ok(Err(call))
    }

    /// `method` in its `impl` block. Each call that inlines it has a copy, with types of its own.
    fn parsed_method(
        &mut self,
        method: &Method,
        site: &Site,
        is_copy: bool,
    ) -> Result<&'a ItemImpl> {
        let key = (std::ptr::from_ref(method.text), is_copy.then_some(site.span));
        if !self.models.parsed.contains_key(&key) {
            let text = format!("{}{}}}", method.header, method.text);
            if let [Item::Impl(block)] = self.model_items(&text, self.output.sources[site.span])? {
                self.models.parsed.insert(key, block);
            }
        }
        Ok(self.models.parsed[&key])
    }

    /// The method of `block` at the types of `call`, if they fit. With `node`, what the rehearsal
    /// learns of its generic parameters is kept.
    fn model_callee(
        &mut self,
        block: &'a ItemImpl,
        model: &Context<'a>,
        hints: Hints,
        call: &Call<'a>,
        node: Option<NodeKey<'a>>,
    ) -> Option<Callee<'a>> {
        let method = only_method(block);
        (method.sig.inputs.len() == call.arguments.len()).then_some(())?;
        let mut context = Rc::new(Context { owner: Some(block), ..model.clone() });
        for (generics, given) in
            [(&block.generics, &[][..]), (&method.sig.generics, &call.turbofish)]
        {
            let mut given = given.to_vec();
            if node.is_none() {
                given.resize_with(generics.params.len(), || self.types.local(Kind::Any));
            }
            context =
                self.bind_generics(generics, &given, node.unwrap_or(NodeKey::of(block)), &context);
            for parameter in &generics.params {
                if let GenericParam::Type(it) = parameter
                    && !it.bounds.is_empty()
                {
                    self.types.narrow(&context.generic(&it.ident)?.ty, Kind::Float).then_some(())?;
                }
            }
        }
        let mut written = vec![(&*block.self_ty, hints.owner.cloned())];
        for (input, argument) in method.sig.inputs.iter().zip(&call.arguments) {
            let ty = if let FnArg::Typed(it) = input { passing(&it.ty).1 } else { &block.self_ty };
            if !is_impl(ty) {
                written.push((ty, Some(argument.ty()?)));
            }
        }
        if let ReturnType::Type(_, ty) = &method.sig.output {
            written.push((ty, hints.result.cloned()));
        }
        for (ty, found) in written {
            if let Some(found) = found {
                let wanted = self.ty(ty, &context).ok()?;
                self.types.unify(&found, &wanted).then_some(())?;
            }
        }
        let size = |at: usize| held(&self.types.shallow(&context.generics.get(at)?.ty));
        let is_wide = matches!((size(1), size(2)), (Some(Size::Known(rows)), Some(Size::Known(columns))) if rows < columns);
        let callee = Callee { source: Source::method(block, method), context, domain: None };
        (!(is_wide && has_attribute(method, "tall"))).then_some(callee)
    }

    /// Walks the body of `callee` here, as that of a closure.
    fn inline_model(&mut self, callee: &Callee<'a>, call: Call<'a>) -> Result<Value<'a>> {
        let Source { signature, body, .. } = callee.source;
        let value = self.scoped(|this| {
            (this.frame.context, this.frame.names.latest) = (callee.context.clone(), None);
            for (input, argument) in signature.inputs.iter().zip(call.arguments) {
                let is_mutable =
                    crate::front::lower::body::function::passing_of(input) == Passing::Mutable;
                match input {
                    FnArg::Typed(it) => this.bind(&it.pat, argument)?,
                    FnArg::Receiver(it) => {
                        let place = this.read(argument)?;
                        let place = Value::Ref(this.pin(place), is_mutable);
                        this.frame.names.bind(&syn::Ident::new("self", it.self_token.span), place);
                    }
                }
            }
            // A reference is its place, which the caller may write to.
            let value = match &body.stmts[..] {
                [syn::Stmt::Expr(only, None)]
                    if let syn::Expr::Reference(it) = text::peeled(only) =>
                {
                    this.value(&it.expr)?.dereferenced()
                }
                _ => this.block(body)?,
            };
            if let (ReturnType::Type(_, ty), Some(found)) = (&signature.output, value.ty()) {
                let wanted = this.local_type(ty)?;
                this.expect(&found, &wanted, call.site.span)?;
            }
            Ok(value)
        })?;
        Ok(match value {
            Value::Expr(expr) => {
                Expr { ty: self.types.resolved(&expr.ty), site: call.site, ..expr }.into()
            }
            other => other,
        })
    }
}
