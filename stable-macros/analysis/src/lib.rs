//! The analysis behind `forward-stable`: syntax, typed program, graph, findings.
//!
//! This crate serves the attribute and the cargo subcommand. It is no public interface, and any
//! release may change it.

pub mod absolute;
pub mod advise;
pub mod analyse;
pub mod annotation;
pub mod conditional;
pub mod constant;
pub mod format;
pub mod graph;
pub mod interval;
pub mod lower;
pub mod op;
pub mod options;
pub mod precedence;
pub mod precise;
pub mod primitive;
pub mod program;
pub mod prove;
pub mod ranges;
pub mod report;
pub mod scalable;
pub mod search;
pub mod site;
#[cfg(test)]
mod testing;
pub mod unroll;
