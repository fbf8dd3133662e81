//! Asks rustc which way each `cfg` inside the item goes.
//!
//! A macro gets its item with the inner `cfg`s undecided, but with its own `cfg_attr`s applied. So
//! the attribute is put back on the item, followed by a `cfg_attr` for each open condition.

use crate::manifest;
use proc_macro2::{TokenStream, TokenTree};
use quote::quote;
use stable_analysis::{Options, conditional};
use syn::{Attribute, Item};

/// The marker `__cfg(true, condition)` or `__cfg(false, condition)` carries an answer.
const ANSWER: &str = "__cfg";

/// The conditions that rustc has decided so far.
pub struct Configuration {
    /// Their markers.
    markers: TokenStream,
    answers: Vec<(String, bool)>,
}

/// A text that is the same however the tokens were spaced.
fn key(condition: &TokenStream) -> String {
    condition.to_string().split_whitespace().collect()
}

fn conditions(attributes: &[Attribute]) -> impl Iterator<Item = &TokenStream> {
    let lists = attributes.iter().filter_map(|attribute| attribute.meta.require_list().ok());
    lists.filter(|list| list.path.is_ident("cfg")).map(|list| &list.tokens)
}

/// The answer in the brackets of an attribute, if that is a marker.
fn answer(brackets: &TokenTree) -> Option<(String, bool)> {
    let TokenTree::Group(brackets) = brackets else { return None };
    let list: syn::MetaList = syn::parse2(brackets.stream()).ok()?;
    list.path.is_ident(ANSWER).then_some(())?;
    let mut tokens = list.tokens.into_iter();
    let holds = tokens.next()?.to_string() == "true";
    Some((key(&tokens.skip(1).collect()), holds))
}

impl Configuration {
    /// Takes the answers off the front of an item, and gives the item as the user wrote it.
    pub fn split(tokens: TokenStream) -> (Self, TokenStream) {
        let trees: Vec<_> = tokens.clone().into_iter().collect();
        let answers: Vec<_> = trees.chunks_exact(2).map_while(|pair| answer(&pair[1])).collect();
        let (markers, rest) = trees.split_at(2 * answers.len());
        let rest = if answers.is_empty() { tokens } else { rest.iter().cloned().collect() };
        (Self { markers: markers.iter().cloned().collect(), answers }, rest)
    }

    fn holds(&self, condition: &TokenStream) -> Option<bool> {
        let key = key(condition);
        self.answers.iter().find(|(known, _)| *known == key).map(|&(_, holds)| holds)
    }

    /// Whether a node with these attributes is not known to be compiled.
    pub fn excludes(&self, attributes: &[Attribute]) -> bool {
        conditions(attributes).any(|condition| self.holds(condition) != Some(true))
    }

    /// Removes from `item` all that is not known to be compiled. If some of it is undecided, this
    /// gives the attributes that ask. Like rustc, it reads no condition under one that is false.
    pub fn apply(&self, item: &mut Item, arguments: &TokenStream) -> Option<TokenStream> {
        let mut open: Vec<TokenStream> = Vec::new();
        conditional::remove(item, &mut |attributes| {
            let first = conditions(attributes).find(|it| self.holds(it) != Some(true));
            let is_new = |condition: &&TokenStream| {
                self.holds(condition).is_none() && !open.iter().any(|it| key(it) == key(condition))
            };
            open.extend(first.filter(is_new).cloned());
            first.is_some()
        });
        open.first()?;
        let root = manifest::crate_path(&Options::parse(arguments.clone()).unwrap_or_default());
        let (markers, marker) = (&self.markers, quote::format_ident!("{ANSWER}"));
        Some(quote! {
            #[#root::forward_stable(#arguments)] #markers
            #(
                #[cfg_attr(all(#open), #marker(true, #open))]
                #[cfg_attr(not(all(#open)), #marker(false, #open))]
            )*
        })
    }
}
