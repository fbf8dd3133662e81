//! From source text to a typed program.

pub mod load;
pub mod lower;
pub mod names;
