//! Long computations: the bound's own rounding, and compensated sums.

use crate::expression::usage;
use crate::points::{Sample, scale, signed};
use crate::reference::big;
use fastrand::Rng;
use stable_runtime::__private::{Context, Mode};
use stable_runtime::Bounded;

fn kahan<M: Mode, T: Sample>(cx: Context<M>, xs: &[T]) -> Bounded<T> {
    let (mut sum, mut lost) = (cx.exact(T::narrow(0.0)), cx.exact(T::narrow(0.0)));
    for &x in xs {
        let term = cx.sub(0, cx.lift(x), lost);
        let next = cx.add(0, sum, term);
        lost = cx.sub(0, cx.sub(0, next, sum), term);
        sum = next;
    }
    cx.finish(sum)
}

fn neumaier<M: Mode, T: Sample>(cx: Context<M>, xs: &[T]) -> Bounded<T> {
    let (mut sum, mut lost) = (cx.exact(T::narrow(0.0)), cx.exact(T::narrow(0.0)));
    for &x in xs {
        let x = cx.lift(x);
        let next = cx.add(0, sum, x);
        let is_larger = sum.value().into().abs() >= x.value().into().abs();
        let (large, small) = if is_larger { (sum, x) } else { (x, sum) };
        lost = cx.add(0, lost, cx.add(0, cx.sub(0, large, next), small));
        sum = next;
    }
    cx.finish(cx.add(0, sum, lost))
}

fn compensated<T: Sample>() {
    let rng = &mut Rng::with_seed(3);
    let mut draw = || {
        let size = scale(rng, -80.0, 20.0);
        T::narrow(signed(rng, size))
    };
    let xs: Vec<T> = (0..5000).map(|_| draw()).collect();
    let exact = xs.iter().fold(big(0.0), |sum, &x| sum + big(x.into()));
    for result in [kahan(Context::tight(), &xs), neumaier(Context::tight(), &xs)] {
        assert!((0.99..=1.0).contains(&usage(result, Some(&exact))), "{result:?}");
    }
    for result in [kahan(Context::bounded(), &xs), neumaier(Context::bounded(), &xs)] {
        assert!((1e-5..=1.0).contains(&usage(result, Some(&exact))), "{result:?}");
    }
}

#[test]
fn compensated_sums_are_seen_through() {
    compensated::<f64>();
    compensated::<f32>();
}

#[test]
fn a_cancellation_is_recognised_only_for_the_same_numbers() {
    let cx = Context::bounded();
    let [s, y, other] = [1.0f64, 0.5, 0.5].map(|x| cx.lift(Bounded::with_abs_error(x, 0.125)));
    let (sum, minus) = (cx.add(0, s, y), |a, b| cx.sub(0, a, b));
    let error = |a| cx.finish(a).abs_error();
    assert_eq!(error(minus(minus(sum, s), y)), 0.0);
    assert_eq!(error(minus(s, minus(sum, y))), 0.0);
    assert_eq!(error(cx.add(0, minus(s, sum), y)), 0.0);
    assert!(error(minus(minus(sum, s), other)) >= 0.25);
    assert!(error(minus(minus(sum, other), s)) >= 0.25);
    assert!(error(minus(minus(s, sum), y)) >= 0.25);
    assert!(error(cx.add(0, minus(sum, s), y)) >= 0.25);
    let [s, y, other] = [s, y, other].map(|a| cx.stored(a));
    assert!(error(minus(minus(cx.add(0, s, y), s), other)) >= 0.25);
}

/// Long enough for a vectorised loop, with every kind of element that is finished in its own way.
#[cfg(feature = "alloc")]
fn squares<M: Mode>(cx: Context<M>) {
    let edges = [0.0, 0.1, -3.0, 1e-160, 1e-200, 1e200, f64::INFINITY, f64::NAN, 1e-150];
    let xs = edges.repeat(9);
    let mut results = cx.catalogue_hadamard(0, &xs, &xs);
    results.extend(xs.iter().map(|&x| cx.stored(cx.lift(x))));
    let finished = cx.finish_each(results.clone());
    let (squares, copies) = finished.split_at(xs.len());
    for ((&x, square), copy) in xs.iter().zip(squares).zip(copies) {
        assert_eq!(copy.abs_error(), if x.is_finite() { 0.0 } else { f64::INFINITY });
        if (x * x).is_finite() {
            assert!(usage(*square, Some(&(big(x) * big(x)))) <= 1.0, "{square:?}");
            assert!(square.abs_error() < 1.2e-16 * x * x + 1e-322, "{square:?}");
        } else {
            assert_eq!(square.abs_error(), f64::INFINITY);
        }
    }
    let doubtful = cx.lift(Bounded::with_abs_error(1.0f64, 1.0));
    cx.lt(doubtful, cx.exact(1.5));
    assert!(cx.finish_each(results).iter().all(|result| result.abs_error() == f64::INFINITY));
}

#[test]
#[cfg(feature = "alloc")]
fn each_element_of_a_result_is_bounded() {
    squares(Context::bounded());
    squares(Context::bounded().uncompensated());
    squares(Context::tight());
    squares(Context::tight().uncompensated());
}

/// Each small error is lost when it is added to the large one.
fn stalled<M: Mode>(cx: Context<M>, count: u32, small: f64) -> f64 {
    let start = cx.lift(Bounded::with_abs_error(0.0, 1.0));
    let add = |sum, _| cx.add(0, sum, cx.lift(Bounded::with_abs_error(0.0, small)));
    cx.finish((0..count).fold(start, add)).abs_error()
}

#[test]
fn the_bound_makes_up_for_its_own_rounding() {
    let (count, small) = (100_000, 1e-16);
    for error in
        [stalled(Context::bounded(), count, small), stalled(Context::tight(), count, small)]
    {
        assert!(error - 1.0 >= f64::from(count) * small && error < 1.000001, "{error}");
    }
}

#[test]
fn an_f32_sum_that_stops_growing_is_bounded() {
    let cx = Context::bounded();
    let start = 16_777_216.0f32;
    let sum = (0..300_000).fold(cx.lift(start), |sum, _| cx.add(0, sum, cx.lift(1.0f32)));
    let result = cx.finish(sum);
    assert_eq!(result.value(), start);
    assert!((300_000.0..300_001.0).contains(&result.abs_error()), "{result:?}");
}
