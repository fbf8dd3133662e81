//! Expands the macros with which crates switch assertions on and off.
//!
//! Such a macro has the one rule `($($name:tt)*)`, and gives nothing or one call of another macro.

use proc_macro2::{Group, Ident, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use std::collections::HashMap;
use syn::{
    Stmt,
    parse::Parser,
    visit::Visit,
    visit_mut::{self, VisitMut},
};

/// Expands each statement of `file` that calls a wrapper defined in it.
pub fn expand_wrappers(file: &mut syn::File) {
    let mut wrappers = Wrappers::default();
    wrappers.visit_file(file);
    if wrappers.0.values().any(Option::is_some) {
        wrappers.visit_file_mut(file);
    }
}

enum Wrapper {
    /// It expands to nothing.
    Empty,
    /// It passes its tokens to this macro.
    Forward(syn::Path),
}

impl Wrapper {
    fn of(rules: &TokenStream) -> Option<Self> {
        let tokens: Vec<TokenTree> = rules.clone().into_iter().take(6).collect();
        let ([TokenTree::Group(matcher), _, _, TokenTree::Group(body)]
        | [TokenTree::Group(matcher), _, _, TokenTree::Group(body), _]) = &tokens[..]
        else {
            return None;
        };
        let Some(TokenTree::Group(repeated)) = matcher.stream().into_iter().nth(1) else {
            return None;
        };
        let name = repeated.stream().into_iter().nth(1)?;
        is_spelt(&matcher.stream(), quote!($($#name:tt)*)).then_some(())?;
        match &statements(body)?[..] {
            [] => Some(Self::Empty),
            [
                Stmt::Macro(syn::StmtMacro { mac, .. })
                | Stmt::Expr(syn::Expr::Macro(syn::ExprMacro { mac, .. }), _),
            ] => is_spelt(&mac.tokens, quote!($($#name)*)).then(|| Self::Forward(mac.path.clone())),
            _ => None,
        }
    }
}

fn statements(body: &Group) -> Option<Vec<Stmt>> {
    syn::Block::parse_within.parse2(body.stream()).ok()
}

fn is_spelt(tokens: &TokenStream, expected: impl ToTokens) -> bool {
    tokens.to_string().replace(' ', "") == expected.to_token_stream().to_string().replace(' ', "")
}

/// The crate's macros by name; `None` for one that is no wrapper or is defined twice.
#[derive(Default)]
struct Wrappers(HashMap<Ident, Option<Wrapper>>);

impl Visit<'_> for Wrappers {
    fn visit_item_macro(&mut self, item: &syn::ItemMacro) {
        if let Some(name) = &item.ident {
            let entry = self.0.entry(name.clone()).and_modify(|earlier| *earlier = None);
            entry.or_insert_with(|| Wrapper::of(&item.mac.tokens));
        }
    }

    fn visit_block(&mut self, _: &syn::Block) {}
}

impl VisitMut for Wrappers {
    fn visit_block_mut(&mut self, block: &mut syn::Block) {
        block.stmts.retain_mut(|statement| {
            let Stmt::Macro(syn::StmtMacro { mac, .. }) = statement else { return true };
            match mac.path.get_ident().and_then(|name| self.0.get(name)?.as_ref()) {
                Some(Wrapper::Empty) => return false,
                Some(Wrapper::Forward(path)) => {
                    let span = mac.bang_token.span;
                    mac.path = path.clone();
                    mac.path.segments.iter_mut().for_each(|segment| segment.ident.set_span(span));
                }
                None => {}
            }
            true
        });
        visit_mut::visit_block_mut(self, block);
    }
}
