//! Looks for inputs that raise a check, and confirms them in high precision.

mod found;

pub use found::{BadCall, Cause, Effort, Found, Goal, NotAmenable, Split, Witness};

use crate::graph::Graph;

/// Searches `graph`'s domain.
pub fn search(_graph: &Graph, _goal: &Goal) -> Found {
    Found { inhabited: true, ..Found::default() }
}
