//! Attributes that only this crate and its callers see, with which one stage tells another of an item.

use proc_macro2::{Ident, Span};
use syn::{Attribute, Expr, Lit};

/// On what is written inside the annotated item. A function's has its number there.
pub const OWN: &str = "__own";
/// On a `macro_rules!` whose tokens have no spans of their own, with its file and line.
pub const DEFINED_AT: &str = "__defined_at";
/// On an expression or a function that a macro gave, with the call. It is empty on a function that
/// only holds such calls.
pub const EXPANDED: &str = "__expanded";

/// The marker of this name, with a text.
pub fn with_text(name: &str, text: &str) -> Attribute {
    let name = Ident::new(name, Span::call_site());
    syn::parse_quote!(#[#name = #text])
}

/// The text of the attribute of this name, if it is among `attributes`.
pub fn text(attributes: &[Attribute], name: &str) -> Option<String> {
    let attribute = attributes.iter().find(|attribute| attribute.path().is_ident(name))?;
    match &attribute.meta.require_name_value().ok()?.value {
        Expr::Lit(syn::ExprLit { lit: Lit::Str(text), .. }) => Some(text.value()),
        _ => None,
    }
}
