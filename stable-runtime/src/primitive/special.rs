//! The special functions, which std lacks and users call from the `libm` crate.
//!
//! This crate does not depend on that one: the twin hands over the user's own function.

use super::Unary;
use crate::Float;
use crate::twin::{Context, Mode, Num, Site};

macro_rules! specials {
    ($($(#[$doc:meta])* $op:ident $name:ident $ulps:literal,)*) => {
        /// A special function of one float.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum Special {
            $($(#[$doc])* $op,)*
        }

        impl Special {
            /// Every one.
            pub const ALL: &[Self] = &[$(Self::$op),*];

            /// Its name for `f64` in `libm`, which is also FPCore's. That for `f32` adds an `f`.
            pub const fn name(self) -> &'static str {
                match self { $(Self::$op => stringify!($name),)* }
            }

            /// The largest error assumed of it, in units in the last place.
            #[inline]
            pub const fn ulps(self) -> f64 {
                match self { $(Self::$op => $ulps,)* }
            }
        }

        impl<M: Mode> Context<M> {$(
            #[doc = concat!("[`Special::", stringify!($op), "`], which `function` computes.")]
            #[cfg_attr(not(debug_assertions), inline(always))]
            pub fn $name<T: Float>(&self, site: Site, a: Num<M, T>, function: fn(T) -> T) -> Num<M, T> {
                let value = function(a.value);
                Num { value, track: self.mode.unary(site, Unary::Special(Special::$op), a, value) }
            }
        )*}
    };
}

specials! {
    /// The error function.
    Erf erf 2.0,
    /// 1 − erf x.
    Erfc erfc 6.0,
    /// Γ.
    Tgamma tgamma 24.0,
    /// ln |Γ|. Below zero `libm` subtracts two logarithms, which cancel at its zeros: there the
    /// units are those of |result| + |x| ln(1 + |x|).
    Lgamma lgamma 6.0,
}

impl Special {
    /// The one of this name.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|special| special.name() == name)
    }

    /// The Bernoulli numbers B₂, B₄, .., B₃₄ as fractions, for Stirling's series.
    #[rustfmt::skip]
    pub const BERNOULLI: [(f64, f64); 17] = [
        (1.0, 6.0), (-1.0, 30.0), (1.0, 42.0), (-1.0, 30.0), (5.0, 66.0), (-691.0, 2730.0),
        (7.0, 6.0), (-3617.0, 510.0), (43867.0, 798.0), (-174611.0, 330.0), (854513.0, 138.0),
        (-236364091.0, 2730.0), (8553103.0, 6.0), (-23749461029.0, 870.0),
        (8615841276005.0, 14322.0), (-7709321041217.0, 510.0), (2577687858367.0, 6.0),
    ];
}
