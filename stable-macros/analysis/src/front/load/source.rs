//! One function's syntax.

use syn::ItemImpl;

/// A function in the source.
#[derive(Clone)]
pub struct Source<'a> {
    /// The names of the modules from the scope's root to the function.
    pub module: Vec<String>,
    /// The `impl` block that it stands in, if that is visible.
    pub owner: Option<&'a ItemImpl>,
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
    pub fn method(owner: &'a ItemImpl, item: &'a syn::ImplItemFn) -> Self {
        let (attributes, signature, body) = (&item.attrs[..], &item.sig, &item.block);
        Self { module: Vec::new(), owner: Some(owner), attributes, signature, body }
    }
}
