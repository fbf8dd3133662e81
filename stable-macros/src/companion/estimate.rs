//! `bounded`, `tight` and `propagate`: the result with a bound on its error.

use super::written::{has_elided_lifetime, is_indirect};
use super::{Argument, Companion, Item};
use crate::twin::{Held, contains, has_float, is_growable, local};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use stable_analysis::Binary;
use stable_analysis::ir::program::{Expr, ExprKind, Form, FunctionId, Passing, Type};

/// One call of the entry's twin.
pub struct Run<'a> {
    /// The statements that make it.
    pub statements: TokenStream,
    /// The variables that then hold its result and each `&mut` argument, with their types.
    pub outputs: Vec<(TokenStream, &'a Type)>,
}

impl<'a> Companion<'a> {
    /// Calls the twin in the mode of this name, on arguments that are held in this way.
    pub(super) fn run(&self, mode: &str, held: &Held) -> Run<'a> {
        let (writer, cx, private) = (&self.writer, &self.writer.context, &self.writer.private);
        if self.is_blind() {
            return self.blind_run();
        }
        let is_bounding = matches!(mode, "bounded" | "tight");
        let smaller = (is_bounding && self.suits_small_numbers()).then(|| quote!(.uncompensated()));
        let (mode, result) = (format_ident!("{mode}"), local("__result"));
        let mut statements = quote!(let #cx = &#private::Context::#mode() #smaller;);
        let mut outputs = vec![(quote!(#result), &self.program.entry().result)];
        let ended = |argument: TokenStream| match self.is_normwise && matches!(held, Held::Input) {
            true => quote!(#cx.argument(#argument)),
            false => argument,
        };
        let mut pass = |((argument, passing, ty), form): ((&Argument, Passing, &'a Type), Form)| {
            if let Form::Source { .. } = form {
                let name = &argument.name;
                return quote!(&mut #name);
            }
            let place = argument.place(held.clone(), passing);
            let is_indirect = form == Form::Items
                || !matches!(held, Held::Uncertain) && is_indirect(&argument.ty, ty);
            if passing != Passing::Mutable && !is_indirect {
                return ended(writer.borrowed(&place, ty));
            }
            let value = match is_indirect {
                true => writer.rebuilt(&place, ty, |part, ty| writer.owned(part, ty)),
                false => writer.owned(&place, ty),
            };
            let (copy, value) = (writer.fresh(), ended(value));
            statements.extend(quote!(let mut #copy = #value;));
            if passing != Passing::Mutable {
                return quote!(&#copy);
            }
            if has_float(self.program, ty) && !self.carries(ty) {
                outputs.push((quote!(#copy), ty));
            }
            quote!(&mut #copy)
        };
        let arguments: Vec<_> = self.parameters().zip(self.forms()).map(&mut pass).collect();
        let call = writer.call(FunctionId(self.program.functions.len() - 1), &arguments);
        statements.extend(quote!(let #result = #call;));
        if outputs.len() > 1 && *outputs[0].1 == Type::unit() {
            outputs.remove(0);
        }
        Run { statements, outputs }
    }

    /// Whether to run with the smaller numbers that cannot see through a compensated sum. That needs
    /// both a `+` and a `-`. They pay only in a `Vec`, and slow down an accumulator, whose unread
    /// flags the optimiser then packs into one word and keeps.
    fn suits_small_numbers(&self) -> bool {
        let (program, functions) = (self.program, &self.program.functions);
        let uses = |wanted: Binary| {
            let mut is_wanted =
                |expr: &Expr| matches!(expr.kind, ExprKind::Binary(op, ..) if op == wanted);
            functions.iter().any(|function| function.body.any(&mut is_wanted))
        };
        let accumulates = functions
            .iter()
            .flat_map(|function| &function.locals)
            .any(|local| local.mutable && has_float(program, &local.ty) && !is_growable(&local.ty));
        contains(program, &program.entry().result, is_growable)
            && !accumulates
            && !(uses(Binary::Add) && uses(Binary::Sub))
    }

    pub(super) fn writes(&self) -> bool {
        let mut parameters = self.program.entry().parameters.iter();
        parameters.any(|it| it.passing == Passing::Mutable && it.form == Form::Plain)
    }

    /// Whether the item `name` gives the function's own values, and the twin only stands in for that.
    fn reconciles(&self, name: &str) -> bool {
        self.program.stands_in() && name != "accurate" && !self.is_blind()
    }

    /// The arguments for a call of the function itself, if the item `name` needs one.
    pub(super) fn needed_call(&self, name: &str) -> Option<TokenStream> {
        let names = self.arguments.iter().map(|argument| &argument.name);
        let is_needed =
            self.writes() || self.reconciles(name) || self.carries(&self.program.entry().result);
        (is_needed && !self.is_blind()).then(|| quote!(#(#names),*))
    }

    /// `bounded`, `tight`, or the last stage of `accurate`, from its `run`.
    pub(super) fn estimate(&self, name: &'static str, summary: &str, run: Run) -> Item {
        let parameters = self.arguments.iter().map(Argument::as_written).collect();
        let writes = if self.writes() {
            " It writes to its `&mut` arguments as the function does."
        } else {
            ""
        };
        self.finished(name, format!("{summary}{writes}"), parameters, run, self.needed_call(name))
    }

    /// `propagate`, unless the function would have to be called with arguments that cannot be made.
    pub(super) fn propagate(&self) -> Option<Item> {
        let mut call = None;
        if self.program.stands_in() || self.carries(&self.program.entry().result) {
            let borrowed = self.parameters().filter(|(_, passing, _)| *passing != Passing::Value);
            // Without `self`, nothing would say which argument the result borrows from.
            if borrowed.count() > 1 && has_elided_lifetime(&self.target.source.signature.output) {
                return None;
            }
            let values = self.parameters().map(|parameter| self.plain_argument(parameter));
            let values = values.collect::<Option<Vec<_>>>()?;
            call = Some(quote!(#(#values),*));
        }
        let parameters = self.parameters().map(|(argument, passing, ty)| {
            let (name, written) = (&argument.ordinary_name, &argument.ty);
            if !has_float(self.program, ty) {
                return quote!(#name: #written);
            }
            let needs_reference = passing != Passing::Value && !matches!(ty, Type::Slice(_));
            let (reference, ty) =
                (needs_reference.then(|| quote!(&)), self.uncertain_type(ty, Some(written)));
            quote!(#name: #reference #ty)
        });
        let summary = "The result with a guaranteed bound, for arguments that already carry error.";
        let writes = if self.writes() { " It leaves its arguments as they are." } else { "" };
        let run = self.run("bounded", &Held::Uncertain);
        Some(self.finished(
            "propagate",
            format!("{summary}{writes}"),
            parameters.collect(),
            run,
            call,
        ))
    }

    /// The values of an argument of `propagate`, as the function takes them.
    fn plain_argument(
        &self,
        (argument, passing, ty): (&Argument, Passing, &Type),
    ) -> Option<TokenStream> {
        let (name, element) = (&argument.ordinary_name, local("__element"));
        let value = match (ty, ty.element()) {
            _ if !has_float(self.program, ty) => return Some(quote!(#name)),
            _ if passing == Passing::Mutable => return None,
            (Type::Record(_), _) if passing == Passing::Shared => {
                return Some(quote!(#name.value()));
            }
            (Type::Record(_), _) => quote!(#name.into_value()),
            (Type::Float(_), _) => quote!(#name.value()),
            (Type::Array(..), Some(Type::Float(_))) => {
                quote!(#name.map(|#element| #element.value()))
            }
            (_, Some(Type::Float(_))) => {
                let vec = self.writer.vec();
                quote!(#name.iter().map(|#element| #element.value()).collect::<#vec<_>>())
            }
            _ => return None,
        };
        Some(if passing == Passing::Shared { quote!(&#value) } else { value })
    }

    /// A function that returns the outputs of `run` with their bounds. With `call`, it also calls
    /// the user's function on those arguments, for its writes and for what is not numeric.
    fn finished(
        &self,
        name: &'static str,
        mut summary: String,
        parameters: Vec<TokenStream>,
        Run { statements, outputs }: Run,
        call: Option<TokenStream>,
    ) -> Item {
        let is_unsafe = (call.is_some() || self.is_blind()) && self.safety().is_some();
        let call = call.map(|arguments| self.plain_call(&arguments));
        let reconciled = self.reconciles(name).then(|| self.reconciled(&outputs));
        if self.writes() {
            summary += " The bounds of what the function writes follow its result, if it has one.";
        }
        outputs.iter().for_each(|(_, ty)| self.describe_tuples(ty, &mut summary));
        let (result, value) = self.results(&outputs);
        Item {
            name,
            summary,
            parameters,
            result,
            body: quote!(#statements #call #reconciled #value),
            is_unsafe,
        }
    }

    /// `unsafe`, if the function is.
    pub(super) fn safety(&self) -> Option<TokenStream> {
        matches!(self.target.source.signature.safety, syn::Safety::Unsafe(_))
            .then(|| quote!(unsafe))
    }

    /// A statement that calls the function itself.
    pub(super) fn plain_call(&self, arguments: &TokenStream) -> TokenStream {
        let (plain, safety, original) = (local("__plain"), self.safety(), self.host.original());
        quote!(let #plain = #safety { #original(#arguments) };)
    }

    /// The type and the value that users get for the outputs of a run.
    pub(super) fn results(&self, outputs: &[(TokenStream, &Type)]) -> (TokenStream, TokenStream) {
        let (cx, plain, first) = (&self.writer.context, local("__plain"), &outputs[0].0);
        if self.program.is_predicate {
            let (ty, value) = match outputs[0].1 {
                Type::Bool => (quote!(bool), quote!(#first)),
                _ => (quote!(::core::cmp::Ordering), quote!(::core::cmp::Ord::cmp(&#first, &0))),
            };
            return (quote!(::core::option::Option<#ty>), quote!(#cx.certain(#value)));
        }
        let mut written = match &self.target.source.signature.output {
            syn::ReturnType::Type(_, written) => Some(&**written),
            syn::ReturnType::Default => None,
        };
        let types = outputs.iter().map(|(_, ty)| self.bounded_type(ty, written.take()));
        let values = outputs.iter().map(|(value, ty)| self.finish(value, &quote!(#plain), ty));
        match outputs.len() {
            1 => (quote!(#(#types)*), quote!(#(#values)*)),
            _ => (quote!((#(#types),*)), quote!((#(#values),*))),
        }
    }
}
