//! Suggests stable rewrites.
