//! Real arithmetic to 600 bits, and seeded inputs.

use dashu_float::{FBig, round::mode::HalfEven};
use forward_stable::{Bounded, Float};

pub type Real = FBig<HalfEven>;

/// The number that a float holds.
pub fn real(value: impl Into<f64>) -> Real {
    Real::try_from(value.into()).unwrap().with_precision(600).value()
}

/// Asserts that `bounded` holds `exact`, with a finite bound.
#[track_caller]
pub fn assert_encloses<T: Float + Into<f64>>(bounded: Bounded<T>, exact: &Real) {
    let (value, bound): (f64, f64) = (bounded.value().into(), bounded.abs_error().into());
    assert!(bound.is_finite(), "{value:e} has no bound");
    let (error, limit) = (real(value) - exact, real(bound));
    assert!(
        -limit.clone() <= error && error <= limit,
        "{value:e} errs by {:e}, above {bound:e}",
        error.to_f64().value()
    );
}

/// The same, and that the bound is at most `relative` times the value.
#[track_caller]
pub fn assert_close<T: Float + Into<f64>>(bounded: Bounded<T>, exact: &Real, relative: f64) {
    assert_encloses(bounded, exact);
    let (value, bound): (f64, f64) = (bounded.value().into(), bounded.abs_error().into());
    assert!(bound <= relative * value.abs(), "{value:e} has the loose bound {bound:e}");
}

/// A fixed sequence of inputs.
#[derive(Default)]
pub struct Inputs(u64);

impl Inputs {
    /// Uniform between `low` and `high`.
    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        low + (high - low) * (f64::from_bits(1f64.to_bits() | self.0 >> 12) - 1.0)
    }

    /// Of either sign, with a magnitude between 2^-`octaves` and 2^`octaves`.
    pub fn scaled(&mut self, octaves: f64) -> f64 {
        self.between(-octaves, octaves).exp2().copysign(self.between(-1.0, 1.0))
    }

    /// So many values of moderate size.
    pub fn vector(&mut self, length: usize) -> Vec<f64> {
        (0..length).map(|_| self.scaled(8.0)).collect()
    }
}
