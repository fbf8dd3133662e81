//! What a graph computes: its ranges, and its exact values.

pub mod precise;
pub mod ranges;
pub mod rounding;
