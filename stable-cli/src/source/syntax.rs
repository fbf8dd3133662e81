//! Parses Rust text, and finds the place of a span in it.

use super::{Document, Place, Problem};
use crate::fpcore::Marks;
use proc_macro2::{Span, TokenStream};
use stable_analysis::{check_nesting, respell_2015};
use std::{collections::HashMap, sync::Arc};

/// The texts that one thread has parsed. Spans mean nothing on another thread.
#[derive(Default)]
pub struct Sources {
    /// Whether the text at hand is of the 2015 edition.
    pub is_2015: bool,
    by_name: HashMap<String, (Arc<Document>, Option<Marks>)>,
}

impl Sources {
    /// Parses a Rust file.
    pub fn parse(&mut self, document: &Arc<Document>) -> Result<syn::File, Problem> {
        let text = &document.text;
        let is_script = text.strip_prefix("#!").is_some_and(|rest| !rest.trim().starts_with('['));
        let parsed = if is_script {
            self.parse_text(&text.replacen("#!", "//", 1), document, None)
        } else {
            self.parse_text(text, document, None)
        };
        parsed.map_err(|error| {
            // An error at the end of the input has no token.
            let end = text.trim_end().len();
            let place = self.place(error.span()).unwrap_or_else(|| Place::new(document, end..end));
            Problem::syntax(place, error)
        })
    }

    /// Parses `text`, which is `document` itself or, with `marks`, was translated from it.
    pub fn parse_text(
        &mut self,
        text: &str,
        document: &Arc<Document>,
        marks: Option<&Marks>,
    ) -> syn::Result<syn::File> {
        let lexed = text.parse::<TokenStream>();
        let inside = match &lexed {
            Ok(tokens) => tokens.clone().into_iter().next().map(|token| token.span()),
            Err(error) => Some(error.span()),
        };
        if let Some(span) = inside {
            self.by_name.insert(span.file(), (Arc::clone(document), marks.cloned()));
        }
        let tokens = lexed.map_err(|error| {
            syn::Error::new(error.span(), "unmatched bracket or quote, or a stray character")
        })?;
        check_nesting(tokens.clone())?;
        syn::parse2(if self.is_2015 { respell_2015(tokens) } else { tokens })
    }

    /// Where a token is, unless it was made up.
    pub fn place(&self, span: Span) -> Option<Place> {
        let (document, marks) = self.by_name.get(&span.file())?;
        let range = span.byte_range();
        let range = match marks {
            Some(marks) => marks.original(&range)?,
            None => range,
        };
        Some(Place::new(document, range))
    }
}
