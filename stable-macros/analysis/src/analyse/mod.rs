//! Runs the whole analysis of one function.
