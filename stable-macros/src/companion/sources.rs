//! Parameters that are not plain values: closures, random generators and iterators.

use super::estimate::Run;
use super::{Argument, Companion};
use crate::twin::{has_float, local};
use proc_macro2::TokenStream;
use quote::quote;
use stable_analysis::ir::program::{ExprKind, Form, Passing, Type};

impl<'a> Companion<'a> {
    pub(super) fn forms(&self) -> impl Iterator<Item = Form> {
        self.program.entry().parameters.iter().map(|parameter| parameter.form)
    }

    /// Whether a second run would get other values from some argument.
    pub(super) fn has_state(&self) -> bool {
        self.forms().any(|form| matches!(form, Form::Source { has_state: true, .. }))
    }

    /// Whether the twin cannot be run: it has a value that only the function itself can compute, or
    /// both would need an argument that serves only one.
    pub(super) fn is_blind(&self) -> bool {
        let program = self.program;
        let is_used_up =
            self.has_state() || self.forms().any(|it| matches!(it, Form::Items | Form::Lender));
        program.any(|expr| matches!(expr.kind, ExprKind::Unseen(None, _)))
            || is_used_up
                && (self.writes() || program.stands_in() || self.carries(&program.entry().result))
    }

    /// A run of the function itself, with no bound.
    pub(super) fn blind_run(&self) -> Run<'a> {
        let (cx, private) = (&self.writer.context, &self.writer.private);
        let is_output = |passing, ty| {
            passing == Passing::Mutable && has_float(self.program, ty) && !self.carries(ty)
        };
        let written = self.parameters().filter(|it| is_output(it.1, it.2)).map(|it| it.2);
        let mut types: Vec<_> = [&self.program.entry().result].into_iter().chain(written).collect();
        if types.len() > 1 && *types[0] == Type::unit() {
            types.remove(0);
        }
        let names = self.arguments.iter().map(|argument| &argument.name);
        let call = self.plain_call(&quote!(#(#names),*));
        let mut statements =
            quote!(let #cx = &#private::Context::bounded(); #cx.agree(false); #call);
        let mut outputs = Vec::new();
        for (place, ty) in self.real_outputs(types.len()).iter().zip(types) {
            let (name, value) = (self.writer.fresh(), self.writer.owned(place, ty));
            let owned = self.writer.owned_type(ty, &quote!(_));
            statements.extend(quote!(let #name: #owned = #value;));
            outputs.push((quote!(#name), ty));
        }
        Run { statements, outputs }
    }

    /// The statements that start the item `name`: they turn each argument into what the twin takes.
    pub(super) fn prelude(&self, name: &str) -> TokenStream {
        if self.is_blind() && name != "in_domain" {
            return TokenStream::new();
        }
        let private = &self.writer.private;
        let each = self.parameters().zip(self.forms()).map(|((Argument { name, .. }, passing, ty), form)| {
            let element = ty.element().map(|element| self.writer.plain_type(element));
            match form {
                Form::Plain => TokenStream::new(),
                Form::Source { .. } => quote!(#[allow(unused_mut)] let mut #name = #name;),
                Form::Items => quote!(let #name = #private::gathered(#name);),
                Form::Lender => {
                    let star = (passing == Passing::Value).then(|| quote!(&));
                    quote!(let #name: &[#element] = ::core::convert::AsRef::as_ref(#star #name);)
                }
            }
        });
        // A path cannot name a function that takes an `impl`, yet whoever uses its companion uses it.
        let mention = (name == "bounded" && self.target.has_impl_parameter()).then(|| {
            let (names, plain) = (self.arguments.iter().map(|it| &it.name), local("__plain"));
            let call = self.plain_call(&quote!(#(#names),*));
            quote!(if false { #call let _ = #plain; ::core::unreachable!() })
        });
        quote!(#mention #(#each)*)
    }

    /// The parameters of an item that only reads its arguments.
    pub(super) fn read_only_parameters(&self) -> Vec<TokenStream> {
        let each = self.arguments.iter().zip(self.forms());
        each.map(|(it, form)| if form == Form::Plain { it.read_only() } else { it.as_written() })
            .collect()
    }
}
