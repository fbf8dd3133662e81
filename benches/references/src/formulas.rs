//! The formulas of `runtime/work.rs`, for any kind of number.

use std::ops::{Add, Div, Mul, Sub};

/// A kind of number.
pub trait Number:
    Clone + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    /// The float itself.
    fn exact(x: f64) -> Self;
    /// The shortest decimal that rounds to the float.
    fn decimal(x: f64) -> Self;
}

#[inline(always)]
pub fn sum<N: Number>(xs: &[f64]) -> N {
    xs.iter().fold(N::exact(0.0), |sum, &x| sum + N::exact(x))
}

#[inline(always)]
pub fn dot<N: Number>(xs: &[f64], ys: &[f64]) -> N {
    xs.iter().zip(ys).fold(N::exact(0.0), |sum, (&x, &y)| sum + N::exact(x) * N::exact(y))
}

#[inline(always)]
pub fn horner<N: Number>(x: f64) -> N {
    let inexact = [2.51e-8, 2.76e-7, 2.76e-6, 2.48e-5, 1.98e-4, 1.39e-3, 8.33e-3, 0.0417, 0.167];
    let step = |p: N, coefficient: N| p * N::exact(x) + coefficient;
    let p = inexact.into_iter().map(N::decimal).fold(N::decimal(2.09e-9), step);
    [0.5, 1.0, 1.0].into_iter().map(N::exact).fold(p, step)
}

#[inline(always)]
pub fn rational<N: Number>(x: f64) -> N {
    let square = N::exact(x) * N::exact(x);
    let even = N::exact(12.0) * square.clone() + N::exact(120.0);
    let odd = N::exact(x) * (square + N::exact(60.0));
    (even.clone() + odd.clone()) / (even - odd)
}
