//! The cheapest bound on a polynomial: a multiple of the same formula on absolute values.
//!
//! The multiple depends on the code alone, so the optimiser works it out at compile time.

use crate::Float;
use crate::twin::{Binary, Context, Mode, Num, Real, Site, Unary};

/// The mode that bounds + − × and nothing else.
pub struct Filter;

/// |value| ≤ `size`, and |exact − value| ≤ `roundings` · u · (`size` + `underflows` · N), where N is
/// the smallest normal number. An overflow leaves `size` infinite or NaN.
#[derive(Clone, Copy)]
pub struct Track {
    /// A float of the value's own type.
    size: f64,
    roundings: f64,
    underflows: f64,
    /// Whether `size` is |value|, with no underflow.
    is_sharp: bool,
}

const UNKNOWN: Track =
    Track { size: f64::NAN, roundings: f64::INFINITY, underflows: 0.0, is_sharp: false };

/// Covers the roundings of one step's size, at most three, and those of its own formula.
#[inline(always)]
fn growth<T: Float>() -> f64 {
    1.0 + 16.0 * T::UNIT
}

impl Track {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn sharp<T: Float>(value: T, roundings: f64) -> Self {
        Self { size: value.widen().abs(), roundings, underflows: 0.0, is_sharp: true }
    }

    #[inline(always)]
    fn is_given(self) -> bool {
        self.is_sharp && self.roundings == 0.0
    }

    /// `size` + `underflows` · N. A sum puts this off, so that it is added once for all its terms.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn whole_size<T: Float>(self) -> T {
        let size = T::nearest(self.size);
        if self.underflows == 0.0 { size } else { size + T::at_least(self.underflows * T::NORMAL) }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn plus<T: Float>(self, other: Self, value: T) -> Self {
        if self.is_given() && other.is_given() {
            return Self::sharp(value, 1.0);
        }
        Self {
            size: (T::nearest(self.size) + T::nearest(other.size)).widen(),
            roundings: self.roundings.max(other.roundings) * growth::<T>() + 1.0,
            underflows: self.underflows + other.underflows,
            is_sharp: false,
        }
    }

    /// `magnitude` is that of the rounded product.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn times<T: Float>(self, other: Self, magnitude: f64) -> Self {
        let size = match self.is_sharp && other.is_sharp {
            true => magnitude,
            false => (self.whole_size::<T>() * other.whole_size::<T>()).widen(),
        };
        let (a, b) = (self.roundings, other.roundings);
        let roundings = (a + b + a * b * T::UNIT) * growth::<T>() + 1.0;
        Self { size, roundings, underflows: 1.0, is_sharp: false }
    }
}

impl Context<Filter> {
    /// Starts a run whose only use is to decide signs and comparisons.
    #[inline]
    pub fn filtered() -> Self {
        Self::new(Filter)
    }
}

impl Mode for Filter {
    type Track = Track;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn exact<T: Float>(&self, value: T) -> Track {
        Track::sharp(value, 0.0)
    }

    #[inline]
    fn uncertain<T: Float>(&self, _: T, _: f64) -> Track {
        UNKNOWN
    }

    /// The residual may itself be 2^-1074 short, which is at most 2uN.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn constant<T: Float>(&self, _: Site, value: T, residual: f64, _: Real) -> Track {
        let size = value.widen().abs();
        let roundings = residual.abs() / T::UNIT / (size + T::NORMAL) * growth::<T>() + 2.0;
        Track { size, roundings, underflows: 1.0, is_sharp: false }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn unary<T: Float>(&self, _: Site, op: Unary, a: Num<Self, T>, _: T) -> Track {
        if matches!(op, Unary::Neg | Unary::Abs) { a.track } else { UNKNOWN }
    }

    #[inline]
    fn powi<T: Float>(&self, _: Site, _: Num<Self, T>, _: i32, _: T) -> Track {
        UNKNOWN
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn square<T: Float>(&self, _: Site, a: Num<Self, T>, value: T) -> Track {
        a.track.times::<T>(a.track, value.widen())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn binary<T: Float>(&self, _: Site, op: Binary, [a, b]: [Num<Self, T>; 2], value: T) -> Track {
        match op {
            Binary::Add | Binary::Sub => a.track.plus(b.track, value),
            Binary::Mul => a.track.times::<T>(b.track, value.widen().abs()),
            _ => UNKNOWN,
        }
    }

    #[inline]
    fn mul_add<T: Float>(&self, _: Site, _: [Num<Self, T>; 3], _: T) -> Track {
        UNKNOWN
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn convert<S: Float, T: Float>(&self, _: Site, a: Num<Self, S>, _: T) -> Track {
        if a.track.is_given() && S::PRECISION <= T::PRECISION { a.track } else { UNKNOWN }
    }

    /// The last N covers an underflow here, and keeps the constant term normal.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn radius<T: Float>(&self, a: Num<Self, T>) -> f64 {
        let Track { size, roundings, underflows, .. } = a.track;
        let share = roundings * growth::<T>() * T::UNIT;
        // Adding −0.0 folds away.
        if a.track.is_given() {
            -0.0
        } else {
            size * share + (underflows * share + 1.0) * T::NORMAL
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn is_exact<T: Float>(&self, a: Num<Self, T>) -> bool {
        a.track.is_given()
    }
}
