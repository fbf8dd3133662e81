//! Reads and changes the function's syntax.

use super::Edit;
use crate::front::lower::{Sites, spaced};
use crate::ir::site::Site;
use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use quote::ToTokens;
use std::collections::BTreeMap;
use syn::punctuated::Punctuated;
use syn::visit::{self, Visit};

/// How often each identifier occurs.
pub(super) fn identifiers(tokens: TokenStream) -> BTreeMap<String, usize> {
    let (mut pending, mut counts) = (vec![tokens], BTreeMap::new());
    while let Some(tokens) = pending.pop() {
        for token in tokens {
            match token {
                TokenTree::Group(group) => pending.push(group.stream()),
                TokenTree::Ident(name) => *counts.entry(name.to_string()).or_default() += 1,
                _ => {}
            }
        }
    }
    counts
}

/// `body` after `edits`, if it is plain what each replaces.
pub(super) fn edited(body: &syn::Block, edits: &[Edit]) -> Option<TokenStream> {
    edits.iter().try_fold(body.to_token_stream(), |tokens, edit| {
        let code: TokenStream = edit.code.parse().ok()?;
        let Some(site) = &edit.replaces else {
            return Some(TokenTree::from(Group::new(Delimiter::Brace, code)).into());
        };
        let target = target(body, site)?.to_token_stream();
        let target: Vec<String> = target.into_iter().map(spelling).collect();
        let mut count = 0;
        let new = replace(tokens, &target, &code, &mut count);
        (count == 1).then_some(new)
    })
}

/// The first expression that is written as `site` is.
pub(super) fn target<'a>(body: &'a syn::Block, site: &Site) -> Option<&'a syn::Expr> {
    enclosing(body, site).pop()
}

/// `expr` as rustfmt would space it. Whatever is in braces is left out.
pub(super) fn written(expr: &syn::Expr) -> String {
    Sites::whole().of(expr).text.to_string()
}

/// The left side of `expr`, if that is `place += value` or the like.
pub(super) fn assigned(expr: &syn::Expr) -> Option<String> {
    use syn::BinOp::{AddAssign, DivAssign, MulAssign, SubAssign};
    let syn::Expr::Binary(binary) = expr else { return None };
    matches!(binary.op, AddAssign(_) | SubAssign(_) | MulAssign(_) | DivAssign(_))
        .then(|| written(&binary.left))
}

/// The [`target`], after all the expressions that it is inside.
pub(super) fn enclosing<'a>(body: &'a syn::Block, site: &Site) -> Vec<&'a syn::Expr> {
    let (mut sites, mut found) = (Sites::abridged(), Vec::new());
    each_expression(&mut |path| {
        if found.is_empty() && sites.of(path[path.len() - 1]).text == site.text {
            found = path.to_vec();
        }
    })
    .visit_block(body);
    found
}

/// The innermost loop or closure around `site` that binds `name`.
pub(super) fn binder<'a>(body: &'a syn::Block, site: &Site, name: &str) -> Option<&'a syn::Expr> {
    let binds = |pattern: &dyn ToTokens| identifiers(pattern.to_token_stream()).contains_key(name);
    enclosing(body, site).into_iter().rfind(|expr| match expr {
        syn::Expr::ForLoop(it) => binds(&it.pat),
        syn::Expr::Closure(it) => binds(&it.inputs),
        _ => false,
    })
}

/// Whether the variable `name`, as it is seen from `site`, is dereferenced anywhere.
pub(super) fn is_dereferenced(body: &syn::Block, site: &Site, name: &str) -> bool {
    let mut is_found = false;
    let mut look = |path: &[&syn::Expr]| {
        if let [.., syn::Expr::Unary(syn::ExprUnary { op: syn::UnOp::Deref(_), expr, .. })] = path {
            is_found |= matches!(&**expr, syn::Expr::Path(it) if it.path.is_ident(name));
        }
    };
    match binder(body, site, name) {
        Some(scope) => each_expression(&mut look).visit_expr(scope),
        None => each_expression(&mut look).visit_block(body),
    }
    is_found
}

/// A visitor that shows `look` each expression, last in the list of those that it is inside.
fn each_expression<'a>(look: &mut dyn FnMut(&[&'a syn::Expr])) -> impl Visit<'a> {
    struct Visitor<'a, 'f>(Vec<&'a syn::Expr>, &'f mut dyn FnMut(&[&'a syn::Expr]));
    impl<'a> Visit<'a> for Visitor<'a, '_> {
        fn visit_expr(&mut self, expr: &'a syn::Expr) {
            self.0.push(expr);
            (self.1)(&self.0);
            visit::visit_expr(self, expr);
            self.0.pop();
        }
    }
    Visitor(Vec::new(), look)
}

/// The statements that open the body, up to its last assertion or early return, one a line.
/// `None` if it has another of those further on.
pub(super) fn guards(body: &syn::Block) -> Option<Vec<String>> {
    fn line(statement: &syn::Stmt) -> Option<String> {
        Some(match statement {
            syn::Stmt::Local(local) => {
                let init = local.init.as_ref().filter(|init| init.diverge.is_none())?;
                format!("let {} = {};", spaced(&local.pat), written(&init.expr))
            }
            syn::Stmt::Macro(call) => {
                let parts =
                    call.mac.parse_body_with(Punctuated::<_, syn::Token![,]>::parse_terminated);
                let parts: Vec<String> = parts.ok()?.iter().map(written).collect();
                format!("{}!({});", spaced(&call.mac.path), parts.join(", "))
            }
            syn::Stmt::Expr(syn::Expr::If(test), _) if test.else_branch.is_none() => {
                let [only] = &test.then_branch.stmts[..] else { return None };
                format!("if {} {{ {} }}", written(&test.cond), line(only)?)
            }
            syn::Stmt::Expr(leaving @ syn::Expr::Return(_), _) => format!("{};", written(leaving)),
            _ => return None,
        })
    }
    let exits = |tokens: &dyn ToTokens| -> usize {
        let is_exit = |name: &str| {
            name.contains("assert") || ["return", "panic", "unreachable"].contains(&name)
        };
        identifiers(tokens.to_token_stream()).iter().filter(|it| is_exit(it.0)).map(|it| it.1).sum()
    };
    let count = body.stmts.iter().rposition(|it| exits(it) > 0).map_or(0, |last| last + 1);
    // To keep a pass over the elements would be to keep what fails.
    let lines =
        body.stmts[..count].iter().map(|it| line(it).filter(|text| !text.contains(".iter()")));
    lines.collect()
}

fn spelling(token: TokenTree) -> String {
    token.to_string().split_whitespace().collect()
}

/// `tokens` with `code` for each run that spells `target`, which it counts.
fn replace(
    tokens: TokenStream,
    target: &[String],
    code: &TokenStream,
    count: &mut usize,
) -> TokenStream {
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    let spellings: Vec<String> = tokens.iter().cloned().map(spelling).collect();
    let (mut new, mut at) = (TokenStream::new(), 0);
    while at < tokens.len() {
        if !target.is_empty() && spellings[at..].starts_with(target) {
            new.extend(code.clone());
            (*count, at) = (*count + 1, at + target.len());
            continue;
        }
        new.extend([match &tokens[at] {
            TokenTree::Group(group) => {
                let mut inner =
                    Group::new(group.delimiter(), replace(group.stream(), target, code, count));
                inner.set_span(group.span());
                inner.into()
            }
            token => token.clone(),
        }]);
        at += 1;
    }
    new
}
