//! Recognises the one cancellation that compensated algorithms rest on: ((s + y) − s) − y = 0.
//!
//! Kahan's sum feeds that term back. A bound that took its three errors as independent would
//! triple with each element.

/// Which real number a value stands for.
pub trait Identity: Copy {
    /// The identity of the number with this serial number. Zero stands for an unknown one.
    fn new(name: i64) -> Self;
    /// The identity of the negated number.
    fn negated(self) -> Self;
    /// Whether the exact sum of the two is known to be zero.
    fn cancels(self, other: Self) -> bool;
    /// This new identity, given that it is `a + b`; `minus` says that it was written with a `-`.
    fn of_sum(self, a: Self, b: Self, minus: bool) -> Self;
}

/// No identity, for code that lacks a `+` or a `-`. It makes a number in memory 32 bytes smaller.
#[derive(Clone, Copy)]
pub struct Nameless;

impl Identity for Nameless {
    #[inline]
    fn new(_: i64) -> Self {
        Self
    }

    #[inline]
    fn negated(self) -> Self {
        Self
    }

    #[inline]
    fn cancels(self, _: Self) -> bool {
        false
    }

    #[inline]
    fn of_sum(self, _: Self, _: Self, _: bool) -> Self {
        Self
    }
}

/// Equal non-zero names mean equal exact values, and opposite names opposite ones.
#[derive(Clone, Copy)]
pub struct Named {
    name: i64,
    /// The names of the operands, if this is the result of a `+`; otherwise zero.
    parts: (i64, i64),
    /// Whether a `-` has taken one part from a sum and left this one. Where no `-` follows a `+`
    /// it folds to false, and names cost nothing.
    recovered: bool,
}

impl Identity for Named {
    #[inline]
    fn new(name: i64) -> Self {
        Self { name, parts: (0, 0), recovered: false }
    }

    #[inline]
    fn negated(self) -> Self {
        Self { name: -self.name, parts: (-self.parts.0, -self.parts.1), ..self }
    }

    #[inline]
    fn cancels(self, other: Self) -> bool {
        (self.recovered || other.recovered) && self.name != 0 && self.name == -other.name
    }

    #[inline]
    fn of_sum(self, a: Self, b: Self, minus: bool) -> Self {
        if !minus {
            return Self { parts: (a.name, b.name), ..self };
        }
        match a.without(b).or(b.without(a)) {
            Some(name) => Self { name, recovered: true, ..self },
            None => self,
        }
    }
}

impl Named {
    /// The name of the part that is left if `other` cancels the other part.
    #[inline]
    fn without(self, other: Self) -> Option<i64> {
        match self.parts {
            (0, _) | (_, 0) => None,
            (gone, left) | (left, gone) if gone == -other.name => Some(left),
            _ => None,
        }
    }
}
