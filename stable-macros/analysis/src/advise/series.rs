//! Power series in one variable t, each with a proved bound on what it leaves out.

use super::rational::Rational;
use crate::math::interval::{Interval, add_up, div_up, mul_up};
use std::array::from_fn;

/// The remainder is bounded for |t| up to the reciprocal of each of these.
pub(super) const REACHES: [i128; 5] = [100, 10, 4, 2, 1];
/// The coefficients that are kept.
const LENGTH: usize = 24;

/// A real number, which is known exactly for as long as its fraction fits.
#[derive(Clone, Copy)]
pub(super) struct Coefficient {
    pub exact: Option<Rational>,
    range: Interval,
}

impl From<Rational> for Coefficient {
    fn from(value: Rational) -> Self {
        let [top, bottom] = [value.numerator, value.denominator]
            .map(|part| Interval::point(part as f64).widened(f64::EPSILON));
        Self { exact: Some(value), range: top / bottom }
    }
}

impl Coefficient {
    const ZERO: Self = Self { exact: Some(Rational::ZERO), range: Interval::ZERO };

    pub fn is_zero(&self) -> bool {
        matches!(self.exact, Some(Rational { numerator: 0, .. }))
    }

    fn plus(self, other: Self) -> Self {
        let exact = self.exact.zip(other.exact).and_then(|(a, b)| a.plus(b));
        Self { exact, range: self.range + other.range }
    }

    fn times(self, other: Self) -> Self {
        let exact = self.exact.zip(other.exact).and_then(|(a, b)| a.times(b));
        Self { exact, range: self.range * other.range }
    }
}

/// A function Σ gₖ uᵏ over k = first, first + step, …, in which g starts at 1.
pub(super) struct Expansion<'a> {
    pub first: i128,
    pub step: i128,
    /// The next coefficient over gₖ.
    pub ratio: &'a dyn Fn(i128) -> Option<Rational>,
    /// Whether the ratios only fall in size. If not, they are at most 1 from k = 1 on.
    pub is_entire: bool,
}

/// tᵒʳᵈᵉʳ (c₀ + c₁ t + … + θ tⁿ), where n counts the coefficients and c₀ is not known to be zero.
#[derive(Clone)]
pub(super) struct Series {
    pub order: i32,
    pub coefficients: Vec<Coefficient>,
    /// For each reach, a bound on |θ|.
    tails: [f64; REACHES.len()],
}

/// An upper bound on Σ sizeₖ |t|ᵏ + `last` |t|ⁿ within that entry of [`REACHES`].
fn majorant(sizes: &[f64], last: f64, reach: usize) -> f64 {
    sizes.iter().rfold(last, |sum, &size| add_up(size, div_up(sum, REACHES[reach] as f64)))
}

/// `a * b` rounded up, where no bound times zero is still no bound.
fn product(a: f64, b: f64) -> f64 {
    if a.is_finite() && b.is_finite() { mul_up(a, b) } else { f64::INFINITY }
}

impl Series {
    /// `coefficient` tᵒʳᵈᵉʳ.
    pub fn monomial(coefficient: impl Into<Coefficient>, order: i32) -> Self {
        let mut coefficients = vec![Coefficient::ZERO; LENGTH];
        coefficients[0] = coefficient.into();
        Self { order, coefficients, tails: [0.0; REACHES.len()] }.normalised()
    }

    fn normalised(mut self) -> Self {
        let zeros = self.coefficients.iter().take_while(|it| it.is_zero()).count();
        self.coefficients.drain(..zeros);
        Self { order: self.order + zeros as i32, ..self }
    }

    fn sizes(&self) -> Vec<f64> {
        self.coefficients.iter().map(|it| it.range.magnitude()).collect()
    }

    /// The same function with `length` coefficients from tᵒʳᵈᵉʳ on. Neither end may move up.
    fn window(&self, order: i32, length: usize) -> Self {
        let mut padded = self.clone();
        padded.coefficients.splice(..0, vec![Coefficient::ZERO; (self.order - order) as usize]);
        let sizes = padded.sizes();
        padded.coefficients.truncate(length);
        let tails = from_fn(|reach| majorant(&sizes[length..], self.tails[reach], reach));
        Self { order, tails, ..padded }
    }

    /// A lower bound on its size over |t|ᵒʳᵈᵉʳ, which is zero if it may vanish.
    fn floor(&self, reach: usize) -> f64 {
        let Some(first) = self.coefficients.first() else { return 0.0 };
        let rest = majorant(&self.sizes()[1..], self.tails[reach], reach);
        (-add_up(div_up(rest, REACHES[reach] as f64), -first.range.least_magnitude())).max(0.0)
    }

