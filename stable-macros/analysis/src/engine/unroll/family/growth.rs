//! Upper bounds that grow with the length n.

use crate::math::interval::{Interval, add_up, mul_up};
use std::fmt;

/// A bound in two forms, each with no negative coefficient and no trailing zero. Arithmetic rounds up.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Growth {
    /// c₀ + c₁n + c₂n² + …, which the limits are held to.
    powers: Vec<f64>,
    /// c₀ + c₁√n + c₂n + …, which is the smaller at large n.
    roots: Vec<f64>,
}

impl Growth {
    pub fn constant(value: f64) -> Self {
        let powers = if value == 0.0 { Vec::new() } else { vec![value] };
        Self { roots: powers.clone(), powers }
    }

    /// n itself.
    pub fn length() -> Self {
        Self { powers: vec![0.0, 1.0], roots: vec![0.0, 0.0, 1.0] }
    }

    /// The coefficients of the polynomial in n.
    pub fn coefficients(&self) -> &[f64] {
        &self.powers
    }

    /// Those of the polynomial in √n.
    pub fn roots(&self) -> &[f64] {
        &self.roots
    }

    pub fn is_zero(&self) -> bool {
        self.powers.is_empty()
    }

    /// Holds the value of the polynomial in n.
    pub fn at(&self, n: f64) -> Interval {
        horner(&self.powers, Interval::point(n))
    }

    /// The better of its two bounds at `n`.
    pub fn best_at(&self, n: f64) -> f64 {
        self.at(n).hi.min(horner(&self.roots, Interval::point(n).sqrt()).hi)
    }

    fn each(&self, other: &Self, join: impl Fn(&[f64], &[f64]) -> Vec<f64>) -> Self {
        Self { powers: join(&self.powers, &other.powers), roots: join(&self.roots, &other.roots) }
    }

    pub fn plus(&self, other: &Self) -> Self {
        if other.is_zero() { self.clone() } else { self.each(other, |a, b| zip(a, b, add_up)) }
    }

    /// A bound on both.
    pub fn max(&self, other: &Self) -> Self {
        self.each(other, |a, b| zip(a, b, f64::max))
    }

    pub fn times(&self, other: &Self) -> Self {
        if self.is_zero() || other.is_zero() { Self::default() } else { self.each(other, product) }
    }

    pub fn scaled(&self, factor: f64) -> Self {
        self.times(&Self::constant(factor))
    }

    /// A bound on its square root: √(a + b) ≤ √a + √b, and √n ≤ 1 + n/4, which is exact at n = 4.
    pub fn sqrt(&self) -> Self {
        let half = Self { powers: vec![1.0, 0.25], roots: vec![0.0, 1.0] };
        let (mut root, mut unit) = (Self::default(), [Self::constant(1.0), half]);
        for (power, &coefficient) in self.powers.iter().enumerate() {
            root = root.plus(&unit[power % 2].scaled(Interval::point(coefficient).sqrt().hi));
            unit[power % 2] = unit[power % 2].times(&Self::length());
        }
        root
    }
}

fn horner(coefficients: &[f64], x: Interval) -> Interval {
    coefficients.iter().rev().fold(Interval::ZERO, |value, &next| value * x + Interval::point(next))
}

fn zip(a: &[f64], b: &[f64], join: fn(f64, f64) -> f64) -> Vec<f64> {
    let get = |coefficients: &[f64], power: usize| coefficients.get(power).copied().unwrap_or(0.0);
    (0..a.len().max(b.len())).map(|power| join(get(a, power), get(b, power))).collect()
}

fn product(a: &[f64], b: &[f64]) -> Vec<f64> {
    let mut product = vec![0.0; a.len() + b.len() - 1];
    for (i, &a) in a.iter().enumerate() {
        for (j, &b) in b.iter().enumerate() {
            product[i + j] = add_up(product[i + j], mul_up(a, b));
        }
    }
    product
}

/// The coefficients are rounded up to two decimals.
impl fmt::Display for Growth {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let terms = self.roots.iter().enumerate().rev().filter(|(_, c)| **c > 0.0);
        let terms = terms.map(|(halves, c)| match (halves, (c * 100.0).ceil() / 100.0) {
            (0, c) => format!("{c}"),
            (2, c) => format!("{c}n"),
            (_, c) => format!("{c}n^{}", halves as f64 / 2.0),
        });
        let text = terms.collect::<Vec<_>>().join(" + ");
        f.write_str(if text.is_empty() { "0" } else { &text })
    }
}
