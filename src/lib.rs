//! Checks floating-point formulas for stability at compile time, and bounds their error at run time.
#![no_std]

pub use stable_macros::*;
pub use stable_runtime::*;
