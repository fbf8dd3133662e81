//! A number with the methods of a float and as many bits as asked for.

use dashu_float::{DBig, FBig, round::mode::HalfEven};
use std::cell::RefCell;
use std::cmp::Ordering;
use std::ops;

pub type Big = FBig<HalfEven>;

/// A longer evaluation panics, since nested loops over the longest sequences would take minutes.
const MOST_NUMBERS: usize = 500;

/// One evaluation: its numbers, and whether some step had no real value that can be computed.
struct Evaluation {
    bits: usize,
    numbers: Vec<Big>,
    is_undefined: bool,
}

thread_local! {
    static EVALUATION: RefCell<Evaluation> =
        const { RefCell::new(Evaluation { bits: 0, numbers: Vec::new(), is_undefined: false }) };
}

/// A number of the current evaluation.
#[derive(Clone, Copy)]
pub struct Exact(usize);

/// The results of `function` at this precision, and the largest |log₂| of any number but zero on the way.
pub fn evaluate(bits: usize, function: impl FnOnce() -> Vec<Exact>) -> Option<(Vec<Big>, f64)> {
    EVALUATION.set(Evaluation { bits, numbers: Vec::new(), is_undefined: false });
    let result = function().into_iter().map(Exact::big).collect();
    EVALUATION.with_borrow(|evaluation| {
        let numbers = evaluation.numbers.iter().filter(|number| **number != Big::ZERO);
        let extent = numbers.map(|number| octave(number).abs()).max().unwrap_or(0);
        (!evaluation.is_undefined).then_some((result, extent as f64))
    })
}

fn octave(number: &Big) -> isize {
    number.repr().exponent() + number.repr().digits() as isize
}

/// `a + b`. What is left when more bits cancel than floats span is the reference's own rounding.
fn sum(a: Big, b: Big) -> Big {
    if a == Big::ZERO {
        return b;
    }
    let (size, sum) = (octave(&a), a + b);
    if octave(&sum) < size - 2600 { Big::ZERO } else { sum }
}

/// The number that a finite float holds.
pub fn big(value: f64) -> Big {
    Big::try_from(value + 0.0).unwrap().with_precision(0).value()
}

impl From<f64> for Exact {
    fn from(value: f64) -> Self {
        Self::new(Some(big(value)))
    }
}

/// Methods of one number `x`, whose nearest float is `f`, each with where it is defined.
macro_rules! unary {
    ($x:ident $f:ident $($name:ident if $defined:expr => $value:expr;)*) => {$(
        #[allow(unused_variables)]
        pub fn $name(self) -> Self {
            let $x = self.big();
            let $f = $x.to_f64().value();
            Self::new($defined.then(|| $value))
        }
    )*};
}

#[allow(missing_docs, reason = "each is the float method of that name")]
impl Exact {
    pub(super) fn new(value: Option<Big>) -> Self {
        EVALUATION.with_borrow_mut(|evaluation| {
            assert!(evaluation.numbers.len() < MOST_NUMBERS);
            let value = value.filter(|value| octave(value).abs() < 20_000);
            evaluation.is_undefined |= value.is_none();
            let value =
                value.map_or(Big::ONE, |value| if value == Big::ZERO { Big::ZERO } else { value });
            evaluation.numbers.push(value.with_precision(evaluation.bits).value());
            Self(evaluation.numbers.len() - 1)
        })
    }

    fn big(self) -> Big {
        EVALUATION.with_borrow(|evaluation| evaluation.numbers[self.0].clone())
    }

    fn is_zero(self) -> bool {
        self.big() == Big::ZERO
    }

    pub fn pi() -> Self {
        Self::new(Some(Big::pi(EVALUATION.with_borrow(|evaluation| evaluation.bits))))
    }

    /// The number that a literal spells.
    pub fn decimal(digits: &str) -> Self {
        let decimal: DBig = digits.parse().unwrap();
        let significand = Self::new(Some(Big::from(decimal.repr().significand().clone())));
        significand * Self::from(10.0).powi(decimal.repr().exponent() as i32)
    }

