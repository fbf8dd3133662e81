//! Checks floating-point formulas for stability at compile time, and bounds their error at run time.
//!
//! Put [`#[forward_stable]`](forward_stable) on a function. If rounding can cost it accuracy that
//! the problem itself does not, it does not compile, and the error shows an input and a fix:
//!
//! ```compile_fail
//! # use forward_stable::forward_stable;
//! #[forward_stable(domain(x in 1.0..=1e15))]
//! fn gap(x: f64) -> f64 {
//!     (x + 1.0).sqrt() - x.sqrt() // at x = 1e12, 11 of 16 digits are lost
//! }
//! ```
//!
//! A stable function is left as written. It gains a [`Certificate`], and a companion that gives its
//! result with a guaranteed error bound, as a [`Bounded`]:
//!
//! ```
//! use forward_stable::{Verdict, forward_stable};
//!
//! #[forward_stable(domain(x in 1.0..=1e15))]
//! fn gap(x: f64) -> f64 {
//!     1.0 / ((x + 1.0).sqrt() + x.sqrt())
//! }
//!
//! assert_eq!(gap::CERTIFICATE.verdict(), Verdict::Proved);
//! assert_eq!(gap::bounded(1e12).value(), gap(1e12));
//! assert!(gap::bounded(1e12).correct_digits() >= 15);
//! ```
//!
//! [`catalogue`] has fast, stable sums, inner products and linear maps. [`accuracy`] is the one
//! assumption behind the guarantees. The manual is in the package's `docs` folder.
//!
//! | Feature | Default | Gives |
//! |---|---|---|
//! | `std` | yes | `alloc`, std's math, and vector instructions chosen at run time |
//! | `alloc` | yes | `condition`, `explain`, `bits_needed`, and results in a `Vec` |
//! | `accurate` | no | `accurate` and `sign`: the exact answer, at whatever precision it takes |
//! | `libm` | no | The math for `no_std`; one of `std` and `libm` is needed |
//! | `serde` | no | `Serialize` and `Deserialize` for `Bounded` |
//! | `cli` | no | The `cargo forward-stable` subcommand |
#![no_std]

pub use stable_macros::*;
#[doc(inline)]
pub use stable_runtime::*;

/// Compiles and runs the Rust code in the manual.
#[cfg(doctest)]
mod manual {
    macro_rules! pages {
        ($folder:ident: $($page:ident)*) => {
            mod $folder {$(
                #[doc = include_str!(concat!(
                    "../docs/", stringify!($folder), "/", stringify!($page), ".md"
                ))]
                mod $page {}
            )*}
        };
    }

    pages!(guide: adopting algebra checks explain rewrites tolerances tutorial);
    #[cfg(feature = "accurate")]
    mod accurate {
        pages!(reference: accurate);
    }
    pages!(reference: absolute bounds catalogue companion crates language options sizes);

    #[doc = include_str!("../README.md")]
    mod readme {}
}
