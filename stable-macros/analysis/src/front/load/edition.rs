//! Puts source of the 2015 edition into the terms of later ones.

use proc_macro2::{Delimiter, Group, Ident, TokenStream, TokenTree};
use quote::quote;
use syn::visit_mut::{self, VisitMut};
use syn::{Item, UseTree};

fn is_mark(tree: Option<&TokenTree>, mark: char) -> bool {
    matches!(tree, Some(TokenTree::Punct(it)) if it.as_char() == mark)
}

/// Respells what later editions cannot parse: `try!(..)`, their keywords as names, and parameters
/// without names.
pub fn respell_2015(tokens: TokenStream) -> TokenStream {
    respelt(tokens, false)
}

/// Only the methods of a trait may leave out the names.
fn respelt(tokens: TokenStream, is_in_trait: bool) -> TokenStream {
    let (mut output, mut is_in_header): (Vec<TokenTree>, _) = (Vec::new(), false);
    let mut starts_trait = false;
    for tree in tokens {
        match tree {
            TokenTree::Ident(name) if ["async", "await", "try"].iter().any(|word| name == word) => {
                output.push(Ident::new_raw(&name.to_string(), name.span()).into());
            }
            TokenTree::Group(written) => {
                let is_trait =
                    written.delimiter() == Delimiter::Brace && std::mem::take(&mut starts_trait);
                let mut inside = respelt(written.stream(), is_trait);
                if written.delimiter() == Delimiter::Parenthesis
                    && std::mem::take(&mut is_in_header)
                {
                    inside = named(inside);
                }
                let mut group = Group::new(written.delimiter(), inside);
                group.set_span(written.span());
                match &output[..] {
                    [.., TokenTree::Ident(name), bang]
                        if name == "r#try" && is_mark(Some(bang), '!') =>
                    {
                        output.truncate(output.len() - 2);
                        output.extend(quote!(#group?));
                    }
                    _ => output.push(group.into()),
                }
            }
            _ => {
                starts_trait |= matches!(&tree, TokenTree::Ident(word) if word == "trait");
                is_in_header |= is_in_trait
                    && matches!((output.last(), &tree), (Some(TokenTree::Ident(word)), TokenTree::Ident(_)) if word == "fn");
                output.push(tree);
            }
        }
    }
    output.into_iter().collect()
}

/// Parameters, with `_:` before each that is only a type.
fn named(parameters: TokenStream) -> TokenStream {
    let (trees, mut angles): (Vec<_>, i32) = (parameters.into_iter().collect(), 0);
    let each = trees.split_inclusive(|tree| {
        angles = (angles + i32::from(is_mark(Some(tree), '<'))
            - i32::from(is_mark(Some(tree), '>')))
        .max(0);
        angles == 0 && is_mark(Some(tree), ',')
    });
    let has_name = |trees: &[TokenTree]| {
        trees.iter().enumerate().any(|(at, tree)| match tree {
            TokenTree::Punct(it) if it.as_char() == ':' => {
                !is_mark(trees.get(at + 1), ':') && !is_mark(trees[..at].last(), ':')
            }
            TokenTree::Ident(name) => name == "self",
            other => is_mark(Some(other), '$'),
        })
    };
    each.flat_map(|trees| if has_name(trees) { quote!(#(#trees)*) } else { quote!(_: #(#trees)*) })
        .collect()
}

/// Starts each import, and each path with a leading `::`, at the crate's root.
pub fn root_paths(file: &mut syn::File) {
    let crates = file.items.iter().filter_map(|item| match item {
        Item::ExternCrate(it) => Some(it.rename.as_ref().map_or(&it.ident, |it| &it.1).to_string()),
        _ => None,
    });
    let others = ["std", "core", "self", "super", "crate"].map(String::from);
    Rooter(crates.chain(others).collect()).visit_file_mut(file);
}

/// It holds the first names that need no `crate::`.
struct Rooter(Vec<String>);

impl VisitMut for Rooter {
    fn visit_use_tree_mut(&mut self, tree: &mut UseTree) {
        match tree {
            UseTree::Group(all) => all.items.iter_mut().for_each(|it| self.visit_use_tree_mut(it)),
            UseTree::Path(syn::UsePath { ident, .. })
            | UseTree::Name(syn::UseName { ident })
            | UseTree::Rename(syn::UseRename { ident, .. })
                if self.0.contains(&ident.to_string()) => {}
            _ => {
                let root = <syn::Token![crate]>::default();
                *tree = syn::parse_quote!(#root::#tree);
            }
        }
    }

    fn visit_path_mut(&mut self, path: &mut syn::Path) {
        if let Some(first) = path.segments.first().filter(|_| path.leading_colon.is_some())
            && !self.0.contains(&first.ident.to_string())
        {
            path.segments.insert(0, Ident::new("crate", first.ident.span()).into());
            path.leading_colon = None;
        }
        visit_mut::visit_path_mut(self, path);
    }
}
