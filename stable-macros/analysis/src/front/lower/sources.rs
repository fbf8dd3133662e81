//! The spans and tokens that a program refers to by number, and the errors that point at them.

use crate::ir::program::{Expr, RecordId};
use crate::ir::site::{Site, SpanId, TokensId};
use proc_macro2::{Ident, Span, TokenStream};
use std::{collections::BTreeMap, fmt::Display, ops::Index};

/// What ties one program, its graphs and its findings to the source. Index it by their ids.
#[derive(Clone, Debug, Default)]
pub struct SourceMap {
    spans: Vec<Span>,
    tokens: Vec<TokenStream>,
    /// How generated code gets at the structs whose surroundings are known.
    pub layouts: BTreeMap<RecordId, Layout>,
    /// Names as the entry writes them, each with its span and with what it was taken for.
    pub confirmations: Vec<(TokenStream, Span, Confirmation)>,
    /// The entry's expressions that macros gave, each with the call in words.
    pub expansions: Vec<(SpanId, String)>,
}

/// How generated code gets at a struct.
#[derive(Clone, Debug)]
pub struct Layout {
    /// How it reads each field.
    pub fields: Vec<Access>,
    /// The fields that stand for it where it cannot be made.
    pub order: Vec<usize>,
    /// Whether it can be made.
    pub is_buildable: bool,
}

/// How generated code reads a field.
#[derive(Clone, Debug)]
pub enum Access {
    /// By its name.
    Field,
    /// Through this method, and whether that gives a reference.
    Getter(Ident, bool),
    /// Not at all.
    Private,
}

/// What a name was taken for.
#[derive(Clone, Debug)]
pub enum Confirmation {
    /// A value of the same type as this one, which only one item has.
    Item(TokenStream),
    /// This literal.
    Value(Expr),
}

impl SourceMap {
    /// The id of `span`, if it has one.
    pub fn find(&self, span: Span) -> Option<SpanId> {
        let wanted = format!("{span:?}");
        self.spans.iter().position(|it| format!("{it:?}") == wanted).map(|at| SpanId(at as u32))
    }

    /// The span of an id that may be of another program.
    pub fn get(&self, id: SpanId) -> Option<Span> {
        self.spans.get(id.0 as usize).copied()
    }

    pub(super) fn confirm(&mut self, (written, span): (TokenStream, Span), taken: Confirmation) {
        if self.confirmations.iter().all(|it| it.0.to_string() != written.to_string()) {
            self.confirmations.push((written, span, taken));
        }
    }

    pub(super) fn add_span(&mut self, span: Span) -> SpanId {
        self.spans.push(span);
        SpanId(self.spans.len() as u32 - 1)
    }

    pub(super) fn add_site(&mut self, Site { span, start, end, text }: Site<Span>) -> Site {
        Site {
            span: self.add_span(span),
            start: self.add_span(start),
            end: self.add_span(end),
            text,
        }
    }

    pub(super) fn add_tokens(&mut self, tokens: TokenStream) -> TokensId {
        self.tokens.push(tokens);
        TokensId(self.tokens.len() - 1)
    }

    pub(super) fn add_paths(&mut self, paths: &[TokenStream]) -> Vec<TokensId> {
        paths.iter().map(|path| self.add_tokens(path.clone())).collect()
    }

    pub(super) fn located(&self, error: Error) -> syn::Error {
        match error {
            Error::Located(error) => error,
            Error::At(span, message) => syn::Error::new(self[span], message),
        }
    }
}

impl Index<SpanId> for SourceMap {
    type Output = Span;

    fn index(&self, id: SpanId) -> &Span {
        &self.spans[id.0 as usize]
    }
}

impl Index<TokensId> for SourceMap {
    type Output = TokenStream;

    fn index(&self, id: TokensId) -> &TokenStream {
        &self.tokens[id.0]
    }
}

/// Why lowering refuses.
pub(super) enum Error {
    Located(syn::Error),
    At(SpanId, String),
}

impl Error {
    /// The same error at a call, for a callee whose tokens have no spans of their own.
    pub(super) fn inside(self, callee: &str, call: SpanId) -> Self {
        let message = match self {
            Self::Located(error) => error.to_string(),
            Self::At(_, message) => message,
        };
        Self::At(
            call,
            if message.starts_with("in `") { message } else { format!("in `{callee}`, {message}") },
        )
    }
}

impl From<syn::Error> for Error {
    fn from(error: syn::Error) -> Self {
        Self::Located(error)
    }
}

/// A token that an error can point at.
pub(super) trait Blame: Copy {
    fn error(self, message: impl Display) -> Error;
}

impl Blame for Span {
    fn error(self, message: impl Display) -> Error {
        syn::Error::new(self, message).into()
    }
}

impl Blame for SpanId {
    fn error(self, message: impl Display) -> Error {
        Error::At(self, message.to_string())
    }
}
