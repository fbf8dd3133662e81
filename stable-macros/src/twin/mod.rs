//! Writes the twin: the typed program as Rust that is generic over the runtime's mode.

mod body;
mod constant;
mod domain;
mod foreign;
mod place;
mod types;

pub use constant::{Offer, number, symbol_name};
pub use place::{Held, Place};
pub use types::{contains, has_float, is_growable, is_opaque, parts};

use body::Body;
use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;
use stable_analysis::ir::program::{
    Form, Function, FunctionId, Parameter, Passing, Program, RecordId, Type,
};
use stable_analysis::ir::site::Site;
use stable_analysis::{Format, Lowered, SourceMap};
use std::cell::{Cell, RefCell};

/// Writes the code of one program.
pub struct Writer<'a> {
    /// The program.
    pub program: &'a Program,
    /// Its spans and tokens.
    pub sources: &'a SourceMap,
    /// The path of the runtime's hidden module.
    pub private: TokenStream,
    /// The variable that holds the run's context.
    pub context: Ident,
    /// For each function, the path that calls its twin, with its generic arguments.
    paths: Vec<TokenStream>,
    /// The source text of each site so far, a line each.
    sites: RefCell<String>,
    site_count: Cell<u32>,
    temporaries: Cell<usize>,
    allocates: Cell<bool>,
    reads_private: Cell<bool>,
    /// The structs that the program makes from all their fields.
    built: RefCell<Vec<RecordId>>,
}

/// The parts of a twin's signature that the program decides.
pub struct Signature {
    /// The type parameters that follow the entry's own.
    pub generics: Vec<TokenStream>,
    /// The parameters in parentheses, and the result.
    pub tokens: TokenStream,
}

/// A variable that the user's tokens cannot name.
pub fn local(name: &str) -> Ident {
    Ident::new(name, Span::mixed_site())
}

/// `text` with a space for each control character, so that it fills one field of one line.
pub fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// The std method that a variant is named after: `exp_m1` for `ExpM1`.
pub fn snake_case(variant: &impl std::fmt::Debug) -> String {
    let mut name = String::new();
    for letter in format!("{variant:?}").replace("1p", "_1p").chars() {
        if letter.is_uppercase() && !name.is_empty() {
            name.push('_');
        }
        name.push(letter.to_ascii_lowercase());
    }
    name
}

impl<'a> Writer<'a> {
    /// `path` gives the path of a function's twin, from the number of type parameters it adds.
    pub fn new(
        Lowered { program, sources }: &'a Lowered,
        private: TokenStream,
        path: impl Fn(FunctionId, usize) -> TokenStream,
    ) -> Self {
        let mut writer = Self {
            program,
            sources,
            private,
            context: local("__cx"),
            paths: Vec::new(),
            sites: RefCell::default(),
            site_count: Cell::new(0),
            temporaries: Cell::new(0),
            allocates: Cell::new(false),
            reads_private: Cell::new(false),
            built: RefCell::default(),
        };
        let added = program.functions.iter().map(|function| writer.signature(function).generics);
        writer.paths =
            added.enumerate().map(|(id, added)| path(FunctionId(id), added.len())).collect();
        writer.allocates.set(false);
        writer
    }

    /// The signature of a function's twin.
    pub fn signature(&self, function: &Function) -> Signature {
        let (private, cx, mode) = (&self.private, &self.context, quote!(__M));
        let mut generics = vec![quote!(__M: #private::Mode)];
        let mut parameter = |parameter: &Parameter| {
            let name = body::variable(parameter.local);
            let ty = &function.locals[parameter.local.0].ty;
            match (parameter.passing, ty) {
                _ if let Form::Source { written, .. } = parameter.form => {
                    let written = &self.sources[written];
                    quote!(#name: &mut (#written))
                }
                (Passing::Mutable, Type::Slice(element)) => {
                    let element = self.owned_type(element, &mode);
                    quote!(#name: &mut [#element])
                }
                (Passing::Mutable, _) => {
                    let ty = self.owned_type(ty, &mode);
                    quote!(#name: &mut #ty)
                }
                _ => {
                    let ty = self.borrowed_type(ty, &mut generics);
                    quote!(#name: #ty)
                }
            }
        };
        let parameters: Vec<_> = function.parameters.iter().map(&mut parameter).collect();
        let result = self.owned_type(&function.result, &mode);
        let tokens = quote!((#cx: &#private::Context<__M>, #(#parameters),*) -> #result);
        Signature { generics, tokens }
    }

    /// The statements of a function's twin.
    pub fn body(&self, function: &'a Function) -> TokenStream {
        self.verifier(function).unwrap_or_else(|| Body::function(self, function))
    }

    /// A call of a function's twin.
    pub fn call(&self, function: FunctionId, arguments: &[TokenStream]) -> TokenStream {
        let (path, cx) = (&self.paths[function.0], &self.context);
        quote!(#path(#cx, #(#arguments),*))
    }

    /// The source text of each site that has been written, a line each.
    pub fn sites(&self) -> String {
        self.sites.borrow().clone()
    }

    /// Whether all the fields of a struct are known. Ask only after the bodies are written.
    pub fn is_complete(&self, id: RecordId) -> bool {
        if let Some(layout) = self.sources.layouts.get(&id) {
            return layout.is_buildable;
        }
        let record = self.program.record(id);
        (!record.is_enum || !record.members.is_empty())
            && !self.is_view(record)
            && (record.is_defined || self.built.borrow().contains(&id))
    }

    /// Whether the code written so far reads a field that it may not.
    pub fn reads_private(&self) -> bool {
        self.reads_private.get()
    }

    /// The path of `Vec`.
    pub fn vec(&self) -> TokenStream {
        self.allocates.set(true);
        let private = &self.private;
        quote!(#private::Vec)
    }

    /// Whether the code written since the last time that this was asked needs an allocator.
    pub fn take_allocates(&self) -> bool {
        self.allocates.take()
    }

    /// Numbers an operation.
    fn site(&self, site: &Site) -> proc_macro2::Literal {
        let mut sites = self.sites.borrow_mut();
        sites.push_str(&one_line(&site.text));
        sites.push('\n');
        proc_macro2::Literal::u32_unsuffixed(self.site_count.replace(self.site_count.get() + 1))
    }
}
