//! What a proof takes for granted.

use core::fmt;

/// Something that a proof takes for granted, and could not show of the whole domain.
///
/// It prints as a clause: "no step overflows or underflows".
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Assumption {
    /// No step overflows, and none underflows where that matters.
    InRange,
    /// Rounding flips no comparison.
    NoFlippedComparison,
    /// Each step is defined, and each `debug_assert!` holds.
    Defined,
    /// Each integer fits its type.
    IntegersFit,
    /// The condition number near the input is like that at it. Without this, the bound on the loss
    /// speaks of the largest condition number nearby.
    Amenable,
    /// A value that has no meaning in real arithmetic, such as a random number, is an exact input.
    OpaqueValue,
    /// Another crate computes what its model does.
    Model,
    /// A declared primitive is as stable as `assume(..)` says.
    DeclaredPrimitive,
}

/// Each assumption with its name and its clause, in the order of the variants.
const ASSUMPTIONS: &[(Assumption, &str, &str)] = &[
    (Assumption::InRange, "in_range", "no step overflows or underflows"),
    (Assumption::NoFlippedComparison, "no_flipped_comparison", "rounding flips no comparison"),
    (Assumption::Defined, "defined", "every step is defined"),
    (Assumption::IntegersFit, "integers_fit", "every integer fits its type"),
    (
        Assumption::Amenable,
        "amenable",
        "the problem is no more sensitive near the input than at it",
    ),
    (Assumption::OpaqueValue, "opaque_value", "an opaque value is exact"),
    (Assumption::Model, "model", "another crate computes what its model does"),
    (
        Assumption::DeclaredPrimitive,
        "declared_primitive",
        "a declared primitive is as stable as stated",
    ),
];

/// For the analysis. These may change in any release.
#[doc(hidden)]
impl Assumption {
    pub fn all() -> impl Iterator<Item = Self> {
        ASSUMPTIONS.iter().map(|row| row.0)
    }

    pub fn name(self) -> &'static str {
        ASSUMPTIONS[self as usize].1
    }
}

impl fmt::Display for Assumption {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(ASSUMPTIONS[*self as usize].2)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_assumption_has_its_own_row() {
        assert!(super::Assumption::all().enumerate().all(|(row, it)| it as usize == row));
    }
}
