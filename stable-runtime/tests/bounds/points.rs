//! Seeded floats, aimed at the edges.

use fastrand::Rng;
use stable_runtime::Float;
use std::f64::consts::{FRAC_PI_2, PI};

/// What the tests need of `f32` and `f64`.
pub trait Sample: Float + Into<f64> {
    const BITS: i32;
    const LEAST: f64;
    const MOST: f64;

    fn narrow(x: f64) -> Self;

    /// The unit in the last place of numbers of `x`'s size.
    fn ulp(x: f64) -> f64 {
        let power = f64::from_bits(x.to_bits() & f64::INFINITY.to_bits());
        power.max(Self::LEAST) * 2f64.powi(1 - Self::BITS)
    }
}

impl Sample for f32 {
    const BITS: i32 = 24;
    const LEAST: f64 = f32::MIN_POSITIVE as f64;
    const MOST: f64 = f32::MAX as f64;

    fn narrow(x: f64) -> Self {
        x as f32
    }
}

impl Sample for f64 {
    const BITS: i32 = 53;
    const LEAST: f64 = f64::MIN_POSITIVE;
    const MOST: f64 = f64::MAX;

    fn narrow(x: f64) -> Self {
        x
    }
}

/// `count`, times `FORWARD_STABLE_LONG` if that is set.
pub fn rounds(count: usize) -> usize {
    count
        * std::env::var("FORWARD_STABLE_LONG")
            .map_or(1, |text| text.parse().expect("a whole number"))
}

pub fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

pub fn signed(rng: &mut Rng, size: f64) -> f64 {
    if rng.bool() { size } else { -size }
}

/// 2 to a power drawn evenly from `low..high`.
pub fn scale(rng: &mut Rng, low: f64, high: f64) -> f64 {
    (low + rng.f64() * (high - low)).exp2()
}

/// A finite `T`, as an `f64`. It is never −0, which the reference cannot tell from 0.
pub fn float<T: Sample>(rng: &mut Rng) -> f64 {
    let (bits, least, most) = (f64::from(T::BITS), T::LEAST.log2(), T::MOST.log2());
    let edge = pick(rng, &[1.0, 1.0, 1.0, 0.5, 2.0, 3.0, FRAC_PI_2, PI, T::MOST.ln(), T::LEAST]);
    let size = match rng.u8(..12) {
        0 => pick(rng, &[0.0, 0.0, edge, edge, T::MOST]),
        1 => edge + f64::from(rng.i8(-4..=4)) * T::ulp(edge),
        2 | 3 => edge * (1.0 + (rng.f64() - 0.5) * scale(rng, -bits, 0.0)),
        4 => scale(rng, least - bits, most),
        5 => scale(rng, least - bits, least + bits) / pick(rng, &[1.0, T::LEAST.sqrt()]),
        6 => f64::from(rng.u8(..12)) / 2.0,
        7 => scale(rng, -bits, bits),
        _ => scale(rng, -4.0, 4.0),
    };
    T::narrow(signed(rng, size.min(T::MOST))).into() + 0.0
}

/// An error for `value`, from far below its last place to more than itself.
pub fn error<T: Sample>(rng: &mut Rng, value: f64) -> f64 {
    let bits = f64::from(T::BITS);
    let error = match rng.u8(..6) {
        0 => scale(rng, -4.0, 2.0) * if value == 0.0 { 1.0 } else { value.abs() },
        1 => T::ulp(value) * scale(rng, 0.0, bits),
        2 => T::ulp(value) * scale(rng, -8.0, 2.0),
        _ => T::ulp(value) * scale(rng, 4.0, bits / 2.0),
    };
    T::narrow(error.min(T::MOST)).into()
}
