//! The typed program: a small, resolved tree that every later stage reads.
//!
//! References are erased, so everything is a value or a [place](Expr::is_place). Patterns, closures,
//! iterators, `while`, `match` and `?` are spelt out in the forms of [`ExprKind`] and [`Stmt`].
//! Generic callees are instantiated. Long operator chains are cut into `let`s, so that recursing over
//! an expression is safe.

mod expr;
mod foreign;
mod kernel;
mod literal;
mod types;
mod walk;

pub use expr::{Expr, ExprKind, FloatTest, IntOp, Label, Stmt, Variant, wrapped};
pub use foreign::{Author, Declaration, Layout, Model, Stability, View};
pub use kernel::Kernel;
pub use literal::Literal;
pub use types::{Field, FloatType, IntType, Record, RecordId, Size, Type};

use super::site::{Site, SpanId, TokensId};
use crate::math::constant::Named;
use stable_runtime::Check;
use std::{ops::Bound, sync::Arc};

/// A function together with all that it calls. Neither its place nor its layout enters its hash.
#[derive(Clone, Debug, Default, Hash)]
pub struct Program {
    /// Every function, after the others that it calls. The last is the entry.
    pub functions: Vec<Function>,
    /// The structs that [`Type::Record`] names.
    pub records: Vec<Record>,
    /// The constants that [`ExprKind::Symbol`] and [`Size::Symbol`] name.
    pub symbols: Vec<Symbol>,
    /// What [`FloatType::Generic`] stands for, if it occurs.
    pub generic: Option<Generic>,
    /// Names taken for std's constants, which generated code must check.
    pub assumptions: Vec<Assumption>,
    /// Names taken for these number types, which generated code must check.
    pub aliases: Vec<(TokensId, Type)>,
    /// What the program needs of the target, which generated code must check.
    pub pointers: Vec<Pointers>,
    /// Whether only `macro_rules!` hygiene tells two variables apart, so that its text would mislead.
    pub needs_hygiene: bool,
    /// Whether the entry yields no float, but a `bool`, or an `Ordering` as −1, 0 or 1.
    pub is_predicate: bool,
    /// Its opaque values, its models and its declared primitives, which every proof takes on trust.
    pub trusted: Vec<(stable_runtime::Assumption, Site)>,
    /// Whether it stands in for code of std or `libm` that may round or order things otherwise.
    pub is_inexact_copy: bool,
    /// Whether a `Vec` may stand for a `VecDeque` or a boxed slice.
    pub has_other_sequences: bool,
    /// What a call of a declared primitive stands for.
    pub view: View,
}

impl Program {
    /// The function that was asked for.
    pub fn entry(&self) -> &Function {
        self.functions.last().expect("a program holds its entry")
    }

    /// The function that a call names.
    pub fn function(&self, id: FunctionId) -> &Function {
        &self.functions[id.0]
    }

    /// Whether `test` holds for any expression of any function's body.
    pub fn any(&self, mut test: impl FnMut(&Expr) -> bool) -> bool {
        self.functions.iter().any(|function| function.body.any(&mut test))
    }

    /// The struct that a type names.
    pub fn record(&self, id: RecordId) -> &Record {
        &self.records[id.0]
    }
}

/// An index into [`Program::functions`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FunctionId(pub usize);

/// An index into [`Function::locals`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct LocalId(pub usize);

/// An index into [`Program::symbols`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SymbolId(pub usize);

/// One function, at one choice of its generic parameters.
#[derive(Clone, Debug, Hash)]
pub struct Function {
    /// The name for messages: `gap`, `Complex::mul`.
    pub name: Arc<str>,
    /// The name's token.
    pub span: SpanId,
    /// The parameters in order, `self` first.
    pub parameters: Vec<Parameter>,
    /// Every variable. Each is declared once: as a parameter, by a `Let`, or as an index.
    pub locals: Vec<Local>,
    /// The result's type. More results may leave through [`Passing::Mutable`] parameters.
    pub result: Type,
    /// The stated conditions, then those of leading assertions, which stay in the body too.
    pub domain: Vec<Condition>,
    /// The checks that its own attribute allows, or only warns of.
    pub excused: Arc<[Check]>,
    /// The body.
    pub body: Expr,
    /// Whose body that is.
    pub author: Author,
    /// What is assumed of its real code.
    pub declaration: Option<Declaration>,
    /// Whether it calls itself.
    pub is_recursive: bool,
}

