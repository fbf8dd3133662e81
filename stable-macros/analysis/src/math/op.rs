//! The names of the scalar primitives. Their facts are in the `primitive` module.

pub use stable_runtime::__private::{Special, Unary};

/// A primitive of two floats.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[allow(missing_docs, reason = "each is the operator or std method of that name")]
pub enum Binary {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    RemEuclid,
    Min,
    Max,
    Copysign,
    Hypot,
    Atan2,
    Powf,
    /// `powi`; the second operand is an exact integer.
    Powi,
}

impl From<Binary> for stable_runtime::__private::Binary {
    /// The same real function.
    fn from(op: Binary) -> Self {
        match op {
            Binary::Add => Self::Add,
            Binary::Sub => Self::Sub,
            Binary::Mul => Self::Mul,
            Binary::Div => Self::Div,
            Binary::Rem => Self::Rem,
            Binary::RemEuclid => Self::RemEuclid,
            Binary::Min => Self::Min,
            Binary::Max => Self::Max,
            Binary::Copysign => Self::Copysign,
            Binary::Hypot => Self::Hypot,
            Binary::Atan2 => Self::Atan2,
            Binary::Powf | Binary::Powi => Self::Powf,
        }
    }
}

/// A comparison.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[allow(missing_docs, reason = "each is the operator of that name")]
pub enum Comparison {
    Lt,
    Le,
    Gt,
    Ge,
    Eq,
    Ne,
}

impl Comparison {
    /// What Rust computes for it.
    pub fn holds(self, left: f64, right: f64) -> bool {
        match self {
            Self::Lt => left < right,
            Self::Le => left <= right,
            Self::Gt => left > right,
            Self::Ge => left >= right,
            Self::Eq => left == right,
            Self::Ne => left != right,
        }
    }

    /// The comparison that holds when this one fails, if neither side is NaN.
    pub fn negated(self) -> Self {
        match self {
            Self::Lt => Self::Ge,
            Self::Le => Self::Gt,
            Self::Gt => Self::Le,
            Self::Ge => Self::Lt,
            Self::Eq => Self::Ne,
            Self::Ne => Self::Eq,
        }
    }

    /// The Rust operator.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Lt => "<",
            Self::Le => "<=",
            Self::Gt => ">",
            Self::Ge => ">=",
            Self::Eq => "==",
            Self::Ne => "!=",
        }
    }
}
