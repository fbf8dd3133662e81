//! Expressions and statements.

use super::{FunctionId, Kernel, Literal, LocalId, SymbolId, Type};
use crate::ir::site::{Site, TokensId};
use crate::math::op::{Binary, Comparison, Unary};

/// A typed expression. Operands are evaluated from left to right.
#[derive(Clone, Debug, Hash)]
pub struct Expr {
    /// What it computes.
    pub kind: ExprKind,
    /// Its type.
    pub ty: Type,
    /// The source that it came from.
    pub site: Site,
}

/// The name of a block that `Break` can leave; unique in its function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Label(pub usize);

/// The forms of an expression.
#[derive(Clone, Debug, Hash)]
pub enum ExprKind {
    /// A float constant.
    Float(Literal),
    /// An integer constant.
    Int(i128),
    /// `true` or `false`.
    Bool(bool),
    /// A constant whose value is not visible.
    Symbol(SymbolId),
    /// A variable. Reading a place copies it and leaves it usable.
    Local(LocalId),

    /// A primitive of one float.
    Unary(Unary, Box<Expr>),
    /// A primitive of two floats. The second operand of `Powi` is an `i32`.
    Binary(Binary, Box<Expr>, Box<Expr>),
    /// `a.mul_add(b, c)`.
    MulAdd(Box<[Expr; 3]>),
    /// `x.clamp(low, high)`: `x.max(low).min(high)`, but it keeps NaN and panics unless `low <= high`.
    Clamp(Box<[Expr; 3]>),
    /// A question about a float.
    Test(FloatTest, Box<Expr>),
    /// Integer arithmetic, as Rust's: overflow panics or wraps, depending on the build.
    Integer(IntOp, Box<Expr>, Box<Expr>),
    /// `as`, from an integer to a float, or from a float, an integer or a `bool` to an integer.
    Cast(Box<Expr>),
    /// A comparison of two floats or two integers of one type.
    Compare(Comparison, Box<Expr>, Box<Expr>),
    /// `!` of a `bool`.
    Not(Box<Expr>),
    /// `&&`.
    And(Box<Expr>, Box<Expr>),
    /// `||`.
    Or(Box<Expr>, Box<Expr>),

    /// A tuple, an array, a `Vec` or a struct (in the order of its fields), as the type says.
    Aggregate(Vec<Expr>),
    /// An array or a `Vec`, as the type says, of `element` for each `index` in `0..len`, in order.
    Build {
        /// The `usize` variable that `element` reads.
        index: LocalId,
        /// The length.
        len: Box<Expr>,
        /// One element.
        element: Box<Expr>,
    },
    /// The field at this position of a tuple or a struct.
    Field(Box<Expr>, usize),
    /// `sequence[index]`; it panics out of bounds.
    Index(Box<Expr>, Box<Expr>),
    /// `sequence[start..end]`, in that order; it panics out of bounds.
    Slice(Box<[Expr; 3]>),
    /// `sequence.len()`.
    Len(Box<Expr>),
    /// An `Option` or a `Result`. Only `None` has no payload.
    Wrap(Variant, Option<Box<Expr>>),
    /// Whether an `Option` or a `Result` is this variant.
    Is(Variant, Box<Expr>),
    /// The payload of this variant; it panics on the other one.
    Payload(Variant, Box<Expr>),
    /// The payload of an `Option` that is known to be `Some`, as a place.
    Inside(Box<Expr>),
    /// A copy of a sequence in the order of a stable sort.
    Sorted {
        /// The sequence.
        sequence: Box<Expr>,
        /// The two elements that `order` reads.
        pair: [LocalId; 2],
        /// −1, 0 or 1, as the first is to come before the second, beside it or after it.
        order: Box<Expr>,
    },
    /// A value that has no meaning in real arithmetic, and so is one more exact input. The tokens
    /// compute it from its operands, `__0`, `__1` and so on, if generated code can do that.
    Unseen(Option<TokensId>, Vec<Expr>),

    /// A value that is not numeric, such as an error. The program does not compute it.
    Opaque,

    /// A call. The argument for a `Passing::Mutable` parameter is a place.
    Call(FunctionId, Vec<Expr>),
    /// A call of `forward_stable::catalogue`.
    Catalogue(Kernel, Vec<Expr>),

