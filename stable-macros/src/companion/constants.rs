//! The companion's constants: the certificate, and what is owed to or trusted of the user's `const`s.

use super::host::parameter_names;
use super::{Companion, mentions};
use crate::digest::Digest;
use crate::twin::{Offer, local, symbol_name};
use proc_macro2::{TokenStream, TokenTree};
use quote::{quote, quote_spanned};

/// Whether some name is one letter, as the generic parameters of an unseen `impl` tend to be.
fn has_letter(tokens: TokenStream) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Ident(name) => name.to_string().len() == 1,
        TokenTree::Group(group) => has_letter(group.stream()),
        _ => false,
    })
}

impl Companion<'_> {
    /// Whether the generic float type is fixed from outside the function.
    pub(super) fn is_alias(&self) -> bool {
        self.program.generic.as_ref().is_some_and(|generic| !generic.is_parameter)
    }

    /// `certificate` at the type that the generic float stands for.
    pub(super) fn narrowed(&self, certificate: &TokenStream) -> TokenStream {
        let float = self.program.generic.as_ref().map(|it| &self.writer.sources[it.tokens]);
        let both = local("__both");
        quote!(({
            let #both = #certificate;
            if ::core::mem::size_of::<#float>() == 4 { #both.for_f32() } else { #both.for_f64() }.unwrap()
        }))
    }

    /// The certificate. It holds `checks`, and the assertions that fail to compile if the analysis
    /// was misled about a `const`.
    pub(super) fn certificate(&self, digest: &Digest, checks: &TokenStream) -> TokenStream {
        let (root, visibility, lints) = (&self.root, self.host.visibility(), self.own_lints());
        let (name, hidden) = (self.host.item("CERTIFICATE"), self.target.hidden());
        let value: TokenStream = digest.certificate.parse().unwrap_or_default();
        let mut value = quote!({ use #root as __root; #value });
        if self.is_alias() && digest.has_both_formats {
            value = self.narrowed(&value);
        }
        let (mut assertions, mut trigger) = (TokenStream::new(), None);
        for (holds, message, span) in self.writer.trusted() {
            let assertion = quote_spanned!(span=> ::core::assert!(#holds, "{}", #message));
            if self.is_generic(&holds) {
                continue;
            } else if self.needs_impl(&holds) {
                // rustc evaluates an associated constant only if some function uses it.
                let (user, path) = (self.host.item("__assert"), self.host.path("CERTIFICATE"));
                trigger = Some(quote!(#lints fn #user() { let _ = #path; }));
                assertions.extend(quote!(const { #assertion };));
            } else {
                assertions.extend(quote!(const _: () = #assertion;));
            }
        }
        let summary = &digest.summary;
        quote! {
            #[doc = #summary]
            #hidden
            #lints
            #visibility const #name: #root::Certificate = { #checks #assertions #value };
            #trigger
        }
    }

    /// The `const`s that a caller's twin reads and cannot name.
    pub fn offered(&self) -> TokenStream {
        let (mut names, mut items) = (Vec::new(), TokenStream::new());
        for symbol in self.program.symbols.iter().filter(|symbol| !symbol.is_parameter) {
            let name = symbol_name(self.writer.sources, &symbol.fetched, symbol.tokens);
            let Some((offer, inner)) = Offer::of(&symbol.ty) else { continue };
            let (ty, value) = (self.writer.plain_type(inner), self.writer.symbol(symbol));
            if !self.host.is_type() || names.contains(&name) || self.is_generic(&quote!(#ty #value))
            {
                continue;
            }
            let item = match offer {
                Offer::Value => quote!(const #name: #ty = #value;),
                Offer::Slice => quote!(const #name: &'static [#ty] = &#value;),
                Offer::Rows => quote! {
                    const fn #name() -> &'static [impl ::core::convert::AsRef<[#ty]>] {
                        const { &#value as &[_] }
                    }
                },
            };
            items.extend(quote!(#[doc(hidden)] #[allow(non_snake_case)] pub #item));
            names.push(name);
        }
        items
    }

    /// Whether `tokens` mention a generic parameter of the function itself.
    fn is_generic(&self, tokens: &TokenStream) -> bool {
        parameter_names(&self.generics)
            .iter()
            .any(|name| mentions(tokens.clone(), &name.to_string()))
    }

    /// Whether `tokens` mean something only directly inside the `impl` block.
    fn needs_impl(&self, tokens: &TokenStream) -> bool {
        let (outer, _) = self.host.generics();
        let names = parameter_names(&outer).into_iter().map(ToString::to_string);
        names.chain(["Self".into()]).any(|name| mentions(tokens.clone(), &name))
            || self.target.is_open() && has_letter(tokens.clone())
    }
}
