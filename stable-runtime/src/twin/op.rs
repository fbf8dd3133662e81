//! The names of the primitives.

/// The number that the macro gave to an operation in the source.
pub type Site = u32;

/// A primitive of one float.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "each is the std method of that name")]
pub enum Unary {
    Neg,
    Abs,
    Signum,
    Recip,
    /// `x * x`, which unlike a product is known not to be negative.
    Square,
    Powi(i32),
    Sqrt,
    Cbrt,
    Exp,
    Exp2,
    ExpM1,
    Ln,
    Log2,
    Log10,
    Ln1p,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Asinh,
    Acosh,
    Atanh,
    Floor,
    Ceil,
    Round,
    Trunc,
    Fract,
}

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
