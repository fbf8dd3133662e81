//! Values that are not numeric, such as errors: the user's tokens, with the variables they mention.

use super::{
    Lowerer, build,
    infer::Kind,
    text::{self, peeled},
    value::Value,
};
use crate::{
    program::{Expr, ExprKind, Type},
    site::Site,
};
use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::Result;

/// The variables that some tokens mention, under the names that they are given there.
type Captures = Vec<(Ident, Expr)>;

fn is_punct(token: Option<&TokenTree>, wanted: char) -> bool {
    matches!(token, Some(TokenTree::Punct(it)) if it.as_char() == wanted)
}

impl<'a> Lowerer<'a> {
    /// The payload of an `Err`, which is looked into only if the function's errors are numbers.
    pub(super) fn error_value(&mut self, error: &'a syn::Expr) -> Result<Value<'a>> {
        let is_numeric = match self.inference.shallow(&self.returned_type()) {
            Type::Result(_, ty) => {
                !matches!(self.inference.shallow(&ty), Type::Opaque(_) | Type::Unknown(_))
            }
            _ => false,
        };
        let is_variable = matches!(peeled(error), syn::Expr::Path(it)
            if it.path.get_ident().is_some_and(|name| self.frame.names.get(name).is_some()));
        if is_numeric || is_variable {
            self.value(error)
        } else {
            self.opaque(error).map(Value::from)
        }
    }

    /// The argument of a method that takes a message, an error or a function that makes one.
    pub(super) fn error_argument(
        &mut self,
        name: &str,
        it: &'a syn::ExprMethodCall,
    ) -> Result<Option<Value<'a>>> {
        let (Some(argument), 1) = (it.args.first(), it.args.len()) else { return Ok(None) };
        Ok(Some(match name {
            "expect" => build::unit(&self.sites.of(argument)).into(),
            "ok_or" => self.error_value(argument)?,
            "ok_or_else" | "map_err" => self.opaque(argument)?.into(),
            _ => return Ok(None),
        }))
    }