    unary! { x f
        abs if true => if x < Big::ZERO { -x } else { x };
        // A real zero has no sign.
        signum if x != Big::ZERO => big(if x < Big::ZERO { -1.0 } else { 1.0 });
        sqrt if x >= Big::ZERO => x.sqrt();
        cbrt if true => x.nth_root(3);
        exp if f.abs() < 1e4 => x.exp();
        exp_m1 if f.abs() < 1e4 => x.exp_m1();
        ln if x > Big::ZERO => x.ln();
        ln_1p if x > Big::NEG_ONE => x.ln_1p();
        sin if f.abs() < 1e20 => x.sin();
        cos if f.abs() < 1e20 => x.cos();
        atan if true => x.atan();
        asin if x >= Big::NEG_ONE && x <= Big::ONE => x.asin();
        acos if x >= Big::NEG_ONE && x <= Big::ONE => x.acos();
        sinh if f.abs() < 1e4 => x.sinh();
        cosh if f.abs() < 1e4 => x.cosh();
        asinh if true => x.asinh();
        acosh if x >= Big::ONE => x.acosh();
        atanh if x > Big::NEG_ONE && x < Big::ONE => x.atanh();
        floor if true => x.floor();
        ceil if true => x.ceil();
        round if true => x.round();
        trunc if true => x.trunc();
    }

    /// `self as usize`.
    pub fn whole(self) -> usize {
        self.trunc().big().to_f64().value() as usize
    }

    pub fn is_finite(self) -> bool {
        true
    }

    pub fn is_infinite(self) -> bool {
        false
    }

    pub fn is_nan(self) -> bool {
        false
    }

    pub fn is_sign_negative(self) -> bool {
        self.signum() < 0.0.into()
    }

    pub fn is_sign_positive(self) -> bool {
        !self.is_sign_negative()
    }

    pub fn total_cmp(&self, other: &Self) -> Ordering {
        self.big().cmp(&other.big())
    }

    pub fn sin_cos(self) -> (Self, Self) {
        (self.sin(), self.cos())
    }

    pub fn clamp(self, low: Self, high: Self) -> Self {
        assert!(low <= high);
        self.max(low).min(high)
    }

    pub fn midpoint(self, other: Self) -> Self {
        (self + other) / 2.0.into()
    }

    pub fn div_euclid(self, other: Self) -> Self {
        (self / other.abs()).floor() * other.signum()
    }

    pub fn recip(self) -> Self {
        Self::from(1.0) / self
    }

    pub fn exp2(self) -> Self {
        Self::from(2.0).powf(self)
    }

    pub fn log(self, base: Self) -> Self {
        self.ln() / base.ln()
    }

    pub fn log2(self) -> Self {
        self.log(2.0.into())
    }

    pub fn log10(self) -> Self {
        self.log(10.0.into())
    }

    pub fn tan(self) -> Self {
        self.sin() / self.cos()
    }

    pub fn tanh(self) -> Self {
        self.sinh() / self.cosh()
    }

    pub fn fract(self) -> Self {
        self - self.trunc()
    }

    pub fn to_radians(self) -> Self {
        self * Self::pi() / 180.0.into()
    }

    pub fn to_degrees(self) -> Self {
        self / Self::pi() * 180.0.into()
    }

    pub fn min(self, other: Self) -> Self {
        if self < other { self } else { other }
    }

    pub fn max(self, other: Self) -> Self {
        if self > other { self } else { other }
    }

    pub fn copysign(self, sign: Self) -> Self {
        self.abs() * sign.signum()
    }

    pub fn hypot(self, other: Self) -> Self {
        (self * self + other * other).sqrt()
    }

    pub fn atan2(self, x: Self) -> Self {
        Self::new((!self.is_zero() || x > 0.0.into()).then(|| self.big().atan2(&x.big())))
    }

    pub fn mul_add(self, factor: Self, term: Self) -> Self {
        self * factor + term
    }

    pub fn rem_euclid(self, other: Self) -> Self {
        self - (self / other.abs()).floor() * other.abs()
    }

