//! From paths to functions: finds files, decodes and parses them, and joins them into crates.

mod dependencies;
mod discover;
mod document;
mod host;
mod manifest;
mod syntax;
mod unit;

pub use discover::{Discovered, discover};
pub use document::{Document, Place, Problem, display_name};
pub use manifest::{Features, Manifest, describe};
pub use unit::{Function, Loaded, Refused, Unit};
