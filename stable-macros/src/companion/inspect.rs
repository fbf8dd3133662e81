//! `condition`, `explain`, `bits_needed` and `in_domain`: questions about one input.

use super::estimate::Run;
use super::{Companion, Item};
use crate::twin::{Held, Place, contains, is_growable, is_opaque, local};
use proc_macro2::TokenStream;
use quote::quote;
use stable_analysis::ir::program::{Passing, Type};

impl<'a> Companion<'a> {
    /// An item that only reads its arguments.
    pub(super) fn question(
        &self,
        name: &'static str,
        summary: &str,
        result: TokenStream,
        body: TokenStream,
    ) -> Item {
        let parameters = self.read_only_parameters();
        Item { name, summary: summary.into(), parameters, result, body, is_unsafe: false }
    }

    fn places(&self) -> Vec<Place> {
        self.parameters()
            .map(|(argument, passing, _)| argument.place(Held::Exact, passing))
            .collect()
    }

    /// Statements that run the twin in `mode`, and then `each` on every float of its outputs.
    fn outputs(
        &self,
        mode: &str,
        held: &Held,
        each: impl Fn(&TokenStream) -> TokenStream,
    ) -> TokenStream {
        let Run { mut statements, outputs } = self.run(mode, held);
        for (value, ty) in outputs {
            let (place, is_float) =
                (Place::new(value, Held::Owned), |ty: &Type| matches!(ty, Type::Float(_)));
            statements.extend(self.writer.visit(&place, ty, is_float, &|at, _| each(&at.tokens)));
        }
        statements
    }

    /// Statements that record a run on the tape, and mark its outputs.
    pub(super) fn record(&self) -> TokenStream {
        let cx = &self.writer.context;
        self.outputs("tape", &Held::Input, |at| quote!(#cx.output(#at);))
    }

    /// Statements that run `leave` outside the domain.
    fn require_domain(&'a self, leave: &TokenStream) -> TokenStream {
        let (cx, private) = (&self.writer.context, &self.writer.private);
        let tests = self.writer.domain_test(&self.places(), leave);
        quote!(let #cx = &#private::Context::bounded(); #tests)
    }

    pub(super) fn in_domain(&'a self) -> Item {
        let tests = self.require_domain(&quote!(return false));
        let summary = "Whether every float is finite and the conditions of the domain hold.";
        self.question("in_domain", summary, quote!(bool), quote!(#tests true))
    }

    pub(super) fn condition(&self) -> Item {
        let (cx, record) = (&self.writer.context, self.record());
        let summary = "The condition number κ: how much the exact function magnifies relative \
                       changes of these arguments.";
        self.question("condition", summary, quote!(f64), quote!(#record #cx.condition()))
    }

    /// Write it last, when every site has its number.
    pub(super) fn explain(&self) -> Item {
        let (root, cx, record) = (&self.root, &self.writer.context, self.record());
        let sites = self.writer.sites();
        let summary = "Each operation's source, value, share of the error and excess factor.";
        self.question(
            "explain",
            summary,
            quote!(#root::Explanation),
            quote!(#record #cx.explain(#sites)),
        )
    }

    /// Statements that raise the variable `length` to that of each sequence among the arguments.
    pub(super) fn lengths(&self, length: &proc_macro2::Ident) -> TokenStream {
        let lengths = self.parameters().zip(self.places()).map(|((_, _, ty), place)| {
            self.writer.visit(&place, ty, |ty| ty.element().is_some(), &|at, _| {
                let len = at.len();
                quote!(#length = #length.max(#len);)
            })
        });
        lengths.collect()
    }

    /// `narrow` says whether the certificate has an outcome of its own for each float type.
    pub(super) fn bits_needed(&'a self, narrow: bool) -> Item {
        let (cx, length, none) =
            (&self.writer.context, local("__length"), quote!(::core::option::Option::None));
        let is_taken = self.arguments.iter().any(|argument| argument.name == "tolerance");
        let tolerance = local(if is_taken { "relative_tolerance" } else { "tolerance" });
        let lengths = self.lengths(&length);
        // Arguments that can be passed twice spare rustc a second copy of both bodies.
        let may_move =
            |ty: &Type| is_growable(ty) || is_opaque(ty) || matches!(ty, Type::Record(_));
        let is_copy =
            |(_, passing, ty)| passing != Passing::Value || !contains(self.program, ty, may_move);
        let (inside, condition) = if self.parameters().all(is_copy) {
            let names: Vec<_> = self.arguments.iter().map(|argument| &argument.name).collect();
            let [inside, condition] = ["in_domain", "condition"].map(|item| self.path(item, 0));
            let private = &self.writer.private;
            let inside = quote!(let #cx = &#private::Context::bounded(); if !#inside(#(#names),*) { return #none; });
            (inside, quote!(#condition(#(#names),*)))
        } else {
            let record = self.record();
            (self.require_domain(&quote!(return #none)), quote!({ #record #cx.condition() }))
        };
        let mut certificate = self.host.path("CERTIFICATE");
        if narrow {
            certificate = self.narrowed(&certificate);
        }
        let error = local("__error");
        let run =
            self.outputs("bounded", &Held::Exact, |at| quote!(#error = #cx.worse(#error, #at);));
        let body = quote! {
            #inside
            let mut #error = 0f64;
            let #error = { #run #error.max(#cx.doubt()) };
            let mut #length = 0usize;
            #lengths
            #certificate.__bits_needed(#length, #condition, #error, #tolerance)
        };
        let summary = "The precision in bits at which the certificate guarantees a relative error \
                       of at most the tolerance; `None` without a proof that holds at these arguments.";
        let mut item =
            self.question("bits_needed", summary, quote!(::core::option::Option<u32>), body);
        item.parameters.push(quote!(#tolerance: f64));
        item
    }
}
