//! The attribute from end to end, through the code that it generates.
#![deny(unsafe_code)]
#![deny(warnings, clippy::pedantic)]
#![allow(clippy::float_cmp, reason = "values are compared bit for bit")]

#[cfg(feature = "accurate")]
mod accurate;
mod calls;
mod constants;
mod declared;
mod examples;
mod generics;
mod integers;
mod items;
mod language;
mod library;
mod predicates;
mod reference;
mod scalars;
mod sequences;
mod special;
mod states;
mod structs;
