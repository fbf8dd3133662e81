//! A crate's items, as rustc compiles them, and the options that each function is given.

pub mod annotation;
pub mod conditional;
pub mod options;
