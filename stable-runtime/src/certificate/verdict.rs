//! Verdicts and checks.

use core::fmt;

/// Whether a function is stable on its domain. Each variant outranks those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Verdict {
    /// The loss is proved to be bounded.
    Proved,
    /// Neither a proof nor a counterexample was found.
    Unproven,
    /// A primitive is used where its condition number says little about inputs nearby, such as
    /// `sin` of a huge argument or `floor` of a rounded value.
    NotAmenable,
    /// An input was found whose loss exceeds `max_loss`.
    Unstable,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Proved => "proved stable",
            Self::Unproven => "unproven",
            Self::NotAmenable => "not amenable",
            Self::Unstable => "unstable",
        })
    }
}

/// One of the attribute's checks. It prints as the name that `allow`, `warn` and `deny` take.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Check {
    /// An input's loss exceeds `max_loss`.
    Unstable,
    /// A primitive is used where it is not amenable.
    NotAmenable,
    /// An intermediate value overflows or underflows and spoils the result.
    Overflow,
    /// Neither a proof nor a counterexample was found.
    Unproven,
    /// A split's excess factor exceeds `max_loss`, whether or not accuracy suffers.
    Incompatible,
    /// The code gives NaN or an infinity where real arithmetic gives a number.
    NotFinite,
    /// Rounding decides a comparison, and gives a result that no nearby input has.
    WrongBranch,
    /// A long slice or a large count overflows, underflows or loses half of the digits.
    LongInput,
    /// Integer arithmetic exceeds its type.
    IntegerOverflow,
    /// The error exceeds what `max_rel_error` demands.
    Inaccurate,
    /// The proof still rests on an [`Assumption`](crate::Assumption).
    Conditional,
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

impl Level {
    /// The option that sets it.
    pub fn name(self) -> &'static str {
        ["allow", "warn", "deny"][self as usize]
    }
}

/// Each check with its name and its default level, in the order of the variants.
const CHECKS: &[(Check, &str, Level)] = &[
    (Check::Unstable, "unstable", Level::Deny),
    (Check::NotAmenable, "not_amenable", Level::Deny),
    (Check::Overflow, "overflow", Level::Deny),
    (Check::Unproven, "unproven", Level::Warn),
    (Check::Incompatible, "incompatible", Level::Allow),
    (Check::NotFinite, "not_finite", Level::Warn),
    (Check::WrongBranch, "wrong_branch", Level::Warn),
    (Check::LongInput, "long_input", Level::Warn),
    (Check::IntegerOverflow, "integer_overflow", Level::Warn),
    (Check::Inaccurate, "inaccurate", Level::Deny),
    (Check::Conditional, "conditional", Level::Allow),
];

/// For the analysis. These may change in any release.
#[doc(hidden)]
impl Check {
    pub fn all() -> impl Iterator<Item = Self> {
        CHECKS.iter().map(|row| row.0)
    }

    pub fn name(self) -> &'static str {
        CHECKS[self as usize].1
    }

    pub fn default_level(self) -> Level {
        CHECKS[self as usize].2
    }
}

impl fmt::Display for Check {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_check_has_its_own_row() {
        assert!(super::Check::all().enumerate().all(|(row, check)| check as usize == row));
    }
}
