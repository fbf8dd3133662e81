//! Types as the user wrote them, which know the references and aliases that the program erases.

use proc_macro2::TokenStream;
use quote::quote;
use stable_analysis::ir::program::Type;
use syn::visit::Visit;
use syn::{GenericArgument, PathArguments, parse_quote};

/// `ty` without the brackets and references around it.
pub fn peeled(ty: &syn::Type) -> &syn::Type {
    match ty {
        syn::Type::Reference(reference) => peeled(&reference.elem),
        syn::Type::Group(group) => peeled(&group.elem),
        syn::Type::Paren(paren) => peeled(&paren.elem),
        _ => ty,
    }
}

/// The types among the generic arguments at the end of `path`.
pub fn type_arguments(path: &syn::Path) -> Vec<&syn::Type> {
    let Some(PathArguments::AngleBracketed(list)) =
        path.segments.last().map(|last| &last.arguments)
    else {
        return Vec::new();
    };
    let types = list.args.iter().filter_map(|argument| match argument {
        GenericArgument::Type(ty) => Some(ty),
        _ => None,
    });
    types.collect()
}

/// How the types directly inside `ty` are written, where `ty` itself is `written`. Empty if an
/// alias hides them.
pub fn parts(written: &syn::Type, ty: &Type, private: &TokenStream) -> Vec<syn::Type> {
    let written = peeled(written);
    match (written, ty) {
        (syn::Type::Tuple(tuple), _) => tuple.elems.iter().cloned().collect(),
        (syn::Type::Array(array), _) => vec![(*array.elem).clone()],
        (syn::Type::Slice(slice), _) => vec![(*slice.elem).clone()],
        (syn::Type::Path(path), _) => {
            let arguments = type_arguments(&path.path);
            let is = |name| path.path.segments.last().is_some_and(|last| last.ident == name);
            match ty {
                Type::Result(..) if !is("Result") || arguments.len() != 2 => {
                    let part = |name| parse_quote!(<#written as #private::Fallible>::#name);
                    let value =
                        arguments.first().filter(|_| is("Result")).map(|&value| value.clone());
                    vec![value.unwrap_or_else(|| part(quote!(Value))), part(quote!(Error))]
                }
                _ if is("Result") || is("Option") || is("Vec") => {
                    arguments.into_iter().cloned().collect()
                }
                _ => Vec::new(),
            }
        }
        _ => Vec::new(),
    }
}

/// Whether a sequence holds references to its floats rather than the floats, as `&[&f64]` does.
pub fn is_indirect(written: &syn::Type, ty: &Type) -> bool {
    let Some(element) = ty.element() else { return false };
    parts(written, ty, &TokenStream::new()).first().is_some_and(|written| match element {
        Type::Float(_) => matches!(written, syn::Type::Reference(_)),
        _ => is_indirect(written, element),
    })
}

/// Whether a result has a reference whose lifetime is left to Rust's rules.
pub fn has_elided_lifetime(output: &syn::ReturnType) -> bool {
    struct Search(bool);
    impl Visit<'_> for Search {
        fn visit_type_reference(&mut self, reference: &syn::TypeReference) {
            self.0 |= reference.lifetime.as_ref().is_none_or(|lifetime| lifetime.ident == "_");
        }
    }
    let mut search = Search(false);
    search.visit_return_type(output);
    search.0
}
