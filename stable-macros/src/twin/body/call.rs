//! Writes calls of other twins and of the catalogue.

use super::Body;
use crate::twin::{Held, Place, contains};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use stable_analysis::ir::program::{Expr, ExprKind, FunctionId, Kernel, Passing, Type};
use stable_analysis::ir::site::{Site, TokensId};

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

    /// Runs the user's own `code` on the operands' values, which must be exact for the bound to hold.
    pub(super) fn unseen(
        &self,
        code: Option<TokensId>,
        operands: &[Expr],
        expr: &Expr,
    ) -> TokenStream {
        let Some(code) = code else { return self.failure(&expr.site.text) };
        let (writer, cx, result) = (self.writer, &self.writer.context, self.writer.fresh());
        let names = (0..operands.len()).map(|at| format_ident!("__{at}"));
        let values = operands.iter().map(|operand| match (&operand.ty, self.value(operand)) {
            (Type::Float(_), value) => quote!(#cx.plain(#value)),
            (Type::Opaque(_), _) => {
                let source = self.place(operand).tokens;
                quote!(&mut #source)
            }
            (_, value) => value,
        });
        let (code, ty) = (&writer.sources[code], writer.plain_type(&expr.ty));
        let value = writer.owned(&Place::new(quote!(#result), Held::Exact), &expr.ty);
        quote!(({ let (#(#names,)*) = (#(#values,)*); let #result: #ty = #code; #value }))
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
        let (mut bindings, mut write_backs) = (TokenStream::new(), TokenStream::new());
        let mut pass = |(position, argument): (usize, &Expr)| {
            if is_output(position) {
                let place = self.target(argument);
                let is_rival =
                    |other: usize| is_output(other) && overlap(&arguments[other], argument);
                if !(0..position).any(is_rival) {
                    let place = place.tokens;
                    return quote!(&mut #place);
                }
                // Rust cannot see that the halves of a `split_at_mut` are apart, so one is copied.
                let (name, copy) = (writer.fresh(), writer.owned(&place, &argument.ty));
                bindings.extend(quote!(let mut #name = #copy;));
                write_backs.extend(self.assignment(argument, &quote!(#name)));
                return quote!(&mut #name);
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
        if write_backs.is_empty() {
            return quote!(({ #bindings #call }));
        }
        let result = writer.fresh();
        quote!(({ #bindings let #result = #call; #write_backs #result }))
    }
}

/// Whether the borrow checker takes two places to overlap: it tells fields apart, but not indices.
fn overlap(left: &Expr, right: &Expr) -> bool {
    /// The fields that lead from the variable to the place, and `None` for each index or range.
    fn path(place: &Expr) -> Vec<Option<usize>> {
        let (base, step) = match &place.kind {
            ExprKind::Field(base, position) => (&**base, Some(*position)),
            ExprKind::Index(base, _) | ExprKind::Inside(base) => (&**base, None),
            ExprKind::Slice(parts) => (&parts[0], None),
            _ => return Vec::new(),
        };
        [path(base), vec![step]].concat()
    }
    let mut steps = path(left).into_iter().zip(path(right)).map_while(|(a, b)| a.zip(b));
    left.root() == right.root() && steps.all(|(a, b)| a == b)
}
