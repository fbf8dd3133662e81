//! The analysis behind `forward-stable`: syntax, typed program, graph, findings.
//!
//! This crate serves the attribute and the cargo subcommand. It is no public interface, and any
//! release may change it.

pub mod advise;
pub mod checks;
pub mod engine;
pub mod eval;
pub mod front;
pub mod ir;
pub mod math;
pub mod report;
#[cfg(test)]
mod testing;
