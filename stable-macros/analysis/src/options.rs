//! The attribute's options.
