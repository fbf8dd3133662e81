//! Takes one function through the stages: fetch its callees, check it, generate.

use crate::calls::{self, Library, Standing};
use crate::companion::{Companion, Host, stub};
use crate::items::{IMPLICIT, Target, is_marked};
use crate::surroundings::{Block, block_around};
use crate::{docs, manifest};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote};
use stable_analysis::ir::program::IntType;
use stable_analysis::{
    Check, Checked, Clause, Level, Options, Policy, Refusal, Scope, check, is_numeric,
    unresolved_calls,
};
use syn::{Error, Item, Result, Visibility};

/// One function, and all that it can see.
pub struct Job<'a> {
    /// The annotated item that holds it.
    pub item: &'a Item,
    /// The names of that item, and the callees fetched so far.
    pub scope: &'a Scope<'a>,
    /// The function.
    pub target: &'a Target<'a>,
    /// The callees fetched so far.
    pub library: &'a Library,
}

/// What one function gains.
#[derive(Default)]
pub struct Expansion {
    /// The text for its documentation.
    pub summary: Option<String>,
    /// The items that follow it, or its `impl` block.
    pub items: TokenStream,
    /// Whether those items only fetch its callees, after which it is expanded again.
    pub is_waiting: bool,
}

/// An item that raises an error or a warning. On stable Rust, a macro can warn only by using
/// something deprecated.
fn raise(level: Level, check: Option<Check>, span: Span, message: &str) -> TokenStream {
    match level {
        Level::Allow => TokenStream::new(),
        Level::Deny => Error::new(span, message).into_compile_error(),
        Level::Warn => {
            let name = check.map_or("forward_stable", Check::name);
            let (declared, used) = (Ident::new(name, Span::call_site()), Ident::new(name, span));
            quote!(const _: () = { #[deprecated(note = #message)] const #declared: () = (); #used };)
        }
    }
}

/// A type that fails to compile with the first message of `error`. The macro stands for a length,
/// since rustc would take it for `()` in the place of a type.
fn erroneous(error: &Error) -> TokenStream {
    let first = error.into_iter().take(1).map(Error::into_compile_error);
    quote!([(); #(#first)*])
}

fn is_primitive(name: &Ident) -> bool {
    let name = name.to_string();
    IntType::named(&name).is_some() || ["f32", "f64", "bool", "char", "str"].contains(&&*name)
}

impl Job<'_> {
    /// Checks the function, if it is to be checked.
    pub fn expand(&self) -> Expansion {
        let options = match self.target.options() {
            None => return Expansion::default(),
            Some(Err(error)) => return self.abandon(&error),
            Some(Ok(options)) => options,
        };
        let source = &self.target.source;
        let is_implicit = is_marked(source.attributes, IMPLICIT);
        if is_implicit && !is_numeric(self.scope, source) {
            return Expansion::default();
        }
        let name = options.companion.as_ref().unwrap_or(&source.signature.ident);
        if let Some(message) = self.misplacement(name).filter(|_| !options.check_only) {
            let error = Error::new(name.span(), message).into_compile_error();
            return Expansion { items: error, ..Expansion::default() };
        }
        let root = manifest::crate_path(&options);
        let mut expansion = self.attempt(&options, &root).unwrap_or_else(|error| {
            if is_implicit {
                self.pass_over(&error, &options)
            } else {
                self.fail(erroneous(&error), &options)
            }
        });
        if !expansion.is_waiting {
            expansion.items.extend(self.library.arrival(self));
        }

        expansion
    }

    /// Why there can be no companion of this name here, not even that of a refused function.
    fn misplacement(&self, name: &Ident) -> Option<String> {
        if let Some(message) = self.unfit_block() {
            return Some(message.into());
        }
        (!self.target.is_method && is_primitive(name)).then(|| {
            format!("the companion would hide the type `{name}`; name it with `companion = ..`")
        })
    }

    /// Why the block around a lone function cannot hold its companion.
    fn unfit_block(&self) -> Option<&'static str> {
        let is_public = !matches!(self.target.visibility, Visibility::Inherited);
        if !matches!(self.item, Item::Fn(_)) || self.target.is_method && is_public {
            return None;
        }
        match block_around(&self.target.source.signature.ident)? {
            Block::Inherent if self.target.is_method => None,
            Block::Inherent => Some(
                "nothing in this function shows that it belongs to a type; put the attribute on the `impl` block",
            ),
            Block::TraitImpl => Some(
                "a trait's `impl` cannot hold a method's companion; put the attribute on the `impl` block",
            ),
            Block::Trait => Some(
                "a trait cannot hold a method's companion; move the arithmetic to an annotated free function",
            ),
        }
    }

    /// Gives up on the function, because of a mistake in an attribute.
    pub fn abandon(&self, error: &Error) -> Expansion {
        let mut expansion = self.fail(erroneous(error), &Options::default());
        // Several functions may share a name in the absence of their options.
        if self.target.source.owner.is_some_and(|block| block.trait_.is_some()) {
            expansion.items = TokenStream::new();
        }
        expansion
    }

    fn attempt(&self, options: &Options, root: &TokenStream) -> Result<Expansion> {
        let (scope, source) = (self.scope, &self.target.source);
        if let Some(failed) = self.library.callee(Standing::Failed) {
            return Ok(self.fail(failed.to_token_stream(), options));
        }
        if let Some(callee) = self.library.callee(Standing::Unhygienic) {
            let message = "a macro gave two variables of this function one name, so a call of it cannot \
                           be followed; rename one of them";
            return Err(Error::new_spanned(callee, message));
        }
        let Checked { lowered, findings, diagnostics } =
            match check(scope, source, options, &Policy::default()) {
                Ok(checked) => checked,
                Err(Refusal::Unread(error)) => {
                    return self.wait(options, root).unwrap_or(Err(error));
                }
                Err(Refusal::EmptyDomain(error)) => {
                    return Ok(self.fail(erroneous(&error), options));
                }
            };
        let program = &lowered.program;
        let mut checks = self.library.identity_checks(root)?;
        for diagnostic in diagnostics {
            checks.extend(raise(
                diagnostic.level,
                diagnostic.check,
                diagnostic.span,
                &diagnostic.to_string(),
            ));
        }
        if options.check_only {
            return Ok(Expansion { items: self.alone(&checks), ..Expansion::default() });
        }
        let mut items = match Host::new(self.target, options.companion.as_ref()) {
            Some(host) => {
                let companion =
                    Companion::new(self.target, &host, &lowered, root.clone(), options.normwise);
                companion.write(&findings, &checks)
            }
            None => checks,
        };
        let standing =
            if program.needs_hygiene { Standing::Unhygienic } else { Standing::Readable };
        items.extend(calls::offer(self, standing));
        Ok(Expansion {
            summary: Some(docs::summary(&findings, program.entry())),
            items,
            is_waiting: false,
        })
    }

    /// `checks` where there is no companion to hold them. An `impl` block takes only named items.
    fn alone(&self, checks: &TokenStream) -> TokenStream {
        let name = quote::format_ident!("__{}_is_checked", self.target.source.signature.ident);
        match self.target.is_open() && !checks.is_empty() {
            true => quote!(#[allow(dead_code, non_snake_case)] fn #name() { #checks }),
            false => checks.clone(),
        }
    }

    /// Fetches the callees that the function cannot see, if there are any.
    fn wait(&self, options: &Options, root: &TokenStream) -> Option<Result<Expansion>> {
        let missing = unresolved_calls(self.scope, &self.target.source, options);
        let written = |Clause { subject, range }: &Clause| {
            let range = range.iter();
            quote!(#subject #(in #range)*).to_string()
        };
        let conditions: Vec<_> = options.domain.iter().map(written).collect();
        let summary = docs::with_domain(
            "Checked with its callees; its certificate has the verdict.",
            &conditions,
        );
        let expansion = |items| Expansion {
            summary: (!options.check_only).then_some(summary),
            items,
            is_waiting: true,
        };
        (!missing.is_empty()).then(|| self.library.request(self, &missing, root).map(expansion))
    }

    /// Reports `error`, a type that does not compile, through a companion that has it for a type.
    fn fail(&self, error: TokenStream, options: &Options) -> Expansion {
        let Some(host) =
            Host::new(self.target, options.companion.as_ref()).filter(|_| !options.check_only)
        else {
            let items = self.alone(&quote!(const _: #error = loop {};));
            return Expansion { items, ..Expansion::default() };
        };
        let mut items = stub(&host, self.target.source.signature, &error);
        let standing =
            if options.companion.is_none() { Standing::Failed } else { Standing::Readable };
        items.extend(calls::offer(self, standing));
        Expansion { items, ..Expansion::default() }
    }

    /// Says that a function without an attribute of its own could not be checked.
    fn pass_over(&self, error: &Error, options: &Options) -> Expansion {
        let name = &self.target.source.signature.ident;
        let message = format!(
            "`{name}` is not checked: {error}\nhelp: or put `#[forward_stable(skip)]` on `{name}`"
        );
        let check = Check::Unproven;
        let items = raise(options.level(check), Some(check), error.span(), &message);
        Expansion { items, ..Expansion::default() }
    }
}
