//! Writes calls of other twins and of the catalogue.

use super::Body;
use crate::twin::{Held, Place, contains};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use stable_analysis::program::{Expr, FunctionId, Kernel, Passing, Type};
use stable_analysis::site::Site;

impl Body<'_> {
    pub(super) fn call(&self, id: FunctionId, arguments: &[Expr]) -> TokenStream {
        let parameters = &self.writer.program.function(id).parameters;
        let is_output = |position: usize| parameters[position].passing == Passing::Mutable;
        self.with_arguments(arguments, &is_output, |arguments| self.writer.call(id, arguments))
    }

    pub(super) fn kernel(&self, kernel: Kernel, arguments: &[Expr], site: &Site) -> TokenStream {
        let (cx, method) = (&self.writer.context, format_ident!("catalogue_{}", kernel.name()));
        if kernel.ranks().1 > 0 {
            self.writer.allocates.set(true);
        }
        self.with_arguments(arguments, &|_| false, |arguments| {
            let site = self.writer.site(site);
            quote!(#cx.#method(#site, #(#arguments),*))
        })
    }

    /// Evaluates the arguments in order, and hands `call` each as a twin takes it.
    fn with_arguments(
        &self,
        arguments: &[Expr],
        is_output: &dyn Fn(usize) -> bool,
        call: impl FnOnce(&[TokenStream]) -> TokenStream,
    ) -> TokenStream {
        let writer = self.writer;
        let outputs = (0..arguments.len()).filter(|&position| is_output(position));
        let written: Vec<_> = outputs.map(|position| arguments[position].root()).collect();
        let has_sequence = |ty: &Type| contains(writer.program, ty, |ty| ty.element().is_some());
        if written.is_empty() && !arguments.iter().any(|argument| has_sequence(&argument.ty)) {
            return call(
                &arguments.iter().map(|argument| self.value(argument)).collect::<Vec<_>>(),
            );
        }
        let mut bindings = TokenStream::new();
        let mut pass = |(position, argument): (usize, &Expr)| {
            if is_output(position) {
                let place = self.place(argument).tokens;
                return quote!(&mut #place);
            }
            // What the callee also writes to is copied, as Rust copies it.
            let is_lent = has_sequence(&argument.ty) && !written.contains(&argument.root());
            let name = writer.fresh();
            let place = if is_lent {
                let Place { tokens, held } = self.place(argument);
                bindings.extend(quote!(let #name = &#tokens;));
                Place::new(quote!((*#name)), held)
            } else {
                let value = self.value(argument);
                bindings.extend(quote!(let #name = #value;));
                Place::new(quote!(#name), Held::Owned)
            };
            writer.borrowed(&place, &argument.ty)
        };
        let passed: Vec<_> = arguments.iter().enumerate().map(&mut pass).collect();
        let call = call(&passed);
        quote!(({ #bindings #call }))
    }
}
