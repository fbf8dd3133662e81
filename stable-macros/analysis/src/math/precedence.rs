//! Rust's precedence, for code that writes expressions.

/// How tightly a Rust expression holds together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Binding {
    /// An `if` or a block, which is bracketed wherever it is an operand.
    Loose,
    /// `||`.
    Or,
    /// `&&`.
    And,
    /// `<` and the like.
    Comparison,
    /// `+` and `-`.
    Sum,
    /// `*`, `/` and `%`.
    Product,
    /// `-x` and `!x`.
    Prefix,
    /// A name, a literal or a call.
    Postfix,
}

impl Binding {
    /// What the right operand of an operator of this binding needs.
    pub fn tighter(self) -> Self {
        match self {
            Self::Loose => Self::Or,
            Self::Or => Self::And,
            Self::And => Self::Comparison,
            Self::Comparison => Self::Sum,
            Self::Sum => Self::Product,
            Self::Product => Self::Prefix,
            Self::Prefix | Self::Postfix => Self::Postfix,
        }
    }
}
