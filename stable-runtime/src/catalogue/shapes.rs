//! Which elements meet in each function that returns a `Vec`, whatever the kind of number.

use super::check_lengths;
use super::dispatch::vectorised;
use alloc::{vec, vec::Vec};

pub(super) const ADD: &str = "the slices of `add`";
pub(super) const HADAMARD: &str = "the slices of `hadamard`";

/// `op` of each pair of elements. The result is filled with `blank` first, so that the loop holds
/// no call and is vectorised.
#[inline]
#[track_caller]
pub(super) fn pairwise<X: Copy, Y: Copy, Z: Copy>(
    what: &str,
    (xs, ys): (&[X], &[Y]),
    blank: Z,
    op: impl Fn(X, Y) -> Z,
) -> Vec<Z> {
    check_lengths(what, xs.len(), ys.len());
    let mut results = vec![blank; xs.len()];
    vectorised(
        #[inline(always)]
        || {
            for (result, (&x, &y)) in results.iter_mut().zip(xs.iter().zip(ys)) {
                *result = op(x, y);
            }
        },
    );
    results
}

/// `op` of each element.
#[inline]
pub(super) fn each<X: Copy, Z: Copy>(xs: &[X], blank: Z, op: impl Fn(X) -> Z) -> Vec<Z> {
    pairwise("", (xs, xs), blank, |x, _| op(x))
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

#[inline]
#[track_caller]
pub(super) fn linear_combination<W: Copy, X: Copy, Z: Copy>(
    weights: &[W],
    vectors: &[impl AsRef<[X]>],
    blank: Z,
    mul: impl Fn(W, X) -> Z,
    add: impl Fn(Z, Z) -> Z,
) -> Vec<Z> {
    let what = "the lists of weights and vectors of `linear_combination`";
    check_lengths(what, weights.len(), vectors.len());
    width("the vectors of `linear_combination`", vectors);
    let mut terms = weights.iter().copied().zip(vectors.iter().map(AsRef::as_ref));
    let Some((weight, vector)) = terms.next() else { return Vec::new() };
    let mut sums = each(vector, blank, |x| mul(weight, x));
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
