//! The fixed order of a sum.
//!
//! A lane is a pair: a partial sum, and what is kept beside it. The halves lie in separate arrays,
//! which is what lets the compiler keep each in vector registers.

use super::dispatch::vectorised;

pub(super) const LANES: usize = 16;

type Lanes<A, B> = ([A; LANES], [B; LANES]);

/// Sums a term for each pair of elements of two slices of one length, in the catalogue's order.
/// `step` adds a term to a lane and `join` adds two lanes. `VECTORISED` says that a step is plain
/// arithmetic, which gains from wider instructions.
#[inline(always)]
pub(super) fn reduce<const VECTORISED: bool, X: Copy, Y: Copy, A: Copy, B: Copy>(
    (xs, ys): (&[X], &[Y]),
    zero: (A, B),
    step: impl Fn((A, B), X, Y) -> (A, B) + Copy,
    join: impl Fn((A, B), (A, B)) -> (A, B),
) -> (A, B) {
    let (x_rounds, x_rest) = xs.as_chunks();
    let (y_rounds, y_rest) = ys.as_chunks();
    // Only the full rounds are dispatched. Beside the fold, they would be vectorised two wide.
    let (mut a, mut b) = if VECTORISED && !x_rounds.is_empty() {
        vectorised(
            #[inline(always)]
            move || rounds(x_rounds, y_rounds, zero, step),
        )
    } else {
        rounds(x_rounds, y_rounds, zero, step)
    };
    for (i, (&x, &y)) in x_rest.iter().zip(y_rest).enumerate() {
        (a[i], b[i]) = step((a[i], b[i]), x, y);
    }
    // No lane holds -0, so adding an empty one would change nothing. A known count unrolls.
    if VECTORISED && xs.len() >= LANES {
        return fold((a, b), LANES, join);
    }
    fold((a, b), xs.len(), join)
}

/// The lanes after the full rounds.
#[inline(always)]
pub(super) fn rounds<X: Copy, Y: Copy, A: Copy, B: Copy>(
    xs: &[[X; LANES]],
    ys: &[[Y; LANES]],
    zero: (A, B),
    step: impl Fn((A, B), X, Y) -> (A, B),
) -> Lanes<A, B> {
    let (mut a, mut b) = ([zero.0; LANES], [zero.1; LANES]);
    for (x, y) in xs.iter().zip(ys) {
        for i in 0..LANES {
            (a[i], b[i]) = step((a[i], b[i]), x[i], y[i]);
        }
    }
    (a, b)
}

/// Folds the first `used` lanes in halves.
#[inline(always)]
fn fold<A: Copy, B: Copy>(
    (mut a, mut b): Lanes<A, B>,
    used: usize,
    join: impl Fn((A, B), (A, B)) -> (A, B),
) -> (A, B) {
    for half in [8, 4, 2, 1] {
        for i in 0..half {
            if i + half < used {
                (a[i], b[i]) = join((a[i], b[i]), (a[i + half], b[i + half]));
            }
        }
    }
    (a[0], b[0])
}

/// [`reduce`] with nothing kept beside the sum.
#[inline(always)]
pub(super) fn total<const VECTORISED: bool, X: Copy, Y: Copy, A: Copy>(
    slices: (&[X], &[Y]),
    zero: A,
    term: impl Fn(X, Y) -> A + Copy,
    add: impl Fn(A, A) -> A + Copy,
) -> A {
    reduce::<VECTORISED, _, _, _, _>(
        slices,
        (zero, ()),
        #[inline(always)]
        move |(sum, ()), x, y| (add(sum, term(x, y)), ()),
        |(a, ()), (b, ())| (add(a, b), ()),
    )
    .0
}
