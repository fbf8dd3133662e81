//! The attribute's options.

mod parse;
pub(crate) mod suggest;

pub use stable_runtime::{__private::Level, Check};

use crate::ir::Settings;
use proc_macro2::{Ident, Span, TokenStream};
use quote::ToTokens;

/// What is written between the attribute's parentheses.
#[derive(Clone, Default)]
pub struct Options {
    /// The conditions of `domain(..)`.
    pub domain: Vec<Clause>,
    /// The conditions of `invariant(..)`, on a struct.
    pub invariant: Vec<Clause>,
    /// `max_loss = N`.
    pub max_loss: Option<Limit>,
    /// `max_abs_error = E`.
    pub max_abs_error: Option<Limit>,
    /// `abs_tol = A`.
    pub abs_tol: Option<Limit>,
    /// `max_rel_error = E`.
    pub max_rel_error: Option<Limit>,
    /// `normwise`.
    pub normwise: bool,
    /// `check_only`.
    pub check_only: bool,
    /// The levels set by `allow`, `warn` and `deny`.
    pub levels: Vec<(Check, Level)>,
    /// `companion = name`.
    pub companion: Option<Ident>,
    /// `crate = path`: where `forward_stable` is found.
    pub crate_path: Option<syn::Path>,
    /// `same_as = path`: the function whose body stands for this one's.
    pub same_as: Option<syn::Path>,
    /// `assume(..)`.
    pub assume: Option<Assume>,
}

/// What is between the parentheses of `assume`.
#[derive(Clone)]
pub struct Assume {
    /// The sense in which the body is stable.
    pub stability: crate::ir::program::Stability,
    /// Its constant, as written.
    pub constant: syn::Expr,
}

impl Options {
    /// Parses the tokens between the attribute's parentheses.
    pub fn parse(tokens: TokenStream) -> syn::Result<Self> {
        let options = parse::options(tokens)?;
        match options.invariant.first() {
            Some(first) => Err(syn::Error::new_spanned(
                &first.subject,
                "`invariant` goes on a struct; a function's conditions go in `domain(..)`",
            )),
            None => Ok(options),
        }
    }

    /// The conditions among the tokens of the attribute on a struct.
    pub fn invariant(tokens: TokenStream) -> syn::Result<Vec<Clause>> {
        let is_alone = tokens
            .clone()
            .into_iter()
            .filter(|it| !matches!(it, proc_macro2::TokenTree::Punct(_)))
            .count()
            == 2;
        match parse::options(tokens)?.invariant {
            clauses if is_alone && !clauses.is_empty() => Ok(clauses),
            _ => Err(syn::Error::new(
                Span::call_site(),
                "on a struct, `#[forward_stable]` takes only `invariant(..)`, as in `invariant(self.sd > 0.0)`",
            )),
        }
    }

    /// The level of a check.
    pub fn level(&self, check: Check) -> Level {
        self.level_of(check, false)
    }

    /// The level of one of its findings. One that `is_benign` is reported only on request.
    pub fn level_of(&self, check: Check, is_benign: bool) -> Level {
        let set = self.levels.iter().find(|(other, _)| *other == check);
        set.map_or(if is_benign { Level::Allow } else { check.default_level() }, |(_, level)| {
            *level
        })
    }

    /// The same options, with `check` allowed last.
    pub fn allowing(&self, check: Check) -> Self {
        let others = self.levels.iter().copied().filter(|(other, _)| *other != check);
        Self { levels: others.chain([(check, Level::Allow)]).collect(), ..self.clone() }
    }

    /// The whole attribute as a person would write it, given the text of each condition.
    pub fn written(&self, conditions: &[&str]) -> String {
        let domain = (!conditions.is_empty()).then(|| format!("domain({})", conditions.join(", ")));
        let number = |value: f64| {
            if (1.0..1e6).contains(&value) { format!("{value}") } else { format!("{value:e}") }
        };
        let limits = self
            .limits()
            .into_iter()
            .map(|(name, limit)| format!("{name} = {}", number(limit.value)));
        let path = |path: &syn::Path| path.to_token_stream().to_string().replace(' ', "");
        let names = (self.companion.iter().map(|name| format!("companion = {name}")))
            .chain(self.crate_path.iter().map(|it| format!("crate = {}", path(it))))
            .chain(self.same_as.iter().map(|it| format!("same_as = {}", path(it))))
            .chain(self.assume.iter().map(|it| {
                let constant = it
                    .constant
                    .to_token_stream()
                    .to_string()
                    .replace(" . ", ".")
                    .replace(" ()", "()");
                format!("assume({} = {constant})", it.stability.name())
            }));
        let levels = self.levels.iter().map(|(check, level)| format!("{}({check})", level.name()));
        let parts: Vec<_> = domain
            .into_iter()
            .chain(limits)
            .chain(self.flags().map(String::from))
            .chain(names)
            .chain(levels)
            .collect();
        format!("#[forward_stable({})]", parts.join(", "))
    }

    /// The options that are numbers and are set, with their names.
    pub fn limits(&self) -> Vec<(&'static str, Limit)> {
        let all = [
            ("max_loss", self.max_loss),
            ("max_abs_error", self.max_abs_error),
            ("max_rel_error", self.max_rel_error),
            ("abs_tol", self.abs_tol),
        ];
        all.into_iter().filter_map(|(name, limit)| Some((name, limit?))).collect()
    }

    /// The options that are single words and are set.
    pub fn flags(&self) -> impl Iterator<Item = &'static str> {
        let all = [("normwise", self.normwise), ("check_only", self.check_only)];
        all.into_iter().filter(|flag| flag.1).map(|flag| flag.0)
    }

    /// What the analysis needs of them.
    pub fn settings(&self) -> Settings {
        let value = |limit: Option<Limit>| limit.map(|limit| limit.value);
        Settings {
            max_loss: value(self.max_loss),
            max_abs_error: value(self.max_abs_error),
            abs_tol: value(self.abs_tol),
            max_rel_error: value(self.max_rel_error),
            normwise: self.normwise,
            ordinary: false,
        }
    }
}

/// A positive, finite number given to an option.
#[derive(Clone, Copy, Debug)]
pub struct Limit {
    /// The number.
    pub value: f64,
    /// Its token.
    pub span: Span,
}

/// One condition of `domain(..)`, as written.
#[derive(Clone)]
pub struct Clause {
    /// A boolean expression, or what stands before `in`.
    pub subject: syn::Expr,
    /// The range after `in`.
    pub range: Option<syn::ExprRange>,
}
