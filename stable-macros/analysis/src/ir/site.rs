//! Places in the user's source.

use proc_macro2::Span;
use std::rc::Rc;

/// An expression in the user's source.
#[derive(Clone, Debug)]
pub struct Site {
    /// The token to blame: the operator, the method's name or the literal.
    pub span: Span,
    /// The expression's first token.
    pub start: Span,
    /// The expression's last token.
    pub end: Span,
    /// The expression as rustfmt would space it; a long one has its middle cut out with `…`.
    pub text: Rc<str>,
}

impl Site {
    /// A site that is one token.
    pub fn token(span: Span, text: &str) -> Self {
        Self { span, start: span, end: span, text: text.into() }
    }
}
