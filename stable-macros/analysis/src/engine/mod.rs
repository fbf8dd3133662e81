//! The methods that decide a function: each proves, bounds or searches.

pub mod absolute;
pub mod prove;
pub mod scalable;
pub mod search;
pub mod unroll;
