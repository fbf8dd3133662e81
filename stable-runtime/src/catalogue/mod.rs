//! Stable algorithms on slices and matrices.

/// What generated code names, under `__private`.
pub(crate) mod generated {}
