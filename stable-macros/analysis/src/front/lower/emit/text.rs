//! The sites of expressions: their spans, and their text as rustfmt would space it.

use crate::front::lower::{Lowerer, MAX_DEPTH, NodeKey};
use crate::ir::site::Site;
use proc_macro2::{Span, TokenStream, TokenTree};
use quote::ToTokens;
use std::collections::HashMap;
use syn::Expr;

/// The most characters in an abridged text.
const ABRIDGED: usize = 96;

/// Works out each expression's site once, from those of its parts.
pub struct Sites<'a> {
    known: HashMap<NodeKey<'a>, Site<Span>>,
    limit: usize,
    depth: usize,
}

impl<'a> Sites<'a> {
    pub fn abridged() -> Self {
        Self { known: HashMap::new(), limit: ABRIDGED, depth: 0 }
    }

    pub fn whole() -> Self {
        Self { limit: usize::MAX, ..Self::abridged() }
    }

    pub fn of(&mut self, expr: &'a Expr) -> Site<Span> {
        if let Some(site) = self.known.get(&NodeKey::of(expr)) {
            return site.clone();
        }
        if self.depth > 2 * MAX_DEPTH {
            return Site::token(Span::call_site(), "…");
        }
        // Innermost first, so that a long chain needs no deep recursion.
        let mut spine = vec![expr];
        while let Some(inner) = leftmost(spine[spine.len() - 1]) {
            if self.known.contains_key(&NodeKey::of(inner)) {
                break;
            }
            spine.push(inner);
        }
        self.depth += 1;
        for expr in spine.into_iter().rev() {
            let site = self.compose(expr);
            self.known.insert(NodeKey::of(expr), site);
        }
        self.depth -= 1;
        self.known[&NodeKey::of(expr)].clone()
    }

    fn compose(&mut self, expr: &'a Expr) -> Site<Span> {
        let first = leftmost(expr).map(|inner| self.of(inner));
        match (expr, first) {
            (Expr::Paren(paren), Some(inner)) => {
                let brackets = paren.paren_token.span;
                self.site(
                    inner.span,
                    brackets.open(),
                    brackets.close(),
                    format!("({})", inner.text),
                )
            }
            (Expr::Group(group), Some(inner)) => match *group.expr {
                Expr::Binary(_) | Expr::Cast(_) | Expr::Unary(_) => {
                    self.site(inner.span, inner.start, inner.end, format!("({})", inner.text))
                }
                _ => inner,
            },
            (_, Some(first)) => {
                let (span, end, suffix) = self.suffix(expr, &first);
                self.site(span, first.start, end, format!("{}{suffix}", first.text))
            }
            (_, None) => {
                let (start, end, text) = self.whole_text(expr);
                let is_path = matches!(expr, Expr::Path(_));
                self.site(if is_path { end } else { start }, start, end, text)
            }
        }
    }

