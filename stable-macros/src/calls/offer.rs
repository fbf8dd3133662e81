//! The callee's side: the macro that hands over a function's source.

use super::excerpt::{excerpt, text};
use crate::{check::Job, items::Target};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::atomic::{AtomicU64, Ordering};
use syn::{Item, Visibility};

/// Macros and attributes that every crate has. A macro of the same name would make them ambiguous.
const RESERVED: &str = "allow assert assert_eq assert_ne bench cfg cfg_attr cold column compile_error \
    concat dbg debug_assert debug_assert_eq debug_assert_ne deny deprecated derive doc env eprint \
    eprintln expect feature file forbid format format_args forward_stable ignore include inline \
    line link matches module_path must_use panic path print println repr stable stringify test \
    thread_local todo unimplemented unreachable unstable used vec warn write writeln";

/// Whether a function of this name cannot offer its source.
pub(super) fn is_reserved(name: &Ident) -> bool {
    let name = name.to_string();
    RESERVED.split_whitespace().any(|reserved| reserved == name)
}

/// A name that nothing else has, here or in another crate. One `macro_rules!` may define many
/// functions at one position, hence the counter.
pub(super) fn unique_name(name: &Ident) -> Ident {
    static COUNT: AtomicU64 = AtomicU64::new(0);
    let (span, mut hasher) = (name.span().unwrap(), DefaultHasher::new());
    let package = ["CARGO_CRATE_NAME", "CARGO_PKG_VERSION"].map(std::env::var_os);
    (package, name.to_string(), span.line(), span.column(), COUNT.fetch_add(1, Ordering::Relaxed))
        .hash(&mut hasher);
    format_ident!("__forward_stable_{:016x}", hasher.finish())
}

/// What a caller can make of a function's source.
#[derive(Clone, Copy, PartialEq)]
pub enum Standing {
    /// It means what the function does.
    Readable,
    /// As text it has lost the hygiene that tells two of its variables apart.
    Unhygienic,
    /// The function was refused, and its name is also a type that does not compile.
    Failed,
}

/// The items through which callers find a free function, which is `target` of `item`.
pub fn offer(job: &Job, (item, target): (&Item, &Target), standing: Standing) -> TokenStream {
    let mut name = job.target.source.signature.ident.clone();
    if job.target.is_method || is_reserved(&name) {
        return TokenStream::new();
    }
    name.set_span(Span::call_site().located_at(name.span()));
    let (unique, visibility) = (unique_name(&name), job.target.visibility);
    let records = job.library.records(&unique, &text(excerpt(item, target)), standing);
    let export = matches!(visibility, Visibility::Public(_))
        .then(|| quote!(#[macro_export] #[allow(non_local_definitions)]));

    quote! {
    #[doc(hidden)]
    #export
    macro_rules! #unique {
        ([($($next:tt)*) $($rest:tt)*] $($state:tt)*) => {
            $($next)*! { [$($rest)*] $($state)* { #records } }
        };
    }
    #[doc(hidden)]
    #[allow(clippy::pub_use)]
        #visibility use #unique as #name;
    }
}
