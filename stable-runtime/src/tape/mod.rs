//! The mode that records each operation.

/// What users can name, at the root of the crate.
pub(crate) mod public {}

/// What generated code names, under `__private`.
pub(crate) mod generated {}
