//! The forms of Rust's syntax.

pub mod assign;
pub mod branch;
pub mod call;
pub mod closure;
pub mod constant;
pub mod construct;
pub mod control;
mod declared;
pub mod domain;
pub mod expr;
pub mod function;
pub mod inline;
mod invariant;
pub mod opaque;
pub mod operator;
pub mod path;
pub mod pattern;