    /// The token to blame, the last token and the text of what follows the `leftmost` part.
    fn suffix(&mut self, expr: &'a Expr, first: &Site<Span>) -> (Span, Span, String) {
        let mut infix = |operator: &dyn ToTokens, right: &'a Expr| {
            let (operator, right) = (of_tokens(operator), self.of(right));
            let span = operator.start.join(operator.end).unwrap_or(operator.start);
            (span, right.end, format!(" {} {}", operator.text, right.text))
        };
        match expr {
            Expr::Binary(binary) => infix(&binary.op, &binary.right),
            Expr::Assign(assign) => infix(&assign.eq_token, &assign.right),
            Expr::MethodCall(call) => {
                let turbofish = call.turbofish.as_ref().map(spaced).unwrap_or_default();
                let text = format!(".{}{turbofish}({})", call.method, self.list(&call.args));
                (call.method.span(), call.paren_token.span.close(), text)
            }
            Expr::Call(call) => {
                (first.span, call.paren_token.span.close(), format!("({})", self.list(&call.args)))
            }
            Expr::Field(field) => {
                let member = of_tokens(&field.member);
                (member.span, member.end, format!(".{}", member.text))
            }
            Expr::Index(index) => {
                let brackets = index.bracket_token.span;
                (brackets.join(), brackets.close(), format!("[{}]", self.of(&index.index).text))
            }
            Expr::Cast(cast) => {
                let ty = of_tokens(&cast.ty);
                (cast.as_token.span, ty.end, format!(" as {}", ty.text))
            }
            Expr::Try(tried) => (tried.question_token.span, tried.question_token.span, "?".into()),
            _ => (first.span, first.end, String::new()),
        }
    }

    /// The first token, the last token and the text of an expression with no `leftmost` part.
    fn whole_text(&mut self, expr: &'a Expr) -> (Span, Span, String) {
        let mut prefix = |start: Span, text: &str, operand: &'a Expr| {
            let operand = self.of(operand);
            (start, operand.end, format!("{text}{}", operand.text))
        };
        let braced = |start: Span, head: &str, braces: &syn::token::Brace| {
            (start, braces.span.close(), format!("{head}{{ … }}"))
        };
        match expr {
            Expr::Unary(unary) => {
                let operator = of_tokens(&unary.op);
                prefix(operator.span, &operator.text, &unary.expr)
            }
            Expr::Reference(it) => {
                let text = if it.mutability.is_some() { "&mut " } else { "&" };
                prefix(it.and_token.span, text, &it.expr)
            }
            Expr::Closure(it) => {
                prefix(it.inputs_begin.span, &format!("|{}| ", spaced(&it.inputs)), &it.body)
            }
            Expr::Let(it) => {
                prefix(it.let_token.span, &format!("let {} = ", spaced(&it.pat)), &it.expr)
            }
            Expr::Return(syn::ExprReturn { return_token, expr: Some(value), .. }) => {
                prefix(return_token.span, "return ", value)
            }
            Expr::Break(syn::ExprBreak { break_token, expr: Some(value), .. }) => {
                prefix(break_token.span, "break ", value)
            }
            Expr::Range(range) => self.range(range),
            Expr::Tuple(it) => {
                let brackets = it.paren_token.span;
                (brackets.open(), brackets.close(), format!("({})", self.list(&it.elems)))
            }
            Expr::Array(it) => {
                let brackets = it.bracket_token.span;
                (brackets.open(), brackets.close(), format!("[{}]", self.list(&it.elems)))
            }
            Expr::Repeat(it) => {
                let text = format!("[{}; {}]", self.of(&it.expr).text, self.of(&it.len).text);
                (it.bracket_token.span.open(), it.bracket_token.span.close(), text)
            }
            Expr::If(it) => {
                let head = format!("if {} ", self.of(&it.cond).text);
                braced(it.if_token.span, &head, &it.then_branch.brace_token)
            }
            Expr::Match(it) => {
                let head = format!("match {} ", self.of(&it.expr).text);
                braced(it.match_token.span, &head, &it.brace_token)
            }
            Expr::While(it) => {
                let head = format!("while {} ", self.of(&it.cond).text);
                braced(it.while_token.span, &head, &it.body.brace_token)
            }
            Expr::ForLoop(it) => {
                let head = format!("for {} in {} ", spaced(&it.pat), self.of(&it.expr).text);
                braced(it.for_token.span, &head, &it.body.brace_token)
            }
            Expr::Loop(it) => braced(it.loop_token.span, "loop ", &it.body.brace_token),
            Expr::Block(it) => braced(it.block.brace_token.span.open(), "", &it.block.brace_token),
            Expr::Struct(it) => {
                let path = of_tokens(&it.path);
                braced(path.start, &format!("{} ", path.text), &it.brace_token)
            }
            _ => {
                let site =
                    if let Expr::Macro(it) = expr { of_macro(&it.mac) } else { of_tokens(expr) };
                (site.start, site.end, site.text.to_string())
            }
        }
    }

    /// The first token, the last token and the text of a range.
    pub fn range(&mut self, range: &'a syn::ExprRange) -> (Span, Span, String) {
        let dots = of_tokens(&range.limits);
        let mut side = |side: &'a Option<Box<Expr>>, span| match side {
            Some(side) => self.of(side),
            None => Site::token(span, ""),
        };
        let (low, high) = (side(&range.start, dots.start), side(&range.end, dots.end));
        (low.start, high.end, format!("{}{}{}", low.text, dots.text, high.text))
    }

    fn list(&mut self, exprs: impl IntoIterator<Item = &'a Expr>) -> String {
        exprs.into_iter().map(|expr| self.of(expr).text).collect::<Vec<_>>().join(", ")
    }

    fn site(&self, span: Span, start: Span, end: Span, mut text: String) -> Site<Span> {
        if text.len() > self.limit && text.chars().count() > self.limit {
            let kept = self.limit / 2 - 2;
            let head = text.char_indices().nth(kept).map_or(0, |(at, _)| at);
            let tail = text.char_indices().nth_back(kept).map_or(head, |(at, _)| at);
            text = format!("{} … {}", text[..head].trim_end(), text[tail..].trim_start());
        }
        Site { span, start, end, text: text.into() }
    }
}

