//! The spans and tokens that a program refers to by number, and the errors that point at them.

use crate::ir::site::{Site, SpanId, TokensId};
use proc_macro2::{Span, TokenStream};
use std::{fmt::Display, ops::Index};

/// What ties one program, its graphs and its findings to the source. Index it by their ids.
#[derive(Clone, Debug, Default)]
pub struct SourceMap {
    spans: Vec<Span>,
    tokens: Vec<TokenStream>,
}

impl SourceMap {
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
