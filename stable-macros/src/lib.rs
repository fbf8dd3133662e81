//! The `#[forward_stable]` attribute. Use it through the `forward-stable` crate.
