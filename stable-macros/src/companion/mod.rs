//! Writes the companion: a function's twins, and the items that users call.
//!
//! A free function's companion is an empty `enum` of the same name. Unlike a module, its `impl`
//! block sees whatever the function sees, even inside another function.

mod accurate;
mod arguments;
mod constants;
mod declared;
mod estimate;
mod host;
mod inspect;
mod shape;
mod sources;
mod stages;
mod stub;
mod written;

pub use host::{Host, mentions, owner, trait_arguments};
pub use stub::stub;

use crate::digest::Digest;
use crate::docs;
use crate::items::Target;
use crate::twin::{Held, Writer};
use arguments::Argument;
use host::parameter_names;
use proc_macro2::TokenStream;
use quote::quote;
use stable_analysis::Lowered;
use stable_analysis::ir::program::{Form, FunctionId, Passing, Program, Type};
use stable_analysis::ir::site::TokensId;
use syn::{GenericParam, Generics};

/// Writes the companion of one function.
pub struct Companion<'a> {
    target: &'a Target<'a>,
    host: &'a Host<'a>,
    program: &'a Program,
    /// The path of the `forward_stable` crate.
    root: TokenStream,
    writer: Writer<'a>,
    arguments: Vec<Argument>,
    /// The generics of each item, with the bound that the runtime needs.
    generics: Generics,
    /// Attributes that keep lints out of generated code.
    lints: TokenStream,
    is_normwise: bool,
}

/// One of the functions that users call.
struct Item {
    name: &'static str,
    summary: String,
    parameters: Vec<TokenStream>,
    result: TokenStream,
    body: TokenStream,
    /// Whether it calls an `unsafe` function of the user's.
    is_unsafe: bool,
}

