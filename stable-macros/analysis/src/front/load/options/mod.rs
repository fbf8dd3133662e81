//! The attribute's options.

mod parse;
pub(crate) mod suggest;

use super::annotation;
use crate::math::format::Format;
use proc_macro2::{Ident, Span, TokenStream};

/// What is written between the attribute's parentheses.
#[derive(Clone, Default)]
pub struct Options {
    /// The conditions of `domain(..)`.
    pub domain: Vec<Clause>,
    /// `max_loss = N`.
    pub max_loss: Option<Limit>,
    /// `max_abs_error = E`.
    pub max_abs_error: Option<Limit>,
    /// The levels set by `allow`, `warn` and `deny`.
    pub levels: Vec<(Check, Level)>,
    /// `companion = name`.
    pub companion: Option<Ident>,
    /// `crate = path`: where `forward_stable` is found.
    pub crate_path: Option<syn::Path>,
}

impl Options {
    /// Parses the tokens between the attribute's parentheses.
    pub fn parse(tokens: TokenStream) -> syn::Result<Self> {
        parse::options(tokens)
    }

    /// The options of the `#[forward_stable]` among `attributes`, if there is one.
    pub fn from_attributes(attributes: &[syn::Attribute]) -> Option<syn::Result<Self>> {
        let arguments = annotation::arguments(attributes)?;
        // A function that is skipped can still be called.
        Some(if annotation::is_skip(&arguments) {
            Ok(Self::default())
        } else {
            Self::parse(arguments)
        })
    }

    /// The level of a check.
    pub fn level(&self, check: Check) -> Level {
        let set = self.levels.iter().find(|(other, _)| *other == check);
        set.map_or(check.default_level(), |(_, level)| *level)
    }

    /// The largest loss accepted in `format`.
    pub fn max_loss(&self, format: Format) -> f64 {
        self.max_loss.map_or(format.pick(256.0, 1024.0), |limit| limit.value)
    }
}

/// A positive, finite number given to an option.
#[derive(Clone, Copy, Debug)]
pub struct Limit {
    /// The number.
    pub value: f64,
    /// Its token.
    pub span: Span,
}

/// One condition of `domain(..)`, as written.
#[derive(Clone)]
pub struct Clause {
    /// A boolean expression, or what stands before `in`.
    pub subject: syn::Expr,
    /// The range after `in`.
    pub range: Option<syn::ExprRange>,
}

/// Something that the attribute looks for. Unlike the runtime's, it can be matched exhaustively.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Check {
    /// An input loses more than `max_loss`.
    Unstable,
    /// A primitive is used where it is not amenable.
    NotAmenable,
    /// An intermediate leaves the range and spoils the result.
    Overflow,
    /// There is neither a proof nor a counterexample.
    Unproven,
    /// A split's excess factor exceeds `max_loss`.
    Incompatible,
}

impl Check {
    /// Every check.
    pub const ALL: [Self; 5] =
        [Self::Unstable, Self::NotAmenable, Self::Overflow, Self::Unproven, Self::Incompatible];

    /// Its name in the attribute.
    pub fn name(self) -> &'static str {
        match self {
            Self::Unstable => "unstable",
            Self::NotAmenable => "not_amenable",
            Self::Overflow => "overflow",
            Self::Unproven => "unproven",
            Self::Incompatible => "incompatible",
        }
    }

    fn default_level(self) -> Level {
        match self {
            Self::Unstable | Self::NotAmenable | Self::Overflow => Level::Deny,
            Self::Unproven => Level::Warn,
            Self::Incompatible => Level::Allow,
        }
    }
}

/// What a raised check does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Level {
    /// Nothing.
    Allow,
    /// A warning.
    Warn,
    /// An error.
    Deny,
}
