//! Other crates' types, through their models. `docs/internals/models.md` has the rules.

mod dispatch;
mod forms;

use crate::front::lower::library::method::Call;
use crate::front::lower::syntax::Parsed;
use crate::front::lower::{Blame, Callee, Error, Lowerer, NodeKey, Result, Source, Value};
use crate::front::names::models::{self, Method};
use crate::front::names::resolve::{self, Context, Resolved, Space};
use crate::front::names::scope::Namespace;
use crate::ir::program::{Model, Size, Type};
use crate::ir::site::{Site, SpanId};
use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;
use std::{collections::HashMap, rc::Rc};
use syn::Item;

/// The length that makes an array of a model a `Vec`.
pub const DYNAMIC: Size = Size::Known(usize::MAX);

/// The models that have been named so far.
#[derive(Default)]
pub struct Models<'a> {
    loaded: HashMap<Model, Rc<Loaded<'a>>>,
    /// The methods that have been parsed: once for all calls, or for the call that inlines one.
    parsed: HashMap<(*const str, Option<SpanId>), &'a syn::ItemImpl>,
}

struct Loaded<'a> {
    context: Rc<Context<'a>>,
    methods: HashMap<&'static str, Vec<Method>>,
    /// The path of the real crate, as the user reaches it.
    root: TokenStream,
}

impl<'a> Lowerer<'a> {
    /// Parses part of a model. Its tokens stand at `span`, which is the user's.
    fn model_items(&mut self, text: &str, span: Span) -> Result<&'a [Item]> {
        let items = syn::LitStr::new(text, span).parse::<syn::File>()?.items;
        Ok(&self.syntax.keep(Parsed { items, ..Parsed::default() }).items)
    }

    /// The item of a model that the outside path `full` names, and its context.
    fn model_item(
        &mut self,
        full: &[Ident],
        space: Space,
    ) -> Result<Option<(&'a Item, Rc<Context<'a>>)>> {
        let Some((last, path)) = full.split_last() else { return Ok(None) };
        let Some((model, root)) = models::exporter(path, &last.to_string()) else {
            return Ok(None);
        };
        if !self.models.loaded.contains_key(&model) {
            let ((methods, items), mut names) = (models::contents(model), Namespace::default());
            names.extend(self.model_items(&items, last.span())?);
            let context = Rc::new(self.frame.context.of_model(model, names));
            let root = resolve::tokens(&full[..root]);
            self.models.loaded.insert(model, Rc::new(Loaded { context, methods, root }));
        }
        Ok(match self.models.loaded[&model].context.resolve(std::slice::from_ref(last), space) {
            Resolved::Item(item, home) => Some((item, home)),
            _ => None,
        })
    }

    /// The type at the outside path `full`, which ends in `last`, if a model has it.
    pub fn model_type(
        &mut self,
        full: &[Ident],
        last: &'a syn::PathSegment,
        context: &Rc<Context<'a>>,
    ) -> Result<Option<Type>> {
        let Some((item, home)) = self.model_item(full, Space::Type)? else { return Ok(None) };
        let (Item::Type(syn::ItemType { generics, .. })
        | Item::Struct(syn::ItemStruct { generics, .. })) = item
        else {
            return Ok(None);
        };
        let arguments = self.arguments(super::types::written::angled(last), context)?;
        let home = self.bind_generics(generics, &arguments, NodeKey::of(last), &home);
        let ty = match item {
            Item::Type(alias) => self.ty(&alias.ty, &home)?,
            Item::Struct(_) => self.defined_record(item, home, resolve::tokens(full))?,
            _ => return Ok(None),
        };
        if let (Type::Record(id), true) = (&ty, arguments.len() == generics.params.len()) {
            let arguments: Vec<_> = arguments.iter().map(|it| self.type_tokens(it)).collect();
            let arguments = (!arguments.is_empty()).then(|| quote!(<#(#arguments),*>));
            self.types.records.spell(*id, quote!(#(#full)::* #arguments));
        }
        Ok(Some(ty))
    }

    /// Calls the free function at the outside path `full`, or hands the call back.
    pub fn call_model_function(
        &mut self,
        full: &[Ident],
        mut call: Call<'a>,
    ) -> Result<std::result::Result<Value<'a>, Call<'a>>> {
        if self.frame.context.model.is_some() && call.name == "tabulate" {
            let ([len, element], site) = (call.take()?, &call.site);
            let size = call.turbofish.first().and_then(super::types::infer::held);
            let size = size.map(|it| self.types.resolved_size(it)).filter(|it| *it != DYNAMIC);
            let len = self.read_as(len, &Type::USIZE)?;
            let len = size.map_or(len, |size| super::build::length_of(size, site));
            let element = |this: &mut Self, at: crate::ir::program::Expr| {
                this.apply(&element, vec![at.into()])
            };
            return self.tabulate(len, size, site, element).map(Into::into).map(Ok);
        }
        let Some((Item::Fn(item), context)) = self.model_item(full, Space::Value)? else {
            return Ok(Err(call));
        };
        let callee = Callee { source: Source::function(item), context, domain: None };
        self.call_function(callee, call).map(Ok)
    }

    /// The model that `ty` is a struct of.
    pub fn model_of(&self, ty: &Type) -> Option<Model> {
        let Type::Record(id) = self.types.shallow(ty) else { return None };
        self.types.records.get(id).model
    }

    /// Whether the model of `ty` has a type of this name, so that a user's `impl` may be for it.
    pub fn is_model_name(&self, name: &str, ty: &Type) -> bool {
        let names = |model| &self.models.loaded[&model].context.blocks[0].names;
        self.model_of(ty).is_some_and(|model| names(model).contains_key(name))
    }

    /// The path by which generated code names the real crate's type of the same name as a struct.
    pub fn real_root(&self, model: Model) -> TokenStream {
        self.models.loaded[&model].root.clone()
    }

    /// The error for a member `name` that the model of `owner` lacks, if it has a model.
    pub fn unmodelled(&mut self, name: &str, owner: &Type, site: &Site) -> Option<Error> {
        let (model, owner) = (self.model_of(owner)?, self.describe(owner));
        let has_others = self.models.loaded[&model].methods.contains_key(name);
        let usage = if has_others { " with these arguments" } else { "" };
        Some(site.span.error(format!(
            "the model of `{}` has no `{name}` for {owner}{usage}; use the methods that \
             `docs/reference/crates.md` of `forward-stable` lists, or move the call to a function \
             with `#[forward_stable(same_as = ..)]`",
            model.name()
        )))
    }
}
