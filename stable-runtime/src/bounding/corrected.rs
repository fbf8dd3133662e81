//! Reads a number of `tight` as a double word: its value plus its correction.

use super::identity::Named;
use super::tight::Tight;
use super::{Bounding, Mode, Num};
use crate::float::NORMAL_ERROR;
use crate::twin::Binary;
use crate::{Bounded, Float};
use core::cmp::Ordering;

/// The mode of `tight`.
pub(crate) type DoubleWord = Bounding<Tight, Named>;

impl DoubleWord {
    /// The float nearest to the double word, and whether that is within an ulp of the exact number.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn corrected<T: Float>(&self, a: Num<Self, T>) -> (Bounded<T>, bool) {
        let value = T::nearest(a.value.widen() + a.track.estimate.correction);
        let a = Num { value, track: self.restated(a, value) };
        let (error, scale) = self.factored_radius(a);
        // What is left of the correction is half an ulp at most, and the remainder adds a sixteenth.
        let excess = a.track.estimate.remainder * (16.0 * scale / T::UNIT) - value.widen().abs();
        (Bounded::enclosing_product(value, error, scale), excess <= 0.0)
    }

    /// How the exact numbers compare, if their double words are apart.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn separate<T: Float>(&self, a: Num<Self, T>, b: Num<Self, T>) -> Option<Ordering> {
        let value = a.value - b.value;
        let is_zero = b.track.given && b.value == T::ZERO;
        let gap =
            if is_zero { a.track } else { self.binary(0, Binary::Sub, [a, b], value) }.estimate;
        let middle = value.widen() + gap.correction;
        // Rounding is monotone, so a strict order between rounded numbers held before rounding.
        let is_apart = middle.abs() > (gap.remainder + NORMAL_ERROR) * self.scale::<T>();
        // An overflow makes the correction of a product infinite.
        (is_apart && middle.is_finite()).then_some(if middle > 0.0 {
            Ordering::Greater
        } else {
            Ordering::Less
        })
    }
}
