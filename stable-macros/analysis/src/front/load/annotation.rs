//! The attribute as it stands on items: finding it, `skip`, and what an `impl` block or a module
//! hands down to the functions inside it.

use super::options::{Assume, Check, Clause, Level, Limit, Options};
use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::quote;
use syn::visit::{self, Visit};
use syn::{Attribute, Error, FnArg, Meta, Result, Signature};

/// Whether this is `#[forward_stable]`, by any path.
pub fn is_attribute(attribute: &Attribute) -> bool {
    attribute.path().segments.last().is_some_and(|last| last.ident == "forward_stable")
}

/// What is between the parentheses of the attribute, if it is among `attributes`.
pub fn arguments(attributes: &[Attribute]) -> Option<TokenStream> {
    attributes.iter().find(|attribute| is_attribute(attribute)).map(|attribute| {
        match &attribute.meta {
            Meta::Path(_) => TokenStream::new(),
            Meta::List(list) => list.tokens.clone(),
            Meta::NameValue(pair) => quote::ToTokens::to_token_stream(&pair.value),
        }
    })
}

/// The options of the `#[forward_stable]` among `attributes`, if there is one.
pub fn options(attributes: &[Attribute]) -> Option<Result<Options>> {
    let arguments = arguments(attributes)?;
    // A function that is skipped can still be called.
    Some(if is_skip(&arguments) { Ok(Options::default()) } else { Options::parse(arguments) })
}

/// The checks that the attribute among `attributes` allows, or only warns of.
pub fn excused(attributes: &[Attribute]) -> Vec<Check> {
    let levels = options(attributes).and_then(Result::ok).unwrap_or_default().levels;
    levels.into_iter().filter(|set| set.1 != Level::Deny).map(|set| set.0).collect()
}

/// Whether the arguments are just `skip`, which leaves an item unchecked.
pub fn is_skip(arguments: &TokenStream) -> bool {
    let mut tokens = arguments.clone().into_iter();
    matches!((tokens.next(), tokens.next()), (Some(proc_macro2::TokenTree::Ident(only)), None) if only == "skip")
}

/// The options in force on an item whose own attribute has `arguments`, inside items that set
/// `outer`. Its own settings win, and conditions add up. A function, which has a `signature`,
/// inherits only the conditions that name nothing but its parameters and `const`s.
pub fn inherit(
    outer: &Options,
    arguments: TokenStream,
    signature: Option<&Signature>,
) -> Result<Options> {
    let mut own = Options::parse(arguments)?;
    if let (Some(name), None) = (&own.companion, signature) {
        let message = "`companion` names the companion of one function; put it on that function";
        return Err(Error::new(name.span(), message));
    }
    if let (Some(path), None) = (&own.same_as, signature) {
        let message = "`same_as` names the reference of one function; put it on that function";
        return Err(Error::new_spanned(path, message));
    }
    let applies = |clause: &&Clause| signature.is_none_or(|signature| applies(clause, signature));
    own.domain.splice(0..0, outer.domain.iter().filter(applies).cloned());
    let is_open = |(check, _): &&(_, Level)| own.levels.iter().all(|(set, _)| set != check);
    let levels: Vec<_> = outer.levels.iter().filter(is_open).copied().collect();
    own.levels.extend(levels);
    if own.max_loss.or(own.max_rel_error).is_none() {
        (own.max_loss, own.max_rel_error) = (outer.max_loss, outer.max_rel_error);
    }
    own.abs_tol = own.abs_tol.or(outer.abs_tol);
    own.normwise |= outer.normwise;
    own.check_only |= outer.check_only;
    own.max_abs_error = own.max_abs_error.or(outer.max_abs_error);
    own.crate_path = own.crate_path.or_else(|| outer.crate_path.clone());
    Ok(own)
}

/// Refuses a condition that `item` adds to those of `outer` and that fits none of its functions:
/// that is a slip, and would silently widen their domains.
pub fn check_conditions_apply(item: &syn::Item, outer: &Options, own: &Options) -> Result<()> {
    struct Fit<'a>(&'a Clause, bool);
    impl Visit<'_> for Fit<'_> {
        fn visit_signature(&mut self, signature: &Signature) {
            self.1 |= applies(self.0, signature);
        }

        fn visit_block(&mut self, _: &syn::Block) {}
    }
    for clause in &own.domain[outer.domain.len()..] {
        let mut fit = Fit(clause, false);
        fit.visit_item(item);
        if !fit.1 {
            let message = "no function here has a parameter for each name in this condition; \
                           use the names that the functions give their parameters";
            return Err(Error::new_spanned(&clause.subject, message));
        }
    }
    Ok(())
}

/// Whether every variable of `clause` is a parameter of `signature`.
fn applies(clause: &Clause, signature: &Signature) -> bool {
    let mut names = Variables::default();
    names.visit_expr(&clause.subject);
    clause.range.iter().for_each(|range| names.visit_expr_range(range));
    for input in &signature.inputs {
        match input {
            FnArg::Receiver(_) => names.bound.push("self".into()),
            FnArg::Typed(input) => names.visit_pat(&input.pat),
        }
    }
    names.read.iter().all(|name| names.bound.contains(name))
}

/// The variables that some syntax reads, and those that it binds.
#[derive(Default)]
struct Variables {
    read: Vec<String>,
    bound: Vec<String>,
}

impl Visit<'_> for Variables {
    fn visit_expr_path(&mut self, path: &syn::ExprPath) {
        let name = path.path.get_ident().map(Ident::to_string);
        self.read.extend(name.filter(|name| !name.starts_with(char::is_uppercase)));
    }

    fn visit_expr_call(&mut self, call: &syn::ExprCall) {
        call.args.iter().for_each(|argument| self.visit_expr(argument));
    }

    fn visit_pat_ident(&mut self, pattern: &syn::PatIdent) {
        self.bound.push(pattern.ident.to_string());
        visit::visit_pat_ident(self, pattern);
    }
}

/// An attribute that states `options` in full, so that a caller reads them off its callee.
pub fn attribute(options: &Options) -> Attribute {
    let clauses = options.domain.iter().map(|Clause { subject, range }| {
        let range = range.iter();
        quote!(#subject #(in #range)*)
    });
    let limits = options.limits().into_iter().map(|(name, Limit { value, span })| {
        let (name, mut number) = (Ident::new(name, span), Literal::f64_unsuffixed(value));
        number.set_span(span);
        quote!(#name = #number)
    });
    let flags = options.flags().map(|flag| Ident::new(flag, Span::call_site()));
    let levels = options.levels.iter().map(|(check, level)| {
        let level = Ident::new(level.name(), Span::call_site());
        let check = Ident::new(check.name(), Span::call_site());
        quote!(#level(#check))
    });
    let (companion, crate_path) = (options.companion.iter(), options.crate_path.iter());
    let same_as = options.same_as.iter();
    let assume = options.assume.iter().map(|Assume { stability, constant }| {
        let sense = Ident::new(stability.name(), Span::call_site());
        quote!(assume(#sense = #constant))
    });
    syn::parse_quote!(#[forward_stable(
        #(same_as = #same_as,)*
        #(#assume,)*
        domain(#(#clauses),*),
        #(#limits,)*
        #(#flags,)*
        #(companion = #companion,)*
        #(crate = #crate_path,)*
        #(#levels),*
    )])
}
