//! The one list of the primitives of one float: variant, name, value and accuracy.

mod named;
mod special;

pub use named::Named;
pub use special::Special;

use crate::Float;
use crate::accuracy::*;
use crate::twin::{Context, Mode, Num, Site};
use Accuracy::*;
use core::ops::Neg as _;
// Without std, this trait is how the user's code gets these methods too.
#[cfg(not(feature = "std"))]
#[allow(unused_imports, reason = "std's own methods win if a dependency links std")]
use num_traits::Float as _;

/// How near a primitive's result is to the real function's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Accuracy {
    /// It is the same.
    Exact,
    /// It is the nearest float.
    Nearest,
    /// It is assumed to be within so many units in the last place.
    Ulps(f64),
    /// std computes a formula, which can lose most digits.
    Formula,
}

/// A function in `f32` and in `f64`.
pub type Functions = (fn(f32) -> f32, fn(f64) -> f64);

macro_rules! primitives {
    ($($op:ident $method:ident $accuracy:expr,)*) => {
        /// A primitive of one float.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum Unary {
            $(#[doc = concat!("`", stringify!($method), "`.")] $op,)*
            /// The identity, rounded to the result's format: `as f32`, `as f64`.
            Convert,
            /// A function of the `libm` crate.
            Special(Special),
        }

        impl Unary {
            /// Those that are methods of the floats.
            pub const METHODS: &[Self] = &[$(Self::$op),*];

            /// The method of this name.
            pub fn named(name: &str) -> Option<Self> {
                match name {
                    $(stringify!($method) => Some(Self::$op),)*
                    _ => None,
                }
            }

            /// Its name, which is also that of its method of [`Context`].
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$op => stringify!($method),)*
                    Self::Convert => "convert",
                    Self::Special(special) => special.name(),
                }
            }

            /// How accurate it is.
            #[inline(always)]
            pub const fn accuracy(self) -> Accuracy {
                match self {
                    $(Self::$op => $accuracy,)*
                    Self::Convert => Nearest,
                    Self::Special(special) => Ulps(special.ulps()),
                }
            }

            /// What Rust computes; NaN for a special function, whose code is not in this crate.
            pub const fn functions(self) -> Functions {
                match self {
                    $(Self::$op => (f32::$method, f64::$method),)*
                    Self::Convert => (|x| x, |x| x),
                    Self::Special(_) => (|_| f32::NAN, |_| f64::NAN),
                }
            }

            primitives!(@value of_f32 f32, $($op $method)*);
            primitives!(@value of_f64 f64, $($op $method)*);
        }

        impl<M: Mode> Context<M> {$(
            #[doc = concat!("[`Unary::", stringify!($op), "`].")]
            #[cfg_attr(not(debug_assertions), inline(always))]
            pub fn $method<T: Float>(&self, site: Site, a: Num<M, T>) -> Num<M, T> {
                self.unary(site, Unary::$op, a)
            }
        )*}
    };
    // Direct calls, which the optimiser treats as it does the user's own.
    (@value $name:ident $float:ident, $($op:ident $method:ident)*) => {
        #[cfg_attr(not(debug_assertions), inline(always))]
        pub(crate) fn $name(self, x: $float) -> $float {
            match self {
                $(Self::$op => x.$method(),)*
                Self::Convert => x,
                Self::Special(_) => $float::NAN,
            }
        }
    };
}

primitives! {
    Neg neg Exact,
    Abs abs Exact,
    Signum signum Exact,
    Recip recip Nearest,
    Sqrt sqrt Nearest,
    Cbrt cbrt Ulps(CBRT),
    Exp exp Ulps(EXP),
    Exp2 exp2 Ulps(EXP),
    ExpM1 exp_m1 Ulps(EXP_M1),
    Ln ln Ulps(LN),
    Log2 log2 Ulps(LOG),
    Log10 log10 Ulps(LOG),
    Ln1p ln_1p Ulps(LN_1P),
    Sin sin Ulps(SIN_COS),
    Cos cos Ulps(SIN_COS),
    Tan tan Ulps(TAN),
    Asin asin Ulps(INVERSE_TRIG),
    Acos acos Ulps(INVERSE_TRIG),
    Atan atan Ulps(INVERSE_TRIG),
    Sinh sinh Ulps(SINH_COSH),
    Cosh cosh Ulps(SINH_COSH),
    Tanh tanh Ulps(TANH),
    Asinh asinh Formula,
    Acosh acosh Formula,
    Atanh atanh Formula,
    Floor floor Exact,
    Ceil ceil Exact,
    Round round Exact,
    Trunc trunc Exact,
    Fract fract Exact,
}
