//! Real numbers known to within a radius.
//!
//! Sizes and radii are held as base-2 logarithms, so that they neither overflow nor underflow.

use dashu_float::{Repr, Word};

/// The logarithm of zero.
pub const NOTHING: f64 = f64::NEG_INFINITY;

/// Why there is no number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    /// More precision would not help: there is no such real number, or it is out of reach.
    Undefined,
    /// More precision may settle it.
    Unsettled,
}

/// A number, or why there is none.
pub type Outcome<T = Ball> = Result<T, Failure>;

/// The logarithm `size`, raised to cover the few roundings that made it.
fn up(size: f64) -> f64 {
    if size == NOTHING { size } else { size + size.abs() * (16.0 * f64::EPSILON) + 1e-12 }
}

/// At least log₂(2ᵃ + 2ᵇ).
pub fn log_sum(a: f64, b: f64) -> f64 {
    let (large, small) = if a > b { (a, b) } else { (b, a) };
    up(if small == NOTHING { large } else { large + (1.0 + (small - large).exp2()).log2() })
}

/// The reals within a radius of a centre.
#[derive(Clone, Debug)]
pub struct Ball {
    /// The middle.
    pub centre: Repr<2>,
    /// log₂ |centre|, to the accuracy of an `f64`.
    pub size: f64,
    /// At least log₂ of the radius.
    pub radius: f64,
}

impl Ball {
    /// The reals within 2^`radius` of `centre`.
    pub fn new(centre: Repr<2>, radius: f64) -> Self {
        let (_, words) = centre.significand().as_sign_words();
        let skipped = words.len().saturating_sub(3);
        let (mut leading, mut index) = (0.0, words.len());
        while index > skipped {
            index -= 1;
            leading = leading * (Word::MAX as f64 + 1.0) + words[index] as f64;
        }
        let shift = skipped as f64 * f64::from(Word::BITS) + centre.exponent() as f64;
        Self { size: leading.log2() + shift, centre, radius }
    }

    /// Exactly `value`, which is finite. Zero has no sign.
    pub fn exact(value: f64) -> Self {
        let centre = Repr::try_from(value).ok().filter(|_| value != 0.0);
        Self::new(centre.unwrap_or(Repr::zero()), NOTHING)
    }

    /// The same centre, with 2^`radius` added to the radius.
    pub fn widened(mut self, radius: f64) -> Self {
        self.radius = log_sum(self.radius, radius);
        self
    }

    /// The negated numbers.
    pub fn negated(&self) -> Self {
        let centre = if self.size == NOTHING { Repr::zero() } else { -self.centre.clone() };
        Self { centre, ..*self }
    }

    /// The negated numbers if `negate`, or else the same.
    pub fn negated_if(&self, negate: bool) -> Self {
        if negate { self.negated() } else { self.clone() }
    }

    /// Holds the absolute values.
    pub fn abs(&self) -> Self {
        self.negated_if(self.leans_negative())
    }

    /// The numbers times 2^`shift`.
    pub fn scaled(&self, shift: isize) -> Self {
        if self.size == NOTHING {
            return Self { radius: up(self.radius + shift as f64), ..self.clone() };
        }
        let centre = Repr::new(self.centre.significand().clone(), self.centre.exponent() + shift);
        Self::new(centre, up(self.radius + shift as f64))
    }

    /// Whether the centre is below zero.
    pub fn leans_negative(&self) -> bool {
        self.size != NOTHING && self.centre.sign() != Repr::<2>::one().sign()
    }

    /// Whether it is one number.
    pub fn is_exact(&self) -> bool {
        self.radius == NOTHING
    }

    /// Whether it is zero and nothing else.
    pub fn is_zero(&self) -> bool {
        self.size == NOTHING && self.is_exact()
    }

    /// Whether the centre is within 2^-`bits` of every number, relative to itself.
    pub fn is_within(&self, bits: f64) -> bool {
        self.radius <= self.size - bits
    }

    /// log₂ |centre|.
    pub fn size(&self) -> f64 {
        self.size
    }

    /// At least log₂ of the largest magnitude.
    pub fn most(&self) -> f64 {
        log_sum(self.size, self.radius)
    }

    /// At most log₂ of the smallest magnitude, for a ball well clear of zero.
    pub fn least(&self) -> Outcome<f64> {
        match self.signum()? {
            0 => Err(Failure::Undefined),
            _ => Ok(-up(-self.size - (1.0 - (self.radius - self.size).exp2()).log2())),
        }
    }

    /// The sign of every number: −1, 0 or 1.
    pub fn signum(&self) -> Outcome<i8> {
        match self {
            _ if self.is_zero() => Ok(0),
            _ if !self.is_within(1.0) => Err(Failure::Unsettled),
            _ => Ok(if self.leans_negative() { -1 } else { 1 }),
        }
    }

    /// The `f64` nearest to the centre.
    pub fn nearest(&self) -> f64 {
        let sign = if self.leans_negative() { -1.0 } else { 1.0 };
        match self.size {
            ..-1100.0 => sign * 0.0,
            1100.0.. => sign * f64::INFINITY,
            _ => self.centre.to_f64().value(),
        }
    }
}
