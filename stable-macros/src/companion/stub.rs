//! The companion of a function that could not be read.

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
    let arguments = Argument::all(signature, host);
    let function = |item: &str| {
        let parameters = arguments.iter().map(|argument| match &argument.name {
            name if name == "self" && item != "propagate" => argument.read_only(),
            _ => quote!(_: impl Sized),
        });
        let (name, tolerance) = (host.item(item), (item == "bits_needed").then(|| quote!(_: f64)));
        let lifetimes = signature.generics.lifetimes();
        quote!(#[doc(hidden)] #visibility fn #name<#(#lifetimes),*>(#(#parameters,)* #tolerance) -> #error { loop {} })
    };
    let functions =
        ["bounded", "tight", "propagate", "condition", "explain", "bits_needed", "in_domain"];
    let exact = ["accurate", "sign"].into_iter().filter(|item| !host.is_taken(item)).map(function);
    let (functions, certificate) = (functions.map(function), host.item("CERTIFICATE"));
    let items = quote!(#(#functions)* #(#exact)* #[doc(hidden)] #visibility const #certificate: #error = loop {};);
    host.enclose(items, &TokenStream::new())
}
