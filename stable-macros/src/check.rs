//! Takes one function through the stages: fetch its callees, check it, generate.

use crate::calls::{self, Library, Standing};
use crate::companion::{Companion, Host, stub};
use crate::digest::Digest;
use crate::items::{self, IMPLICIT, Target, is_marked};
use crate::reading::{Kind, Reading};
use crate::{compiler, docs, manifest};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote};
use stable_analysis::ir::program::IntType;
use stable_analysis::{
    Check, Clause, Level, Options, Refusal, Scope, Source, Yield, lower, markers, unresolved_calls,
    yields,
};
use std::{cell::OnceCell, panic};
use syn::{Error, Item, Result};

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
    /// Its crate, if that can be read.
    pub whole: Option<&'a Whole<'a>>,
    /// What kind of item holds the annotated one, if that is known; otherwise a module.
    pub block: Kind,
}

/// The crate around the annotated item.
pub struct Whole<'a> {
    reading: &'a Reading,
    /// Its names, and the callees fetched so far.
    scope: Scope<'a>,
    /// See [`Reading::offered`].
    offered: OnceCell<(Item, bool)>,
}

impl<'a> Whole<'a> {
    /// `scope` is that of `reading`.
    pub fn new(reading: &'a Reading, scope: Scope<'a>) -> Self {
        Self { reading, scope, offered: OnceCell::new() }
    }
}

