//! A graph's exact value, branches and condition number, in high precision.

use crate::graph::Graph;

/// Each output's exact value at `inputs`, within one unit in the last place of an `f64`; NaN for
/// an output that is not returned there.
///
/// `None` if the function is undefined there, or the precision allowed does not settle it.
pub fn values(_graph: &Graph, _inputs: &[f64]) -> Option<Vec<f64>> {
    None
}
