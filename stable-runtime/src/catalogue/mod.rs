//! Stable algorithms on slices and matrices, callable inside and outside annotated functions.
//!
//! ```
//! # use stable_runtime::catalogue;
//! assert_eq!(catalogue::dot(&[1.0, 2.0], &[3.0, 4.0]), 11.0);
//! assert_eq!(catalogue::norm(&[3.0f32, 4.0]), 5.0);
//! ```
//!
//! A matrix is a slice of rows: `&[[T; N]]`, `&[Vec<T>]` or `&[&[T]]`. Functions that return a
//! `Vec` need the feature `alloc`.
//!
//! # The same bits on every CPU
//!
//! Element i of a sum is added to lane i mod 16, and the lanes are then folded in halves. No
//! product is fused with a sum. AVX-512, AVX2 and portable code all keep that order, in which a
//! term of n meets at most **d = min(n − 1, n/16 + 4)** roundings.
//!
//! # What each function states
//!
//! - Its **condition number** κ for relative changes of all its arguments. Zero arguments cannot
//!   change relatively, so the formulas count only the others.
//! - Its **amenability** constant a: within relative distance 1 / (a (1 + κ)) of an input, 1 + κ
//!   grows by a factor of at most a.
//! - Its **stability** polynomial p: to first order in the unit roundoff u, and barring overflow
//!   and underflow, each float of the result has a relative error of at most p (1 + κ) u. For the
//!   Euclidean norm of m such errors, multiply by √m.

#[cfg(feature = "alloc")]
mod arrays;
mod dispatch;
mod kernels;
mod lanes;
mod offers;
mod reductions;
#[cfg(feature = "alloc")]
mod shapes;
#[cfg(all(test, feature = "std"))]
mod tests;
mod twin;

#[cfg(feature = "alloc")]
pub use arrays::{
    add, add_constant, hadamard, kronecker, linear_combination, matvec, scale, tensor,
};
#[doc(hidden)]
pub use offers::*;
pub use reductions::{dot, norm, product, sum};

/// Panics unless two lengths agree. `what` names the function and the two things measured.
#[inline]
#[track_caller]
fn check_lengths(what: &str, left: usize, right: usize) {
    assert!(left == right, "{what} must have the same length, but have {left} and {right}");
}
