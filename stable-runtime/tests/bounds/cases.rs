//! Edges where a bound must stay finite, or must not.

use crate::expression::Expression::{self, Constant, Exact, IfLess, Measured};
use crate::expression::usage;
use crate::points::Sample;
use stable_runtime::__private::Binary::{self, *};
use stable_runtime::__private::Context;
use stable_runtime::__private::Unary::*;
use stable_runtime::Bounded;

#[track_caller]
fn at_most(bound: f64, formula: Expression) {
    formula.check::<f64>();
    let results = formula.results::<f64>();
    assert!(results.iter().all(|result| result.abs_error() <= bound), "{results:?}");
}

#[track_caller]
fn unbounded(formula: Expression) {
    assert_eq!(formula.results::<f64>().map(Bounded::abs_error), [f64::INFINITY; 2]);
}

fn of(a: f64, op: Binary, b: f64) -> Expression {
    Exact(a).with(op, Exact(b))
}

fn is_less(a: Expression, b: f64) -> Expression {
    IfLess(Box::new([a, Exact(b), Exact(1.0), Exact(2.0)]))
}

#[test]
fn exact_operations_decide_a_tie() {
    at_most(0.0, is_less(Exact(0.0), 0.0));
    at_most(0.0, is_less(Exact(-1.0).then(Abs), 1.0));
    at_most(0.0, is_less(of(0.1, Mul, 2.0), 0.2));
    at_most(0.0, is_less(of(3.0, Add, 4.0).with(Div, Exact(2.0)), 3.5));
    at_most(0.0, is_less(Exact(0.0).with(Mul, Exact(3.0).then(Exp)), 0.0));
    at_most(0.0, is_less(Exact(3.0).square().with(Add, Exact(16.0)).then(Sqrt), 5.0));
    at_most(0.0, of(6.0, Div, 3.0).then(Floor));
    at_most(1e-14, Exact(-2.0).with(Powf, of(4.0, Sub, 1.0)));
}

#[test]
fn a_comparison_that_rounding_may_flip_has_no_bound() {
    unbounded(is_less(of(1.0, Sub, 1e-20), 1.0));
    unbounded(is_less(of(1e-200, Mul, -1e-200), 0.0));
    unbounded(is_less(of(1.0, Div, 3.0), 1.0 / 3.0));
    unbounded(is_less(of(134217729.0, Mul, 134217727.0), 2f64.powi(54)));
    unbounded(is_less(Exact(2.0).then(Sqrt), std::f64::consts::SQRT_2));
    unbounded(is_less(Constant(0.1, -5.551115123125783e-18), 0.1));
    unbounded(is_less(Measured(1.0, 0.5), 1.5));
}

#[test]
fn the_edge_of_a_domain_keeps_a_bound_if_it_cannot_be_crossed() {
    let small = || Measured(0.0, 1e-16);
    at_most(1e-150, of(2.0, Sub, 2.0).then(Sqrt));
    at_most(2e-16, small().square().with(Add, small().powi(2)).then(Sqrt));
    at_most(2e-8, small().with(Max, Exact(0.0)).then(Sqrt));
    at_most(2e-8, small().then(Abs).with(Powf, Exact(0.5)));
    at_most(1e-7, Measured(1.0, 1e-15).with(Min, Exact(1.0)).then(Acos));
    at_most(1e-7, Exact(1.0).with(Sub, small().then(Cos).square()).then(Sqrt));
    at_most(1e-14, small().then(Abs).with(Atan2, Exact(-1.0)));
    at_most(1e-300, Exact(1e100).square().then(Neg).then(Exp));
}

#[test]
fn a_step_that_may_be_undefined_has_no_bound() {
    let pole = || Exact(1.0).with(Div, Measured(1e-20, 1e-20));
    unbounded(Measured(0.0, 1e-16).then(Sqrt));
    unbounded(Measured(1.0, 1e-16).then(Asin));
    unbounded(Exact(-2.0).with(Powf, Measured(3.0, 1e-15)));
    unbounded(Measured(std::f64::consts::FRAC_PI_2, 1e-16).then(Tan));
    unbounded(of(1e200, Mul, 1e200).then(Recip));
    Constant(f64::MAX, 1e299).then(Recip).check::<f64>();
    unbounded(Exact(-1.0).then(Sqrt).with(Max, Exact(1.0)));
    for op in [Sin, Tanh, Atan, Signum, Floor] {
        unbounded(pole().then(op));
    }
    unbounded(pole().powi(0));
    for op in [Mul, Min, Copysign, Atan2, Hypot, Powf, Rem] {
        unbounded(Exact(0.0).with(op, pole()));
    }
    unbounded(is_less(Exact(0.0).with(Mul, pole()), 0.0));
}

