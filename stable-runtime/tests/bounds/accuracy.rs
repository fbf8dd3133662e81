//! Measures the math back end against the assumed table.

use crate::expression::Expression::{self, Exact};
use crate::points::{Sample, float, rounds, scale, signed};
use crate::reference::{self, abs, big};
use fastrand::Rng;
use stable_runtime::__private::{Accuracy, Binary, Unary};
use stable_runtime::accuracy::*;

/// The value must be within `ulps`, and the bound must allow for a platform that uses them all.
fn measure<T: Sample>(call: Expression, ulps: f64) {
    let Some(exact) = call.exact().filter(|exact| abs(exact) < big(T::MOST)) else { return };
    let [result, _] = call.results::<T>();
    let (value, ulp) = (result.value().into(), big(T::ulp(reference::float(&exact))));
    assert!(value.is_finite(), "{call:?} is {value}");
    let error = reference::float(&(abs(&(exact - big(value))) / &ulp));
    assert!(error <= ulps, "{call:?} errs by {error} ulps");
    let bound = result.abs_error().into();
    assert!(bound == f64::INFINITY || big(bound) >= ulp * big(ulps), "{call:?}: {result:?}");
}

fn table<T: Sample>() {
    let rng = &mut Rng::with_seed(2);
    for _ in 0..rounds(60) {
        for &op in Unary::METHODS {
            if let Accuracy::Ulps(ulps) = op.accuracy() {
                measure::<T>(Exact(float::<T>(rng)).then(op), ulps);
            }
        }
        for (op, ulps) in [(Binary::Atan2, ATAN2), (Binary::Hypot, HYPOT)] {
            measure::<T>(Exact(float::<T>(rng)).with(op, Exact(float::<T>(rng))), ulps);
        }
        // `powf` is hardest where a large exponent brings the result near the end of the range.
        let offset = scale(rng, -f64::from(T::BITS - 2), -1.0);
        let base: f64 = T::narrow(1.0 + signed(rng, offset)).into();
        let exponent = T::narrow((2.0 * rng.f64() - 1.0) * T::MOST.ln() / base.ln()).into();
        for (base, exponent) in [(base, exponent), (float::<T>(rng), float::<T>(rng))] {
            let call = Exact(base).with(Binary::Powf, Exact(exponent));
            if exponent.abs() <= HUGE_EXPONENT {
                measure::<T>(call, POWF);
            } else if T::BITS == 53 {
                measure::<T>(call, POWF_HUGE);
            }
        }
    }
}

#[test]
fn the_back_end_is_as_accurate_as_assumed() {
    table::<f64>();
    table::<f32>();
}

#[test]
fn powers_that_the_libm_crate_gets_wrong_are_bounded() {
    Exact(0.99999946f32.into()).with(Binary::Powf, Exact(142887856.0)).check::<f32>();
    Exact(0.9999999172509134).with(Binary::Powf, Exact(-8409635873.661874)).check::<f64>();
}
