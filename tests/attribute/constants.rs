//! Constants that the attribute cannot see, and whose types it must work out from their casts.

#![allow(clippy::pedantic, reason = "the casts are the subject")]

use forward_stable::forward_stable;
use num_traits::Float;
use std::marker::PhantomData;

const WIDTH: usize = 3;
const HEIGHT: usize = 5;
const OFFSET: i32 = -3;
const SMALL: u16 = 10;
const LARGE: u32 = 16_777_217;
const GAIN: f32 = 0.1;
const GRAVITY: f64 = 9.81;
static RATE: u32 = 44_100;

struct Grid<const SIDE: usize = 1>;

impl<const SIDE: usize> Grid<SIDE> {
    const CELLS: usize = SIDE * SIDE;
    const EPSILON: f64 = 1e-3;
}

struct Tolerance;

impl Tolerance {
    const EPSILON: f64 = 1e-3;
}

trait Unit {
    const STEPS: u8;
}

impl Unit for Tolerance {
    const STEPS: u8 = 7;
}

#[forward_stable(allow(unproven))]
fn cast<U: Unit>(x: f64) -> [f64; 9] {
    let (width, small): (_, f64) = (WIDTH, SMALL.into());
    [
        x / (WIDTH * HEIGHT) as f64,
        x / width as f64 * small,
        x * OFFSET as f64 * (OFFSET as u8) as f64,
        x * GAIN as f64 / RATE as f64,
        x * Grid::<4>::CELLS as f64 * (Grid::<4>::CELLS as u8) as f64,
        x * U::STEPS as f64 * <Tolerance as Unit>::STEPS as f64,
        x * u8::BITS as f64,
        x * Tolerance::EPSILON,
        x * Grid::<4>::EPSILON,
    ]
}

#[test]
fn a_cast_constant_has_its_value_whatever_its_type() {
    assert_eq!(cast::bounded::<Tolerance>(0.7).map(|it| it.value()), cast::<Tolerance>(0.7));
}

#[forward_stable(domain(GRAVITY == 9.81))]
fn weights<T: Float>(mass: T) -> (T, T) {
    (mass * T::from(GRAVITY).unwrap(), mass * T::from(LARGE).unwrap())
}

#[forward_stable(domain(GRAVITY == 9.81))]
fn single_weight(mass: f32) -> f32 {
    mass * GRAVITY as f32 * f32::from(SMALL)
}

#[test]
fn the_rounding_of_a_converted_constant_is_counted() {
    let (weight, large) = weights::bounded(1f32);
    assert_eq!((weight.value(), large.value()), weights(1f32));
    assert!(f64::from(weight.abs_error()) >= f64::from(9.81f32) - GRAVITY);
    assert!(large.abs_error() >= 1.0);
    assert_eq!(single_weight::bounded(0.7).value(), single_weight(0.7));
}

#[forward_stable(allow(unproven))]
fn per_cell(total: f32) -> f32 {
    if GAIN < 0.5 { total / (WIDTH * HEIGHT) as f32 } else { total }
}

#[forward_stable(allow(unstable))]
fn doubled_per_cell(total: f32) -> f64 {
    2.0 * f64::from(per_cell(total))
}

#[test]
fn a_caller_of_another_precision_reads_the_same_constants() {
    assert_eq!(doubled_per_cell::bounded(0.7).value(), doubled_per_cell(0.7));
}

struct Gain<T>(T);

impl<T: Float> Gain<T> {
    #[forward_stable]
    fn tenth(&self) -> T {
        Vec::from([self.0])[0] * T::from(0.1).unwrap() / T::one()
    }
}

#[test]
fn a_lone_method_makes_constants_of_its_impls_float() {
    assert_eq!(Gain(0.7f32).tenth_bounded().value(), Gain(0.7f32).tenth());
}

struct Length<U>(f64, PhantomData<U>);

#[forward_stable]
impl<U> Length<U> {
    fn ratio(&self, other: &Self) -> f64 {
        self.0 / other.0
    }
}

#[test]
fn a_marker_type_is_not_taken_for_a_float() {
    let length = |value| Length::<Tolerance>(value, PhantomData);
    assert_eq!(length(1.0).ratio_bounded(&length(3.0)).value(), 1.0 / 3.0);
}

struct Celsius(f64);
struct Rankine(f64);

#[forward_stable(allow(unstable, unproven))]
impl From<Celsius> for Rankine {
    fn from(celsius: Celsius) -> Rankine {
        Rankine(celsius.0 * 1.8 + 491.67)
    }
}

#[test]
fn a_conversion_to_the_impls_own_type_is_checked() {
    assert_eq!(Rankine::from_bounded(Celsius(20.0)).value().0, Rankine::from(Celsius(20.0)).0);
}
