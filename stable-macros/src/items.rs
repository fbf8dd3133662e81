//! The functions inside an annotated item.

use crate::companion::mentions;
use crate::reading::ROOT;
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use stable_analysis::{Options, Scope, Source, annotation};
use syn::visit::Visit;
use syn::{Attribute, ImplItem, Item, Meta, Visibility};

/// Marks a function that has no attribute of its own, only that of its `impl` or module.
pub const IMPLICIT: &str = "__implicit";

/// Marks a lone function that is known to stand in an `impl` block or a trait.
pub const METHOD: &str = "__method";

/// A function inside the annotated item, or that item itself.
pub struct Target<'a> {
    /// Its syntax.
    pub source: Source<'a>,
    /// Its visibility.
    pub visibility: &'a Visibility,
    /// Whether it stands in an `impl` block, visible or not.
    pub is_method: bool,
}

/// Every function of `item`, in order.
pub fn functions(item: &Item) -> Vec<Target<'_>> {
    fn collect<'a>(item: &'a Item, module: Option<&[String]>, all: &mut Vec<Target<'a>>) {
        let mut add = |source: Source<'a>, visibility, is_method| {
            let source = Source { module: module.unwrap_or_default().to_vec(), ..source };
            all.push(Target { source, visibility, is_method });
        };
        match item {
            Item::Fn(function) => {
                let names_self = || {
                    mentions(function.sig.to_token_stream(), "Self") || uses_self(&function.block)
                };
                let is_method = module.is_none()
                    && (function.sig.receiver().is_some()
                        || is_marked(&function.attrs, METHOD)
                        || names_self());
                add(Source::function(function), &function.vis, is_method);
            }
            Item::Impl(block) => {
                for item in &block.items {
                    if let ImplItem::Fn(method) = item {
                        add(Source::method(block, method), &method.vis, true);
                    }
                }
            }
            Item::Mod(syn::ItemMod { ident, content: Some((_, items)), .. }) => {
                let path =
                    module.map_or(Vec::new(), |outer| [outer, &[ident.to_string()]].concat());
                items.iter().for_each(|item| collect(item, Some(&path), all));
            }
            _ => {}
        }
    }
    let mut all = Vec::new();
    collect(item, None, &mut all);
    all
}

/// Whether a body names the `Self` of an `impl` around it.
fn uses_self(body: &syn::Block) -> bool {
    struct Search(bool);
    impl Visit<'_> for Search {
        fn visit_item(&mut self, _: &Item) {}

        fn visit_path(&mut self, path: &syn::Path) {
            self.0 |= path.segments.first().is_some_and(|first| first.ident == "Self");
        }
    }
    let mut search = Search(false);
    search.visit_block(body);
    search.0
}

/// What the functions of `item` can see.
pub fn scope(item: &Item) -> Scope<'_> {
    let mut scope = Scope::default();
    match item {
        Item::Mod(syn::ItemMod { ident, content: Some((_, items)), .. }) => {
            (scope.is_crate, scope.is_excerpt) = (ident == ROOT, ident == ROOT);
            scope.add_items(&[], items);
        }
        Item::Impl(block) => scope.add_impl(block),
        Item::Fn(_) if functions(item)[0].is_method => {}
        _ => scope.add_items(&[], std::slice::from_ref(item)),
    }
    scope
}

/// Whether `attributes` include the marker of this name.
pub fn is_marked(attributes: &[Attribute], marker: &str) -> bool {
    attributes.iter().any(|attribute| attribute.path().is_ident(marker))
}

/// A marker that only this macro ever sees.
pub fn marker(name: &str) -> Attribute {
    let name = quote::format_ident!("{name}");
    syn::parse_quote!(#[#name])
}

impl Target<'_> {
    /// Its options; `None` if it is to be left alone.
    pub fn options(&self) -> Option<syn::Result<Options>> {
        annotation::arguments(self.source.attributes).map(Options::parse)
    }

    /// Whether it is a method whose `impl` block is not visible, so that what it gains stands there.
    pub fn is_open(&self) -> bool {
        self.is_method && self.source.owner.is_none()
    }

    /// Whether a parameter has an `impl` type, so that only a call can name the function.
    pub fn has_impl_parameter(&self) -> bool {
        mentions(self.source.signature.inputs.to_token_stream(), "impl")
    }

    /// Its own attributes of this name, after those of its `impl` block.
    fn attributes(&self, name: &'static str) -> impl Iterator<Item = &syn::MetaList> {
        let outer = self.source.owner.into_iter().flat_map(|block| &block.attrs);
        outer.chain(self.source.attributes).filter_map(move |attribute| match &attribute.meta {
            Meta::List(list) if list.path.is_ident(name) => Some(list),
            _ => None,
        })
    }

    /// Attributes that allow the lints that it allows or expects, for copies of its signature.
    pub fn allowed_lints(&self) -> TokenStream {
        let lints =
            self.attributes("allow").chain(self.attributes("expect")).map(|list| &list.tokens);
        quote!(#(#[allow(#lints)])*)
    }

    /// `#[doc(hidden)]`, if it has that.
    pub fn hidden(&self) -> Option<TokenStream> {
        let mut docs = self.attributes("doc");
        docs.any(|list| mentions(list.tokens.clone(), "hidden")).then(|| quote!(#[doc(hidden)]))
    }
}
