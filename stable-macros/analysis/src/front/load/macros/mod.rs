//! Expands the calls of a crate's own `macro_rules!`. Any other call stays as it is.

mod hygiene;
mod rules;

use super::cfg::Configuration;
use super::markers::{self, DEFINED_AT, EXPANDED};
use super::nesting::is_shallow;
use hygiene::{Settle, unmarked};
use proc_macro2::{Group, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use rules::{Expansion, Rules};
use std::{cell::Cell, mem, rc::Rc};
use syn::visit_mut::{self, VisitMut};
use syn::{Attribute, Expr, ImplItem, Item, Macro, Stmt, TraitItem, Type, parse_quote};

/// The most calls inside one another.
const MAX_DEPTH: usize = 128;
/// The most tokens matched and written for one call with those inside it, and for a whole crate.
const MAX_TOKENS: [usize; 2] = [1 << 20, 1 << 25];

struct Definition {
    name: String,
    rules: Rules,
    /// Whether it stands in a body.
    is_local: bool,
    /// Its file and line, if its tokens do not have them.
    place: Option<String>,
}

struct Expander<'a> {
    configuration: Configuration<'a>,
    /// The definitions whose text comes before this point, the latest last.
    earlier: Vec<Rc<Definition>>,
    /// Those that a path can name.
    exported: Vec<Rc<Definition>>,
    /// The outermost call being expanded, for messages, and the span of its name.
    call: Option<(String, Span)>,
    /// Whether this is a function's own code, of which no copy is ever compiled.
    is_in_body: bool,
    depth: usize,
    count: usize,
    budget: Cell<usize>,
    spent: usize,
    unexpanded: Vec<Span>,
}

/// Expands `file`, and gives the calls that may define items and could not be expanded.
pub fn expand(file: &mut syn::File, configuration: Configuration) -> Vec<Span> {
    let mut expander = Expander {
        configuration,
        earlier: Vec::new(),
        exported: exported(&file.items),
        call: None,
        is_in_body: false,
        depth: 0,
        count: 0,
        budget: Cell::new(0),
        spent: 0,
        unexpanded: Vec::new(),
    };
    expander.items(&mut file.items);
    expander.unexpanded
}

fn has(attributes: &[Attribute], name: &str) -> bool {
    attributes.iter().any(|attribute| attribute.path().is_ident(name))
}

fn definition(item: &syn::ItemMacro, is_local: bool) -> Option<Rc<Definition>> {
    let name = unmarked(&item.ident.as_ref()?.to_string()).to_owned();
    let place = markers::text(&item.attrs, DEFINED_AT);
    Some(Rc::new(Definition {
        name,
        rules: Rules::parse(item.mac.tokens.clone()).unwrap_or_default(),
        is_local,
        place,
    }))
}

/// The definitions with `#[macro_export]`, or with a `use` of their name beside them.
fn exported(items: &[Item]) -> Vec<Rc<Definition>> {
    let is_imported = |name: &syn::Ident| {
        let is_it =
            |tree: &syn::UseTree| matches!(tree, syn::UseTree::Name(it) if it.ident == *name);
        items.iter().any(|item| match item {
            Item::Use(syn::ItemUse { tree: syn::UseTree::Group(all), .. }) => {
                all.items.iter().any(is_it)
            }
            Item::Use(import) => is_it(&import.tree),
            _ => false,
        })
    };
    let each = items.iter().flat_map(|item| match item {
        Item::Mod(syn::ItemMod { content: Some((_, items)), .. }) => exported(items),
        Item::Macro(it)
            if has(&it.attrs, "macro_export") || it.ident.as_ref().is_some_and(is_imported) =>
        {
            definition(it, false).into_iter().collect()
        }
        _ => Vec::new(),
    });
    each.collect()
}

fn statements(items: Vec<Item>) -> Option<Vec<Stmt>> {
    let Item::Fn(function) = items.into_iter().next()? else { return None };
    Some(function.block.stmts)
}

