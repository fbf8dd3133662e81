//! The part of an annotated item that one function needs, as tokens and as text.

use super::ENTRY;
use crate::items::{self, Target, marker};
use proc_macro2::{Delimiter, Group, Ident, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use std::collections::BTreeSet;
use syn::{ImplItem, Item};

/// `item` with `target` marked, and without the functions that it cannot reach.
pub fn excerpt(item: &Item, target: &Target) -> TokenStream {
    let entry = marker(ENTRY);
    if let Item::Fn(function) = item {
        // A function that is resumed has the mark already.
        let entry = (!items::is_marked(&function.attrs, ENTRY)).then_some(entry);
        return quote!(#entry #function);
    }
    let functions = items::functions(item);
    let is_entry = |body: &syn::Block| std::ptr::eq(body, target.source.body);
    let mut names = BTreeSet::new();
    gather(copy(item, &|_, _| None), &mut names);
    // An operator calls a trait's method without naming it.
    let is_operator =
        |target: &Target| target.source.owner.is_some_and(|block| block.trait_.is_some());
    let (mut pending, mut kept): (Vec<_>, Vec<_>) = (functions.iter().collect(), Vec::new());
    while let Some(position) = pending.iter().position(|other| {
        let source = &other.source;
        is_entry(source.body)
            || is_operator(other)
            || names.contains(&source.signature.ident.to_string())
    }) {
        let source = &pending.swap_remove(position).source;
        let (attributes, body) = (source.attributes, source.body);
        gather(quote!(#(#attributes)* #body), &mut names);
        kept.push(body);
    }
    copy(item, &|body, function| {
        let entry = (is_entry(body) && !items::is_marked(target.source.attributes, ENTRY))
            .then_some(&entry);
        kept.iter().any(|kept| std::ptr::eq(*kept, body)).then(|| quote!(#entry #function))
    })
}

fn gather(tokens: TokenStream, names: &mut BTreeSet<String>) {
    for token in tokens {
        match token {
            TokenTree::Ident(name) => drop(names.insert(name.to_string())),
            TokenTree::Group(group) => gather(group.stream(), names),
            _ => {}
        }
    }
}

/// The items that lowering reads, with what `function` makes of each function and its body.
fn copy(
    item: &Item,
    function: &dyn Fn(&syn::Block, &dyn ToTokens) -> Option<TokenStream>,
) -> TokenStream {
    match item {
        Item::Fn(item) => function(&item.block, item).unwrap_or_default(),
        Item::Impl(block) => {
            let items = block.items.iter().map(|item| match item {
                ImplItem::Fn(method) => function(&method.block, method),
                item => Some(item.to_token_stream()),
            });
            let (attributes, ty) = (
                block
                    .attrs
                    .iter()
                    .filter(|attribute| matches!(attribute.style, syn::AttrStyle::Outer)),
                &block.self_ty,
            );
            let (generics, clause) = (&block.generics, &block.generics.where_clause);
            let implemented = block.trait_.iter().map(|(path, _)| path);
            let impl_token = block.impl_token;
            quote!(#(#attributes)* #impl_token #generics #(#implemented for)* #ty #clause { #(#items)* })
        }
        Item::Mod(syn::ItemMod { vis, ident, content: Some((_, items)), .. }) => {
            let items = items.iter().map(|item| copy(item, function));
            quote!(#vis mod #ident { #(#items)* })
        }
        Item::ForeignMod(_) | Item::Verbatim(_) => TokenStream::new(),
        item => item.to_token_stream(),
    }
}

/// Source that parses to the same program, without documentation.
pub fn text(tokens: TokenStream) -> String {
    portable(tokens).to_string()
}

/// Spells out what only a token stream can hold: `$crate`, and the unseen brackets that keep a
/// `macro_rules!` argument together.
fn portable(tokens: TokenStream) -> TokenStream {
    let mut output: Vec<TokenTree> = Vec::new();
    for token in tokens {
        match token {
            TokenTree::Group(group) if is_documentation(output.last(), &group) => {
                drop(output.pop())
            }
            TokenTree::Group(group) => {
                let inner = portable(group.stream());
                let is_compound = || {
                    let expression = syn::parse2::<syn::Expr>(inner.clone());
                    expression.is_ok_and(|expr| {
                        !matches!(
                            expr,
                            syn::Expr::Path(_)
                                | syn::Expr::Lit(_)
                                | syn::Expr::Block(_)
                                | syn::Expr::Assign(_)
                                | syn::Expr::Call(_)
                        )
                    })
                };
                match group.delimiter() {
                    Delimiter::None if is_compound() => {
                        output.push(Group::new(Delimiter::Parenthesis, inner).into())
                    }
                    Delimiter::None => output.extend(inner),
                    delimiter => output.push(Group::new(delimiter, inner).into()),
                }
            }
            TokenTree::Ident(name) if name == "$crate" => {
                output.push(Ident::new("crate", name.span()).into())
            }
            token => output.push(token),
        }
    }
    output.into_iter().collect()
}

fn is_documentation(previous: Option<&TokenTree>, group: &Group) -> bool {
    matches!(previous, Some(TokenTree::Punct(pound)) if pound.as_char() == '#')
        && matches!(group.stream().into_iter().next(), Some(TokenTree::Ident(name)) if name == "doc")
}
