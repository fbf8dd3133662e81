//! The companion of a function that could not be read, or whose arguments cannot.

use super::{Argument, Host};
use proc_macro2::TokenStream;
use quote::quote;

/// Items whose type is `error`, a type that does not compile. Rust says nothing more about a use of
/// such a type, so the user sees only the first message.
pub fn stub(host: &Host, signature: &syn::Signature, error: &TokenStream) -> TokenStream {
    let (visibility, name) = (host.visibility(), host.name());
    if host.is_type() {
        return quote!(#[doc(hidden)] #visibility type #name = #error;);
    }
    let (functions, certificate) = (functions(host, signature, error), host.item("CERTIFICATE"));
    let items = quote!(#functions #[doc(hidden)] #visibility const #certificate: #error = loop {};);
    host.enclose(items, &TokenStream::new())
}

/// Functions that cannot be called, since they would have to read a private field. A call says so.
pub(super) fn unusable(
    host: &Host,
    signature: &syn::Signature,
    private: &TokenStream,
) -> TokenStream {
    functions(host, signature, &quote!(! where for<'a> &'a (): #private::ReadsFields))
}

fn functions(host: &Host, signature: &syn::Signature, result: &TokenStream) -> TokenStream {
    let (arguments, visibility) = (Argument::all(signature, host), host.visibility());
    let function = |item: &str| {
        let parameters = arguments.iter().map(|argument| match &argument.name {
            name if name == "self" && item != "propagate" => argument.read_only(),
            _ => quote!(_: impl Sized),
        });
        let (name, tolerance) = (host.item(item), (item == "bits_needed").then(|| quote!(_: f64)));
        let lifetimes = signature.generics.lifetimes();
        quote!(#[doc(hidden)] #[allow(dead_code)] #visibility fn #name<#(#lifetimes),*>(#(#parameters,)* #tolerance) -> #result { loop {} })
    };
    let functions =
        ["bounded", "tight", "propagate", "condition", "explain", "bits_needed", "in_domain"];
    let exact = ["accurate", "sign"].into_iter().filter(|item| !host.is_taken(item)).map(function);
    functions.map(function).into_iter().chain(exact).collect()
}
