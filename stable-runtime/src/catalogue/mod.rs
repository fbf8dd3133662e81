//! Stable algorithms on slices and matrices.
