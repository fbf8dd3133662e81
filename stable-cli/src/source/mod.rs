//! From paths to functions: finds files, decodes and parses them, and joins them into crates.

mod cfg;
mod discover;
mod document;
mod floats;
mod functions;
mod host;
mod manifest;
mod modules;
mod syntax;
mod unit;
mod wrappers;

pub use discover::{Discovered, discover};
pub use document::{Document, Place, Problem};
pub use functions::Function;
pub use manifest::Features;
pub use unit::{Loaded, Refused, Unit};
