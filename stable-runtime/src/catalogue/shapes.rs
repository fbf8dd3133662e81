//! Which elements meet in each function that returns a `Vec`, whatever the kind of number.

use super::check_lengths;
use super::dispatch::vectorised;
use alloc::vec::Vec;

pub(super) const ADD: &str = "the slices of `add`";
pub(super) const HADAMARD: &str = "the slices of `hadamard`";

/// `op` of each pair of elements.
#[inline]
#[track_caller]
pub(super) fn pairwise<X: Copy, Y: Copy, Z>(
    what: &str,
    (xs, ys): (&[X], &[Y]),
    op: impl Fn(X, Y) -> Z,
) -> Vec<Z> {
    check_lengths(what, xs.len(), ys.len());
    vectorised(
        #[inline(always)]
        || xs.iter().zip(ys).map(|(&x, &y)| op(x, y)).collect(),
    )
}

/// `op` of each element.
#[inline]
pub(super) fn each<X: Copy, Z>(xs: &[X], op: impl Fn(X) -> Z) -> Vec<Z> {
    pairwise("", (xs, xs), |x, _| op(x))
}

/// The length of the rows, which must agree; 0 if there are none.
#[track_caller]
fn width<X>(what: &str, rows: &[impl AsRef<[X]>]) -> usize {
    let width = rows.first().map_or(0, |row| row.as_ref().len());
    for row in rows {
        check_lengths(what, width, row.as_ref().len());
    }
    width
}

#[track_caller]
pub(super) fn kronecker<X: Copy, Y: Copy, Z>(
    a: &[impl AsRef<[X]>],
    b: &[impl AsRef<[Y]>],
    mul: impl Fn(X, Y) -> Z,
) -> Vec<Vec<Z>> {
    let what = "the rows of a matrix of `kronecker`";
    let columns = width(what, a) * width(what, b);
    let row = |xs: &[X], ys: &[Y]| {
        let mut row = Vec::with_capacity(columns);
        xs.iter().for_each(|&x| row.extend(ys.iter().map(|&y| mul(x, y))));
        row
    };
    a.iter().flat_map(|xs| b.iter().map(|ys| row(xs.as_ref(), ys.as_ref()))).collect()
}

/// `dot` of each row with `xs`.
#[inline]
#[track_caller]
pub(super) fn matvec<A, X, Z>(
    a: &[impl AsRef<[A]>],
    xs: &[X],
    dot: impl Fn(&[A], &[X]) -> Z,
) -> Vec<Z> {
    let mut results = Vec::with_capacity(a.len());
    for row in a {
        let row = row.as_ref();
        check_lengths("each row and the vector of `matvec`", row.len(), xs.len());
        results.push(dot(row, xs));
    }
    results
}

/// The length of a linear combination with so many `weights`.
#[track_caller]
pub(super) fn combined_width<X>(weights: usize, vectors: &[impl AsRef<[X]>]) -> usize {
    let what = "the lists of weights and vectors of `linear_combination`";
    check_lengths(what, weights, vectors.len());
    width("the vectors of `linear_combination`", vectors)
}

/// The lengths have been checked by [`combined_width`].
#[inline]
pub(super) fn linear_combination<W: Copy, X: Copy, Z: Copy>(
    weights: &[W],
    vectors: &[impl AsRef<[X]>],
    mul: impl Fn(W, X) -> Z,
    add: impl Fn(Z, Z) -> Z,
) -> Vec<Z> {
    let mut terms = weights.iter().copied().zip(vectors.iter().map(AsRef::as_ref));
    let Some((weight, vector)) = terms.next() else { return Vec::new() };
    let mut sums = each(vector, |x| mul(weight, x));
    vectorised(
        #[inline(always)]
        || {
            for (weight, vector) in terms {
                for (sum, &x) in sums.iter_mut().zip(vector) {
                    *sum = add(*sum, mul(weight, x));
                }
            }
        },
    );
    sums
}