    /// `function(error)`, for a function from [`Self::error_argument`].
    pub(super) fn mapped_error(
        &mut self,
        function: &Value<'a>,
        error: Vec<Value<'a>>,
        site: &Site,
    ) -> Result<Value<'a>> {
        let Value::Expr(Expr { kind: ExprKind::Opaque(function, captures), .. }) = function else {
            return self.apply(function, error);
        };
        let (name, mut captures) = (Ident::new("__error", Span::call_site()), captures.clone());
        let tokens = match error.into_iter().next() {
            Some(error) => {
                captures.push((name.clone(), self.read(error)?));
                quote!(::core::option::Option::Some(#name).map(#function).unwrap())
            }
            None => quote!(::core::option::Option::None.unwrap_or_else(#function)),
        };
        Ok(build::node(ExprKind::Opaque(tokens, captures), &self.open(site, 5, Kind::Any), site)
            .into())
    }

    pub(super) fn opaque(&mut self, expr: &'a syn::Expr) -> Result<Expr> {
        let site = self.sites.of(expr);
        self.opaque_tokens(expr.to_token_stream(), &site)
    }

    pub(super) fn opaque_tokens(&mut self, tokens: TokenStream, site: &Site) -> Result<Expr> {
        let mut captures = Vec::new();
        let tokens = self.capture(tokens, &mut captures)?;
        let ty = self.open(site, 6, Kind::Any);
        if self.holds(&ty, &|_| false) && !self.is_rehearsal {
            refuse!(
                site.span,
                "the analysis cannot follow the floats in this value; compute them with `let` first"
            );
        }
        Ok(build::node(ExprKind::Opaque(tokens, captures), &ty, site))
    }

    /// `tokens`, with each mention of a variable or of a field of one noted in `captures`.
    fn capture(&mut self, tokens: TokenStream, captures: &mut Captures) -> Result<TokenStream> {
        let tokens: Vec<_> = tokens.into_iter().collect();
        let (mut kept, mut at) = (Vec::new(), 0);
        while let Some(token) = tokens.get(at) {
            at += 1;
            let follows_path = is_punct(kept.last(), ':') && is_punct(kept.iter().nth_back(1), ':');
            let is_member = is_punct(kept.last(), '.') && !is_punct(kept.iter().nth_back(1), '.');
            let token = match token {
                TokenTree::Group(group) => {
                    let inner =
                        self.descend(group.span(), |this| this.capture(group.stream(), captures))?;
                    let mut copy = Group::new(group.delimiter(), inner);
                    copy.set_span(group.span());
                    copy.into()
                }
                TokenTree::Ident(word)
                    if ["return", "break", "continue", "mut"].iter().any(|it| word == it) =>
                {
                    refuse!(
                        word.span(),
                        "the analysis does not look inside this value, so `{word}` cannot stand in it; move it out"
                    )
                }
                TokenTree::Punct(mark) if mark.as_char() == '?' => {
                    refuse!(
                        mark.span(),
                        "the analysis does not look inside this value, so `?` cannot stand in it; move it out"
                    )
                }
                TokenTree::Ident(name)
                    if !follows_path
                        && !is_member
                        && !is_punct(tokens.get(at), ':')
                        && !is_punct(tokens.get(at), '!')
                        || is_punct(tokens.get(at + 1), '=') && !is_member =>
                {
                    match self.frame.names.get(name).cloned() {
                        Some(value) => self.capture_place(
                            name,
                            value,
                            (&tokens, &mut at),
                            &mut kept,
                            captures,
                        )?,
                        None => token.clone(),
                    }
                }
                TokenTree::Literal(literal) => {
                    self.capture_interpolated(literal, captures)?;
                    token.clone()
                }
                _ => token.clone(),
            };
            kept.push(token);
        }
        Ok(kept.into_iter().collect())
    }

    /// Captures the variable `name` with the fields that follow it, and gives the name that stands for it.
    fn capture_place(
        &mut self,
        name: &Ident,
        mut value: Value<'a>,
        (tokens, at): (&[TokenTree], &mut usize),
        kept: &mut Vec<TokenTree>,
        captures: &mut Captures,
    ) -> Result<TokenTree> {
        let (site, first) = (text::of_tokens(name), *at);
        // Captures are values, so a `*` before a reference goes.
        let is_operand = |token: &TokenTree| !matches!(token, TokenTree::Punct(_));
        if is_punct(kept.last(), '*') && !kept.iter().nth_back(1).is_some_and(is_operand) {
            kept.pop();
        }
        while let [dot, member @ (TokenTree::Ident(_) | TokenTree::Literal(_)), rest @ ..] =
            &tokens[*at..]
            && is_punct(Some(dot), '.')
        {
            let is_call = matches!(rest.first(), Some(TokenTree::Group(it)) if it.delimiter() == Delimiter::Parenthesis);
            let member = member.to_string();
            if is_call
                && member == "len"
                && value.ty().is_some_and(|ty| self.resolved(&ty).element().is_some())
            {
                (value, *at) = (build::len(&self.sequence(value)?, &site).into(), *at + 3);
            } else if is_call || is_punct(rest.first(), ':') {
                break;
            } else {
                (value, *at) = (self.field(value, &member, &site)?, *at + 2);
            }
        }
        let is_whole = *at == first && name != "self";
        let name = if is_whole {
            name.clone()
        } else {
            Ident::new(&format!("__captured{}", captures.len()), name.span())
        };
        if !captures.iter().any(|(other, _)| *other == name) {
            captures.push((name.clone(), self.read(value)?));
        }
        Ok(name.into())
    }

    /// Captures the variables that a format string such as `"{x:e}"` names.
    fn capture_interpolated(
        &mut self,
        literal: &proc_macro2::Literal,
        captures: &mut Captures,
    ) -> Result<()> {
        for piece in literal.to_string().split('{').skip(1) {
            let inside = piece.split('}').next().unwrap_or_default();
            for word in inside.split(|c: char| !c.is_alphanumeric() && c != '_') {
                let Ok(mut name) = syn::parse_str::<Ident>(word) else { continue };
                name.set_span(literal.span());
                if let Some(value) =
                    self.frame.names.get(&name).filter(|it| it.ty().is_some()).cloned()
                    && !captures.iter().any(|(other, _)| *other == name)
                {
                    captures.push((name, self.read(value)?));
                }
            }
        }
        Ok(())
    }
}
