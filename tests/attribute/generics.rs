//! Generic floats, aliases and outside constants.

use crate::reference::{assert_close, real};
use forward_stable::{Verdict, forward_stable};
use num_traits::{Float, FloatConst};
use std::f64::consts::LN_2;

#[forward_stable]
fn tenth<T>(x: T) -> T
where
    T: Float + FloatConst,
{
    x * T::from(0.1).unwrap() * T::LN_2()
}

#[test]
fn a_generic_function_is_checked_and_bounded_at_both_types() {
    let exact = real(3.0) / real(10.0) * real(2.0).ln();
    assert_close(tenth::bounded(3f32), &exact, 1e-6);
    assert_close(tenth::tight(3f64), &exact, 1e-15);
    assert_eq!(tenth::bounded(3f32).value(), tenth(3f32));
    for certificate in [tenth::CERTIFICATE.for_f32(), tenth::CERTIFICATE.for_f64()] {
        assert_eq!(certificate.unwrap().verdict(), Verdict::Proved);
    }
    assert!(tenth::bits_needed(3f32, 1e-3).is_some());
}

type Scalar = f32;

#[forward_stable]
fn third(x: Scalar) -> Scalar {
    x / 3.0
}

#[test]
fn an_alias_has_the_certificate_of_its_own_type() {
    assert_close(third::bounded(1.0), &(real(1.0) / real(3.0)), 1e-7);
    assert!(third::CERTIFICATE.for_f32().is_some() && third::CERTIFICATE.for_f64().is_none());
}

const GRAVITY: f64 = 9.81;
const WIDTH: usize = 3;

#[forward_stable(domain(GRAVITY == 9.81, height >= 0.0))]
fn speed(height: f64) -> f64 {
    (2.0 * GRAVITY * height).sqrt() * LN_2
}

#[forward_stable(allow(unproven))]
fn weight(masses: [f64; WIDTH]) -> f64 {
    masses.iter().sum::<f64>() * GRAVITY
}

#[test]
fn an_outside_constant_is_the_float_that_it_holds() {
    assert_eq!(speed::CERTIFICATE.verdict(), Verdict::Proved);
    assert_close(speed::bounded(5.0), &((real(9.81) * real(10.0)).sqrt() * real(2.0).ln()), 1e-15);
    assert_close(weight::bounded([1.0, 2.0, 4.0]), &(real(9.81) * real(7.0)), 1e-15);
}

const TENTH: f64 = 0.1;
const SINGLE_TENTH: f32 = 0.1;

#[forward_stable(allow(unproven))]
#[allow(clippy::cast_possible_truncation)]
fn less_a_tenth(x: f32) -> f32 {
    x - TENTH as f32
}

#[forward_stable]
fn times_a_tenth(x: f64) -> f64 {
    x * f64::from(SINGLE_TENTH)
}

#[forward_stable]
#[allow(clippy::cast_possible_truncation)]
fn narrowed(x: f32) -> [f32; 2] {
    [x * LN_2 as f32, x * (LN_2 * 3.0 / 7.0 * LN_2) as f32]
}

#[test]
fn a_cast_constant_keeps_its_own_precision() {
    assert!(f64::from(less_a_tenth::bounded(0.1).abs_error()) >= f64::from(0.1f32) - 0.1);
    assert_close(times_a_tenth::bounded(3.0), &(real(0.1f32) * real(3.0)), 1e-15);
    assert_eq!(narrowed::bounded(1.0).map(forward_stable::Bounded::value), narrowed(1.0));
}

struct Spring<T> {
    stiffness: T,
}

impl<T: Float> Spring<T> {
    #[forward_stable]
    fn force(&self, stretch: T) -> T {
        -self.stiffness * stretch
    }
}

#[test]
fn a_lone_method_may_use_the_generics_of_its_impl() {
    let force = Spring { stiffness: 0.1f32 }.force_bounded(3.0);
    assert_close(force, &(real(0.1f32) * real(-3.0)), 1e-7);
    assert_eq!(Spring::<f32>::FORCE_CERTIFICATE.verdict(), Verdict::Proved);
}
