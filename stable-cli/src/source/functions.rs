//! Lists a crate's float functions.

use super::{
    Place,
    cfg::{Configuration, Excluded},
    floats::FloatNames,
    syntax::Sources,
};
use proc_macro2::TokenStream;
use quote::ToTokens;
use stable_analysis::front::load::annotation;
use stable_analysis::front::lower::Source;
use syn::{Attribute, ImplItem, Item, TraitItem, Type, ext::IdentExt};

/// A function that is annotated or computes floats.
pub struct Function<'a> {
    /// Its path from the crate's root.
    pub name: String,
    /// Its name's token.
    pub place: Place,
    /// Its syntax.
    pub source: Source<'a>,
    /// The arguments of each `#[forward_stable]` on the items around it, outermost first.
    pub annotations: Vec<TokenStream>,
    /// The `cfg` condition that keeps it from being compiled.
    pub disabled_by: Option<String>,
}

/// The float functions of `file` that are not test code, in order.
pub fn list<'a>(
    file: &'a syn::File,
    sources: &Sources,
    configuration: &Configuration,
) -> Vec<Function<'a>> {
    let mut lister =
        Lister { floats: FloatNames::of(file), sources, configuration, found: Vec::new() };
    if let Some(context) = lister.enter(&Context::default(), &file.attrs) {
        lister.items(&file.items, &context);
    }
    lister.found
}

/// What an item inherits from those around it.
#[derive(Clone, Default)]
struct Context<'a> {
    module: Vec<String>,
    owner: Option<&'a syn::ItemImpl>,
    /// The name of the type or trait that it belongs to.
    parent: Option<String>,
    annotations: Vec<TokenStream>,
    disabled_by: Option<String>,
}

struct Lister<'a, 'b> {
    floats: FloatNames,
    sources: &'b Sources,
    configuration: &'b Configuration,
    found: Vec<Function<'a>>,
}

impl<'a> Lister<'a, '_> {
    /// The context inside an item with these attributes; `None` for test code.
    fn enter(&self, outside: &Context<'a>, attributes: &'a [Attribute]) -> Option<Context<'a>> {
        let mut inside = outside.clone();
        match self.configuration.excludes(attributes) {
            Some(Excluded::Test) => return None,
            Some(Excluded::Condition(text)) => drop(inside.disabled_by.get_or_insert(text)),
            None => {}
        }
        inside.annotations.extend(annotation::arguments(attributes));
        Some(inside)
    }

    fn items(&mut self, items: &'a [Item], context: &Context<'a>) {
        for item in items {
            match item {
                Item::Fn(item) => self.function(&item.attrs, &item.sig, &item.block, context),
                Item::Mod(item) => {
                    let Some(mut inside) = self.enter(context, &item.attrs) else { continue };
                    inside.module.push(item.ident.unraw().to_string());
                    self.items(item.content.as_ref().map_or(&[], |(_, items)| items), &inside);
                }
                Item::Impl(item) => {
                    let Some(mut inside) = self.enter(context, &item.attrs) else { continue };
                    (inside.owner, inside.parent) = (Some(item), Some(type_name(&item.self_ty)));
                    for member in &item.items {
                        if let ImplItem::Fn(method) = member {
                            self.function(&method.attrs, &method.sig, &method.block, &inside);
                        }
                    }
                }
                Item::Trait(item) => {
                    let Some(mut inside) = self.enter(context, &item.attrs) else { continue };
                    inside.parent = Some(item.ident.to_string());
                    for member in &item.items {
                        if let TraitItem::Fn(method) = member
                            && let Some(body) = &method.default
                        {
                            self.function(&method.attrs, &method.sig, body, &inside);
                        }
                    }
                }
                _ => {}
            }
        }
    }

    fn function(
        &mut self,
        attributes: &'a [Attribute],
        signature: &'a syn::Signature,
        body: &'a syn::Block,
        outside: &Context<'a>,
    ) {
        let is_annotated = attributes.iter().any(annotation::is_attribute);
        if (is_annotated || self.floats.are_produced(signature, outside.owner))
            && let Some(place) = self.sources.place(signature.ident.span())
            && let Some(inside) = self.enter(outside, attributes)
        {
            let Context { module, owner, parent, disabled_by, .. } = inside;
            let annotations = outside.annotations.clone();
            let own = signature.ident.unraw().to_string();
            let path: Vec<_> = module.iter().cloned().chain(parent).chain([own]).collect();
            let source = Source { module, owner, attributes, signature, body };
            self.found.push(Function {
                name: path.join("::"),
                place,
                source,
                annotations,
                disabled_by,
            });
        }
    }
}

/// A type without its module, references and generic arguments.
fn type_name(ty: &Type) -> String {
    match ty {
        Type::Reference(reference) => type_name(&reference.elem),
        Type::Path(ty) if let Some(last) = ty.path.segments.last() => last.ident.to_string(),
        _ => ty.to_token_stream().to_string().replace(" ;", ";"),
    }
}
