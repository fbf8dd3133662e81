//! Values that are not numeric, such as errors and strings. The program does not compute them.

use crate::front::lower::{Kind, Lowerer, Result, Value, build};
use crate::ir::program::{Expr, ExprKind, Type};
use crate::ir::site::Site;
use proc_macro2::{Delimiter, Ident, Spacing, TokenStream, TokenTree};
use quote::ToTokens;

pub fn opaque(ty: &Type, site: &Site) -> Expr {
    build::node(ExprKind::Opaque, ty, site)
}

/// std's methods that change their receiver and are not followed, so that they have no row.
const UNFOLLOWED_CHANGES: [&str; 4] =
    ["dedup", "dedup_by", "select_nth_unstable_by", "copy_within"];

fn is_mark(token: Option<&TokenTree>, mark: char) -> bool {
    matches!(token, Some(TokenTree::Punct(it)) if it.as_char() == mark)
}

fn is_group(token: Option<&TokenTree>, delimiter: Delimiter) -> bool {
    matches!(token, Some(TokenTree::Group(it)) if it.delimiter() == delimiter)
}

/// The word or the operator that ends at `tokens[at]`, if it jumps, borrows mutably or assigns.
fn effect(tokens: &[TokenTree], at: usize, delimiter: Delimiter) -> Option<String> {
    let is_joint =
        |it: &&TokenTree| matches!(it, TokenTree::Punct(mark) if mark.spacing() == Spacing::Joint);
    let (before, next) = (&tokens[..at], tokens.get(at + 1));
    if !is_mark(tokens.get(at), '=') {
        let is_group = matches!(tokens[at], TokenTree::Group(_));
        let word = (!is_group).then(|| tokens[at].to_string())?;
        return ["return", "break", "continue", "mut", "?"]
            .contains(&word.as_str())
            .then_some(word);
    }
    let start = at - before.iter().rev().take_while(is_joint).count();
    let operator: String = tokens[start..=at].iter().map(ToString::to_string).collect();
    let is_assignment = match operator.as_str() {
        // Outside a block, it names an argument of `format!`.
        "=" if delimiter != Delimiter::Brace || is_mark(next, '=') || is_mark(next, '>') => false,
        "=" => !before
            .iter()
            .rev()
            .take_while(|it| !is_mark(Some(it), ';') && !is_mark(Some(it), '='))
            .any(|it| matches!(it, TokenTree::Ident(word) if word == "let")),
        other => !["==", "!=", "<=", ">=", "..="].contains(&other),
    };
    is_assignment.then_some(operator)
}

impl<'a> Lowerer<'a> {
    /// Refuses what would make leaving `tokens` out change the result.
    fn check_has_no_effects(&mut self, tokens: TokenStream) -> Result<()> {
        let mut pending = vec![(tokens, Delimiter::None)];
        while let Some((tokens, delimiter)) = pending.pop() {
            let tokens: Vec<_> = tokens.into_iter().collect();
            for (at, token) in tokens.iter().enumerate() {
                if let TokenTree::Ident(name) = token
                    && !is_mark(tokens[..at].last(), '.')
                    && self.may_change(name, &tokens[at + 1..])
                {
                    refuse!(
                        token.span(),
                        "the analysis does not look inside this value, where `{token}` may be \
                         changed; move that part to a `let`"
                    );
                }
                if let TokenTree::Ident(name) = token
                    && let Some(Value::Expr(value) | Value::Ref(value, _)) =
                        self.frame.names.get(name)
                {
                    self.types.unread.push((name.clone(), value.ty.clone()));
                }
                if let Some(operator) = effect(&tokens, at, delimiter) {
                    refuse!(
                        token.span(),
                        "the analysis does not look inside this value, so `{operator}` cannot stand \
                         in it; move that part to a `let`"
                    );
                }
                if let TokenTree::Group(group) = token {
                    pending.push((group.stream(), group.delimiter()));
                }
            }
        }
        Ok(())
    }

    /// Whether the variable `name`, followed by `rest`, may be changed by a method or is a closure
    /// that may change others.
    fn may_change(&self, name: &Ident, mut rest: &[TokenTree]) -> bool {
        match self.frame.names.get(name) {
            Some(Value::Closure(closure)) => return closure.may_have_effects,
            Some(Value::Iter(items, _)) => return items.is_stepped(),
            // The twin would miss a call that the function makes.
            Some(value)
                if self.bounds(value.ty()).is_some_and(|it| it.is_random() || it.has("FnMut")) =>
            {
                return true;
            }
            Some(value) if self.can_change(value) => {}
            _ => return false,
        }
        loop {
            rest = match rest {
                [dot, member, after @ ..] if is_mark(Some(dot), '.') => {
                    if is_group(after.first(), Delimiter::Parenthesis) {
                        let method = member.to_string();
                        return self.may_change_receiver(&method)
                            || UNFOLLOWED_CHANGES.contains(&method.as_str())
                            || method.ends_with("_assign");
                    }
                    after
                }
                [index, after @ ..] if is_group(Some(index), Delimiter::Bracket) => after,
                _ => return false,
            }
        }
    }

    fn has_numeric_errors(&self) -> bool {
        matches!(self.types.shallow(&self.returned_type()), Type::Result(_, ty)
            if !matches!(self.types.shallow(&ty), Type::Opaque(_) | Type::Unknown(_)))
    }

    /// The payload of an `Err`, which is looked into only if the function's errors are numbers.
    pub fn error_value(&mut self, error: &'a syn::Expr) -> Result<Value<'a>> {
        if self.has_numeric_errors() {
            return self.value(error);
        }
        self.skipped(error).map(Value::from)
    }

    /// The argument of a method that takes a message, an error or a function that makes one.
    pub fn error_argument(
        &mut self,
        name: &str,
        it: &'a syn::ExprMethodCall,
    ) -> Result<Option<Value<'a>>> {
        let (Some(argument), 1) = (it.args.first(), it.args.len()) else { return Ok(None) };
        Ok(Some(match name {
            "expect" => self.skipped(argument)?.into(),
            "ok_or" => self.error_value(argument)?,
            "ok_or_else" | "map_err" if !self.has_numeric_errors() => {
                self.skipped(argument)?.into()
            }
            _ => return Ok(None),
        }))
    }

    /// Stands for an expression that is not lowered.
    pub fn skipped(&mut self, expr: &'a syn::Expr) -> Result<Expr> {
        let site = self.site(expr);
        self.skipped_tokens(expr.to_token_stream(), &site)
    }

    pub fn skipped_tokens(&mut self, tokens: TokenStream, site: &Site) -> Result<Expr> {
        self.check_has_no_effects(tokens)?;
        let ty = self.open(site, 6, Kind::Any);
        // A field of an invisible struct that gets such a value is no float.
        if let Some(open) = self.types.variable(&ty) {
            open.fallback = Some(Type::Opaque("_".into()));
        }
        if !self.is_rehearsal
            && !matches!(&ty, Type::Opaque(_) | Type::Unknown(_))
            && ty != Type::unit()
        {
            refuse!(
                site.span,
                "the analysis cannot see the value of `{}`; use a variable or an upper-case `const`",
                site.text
            );
        }
        Ok(opaque(&ty, site))
    }
}
