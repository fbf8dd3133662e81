//! The functions that return a `Vec`.

use super::{dot, shapes};
use crate::Float;
use alloc::vec::Vec;

/// `a * x` for each element.
///
/// - Condition number: √(n + 1), or 1 if `a` is a constant.
/// - Amenability: 1.
/// - Stability: 1.
pub fn scale<T: Float>(a: T, xs: &[T]) -> Vec<T> {
    shapes::each(xs, |x| a * x)
}

/// `a + x` for each element.
///
/// - Condition number: max |xᵢ| / |a + xᵢ| if `a` is a constant. Otherwise it is between
///   k = max ‖(a, xᵢ)‖₂ / |a + xᵢ| and √n k.
/// - Amenability: 3, or 3 √n if `a` varies.
/// - Stability: 1.
pub fn add_constant<T: Float>(a: T, xs: &[T]) -> Vec<T> {
    shapes::each(xs, |x| a + x)
}

/// `x + y` for each pair of elements.
///
/// - Condition number: max ‖(xᵢ, yᵢ)‖₂ / |xᵢ + yᵢ|.
/// - Amenability: 3.
/// - Stability: 1.
///
/// # Panics
///
/// If the lengths differ.
#[track_caller]
pub fn add<T: Float>(xs: &[T], ys: &[T]) -> Vec<T> {
    shapes::pairwise(shapes::ADD, (xs, ys), |x, y| x + y)
}

/// The Hadamard product: `x * y` for each pair of elements.
///
/// - Condition number: √2 at any length, or 1 if one slice is constant.
/// - Amenability: 1.
/// - Stability: 1.
///
/// # Panics
///
/// If the lengths differ.
#[track_caller]
pub fn hadamard<T: Float>(xs: &[T], ys: &[T]) -> Vec<T> {
    shapes::pairwise(shapes::HADAMARD, (xs, ys), |x, y| x * y)
}

/// The tensor product: row i holds `xs[i] * y` for each element of `ys`.
///
/// - Condition number: √(m + n), for lengths m and n.
/// - Amenability: 1.
/// - Stability: 1.
pub fn tensor<T: Float>(xs: &[T], ys: &[T]) -> Vec<Vec<T>> {
    xs.iter().map(|&x| scale(x, ys)).collect()
}

/// The Kronecker product: the matrix whose block (i, j) is `a[i][j]` times `b`.
///
/// - Condition number: √(m + n), for matrices of m and n elements.
/// - Amenability: 1.
/// - Stability: 1.
///
/// # Panics
///
/// If the rows of one matrix differ in length.
#[track_caller]
pub fn kronecker<T: Float>(a: &[impl AsRef<[T]>], b: &[impl AsRef<[T]>]) -> Vec<Vec<T>> {
    shapes::kronecker(a, b, |x, y| x * y)
}

/// The product of a matrix of m rows, constant or not, with a vector: [`dot`] of each row with `xs`.
///
/// - Condition number: between k and √m k, where k is the largest among the rows' inner products.
/// - Amenability: 4 √m.
/// - Stability: (d + 1) √(n / 2), or (d + 1) √n if the matrix is a constant.
///
/// # Panics
///
/// If a row's length differs from that of `xs`.
#[track_caller]
pub fn matvec<T: Float>(a: &[impl AsRef<[T]>], xs: &[T]) -> Vec<T> {
    shapes::matvec(a, xs, dot)
}

/// `weights[0] * vectors[0] + weights[1] * vectors[1] + ..` from left to right, for n vectors of
/// length m; empty if there are none.
///
/// - Condition number: as for [`matvec`] with the vectors as columns.
/// - Amenability: 4 √m.
/// - Stability: n √(n / 2), or n √n if the weights or the vectors are constants.
///
/// # Panics
///
/// Unless there is one weight for each vector, and the vectors have the same length.
#[track_caller]
pub fn linear_combination<T: Float>(weights: &[T], vectors: &[impl AsRef<[T]>]) -> Vec<T> {
    shapes::combined_width(weights.len(), vectors);
    shapes::linear_combination(weights, vectors, |w, x| w * x, |a, b| a + b)
}