    pub fn plus(&self, other: &Self) -> Self {
        let end = |series: &Self| series.order + series.coefficients.len() as i32;
        let order = self.order.min(other.order);
        let length = (end(self).min(end(other)) - order) as usize;
        let (a, b) = (self.window(order, length), other.window(order, length));
        let coefficients = a.coefficients.iter().zip(b.coefficients).map(|(a, b)| a.plus(b));
        let tails = from_fn(|reach| add_up(a.tails[reach], b.tails[reach]));
        Self { order, coefficients: coefficients.collect(), tails }.normalised()
    }

    /// The product. Each product of two coefficients adds to `work`.
    pub fn times(&self, other: &Self, work: &mut usize) -> Self {
        let length = self.coefficients.len().min(other.coefficients.len());
        let (a, b) = (self.window(self.order, length), other.window(other.order, length));
        let (a_sizes, b_sizes) = (a.sizes(), b.sizes());
        let (mut coefficients, mut beyond) = (vec![Coefficient::ZERO; length], vec![0.0; length]);
        let present = |series: &Self| -> Vec<usize> {
            (0..length).filter(|&at| !series.coefficients[at].is_zero()).collect()
        };
        let (left, right) = (present(&a), present(&b));
        *work += 4 * length + left.len() * right.len();
        for (i, j) in left.iter().flat_map(|&i| right.iter().map(move |&j| (i, j))) {
            match coefficients.get_mut(i + j) {
                Some(sum) => *sum = sum.plus(a.coefficients[i].times(b.coefficients[j])),
                None => {
                    let sum = &mut beyond[i + j - length];
                    *sum = add_up(*sum, product(a_sizes[i], b_sizes[j]));
                }
            }
        }
        // (p + θ tⁿ)(q + η tⁿ) = p q + tⁿ (θ (q + η tⁿ) + η p).
        let tails = from_fn(|reach| {
            let first = product(a.tails[reach], majorant(&b_sizes, b.tails[reach], reach));
            let second = product(b.tails[reach], majorant(&a_sizes, 0.0, reach));
            add_up(majorant(&beyond, 0.0, reach), add_up(first, second))
        });
        Self { order: a.order + b.order, coefficients, tails }
    }

    /// With q the first terms of 1 / f, f q = 1 + θ tⁿ, and so 1 / f = q − θ tⁿ / f.
    pub fn reciprocal(&self, work: &mut usize) -> Option<Self> {
        let first = self.coefficients.first()?.exact?.power(-1)?;
        let mut coefficients = vec![Coefficient::from(first)];
        for at in 1..self.coefficients.len() {
            let pairs = self.coefficients[1..=at].iter().zip(coefficients.iter().rev());
            let present = pairs.filter(|(a, b)| !a.is_zero() && !b.is_zero());
            let sum = present.fold(Coefficient::ZERO, |sum, (a, b)| sum.plus(a.times(*b)));
            coefficients.push(sum.times(first.negated().into()));
        }
        let start = Self { order: -self.order, coefficients, tails: [0.0; REACHES.len()] };
        let residual = self.times(&start, work).tails;
        let tails = from_fn(|reach| product(residual[reach], div_up(1.0, self.floor(reach))));
        Some(Self { tails, ..start })
    }

    /// `function` of this series, which must vanish at t = 0.
    pub fn put_into(&self, function: &Expansion, work: &mut usize) -> Option<Self> {
        let inner = i128::from(self.order);
        if inner < 1 {
            return None;
        }
        let (mut power, mut terms) = (function.first, vec![Coefficient::from(Rational::ONE)]);
        while power * inner < LENGTH as i128 {
            terms.push(terms.last()?.times((function.ratio)(power)?.into()));
            power += function.step;
        }
        let mut stride = self.clone();
        for _ in 1..function.step {
            stride = stride.times(self, work);
        }
        // The terms from the last on are below a geometric series.
        let ratio = if function.is_entire { (function.ratio)(power)? } else { Rational::ONE };
        let (last, ratio) = (terms.pop()?.range.magnitude(), Coefficient::from(ratio).range);
        let sizes = stride.window(0, 0).tails;
        let tails = sizes.map(|size| match -add_up(product(size, ratio.magnitude()), -1.0) {
            room if room > 0.0 => div_up(last, room),
            _ => f64::INFINITY,
        });
        let mut sum = Self { order: 0, coefficients: Vec::new(), tails };
        for &term in terms.iter().rev() {
            sum = sum.times(&stride, work).plus(&Self::monomial(term, 0));
        }
        Some(if function.first == 1 { sum.times(self, work) } else { sum })
    }

    /// The fewest coefficients that give it to a relative error of `accuracy`, within that reach.
    pub fn needed(&self, accuracy: f64, reach: usize) -> Option<&[Coefficient]> {
        let (sizes, allowed) = (self.sizes(), -mul_up(-accuracy, self.floor(reach)));
        let is_enough = |&length: &usize| {
            let rest = majorant(&sizes[length..], self.tails[reach], reach);
            majorant(&vec![0.0; length], rest, reach) < allowed
        };
        (1..=sizes.len()).find(is_enough).map(|length| &self.coefficients[..length])
    }
}