impl Expander<'_> {
    fn find(&self, path: &syn::Path) -> Option<Rc<Definition>> {
        let (first, name) =
            (&path.segments.first()?.ident, path.segments.last()?.ident.to_string());
        let is_it = |it: &&Rc<Definition>| it.name == unmarked(&name);
        let earlier = self.earlier.iter().rfind(is_it).filter(|_| path.segments.len() == 1);
        let mut exported = self.exported.iter().filter(is_it);
        let is_std = ["std", "core", "alloc"].iter().any(|root| first == root);
        earlier
            .or_else(|| exported.next().filter(|_| !is_std && exported.next().is_none()))
            .cloned()
    }

    /// Expands one call. `parse` makes syntax of its tokens, in which `finish` expands the rest.
    fn expand<T>(
        &mut self,
        call: &mut Macro,
        parse: impl FnOnce(&Self, TokenStream) -> Option<T>,
        finish: impl FnOnce(&mut Self, &mut T),
    ) -> Option<T> {
        let (definition, span) = (self.find(&call.path)?, call.path.segments.last()?.ident.span());
        let outer = self.call.clone();
        if self.depth == 0 {
            self.budget.set(MAX_TOKENS[0].min(MAX_TOKENS[1].saturating_sub(self.spent)));
        }
        if self.depth == 0 || self.is_in_body && outer.is_none() {
            let place =
                definition.place.as_ref().map(|place| format!(", which is defined at {place}"));
            let arguments =
                Some(call.tokens.to_string()).filter(|it| it.len() <= 40 && unmarked(it) == it);
            let arguments = arguments.unwrap_or("…".into()).replace('\n', " ");
            self.call = Some((
                format!("`{}!({arguments})`{}", definition.name, place.unwrap_or_default()),
                span,
            ));
        }
        self.count += 1;
        let (before, mark) = (self.budget.get(), hygiene::mark(self.count, definition.is_local));
        let expansion =
            Expansion { budget: &self.budget, mark, span: definition.place.as_ref().map(|_| span) };
        let tokens = (self.depth < MAX_DEPTH)
            .then(|| definition.rules.apply(&call.tokens, &expansion))
            .flatten();
        self.spent += before - self.budget.get();
        let is_over = self.depth >= MAX_DEPTH
            || self.budget.get() == 0
            || tokens.clone().is_some_and(|it| !is_shallow(it));
        let mut parsed = tokens.filter(|_| !is_over).and_then(|tokens| parse(self, tokens));
        if let Some(parsed) = &mut parsed {
            self.depth += 1;
            finish(self, parsed);
            self.depth -= 1;
        } else if is_over {
            let message = format!(
                "`{}!` goes past the limits of {MAX_DEPTH} calls inside one another, {} tokens or \
                 the length of a statement; make it a function",
                definition.name, MAX_TOKENS[0]
            );
            (call.path, call.tokens) =
                (syn::Ident::new("compile_error", span).into(), quote!(#message));
            self.budget.set(0);
        }
        self.call = outer;
        parsed
    }

    /// The items that these tokens compile to.
    fn compiled(&self, tokens: TokenStream) -> Option<Vec<Item>> {
        let mut file = syn::parse2(tokens).ok()?;
        self.configuration.expand_attributes(&mut file);
        self.configuration.strip(&mut file);
        Some(file.items)
    }

    /// Replaces each call among `nodes` by the nodes that `parse` makes of it, and visits the others.
    fn splice<T>(
        &mut self,
        nodes: &mut Vec<T>,
        as_call: fn(&mut T) -> Option<&mut Macro>,
        parse: fn(&Self, TokenStream) -> Option<Vec<T>>,
        visit: fn(&mut Self, &mut T),
    ) {
        for mut node in mem::take(nodes) {
            let Some(call) = as_call(&mut node) else {
                visit(self, &mut node);
                nodes.push(node);
                continue;
            };
            match self.expand(call, parse, |this, inner| this.splice(inner, as_call, parse, visit))
            {
                Some(inner) => nodes.extend(inner),
                None => {
                    self.unexpanded
                        .push(self.call.as_ref().map_or(call.bang_token.span, |it| it.1));
                    nodes.push(node);
                }
            }
        }
    }

    fn items(&mut self, items: &mut Vec<Item>) {
        self.splice(
            items,
            |item| match item {
                Item::Macro(it) if it.ident.is_none() => Some(&mut it.mac),
                _ => None,
            },
            Self::compiled,
            |this, item| {
                let count = this.count;
                this.visit_item_mut(item);
                let is_whole = !matches!(item, Item::Macro(_))
                    && (this.depth > 0 || !matches!(item, Item::Mod(_)));
                if is_whole && (this.depth > 0 || this.count > count) {
                    Settle::default().visit_item_mut(item);
                }
            },
        );
        items.retain(|item| !matches!(item, Item::Macro(it) if it.ident.is_some()));
    }

    /// Expands a function's body. Its attributes get the call that defines it, or else just a note
    /// that it has calls.
    fn function(&mut self, attributes: &mut Vec<Attribute>, body: &mut syn::Block) {
        let (call, count, was_in_body) = (self.call.take(), self.count, self.is_in_body);
        self.is_in_body = !was_in_body;
        self.visit_block_mut(body);
        if !was_in_body && (call.is_some() || self.count > count) {
            attributes.push(markers::with_text(EXPANDED, call.as_ref().map_or("", |it| &it.0)));
        }
        (self.call, self.is_in_body) = (call, was_in_body);
    }

    /// Puts brackets around an expansion. The outermost get the call, for messages.
    fn bracket(&self, expr: &mut Expr, is_outermost: bool) {
        let Some((text, span)) = &self.call else { return };
        let attrs = (is_outermost && self.is_in_body).then(|| markers::with_text(EXPANDED, text));
        let inner = mem::replace(expr, Expr::PLACEHOLDER).into();
        let paren_token = syn::token::Paren(*span);
        *expr = Expr::Paren(syn::ExprParen {
            attrs: attrs.into_iter().collect(),
            paren_token,
            expr: inner,
        });
    }

    fn statements(&mut self, all: &mut Vec<Stmt>) {
        for mut statement in mem::take(all) {
            let is_outermost = self.call.is_none();
            let parse = |this: &Self, tokens: TokenStream| {
                statements(this.compiled(quote!(fn f() { #tokens }))?)
            };
            let finish = |this: &mut Self, inner: &mut Vec<Stmt>| {
                this.statements(inner);
                for statement in inner {
                    if let Stmt::Expr(expr, _) = statement {
                        this.bracket(expr, is_outermost);
                    }
                }
            };
            if let Stmt::Macro(syn::StmtMacro { mac, semi_token, .. }) = &mut statement
                && let Some(mut inner) = self.expand(mac, parse, finish)
            {
                if let Some(
                    Stmt::Expr(_, end) | Stmt::Macro(syn::StmtMacro { semi_token: end, .. }),
                ) = inner.last_mut()
                {
                    *end = end.or(*semi_token);
                }
                all.extend(inner);
                continue;
            }
            match &mut statement {
                Stmt::Item(Item::Macro(it)) if it.ident.is_some() => {
                    self.earlier.extend(definition(it, true))
                }
                _ => {
                    self.visit_stmt_mut(&mut statement);
                    all.push(statement);
                }
            }
        }
    }

    /// Visits syntax of which generated code may hold a copy.
    fn copied(&mut self, visit: impl FnOnce(&mut Self)) {
        let was_in_body = mem::take(&mut self.is_in_body);
        visit(self);
        self.is_in_body = was_in_body;
    }
}

impl VisitMut for Expander<'_> {
    fn visit_item_mut(&mut self, item: &mut Item) {
        match item {
            Item::Macro(it) => self.earlier.extend(definition(it, false)),
            Item::Mod(syn::ItemMod { attrs, content: Some((_, items)), .. }) => {
                let earlier = self.earlier.len();
                self.items(items);
                if !has(attrs, "macro_use") {
                    self.earlier.truncate(earlier);
                }
            }
            Item::Fn(it) => {
                self.visit_signature_mut(&mut it.sig);
                self.function(&mut it.attrs, &mut it.block);
            }
            Item::Impl(it) => {
                self.visit_type_mut(&mut it.self_ty);
                self.splice(
                    &mut it.items,
                    |member| {
                        if let ImplItem::Macro(it) = member { Some(&mut it.mac) } else { None }
                    },
                    |this, tokens| match this.compiled(quote!(impl T { #tokens }))?.pop()? {
                        Item::Impl(block) => Some(block.items),
                        _ => None,
                    },
                    Self::visit_impl_item_mut,
                );
            }
            Item::Trait(it) => self.splice(
                &mut it.items,
                |member| if let TraitItem::Macro(it) = member { Some(&mut it.mac) } else { None },
                |this, tokens| match this.compiled(quote!(trait T { #tokens }))?.pop()? {
                    Item::Trait(block) => Some(block.items),
                    _ => None,
                },
                Self::visit_trait_item_mut,
            ),
            _ => self.copied(|this| visit_mut::visit_item_mut(this, item)),
        }
    }

    fn visit_impl_item_fn_mut(&mut self, it: &mut syn::ImplItemFn) {
        self.visit_signature_mut(&mut it.sig);
        self.function(&mut it.attrs, &mut it.block);
    }

    fn visit_trait_item_fn_mut(&mut self, it: &mut syn::TraitItemFn) {
        if let Some(body) = &mut it.default {
            self.function(&mut it.attrs, body);
        }
    }

    fn visit_block_mut(&mut self, block: &mut syn::Block) {
        let earlier = self.earlier.len();
        self.statements(&mut block.stmts);
        self.earlier.truncate(earlier);
    }

    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        let is_outermost = self.call.is_none();
        let parse = |this: &Self, tokens: TokenStream| match this
            .compiled(quote!(const _: T = #tokens;))
            .as_deref()
        {
            Some([Item::Const(it)]) => Some((*it.expr).clone()),
            _ => {
                let statements = statements(this.compiled(quote!(fn f() { #tokens }))?)?;
                Some(parse_quote!({ #(#statements)* }))
            }
        };
        let finish = |this: &mut Self, inner: &mut Expr| {
            this.visit_expr_mut(inner);
            this.bracket(inner, is_outermost);
        };
        if let Expr::Macro(it) = expr
            && let Some(inner) = self.expand(&mut it.mac, parse, finish)
        {
            return *expr = inner;
        }
        match expr {
            Expr::Group(it) if matches!(*it.expr, Expr::Path(_) | Expr::Lit(_)) => {
                *expr = (*it.expr).clone()
            }
            Expr::Const(_) => self.copied(|this| visit_mut::visit_expr_mut(this, expr)),
            _ => visit_mut::visit_expr_mut(self, expr),
        }
    }

    fn visit_type_mut(&mut self, ty: &mut Type) {
        let parse = |_: &Self, tokens| syn::parse2(tokens).ok();
        self.copied(|this| visit_mut::visit_type_mut(this, ty));
        match ty {
            Type::Macro(it) => {
                if let Some(inner) = self.expand(&mut it.mac, parse, Self::visit_type_mut) {
                    *ty = inner;
                }
            }
            Type::Group(it) if matches!(*it.elem, Type::Path(_)) => *ty = (*it.elem).clone(),
            _ => {}
        }
    }

    /// Expands the calls among the arguments of a macro that is not ours, as in `vec![m!(x)]`.
    fn visit_macro_mut(&mut self, call: &mut Macro) {
        if self.find(&call.path).is_none() {
            call.tokens = self.inside(mem::take(&mut call.tokens));
        }
    }
}

impl Expander<'_> {
    fn inside(&mut self, tokens: TokenStream) -> TokenStream {
        let mut output: Vec<TokenTree> = Vec::new();
        for tree in tokens {
            let TokenTree::Group(group) = &tree else {
                output.push(tree);
                continue;
            };
            if let [before @ .., TokenTree::Ident(name), TokenTree::Punct(bang)] = &output[..]
                && bang.as_char() == '!'
                && !matches!(before.last(), Some(TokenTree::Punct(it)) if it.as_char() == ':')
                && let Ok(mut expr @ Expr::Macro(_)) = syn::parse2(quote!(#name #bang #group))
            {
                output.truncate(before.len());
                self.copied(|this| this.visit_expr_mut(&mut expr));
                output.extend(expr.into_token_stream());
            } else {
                let mut inner = Group::new(group.delimiter(), self.inside(group.stream()));
                inner.set_span(group.span());
                output.push(inner.into());
            }
        }
        output.into_iter().collect()
    }
}
