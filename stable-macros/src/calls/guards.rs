//! Items that turn a callee which cannot be followed, or the wrong one, into a clear error.

use super::entry;
use super::library::{Library, last_name};
use crate::check::Job;
use crate::items::{IMPLICIT, is_marked};
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::{GenericParam, Path, Result};

/// The functions of std that are followed under their module's name, and are often imported.
const OF_STD: [(&str, &str); 9] = [
    ("iter", "zip"),
    ("iter", "once"),
    ("iter", "repeat"),
    ("iter", "repeat_n"),
    ("mem", "swap"),
    ("mem", "replace"),
    ("array", "from_fn"),
    ("cmp", "min"),
    ("cmp", "max"),
];

impl Library {
    /// Items that fail to compile if a path's macro belongs to one function and its value to
    /// another, as when a plain function hides an annotated one that a glob imports.
    pub fn identity_checks(&self, root: &TokenStream) -> Result<TokenStream> {
        let mut checks = TokenStream::new();
        for (path, unit) in &self.calls {
            let unit = &self.units[*unit];
            let callee = entry(&unit.item)?;
            // Under another name, the companion is not where the function is.
            if unit.options.companion.is_some() || callee.has_impl_parameter() {
                continue;
            }
            let generics = &callee.source.signature.generics;
            let arguments = generics.params.iter().filter_map(|parameter| match parameter {
                GenericParam::Type(_) => Some(quote!(f64)),
                GenericParam::Const(syn::ConstParam { ty, .. }) => Some(quote!({ true as #ty })),
                GenericParam::Lifetime(_) => None,
            });
            let arguments = quote!(#(#arguments,)*);
            let pair = quote_spanned!(last_name(path).span()=> &#path::__pair::<#arguments _>(#path::<#arguments>));
            checks.extend(quote! {
                #[allow(deprecated)]
                const _: fn() = || { let _: &dyn #root::__private::SameFunction = #pair; };
            });
        }
        Ok(checks)
    }
}

/// Items that explain the error which rustc gives when a callee has no macro. They compile once
/// [`Library::arrival`] has defined the constant `name`, which then hides the trait's.
pub(super) fn guard(job: &Job, name: &Ident, missing: &[Path]) -> TokenStream {
    let names: Vec<_> = missing.iter().map(|path| format!("`{}`", last_name(path))).collect();
    let caller = &job.target.source.signature.ident;
    let callee = match &names[..] {
        [only] => only.clone(),
        all => format!("one of {}", all.join(", ")),
    };
    let message = format!(
        "`{caller}` calls {callee}, which has no `#[forward_stable]`, or which calls `{caller}` in turn"
    );
    let span = last_name(&missing[0]).span();
    let name = &Ident::new(&name.to_string(), span);
    let mut help = String::from(
        "put `#[forward_stable]` on each function that is called; write recursion as a loop",
    );
    let in_std = |path: &Path| OF_STD.iter().find(|(_, name)| path.is_ident(name));
    if let Some((module, name)) = missing.iter().find_map(in_std) {
        help += &format!("; if `{name}` is std's, write `{module}::{name}`");
    }
    if is_marked(job.target.source.attributes, IMPLICIT) {
        help += &format!("; or put `#[forward_stable(skip)]` on `{caller}`");
    }
    let (owner, constant, declaration) = match job.target.is_open() {
        true => {
            (quote_spanned!(span=> Self), format_ident!("{name}_guard").into_token_stream(), None)
        }
        false => (
            quote!(#name),
            quote!(_),
            Some(quote!(#[allow(dead_code, non_camel_case_types)] enum #name {})),
        ),
    };
    quote_spanned! {span=>
        #declaration
        #[allow(dead_code, non_upper_case_globals, clippy::all, clippy::pedantic, clippy::nursery)]
        const #constant: () = {
            #[diagnostic::on_unimplemented(message = #message, label = "its body cannot be seen", note = #help)]
            trait Annotated {}
            #[diagnostic::do_not_recommend]
            impl Annotated for () {}
            struct Callee;
            trait Missing { const #name: Callee = Callee; }
            impl<T: ?::core::marker::Sized> Missing for T {}
            let _: &dyn Annotated = &#owner::#name;
        };
    }
}
