//! What a companion does where the twin only stands in for the function: it has a model or a reference.

use super::estimate::Run;
use super::{Argument, Companion, Item};
use crate::twin::{Held, Place, has_float, local};
use proc_macro2::TokenStream;
use quote::quote;
use stable_analysis::ir::program::{Author, Passing, Type};

impl Companion<'_> {
    /// Where the last `count` outputs are, once the function itself has been called.
    pub(super) fn real_outputs(&self, count: usize) -> Vec<Place> {
        let plain = local("__plain");
        let written = self.parameters().filter(|(_, passing, ty)| {
            *passing == Passing::Mutable && has_float(self.program, ty) && !self.carries(ty)
        });
        let written = written.map(|(argument, passing, _)| argument.place(Held::Exact, passing));
        let mut all: Vec<_> =
            [Place::new(quote!(#plain), Held::Exact)].into_iter().chain(written).collect();
        all.split_off(all.len() - count)
    }

    /// Statements that put the function's own values in place of the twin's `outputs`, and add the
    /// difference to each bound. So no bound rests on a model or a declaration.
    pub(super) fn reconciled(&self, outputs: &[(TokenStream, &Type)]) -> TokenStream {
        if self.program.is_predicate {
            let (cx, plain, (model, ty)) = (&self.writer.context, local("__plain"), &outputs[0]);
            let cast = (**ty != Type::Bool).then(|| quote!(as i8));
            return quote!(#cx.agree(#plain #cast == #model #cast););
        }
        let each =
            outputs.iter().zip(self.real_outputs(outputs.len())).map(|((model, ty), place)| {
                let (real, copy) = (self.writer.fresh(), self.writer.owned(&place, ty));
                let (owned, joined) = (
                    self.writer.owned_type(ty, &quote!(_)),
                    self.writer.reconcile(&quote!(#real), model, ty),
                );
                quote!(let #model = { let mut #real: #owned = #copy; #joined #real };)
            });
        each.collect()
    }

    /// The test of a declared primitive at one input.
    pub(super) fn assert_declaration(&self) -> Option<Item> {
        let entry = self.program.entry();
        let constant =
            &entry.declaration.as_ref().filter(|_| entry.author == Author::Reference)?.constant;
        let (cx, length, reals) = (&self.writer.context, local("__length"), local("__reals"));
        let (record, Run { outputs, .. }) = (self.record(), self.run("tape", &Held::Input));
        let lengths = self.lengths(&length);
        let pushes =
            outputs.iter().zip(self.real_outputs(outputs.len())).map(|((_, ty), place)| {
                self.writer.visit(&place, ty, |ty| matches!(ty, Type::Float(_)), &|at, ty| {
                    let real = self.writer.owned(at, ty);
                    quote!(#reals.push(#cx.widened(#real));)
                })
            });
        let (names, name, vec) =
            (self.arguments.iter().map(|it| &it.name), &*entry.name, self.writer.vec());
        let call = self.plain_call(&quote!(#(#names),*));
        Some(Item {
            name: "assert_declaration",
            summary: "Panics if the function's error at these arguments is larger than its `assume` allows.".into(),
            parameters: self.arguments.iter().map(Argument::as_written).collect(),
            result: quote!(()),
            body: quote! {
                #record
                let (mut #length, mut #reals) = (0usize, #vec::new());
                #lengths
                #call
                #(#pushes)*
                #cx.assert_declared(#name, &#reals, &[#(#constant),*], #length);
            },
            is_unsafe: self.safety().is_some(),
        })
    }
}