/// A parameter of a function.
#[derive(Clone, Debug, Hash)]
pub struct Parameter {
    /// Its variable, which has the name and the type.
    pub local: LocalId,
    /// How the user's signature takes it.
    pub passing: Passing,
    /// How the written type holds the value.
    pub form: Form,
    /// Its pattern.
    pub site: Site,
}

/// How the written type of a parameter holds its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    /// It is the value.
    Plain,
    /// It is an iterator over the elements of a `Vec`.
    Items,
    /// It is `AsRef` of a slice.
    Lender,
    /// It is called for [unseen](ExprKind::Unseen) values.
    Source {
        /// The type as written.
        written: TokensId,
        /// Whether a call may change what later ones give.
        has_state: bool,
    },
}

/// How a parameter is passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Passing {
    /// `x: T`.
    Value,
    /// `x: &T`.
    Shared,
    /// `x: &mut T`: the argument is a place, and the caller sees what is assigned.
    Mutable,
}

/// A variable.
#[derive(Clone, Debug, Hash)]
pub struct Local {
    /// The user's name, which may repeat; `None` for a temporary or a destructured parameter.
    pub name: Option<Arc<str>>,
    /// Its type.
    pub ty: Type,
    /// Whether it, or a part of it, may be assigned.
    pub mutable: bool,
}

/// One condition of a domain. It means what Rust computes for it.
#[derive(Clone, Debug, Hash)]
pub struct Condition {
    /// What must hold. It reads parameters and symbols, and assigns to neither.
    pub kind: ConditionKind,
    /// Where it is written. The text is never cut.
    pub site: Site,
    /// Whether it comes from a leading assertion or an invariant.
    pub asserted: bool,
}

/// The forms of a condition.
#[derive(Clone, Debug, Hash)]
#[allow(clippy::large_enum_variant, reason = "a function has few conditions")]
pub enum ConditionKind {
    /// A boolean expression.
    Holds(Expr),
    /// `value in low..high`, for a number or for every number of the bounds' type inside `value`.
    Within {
        /// A number, or a sequence, tuple or struct of them.
        value: Expr,
        /// The lower end.
        low: Bound<Expr>,
        /// The upper end.
        high: Bound<Expr>,
    },
}

/// A constant whose value is not visible.
#[derive(Clone, Debug, Hash)]
pub struct Symbol {
    /// The expression that names it.
    pub tokens: TokensId,
    /// If it is met in a function fetched from elsewhere: the paths that this was fetched under,
    /// starting from the entry's scope. The tokens have their meaning there.
    pub fetched: Vec<TokensId>,
    /// Its type.
    pub ty: Type,
    /// Its first use.
    pub site: Site,
    /// True for the entry's const generic parameter, which takes every value. Otherwise it is an
    /// outside `const`, which has one: no error may rest on a value that the domain does not state.
    pub is_parameter: bool,
}

/// The float type that is not known to be `f32` or `f64`.
#[derive(Clone, Debug, Hash)]
pub struct Generic {
    /// The type as the entry writes it.
    pub tokens: TokensId,
    /// True for a type parameter. Otherwise it is an outside alias of just one of the two.
    pub is_parameter: bool,
}

/// An operation that is read rightly only where `usize` and `isize` are wide enough.
#[derive(Clone, Debug, Hash)]
pub struct Pointers {
    /// The least width.
    pub bits: u32,
    /// The operation.
    pub site: Site,
}

/// A name such as `PI`, whose import is not visible, taken for the constant of std.
#[derive(Clone, Debug, Hash)]
pub struct Assumption {
    /// The name as written.
    pub path: TokensId,
    /// As [`Symbol::fetched`]: where the name has its meaning.
    pub fetched: Vec<TokensId>,
    /// The constant that it must equal.
    pub named: Named,
    /// Its type.
    pub float: FloatType,
}

/// Starts the name of a function whose domain is the invariant of the struct that the rest names.
pub const INVARIANT: &str = "invariant of ";
