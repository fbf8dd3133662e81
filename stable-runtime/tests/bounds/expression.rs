//! Formulas that run both in a mode and in high precision.

use crate::points::Sample;
use crate::reference::{self, Big, abs, big, float};
use stable_runtime::__private::{Binary, Context, Mode, Num, Real, Unary};
use stable_runtime::Bounded;

#[derive(Clone, Debug)]
pub enum Expression {
    Exact(f64),
    /// A value whose bound is the magnitude of its offset from the exact number.
    Measured(f64, f64),
    /// A value whose offset from the exact number is known.
    Constant(f64, f64),
    Unary(Unary, Box<Self>),
    Square(Box<Self>),
    Powi(i32, Box<Self>),
    Binary(Binary, Box<[Self; 2]>),
    MulAdd(Box<[Self; 3]>),
    /// Rounded to `f32` and back.
    Single(Box<Self>),
    /// `if a < b { c } else { d }`.
    IfLess(Box<[Self; 4]>),
}

macro_rules! binary {
    ($($method:ident $op:ident)*) => {
        pub const BINARY: &[Binary] = &[$(Binary::$op),*];

        fn binary<M: Mode, T: Sample>(cx: &Context<M>, op: Binary, a: [Num<M, T>; 2]) -> Num<M, T> {
            match op { $(Binary::$op => cx.$method(0, a[0], a[1]),)* }
        }
    };
}

binary! {
    add Add  sub Sub  mul Mul  div Div  rem Rem  rem_euclid RemEuclid
    min Min  max Max  copysign Copysign  hypot Hypot  atan2 Atan2  powf Powf
}

impl Expression {
    pub fn then(self, op: Unary) -> Self {
        Self::Unary(op, Box::new(self))
    }

    pub fn square(self) -> Self {
        Self::Square(Box::new(self))
    }

    pub fn powi(self, n: i32) -> Self {
        Self::Powi(n, Box::new(self))
    }

    pub fn with(self, op: Binary, other: Self) -> Self {
        Self::Binary(op, Box::new([self, other]))
    }

    fn run<M: Mode, T: Sample>(&self, cx: &Context<M>) -> Num<M, T> {
        match self {
            Self::Exact(value) => cx.lift(T::narrow(*value)),
            Self::Measured(value, offset) => {
                cx.lift(Bounded::with_abs_error(T::narrow(*value), T::narrow(offset.abs())))
            }
            Self::Constant(value, offset) => {
                cx.constant(0, T::narrow(*value), *offset, Real::Float(value + offset))
            }
            Self::Unary(op, a) => cx.unary(0, *op, a.run(cx)),
            Self::Square(a) => cx.square(0, a.run(cx)),
            Self::Powi(n, a) => cx.powi(0, a.run(cx), *n),
            Self::Binary(op, a) => binary(cx, *op, [a[0].run(cx), a[1].run(cx)]),
            Self::MulAdd(a) => cx.mul_add(0, a[0].run(cx), a[1].run(cx), a[2].run(cx)),
            Self::Single(a) => cx.convert(0, cx.convert::<T, f32>(0, a.run(cx))),
            Self::IfLess(a) => {
                a[if cx.lt::<T>(a[0].run(cx), a[1].run(cx)) { 2 } else { 3 }].run(cx)
            }
        }
    }

    pub fn exact(&self) -> Option<Big> {
        match self {
            Self::Exact(value) => Some(big(*value)),
            Self::Measured(value, offset) | Self::Constant(value, offset) => {
                Some(big(*value) + big(*offset))
            }
            Self::Unary(op, a) => reference::unary(*op, &a.exact()?),
            Self::Square(a) => a.exact().map(|x| reference::wide(&x * &x)),
            Self::Powi(n, a) => reference::powi(&a.exact()?, *n),
            Self::Binary(op, a) => reference::binary(*op, &a[0].exact()?, &a[1].exact()?),
            Self::MulAdd(a) => Some(a[0].exact()? * a[1].exact()? + a[2].exact()?),
            Self::Single(a) => a.exact(),
            Self::IfLess(a) => a[if a[0].exact()? < a[1].exact()? { 2 } else { 3 }].exact(),
        }
    }

    /// The results of `bounded` and of `tight`.
    pub fn results<T: Sample>(&self) -> [Bounded<T>; 2] {
        let (bounded, tight) = (Context::bounded(), Context::tight());
        [bounded.finish(self.run(&bounded)), tight.finish(self.run(&tight))]
    }

    /// Checks both bounds, and gives each one's [`usage`].
    #[track_caller]
    pub fn check<T: Sample>(&self) -> [f64; 2] {
        let results = self.results::<T>();
        let is_bounded = results.iter().any(|result| result.abs_error().into() != f64::INFINITY);
        let exact = if is_bounded { self.exact() } else { None };
        let usages = results.map(|result| usage(result, exact.as_ref()));
        let exact = exact.as_ref().map(float);
        assert!(usages.iter().all(|&u| u <= 1.0), "{self:?} is {exact:?}: {results:?} {usages:?}");
        usages
    }
}

/// The true error over the bound: above one if the bound fails, and zero if there is no bound.
pub fn usage<T: Sample>(result: Bounded<T>, exact: Option<&Big>) -> f64 {
    let (value, bound) = (result.value().into(), result.abs_error().into());
    match exact {
        _ if bound == f64::INFINITY => 0.0,
        Some(exact) if value.is_finite() && bound >= 0.0 => {
            let error = abs(&(exact - big(value)));
            if error > big(bound) + (abs(exact) >> 200) {
                f64::INFINITY
            } else {
                float(&(error / big(bound.max(f64::from_bits(1))))).min(1.0)
            }
        }
        _ => f64::INFINITY,
    }
}