    pub fn powi(self, n: i32) -> Self {
        let power: Self = std::iter::repeat_n(self, n.unsigned_abs() as usize).product();
        if n < 0 { power.recip() } else { power }
    }

    pub fn powf(self, exponent: Self) -> Self {
        let whole = exponent.big().to_f64().value();
        if whole.abs() <= 64.0 && exponent.fract().is_zero() {
            return self.powi(whole as i32);
        }
        (self.ln() * exponent).exp()
    }
}

macro_rules! operators {
    ($a:ident $b:ident $($trait:ident $method:ident $($assign_trait:ident $assign:ident)? => $value:expr;)*) => {$(
        impl ops::$trait for Exact {
            type Output = Self;

            fn $method(self, $b: Self) -> Self {
                let $a = self;
                Self::new($value)
            }
        }

        $(impl ops::$assign_trait for Exact {
            fn $assign(&mut self, other: Self) {
                *self = ops::$trait::$method(*self, other);
            }
        })?
    )*};
}

operators! { a b
    Add add AddAssign add_assign => Some(sum(a.big(), b.big()));
    Sub sub SubAssign sub_assign => Some(sum(a.big(), -b.big()));
    Mul mul MulAssign mul_assign => Some(a.big() * b.big());
    Div div DivAssign div_assign => (!b.is_zero()).then(|| a.big() / b.big());
    Rem rem => Some((a - (a / b).trunc() * b).big());
}

impl ops::Neg for Exact {
    type Output = Self;

    fn neg(self) -> Self {
        Self::new(Some(-self.big()))
    }
}

impl PartialEq for Exact {
    fn eq(&self, other: &Self) -> bool {
        self.big() == other.big()
    }
}

impl PartialOrd for Exact {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        self.big().partial_cmp(&other.big())
    }
}

impl std::iter::Sum for Exact {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(0.0.into(), ops::Add::add)
    }
}

impl std::iter::Product for Exact {
    fn product<I: Iterator<Item = Self>>(factors: I) -> Self {
        factors.fold(1.0.into(), ops::Mul::mul)
    }
}

/// What the catalogue's functions mean.
#[allow(missing_docs, reason = "each is the catalogue's function of that name")]
pub mod catalogue {
    use super::Exact;

    pub fn sum(xs: &[Exact]) -> Exact {
        xs.iter().copied().sum()
    }

    pub fn product(xs: &[Exact]) -> Exact {
        xs.iter().copied().product()
    }

    pub fn dot(xs: &[Exact], ys: &[Exact]) -> Exact {
        xs.iter().zip(ys).map(|(&x, &y)| x * y).sum()
    }

    pub fn norm(xs: &[Exact]) -> Exact {
        dot(xs, xs).sqrt()
    }

    pub fn scale(a: Exact, xs: &[Exact]) -> Vec<Exact> {
        xs.iter().map(|&x| a * x).collect()
    }

    pub fn add_constant(a: Exact, xs: &[Exact]) -> Vec<Exact> {
        xs.iter().map(|&x| a + x).collect()
    }

    pub fn add(xs: &[Exact], ys: &[Exact]) -> Vec<Exact> {
        xs.iter().zip(ys).map(|(&x, &y)| x + y).collect()
    }

    pub fn hadamard(xs: &[Exact], ys: &[Exact]) -> Vec<Exact> {
        xs.iter().zip(ys).map(|(&x, &y)| x * y).collect()
    }

    pub fn tensor(xs: &[Exact], ys: &[Exact]) -> Vec<Vec<Exact>> {
        xs.iter().map(|&x| scale(x, ys)).collect()
    }

    pub fn matvec(rows: &[Vec<Exact>], xs: &[Exact]) -> Vec<Exact> {
        rows.iter().map(|row| dot(row, xs)).collect()
    }

    pub fn linear_combination(weights: &[Exact], vectors: &[Vec<Exact>]) -> Vec<Exact> {
        let terms = weights.iter().zip(vectors).map(|(&weight, vector)| scale(weight, vector));
        terms.reduce(|sum, term| add(&sum, &term)).unwrap_or_default()
    }
}
