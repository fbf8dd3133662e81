//! Types.

use super::SymbolId;
use crate::ir::site::TokensId;
use crate::math::format::Format;
use std::sync::Arc;

/// The type of a value, with references erased and aliases resolved.
#[derive(Clone, Debug, PartialEq, Hash)]
pub enum Type {
    /// A float.
    Float(FloatType),
    /// An integer.
    Int(IntType),
    /// `bool`.
    Bool,
    /// A tuple; the empty one is `()`.
    Tuple(Arc<[Type]>),
    /// `[T; N]`.
    Array(Arc<Type>, Size),
    /// `[T]`, behind a reference. An array or a `Vec` may be passed for a parameter of this type.
    Slice(Arc<Type>),
    /// `Vec<T>`.
    Vec(Arc<Type>),
    /// A struct.
    Record(RecordId),
    /// `Option<T>`.
    Option(Arc<Type>),
    /// `Result<T, E>`.
    Result(Arc<Type>, Arc<Type>),
    /// A type that is not numeric and is never looked into, as its source text: an error, a string.
    Opaque(Arc<str>),
    /// An opaque type that the source does not spell out. Rust infers it from `_`.
    Unknown(usize),
    /// The type of an expression that never finishes. It may stand where any type is expected.
    Never,
}

impl Type {
    /// `usize`.
    pub const USIZE: Self = Self::Int(IntType::Usize);

    /// `()`.
    pub fn unit() -> Self {
        Self::Tuple(Arc::new([]))
    }

    /// The element type of an array, a slice or a `Vec`.
    pub fn element(&self) -> Option<&Self> {
        match self {
            Self::Array(element, _) | Self::Slice(element) | Self::Vec(element) => Some(element),
            _ => None,
        }
    }
}

/// A floating-point type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FloatType {
    /// `f32` or `f64`.
    Known(Format),
    /// The program's [`Generic`](super::Generic).
    Generic,
}

impl FloatType {
    /// Its format, when the generic type has the format `generic`.
    pub fn format(self, generic: Format) -> Format {
        match self {
            Self::Known(format) => format,
            Self::Generic => generic,
        }
    }
}

macro_rules! integers {
    ($($variant:ident $name:ident $like:ident,)*) => {
        /// An integer type.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum IntType {
            $(#[doc = concat!("`", stringify!($name), "`.")] $variant,)*
        }

        impl IntType {
            /// The type of this name.
            pub fn named(name: &str) -> Option<Self> {
                match name { $(stringify!($name) => Some(Self::$variant),)* _ => None }
            }

            /// The name of the Rust type.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => stringify!($name),)* }
            }

            /// Its least and greatest values. Pointers count as 64 bits, and `u128` as 127.
            pub fn range(self) -> (i128, i128) {
                match self {
                    $(Self::$variant => {
                        ($like::MIN as i128, ($like::MAX as u128).min(i128::MAX as u128) as i128)
                    })*
                }
            }
        }
    };
}

integers! {
    I8 i8 i8, I16 i16 i16, I32 i32 i32, I64 i64 i64, I128 i128 i128, Isize isize i64,
    U8 u8 u8, U16 u16 u16, U32 u32 u32, U64 u64 u64, U128 u128 u128, Usize usize u64,
}

impl IntType {
    /// Whether its width depends on the target.
    pub fn is_pointer_sized(self) -> bool {
        matches!(self, Self::Isize | Self::Usize)
    }
}

/// The length of an array.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Size {
    /// A number.
    Known(usize),
    /// A const generic parameter or an outside `const`.
    Symbol(SymbolId),
}

/// An index into [`Program::records`](super::Program::records).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct RecordId(pub usize);

/// A struct, at one choice of its generic parameters.
#[derive(Clone, Debug, Hash)]
pub struct Record {
    /// The name for messages.
    pub name: Arc<str>,
    /// Its path without generic arguments, for struct expressions and patterns.
    pub path: TokensId,
    /// The whole type, in the entry's terms.
    pub tokens: TokensId,
    /// Its fields.
    pub fields: Vec<Field>,
    /// False if the definition is not visible. Then `fields` has those that are used, with types
    /// inferred from use, which generated code must check.
    pub is_defined: bool,
    /// True for an enum. Then `fields` has a `bool` for each variant that is mentioned, under the
    /// variant's name, and the value is the first one that is true, or else some other. If some
    /// variant holds values, every variant is there, and such a one is an `Option` of a tuple.
    pub is_enum: bool,
    /// For such an enum, the names of the values of each variant.
    pub members: Vec<Vec<Arc<str>>>,
    /// The model that defines it. Then `path` is that of the real crate.
    pub model: Option<super::Model>,
}

/// A field of a struct.
#[derive(Clone, Debug, Hash)]
pub struct Field {
    /// Its name or position, as written: `re`, `0`, `r#type`.
    pub name: Arc<str>,
    /// Its type.
    pub ty: Type,
}
