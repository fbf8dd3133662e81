//! Everything that the analysis knows of each scalar primitive.

mod binary;
mod enclose;
mod facts;
mod special;
mod unary;

pub use facts::{Facts, Primitive, Singular};

use super::interval::Interval;

/// Where a primitive stops being amenable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Amenability {
    /// Nowhere.
    Everywhere,
    /// For large arguments, where a rounding of the argument spans whole periods.
    Periodic,
    /// At its jumps.
    Jumps,
}

/// How a primitive rounds: it returns g(x(1 + θ))(1 + δ), barring overflow and underflow.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rounding {
    /// The largest |δ|, in units of u. It is 1 for a correctly rounded result.
    pub result: f64,
    /// The largest |θ|, in units of u: zero, except where std or the optimiser computes a formula.
    /// For `powf`, x is the exponent.
    pub argument: f64,
}

impl Rounding {
    /// No rounding.
    pub const EXACT: Self = Self { result: 0.0, argument: 0.0 };
    /// To the nearest float.
    pub const NEAREST: Self = Self { result: 1.0, argument: 0.0 };

    /// Within so many units in the last place, each at most 2u of the result.
    const fn ulps(ulps: f64) -> Self {
        Self { result: 2.0 * ulps, argument: 0.0 }
    }
}

/// A relative derivative λ = x g′(x) / g(x), as two factors, so that either may reach zero.
#[derive(Clone, Copy, Debug)]
pub struct Ratio {
    /// λ times the denominator.
    pub numerator: Interval,
    /// The denominator.
    pub denominator: Interval,
}

impl Ratio {
    /// The range of λ.
    pub fn value(self) -> Interval {
        if self.denominator == Interval::ZERO {
            Interval::ALL
        } else {
            self.numerator / self.denominator
        }
    }

    /// The range of 1 / λ.
    pub fn reciprocal(self) -> Interval {
        Self { numerator: self.denominator, denominator: self.numerator }.value()
    }
}

impl From<Interval> for Ratio {
    fn from(numerator: Interval) -> Self {
        Self { numerator, denominator: Interval::ONE }
    }
}
