//! The macros of std that numeric code uses.

use crate::front::load::markers;
use crate::front::lower::emit::text::Sites;
use crate::front::lower::syntax::{Parsed, Syntax};
use crate::front::lower::{Lowerer, NodeKey, Result, Source, Value, build};
use crate::ir::program::{Expr, Stmt, Type};
use crate::ir::site::Site;
use crate::math::op::Comparison;
use syn::visit::{self, Visit};
use syn::{Macro, Pat, Token, parse::ParseStream};

impl<'a> Syntax<'a> {
    /// The first `count` arguments; a message may follow them.
    fn arguments(&mut self, invocation: &'a Macro, count: usize) -> Result<&'a Parsed> {
        let parse = |input: ParseStream| {
            let mut syntax = Parsed::default();
            while !input.is_empty() && syntax.exprs.len() < count {
                syntax.exprs.push(input.parse()?);
                syntax.is_repeat |= input.parse::<Option<Token![;]>>()?.is_some();
                input.parse::<Option<Token![,]>>()?;
            }
            if name(invocation) == "matches" {
                let mut pattern = Pat::parse_multi_with_leading_vert(input)?;
                if let Some(if_token) = input.parse()? {
                    let (pat, guard) = (pattern.into(), input.parse()?);
                    pattern = Pat::Guard(syn::PatGuard { attrs: Vec::new(), pat, if_token, guard });
                }
                syntax.pattern = Some(pattern);
            }
            input.parse::<proc_macro2::TokenStream>()?;
            Ok(syntax)
        };
        self.parsed(invocation, || invocation.parse_body_with(parse))
    }
}

/// The name of a macro, without `std::`.
fn name(invocation: &Macro) -> String {
    let path = crate::front::lower::emit::text::spaced(&invocation.path);
    let path = path.trim_start_matches("::");
    ["std::", "core::", "alloc::"]
        .iter()
        .find_map(|root| path.strip_prefix(root))
        .unwrap_or(path)
        .to_owned()
}

/// An `assert!` or one of its relatives.
pub struct Assertion<'a> {
    left: &'a syn::Expr,
    right: Option<(Comparison, &'a syn::Expr)>,
    debug: bool,
}

impl<'a> Assertion<'a> {
    /// The site of what it asserts.
    pub fn site(&self, sites: &mut Sites<'a>) -> Site<proc_macro2::Span> {
        let left = sites.of(self.left);
        let Some((comparison, right)) = self.right else { return left };
        let right = sites.of(right);
        Site {
            end: right.end,
            text: format!("{} {} {}", left.text, comparison.symbol(), right.text).into(),
            ..left
        }
    }
}

impl<'a> Lowerer<'a> {
    pub fn invocation(&mut self, invocation: &'a Macro, site: &Site) -> Result<Value<'a>> {
        if let Some(assertion) = self.assertion(invocation)? {
            let condition = self.enclosed(|this| this.asserted(&assertion))?;
            self.emit(Stmt::Assert { condition, debug: assertion.debug });
            return Ok(build::unit(site).into());
        }
        let name = name(invocation);
        Ok(match name.as_str() {
            "panic" | "unreachable" | "unimplemented" | "todo" => {
                self.perform(build::unreachable(site)).into()
            }
            "compile_error" if let Ok(message) = invocation.parse_body::<syn::LitStr>() => {
                refuse!(site.span, "{}", message.value())
            }
            "format" | "concat" | "stringify" => {
                self.skipped_tokens(invocation.tokens.clone(), site)?.into()
            }
            "print" | "println" | "eprint" | "eprintln" => {
                // The companion prints nothing, but the arguments may have effects.
                for argument in &self.syntax.arguments(invocation, usize::MAX)?.exprs {
                    let argument = if let syn::Expr::Assign(named) = argument {
                        &named.right
                    } else {
                        argument
                    };
                    let value = self.value(argument)?;
                    self.discard(value);
                }
                build::unit(site).into()
            }
            "dbg" if let [only] = &self.syntax.arguments(invocation, 2)?.exprs[..] => {
                self.value(only)?
            }
            "vec" => match self.syntax.arguments(invocation, usize::MAX)? {
                Parsed { exprs, is_repeat: true, .. }
                    if let Ok([element, len]) = <[_; 2]>::try_from(self.values(None, exprs)?) =>
                {
                    let len = self.read_as(len, &Type::USIZE)?;
                    self.filled(element, len, None, site)?.into()
                }
                Parsed { exprs, .. } => self.list(exprs.iter().collect(), true, site)?.into(),
            },
            "matches"
                if let Parsed { exprs, pattern: Some(pattern), .. } =
                    self.syntax.arguments(invocation, 1)? =>
            {
                let subject = self.value_or_unit(exprs.first(), site)?;
                let subject = self.subject(subject);
                self.matches(pattern, &subject)?.into()
            }
            _ => refuse!(
                site.span,
                "the analysis cannot see what `{name}!` expands to; write it out, or make it a function"
            ),
        })
    }

    /// Notes which of the entry's expressions a macro gave.
    pub fn note_expansions(&mut self, source: &Source<'a>) {
        struct Walk<'w, 'a>(&'w mut Lowerer<'a>, Option<String>);
        impl<'a> Visit<'a> for Walk<'_, 'a> {
            fn visit_expr(&mut self, expr: &'a syn::Expr) {
                let outer = self.1.clone();
                if let syn::Expr::Paren(it) = expr
                    && let Some(call) = markers::text(&it.attrs, markers::EXPANDED)
                {
                    self.1 = Some(call);
                }
                if let (Some(call), Some(site)) =
                    (&self.1, self.0.syntax.placed.get(&NodeKey::of(expr)))
                {
                    self.0.output.sources.expansions.push((site.span, call.clone()));
                }
                visit::visit_expr(self, expr);
                self.1 = outer;
            }
        }
        if let Some(call) = markers::text(source.attributes, markers::EXPANDED) {
            Walk(self, Some(call).filter(|call| !call.is_empty())).visit_block(source.body);
        }
    }

    pub fn assertion(&mut self, invocation: &'a Macro) -> Result<Option<Assertion<'a>>> {
        let name = name(invocation);
        let (debug, comparison) =
            match name.strip_prefix("debug_").map_or((false, &*name), |rest| (true, rest)) {
                (debug, "assert") => (debug, None),
                (debug, "assert_eq") => (debug, Some(Comparison::Eq)),
                (debug, "assert_ne") => (debug, Some(Comparison::Ne)),
                _ => return Ok(None),
            };
        let arguments =
            &self.syntax.arguments(invocation, 1 + usize::from(comparison.is_some()))?.exprs;
        match (&arguments[..], comparison) {
            ([left], None) => Ok(Some(Assertion { left, right: None, debug })),
            ([left, right], Some(comparison)) => {
                Ok(Some(Assertion { left, right: Some((comparison, right)), debug }))
            }
            _ => refuse!(invocation.bang_token.span, "`{name}!` needs something to check"),
        }
    }

    /// Whether an assertion holds.
    pub fn asserted(&mut self, assertion: &Assertion<'a>) -> Result<Expr> {
        let Some((comparison, right)) = assertion.right else {
            return self.expr_as(assertion.left, &Type::Bool);
        };
        let site = self.output.sources.add_site(assertion.site(&mut self.syntax.sites));
        let mut sides = self.values(None, [assertion.left, right])?;
        let right = sides.remove(1);
        self.comparison(comparison, sides.remove(0), right, &site)
    }
}
