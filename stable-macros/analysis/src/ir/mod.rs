//! The typed program and the flat graph: plain data that every stage shares.

pub mod assumed;
pub mod graph;
pub mod program;
mod settings;
pub mod site;
#[cfg(test)]
mod validate;

pub use settings::Settings;
