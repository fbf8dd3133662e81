//! A second crate for the tests: of edition 2021, without `std`, and with a renamed dependency.
#![no_std]
#![forbid(unsafe_code)]
#![deny(missing_docs, warnings, unused, rust_2018_idioms, unreachable_pub)]
#![deny(missing_copy_implementations, missing_debug_implementations, unused_qualifications)]

use careful::forward_stable;

/// x + 1.
#[forward_stable]
pub fn successor(x: f64) -> f64 {
    x + 1.0
}

mod hidden {
    use careful::forward_stable;

    const SCALE: f64 = 0.7;

    #[forward_stable(domain(SCALE == 0.7))]
    fn scaled(x: f64) -> f64 {
        x * SCALE
    }

    /// The sum of the scaled elements.
    #[forward_stable]
    pub fn scaled_sum(xs: &[f64]) -> f64 {
        xs.iter().map(|&x| scaled(x)).sum()
    }
}

pub use hidden::scaled_sum as total;

/// Defines a function in the crate that calls it.
#[macro_export]
macro_rules! define_reciprocal {
    ($name:ident) => {
        #[$crate::careful::forward_stable(crate = $crate::careful, domain(x >= 0.0))]
        fn $name(x: f64) -> f64 {
            1.0 / $crate::successor(x)
        }
    };
}

#[doc(hidden)]
pub use careful;