/// Each piece of syntax has one site, the same in both walks.
impl<'a> Lowerer<'a> {
    pub fn site(&mut self, expr: &'a Expr) -> Site {
        self.placed(expr, |sites| sites.of(expr))
    }

    pub fn pattern_site(&mut self, pattern: &'a syn::Pat) -> Site {
        self.placed(pattern, |_| match pattern {
            syn::Pat::Guard(it) => of_tokens(&it.pat),
            _ => of_tokens(pattern),
        })
    }

    pub fn invocation_site(&mut self, invocation: &'a syn::Macro) -> Site {
        self.placed(invocation, |_| of_macro(invocation))
    }

    fn placed<T>(&mut self, node: &'a T, site: impl FnOnce(&mut Sites<'a>) -> Site<Span>) -> Site {
        let new = || self.output.sources.add_site(site(&mut self.syntax.sites));
        self.syntax.placed.entry(NodeKey::of(node)).or_insert_with(new).clone()
    }

    /// A new site, of a type, a path or a name.
    pub fn site_of(&mut self, syntax: &dyn ToTokens) -> Site {
        self.output.sources.add_site(of_tokens(syntax))
    }

    /// A new site, of one token.
    pub fn token_site(&mut self, span: Span, text: &str) -> Site {
        Site::token(self.output.sources.add_span(span), text)
    }
}

/// The part that an expression starts with, or that its brackets hold.
fn leftmost(expr: &Expr) -> Option<&Expr> {
    Some(match expr {
        Expr::Assign(it) => &it.left,
        Expr::Binary(it) => &it.left,
        Expr::Call(it) => &it.func,
        Expr::Cast(it) => &it.expr,
        Expr::Field(it) => &it.base,
        Expr::Group(it) => &it.expr,
        Expr::Index(it) => &it.expr,
        Expr::MethodCall(it) => &it.receiver,
        Expr::Paren(it) => &it.expr,
        Expr::Try(it) => &it.expr,
        _ => return None,
    })
}

/// An expression without its outer brackets.
pub fn peeled(mut expr: &Expr) -> &Expr {
    while let Expr::Paren(syn::ExprParen { expr: inner, .. })
    | Expr::Group(syn::ExprGroup { expr: inner, .. }) = expr
    {
        expr = inner;
    }
    expr
}

fn of_macro(invocation: &syn::Macro) -> Site<Span> {
    let path = of_tokens(&invocation.path);
    let end = invocation.delimiter.span().close();
    Site { span: path.end, start: path.start, end, text: format!("{}!(…)", path.text).into() }
}

/// The site of a type, a path, a pattern or an operator.
pub fn of_tokens(syntax: &dyn ToTokens) -> Site<Span> {
    let tokens: Vec<_> = syntax.to_token_stream().into_iter().collect();
    let span = |token: Option<&TokenTree>| token.map_or_else(Span::call_site, TokenTree::span);
    let (start, end) = (span(tokens.first()), span(tokens.last()));
    let mut text = String::new();
    write(tokens, &mut text);
    Site { span: start, start, end, text: text.into() }
}

/// The text of a type, a path, a pattern or an operator.
pub fn spaced(syntax: &impl ToTokens) -> String {
    of_tokens(syntax).text.to_string()
}

fn write(tokens: impl IntoIterator<Item = TokenTree>, text: &mut String) {
    for token in tokens {
        match token {
            TokenTree::Group(group) => {
                let (open, close) = match group.delimiter() {
                    proc_macro2::Delimiter::Parenthesis => ("(", ")"),
                    proc_macro2::Delimiter::Bracket => ("[", "]"),
                    proc_macro2::Delimiter::Brace => (" { ", " }"),
                    proc_macro2::Delimiter::None => ("", ""),
                };
                text.push_str(if text.ends_with("mut") { " " } else { "" });
                text.push_str(open);
                write(TokenStream::into_iter(group.stream()), text);
                text.push_str(close);
            }
            TokenTree::Punct(punct) => {
                let is_lone_colon = punct.as_char() == ':'
                    && punct.spacing() == proc_macro2::Spacing::Alone
                    && !text.ends_with(':');
                text.push(punct.as_char());
                if is_lone_colon || matches!(punct.as_char(), ',' | ';') {
                    text.push(' ');
                }
            }
            word => {
                if text.ends_with(|last: char| last.is_alphanumeric() || last == '_') {
                    text.push(' ');
                }
                text.push_str(&word.to_string());
            }
        }
    }
}
