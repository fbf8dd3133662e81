//! Places in the user's source, as plain data. Lowering's `SourceMap` has their spans and tokens.

use std::sync::Arc;

/// A span in the `SourceMap`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SpanId(pub u32);

/// Tokens in the `SourceMap`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TokensId(pub usize);

/// An expression in the user's source. Only lowering has one with true spans for `S`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Site<S = SpanId> {
    /// The token to blame: the operator, the method's name or the literal.
    pub span: S,
    /// The expression's first token.
    pub start: S,
    /// The expression's last token.
    pub end: S,
    /// The expression as rustfmt would space it; a long one has its middle cut out with `…`.
    pub text: Arc<str>,
}

impl<S: Copy> Site<S> {
    /// A site that is one token.
    pub fn token(span: S, text: &str) -> Self {
        Self { span, start: span, end: span, text: text.into() }
    }
}
