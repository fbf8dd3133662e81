//! From paths to functions: finds files, decodes and parses them, and joins them into crates.

mod dependencies;
mod discover;
mod document;
mod host;
mod manifest;
mod syntax;
mod unit;

pub use discover::{Discovered, discover};
pub use document::{Document, Place, Problem};
pub use manifest::Features;
pub use unit::{Function, Loaded, Refused, Unit};
