//! Keeps the variables of a macro apart from those around its call.
//!
//! Each name that a definition spells out gets a mark of its expansion. Once a function is whole,
//! the marks come off again, but for names that would then be confused.

use proc_macro2::{Group, Ident, TokenStream, TokenTree};
use std::collections::{HashMap, HashSet};
use syn::visit_mut::{self, VisitMut};

const MARK: &str = "__hygiene_";

/// Starts the number in the mark of a macro that is defined in a body, and so sees its variables.
const LOCAL: &str = "l";

const NOT_VARIABLES: &str = "_ as async await break const continue crate dyn else enum extern f32 \
    f64 false fn for if impl in let loop macro_rules match mod move mut pub ref return self static \
    struct super trait true type union unsafe use usize where while";

/// The mark of the expansion with this number.
pub fn mark(number: usize, is_local: bool) -> String {
    format!("{MARK}{}{number}", if is_local { LOCAL } else { "" })
}

/// A name without its marks.
pub fn unmarked(name: &str) -> &str {
    if name.len() <= MARK.len() { name } else { name.split(MARK).next().unwrap_or(name) }
}

/// Whether a word is spelt as variables are.
pub fn is_variable(word: &str) -> bool {
    !word.starts_with(char::is_uppercase)
        && !word.starts_with("r#")
        && !NOT_VARIABLES.split_whitespace().any(|other| other == word)
}

/// Takes the marks off the syntax that it visits.
#[derive(Default)]
pub struct Settle {
    /// How often each name is bound in the function.
    bound: HashMap<String, usize>,
    /// The names that it binds or reads, by their spelling without marks.
    variants: HashMap<String, HashSet<String>>,
    /// Whether the names are only being gathered.
    is_gathering: bool,
}

impl Settle {
    fn function(&mut self, mut visit: impl FnMut(&mut Self)) {
        if !self.is_gathering {
            let mut inner = Self { is_gathering: true, ..Self::default() };
            visit(&mut inner);
            inner.is_gathering = false;
            visit(&mut inner);
        }
    }

    /// What a local macro means by a name that it does not bind: the one variable of that name.
    fn meant<'n>(&self, name: &'n str) -> &'n str {
        match name.rsplit_once(MARK) {
            Some((outer, number))
                if number.starts_with(LOCAL)
                    && !self.bound.contains_key(name)
                    && self.bound.get(outer).is_none_or(|count| *count == 1) =>
            {
                self.meant(outer)
            }
            _ => name,
        }
    }

    fn variable(&mut self, ident: &mut Ident) {
        let written = ident.to_string();
        let (name, base) = (self.meant(&written), unmarked(&written));
        if self.is_gathering {
            self.variants.entry(base.to_owned()).or_default().insert(written.clone());
        } else if base != written {
            let mut others = self.variants.get(base).into_iter().flatten().map(|it| self.meant(it));
            let is_bound = |name| self.bound.contains_key(name);
            let clashes = others.any(|other| other != name && (is_bound(other) || is_bound(name)));
            *ident = Ident::new(
                &if clashes { name.replace(MARK, "__") } else { base.into() },
                ident.span(),
            );
        }
    }
}

impl VisitMut for Settle {
    fn visit_item_fn_mut(&mut self, function: &mut syn::ItemFn) {
        self.function(|inner| visit_mut::visit_item_fn_mut(inner, function));
    }

    fn visit_impl_item_fn_mut(&mut self, function: &mut syn::ImplItemFn) {
        self.function(|inner| visit_mut::visit_impl_item_fn_mut(inner, function));
    }

    fn visit_trait_item_fn_mut(&mut self, function: &mut syn::TraitItemFn) {
        self.function(|inner| visit_mut::visit_trait_item_fn_mut(inner, function));
    }

    fn visit_item_const_mut(&mut self, constant: &mut syn::ItemConst) {
        self.function(|inner| visit_mut::visit_item_const_mut(inner, constant));
    }

    fn visit_impl_item_const_mut(&mut self, constant: &mut syn::ImplItemConst) {
        self.function(|inner| visit_mut::visit_impl_item_const_mut(inner, constant));
    }

    fn visit_ident_mut(&mut self, ident: &mut Ident) {
        let name = ident.to_string();
        if !self.is_gathering && unmarked(&name) != name {
            *ident = Ident::new(unmarked(&name), ident.span());
        }
    }

    fn visit_pat_ident_mut(&mut self, pattern: &mut syn::PatIdent) {
        if self.is_gathering {
            *self.bound.entry(pattern.ident.to_string()).or_default() += 1;
        }
        self.variable(&mut pattern.ident);
        visit_mut::visit_pat_ident_mut(self, pattern);
    }

    fn visit_expr_path_mut(&mut self, path: &mut syn::ExprPath) {
        if path.path.get_ident().is_some() {
            self.variable(&mut path.path.segments[0].ident);
        }
        visit_mut::visit_expr_path_mut(self, path);
    }

    // The field and the variable of `S { x }` may come to differ.
    fn visit_field_value_mut(&mut self, field: &mut syn::FieldValue) {
        field.colon_token.get_or_insert_default();
        visit_mut::visit_field_value_mut(self, field);
    }

    fn visit_field_pat_mut(&mut self, field: &mut syn::FieldPat) {
        field.colon_token.get_or_insert_default();
        visit_mut::visit_field_pat_mut(self, field);
    }

    /// The arguments of std's macros, in which any name may be a variable unless it follows one dot.
    fn visit_token_stream_mut(&mut self, tokens: &mut TokenStream) {
        let mut dots = 0;
        let settle = |mut tree| {
            match &mut tree {
                TokenTree::Ident(name) if dots == 1 => self.visit_ident_mut(name),
                TokenTree::Ident(name) => self.variable(name),
                TokenTree::Group(group) => {
                    let (mut inside, span) = (group.stream(), group.span());
                    self.visit_token_stream_mut(&mut inside);
                    *group = Group::new(group.delimiter(), inside);
                    group.set_span(span);
                }
                _ => {}
            }
            dots = if matches!(&tree, TokenTree::Punct(it) if it.as_char() == '.') {
                dots + 1
            } else {
                0
            };
            tree
        };
        *tokens = std::mem::take(tokens).into_iter().map(settle).collect();
    }
}
