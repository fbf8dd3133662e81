//! Vectorised sums of exact floats, each with a bound on its error.
//!
//! A rounded result errs by at most u times its binade, the power of two at or below its
//! magnitude; a product that underflows, by u times the smallest normal number. In a sum these
//! errors add without being amplified, so a kernel keeps the sum of the binades beside each value.

use super::lanes::{LANES, reduce};
use crate::Float;
use crate::float::binade;

/// A value, and a bound on its error that is not finite if anything overflowed.
pub(super) type Enclosure<T> = (T, f64);

/// `binade`, without leaving the format.
#[inline(always)]
fn size<T: Float>(x: T) -> T {
    let single = (x.widen() as f32).to_bits() & f32::INFINITY.to_bits();
    T::pick(f32::from_bits(single), binade(x.widen()))
}

/// Adds `x`, or with `PRODUCTS` `x * y`, to a sum and its sizes.
#[inline(always)]
fn step<T: Float, const PRODUCTS: bool>((sum, sizes): (T, T), x: T, y: T) -> (T, T) {
    let term = if PRODUCTS { x * y } else { x };
    let sum = sum + term;
    (sum, sizes + if PRODUCTS { size(sum) + size(term) } else { size(sum) })
}

/// The bound from `sizes`, whose terms met up to `additions` roundings, and that many `products`.
///
/// While k u < 1/2, the factor 1 + 2 k u ≥ (1 + u)^k makes up for k roundings, those here included.
#[inline(always)]
fn radius<T: Float>(sizes: T, additions: usize, products: usize) -> f64 {
    let drift = (additions + 4) as f64 * T::UNIT;
    let growth = if drift < 0.5 { 1.0 + 2.0 * drift } else { f64::INFINITY };
    let units = (sizes.widen() + products as f64 * T::NORMAL) * growth;
    if units == 0.0 { 0.0 } else { (units * T::UNIT).next_up() }
}

/// The sum of `xs`, or with `PRODUCTS` that of `xs[i] * ys[i]`.
#[inline]
pub(super) fn total<T: Float, const PRODUCTS: bool>(xs: &[T], ys: &[T]) -> Enclosure<T> {
    let join = |a: (T, T), b: (T, T)| (a.0 + b.0, a.1 + b.1 + size(a.0 + b.0));
    let (sum, sizes) =
        reduce::<true, _, _, _, _>((xs, ys), (T::ZERO, T::ZERO), step::<T, PRODUCTS>, join);
    // Past the full rounds come one more, the term's own addition, and two for each of 4 folds.
    (sum, radius(sizes, xs.len() / LANES + 10, if PRODUCTS { xs.len() } else { 0 }))
}

/// The linear combination of the `terms`, which are weights and vectors of length `width`.
#[cfg(feature = "alloc")]
#[inline]
pub(super) fn combination<'a, T: Float>(
    terms: impl ExactSizeIterator<Item = (T, &'a [T])>,
    width: usize,
) -> impl Iterator<Item = Enclosure<T>> {
    let count = terms.len();
    // Adding to -0 changes nothing, not even the sign of a zero.
    let (mut sums, mut sizes) = (alloc::vec![-T::ZERO; width], alloc::vec![T::ZERO; width]);
    super::dispatch::vectorised(
        #[inline(always)]
        || {
            for (weight, vector) in terms {
                for ((sum, sizes), &x) in sums.iter_mut().zip(&mut sizes).zip(vector) {
                    (*sum, *sizes) = step::<T, true>((*sum, *sizes), weight, x);
                }
            }
        },
    );
    sums.into_iter().zip(sizes).map(move |(sum, sizes)| (sum, radius(sizes, count + 1, count)))
}
