//! The functions that return one float.

use super::check_lengths;
use super::lanes::total;
use crate::Float;
use crate::twin::Unary;

pub(super) const DOT: &str = "the slices of `dot`";

/// The sum of the elements; 0 if there are none.
///
/// - Condition number: ‖x‖₂ / |Σ xᵢ|.
/// - Amenability: 3.
/// - Stability: d √n, since the error is at most d u ‖x‖₁ ≤ d √n u ‖x‖₂.
pub fn sum<T: Float>(xs: &[T]) -> T {
    total::<true, _, _, _>((xs, xs), T::ZERO, |x, _| x, T::add)
}

/// The product of the elements, from left to right; 1 if there are none.
///
/// - Condition number: √n, or 0 if an element is zero.
/// - Amenability: 1.
/// - Stability: √n − 1, since n − 1 products round.
pub fn product<T: Float>(xs: &[T]) -> T {
    xs.iter().fold(T::ONE, |product, &x| product * x)
}

/// The inner product Σ xᵢ yᵢ; 0 for empty slices.
///
/// - Condition number: √2 ‖(xᵢ yᵢ)‖₂ / |Σ xᵢ yᵢ|.
/// - Amenability: 4.
/// - Stability: (d + 1) √(n / 2), as for [`sum`] with one more rounding of each term.
///
/// # Panics
///
/// If the lengths differ.
#[track_caller]
pub fn dot<T: Float>(xs: &[T], ys: &[T]) -> T {
    check_lengths(DOT, xs.len(), ys.len());
    total::<true, _, _, _>((xs, ys), T::ZERO, T::mul, T::add)
}

/// The Euclidean norm, as `dot(xs, xs).sqrt()`; 0 for an empty slice.
///
/// The squares are not scaled, so they overflow from about 1e154 (`f32`: 1e19) and lose accuracy
/// if all elements are below about 1e-154 (`f32`: 1e-19).
///
/// - Condition number: ‖(xᵢ²)‖₂ / ‖x‖₂², between 1 / √n and 1.
/// - Amenability: 2.
/// - Stability: (d + 3) / 2, since nothing cancels and the root halves the error before it.
pub fn norm<T: Float>(xs: &[T]) -> T {
    dot(xs, xs).unary(Unary::Sqrt)
}
