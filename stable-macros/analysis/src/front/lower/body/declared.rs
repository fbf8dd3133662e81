//! Declared primitives: `same_as` and `assume`.

use super::function::Callee;
use crate::front::load::annotation;
use crate::front::load::options::Assume;
use crate::front::lower::emit::text::peeled;
use crate::front::lower::syntax::Parsed;
use crate::front::lower::{Lowerer, Result, text};
use crate::ir::program::{Author, Declaration, ExprKind};
use syn::{BinOp, Expr, FnArg, Lit, Pat};

/// The highest power of the length in a constant.
const MAX_DEGREE: usize = 8;

impl<'a> Lowerer<'a> {
    /// The body that stands for `callee`: with `same_as`, a call of the reference.
    pub fn authored_body(&mut self, callee: &Callee<'a>) -> Result<(Author, &'a syn::Block)> {
        let source = &callee.source;
        let options = annotation::options(source.attributes).transpose()?;
        let Some(reference) = options.and_then(|options| options.same_as) else {
            return Ok((callee.context.model.map_or(Author::User, Author::Model), source.body));
        };
        let name = |input: &FnArg| match input {
            FnArg::Receiver(it) => Ok(syn::Ident::new("self", it.self_token.span)),
            FnArg::Typed(it) if let Pat::Ident(name) = &*it.pat => Ok(name.ident.clone()),
            FnArg::Typed(it) => Err(syn::Error::new_spanned(
                &it.pat,
                "`same_as` hands each parameter to the reference; give this one a name",
            )),
        };
        let call = || {
            let names =
                source.signature.inputs.iter().map(name).collect::<syn::Result<Vec<_>>>()?;
            let span = text::of_tokens(&reference).end;
            let block = syn::parse_quote_spanned!(span=> { #reference(#(#names),*) });
            Ok(Parsed { exprs: vec![block], ..Parsed::default() })
        };
        let [Expr::Block(it)] = &self.syntax.parsed(source.body, call)?.exprs[..] else {
            unreachable!("it is written as a block")
        };
        Ok((Author::Reference, &it.block))
    }

    /// What is assumed of `callee`, whose parameters are in scope.
    pub fn declaration_of(&mut self, callee: &Callee<'a>) -> Result<Option<Declaration>> {
        let attributes = callee.source.attributes;
        let (assume, is_normwise) = match callee.context.model {
            Some(_) => {
                let attribute = attributes.iter().find(|it| it.path().is_ident("assume"));
                (attribute.map(|it| it.parse_args()).transpose()?, true)
            }
            None => {
                let options = annotation::options(attributes).transpose()?.unwrap_or_default();
                (options.assume, options.normwise)
            }
        };
        let Some(Assume { stability, constant }) = assume else { return Ok(None) };
        let kept = || Ok(Parsed { exprs: vec![constant], ..Parsed::default() });
        let constant = &self.syntax.parsed(&callee.source.signature.output, kept)?.exprs[0];
        let (_, constant) = self.apart(|this| this.polynomial(constant))?;
        Ok(Some(Declaration { stability, constant, is_normwise }))
    }

    /// The coefficients of a polynomial in the greatest length that is at least `expr`.
    fn polynomial(&mut self, expr: &'a Expr) -> Result<Vec<u32>> {
        let span = self.site(expr).span;
        let coefficients = match peeled(expr) {
            Expr::Lit(syn::ExprLit { lit: Lit::Int(it), .. }) => Some(vec![it.base10_parse()?]),
            Expr::Lit(syn::ExprLit { lit: Lit::Float(it), .. }) => {
                Some(vec![it.base10_parse::<f64>()?.ceil() as u32])
            }
            Expr::Binary(it) if matches!(it.op, BinOp::Add(_) | BinOp::Mul(_)) => {
                let (a, b) = (self.polynomial(&it.left)?, self.polynomial(&it.right)?);
                let terms: Vec<_> = match it.op {
                    BinOp::Add(_) => {
                        a.iter().copied().enumerate().chain(b.iter().copied().enumerate()).collect()
                    }
                    _ => (0..a.len() * b.len())
                        .map(|k| (k / b.len(), k % b.len()))
                        .map(|(i, j)| (i + j, a[i].saturating_mul(b[j])))
                        .collect(),
                };
                let mut sum = vec![0u32; terms.iter().map(|term| term.0 + 1).max().unwrap_or(1)];
                terms
                    .into_iter()
                    .for_each(|(power, term)| sum[power] = sum[power].saturating_add(term));
                Some(sum)
            }
            _ => match self.expr(expr)?.kind {
                ExprKind::Int(value) => value.try_into().ok().map(|value| vec![value]),
                ExprKind::Len(of)
                    if of.root().is_some_and(|root| root.0 < self.frame.parameters) =>
                {
                    Some(vec![0, 1])
                }
                ExprKind::Symbol(_) if matches!(peeled(expr), Expr::MethodCall(_)) => {
                    Some(vec![0, 1])
                }
                _ => self.is_rehearsal.then(|| vec![0]),
            },
        };
        match coefficients.filter(|all| all.len() <= MAX_DEGREE + 1 && !all.contains(&u32::MAX)) {
            Some(coefficients) => Ok(coefficients),
            None => refuse!(
                span,
                "the constant of `assume` is a modest number, or sums and products of numbers and \
                 the lengths of parameters, as in `2 * xs.len()`"
            ),
        }
    }
}
