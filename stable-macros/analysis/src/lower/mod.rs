//! Turns syntax into a typed program.
#![allow(unused_variables, dead_code)]

use crate::{options::Options, program::Program};

/// A function in the source.
#[derive(Clone)]
pub struct Source<'a> {
    /// The names of the modules from the scope's root to the function.
    pub module: Vec<String>,
    /// The `impl` block that it stands in, if that is visible.
    pub owner: Option<&'a syn::ItemImpl>,
    /// Its attributes.
    pub attributes: &'a [syn::Attribute],
    /// Its signature.
    pub signature: &'a syn::Signature,
    /// Its body.
    pub body: &'a syn::Block,
}

impl<'a> Source<'a> {
    /// A function, or a method whose `impl` block is not visible, at the scope's root.
    pub fn function(item: &'a syn::ItemFn) -> Self {
        let (attributes, signature, body) = (&item.attrs[..], &item.sig, &*item.block);
        Self { module: Vec::new(), owner: None, attributes, signature, body }
    }

    /// A method of `owner`, at the scope's root.
    pub fn method(owner: &'a syn::ItemImpl, item: &'a syn::ImplItemFn) -> Self {
        let (attributes, signature, body) = (&item.attrs[..], &item.sig, &item.block);
        Self { module: Vec::new(), owner: Some(owner), attributes, signature, body }
    }
}

/// The items that a function can see. A callee's domain is read from its own attribute.
#[derive(Clone, Default)]
pub struct Scope<'a> {
    functions: Vec<Source<'a>>,
}

impl<'a> Scope<'a> {
    /// Adds the items of the module at this path from the root, and of the inline modules among them.
    pub fn add_items(&mut self, module: &[String], items: &'a [syn::Item]) {}

    /// Adds an `impl` block at the root.
    pub fn add_impl(&mut self, item: &'a syn::ItemImpl) {}

    /// Makes calls of `path` mean `source`, a function from elsewhere that sees `scope`.
    pub fn add_fetched(
        &mut self,
        path: &syn::Path,
        scope: Self,
        source: Source<'a>,
        options: &'a Options,
    ) {
    }

    /// Every function and method added as an item, in order.
    pub fn functions(&self) -> &[Source<'a>] {
        &self.functions
    }
}

/// The paths that `source` and its visible callees call and that `scope` does not have, each once.
pub fn unresolved_calls<'a>(scope: &Scope<'a>, source: &Source<'a>) -> Vec<syn::Path> {
    Vec::new()
}

/// Lowers a function and all that it calls.
pub fn lower<'a>(
    scope: &Scope<'a>,
    source: &Source<'a>,
    options: &Options,
) -> syn::Result<Program> {
    Err(syn::Error::new(source.signature.ident.span(), "lowering is not written yet"))
}