/// The path of an item that has the function's generic parameters, and `added` more to infer.
fn path(host: &Host, generics: &Generics, item: &str, added: usize) -> TokenStream {
    let (path, names) = (host.path(item), parameter_names(generics));
    if names.is_empty() {
        return path;
    }
    let inferred = std::iter::repeat_n(quote!(_), added);
    quote!(#path::<#(#names,)* #(#inferred),*>)
}

fn twin_name(id: FunctionId) -> String {
    format!("__twin_{}", id.0)
}

impl<'a> Companion<'a> {
    /// `root` is the path of the `forward_stable` crate.
    pub fn new(
        target: &'a Target<'a>,
        host: &'a Host<'a>,
        lowered: &'a Lowered,
        root: TokenStream,
        is_normwise: bool,
    ) -> Self {
        let Lowered { program, sources } = lowered;
        let (_, mut generics) = host.generics();
        if let Some(generic) = &program.generic {
            let float = &sources[generic.tokens];
            generics.make_where_clause().predicates.push(syn::parse_quote!(#float: #root::Float));
        }
        let twin = |id, added| path(host, &generics, &twin_name(id), added);
        let writer = Writer::new(lowered, quote!(#root::__private), twin);
        let arguments = Argument::all(target.source.signature, host);
        let allowed = target.allowed_lints();
        let lints = quote!(#allowed #[allow(dead_code, unreachable_code, clippy::all, clippy::pedantic, clippy::nursery)]);
        Self { is_normwise, target, host, program, root, writer, arguments, generics, lints }
    }

    /// The whole companion. `checks` are items that exist only to raise errors and warnings, and
    /// `constants` are those that it offers its callers.
    pub fn write(
        &'a self,
        digest: &Digest,
        checks: &TokenStream,
        constants: TokenStream,
    ) -> TokenStream {
        let (root, writer) = (&self.root, &self.writer);
        let (mut anywhere, mut with_alloc) = (constants, TokenStream::new());
        anywhere.extend(self.certificate(digest, checks));
        anywhere.extend(self.identity());
        let always = anywhere.clone();
        let twins = self.twins();
        let twins_allocate = writer.take_allocates() || self.forms().any(|it| it == Form::Items);
        let mut add = |item: TokenStream, allocates: bool| {
            let allocates = allocates | writer.take_allocates();
            if allocates { &mut with_alloc } else { &mut anywhere }.extend(item);
        };
        add(twins, twins_allocate);
        let is_predicate = self.program.is_predicate;
        let summaries = match is_predicate {
            true => [
                "The result, or `None` where rounding leaves it in doubt.",
                "The same, slower, with less doubt.",
            ],
            false => [
                "The function's own result, with a guaranteed bound on its error.",
                "The function's own result, with a bound close to its true error. It is slower.",
            ],
        };
        for (name, summary) in ["bounded", "tight"].into_iter().zip(summaries) {
            let item = self.estimate(name, summary, self.run(name, &Held::Exact));
            add(self.function(item), twins_allocate);
        }
        let is_blind = self.is_blind();
        let is_plain = !is_blind && self.forms().all(|form| form == Form::Plain);
        if is_plain {
            add(
                self.propagate().map(|item| self.function(item)).unwrap_or_default(),
                twins_allocate,
            );
        }
        add(self.function(self.in_domain()), twins_allocate && self.program.functions.len() > 1);
        if !is_predicate && !is_blind {
            let narrow = digest.has_both_formats && !self.is_alias();
            add(self.function(self.condition()), true);
            if is_plain {
                add(self.function(self.bits_needed(narrow)), true);
            }
            add(self.function(self.explain()), true);
            add(self.assert_declaration().map(|it| self.function(it)).unwrap_or_default(), true);
        }
        let exact =
            [Some(self.accurate()), self.sign().filter(|_| !is_blind)].into_iter().flatten();
        let exact =
            exact.filter(|item| !self.host.is_taken(item.name)).map(|item| self.function(item));

        let items = quote! {
            #anywhere
            #root::__with_alloc! { #with_alloc }
            #root::__with_accurate! { #(#exact)* }
        };
        let items = match writer.reads_private() {
            true => {
                [always, stub::unusable(self.host, self.target.source.signature, &writer.private)]
                    .into_iter()
                    .collect()
            }
            false => items,
        };
        let items = self.host.enclose(items, &self.lints);
        if !self.host.is_type() {
            return items;
        }
        let (visibility, name) = (self.host.visibility(), self.host.name());
        let summary = format!(
            "Error bounds and the certificate of the function {}.",
            docs::code(&self.program.entry().name)
        );
        let hidden = self.target.hidden();
        quote!(#[doc = #summary] #hidden #[non_exhaustive] #[allow(dead_code, non_camel_case_types)] #visibility enum #name {} #items)
    }

    fn parameters(&self) -> impl Iterator<Item = (&Argument, Passing, &'a Type)> {
        let entry = self.program.entry();
        let pairs = self.arguments.iter().zip(&entry.parameters);
        pairs.map(|(argument, parameter)| {
            (argument, parameter.passing, &entry.locals[parameter.local.0].ty)
        })
    }

    fn path(&self, item: &str, added: usize) -> TokenStream {
        path(self.host, &self.generics, item, added)
    }

    /// The attributes that an item needs where no block of ours surrounds it.
    fn own_lints(&self) -> Option<&TokenStream> {
        self.target.is_open().then_some(&self.lints)
    }

    /// The generic parameters of an item, with `added` after the user's.
    fn generic_parameters(&self, added: &[TokenStream]) -> TokenStream {
        let is_lifetime =
            |parameter: &&GenericParam| matches!(parameter, GenericParam::Lifetime(_));
        let (lifetimes, others): (Vec<_>, Vec<_>) =
            self.generics.params.iter().partition(is_lifetime);
        quote!(<#(#lifetimes,)* #(#others,)* #(#added),*>)
    }

    fn twins(&self) -> TokenStream {
        let twin = |(id, function)| {
            let (name, lints) = (self.host.item(&twin_name(FunctionId(id))), self.own_lints());
            let (signature, body) = (self.writer.signature(function), self.writer.body(function));
            let (generics, clause) =
                (self.generic_parameters(&signature.generics), &self.generics.where_clause);
            let signature = signature.tokens;

            let is_entry = id + 1 == self.program.functions.len();
            let (mention, aliases) =
                is_entry.then(|| (self.mention(), self.alias_checks())).unzip();
            let inline = (!self.program.functions[id].is_recursive)
                .then(|| quote!(#[cfg_attr(not(debug_assertions), inline(always))]));
            quote! {
                #lints
                #[allow(deprecated, arithmetic_overflow, unconditional_panic)]
                #inline
                fn #name #generics #signature #clause { #mention #aliases #body }
            }
        };
        self.program.functions.iter().enumerate().map(twin).collect()
    }

    /// A statement that uses the function, since whoever uses only the companion has used it too.
    fn mention(&self) -> Option<TokenStream> {
        let original = self.host.original();
        (!self.target.has_impl_parameter()).then(|| quote!(let _ = #original;))
    }

    /// Statements that fail to compile if a name is not the type that it was taken for.
    fn alias_checks(&self) -> TokenStream {
        let private = &self.writer.private;
        let check = |(name, ty): &(TokensId, Type)| {
            let (name, ty) = (&self.writer.sources[*name], self.writer.plain_type(ty));
            quote!(#private::check_alias::<#name, #ty>();)
        };
        let mut checks: TokenStream = self.program.aliases.iter().map(check).collect();
        if let syn::ReturnType::Type(_, name) = &self.target.source.signature.output
            && self.program.is_predicate
            && self.program.entry().result != Type::Bool
        {
            checks.extend(quote!(#private::check_alias::<#name, ::core::cmp::Ordering>();));
        }
        checks
    }

    /// Lets a caller check that it names this very function. See the runtime's `Pair`.
    fn identity(&self) -> Option<TokenStream> {
        let (private, original, called) =
            (&self.writer.private, self.host.original(), crate::twin::local("called"));
        let (generics, clause) =
            (self.generic_parameters(&[quote!(__F)]), &self.generics.where_clause);
        (self.host.is_type() && !self.target.has_impl_parameter()).then(|| quote! {
            #[doc(hidden)]
            #[allow(deprecated)]
            pub fn __pair #generics(#called: __F) -> impl ::core::marker::Sized #clause { #private::Pair(#called, #original) }
        })
    }

    fn function(
        &self,
        Item { name, summary, parameters, result, body, is_unsafe }: Item,
    ) -> TokenStream {
        let prelude = self.prelude(name);
        let inline = match name == "bounded" && stages::is_vectorisable(self.program) {
            true => {
                quote!(#[cfg_attr(not(debug_assertions), inline(always))] #[cfg_attr(debug_assertions, inline)])
            }
            false => quote!(#[inline]),
        };
        let (visibility, name, lints) =
            (self.host.visibility(), self.host.item(name), self.own_lints());
        let (generics, clause) = (self.generic_parameters(&[]), &self.generics.where_clause);
        let (hidden, safety) = (self.target.hidden(), is_unsafe.then(|| quote!(unsafe)));
        quote! {
            #[doc = #summary]
            #hidden
            #lints
            #inline
            #visibility #safety fn #name #generics(#(#parameters),*) -> #result #clause { #prelude #body }
        }
    }
}
