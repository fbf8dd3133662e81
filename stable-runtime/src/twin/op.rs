//! The names of the primitives of two floats, and of constants.

/// The number that the macro gave to an operation in the source.
pub type Site = u32;

/// A primitive of two floats.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
}

/// The real number that a rounded constant stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Real {
    /// A float of a wider type.
    Float(f64),
    /// An unsigned literal, without underscores or suffix.
    Decimal(&'static str),
    /// An irrational constant.
    Named(crate::primitive::Named),
    /// Whether an integer is negative, and its magnitude.
    Integer(bool, u128),
}
