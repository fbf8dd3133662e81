//! Values that are not numeric, such as errors and strings. The program does not compute them.

use super::{Lowerer, build, infer::Kind, value::Value};
use crate::{
    program::{Expr, ExprKind, Type},
    site::Site,
};
use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::Result;

pub fn opaque(ty: &Type, site: &Site) -> Expr {
    build::node(ExprKind::Opaque, ty, site)
}

/// Refuses what would make leaving `tokens` out change the result.
fn check_has_no_effects(tokens: TokenStream) -> Result<()> {
    let mut pending = vec![tokens];
    while let Some(tokens) = pending.pop() {
        // The marks of the operator being read.
        let mut operator = String::new();
        for token in tokens {
            match &token {
                TokenTree::Group(group) => pending.push(group.stream()),
                TokenTree::Punct(mark) => operator.push(mark.as_char()),
                _ => operator = token.to_string(),
            }
            let is_assignment = ["+=", "-=", "*=", "/=", "%="].contains(&operator.as_str());
            if is_assignment
                || ["return", "break", "continue", "mut", "?"].contains(&operator.as_str())
            {
                refuse!(
                    token.span(),
                    "the analysis does not look inside this value, so `{operator}` cannot stand in \
                     it; move that part to a `let`"
                );
            }
            if !matches!(&token, TokenTree::Punct(mark) if mark.spacing() == proc_macro2::Spacing::Joint)
            {
                operator.clear();
            }
        }
    }
    Ok(())
}

impl<'a> Lowerer<'a> {
    fn has_numeric_errors(&self) -> bool {
        matches!(self.inference.shallow(&self.returned_type()), Type::Result(_, ty)
            if !matches!(self.inference.shallow(&ty), Type::Opaque(_) | Type::Unknown(_)))
    }

    /// The payload of an `Err`, which is looked into only if the function's errors are numbers.
    pub(super) fn error_value(&mut self, error: &'a syn::Expr) -> Result<Value<'a>> {
        if self.has_numeric_errors() {
            return self.value(error);
        }
        self.skipped(error).map(Value::from)
    }

    /// The argument of a method that takes a message, an error or a function that makes one.
    pub(super) fn error_argument(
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
    pub(super) fn skipped(&mut self, expr: &'a syn::Expr) -> Result<Expr> {
        let site = self.sites.of(expr);
        self.skipped_tokens(expr.to_token_stream(), &site)
    }

    pub(super) fn skipped_tokens(&mut self, tokens: TokenStream, site: &Site) -> Result<Expr> {
        check_has_no_effects(tokens)?;
        let ty = self.open(site, 6, Kind::Any);
        // A field of an invisible struct that gets such a value is no float.
        if let Some(open) = self.inference.variable(&ty) {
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
