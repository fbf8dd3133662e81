//! The methods and macros of std.

pub mod consume;
pub mod convert;
pub mod drive;
pub mod iterator;
mod libm;
pub mod macros;
pub mod method;
pub mod number;
pub mod option;
pub mod sequence;
mod spelt;
mod steps;
pub mod table;
mod unseen;
