//! What a path means.

pub mod resolve;
pub mod scope;
