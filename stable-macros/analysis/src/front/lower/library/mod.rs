//! The methods and macros of std.

pub mod consume;
pub mod convert;
pub mod drive;
pub mod iterator;
pub mod macros;
pub mod method;
pub mod number;
pub mod option;
pub mod sequence;
pub mod table;