    /// `if condition { .. } else { .. }`, in that order.
    If(Box<[Expr; 3]>),
    /// Statements, then a value. It has a label only if some `Break` names it.
    Block(Option<Label>, Vec<Stmt>, Box<Expr>),
    /// Leaves the enclosing block of this label with a value: `break`, `continue`, a closure's `return`.
    Break(Label, Box<Expr>),
    /// Leaves the function.
    Return(Box<Expr>),
    /// `panic!`, `unreachable!` and the like.
    Panic,
}

/// A statement.
#[derive(Clone, Debug, Hash)]
pub enum Stmt {
    /// Declares a variable. One without a value is assigned before it is read.
    Let(LocalId, Option<Expr>),
    /// `place = value`. `s += x` is `s = s + x`. The place's indices have no side effects.
    Assign(Expr, Expr),
    /// `place.push(value)`.
    Push(Expr, Expr),
    /// `for index in start..end { body }`. Every iterator becomes one, with index arithmetic:
    /// `xs.iter().sum()` is `let s = -0.0; for i in 0..xs.len() { s = s + xs[i] }`.
    For {
        /// An integer variable, never assigned.
        index: LocalId,
        /// The first index, evaluated once.
        start: Expr,
        /// One past the last index, evaluated once.
        end: Expr,
        /// The body.
        body: Vec<Stmt>,
    },
    /// Repeats until a `Break` or a `Return`: `loop`, `while`.
    Loop(Vec<Stmt>),
    /// Panics unless the condition holds.
    Assert {
        /// A boolean expression.
        condition: Expr,
        /// Whether only builds with debug assertions check it.
        debug: bool,
    },
    /// Evaluates an expression for its effects.
    Expr(Expr),
}

/// A question about a float.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FloatTest {
    /// `is_nan`.
    Nan,
    /// `is_finite`.
    Finite,
    /// `is_sign_negative`.
    SignNegative,
}

/// An operation on two integers. They have one type, but for the right operand of `Pow` and the shifts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "each is the operator or std method of that name")]
pub enum IntOp {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    Min,
    Max,
    SaturatingSub,
    Pow,
    Shl,
    Shr,
    BitAnd,
    BitOr,
    BitXor,
}

impl IntOp {
    /// `a op b` in a type whose values are `least..=greatest`, or `None` if it panics.
    pub fn evaluate(self, a: i128, b: i128, (least, greatest): (i128, i128)) -> Option<i128> {
        let bits = greatest.count_ones() + u32::from(least < 0);
        let shift = || u32::try_from(b).ok().filter(|&shift| shift < bits);
        let value = match self {
            Self::Add => a.checked_add(b)?,
            Self::Sub => a.checked_sub(b)?,
            Self::Mul => a.checked_mul(b)?,
            Self::Div => a.checked_div(b)?,
            Self::Rem => a.checked_rem(b)?,
            Self::Min => a.min(b),
            Self::Max => a.max(b),
            Self::SaturatingSub => a.saturating_sub(b).clamp(least, greatest),
            Self::Pow => a.checked_pow(b.try_into().ok()?)?,
            Self::Shl => wrapped(a << shift()?, (least, greatest)),
            Self::Shr => a >> shift()?,
            Self::BitAnd => a & b,
            Self::BitOr => a | b,
            Self::BitXor => a ^ b,
        };
        (least..=greatest).contains(&value).then_some(value)
    }
}

/// `value as` an integer type whose values are `least..=greatest`.
pub fn wrapped(value: i128, (least, greatest): (i128, i128)) -> i128 {
    let mask = greatest.wrapping_sub(least);
    (value.wrapping_sub(least) & mask).wrapping_add(least)
}

/// A variant of `Option` or `Result`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "each is the variant of that name")]
pub enum Variant {
    Some,
    None,
    Ok,
    Err,
}

impl Expr {
    /// Whether it is a variable, or a field, an element or a sub-slice of a place.
    pub fn is_place(&self) -> bool {
        self.root().is_some()
    }

    /// The variable that a place is part of.
    pub fn root(&self) -> Option<LocalId> {
        match &self.kind {
            ExprKind::Local(local) => Some(*local),
            ExprKind::Field(base, _) | ExprKind::Index(base, _) | ExprKind::Inside(base) => {
                base.root()
            }
            ExprKind::Slice(parts) => parts[0].root(),
            _ => None,
        }
    }
}
