//! Evaluates a program at fixed lengths into a graph.
