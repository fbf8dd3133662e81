//! The text that an edit puts in its place, unless that would lose some of the source.

use crate::{record::Edit, source::Place};
use proc_macro2::{TokenStream, TokenTree};
use std::ops::Range;
use syn::visit::{self, Visit};

/// The place of `edit`, and the text for it: the comments that stood there, and the new code.
pub fn replacement(edit: &Edit) -> Result<(Place, String), &'static str> {
    let place = edit.place.clone().ok_or("what it replaces is not written in the function")?;
    let (file, old) = (&place.document.text, &place.document.text[place.range.clone()]);
    if file.parse().is_ok_and(|tokens| is_in_macro(tokens, &place.range)) {
        return Err("it is inside a macro");
    }
    let mut effects = Effects(false);
    match syn::parse_str(&format!("{{{old}\n}}")) {
        Ok(block) => effects.visit_block(&block),
        Err(_) => return Err("what it replaces is no whole expression"),
    }
    if effects.0 {
        return Err("it would remove an attribute, an item, a macro or a call that stands alone");
    }
    let comments = comments(old);
    if comments.iter().any(|comment| comment.contains(char::REPLACEMENT_CHARACTER)) {
        return Err("it would move a comment that is not valid Unicode");
    }
    let line = &file[place.document.lines_around(&place.range)];
    let outer = indentation(line);
    let inner = match old.lines().skip(1).find(|line| !line.trim().is_empty()) {
        Some(first) if edit.replaces.is_none() => indentation(first).to_owned(),
        _ if edit.replaces.is_some() => outer.to_owned(),
        _ => format!("{outer}{}", if outer.starts_with('\t') { "\t" } else { "    " }),
    };
    let lines: Vec<_> = comments.into_iter().chain(edit.code.lines()).collect();
    let code = lines.join(&format!("\n{inner}"));
    let text = match (&edit.replaces, old.rsplit_once('\n')) {
        (Some(_), _) => code,
        (None, None) if lines.len() == 1 => format!(" {code} "),
        (None, last) => format!("\n{inner}{code}\n{}", last.map_or(outer, |it| indentation(it.1))),
    };
    Ok((place, text))
}

fn indentation(line: &str) -> &str {
    &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
}

/// Whether `range` lies in a macro's definition or arguments, whose tokens may serve several times.
fn is_in_macro(tokens: TokenStream, range: &Range<usize>) -> bool {
    let tokens: Vec<_> = tokens.into_iter().collect();
    tokens.iter().enumerate().any(|(at, token)| {
        let (TokenTree::Group(group), around) = (token, token.span().byte_range()) else {
            return false;
        };
        if around.start >= range.start || around.end <= range.end {
            return false;
        }
        let is_call = match &tokens[..at] {
            [.., TokenTree::Ident(name), TokenTree::Punct(mark)] => {
                mark.as_char() == '!' && syn::parse_str::<syn::Ident>(&name.to_string()).is_ok()
            }
            [.., TokenTree::Ident(name), TokenTree::Punct(_), TokenTree::Ident(_)] => {
                name == "macro_rules"
            }
            _ => false,
        };
        is_call || is_in_macro(group.stream(), range)
    })
}

/// Finds what may do more than give a value, or may hold code that is not compiled here.
struct Effects(bool);

impl Visit<'_> for Effects {
    fn visit_attribute(&mut self, _: &syn::Attribute) {
        self.0 = true;
    }

    fn visit_macro(&mut self, _: &syn::Macro) {
        self.0 = true;
    }

    fn visit_stmt(&mut self, statement: &syn::Stmt) {
        use syn::{Expr, Stmt};
        self.0 |= match statement {
            Stmt::Item(_)
            | Stmt::Expr(Expr::Call(_) | Expr::MethodCall(_) | Expr::Try(_), Some(_)) => true,
            Stmt::Local(local) => matches!(local.pat, syn::Pat::Wild(_)),
            _ => false,
        };
        visit::visit_stmt(self, statement);
    }
}

/// All in `code` that is neither a token nor blank.
fn comments(code: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    let mut pending: Vec<TokenTree> = code.parse::<TokenStream>().into_iter().flatten().collect();
    while let Some(token) = pending.pop() {
        if let TokenTree::Group(group) = token {
            tokens.extend([group.span_open().byte_range(), group.span_close().byte_range()]);
            pending.extend(group.stream());
        } else {
            tokens.push(token.span().byte_range());
        }
    }
    tokens.sort_by_key(|range| range.start);
    let starts = std::iter::once(0).chain(tokens.iter().map(|range| range.end));
    let ends = tokens.iter().map(|range| range.start).chain([code.len()]);
    let gaps = starts.zip(ends).flat_map(|(start, end)| code[start..end].lines());
    gaps.map(str::trim).filter(|line| !line.is_empty()).collect()
}