/// Runs `work`, and makes one error of a panic.
pub fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    panic::catch_unwind(panic::AssertUnwindSafe(work)).unwrap_or_else(|cause| {
        let cause =
            cause.downcast_ref::<String>().map(String::as_str).or(cause.downcast_ref().copied());
        let message = format!(
            "internal error in `forward-stable`: {}\nhelp: this is a bug, so please report it; \
             `#[forward_stable(skip)]` leaves the function unchecked",
            cause.unwrap_or("no message")
        );
        Err(Error::new(Span::call_site(), message))
    })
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
pub fn raise(level: Level, check: Option<Check>, span: Span, message: &str) -> TokenStream {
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

impl<'a> Job<'a> {
    /// The function as it stands in its crate, if that can be read.
    fn in_crate(&self) -> Option<(&'a Whole<'a>, Source<'a>)> {
        let whole = self.whole?;
        Some((whole, Reading::source(&whole.scope, self.target)?))
    }

    /// Checks the function, if it is to be checked.
    pub fn expand(&self) -> Expansion {
        let options = match self.target.options() {
            None => return Expansion::default(),
            Some(Err(error)) => return self.abandon(&error),
            Some(Ok(options)) => options,
        };
        let source = &self.target.source;
        let is_implicit = is_marked(source.attributes, IMPLICIT);
        let in_crate = self.in_crate();
        let (scope, read) =
            in_crate.as_ref().map_or((self.scope, source), |it| (&it.0.scope, &it.1));
        if is_implicit && yields(scope, read) != Yield::Floats {
            return Expansion::default();
        }
        let name = options.companion.as_ref().unwrap_or(&source.signature.ident);
        if let Some(message) = self.misplacement(name).filter(|_| !options.check_only) {
            let error = Error::new(name.span(), message).into_compile_error();
            return Expansion { items: error, ..Expansion::default() };
        }
        let root = manifest::crate_path(&options);
        let mut expansion = guarded(|| self.attempt(&options, &root)).unwrap_or_else(|error| {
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
        if self.block == Kind::TraitImpl {
            let message = "a trait's `impl` cannot hold a method's companion; put the attribute on the `impl` block";
            return Some(message.into());
        }
        (!self.target.is_method && is_primitive(name)).then(|| {
            format!("the companion would hide the type `{name}`; name it with `companion = ..`")
        })
    }

    /// Where the companion goes. A trait's own method has none.
    fn host(&self, options: &Options) -> Option<Host<'a>> {
        Host::new(self.target, options.companion.as_ref())
            .filter(|_| self.block != Kind::Trait && !options.check_only)
    }

    /// Items that only raise messages, where they can stand.
    fn alone(&self, checks: TokenStream) -> TokenStream {
        let name = quote::format_ident!("__{}_checks", self.target.source.signature.ident);
        match self.block {
            Kind::Trait => {
                quote!(#[doc(hidden)] #[allow(dead_code)] fn #name() where Self: Sized { #checks })
            }
            // An `impl` block takes only named items.
            _ if self.target.is_open() && !checks.is_empty() => {
                quote!(#[allow(dead_code, non_snake_case)] fn #name() { #checks })
            }
            _ => checks,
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
        if let Some(failed) = self.library.callee(Standing::Failed) {
            return Ok(self.fail(failed.to_token_stream(), options));
        }
        if let Some(callee) = self.library.callee(Standing::Unhygienic) {
            let message = "a macro gave two variables of this function one name, so a call of it cannot \
                           be followed; rename one of them";
            return Err(Error::new_spanned(callee, message));
        }
        let (in_crate, alone) = (self.in_crate(), &self.target.source);
        let mut whole = in_crate.as_ref();
        let (mut scope, mut source) = whole.map_or((self.scope, alone), |it| (&it.0.scope, &it.1));
        let mut lowered = lower(scope, source, options);
        if let Err(error) = &lowered {
            let mut missing = unresolved_calls(scope, source, options);
            if let Some((whole, _)) = whole.take().filter(|_| missing.is_empty()) {
                // What the crate shows may be less clear than what the function's use of it does.
                if self.reads_alone(whole, options) {
                    (scope, source) = (self.scope, alone);
                    lowered = lower(scope, source, options);
                } else if !error.to_string().contains("recurs") {
                    missing = unresolved_calls(self.scope, alone, options);
                    let is_plain = |path: &syn::Path| {
                        path.segments.last().is_some_and(|it| whole.reading.has_plain(&it.ident))
                    };
                    missing = if missing.iter().any(is_plain) { Vec::new() } else { missing };
                }
            }
            let is_plain = |path: &syn::Path| {
                compiler::is_plain_dependency(&path.segments[0].ident.to_string())
            };
            if !missing.is_empty() && !missing.iter().any(is_plain) && self.block != Kind::Trait {
                return self.wait(&missing, options, root);
            }
        }
        let (digest, lowered) = match Digest::of(scope, source, options, lowered?) {
            Ok(digested) => digested,
            Err(Refusal::Unread(error)) => return Err(error),
            Err(Refusal::EmptyDomain(error)) => return Ok(self.fail(erroneous(&error), options)),
        };
        let program = &lowered.program;
        let mut checks = self.library.identity_checks(root)?;
        checks
            .extend(digest.messages.iter().map(|it| raise(it.level, it.check, it.span, &it.text)));
        if options.check_only {
            return Ok(Expansion { items: self.alone(checks), ..Expansion::default() });
        }
        // A caller reads the excerpt that it is handed, and needs the `const`s that this leaves open.
        let offered = whole
            .filter(|_| !self.target.is_method)
            .map(|(whole, _)| whole.offered.get_or_init(|| whole.reading.offered()));
        let number = |it: &Target| markers::text(it.source.attributes, markers::OWN);
        let target = offered.and_then(|it| {
            items::functions(&it.0).into_iter().find(|it| number(it) == number(self.target))
        });
        let offer =
            offered.map(|it| &it.0).zip(target.as_ref()).unwrap_or((self.item, self.target));
        let as_offered =
            offered.filter(|it| it.1).map(|_| self.library.scope(offer.0)).transpose()?;
        let as_offered = as_offered.and_then(|scope| lower(&scope, &offer.1.source, options).ok());
        let mut items = match self.host(options) {
            Some(host) => {
                let companion = |lowered| {
                    Companion::new(self.target, &host, lowered, root.clone(), options.normwise)
                };
                let constants = companion(as_offered.as_ref().unwrap_or(&lowered)).offered();
                companion(&lowered).write(&digest, &checks, constants)
            }
            None => self.alone(checks),
        };
        let standing =
            if program.needs_hygiene { Standing::Unhygienic } else { Standing::Readable };
        items.extend(calls::offer(self, offer, standing));
        Ok(Expansion { summary: Some(digest.summary), items, is_waiting: false })
    }

    /// Whether the annotated item alone is read, without taking a struct of the crate for a float.
    fn reads_alone(&self, whole: &Whole, options: &Options) -> bool {
        lower(self.scope, &self.target.source, options).is_ok_and(|lowered| {
            let guessed =
                lowered.program.generic.iter().filter(|it| !it.is_parameter).map(|it| it.tokens);
            let mut guessed = guessed.chain(lowered.program.aliases.iter().map(|it| it.0));
            guessed.all(|name| {
                let last = lowered.sources[name].clone().into_iter().last();
                last.is_none_or(|name| !whole.scope.impls.contains_key(&name.to_string()))
            })
        })
    }

    /// Fetches the callees that the function cannot see.
    fn wait(
        &self,
        missing: &[syn::Path],
        options: &Options,
        root: &TokenStream,
    ) -> Result<Expansion> {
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
        self.library.request(self, missing, root).map(expansion)
    }

    /// Reports `error`, a type that does not compile, through a companion that has it for a type.
    fn fail(&self, error: TokenStream, options: &Options) -> Expansion {
        let Some(host) = self.host(options) else {
            return Expansion {
                items: self.alone(quote!(const _: #error = loop {};)),
                ..Expansion::default()
            };
        };
        let mut items = stub(&host, self.target.source.signature, &error);
        let standing =
            if options.companion.is_none() { Standing::Failed } else { Standing::Readable };
        items.extend(calls::offer(self, (self.item, self.target), standing));
        Expansion { items, ..Expansion::default() }
    }

    /// Says that a function without an attribute of its own could not be checked.
    fn pass_over(&self, error: &Error, options: &Options) -> Expansion {
        let name = &self.target.source.signature.ident;
        let message = format!(
            "`{name}` is not checked: {error}\nhelp: or put `#[forward_stable(skip)]` on `{name}`"
        );
        let check = Check::Unproven;
        let level = if compiler::caps_lints() { Level::Allow } else { options.level(check) };
        let items = raise(level, Some(check), error.span(), &message);
        Expansion { items, ..Expansion::default() }
    }
}
