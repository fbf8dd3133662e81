//! Upper bounds that are polynomials in the length n.

use crate::math::interval::{Interval, add_up, mul_up};
use std::fmt;

/// c₀ + c₁n + c₂n² + …, with no negative coefficient and no trailing zero. Arithmetic rounds up.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Growth(Vec<f64>);

impl Growth {
    pub fn constant(value: f64) -> Self {
        Self(if value == 0.0 { Vec::new() } else { vec![value] })
    }

    /// n itself.
    pub fn length() -> Self {
        Self(vec![0.0, 1.0])
    }

    pub fn coefficients(&self) -> &[f64] {
        &self.0
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    /// Holds its value at `n`.
    pub fn at(&self, n: f64) -> Interval {
        let horner = |value, &next| value * Interval::point(n) + Interval::point(next);
        self.0.iter().rev().fold(Interval::ZERO, horner)
    }

    fn zip(&self, other: &Self, join: fn(f64, f64) -> f64) -> Self {
        let get = |growth: &Self, power: usize| growth.0.get(power).copied().unwrap_or(0.0);
        let powers = 0..self.0.len().max(other.0.len());
        Self(powers.map(|power| join(get(self, power), get(other, power))).collect())
    }

    pub fn plus(&self, other: &Self) -> Self {
        self.zip(other, add_up)
    }

    /// A bound on both.
    pub fn max(&self, other: &Self) -> Self {
        self.zip(other, f64::max)
    }

    pub fn times(&self, other: &Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return Self::default();
        }
        let mut product = vec![0.0; self.0.len() + other.0.len() - 1];
        for (i, &a) in self.0.iter().enumerate() {
            for (j, &b) in other.0.iter().enumerate() {
                product[i + j] = add_up(product[i + j], mul_up(a, b));
            }
        }
        Self(product)
    }

    pub fn scaled(&self, factor: f64) -> Self {
        self.times(&Self::constant(factor))
    }

    /// A bound on its square root: √(a + b) ≤ √a + √b, and √n ≤ 1 + n/4, which is exact at n = 4.
    pub fn sqrt(&self) -> Self {
        let mut root = Self::default();
        for (power, &coefficient) in self.0.iter().enumerate().filter(|(_, c)| **c > 0.0) {
            let mut term = vec![0.0; power / 2];
            term.push(Interval::point(coefficient).sqrt().hi);
            let odd = if power % 2 == 1 { vec![1.0, 0.25] } else { vec![1.0] };
            root = root.plus(&Self(term).times(&Self(odd)));
        }
        root
    }
}

/// The coefficients are rounded up to two decimals.
impl fmt::Display for Growth {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let terms = self.0.iter().enumerate().rev().filter(|(_, c)| **c > 0.0);
        let terms = terms.map(|(power, c)| match (power, (c * 100.0).ceil() / 100.0) {
            (0, c) => format!("{c}"),
            (1, c) => format!("{c}n"),
            (_, c) => format!("{c}n^{power}"),
        });
        let text = terms.collect::<Vec<_>>().join(" + ");
        f.write_str(if text.is_empty() { "0" } else { &text })
    }
}
