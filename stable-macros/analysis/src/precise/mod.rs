//! Evaluates a graph in high precision.
