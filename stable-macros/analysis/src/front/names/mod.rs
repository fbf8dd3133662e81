//! What a path means.

pub mod models;
pub mod resolve;
pub mod scope;
