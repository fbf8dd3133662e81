//! Reads the part of the crate that the annotated item needs.
//!
//! Every file that is read is a module of the crate, so an edit to it has rustc expand the item anew.

mod files;
mod needed;
mod outline;

pub use outline::Kind;

use crate::configuration::Configuration;
use crate::items::{self, Target};
use files::Module;
use needed::Needed;
use outline::Piece;
use quote::ToTokens;
use stable_analysis::markers::{self, OWN};
use stable_analysis::{Annotation, Crate, Scope, Source, Yield, is_shallow, lower, yields};
use syn::visit_mut::{self, VisitMut};
use syn::{Attribute, Item};

/// The name of the module that stands for a crate's root in what a callee hands over.
pub const ROOT: &str = "__crate";

/// Where the annotated item stands in its crate.
pub struct Position(&'static Module, Vec<&'static Piece>);

/// The crate around the annotated item.
pub struct Reading(Crate);

/// Marks what is written inside the annotated item, and numbers its functions.
pub fn mark_own(item: &mut Item) {
    struct Marker(usize);
    impl Marker {
        fn mark(&mut self, attributes: &mut Vec<Attribute>) {
            attributes.push(markers::with_text(OWN, &self.0.to_string()));
            self.0 += 1;
        }
    }
    impl VisitMut for Marker {
        fn visit_item_mut(&mut self, item: &mut Item) {
            match item {
                Item::Fn(syn::ItemFn { attrs, .. })
                | Item::Struct(syn::ItemStruct { attrs, .. })
                | Item::Enum(syn::ItemEnum { attrs, .. }) => self.mark(attrs),
                Item::Impl(_) | Item::Mod(_) => visit_mut::visit_item_mut(self, item),
                _ => {}
            }
        }

        fn visit_impl_item_fn_mut(&mut self, method: &mut syn::ImplItemFn) {
            self.mark(&mut method.attrs);
        }
    }
    Marker(0).visit_item_mut(item);
}

impl Position {
    /// That of `item`, if the crate's files can be found and it is written in a module of theirs.
    pub fn of(item: &Item) -> Option<Self> {
        let span = match item {
            Item::Fn(function) => function.sig.ident.span(),
            Item::Impl(block) => block.impl_token.span,
            Item::Mod(module) => module.ident.span(),
            Item::Struct(item) => item.ident.span(),
            _ => return None,
        };
        let root = Module::root()?;
        root.locate(span).filter(|path| !path.is_empty()).map(|path| Self(root, path))
    }

    /// What kind of item holds it.
    pub fn block(&self) -> Kind {
        self.1.iter().nth_back(1).map_or(Kind::Module, |piece| piece.kind)
    }

    /// Reads what `item` needs. It is of no use while `configuration` has open questions.
    pub fn read(&self, item: &Item, configuration: &Configuration) -> Option<Reading> {
        let own = Some(item.to_token_stream()).filter(|own| is_shallow(own.clone()))?;
        let read = |needed: &Needed| {
            let file = syn::parse2(needed.tokens(self.0, &own)?).ok()?;
            Some(Reading(Crate::of_excerpt(file, configuration)))
        };
        let near = Needed::of(self.0, &self.1, false);
        let reading = read(&near)?;
        // Nothing names the module of an extension trait or of an exported macro.
        if near.is_partial && !configuration.is_open() && !reading.suffices(item) {
            return read(&Needed::of(self.0, &self.1, true));
        }
        Some(reading)
    }
}

impl Reading {
    /// What its functions can see.
    pub fn scope(&self) -> Scope<'_> {
        Scope::of(&self.0)
    }

    /// Its functions.
    pub fn functions(&self) -> Vec<stable_analysis::Function<'_>> {
        self.0.functions()
    }

    /// `target` as it stands in `scope`, with its macros expanded.
    pub fn source<'a>(scope: &Scope<'a>, target: &Target) -> Option<Source<'a>> {
        let number = markers::text(target.source.attributes, OWN)?;
        scope
            .functions()
            .iter()
            .find(|it| markers::text(it.attributes, OWN).as_ref() == Some(&number))
            .cloned()
    }

    fn suffices(&self, item: &Item) -> bool {
        let scope = self.scope();
        items::functions(item).iter().all(|target| {
            match (target.options(), Self::source(&scope, target)) {
                (Some(Ok(options)), Some(source)) => {
                    yields(&scope, &source) == Yield::Nothing
                        || lower(&scope, &source, &options).is_ok()
                }
                _ => true,
            }
        })
    }

    /// Whether a function of this name has no attribute, and so hands over no source.
    pub fn has_plain(&self, name: &syn::Ident) -> bool {
        let is_plain = |it: &stable_analysis::Function| {
            it.source.owner.is_none()
                && matches!(it.annotation, Annotation::None | Annotation::Skip)
        };
        self.0.functions().iter().any(|it| it.source.signature.ident == *name && is_plain(it))
    }

    /// The crate as a callee hands it over, and whether anything is left out. Types from elsewhere
    /// are, since a caller knows them under names of its own.
    pub fn offered(&self) -> (Item, bool) {
        fn keep(items: &mut Vec<Item>, is_cut: &mut bool) {
            let is_own = |attributes: &[Attribute]| markers::text(attributes, OWN).is_some();
            let count = items.len();
            items.retain_mut(|item| match item {
                Item::Struct(syn::ItemStruct { attrs, .. })
                | Item::Enum(syn::ItemEnum { attrs, .. }) => is_own(attrs),
                Item::Impl(block) => block
                    .items
                    .iter()
                    .any(|it| matches!(it, syn::ImplItem::Fn(it) if is_own(&it.attrs))),
                Item::Mod(syn::ItemMod { content: Some((_, items)), .. }) => {
                    keep(items, is_cut);
                    true
                }
                _ => true,
            });
            *is_cut |= items.len() < count;
        }
        let (mut items, mut is_cut, root) =
            (self.0.items().to_vec(), false, quote::format_ident!("{ROOT}"));
        keep(&mut items, &mut is_cut);
        let content = Some((Default::default(), items));
        (Item::Mod(syn::ItemMod { content, ..syn::parse_quote!(mod #root {}) }), is_cut)
    }
}
