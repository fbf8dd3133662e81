//! Proves stability for every length.
