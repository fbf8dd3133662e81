//! What the engines know of a primitive of one float, and the one way in which they ask.

use super::{Amenability, Ratio, Rounding};
use crate::math::format::Format;
use crate::math::interval::Interval;
use crate::math::op::Unary;
use stable_runtime::__private::{Accuracy, Functions};

/// Where a primitive has a pole, a jump or an infinite slope, other than at the ends of its domain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Singular {
    /// Nowhere, but for what its [`Amenability`] says.
    Nowhere,
    /// At zero.
    AtZero,
    /// It has a pole at each of 0, −1, −2, ..
    Poles,
}

impl Singular {
    /// From the first to the last of the [poles](Self::Poles) in `x`, if it has any.
    pub fn poles(self, x: Interval) -> Option<Interval> {
        let (first, last) = (x.lo.ceil(), x.hi.floor().min(0.0));
        (self == Self::Poles && first <= last).then_some(Interval::new(first, last))
    }
}

/// What is known of a primitive g of one float. In each function, y stands for g(x).
pub struct Facts {
    /// The method's name.
    pub name: &'static str,
    /// What Rust computes in `f32` and in `f64`.
    pub value: Functions,
    /// The closure of the set where g is defined.
    pub domain: Interval,
    /// The range of g on a non-empty part of its domain.
    pub(super) range: fn(Interval) -> Interval,
    /// g′, from x and y.
    pub slope: fn(f64, f64) -> f64,
    /// The range of g′, from those of x and y, between jumps.
    pub slope_range: fn(Interval, Interval) -> Interval,
    /// The range of x g′ / g on a non-empty part of the domain, between jumps.
    pub(super) relative: fn(Interval) -> Ratio,
    /// The inverse function, if it is a primitive.
    pub inverse: Option<Unary>,
    /// How it rounds.
    pub rounding: Rounding,
    /// The operands for which that holds. Elsewhere it has no relative accuracy.
    pub accurate: Interval,
    /// Whether std computes it by a formula, whose steps can leave the range.
    pub is_formula: bool,
    /// Where it stops being amenable.
    pub amenability: Amenability,
    /// Where it is singular.
    pub singular: Singular,
    /// Whether the result's sign, or its being zero, follows from the operand's.
    pub keeps_sign: bool,
    /// Whether |g(x)| is a power of |x|.
    pub is_power: bool,
    /// Whether it rounds to a neighbouring integer.
    pub is_staircase: bool,
    /// Whether it can round a result of a normal operand to less than a normal float.
    pub underflows: bool,
    /// Whether it leaves the range at operands of ordinary size.
    pub grows_fast: bool,
    /// About ln |g| where g leaves the range, if the search has no rule of its own for that.
    pub log_size: Option<fn(f64) -> f64>,
    /// Operands near which the search should look: zeros, poles, and where it turns flat.
    pub landmarks: &'static [f64],
}

/// The identity's functions with none of its properties, which every entry amends.
pub(super) const IDENTITY: Facts = Facts {
    name: "",
    value: (|x| x, |x| x),
    domain: Interval::ALL,
    range: |x| x,
    slope: |_, _| 1.0,
    slope_range: |_, _| Interval::ONE,
    relative: |_| Interval::ONE.into(),
    inverse: None,
    rounding: Rounding::EXACT,
    accurate: Interval::ALL,
    is_formula: false,
    amenability: Amenability::Everywhere,
    singular: Singular::Nowhere,
    keeps_sign: false,
    is_power: false,
    is_staircase: false,
    underflows: false,
    grows_fast: false,
    log_size: None,
    landmarks: &[],
};

impl Facts {
    /// These facts, with what the list of primitives says of `op`.
    pub(super) const fn listed(self, op: Unary) -> Self {
        let rounding = match op.accuracy() {
            Accuracy::Exact => Rounding::EXACT,
            Accuracy::Nearest => Rounding::NEAREST,
            Accuracy::Ulps(ulps) => Rounding::ulps(ulps),
            // The entry derives it.
            Accuracy::Formula => Rounding { result: f64::INFINITY, argument: 0.0 },
        };
        let is_formula = matches!(op.accuracy(), Accuracy::Formula);
        Self { name: op.name(), value: op.functions(), rounding, is_formula, ..self }
    }
}

/// One entry of the table.
macro_rules! entry {
    ($op:ident $(($special:ident))? from $base:ident, $($field:ident: $value:expr),* $(,)?) => {
        &const { Facts { $($field: $value,)* ..$base.listed(Unary::$op $((Special::$special))?) } }
    };
}
pub(super) use entry;

/// A function of one float whose facts are known.
pub trait Primitive: Copy {
    /// All that is known of it.
    fn facts(self) -> &'static Facts;

    /// Whether it repeats, and so stops being amenable at large operands.
    fn is_periodic(self) -> bool {
        self.facts().amenability == Amenability::Periodic
    }

    /// What Rust computes in `format`.
    fn compute(self, format: Format, x: f64) -> f64 {
        let (single, double) = self.facts().value;
        match format {
            Format::F32 => single(x as f32).into(),
            Format::F64 => double(x),
        }
    }

    /// The real function's range on the part of `x` where it is defined.
    fn range(self, x: Interval) -> Interval {
        let facts = self.facts();
        let x = x.meet(facts.domain);
        if x.is_empty() { x } else { (facts.range)(x) }
    }

    /// The range of its relative derivative on the part of `x` where it is defined, between jumps.
    fn relative(self, x: Interval) -> Ratio {
        let facts = self.facts();
        let x = x.meet(facts.domain);
        if x.is_empty() { Interval::ALL.into() } else { (facts.relative)(x) }
    }
}
