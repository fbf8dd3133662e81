//! The names of the primitives of two floats.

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
