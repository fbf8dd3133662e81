//! Writes one function's statements and control flow, in the program's own order.

mod call;
mod expr;
mod integer;

use super::{Held, Place, Writer, local};
use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;
use stable_analysis::ir::program::{
    Expr, ExprKind, Form, Function, Label, LocalId, Passing, Stmt, Type,
};

/// Writes the expressions of one function.
pub(super) struct Body<'a> {
    writer: &'a Writer<'a>,
    function: &'a Function,
    /// The type of the run's mode.
    mode: TokenStream,
    /// Where each parameter is; any other variable is owned under its own name.
    parameters: Vec<(LocalId, Place)>,
}

/// The name of a variable.
pub(super) fn variable(id: LocalId) -> Ident {
    local(&format!("__v{}", id.0))
}

fn label(label: Label) -> syn::Lifetime {
    syn::Lifetime::new(&format!("'__b{}", label.0), Span::mixed_site())
}

impl<'a> Body<'a> {
    /// A writer for expressions that read the parameters from `places`.
    pub fn new(
        writer: &'a Writer<'a>,
        function: &'a Function,
        mode: TokenStream,
        places: &[Place],
    ) -> Self {
        let locals = function.parameters.iter().map(|parameter| parameter.local);
        Self { writer, function, mode, parameters: locals.zip(places.iter().cloned()).collect() }
    }