#[test]
fn a_power_of_eight_allows_for_what_the_optimiser_computes() {
    fn check<T: Sample>(n: f64, y: f64) {
        let y: f64 = T::narrow(y).into();
        let power = of(n.exp2(), Powf, y);
        let rewritten = T::narrow(T::narrow(n * y).into().exp2());
        for result in power.results::<T>() {
            let result = Bounded::with_abs_error(rewritten, result.abs_error());
            assert!(usage(result, power.exact().as_ref()) <= 1.0, "2^({n} * {y})");
        }
    }
    for step in 1..40 {
        for n in [3.0, -3.0, 10.0] {
            check::<f64>(n, f64::from(step) * 2.3);
            check::<f32>(n, f64::from(step) * 0.3);
        }
    }
    at_most(2f64.powi(100 - 50), of(2.0, Powf, 100.3));
}

#[test]
fn an_infinite_constant_is_exact() {
    let largest = Exact(f64::NEG_INFINITY).with(Max, Measured(3.0, 0.25));
    assert!(largest.results::<f64>().iter().all(|result| result.abs_error() < 0.2501));
    let answers = is_less(Measured(3.0, 0.25), f64::INFINITY).results::<f64>();
    assert_eq!(answers, [Bounded::exact(1.0); 2]);
}

#[test]
fn integers_round_only_when_too_long() {
    fn error<T: stable_runtime::Float>(n: impl stable_runtime::__private::Integer) -> T {
        let cx = Context::tight();
        cx.finish(cx.integer::<T>(0, n)).abs_error()
    }
    assert_eq!((error::<f32>(1 << 24), error::<f64>(i64::MIN), error::<f32>(0u8)), (0.0, 0.0, 0.0));
    let odd =
        [error::<f32>(-(1 << 24) - 1).into(), error::<f64>(u64::MAX), error::<f64>(u128::MAX)];
    assert!(odd.iter().all(|error| (1.0..1.001).contains(error)), "{odd:?}");
}

#[test]
fn decisions_mark_the_run_only_near_their_edge() {
    macro_rules! certain {
        ($value:expr, $error:expr, |$cx:ident, $x:ident| $decision:expr) => {{
            let $cx = Context::bounded();
            let $x = $cx.lift(Bounded::with_abs_error($value, $error));
            $decision;
            $cx.finish($cx.exact(1.0)).abs_error() == 0.0
        }};
    }
    assert!(certain!(2.5, 0.4, |cx, x| cx.truncating::<_, i32>(x)));
    assert!(!certain!(2.5, 0.5, |cx, x| cx.truncating::<_, i32>(x)));
    assert!(certain!(-0.0, 0.0, |cx, x| assert!(cx.is_sign_negative(x))));
    assert!(!certain!(0.1, 0.2, |cx, x| cx.is_sign_negative(x)));
    assert!(certain!(0.1, 0.2, |cx, x| assert!(cx.is_finite(x) && !cx.is_nan(x))));
    assert!(!certain!(1e300, 0.0, |cx, x| assert!(!cx.is_finite(cx.square(0, x)))));
    assert!(certain!(1.0, 0.5, |cx, x| cx.clamp(0, x, cx.exact(0.0), cx.exact(1.0))));
    assert!(!certain!(1.0, 0.5, |cx, x| cx.clamp(0, cx.exact(0.0), x, cx.exact(1.0))));
}

#[cfg(feature = "std")]
#[test]
fn values_have_the_bits_of_std() {
    use std::hint::black_box;
    macro_rules! same {
        ($x:ident: $($method:ident($($argument:expr),*))*) => {$(
            let cx = Context::bounded();
            let twin = cx.$method(0, cx.lift($x) $(, cx.exact($argument))*).value();
            let plain: f64 = $x.$method($($argument),*);
            assert!(twin.to_bits() == plain.to_bits() || plain.is_nan() && twin.is_nan());
        )*};
    }
    for x in
        [0.0, -0.0, 0.3, -0.999999999, 1.000000001, -7.25, 1e-310, 1.7e308].map(black_box::<f64>)
    {
        same!(x: abs() signum() recip() sqrt() cbrt() exp() exp2() exp_m1() ln() log2() log10());
        same!(x: ln_1p() sin() cos() tan() asin() acos() atan() sinh() cosh() tanh() asinh());
        same!(x: acosh() atanh() floor() ceil() round() trunc() fract() rem_euclid(-0.7) min(0.5));
        same!(x: max(0.5) copysign(-1.0) hypot(0.7) atan2(-0.7) powf(0.5) powf(2.0) powf(-1.3));
        same!(x: mul_add(0.1, 0.3) clamp(-0.5, 0.5));
        let cx = Context::tight();
        assert_eq!(cx.powi(0, cx.lift(x), -11).value().to_bits(), x.powi(-11).to_bits());
    }
}
