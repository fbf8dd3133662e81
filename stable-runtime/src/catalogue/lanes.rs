//! The fixed order of a sum, and the kernels that keep it.

use super::dispatch::vectorised;
use crate::Float;
use crate::twin::Unary;

const LANES: usize = 16;

/// Sums a term for each pair of elements, in the catalogue's order. `step` adds a term to a lane
/// and `join` adds two lanes. The slices have the same length.
#[inline(always)]
pub(super) fn reduce<X: Copy, Y: Copy, A: Copy>(
    (xs, ys): (&[X], &[Y]),
    zero: A,
    step: impl Fn(A, X, Y) -> A,
    join: impl Fn(A, A) -> A,
) -> A {
    let ((x_rounds, x_rest), (y_rounds, y_rest)) =
        (xs.as_chunks::<LANES>(), ys.as_chunks::<LANES>());
    let mut lanes = [zero; LANES];
    for (x, y) in x_rounds.iter().zip(y_rounds) {
        for lane in 0..LANES {
            lanes[lane] = step(lanes[lane], x[lane], y[lane]);
        }
    }
    for (lane, (&x, &y)) in lanes.iter_mut().zip(x_rest.iter().zip(y_rest)) {
        *lane = step(*lane, x, y);
    }
    for half in [8, 4, 2, 1] {
        // No lane holds -0, so adding an empty one would change nothing.
        for lane in 0..half.min(xs.len().saturating_sub(half)) {
            lanes[lane] = join(lanes[lane], lanes[lane + half]);
        }
    }
    lanes[0]
}

/// The sum of `term` of each pair of elements.
#[inline(always)]
pub(super) fn total<T: Float>(xs: &[T], ys: &[T], term: impl Fn(T, T) -> T) -> T {
    reduce((xs, ys), T::ZERO, |sum, x, y| sum + term(x, y), |a, b| a + b)
}

/// The sum of `xs`, or with `PRODUCTS` that of `xs[i] * ys[i]`, and a bound on its error; `None`
/// if the bound overflows.
///
/// A sum s errs by at most u |s| and a product p by at most u (|p| + the smallest normal number),
/// and these errors add without being amplified. The magnitudes are themselves added with at most
/// k roundings each, which the factor 1 / (1 − k u) ≥ (1 + u)^k restores; k also counts those below.
#[inline]
pub(super) fn bounded_total<T: Float, const PRODUCTS: bool>(
    xs: &[T],
    ys: &[T],
) -> Option<(T, f64)> {
    let abs = |x: T| x.unary(Unary::Abs);
    let step = |(sum, sizes): (T, T), x: T, y: T| {
        let term = if PRODUCTS { x * y } else { x };
        let sum = sum + term;
        (sum, sizes + if PRODUCTS { abs(sum) + abs(term) } else { abs(sum) })
    };
    let join = |a: (T, T), b: (T, T)| (a.0 + b.0, a.1 + b.1 + abs(a.0 + b.0));
    let (sum, sizes) = vectorised(
        #[inline(always)]
        || reduce((xs, ys), (T::ZERO, T::ZERO), step, join),
    );
    let drift = (xs.len() / LANES + 16) as f64 * T::UNIT;
    let underflow = if PRODUCTS { xs.len() as f64 * T::NORMAL } else { 0.0 };
    let units = (sizes.widen() + underflow) / (1.0 - drift);
    let radius = if units == 0.0 { 0.0 } else { (units * T::UNIT).next_up() };
    (drift < 0.5 && radius < f64::INFINITY).then_some((sum, radius))
}
