//! What a graph computes: its ranges, and its exact values.

mod metric;
pub mod precise;
pub mod ranges;
pub mod rounding;

pub use metric::Metric;
