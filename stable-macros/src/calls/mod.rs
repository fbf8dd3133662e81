//! Lets a caller see the source of an annotated callee, in any module or crate.
//!
//! Each annotated function `h` also defines a macro `h`, so that whatever imports one imports the
//! other. The macro appends the function's source, and that of all it calls, to its input, and hands
//! the lot to the next macro in a list. A caller lists its callees and then `__resume`.

mod excerpt;
mod guards;
mod library;
mod offer;

pub use library::{Library, receive};
pub use offer::{Standing, offer};

use crate::items::{self, Target};
use proc_macro2::Span;

/// Marks the function that an excerpt is about.
pub const ENTRY: &str = "__entry";

/// The function that an excerpt is about.
pub fn entry(item: &syn::Item) -> syn::Result<Target<'_>> {
    let mut functions = items::functions(item).into_iter();
    functions.find(|target| items::is_marked(target.source.attributes, ENTRY)).ok_or_else(malformed)
}

fn malformed() -> syn::Error {
    let message = "a callee was compiled with another version of `forward-stable`; use one version";
    syn::Error::new(Span::call_site(), message)
}
