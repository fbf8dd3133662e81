//! The attribute on a struct. A function that has an attribute of its own is checked by that, so this
//! checks the others that build or change one.

use crate::check::raise;
use crate::configuration::Configuration;
use crate::digest::Digest;
use crate::reading::Position;
use proc_macro2::TokenStream;
use quote::ToTokens;
use stable_analysis::ir::program::INVARIANT;
use stable_analysis::{Annotation, Check, Level, Options, lower};
use syn::{Item, ItemStruct};

/// The errors and warnings about the invariant that `arguments` state of `item`.
pub fn check(
    arguments: &TokenStream,
    item: &ItemStruct,
    configuration: &Configuration,
) -> TokenStream {
    if let Err(error) = Options::invariant(arguments.clone()) {
        return error.into_compile_error();
    }
    let (name, mut stated) = (item.ident.to_string(), item.clone());
    stated.attrs.insert(0, syn::parse_quote!(#[forward_stable(#arguments)]));
    let stated = Item::Struct(stated);
    let reading = Position::of(&stated).and_then(|position| position.read(&stated, configuration));
    let Some(reading) = reading.filter(|_| !configuration.is_open()) else {
        return TokenStream::new();
    };
    let (scope, options, mut items) = (reading.scope(), Options::default(), TokenStream::new());
    for function in
        reading.functions().iter().filter(|it| matches!(it.annotation, Annotation::None))
    {
        let (source, signature) = (&function.source, function.source.signature);
        let names = |tokens: &dyn ToTokens, name: &str| {
            crate::companion::mentions(tokens.to_token_stream(), name)
        };
        let is_own = source.owner.is_some_and(|block| names(&block.self_ty, &name));
        let has_one = |tokens: &dyn ToTokens| {
            names(tokens, &name) || is_own && (names(tokens, "Self") || names(tokens, "self"))
        };
        if !has_one(&signature.output)
            && !signature.inputs.iter().any(|it| names(it, "mut") && has_one(it))
        {
            continue;
        }
        let digest = lower(&scope, source, &options)
            .map(|lowered| Digest::of(&scope, source, &options, lowered));
        match digest {
            Ok(Ok((digest, _))) => {
                let broken = digest
                    .messages
                    .iter()
                    .filter(|it| it.text.contains(&format!("{INVARIANT}`{name}`")));
                items.extend(
                    broken.map(|it| raise(it.level, it.check, item.ident.span(), &it.text)),
                );
            }
            Ok(Err(_)) => {}
            Err(error) => {
                let function = &signature.ident;
                let message = format!(
                    "`{function}` is not checked against this invariant: {error}\nhelp: or put `#[forward_stable(skip)]` on `{function}`"
                );
                items.extend(raise(
                    Level::Warn,
                    Some(Check::Unproven),
                    item.ident.span(),
                    &message,
                ));
            }
        }
    }
    items
}
