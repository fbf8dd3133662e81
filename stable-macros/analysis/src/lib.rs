//! The analysis behind `forward-stable`: syntax, typed program, graph, findings.
//!
//! This crate serves the attribute and the cargo subcommand. It is no public interface, and any
//! release may change it.

pub mod constant;
pub mod format;
pub mod lower;
pub mod op;
pub mod options;
pub mod program;
pub mod site;