    /// The statements of a twin.
    pub fn function(writer: &'a Writer<'a>, function: &'a Function) -> TokenStream {
        let mut copies = TokenStream::new();
        let places = function.parameters.iter().map(|parameter| {
            let (name, local) = (variable(parameter.local), &function.locals[parameter.local.0]);
            let borrowed = Place::new(quote!(#name), Held::Borrowed);
            if parameter.passing == Passing::Mutable
                || matches!(parameter.form, Form::Source { .. })
            {
                Place::new(quote!((*#name)), Held::Owned)
            } else if local.mutable {
                let copy = writer.owned(&borrowed, &local.ty);
                copies.extend(quote!(let mut #name = #copy;));
                Place::new(quote!(#name), Held::Owned)
            } else {
                borrowed
            }
        });
        let places: Vec<_> = places.collect();
        let body = Self::new(writer, function, quote!(__M), &places).result(&function.body);
        quote!(#copies #body)
    }

    /// The function's result. A variable that is returned is moved rather than copied.
    fn result(&self, expr: &Expr) -> TokenStream {
        match &expr.kind {
            ExprKind::Local(id) if self.parameter(*id).is_none() => {
                let name = variable(*id);
                quote!(#name)
            }
            ExprKind::Block(None, statements, value) => {
                let (statements, value) = (self.statements(statements), self.result(value));
                quote!({ #statements #value })
            }
            _ => self.value(expr),
        }
    }

    fn parameter(&self, id: LocalId) -> Option<&Place> {
        self.parameters.iter().find(|(local, _)| *local == id).map(|(_, place)| place)
    }

    /// The value of `expr` where one of type `ty` is expected: an array may stand for a slice.
    fn coerced(&self, expr: &Expr, ty: &Type) -> TokenStream {
        let value = self.value(expr);
        match (&expr.ty, ty) {
            (Type::Array(..), Type::Slice(_)) => {
                let vec = self.writer.vec();
                quote!(#vec::from(#value))
            }
            _ => value,
        }
    }

    /// The value of `expr`, to be kept in a sequence.
    fn stored(&self, expr: &Expr) -> TokenStream {
        let (cx, value) = (&self.writer.context, self.value(expr));
        if matches!(expr.ty, Type::Float(_)) { quote!(#cx.stored(#value)) } else { value }
    }

    fn control(&self, expr: &Expr) -> TokenStream {
        match &expr.kind {
            ExprKind::If(parts) => {
                let condition = self.value(&parts[0]);
                let [then, otherwise] = [1, 2].map(|arm| self.coerced(&parts[arm], &expr.ty));
                quote!((if #condition { #then } else { #otherwise }))
            }
            ExprKind::Block(name, statements, value) => {
                let name = name.map(label).into_iter();
                let statements = self.statements(statements);
                let value = self.coerced(value, &expr.ty);
                quote!((#(#name:)* { #statements #value }))
            }
            ExprKind::Break(name, value) => {
                let (name, value) = (label(*name), self.value(value));
                quote!((break #name #value))
            }
            ExprKind::Return(value) => {
                let value = self.result(value);
                quote!((return #value))
            }
            _ => self.failure(&expr.site.text),
        }
    }

    fn failure(&self, message: &str) -> TokenStream {
        let private = &self.writer.private;
        quote!(#private::fail(#message))
    }

    fn statements(&self, statements: &[Stmt]) -> TokenStream {
        let mut tokens = TokenStream::new();
        tokens.extend(statements.iter().map(|statement| self.statement(statement)));
        tokens
    }

    fn statement(&self, statement: &Stmt) -> TokenStream {
        match statement {
            Stmt::Let(id, value) => self.declaration(*id, value.as_ref()),
            // What `pop` and `truncate` come to. A copy would make a loop of them quadratic.
            Stmt::Assign(
                target,
                Expr { kind: ExprKind::Build { index, len, element }, ty: Type::Vec(_), .. },
            ) if matches!(&element.kind, ExprKind::Index(base, at)
                    if expr::is_same(base, target) && matches!(at.kind, ExprKind::Local(at) if at == *index)) =>
            {
                let (count, len, place) =
                    (self.writer.fresh(), self.value(len), self.target(target).tokens);
                quote!(let #count = #len; let #count = #place[..#count].len(); #place.truncate(#count);)
            }
            Stmt::Assign(target, value) => {
                let value = match (&target.kind, &target.ty) {
                    (ExprKind::Index(..), Type::Float(_)) => self.stored(value),
                    _ => self.coerced(value, &target.ty),
                };
                self.assignment(target, &value)
            }
            Stmt::Push(target, value) => {
                let (value, place) = (self.stored(value), self.target(target).tokens);
                let element = self.writer.fresh();
                quote!(let #element = #value; #place.push(#element);)
            }
            Stmt::For { index, start, end, body } => {
                let (index, start, end) = (variable(*index), self.value(start), self.value(end));
                let body = self.statements(body);
                quote!(for #index in #start..#end { #body })
            }
            Stmt::Loop(body) => {
                let body = self.statements(body);
                quote!(loop { #body })
            }
            Stmt::Assert { condition, debug } => {
                let failure = self.failure(&format!("assertion failed: {}", condition.site.text));
                let condition = self.value(condition);
                let enabled = debug.then(|| quote!(::core::cfg!(debug_assertions) &&));
                quote!(if #enabled !#condition { #failure })
            }
            Stmt::Expr(expr) => {
                let value = self.value(expr);
                quote!(let _ = #value;)
            }
        }
    }

    /// Statements that put `value`, as the twin owns it, in the place `target`.
    fn assignment(&self, target: &Expr, value: &TokenStream) -> TokenStream {
        let place = self.target(target).tokens;
        let is_variable = matches!(target.kind, ExprKind::Local(id) if !self.is_output(id));
        if matches!(target.ty, Type::Slice(_)) && !is_variable {
            let copy = self.writer.fresh();
            quote!(let #copy = #value; #place.clone_from_slice(&#copy);)
        } else {
            quote!(#place = #value;)
        }
    }

    fn is_output(&self, id: LocalId) -> bool {
        let mut parameters = self.function.parameters.iter();
        parameters.any(|parameter| parameter.local == id && parameter.passing == Passing::Mutable)
    }

    fn declaration(&self, id: LocalId, value: Option<&Expr>) -> TokenStream {
        let (name, local) = (variable(id), &self.function.locals[id.0]);
        let mutable = local.mutable.then(|| quote!(mut));
        let is_evident = value.is_some_and(|value| matches!(value.ty, Type::Float(_)));
        let ty = (!is_evident).then(|| self.writer.owned_type(&local.ty, &self.mode));
        let value = value.map(|value| self.coerced(value, &local.ty));
        let (ty, value) = (ty.into_iter(), value.into_iter());
        quote!(let #mutable #name #(: #ty)* #(= #value)*;)
    }
}
