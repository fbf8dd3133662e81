//! Lists a crate's functions.

use super::cfg::{Configuration, Excluded};
use super::options::Options;
use super::source::Source;
use super::{DEPENDENCY, annotation, is_provided};
use quote::ToTokens;
use syn::{Attribute, ImplItem, Item, Signature, TraitItem, Type, ext::IdentExt};

/// A function with a body.
pub struct Function<'a> {
    /// Its path from the crate's root.
    pub name: String,
    /// Its syntax.
    pub source: Source<'a>,
    /// What its own attribute and those around it say.
    pub annotation: Annotation,
}

/// What `#[forward_stable]` says of an item.
#[derive(Clone, Default)]
pub enum Annotation {
    /// Neither it nor an item around it has the attribute.
    #[default]
    None,
    /// It is to be left alone.
    Skip,
    /// It is held to these options.
    Stated(Box<Options>),
    /// An attribute has a mistake.
    Wrong(syn::Error),
}

impl Annotation {
    /// The annotation of an item with these attributes, inside one that has `self`. `item` is what
    /// it holds, or else it is a function with a `signature`.
    fn inner(
        &self,
        attributes: &[Attribute],
        item: Option<&Item>,
        signature: Option<&Signature>,
    ) -> Self {
        let own = annotation::arguments(attributes);
        let outer = match (self, &own) {
            (Self::Skip | Self::Wrong(_), _) | (Self::None, None) => return self.clone(),
            (_, Some(own)) if annotation::is_skip(own) => return Self::Skip,
            (Self::Stated(outer), _) => outer,
            (Self::None, _) => &Options::default(),
        };
        let stated = annotation::inherit(outer, own.unwrap_or_default(), signature);
        let checked = stated.and_then(|options| match item {
            Some(item) => {
                annotation::check_conditions_apply(item, outer, &options).map(|()| options)
            }
            None => Ok(options),
        });
        checked.map_or_else(Self::Wrong, |options| Self::Stated(Box::new(options)))
    }
}

/// A function that `cfg` leaves out.
pub struct NotCompiled {
    /// Its path from the crate's root.
    pub name: String,
    /// The condition that is false.
    pub condition: String,
    module: Vec<String>,
    /// Its `impl` block, without the items.
    owner: Option<syn::ItemImpl>,
    signature: Signature,
    body: syn::Block,
}

impl NotCompiled {
    /// Its syntax, with an empty body.
    pub fn source(&self) -> Source<'_> {
        let Self { module, owner, signature, body, .. } = self;
        Source { module: module.clone(), owner: owner.as_ref(), attributes: &[], signature, body }
    }
}

/// The functions of a file from which all that is not compiled has been removed.
pub fn compiled(file: &syn::File, is_excerpt: bool) -> Vec<Function<'_>> {
    list(file, None, is_excerpt).into_iter().map(|(function, _)| function).collect()
}

/// The functions of `file` that are neither compiled nor test code.
pub fn not_compiled(file: &syn::File, configuration: Configuration) -> Vec<NotCompiled> {
    let all = list(file, Some(configuration), false).into_iter();
    all.filter_map(|(Function { name, source, .. }, condition)| {
        let header = |block: &syn::ItemImpl| syn::ItemImpl {
            generics: block.generics.clone(),
            trait_: block.trait_.clone(),
            self_ty: block.self_ty.clone(),
            ..syn::parse_quote!(impl T {})
        };
        Some(NotCompiled {
            name,
            condition: condition?,
            module: source.module,
            owner: source.owner.map(header),
            signature: source.signature.clone(),
            body: syn::parse_quote!({}),
        })
    })
    .collect()
}

/// Each function with the condition that keeps it from being compiled.
type Listed<'a> = Vec<(Function<'a>, Option<String>)>;

fn list<'a>(
    file: &'a syn::File,
    configuration: Option<Configuration>,
    is_excerpt: bool,
) -> Listed<'a> {
    let mut lister = Lister { is_excerpt, configuration, found: Vec::new() };
    if let Some(context) = lister.enter(&Context::default(), &file.attrs, None) {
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
    annotation: Annotation,
    disabled_by: Option<String>,
}

struct Lister<'a, 'b> {
    /// Whether a block may lack the functions that its conditions are about.
    is_excerpt: bool,
    configuration: Option<Configuration<'b>>,
    found: Listed<'a>,
}

impl<'a> Lister<'a, '_> {
    /// The context inside an item with these attributes; `None` for test code.
    fn enter(
        &self,
        outside: &Context<'a>,
        attributes: &[Attribute],
        item: Option<&Item>,
    ) -> Option<Context<'a>> {
        let mut inside = outside.clone();
        match self.configuration.and_then(|it| it.excludes(attributes)) {
            Some(Excluded::Test) => return None,
            Some(Excluded::Condition(text)) => drop(inside.disabled_by.get_or_insert(text)),
            None => {}
        }
        if item.is_some() {
            inside.annotation =
                outside.annotation.inner(attributes, item.filter(|_| !self.is_excerpt), None);
        }
        Some(inside)
    }

    fn items(&mut self, items: &'a [Item], context: &Context<'a>) {
        for whole in items {
            match whole {
                Item::Fn(item) => self.function(&item.attrs, &item.sig, &item.block, context),
                Item::Mod(item) if !item.ident.to_string().starts_with(DEPENDENCY) => {
                    let Some(mut inside) = self.enter(context, &item.attrs, Some(whole)) else {
                        continue;
                    };
                    inside.module.push(item.ident.unraw().to_string());
                    self.items(item.content.as_ref().map_or(&[], |(_, items)| items), &inside);
                }
                Item::Impl(item) => {
                    let Some(mut inside) = self.enter(context, &item.attrs, Some(whole)) else {
                        continue;
                    };
                    let provider = item.trait_.as_ref().filter(|_| is_provided(item));
                    let provider = provider.map(|(path, _)| path.segments[0].ident.to_string());
                    inside.parent = provider.or_else(|| Some(type_name(&item.self_ty)));
                    inside.owner = Some(item);
                    for member in &item.items {
                        if let ImplItem::Fn(method) = member {
                            self.function(&method.attrs, &method.sig, &method.block, &inside);
                        }
                    }
                }
                Item::Trait(item) => {
                    let Some(mut inside) = self.enter(context, &item.attrs, Some(whole)) else {
                        continue;
                    };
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
        signature: &'a Signature,
        body: &'a syn::Block,
        outside: &Context<'a>,
    ) {
        if let Some(inside) = self.enter(outside, attributes, None) {
            let Context { module, owner, parent, annotation, disabled_by } = inside;
            let annotation = annotation.inner(attributes, None, Some(signature));
            let own = signature.ident.unraw().to_string();
            let path: Vec<_> = module.iter().cloned().chain(parent).chain([own]).collect();
            let source = Source { module, owner, attributes, signature, body };
            self.found.push((Function { name: path.join("::"), source, annotation }, disabled_by));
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
