//! The run-time types of `forward-stable`. Use them through that crate.
#![no_std]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

pub mod accuracy;
