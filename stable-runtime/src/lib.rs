//! The run-time types of `forward-stable`. Use them through that crate.
#![no_std]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

#[cfg(not(any(feature = "std", feature = "libm")))]
compile_error!("forward-stable needs a math back end: enable its feature `std` or `libm`");

// The x87 and 68881 units keep extra bits, and round a second time wherever a value is stored.
// UEFI has no SSE2 because it computes in software, which is right.
#[cfg(any(
    all(target_arch = "x86", not(target_feature = "sse2"), not(target_os = "uefi")),
    target_arch = "m68k"
))]
compile_error!(
    "forward-stable needs IEEE 754 arithmetic, but this target's floats keep extra precision, so \
     no proof or bound would hold; on x86, use an `i686` target or `-C target-feature=+sse2`"
);

pub mod accuracy;
#[cfg(feature = "accurate")]
mod accurate;
mod bounded;
mod bounding;
pub mod catalogue;
mod certificate;
mod companion;
mod float;
mod math;
#[cfg(feature = "balls")]
mod precise;
mod primitive;
mod structs;
#[cfg(feature = "alloc")]
mod tape;
mod twin;
#[cfg(feature = "alloc")]
mod verify;

pub use bounded::Bounded;
pub use certificate::{
    Assumption, Certificate, Check, Finding, Graph, Input, Node, Step, Verdict, Witness,
};
pub use float::Float;
pub use structs::BoundedStruct;
#[cfg(feature = "alloc")]
pub use tape::{Explanation, Operation};

/// What only generated code needs. It may change in any release.
#[doc(hidden)]
pub mod __private {
    #[cfg(feature = "accurate")]
    pub use crate::accurate::rarely;
    pub use crate::certificate::{Level, LossBound, Outcome};
    #[cfg(feature = "alloc")]
    pub use crate::companion::gathered;
    pub use crate::companion::{
        AliasOf, Fallible, Holds, Pair, ReadsFields, SameFunction, check_alias, fail, read,
    };
    pub use crate::primitive::{Accuracy, Functions, Named, Special, Unary};
    pub use crate::structs::paired;
    #[cfg(feature = "alloc")]
    pub use crate::tape::Tape;
    pub use crate::twin::{Binary, Context, Integer, Mode, Num, Operand, Real, Site};
    #[cfg(feature = "alloc")]
    pub use alloc::vec::Vec;

    /// Ball arithmetic, for the analysis.
    #[cfg(feature = "balls")]
    pub mod precise {
        pub use crate::precise::{arithmetic, ball};
    }
}
