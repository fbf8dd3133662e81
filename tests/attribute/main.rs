//! The attribute from end to end, through the code that it generates.
#![forbid(unsafe_code)]
#![deny(warnings, clippy::pedantic)]
#![allow(clippy::float_cmp, reason = "values are compared bit for bit")]

mod calls;
mod constants;
mod examples;
mod generics;
mod items;
mod reference;
mod scalars;
mod sequences;
mod special;
mod structs;
